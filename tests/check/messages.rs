//! The common mistakes are recognised by name, and shown in the author's own text.

use crate::common::{Scratch, check_in};
use crate::{certificate, items, tree};

#[test]
fn another_rule_would_fit() {
    let report = tree("pcf", r#"(T-Abs "|- s(z) : Nat" (_ "|- z : Nat"))"#);
    report.only_error("wrong-rule").at(3, 2).says("but T-Succ does");
}

#[test]
fn an_unknown_rule_gets_the_nearest_name() {
    tree("pcf", r#"(T-Zreo "|- z : Nat")"#)
        .only_error("unknown-rule")
        .at(3, 2)
        .says("did you mean `T-Zero`");
}

#[test]
fn a_context_is_dropped_changed_or_grown() {
    let over = |context: &str| {
        tree("pcf", &format!("(T-Succ \"x:Nat |- s(z) : Nat\"\n(_ \"{context} |- z : Nat\"))"))
    };
    over("").only_error("context-mismatch").path(&[]).line(4).says("drops `x`");
    over("x:Nat -> Nat")
        .only_error("context-mismatch")
        .at(4, 5)
        .says("changes `x` to `Nat -> Nat`");
    over("x:Nat, y:Nat").only_error("context-mismatch").at(4, 12).says("gains `y`");
    let unextended = r#"(T-Abs "|- \n:Nat. z : Nat -> Nat" (_ "|- z : Nat"))"#;
    tree("pcf", unextended).only_error("context-mismatch").says("`n:Nat |- z :");
}

#[test]
fn a_premise_is_missing_or_extra() {
    let missing = tree("stlc-int", r#"(T-Add "|- 1 + 2 : int" (_ "|- 2 : int"))"#);
    missing.only_error("missing-premise").path(&[]).says("`|- 1 : int`");
    let extra = tree("stlc-int", "(T-N \"|- 1 : int\"\n(_ \"|- 2 : int\"))");
    extra.only_error("extra-premise").path(&[]).at(4, 5);
}

#[test]
fn a_trace_step_captures_hurries_or_skips() {
    let step = |from: &str, to: &str| items("stlc-nat", &format!("(trace t \"{from}\"\n\"{to}\")"));
    step(r"(\f. \x. f) (\y. x)", r"\x. \y. x")
        .only_error("capture")
        .path(&[1])
        .at(3, 2)
        .says("`x`");
    step(r"1 ((\x. 2) ((\y. y) 3))", "1 2")
        .only_error("not-a-value")
        .path(&[1])
        .says("not yet a value");
    step(r"(\x. \y. x) 1 2", "1").only_error("several-steps").path(&[1]).says("two steps");
}

#[test]
fn a_lambda_that_json_swallowed_is_named() {
    for (name, column) in [("f", 4), ("n", 4), ("b", 4), ("t1", 4), ("r", 4)] {
        let node =
            format!("{{\"rule\": \"?\", \"conclusion\":\n\"|-\\{name}:Nat. z : Nat -> Nat\"}}");
        let text = format!(r#"{{"version": 1, "items": [{{"name": "d", "derivation": {node}}}]}}"#);
        check_in("pcf", "d.json", text).only_error("syntax").at(2, column).says(r"`\\").says("λ");
    }
}

#[test]
fn a_message_uses_the_authors_notation_and_shows_the_rule() {
    let text = r#"(derivation d
(T-App "f:Nat → Nat ⊢ f f : Nat"
  (T-Var "f:Nat → Nat ⊢ f : Nat → Nat")
  (T-Var "f:Nat → Nat ⊢ f : Nat → Nat")))"#;
    let output =
        Scratch::new().with("hw.sexp", certificate("pcf", text)).run(&["check", "hw.sexp"]);
    let expected = [
        "error[premise-mismatch]: T-App needs the type `Nat` here, but this premise has `Nat → Nat`",
        "--> hw.sexp:5:29",
        "^^^^^^^^^ this has to agree with premise 1 (line 4)",
        "G |- e0 e1 : B",
        "invalid: 1 item in 1 file",
    ];
    for words in expected {
        assert!(output.stdout.contains(words), "no {words:?} in\n{}", output.stdout);
    }
}

#[test]
fn echoed_text_cannot_steer_a_terminal_or_a_ci_runner() {
    let item = r#"{"name": "a\n::error::x \u001b[31m ##[group]", "derivation": {"rule": "\n::stop ##[x]", "conclusion": "|- z : Nat"}}"#;
    let scratch = Scratch::new()
        .with("::c.json", format!(r#"{{"version": 1, "calculus": "pcf", "items": [{item}]}}"#));
    for format in ["human", "json"] {
        let output = scratch.run(&["check", "::c.json", "--format", format]);
        assert_eq!(output.code, 1);
        assert!(
            !output.stdout.contains(['\x1b']) && !output.stdout.contains("##["),
            "{}",
            output.stdout
        );
        assert!(output.stdout.lines().all(|line| !line.trim_start().starts_with("::")));
    }
}

#[test]
fn in_a_long_term_only_the_part_that_differs_is_shown() {
    let long = |core: &str| format!("{}{core}{}", "s(".repeat(30), ")".repeat(30));
    let report =
        items("pcf", &format!("(trace t \"{}\"\n\"{}\")", long("fix x:Nat. y"), long("w")));
    report.only_error("wrong-step").at(3, 62).says("`w` stands here, where there should be `y`");
}

#[test]
fn huge_phrases_are_clipped() {
    let term = format!("{}z{}", "s(".repeat(3000), ")".repeat(3000));
    let text = certificate(
        "pcf",
        &format!("(derivation d (T-Succ \"|- {term} : Nat\" (_ \"|- z : Nat\")))"),
    );
    let output = Scratch::new().with("c.sexp", text).run(&["check", "c.sexp"]);
    assert!(output.code == 1 && output.stdout.len() < 2000, "{}", output.stdout);
}
