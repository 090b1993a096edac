//! The ways in which checkers of proofs have been fooled, each rejected for its own reason.

use crate::common::{Scratch, check};
use crate::prove;

#[test]
fn a_missing_variable_case() {
    let report = prove(
        "stlc-bool",
        "
theorem open-progress: G |- t : T implies value t or exists t'. t --> t'
  induction
  case T_True, T_False, T_Abs, T_App, T_If
    ?
",
    );
    let errors = report.is("incomplete").errors();
    let missing = errors.iter().find(|error| error.code() == "missing-case").unwrap();
    missing.at(3, 3).says("T_Var").says("G(x) = T").says("to prove: value x or");
}

#[test]
fn a_lemma_about_the_empty_context_under_another() {
    let report = prove(
        "stlc-bool",
        "
theorem closed: |- x : T implies false
  by inversion
theorem open: G |- x : T implies false
  by closed
",
    );
    report.item("closed").is("valid");
    report.item("open").is("invalid").only_error("missing-premise").at(5, 6).says("`|- x");
}

#[test]
fn one_metavariable_with_two_values() {
    let report = prove(
        "stlc-bool",
        "
theorem mixed: G |- t1 : Bool and G |- t2 : T and G |- t3 : U implies G |- if t1 then t2 else t3 : T
  by T_If
",
    );
    report.is("invalid").only_error("missing-premise").at(3, 6).says("`G |- t3 : T`");
}

#[test]
fn a_pattern_that_reuses_a_name_or_is_too_narrow() {
    let proof = |pattern: &str| {
        prove(
            "stlc-bool",
            &format!(
                "
theorem same: value v and value t implies v = t
  cases on value v
  case v_abs: {pattern}
    by assumption
  case v_true, v_false
    ?
"
            ),
        )
    };
    for (pattern, why) in
        [("value (λx:T. t)", "reuses `t`"), ("value (λx:Bool. t1)", "does not cover")]
    {
        let errors = proof(pattern).is("invalid").errors();
        errors.iter().find(|error| error.code() == "case-pattern").unwrap().at(4, 15).says(why);
    }
}

#[test]
fn an_existential_given_a_name_in_scope() {
    let report = prove(
        "stlc-bool",
        "
theorem steps: exists t'. if true then t1 else t2 --> t'
  by ST_IfTrue
theorem anywhere: if true then t1 else t2 --> t3
  if true then t1 else t2 --> t3   by steps
",
    );
    report.item("steps").is("valid");
    report.item("anywhere").is("invalid").only_error("does-not-follow").at(5, 3);
}

#[test]
fn the_induction_hypothesis_on_what_is_not_smaller() {
    let misuse = |steps: &str, line: usize, why: &str| {
        let report = prove(
            "stlc-bool",
            &format!(
                "
assumed weakening
theorem nothing-is-typed: G |- t : T implies false
  assume h: G |- t : T
  induction on h
  case T_App: G |- t1 t2 : T
{steps}
  case T_Var, T_Abs, T_True, T_False, T_If
    ?
"
            ),
        );
        let errors = report.item("nothing-is-typed").is("invalid").errors();
        errors.iter().find(|error| error.code() == "not-smaller").unwrap().line(line).says(why);
    };
    misuse("    by IH on h", 7, "the very derivation");
    misuse("    have b: G |- true : Bool by T_True\n    by IH on b", 8, "made by T_True");
    misuse(
        "    have b: G, x:Bool |- t2 : T1 by weakening\n    by IH on b",
        8,
        "made by `weakening`",
    );
}

