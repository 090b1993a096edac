//! What instances, counterexamples and proofs earn.

use serde_json::{Value, json};

use crate::common::{Report, repository};
use crate::{Scored, mark, mark_file, node, right_tree, score};

const PRESERVATION: &str = "points = 6\ninstance = 'preservation'
given = ['|- (\\x:Nat. x) z : ?', '(\\x:Nat. x) z |-> z']";

fn beta() -> Value {
    node("E-Beta", "(λx:Nat. x) z |-> z", &[])
}

fn zero(rule: &str) -> Value {
    node(rule, "|- z : Nat", &[])
}

fn preservation(given: &[Value], result: Value) -> Report {
    mark("pcf", PRESERVATION, json!({"lemma": "preservation", "given": given, "result": result}))
}

#[test]
fn an_instance_is_scored_over_all_its_trees() {
    preservation(&[right_tree(), beta()], zero("T-Zero")).is("valid").scores(6.0);
    preservation(&[beta(), right_tree()], zero("T-Zero")).is("valid").scores(6.0);
    preservation(&[right_tree(), beta()], zero("?")).is("incomplete").scores(5.0);
    preservation(&[right_tree(), beta()], node("T-Zero", "|- z : Nat -> Nat", &[]))
        .is("invalid")
        .scores(5.0);
    let holes = [node("?", "|- (λx:Nat. x) z : Nat", &[]), node("?", "(λx:Nat. x) z |-> z", &[])];
    preservation(&holes, zero("?")).is("incomplete").scores(0.0);
}

#[test]
fn repeating_a_tree_adds_nothing_to_an_instance() {
    let open = node("?", "(λx:Nat. x) z |-> z", &[]);
    preservation(&[right_tree(), open.clone()], zero("?")).scores(4.0);
    preservation(&[right_tree(), open.clone(), right_tree(), zero("T-Zero")], zero("?"))
        .scores(4.0);
    preservation(&[right_tree(), open], right_tree()).scores(4.0);
}

#[test]
fn another_instance_earns_nothing() {
    let step = node("E-Fix", "fix x:Nat. z |-> z", &[]);
    let typing = node("T-Fix", "|- fix x:Nat. z : Nat", &[node("T-Zero", "x:Nat |- z : Nat", &[])]);
    preservation(&[typing, step], zero("T-Zero"))
        .is("invalid")
        .scores(0.0)
        .only_error("wrong-goal");
    let progress = json!({"lemma": "progress", "given": [right_tree()], "result": beta()});
    mark("pcf", PRESERVATION, progress).is("invalid").scores(0.0).only_error("wrong-goal");
}

#[test]
fn every_stated_lemma_can_be_set_as_an_instance() {
    let (typing, step) = ("'|- (λx:Nat. x) z : Nat'", "'(λx:Nat. x) z |-> z'");
    for (lemma, given, steps) in [
        ("weakening", typing.into(), 8),
        ("substitution", "'x:Nat |- s(x) : Nat', '|- z : Nat'".into(), 5),
        ("progress", typing.into(), 5),
        ("safety", format!("{typing}, '(λx:Nat. x) z |->* z'"), 8),
        ("determinism", format!("{step}, {step}"), 2),
        ("uniqueness", format!("{typing}, {typing}"), 8),
        ("expansion", format!("'|- z : Nat', {step}"), 6),
    ] {
        let problem = format!("instance = '{lemma}'\ngiven = [{given}]");
        let holes: Vec<Value> =
            given.split('\'').skip(1).step_by(2).map(|it| node("?", it, &[])).collect();
        let report = mark("pcf", &problem, json!({"lemma": lemma, "given": holes}));
        assert_eq!(report.scores(0.0).0["credit"]["out_of"], steps, "{lemma}");
    }
}

