//! `derivant convert`: what it writes, and what it refuses.

use crate::common::{Scratch, derivant_with_input};
use crate::convert;

const TREE: &str = r#"(certificate (version 1) (calculus pcf) (define id "\x:Nat. x")
  (derivation d (T-App "|- id z : Nat" (T-Abs "|- id : Nat -> Nat" (? "x:Nat |- x : Nat")) (_ "|- z : Nat")))
  (trace run "id z" (E-Beta "z") (ends value)))"#;

#[test]
fn text_and_bars_are_laid_out_for_people() {
    let around = |tree| {
        format!(
            "calculus pcf\ndefine id = \\x:Nat. x\n\nderivation d{tree}\n\ntrace run\n    id z\n--> z   by E-Beta\nends value\n"
        )
    };
    let text = "
|- id z : Nat          by T-App
  |- id : Nat -> Nat   by T-Abs
    x:Nat |- x : Nat   by ?
  |- z : Nat           by _";
    assert_eq!(convert("a.sexp", TREE, "text"), around(text));
    let bars = "
 ---------------- ?
 x:Nat |- x : Nat
------------------ T-Abs    ----------
|- id : Nat -> Nat          |- z : Nat
-------------------------------------- T-App
            |- id z : Nat";
    assert_eq!(convert("a.sexp", TREE, "bars"), around(bars));
}

#[test]
fn standard_input_is_recognised_and_the_calculus_can_be_replaced() {
    for target in ["json", "sexp", "text", "bars", "bussproofs", "mathpartir"] {
        let written = convert("a.sexp", TREE, target);
        let back =
            derivant_with_input(&["convert", "-", "--to", "text", "--calculus", "mine"], written);
        assert!(
            back.stdout.starts_with("calculus mine\n") && back.stdout.contains("by T-App"),
            "{target}: {}",
            back.stderr
        );
    }
}

#[test]
fn a_relative_calculus_path_survives() {
    let certificate = TREE.replace("(calculus pcf)", "(calculus \"my rules/#1 λ.rules\")");
    let scratch = Scratch::new()
        .with("hw/my rules/#1 λ.rules", "calculus mine extends pcf\n")
        .with("hw/a.sexp", certificate);
    for (target, name) in [
        ("json", "hw/b.json"),
        ("sexp", "hw/b.sexp"),
        ("text", "hw/b.drv"),
        ("bussproofs", "hw/b.tex"),
    ] {
        scratch.write(name, scratch.run(&["convert", "hw/a.sexp", "--to", target]).stdout);
        scratch.check(&[name]).is("incomplete").only_error("hole");
    }
}

#[test]
fn constructor_trees_are_kept_or_printed() {
    let json = r#"{"version": 1, "calculus": "pcf", "define": {"one": ["succ", ["zero"]]},
        "items": [{"trace": [["app", ["abs", "x", ["nat"], ["var", "x"]], "one"], "one"]}]}"#;
    assert!(convert("a.json", json, "sexp").contains(r#"(define one (succ (zero)))"#));
    let text = convert("a.json", json, "text");
    assert!(text.contains("define one = s(z)"), "{text}");
    crate::common::check("a.drv", text).is("valid");
}

#[test]
fn json_lines_become_one_certificate() {
    let line = |name, term| {
        format!(
            r#"{{"version": 1, "calculus": "pcf", "define": {{"t": "{term}"}}, "items": [{{"name": "{name}", "trace": ["t"], "ends": "value"}}]}}"#
        )
    };
    let text = convert("a.jsonl", &format!("{}\n{}\n", line("a", "z"), line("b", "z z")), "text");
    let report = crate::common::check("a.drv", text);
    report.item("a").is("valid");
    report.item("b").is("invalid");
}

#[test]
fn html_marks_the_wrong_step() {
    assert!(convert("a.sexp", &TREE.replace("T-Abs", "T-Fix"), "html").contains("wrong-rule"));
}

#[test]
fn nothing_is_written_if_something_would_be_lost() {
    let spoilt = "derivation a\nx by R\nderivation b\ny by R {";
    let ignored = "define meta = z\nx by R";
    let unknown = r#"{"version": 1, "calculus": "pcf", "items": [{"underivable": ["nope"]}]}"#;
    for (name, text, target, error) in [
        ("a.drv", spoilt, "json", "a.drv:4:8"),
        ("a.drv", ignored, "json", "error[inexpressible]"),
        ("a.json", unknown, "text", "`nope`"),
        ("a.drv", ignored, "yaml", "possible values"),
    ] {
        let output = Scratch::new().with(name, text).run(&["convert", name, "--to", target]);
        assert_eq!((output.code, output.stdout.as_str()), (2, ""));
        assert!(output.stderr.contains(error), "{}", output.stderr);
    }
}
