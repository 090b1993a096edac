//! However an editor saved a file, the result is that of the clean file or a message that says why.

use crate::common::{Scratch, check, check_in, derivant_with_input};
use crate::refused;

const TEXT: &str =
    "calculus pcf\n\n⊢ λx:Nat. x : Nat → Nat   by T-Abs\n  x:Nat ⊢ x : Nat   by T-Nope\n";
const JSON: &str = "{\"version\": 1, \"calculus\": \"pcf\",\n\"items\": [\n{\"derivation\":\n\
                    {\"conclusion\": \"⊢ z : Nat\", \"rule\": \"T-Nope\"}}]}\n";
const SEXP: &str =
    "(certificate (version 1) ; λ\n(calculus pcf)\n(derivation d\n(T-Nope \"⊢ z : Nat\")))\n";
const LINE: &str = r#"{"version":1,"calculus":"pcf","items":[{"derivation":{"rule":"T-Zero","conclusion":"⊢ z : Nat"}}]}"#;

fn savings(text: &str) -> Vec<Vec<u8>> {
    let mut savings = Vec::new();
    for (mark, end) in [("", "\n"), ("\u{feff}", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
        let text = format!("{mark}{}", text.replace('\n', end));
        savings.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        savings.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        savings.push(text.into_bytes());
    }
    savings
        .push(format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
    savings
}

#[test]
fn every_unicode_saving_gives_the_same_report() {
    let lines = format!("{LINE}\n\n{LINE}\n{}\n", LINE.replace("T-Zero", "T-Nope"));
    for (name, text) in [("a.drv", TEXT), ("a.json", JSON), ("a.sexp", SEXP), ("a.jsonl", &lines)] {
        let clean = check(name, text);
        let error = clean.only_error("unknown-rule");
        error.line(4);
        for bytes in savings(text) {
            assert_eq!(check(name, &bytes).0, clean.0, "{name}: {bytes:?}");
            let piped = derivant_with_input(&["check", "-", "--format", "json"], &bytes).report();
            assert_eq!(piped.only_error("unknown-rule").line(4).0["column"], error.0["column"]);
        }
    }
}

#[test]
fn windows_punctuation_and_accents_in_comments_are_read() {
    let bytes = b"# d\xe9j\xe0 vu \x96 \x93fine\x94\n\xb7 |- \\x\x92:Bool.\xa0x\x92 : Bool -> Bool by T\x96Abs\n\
                  \xa0\xa0x\x92:Bool |- x\x92 : Bool by T-Var\n";
    check_in("stlc-bool", "a.drv", bytes).is("valid");
}

#[test]
fn a_byte_that_may_be_a_lambda_is_not_guessed() {
    refused("a.drv", b"\n|- \xebx:Bool. x : Bool -> Bool by T-Abs", "encoding")
        .at(2, 4)
        .says("`λ` in Windows-1253")
        .says("UTF-8");
}

#[test]
fn utf_8_that_was_saved_through_a_code_page_is_mended() {
    let twice = "âŠ¢ Î»x:Bool. x : Bool â†’ Bool by T-Abs\n  x:Bool âŠ¢ x : Bool by T-Var";
    check_in("stlc-bool", "a.drv", twice).is("valid");
}

#[test]
fn what_is_not_text_is_named() {
    refused("a.drv", b"%PDF-1.7\n", "encoding").line(1).says("PDF");
    refused("a.json", b"PK\x03\x04rest", "encoding").line(1).says("zip");
    refused("a.drv", b"a first line that is text\nab\0", "encoding").at(2, 3).says("zero byte");
    refused("a.drv", b"\xff\xfea\0\n\0\0\xd8b\0", "encoding").at(2, 1).says("UTF-16");
}

#[test]
fn the_size_limit_holds_for_a_file_and_for_each_line_of_a_stream() {
    let long = format!("{LINE}\n{LINE}{}\n{LINE}\n", " ".repeat(100_000));
    let scratch = Scratch::new().with("a.json", JSON).with("a.jsonl", long);
    scratch.check(&["a.json", "--max-file-bytes", "20"]).only_error("limit").says("20 bytes");
    let report = scratch.check(&["a.jsonl", "--max-file-bytes", "200"]);
    report.only_error("limit").line(2);
    assert_eq!(report.items().len(), 2);
}
