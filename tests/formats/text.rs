//! Trees written root first, and the names that go with them.

use crate::common::check_in;
use crate::{reads_as, refused, samples};

#[test]
fn the_written_samples_are_valid() {
    for path in samples("tests/cases/written", &["drv"]) {
        check_in("stlc-bool", "a.drv", std::fs::read(path).unwrap()).is("valid");
    }
}

#[test]
fn a_rule_is_named_in_any_usual_way() {
    for line in [
        "|- x : T by T-Var",
        "|- x : T\tby rule T-Var.",
        "|- x : T by (T-Var)  // why",
        "|- x : T (T-Var)",
        "|- x : T  [T-Var]",
        "|- x : T    T-Var",
        "(T-Var) |- x : T",
        "|- x : T. By T-Var -- why",
        "T-Var: |- x : T",
        "|- x (* a (* nested *) remark *) : T\n    by T-Var # why",
    ] {
        reads_as(line, r#"(derivation 1 (T-Var "|- x : T"))"#);
    }
    reads_as("|- by : T by T-Var", r#"(derivation 1 (T-Var "|- by : T"))"#);
    reads_as(
        "G |- x : T by T-Var, since x:T in G",
        r#"(derivation 1 (T-Var "G |- x : T" "x:T in G"))"#,
    );
    reads_as("|- f : (T)", r#"(derivation 1 "|- f : (T)")"#);
}

#[test]
fn premises_are_indented_in_any_usual_way() {
    let forms = r#"(derivation 1 (A "a : T" (B "b : T" (C "c : T")) (D "d : T")))"#;
    reads_as("a : T by A\n\tb : T by B\n\t\tc : T by C\n\n\td : T by D", forms);
    reads_as("  a : T by A\n   b : T by B\n        c : T by C\n\u{a0}\u{a0} d : T by D", forms);
    reads_as("- a : T by A\n  - b : T by B\n    - c : T by C\n  - d : T by D", forms);
    reads_as("a : T by A\n├── b : T by B\n│   └── c : T by C\n└── d : T by D", forms);
    reads_as("a : T by A { b : T by B { c : T by C {} }; d : T by D {}; };", forms);
    reads_as("a\n: T by A\n{\nb :\nT\nby B {\nc : T by C\n}\nd : T by D\n}", forms);
}

#[test]
fn braces_and_semicolons_may_be_part_of_a_judgment() {
    reads_as(
        "[] ; f 1 ==> 1 by E-App { E ; f ==> <[], x, x> by E-Var { E(f) = v }; [] ; 1 ==> 1 ?; x := 1, [] ; x ==> 1 by E-Var }",
        r#"(derivation 1 (E-App "[] ; f 1 ==> 1" (E-Var "E ; f ==> <[], x, x>" "E(f) = v")
           (? "[] ; 1 ==> 1") (E-Var "x := 1, [] ; x ==> 1")))"#,
    );
    reads_as(
        "{} |- nrec 0 of {0 => a;\n  S x => b} : T by T-Nrec\n  {} |- 0 : Nat by T-Lit",
        r#"(derivation 1 (T-Nrec "{} |- nrec 0 of {0 => a; S x => b} : T" (T-Lit "{} |- 0 : Nat")))"#,
    );
}

#[test]
fn holes_dots_and_missing_names_are_kept_apart() {
    reads_as(
        "a : T\n  b : T ?\n  c : T by ?\n  d : ?\n  ...\n  ⋮\n  [x:T in G]\n  e : T by _",
        r#"(derivation 1 (_ "a : T" (? "b : T") (? "c : T") "d : ?" ... ... "x:T in G" (_ "e : T")))"#,
    );
    let text = "|- if true then true else false : Bool by T-If\n  |- true : Bool\n  …";
    check_in("stlc-bool", "a.drv", text).is("incomplete").only_error("hole").at(3, 3);
}

#[test]
fn items_are_named_by_headings_or_by_position() {
    reads_as(
        "Name: Student One\nHomework 3\n\na : T by A\nb : T by B\n\nProblem 7\n=========\nc : T by C\n\n-----\n\n\
         q2:\nd : T by D\n\ne : T by E\n\n9. f : T by F\n\nDerivation q3: g : T by G",
        r#"(derivation 1 (A "a : T")) (derivation 2 (B "b : T")) (derivation 7 (C "c : T"))
           (derivation q2 (D "d : T")) (derivation q2-2 (E "e : T")) (derivation 9 (F "f : T"))
           (derivation q3 (G "g : T"))"#,
    );
    let twice = "derivation a\n|- true : Bool by T-True\nderivation a\n|- true : Bool by T-True";
    refused("a.drv", twice, "malformed").at(3, 12).says("repeated");
    refused("a.drv", "calculus pcf # and no more", "no-items").at(1, 1);
    refused("a.drv", "version 2", "version").at(1, 9);
}

#[test]
fn subderivations_are_cited_by_name() {
    let text = "derivation main
G |- if b then b else b : Bool   by T-If
  D1
  use D1
  G |- b : Bool   by D1
where D1 = G |- b : Bool   by T-Var
where G = b:Bool";
    check_in("stlc-bool", "a.drv", text).is("valid");
    let misquoted = text.replace("  G |- b : Bool   by D1", "  G |- true : Bool   by D1");
    check_in("stlc-bool", "a.drv", misquoted).item("main").is("invalid");
}

#[test]
fn each_item_gets_the_definition_that_is_meant_for_it() {
    let forms = r#"(derivation a (define G "x:A") (V "G |- x : A")) (derivation b (define G "x:B") (V "G |- x : B"))"#;
    for text in [
        "G = x:A\nderivation a\nG |- x : A by V\nG = x:B\nderivation b\nG |- x : B by V",
        "derivation a\nlet G = x:A\nG |- x : A by V\nderivation b\ndefine G = x:B\nG |- x : B by V",
        "derivation a\nG |- x : A by V\n\nG = x:A\n\nderivation b\nG |- x : B by V\n\nG = x:B",
        "derivation a\nG |- x : A by V, where G = x:A\nderivation b\nG |- x : B by V\nwhere\n  G := x:B.",
    ] {
        reads_as(text, forms);
    }
    reads_as(
        "3 = 1 + 2 by A\n  n = 1 + 2\nwhere Γ₁ = x:A, y:B, Γ₂ = Γ₁,\n    z:C\nand id = \\x. x",
        r#"(derivation 1 (define Γ₁ "x:A, y:B") (define Γ₂ "Γ₁, z:C") (define id "\\x. x") (A "3 = 1 + 2" "n = 1 + 2"))"#,
    );
    reads_as(
        "define A = B, n = 1\na by R\nwhere E2 = E1, n = -3",
        r#"(define A "B, n = 1") (derivation 1 (define E2 "E1, n = -3") (R "a"))"#,
    );
    let leaking = "derivation a\nG |- x : Bool by T-Var\nwhere G = x:Bool\nderivation b\nG |- x : Bool by T-Var";
    let report = check_in("stlc-bool", "a.drv", leaking);
    report.item("a").is("valid");
    report.item("b").is("invalid");
}

#[test]
fn a_layout_with_two_readings_is_not_guessed() {
    refused("a.drv", "a by A\n    b by B\n  c by C", "ambiguous").at(3, 3).says("indentation");
    refused("a.drv", "a by A\n    b by B\n\tc by C", "ambiguous").at(3, 2).says("tab");
    refused("a.drv", "derivation d\na by A\nb by B", "ambiguous").at(3, 1).says("not indented");
}

#[test]
fn a_fault_spoils_only_its_item() {
    for (body, line, words) in [
        ("a by A {\n  b by B {\n}", 2, "never closed"),
        ("a by A {}\n}", 3, "closes nothing"),
        ("a by A {} b", 2, "after the end"),
        ("", 1, "nothing under it"),
        ("by A", 2, "judgment is missing"),
        ("a by A\nwhere it is so", 3, "NAME = VALUE"),
    ] {
        let text = format!("derivation bad\n{body}\nderivation good\n|- true : Bool by T-True");
        let report = check_in("stlc-bool", "a.drv", text);
        report.item("bad").is("error").only_error("malformed").line(line).says(words);
        report.item("good").is("valid");
    }
    refused("a.drv", "derivaton d", "malformed").at(1, 1).says("did you mean `derivation`?");
    refused("a.drv", "a by A (* no end", "malformed").at(1, 8).says("never closed");
}

#[test]
fn errors_point_into_wrapped_lines() {
    let text = "|- if true (* é *)\n   then false\n   else true : Boool   by ?";
    check_in("stlc-bool", "a.drv", text).only_error("syntax").at(3, 16);
}
