//! Lemma instances, lemma steps, `underivable` and counterexamples.

use crate::common::{Report, repository};
use crate::{items, items_under, tree};

fn instance(calculus: &str, lemma: &str, given: &str, result: &str) -> Report {
    let result = if result.is_empty() { String::new() } else { format!("(result {result})") };
    items(calculus, &format!("(lemma l {lemma}\n(given {given})\n{result})"))
}

fn leaf(judgment: &str) -> String {
    format!("(_ \"{judgment}\")")
}

const PRED: &str = r#"(T_Pred "pred 0 : Nat" (T_Zero "0 : Nat"))"#;
const STEP: &str = r#"(ST_PredZero "pred 0 --> 0")"#;

#[test]
fn weakening_adds_any_number_of_new_names() {
    let weaken = |to: &str| {
        instance("pcf", "weakening", &leaf("y:Nat |- z : Nat"), &leaf(&format!("{to} |- z : Nat")))
    };
    weaken("y:Nat, a:Nat").is("valid");
    weaken("b:Nat -> Nat, y:Nat, a:Nat").is("valid");
    for wrong in ["y:Nat -> Nat", "a:Nat", "a:Nat, b:Nat"] {
        weaken(wrong).only_error("lemma-mismatch").path(&[]).line(4);
    }
}

#[test]
fn substitution_takes_an_open_or_a_closed_term() {
    let body = leaf("y:Nat, x:Nat |- x : Nat");
    let substitute = |value: &str, result: &str| {
        instance("pcf", "substitution", &(leaf(value) + &body), &leaf(result))
    };
    substitute("y:Nat |- y : Nat", "y:Nat |- y : Nat").is("valid");
    substitute("|- z : Nat", "y:Nat |- z : Nat").is("valid");
    substitute("y:Nat |- z : Nat", "y:Nat |- y : Nat").only_error("lemma-mismatch").path(&[]);
    substitute("w:Nat |- z : Nat", "y:Nat |- z : Nat").only_error("lemma-mismatch").path(&[]);
}

