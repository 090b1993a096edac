//! Reduction sequences, and how they end.

use crate::common::check_in;
use crate::{items, items_under};

#[test]
fn a_rule_on_an_entry_may_be_any_in_the_steps_derivation() {
    let labelled = |rule: &str| {
        items("typed-arith", &format!("(trace t \"succ (pred 0)\"\n({rule} \"succ 0\"))"))
    };
    labelled("ST_Succ").is("valid");
    labelled("E-PredZero").is("valid");
    labelled("ST_Pred")
        .only_error("wrong-rule")
        .path(&[1])
        .at(3, 2)
        .says("ST_Succ and ST_PredZero");
    labelled("ST_PredZer").only_error("unknown-rule").path(&[1]).says("ST_PredZero");
}

#[test]
fn an_entry_may_list_several_rules() {
    let listing = |rules: &str| {
        check_in("typed-arith", "t.drv", format!("succ (pred 0)\n--> succ 0 by {rules}\n"))
    };
    listing("ST_Succ, ST_PredZero").is("valid");
    listing("E-Succ and E-PredZero").is("valid");
    listing("ST_Succ, ST_Pred").only_error("wrong-rule").path(&[1]).line(2);
}

#[test]
fn a_rule_may_be_in_the_second_of_two_derivations() {
    let rules = "calculus twice extends typed-arith\n\n----- Again\npred 0 --> 0\n";
    items_under(rules, r#"(trace t "pred 0" (Again "0"))"#).is("valid");
}

#[test]
fn no_step_reaches_the_first_term() {
    items("pcf", r#"(trace t (E-Beta "z"))"#)
        .is("invalid")
        .only_error("wrong-rule")
        .path(&[0])
        .at(2, 11);
}

#[test]
fn either_of_two_steps_may_be_taken() {
    let start = r#""iszero(s(if true then z else z))""#;
    items(
        "arith",
        &format!(r#"(trace a {start} "false") (trace b {start} "iszero(s(z))" "false")"#),
    )
    .is("valid");
}

#[test]
fn each_wrong_step_is_reported_at_the_term_that_does_not_follow() {
    let report = items(
        "stlc-int",
        "(trace t \"1 + 1 + 1 + 1\"\n\"3 + 1 + 1\"\n\"4 + 1\"\n\"4 +\"\n\"5\"\n\"5\")",
    );
    let errors = report.is("invalid").errors();
    assert_eq!(
        errors.iter().map(|e| e.code()).collect::<Vec<_>>(),
        ["wrong-step", "syntax", "wrong-step"]
    );
    errors[0].path(&[1]).at(3, 2).says("steps to `2 + 1 + 1`");
    errors[1].path(&[3]).line(5);
    errors[2].path(&[5]).line(7).says("is a value");
}

#[test]
fn stuck_means_no_value_and_no_step() {
    let ending = |term: &str, ends: &str| {
        items("stlc-bool", &format!("(trace t \"{term}\"\n(ends {ends}))"))
    };
    ending("true false", "stuck").is("valid");
    ending(r"(\y:Bool. y) x", "stuck").is("valid");
    ending("true", "value").is("valid");
    ending("true", "stuck").only_error("wrong-ending").path(&[]).line(3).says("is a value");
    ending("if true then x else y", "stuck").only_error("wrong-ending").says("by ST_IfTrue");
    ending("true false", "value").only_error("wrong-ending").path(&[]).says("is stuck");
    ending("if true then x else y", "value").only_error("wrong-ending").says("steps on to `x`");
}

#[test]
fn a_calculus_with_big_steps_only_has_no_traces() {
    items("stlc-env", r#"(trace t "1 + 1" "2")"#).is("invalid").only_error("no-judgment").at(2, 11);
}

#[test]
fn a_step_that_no_search_can_settle_is_incomplete() {
    let rules =
        "calculus endless extends typed-arith\n\nsucc t --> succ t'\n----- Back\nt --> t'\n";
    let scratch = crate::Scratch::new().with("own.rules", rules);
    scratch.write(
        "c.sexp",
        crate::certificate("own.rules", r#"(trace t "true" "false") (trace u "0 " (ends value))"#),
    );
    let report = scratch.check(&["c.sexp", "--search-steps", "2000"]);
    report.item("t").is("incomplete").only_error("search-limit").path(&[1]);
    report.item("u").is("valid");
}