#[test]
fn the_induction_hypothesis_on_a_part_of_another_hypothesis() {
    let report = prove(
        "typed-arith",
        "
theorem no-pairs: nvalue t and nvalue (succ t') implies false
  assume h: nvalue t
  assume other: nvalue (succ t')
  induction on h
  case nv_zero
    have part: nvalue t'   by inversion on other
    by IH on part, other
  case nv_succ
    by IH
",
    );
    report.is("invalid").only_error("not-smaller").at(8, 8).says("another hypothesis");
}

#[test]
fn the_induction_hypothesis_on_a_body_after_substitution() {
    let report = prove(
        "stlc-nat",
        "
theorem all-values: e val
  induction on e
  case: λx. e1
    e1[λx. e1/x] val   by IH
  case
    ?
",
    );
    let errors = report.is("invalid").errors();
    errors.iter().find(|error| error.code() == "not-smaller").unwrap().at(5, 5).says("not a part");
}

#[test]
fn lemmas_that_rest_on_themselves() {
    let alone = prove("arith", "\ntheorem wrong: z : bool\n  by wrong\n");
    alone.is("invalid").only_error("circular").at(3, 6);

    let pair = prove("arith", "\ntheorem a: z : bool\n  by b\ntheorem b: z : bool\n  by a\n");
    pair.item("a").is("invalid").only_error("rests-on").at(3, 6);
    pair.item("b").is("invalid").only_error("circular").at(5, 6);

    let mutual = prove(
        "arith",
        "
theorem both: (t : T implies false) and (t : T implies t val)
  part
    induction
    case
      by IH
  part
    induction
    case
      by IH
",
    );
    assert!(mutual.is("invalid").errors().iter().all(|error| error.code() == "not-smaller"));
}

#[test]
fn a_fresh_name_that_occurs_in_another_argument() {
    let report = prove(
        "stlc-bool",
        "
assumed weakening
theorem retyped: x:Bool -> Bool |- x : Bool
  have h: x:Bool |- x : Bool        by T_Var
  x:Bool -> Bool |- x : Bool        by weakening on h
",
    );
    let errors = report.item("retyped").is("invalid").errors();
    errors.iter().find(|error| error.code() == "missing-premise").unwrap().at(5, 3);
}

#[test]
fn substitution_taken_as_injective_or_as_a_clash() {
    let injective =
        prove("stlc-bool", "\ntheorem t: t[t1/x] = t[t2/x] implies t1 = t2\n  by inversion\n");
    injective.is("invalid").only_error("inversion").at(3, 6);
    let clash =
        prove("stlc-bool", "\ntheorem t: t[v/x] = true implies false\n  by contradiction\n");
    clash.is("invalid").only_error("does-not-follow").at(3, 6);
}

#[test]
fn a_witness_from_an_empty_sort() {
    let rules = "calculus endless extends arith\nstream: r ::= more r\njudgment r flows\n";
    let proof = "calculus endless.rules\ntheorem some: exists r. r = r\n  by assumption\n";
    let report = Scratch::new().with("endless.rules", rules).with("p.drv", proof).check(&["p.drv"]);
    report.is("error").only_error("bad-calculus").line(2);
}

#[test]
fn numerals_taken_as_having_no_cases() {
    let report = prove("stlc-nat", "\ntheorem none: k val implies false\n  cases on k\n");
    let errors = report.is("incomplete").errors();
    assert_eq!(errors.iter().map(|error| error.code()).collect::<Vec<_>>(), ["missing-case"; 2]);
    errors[1].at(3, 3).says("successor");
}

#[test]
fn the_occurs_check_at_rigid_places_only() {
    let rigid =
        prove("stlc-bool", "\ntheorem finite: T = T -> U implies false\n  by contradiction\n");
    rigid.is("valid");
    let missed = prove("stlc-bool", "\ntheorem cyclic: exists T. T = T -> Bool\n  by assumption\n");
    missed.is("invalid").only_error("does-not-follow").at(3, 6);
    let under = prove("stlc-bool", "\ntheorem t: v = t[v/x] implies false\n  by contradiction\n");
    under.is("invalid").only_error("does-not-follow").at(3, 6);
}

#[test]
fn bindings_from_a_failed_attempt_and_unknowns_left_open() {
    // The first side fixes T to Bool and then fails; the second must be free to choose again.
    let report = prove(
        "stlc-bool",
        "
theorem retried: |- v : Bool and |- t : U implies exists T. (|- v : T and false) or |- t : T
  by assumption
theorem shared: |- v : Bool and |- t : U implies exists T. |- v : T and |- t : T
  by assumption
theorem open: |- v : Bool implies |- v : U
  |- v : T by assumption
  by assumption
",
    );
    report.item("retried").is("valid");
    report.item("shared").is("invalid").only_error("does-not-follow").at(5, 6);
    report.item("open").is("invalid").only_error("does-not-follow").at(8, 6);
}

#[test]
fn a_definition_that_recurs_through_a_negation() {
    let define = |clause: &str| prove("stlc-bool", &format!("\npredicate p\n  {clause}\n"));
    for clause in [
        "p(T) iff not p(T)",
        "p(T1 -> T2) iff not p(T1 -> T2)",
        "p(λx:T. t) iff not p(t[λx:T. t/x])",
    ] {
        define(clause).is("invalid").only_error("not-smaller").at(3, 3);
    }
    define("p(T1 -> T2) iff forall T1. not p(T1)").is("invalid").only_error("not-smaller").at(3, 3);
    define("p(T1 -> T2) iff not p(T1)").is("valid");
    define("p(Bool)\n  p(Bool) iff false").is("invalid").only_error("bad-predicate").at(4, 3);
    define("p(Bool) iff T = Bool").is("invalid").only_error("bad-predicate").at(3, 3);
}

#[test]
fn a_skipped_step_or_an_assumption_never_exits_zero() {
    let hole = prove("arith", "\ntheorem wrong: z : bool\n  false by ?\n");
    hole.is("incomplete").only_error("hole").at(3, 12);

    let report = prove(
        "arith",
        "
assumed axiom: z : bool
theorem near: if z then z else z : int
  z : bool  by axiom
  by T-If
theorem far: s(if z then z else z) : int
  if z then z else z : int  by near
  by T-S
",
    );
    for (name, line) in [("axiom", 2), ("near", 4), ("far", 7)] {
        report.item(name).is("incomplete").only_error("assumed").line(line);
        assert_eq!(report.item(name).0["assumes"], serde_json::json!(["axiom"]));
    }

    for proof in ["", r#", "proof": []"#, r#", "proof": "?""#, r#", "proof": "assumed""#] {
        let item = format!(r#"{{"name": "progress", "theorem": "progress"{proof}}}"#);
        check("p.json", format!(r#"{{"version": 1, "calculus": "pcf", "items": [{item}]}}"#))
            .is("incomplete");
    }
}

#[test]
fn a_key_that_is_said_to_exist() {
    let report = prove(
        "stlc-bool",
        "\ntheorem t: (exists x. x:Bool |- t : Bool and t = x) implies false\n  by inversion\n",
    );
    report.is("invalid").only_error("syntax").at(2, 20).says("fresh");
}

#[test]
fn a_term_may_be_the_variable_that_its_context_binds() {
    let report = prove(
        "stlc-bool",
        "\ntheorem t: G, x:U |- t : T and t = x implies false\n  by contradiction\n",
    );
    report.is("invalid").only_error("does-not-follow").at(3, 6);
}
