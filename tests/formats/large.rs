//! Deep and long inputs are read and written in linear space, or refused at a stated limit.

use crate::common::check_in;
use crate::{convert, refused};

/// A derivation of `t -->* t` in any depth, for a term that steps to itself.
fn deep_sexp(depth: usize) -> String {
    let step = "(MS-Step \"w |->* w\" (E-Fix \"w |-> w\") ".repeat(depth);
    let tree = format!("{step}(MS-Refl \"w |->* w\"){}", ")".repeat(depth));
    format!(
        "(certificate (version 1) (calculus pcf) (define w \"fix x:Nat. x\") (derivation d {tree}))"
    )
}

#[test]
fn a_tree_ten_thousand_deep_goes_through_every_format() {
    let source = deep_sexp(10_000);
    for (target, name) in
        [("json", "a.json"), ("sexp", "a.sexp"), ("text", "a.drv"), ("bars", "a.drv")]
    {
        let written = convert("a.sexp", &source, target);
        assert!(written.len() < 15 * source.len(), "{target} takes {} bytes", written.len());
        check_in("pcf", name, written).is("valid");
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let nest = |open: &str, close: &str| open.repeat(30_000) + &close.repeat(30_000);
    let json = |item: String| format!("{{\"version\": 1, \"items\": [\n{{{item}}}]}}");
    let sexp = |item: String| format!("(certificate (version 1)\n({item}))");
    for (name, text) in [
        (
            "a.json",
            json(format!("\"derivation\": {}", nest(r#"{"conclusion": "a", "premises": ["#, "]}"))),
        ),
        ("a.json", json(format!("\"underivable\": {}", nest("[", "]")))),
        ("a.json", json(format!("\"underivable\": \"a\", \"meta\": {}", nest("[", "]")))),
        (
            "a.json",
            json(format!("\"theorem\": \"a\", \"proof\": [{}]", nest(r#"{"part": ["#, "]}"))),
        ),
        ("a.sexp", sexp(format!("derivation d {}", nest("(R \"a\" ", ")")))),
        ("a.sexp", sexp(format!("theorem t t {}", nest("(part ", ")")))),
        ("a.drv", format!("\n{}", nest("a by R {", "}"))),
    ] {
        refused(name, text, "limit").line(2).says("25000");
    }
    refused("a.drv", "a:T\n--- R\n".repeat(30_000) + "a:T", "limit").says("25000");
}

#[test]
fn an_unclosed_brace_spoils_one_tree_but_many_cost_little() {
    let report = check_in("pcf", "a.drv", "z val by V-Zero {\n\nz val by V-Zero {}");
    report.item("1").only_error("malformed").at(1, 17);
    report.item("2").is("valid");
    let report = check_in("pcf", "a.drv", "z val by V-Zero {\n\n".repeat(20_000));
    assert!(report.is("error").errors().len() < 10);
}

#[test]
fn a_deep_file_that_is_cut_short_is_one_error() {
    let cut = format!("{{\"items\": [{{\"derivation\":\n{}", r#"{"premises": ["#.repeat(20_000));
    refused("a.json", cut, "malformed").line(2).says("ends before");
    refused(
        "a.sexp",
        format!("(certificate (derivation d\n{}", "(R a ".repeat(20_000)),
        "malformed",
    )
    .line(2);
}