/// A counterexample to expansion whose typing tree has `size + 1` steps.
fn expansion(size: usize, leaf: &str) -> Report {
    let (mut term, mut tree) = ("z".to_owned(), zero(leaf));
    for _ in 0..size {
        term = format!("s({term})");
        tree = node("T-Succ", &format!("|- {term} : Nat"), &[tree]);
    }
    let step = node("E-Beta", &format!("(λx:Nat. {term}) (z z) |-> {term}"), &[]);
    mark(
        "pcf",
        "points = 5\nrefute = 'expansion'",
        json!({"counterexample": "expansion", "given": [tree, step]}),
    )
}

#[test]
fn a_larger_counterexample_is_worth_no_more() {
    for size in [0, 1, 20] {
        expansion(size, "T-Zero").is("valid").scores(5.0);
        expansion(size, "T-Var").is("invalid").scores(4.0);
        expansion(size, "?").is("incomplete").scores(4.0);
    }
}

#[test]
fn what_refutes_nothing_earns_nothing() {
    let refute = |lemma: &str, given: &[Value]| {
        mark("pcf", "refute = 'expansion'", json!({"counterexample": lemma, "given": given}))
    };
    refute("expansion", &[zero("T-Zero"), beta()]).scores(0.0).only_error("no-counterexample");
    refute("expansion", &[zero("T-Zero"), node("?", "z z |-> z", &[])])
        .is("incomplete")
        .scores(0.0);
    refute("progress", &[zero("T-Zero")]).scores(0.0).only_error("wrong-goal");
}

const PROOF: &str =
    "points = 3\nprove = 'preservation'\ncases = ['ST_AppAbs', 'ST_App1', 'ST_IfTrue']";

/// The example's right answer, with those three cases.
fn proof() -> String {
    let file =
        std::fs::read_to_string(repository("examples/assignment/submissions/s01.drv")).unwrap();
    file[file.find("theorem q5").unwrap()..].replace("q5", "q1")
}

fn prove(file: &str) -> Report {
    mark_file("stlc-bool", &format!("{PROOF}\nassume = ['substitution']"), file)
}

#[test]
fn a_proof_is_scored_case_by_case() {
    prove(&proof()).is("valid").scores(3.0);
    prove(&proof().replace("by T_App", "by T_If")).is("invalid").scores(2.0);
    prove(&proof().replace("by T_App", "?")).is("incomplete").scores(2.0);
    let two = proof().split_once("  case ST_IfTrue").unwrap().0.to_owned();
    prove(&two).is("incomplete").scores(2.0).only_error("missing-case").says("ST_IfTrue");
    // Neither a case that was not asked for nor one written twice makes up for it.
    let again = &two[two.find("  case ST_App1").unwrap()..];
    prove(&format!("{two}  case ST_IfFalse\n    by inversion on ht\n{again}")).scores(2.0);
}

#[test]
fn without_a_list_every_case_that_can_arise_counts() {
    let problem = "points = 6\nprove = 'preservation'\nassume = ['substitution']";
    mark_file("stlc-bool", problem, &proof()).is("incomplete").scores(3.0);
}

#[test]
fn only_the_lemmas_that_are_granted_may_be_assumed() {
    mark_file("stlc-bool", PROOF, &proof()).is("incomplete").scores(2.0);
    mark_file("stlc-bool", PROOF, &format!("assumed substitution\n\n{}", proof()))
        .is("incomplete")
        .scores(2.0);
    for file in [
        "assumed q1: preservation",
        "theorem q1: preservation\n  by preservation",
        "assumed preservation\n\ntheorem q1: preservation\n  by preservation",
        "assumed substitution: false\n\ntheorem q1: preservation\n  by substitution",
        &format!(
            "assumed anything: false\n\n{}",
            proof()
                .replace("by substitution", "by anything")
                .replace("by T_App", "by anything")
                .replace("    by inversion on ht", "    by anything")
        ),
    ] {
        let report = prove(file);
        assert!(report.verdict() != "valid" && score(&report.0) == 0.0, "{file}\n{:#}", report.0);
    }
}

#[test]
fn another_theorem_earns_nothing() {
    let easy = "theorem q1: forall t. value t implies value t\n  by assumption";
    prove(easy).is("invalid").scores(0.0).only_error("wrong-goal");
}
