//! What authors may write, and what they are told.

use crate::common::{Scratch, check, check_path, derivant, repository};
use crate::prove;

#[test]
fn each_case_is_checked_on_its_own() {
    let report = prove(
        "arith",
        "
theorem preservation
  assume ht: t : T
  assume hs: t |-> t'
  induction on hs
  case D-S
    by T-Z
  case D-If1
    ?
  case D-If2, D-If3
    by inversoin
  case D-IsZero1, D-IsZero2
    by inversion on ht
    by T-True
",
    );
    let errors = report.is("invalid").errors();
    let found: Vec<_> =
        errors.iter().map(|error| (error.code(), error.0["line"].as_u64().unwrap())).collect();
    let expected = [
        ("missing-case", 5),
        ("does-not-follow", 7),
        ("hole", 9),
        ("unknown-rule", 11),
        ("does-not-follow", 14),
    ];
    assert_eq!(found, expected);
    errors[0].says("D-IsZero3").says("ht: iszero(s(");
    errors[1].path(&[2, 0, 0]).says("--- T-Z");
    errors[2].says("t1 |-> t1'    (smaller)").says("to prove: if t1' then t2 else t3 : T");
    errors[3].says("the nearest is `inversion`");
}

#[test]
fn steps_that_make_no_sense_where_they_stand() {
    let wrong = |steps: &str, code: &str, line: usize, column: usize| {
        let report = prove("arith", &format!("\ntheorem t: t : bool implies t : bool\n{steps}\n"));
        report.is("invalid").only_error(code).at(line, column);
    };
    wrong("  assume h: true : bool", "not-a-hypothesis", 3, 13);
    wrong("  by IH", "induction", 3, 6);
    wrong("  by inversion on h9", "unknown-fact", 3, 19);
    wrong("  by assumption\n  by T-Z", "extra-step", 4, 6);
    wrong("  induction on z : int", "does-not-follow", 3, 16);
}

#[test]
fn induction_on_a_natural_and_on_a_term() {
    prove(
        "stlc-nat",
        "
theorem counted: forall k e e'. e ~>^k e' implies e ~>* e'
  assume h: e ~>^k e'
  induction on k
  case: 0
    by inversion on h
    by MS-Refl
  case: S k1
    e ~> e1       by inversion on h
    e1 ~>* e'     by IH
    by MS-Step

theorem counts-add: e1 ~>^k1 e2 and e2 ~>^k2 e3 and k = k1 + k2 implies e1 ~>^k e3
  induction
  case MS-K-Refl
  case MS-K-Step: e1 ~>^(S k3) e2
    e1 ~> e4      by inversion
    e4 ~>^k4 e3   by IH
    by MS-K-Step
",
    )
    .is("valid");

    prove(
        "arith",
        "
predicate plain
  plain(z)
  plain(s(t)) iff plain(t)
theorem plain-values: t val and t : int implies plain(t)
  induction on t
  case: z
    by definition
  case: s(t1)
    t1 val        by inversion
    t1 : int      by inversion
    plain(t1)     by IH
    by definition
",
    )
    .is("valid");
}

#[test]
fn a_theorem_stated_in_full_in_json() {
    let certificate = r#"{"version": 1, "calculus": "pcf", "items": [
      {"name": "numbers", "theorem": "v val and |- v : Nat implies v = z or exists e. v = s(e)", "proof": [
        {"assume": "v val", "name": "h"},
        {"on": "h", "cases": [{"case": "V-Zero", "proof": []},
                              {"case": ["V-Succ"], "pattern": "s(e) val", "proof": [{"by": "assumption"}]}]}]}]}"#;
    check("p.json", certificate).is("valid");
}

#[test]
fn a_calculus_that_is_not_built_in() {
    check_path("examples/calculi/system-f-preservation.drv").is("valid");
}

fn library() -> Scratch {
    let proofs = std::fs::read(repository("examples/metatheory/stlc-bool.sexp")).unwrap();
    Scratch::new().with("lib/bool.sexp", proofs)
}

const USER: &str = "calculus stlc-bool
import lib/bool.sexp
theorem twice: G |- t : T and t --> t1 and t1 --> t2 implies G |- t2 : T
  G |- t1 : T   by preservation
  by preservation
";

#[test]
fn imported_theorems_are_checked_against_the_calculus_in_force() {
    let scratch = library().with("user.drv", USER);
    scratch.check(&["user.drv"]).is("valid");

    scratch
        .write("odd.rules", "calculus odd extends stlc-bool\n\n--- ST_Odd\ntrue --> \\x:Bool. x\n");
    let report = scratch.check(&["user.drv", "--calculus", "odd.rules"]);
    report.is("incomplete").only_error("rests-on").at(4, 20).says("bool.sexp").says("ST_Odd");
}

#[test]
fn imports_that_cannot_be_read() {
    let missing = check("user.drv", USER);
    missing.is("error").errors()[0].at(2, 8).says("cannot import `lib/bool.sexp`");

    let looping = "calculus arith\nimport ./a.drv\ntheorem t: z : int\n  by T-Z\n";
    let report = Scratch::new().with("a.drv", looping).check(&["a.drv"]);
    report.is("error").only_error("circular").at(2, 8);
}

#[test]
fn proofs_keep_their_verdicts_in_every_format_that_holds_them() {
    for (target, name) in [("json", "p.json"), ("text", "p.drv")] {
        for calculus in ["rec", "stlc-env"] {
            let converted = derivant(&[
                "convert",
                &format!("examples/metatheory/{calculus}.sexp"),
                "--to",
                target,
            ]);
            check(name, converted.stdout).is("valid");
        }
    }
}