#[test]
fn a_result_may_be_either_side_of_a_disjunction() {
    instance("typed-arith", "progress", PRED, STEP).is("valid");
    instance("typed-arith", "progress", &leaf("0 : Nat"), r#"(v_nat "value 0" (_ "nvalue 0"))"#)
        .is("valid");
    instance("typed-arith", "progress", &leaf("0 : Nat"), STEP)
        .only_error("lemma-mismatch")
        .path(&[])
        .line(4);
    instance("typed-arith", "progress", PRED, "").only_error("lemma-mismatch").says("no result");
}

#[test]
fn hypotheses_come_in_any_order_and_paths_start_with_the_tree() {
    instance("typed-arith", "preservation", &format!("{STEP} {PRED}"), &leaf("0 : Nat"))
        .is("valid");
    let wrong = PRED.replace("T_Zero", "T_True");
    let report =
        instance("typed-arith", "preservation", &format!("{STEP} {wrong}"), &leaf("0 : Nat"));
    report.only_error("wrong-rule").path(&[1, 0]);
    let report =
        instance("typed-arith", "preservation", &format!("{STEP} {PRED}"), r#"(? "0 : Nat")"#);
    report.is("incomplete").only_error("hole").path(&[2]);
    instance("typed-arith", "preservation", PRED, &leaf("0 : Nat"))
        .only_error("lemma-mismatch")
        .says("also needs");
    instance("typed-arith", "preservaton", PRED, STEP)
        .only_error("unknown-lemma")
        .at(2, 10)
        .says("`preservation`");
}

#[test]
fn an_equation_takes_no_result_and_has_to_hold() {
    instance("typed-arith", "determinism", &STEP.repeat(2), "").is("valid");
    instance("typed-arith", "determinism", &STEP.repeat(2), STEP)
        .only_error("lemma-mismatch")
        .path(&[]);
    let types = r#"(_ "|- \x. 1 : Nat -> Nat" (_ "x:Nat |- 1 : Nat"))
        (_ "|- \x. 1 : (Nat -> Nat) -> Nat" (_ "x:Nat -> Nat |- 1 : Nat"))"#;
    instance("stlc-nat", "uniqueness", types, "").only_error("lemma-mismatch").says("false");
    items("stlc-nat", &format!("(counterexample c uniqueness (given {types}))")).is("valid");
}

#[test]
fn conditions_and_conjunctions_are_proved_without_trees() {
    let invariance = |to: &str| {
        instance("stlc-bool", "context-invariance", &leaf("x:Bool, y:Bool |- x : Bool"), &leaf(to))
    };
    invariance("x:Bool, y:Bool -> Bool, w:Bool |- x : Bool").is("valid");
    invariance("x:Bool -> Bool |- x : Bool -> Bool").only_error("lemma-mismatch").path(&[]);
    instance("stlc-nat", "big-to-small", &leaf("1 ==> 1"), &leaf("1 ~>* 1")).is("valid");
    instance("stlc-env", "termination", &leaf("[] |- 1 :: Int"), &leaf("[] ; 1 ==> 1")).is("valid");
}

#[test]
fn a_lemma_step_has_to_fit_and_be_true() {
    let weakened = |context: &str| {
        tree("pcf", &format!(r#"(weakening "{context} |- y : Nat" (_ "y:Nat |- y : Nat"))"#))
    };
    weakened("y:Nat, x:Nat").is("valid");
    weakened("x:Nat").only_error("lemma-mismatch").path(&[]).line(3);
    let expansion = r#"(expansion "if true then 0 else true : Nat" (_ "0 : Nat") (_ "if true then 0 else true --> 0"))"#;
    tree("typed-arith", expansion).is("invalid").only_error("lemma-fails").path(&[]);
    let over_a_lie = r#"(weakening "x:Nat |- z : Nat -> Nat" (T-Zero "|- z : Nat -> Nat"))"#;
    tree("pcf", over_a_lie).only_error("conclusion-mismatch").path(&[0]);
}

#[test]
fn a_lemma_step_that_search_cannot_settle_follows_from_the_lemmas_proof() {
    let steps = r#"(derivation w (weakening "y:Bool, x:Bool |- y : Bool" (T_Var "y:Bool |- y : Bool")))
        (derivation s (substitution "|- true : Bool" (T_True "|- true : Bool") (T_Var "x:Bool |- x : Bool")))"#;
    let proofs = std::fs::read_to_string(repository("examples/metatheory/stlc-bool.sexp")).unwrap();
    let with_proofs = format!("{}\n{steps})", proofs.trim_end().strip_suffix(')').unwrap());
    let scratch = crate::Scratch::new().with("bare.sexp", crate::certificate("stlc-bool", steps));
    let scratch = scratch.with("proved.sexp", with_proofs);
    let [bare, proved] =
        ["bare.sexp", "proved.sexp"].map(|file| scratch.check(&[file, "--search-steps", "1"]));
    for name in ["w", "s"] {
        bare.item(name).is("incomplete").only_error("search-limit").path(&[]);
        proved.item(name).is("valid");
    }
}

#[test]
fn a_rule_wins_over_a_lemma_of_its_name() {
    let rules = "calculus odd extends typed-arith\n\n----- progress\ntrue : Nat\n";
    items_under(rules, r#"(derivation d (progress "true : Nat"))"#).is("valid");
}

#[test]
fn underivable_is_proved_refuted_or_left_open() {
    let claim = |calculus: &str, judgment: &str| {
        items(calculus, &format!("(underivable u \"{judgment}\")"))
    };
    claim("stlc-nat", r"|- \x. x x : ?").is("valid");
    claim("pcf", "z |-> ?").is("valid");
    claim("pcf", r"(\y:Nat. y) x |-> ?")
        .only_error("derivable")
        .path(&[])
        .at(2, 17)
        .says("by E-Beta");
    claim("stlc-nat", r"|- \x. ? : Nat -> Nat").only_error("derivable").says("by T-Abs");
    claim("stlc-bool", "Γ |- true : A").only_error("derivable").says("Bool");
    assert_ne!(claim("stlc-bool", "Γ |- x : Bool").verdict(), "valid");

    let scratch = crate::Scratch::new();
    scratch
        .write("c.sexp", crate::certificate("pcf", r#"(underivable u "fix x:Nat. s(x) |->* z")"#));
    scratch
        .check(&["c.sexp", "--search-steps", "3000"])
        .is("incomplete")
        .only_error("search-limit")
        .line(2);
}

#[test]
fn a_counterexample_needs_right_trees_and_a_false_conclusion() {
    let rules = "calculus lax extends typed-arith\n\n----- T_ZeroBool\n0 : Bool\n";
    let stuck =
        r#"(T_If "if 0 then 0 else 0 : Nat" (T_ZeroBool "0 : Bool") (_ "0 : Nat") (_ "0 : Nat"))"#;
    let against = |lemma: &str, given: &str| {
        items_under(rules, &format!("(counterexample c {lemma} (given {given}))"))
    };
    against("progress", stuck).is("valid");
    against("progress", &stuck.replace("T_ZeroBool", "?"))
        .is("incomplete")
        .only_error("hole")
        .path(&[0, 0]);
    against("progress", PRED).only_error("no-counterexample").path(&[]).says("by ST_PredZero");
    against("preservation", &format!("{STEP} {PRED}"))
        .only_error("no-counterexample")
        .says("`0 : Nat`");
    against("progress", STEP).only_error("lemma-mismatch").path(&[]);
    against("expansion", r#"(_ "if true then 0 else false --> 0") (_ "0 : Nat")"#).is("valid");
}

#[test]
fn a_counterexample_may_leave_a_context_to_be_found() {
    let rules = "calculus blind extends stlc-bool\n\nremove afi_app2\n";
    let given = r#"(T_App "x:Bool |- (\y:Bool. true) x : Bool" (_ "x:Bool |- x : Bool")
        (_ "x:Bool |- \y:Bool. true : Bool -> Bool" (_ "x:Bool, y:Bool |- true : Bool")))"#;
    items_under(rules, &format!("(counterexample c context-invariance (given {given}))"))
        .is("valid");
}
