//! `refute` finds what is false, in the built-in calculi and in variations of them, and nothing else.

use crate::common::{Output, Scratch, derivant};
use crate::{SUBTYPING, variant};

/// The lemmas that a table marks false.
pub fn false_lemmas(table: &Output) -> Vec<&str> {
    let rows = table.stdout.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    rows.filter(|words| words.get(1) == Some(&"false")).map(|words| words[0]).collect()
}

/// The judgments of the counterexample that is found in a variation.
#[track_caller]
fn counterexample(base: &str, changes: &str, lemma: &str) -> Vec<String> {
    let arguments = ["refute", "-c", "variant.rules", lemma, "--to", "json", "--work", "600000"];
    let item = variant(base, changes).run(&arguments).item();
    assert_eq!(item["counterexample"], lemma);
    let given = item["given"].as_array().unwrap().iter();
    given.map(|tree| tree["conclusion"].as_str().unwrap().into()).collect()
}

#[test]
fn exactly_the_false_lemmas_of_the_built_ins_are_refuted() {
    for (calculus, expected) in [
        ("pcf", &["expansion"][..]),
        ("arith", &["determinism", "expansion"]),
        ("stlc-int", &["expansion"]),
        ("typed-arith", &["expansion"]),
        ("stlc-bool", &["expansion"]),
        ("stlc-arith", &["expansion"]),
        ("stlc-nat", &["uniqueness", "expansion"]),
        ("system-t", &["uniqueness", "expansion"]),
        ("rec", &["uniqueness", "expansion"]),
        ("stlc-env", &[]),
    ] {
        let table = derivant(&["refute", "-c", calculus, "--work", "100000"]).prints("not a proof");
        assert_eq!(false_lemmas(&table), expected, "{calculus}: {}", table.stderr);
        assert_eq!(table.code, i32::from(expected.is_empty()));
        for lemma in expected {
            derivant(&["refute", "-c", calculus, lemma]).certified();
        }
    }
}

#[test]
fn the_answer_is_a_smallest() {
    let zero = counterexample("typed-arith", "--- T_ZeroBool\n0 : Bool", "progress");
    assert_eq!(zero, ["if 0 then true else true : Bool"]);
    let eight = counterexample("stlc-bool", "remove ST_App2", "progress");
    assert_eq!(eight, [r"|- (\x:Bool. true) (if true then true else true) : Bool"]);
    let open = counterexample(
        "stlc-bool",
        "--- ST_Var\nx --> true\n\n--- ST_Var2\nx --> false",
        "determinism",
    );
    assert_eq!(open, ["x --> true", "x --> false"]);
}

#[test]
fn a_counterexample_of_thirteen_constructors_with_binders_is_found() {
    let rule = "--- ST_Odd\n(\\x:Bool. \\y:Bool -> Bool. t) true (\\x:Bool. x) --> \\x:Bool. x";
    let given = counterexample("stlc-bool", rule, "preservation");
    let step = given[1].replace("false", "true");
    assert_eq!(step, r"(\x:Bool. \y:Bool -> Bool. true) true (\x:Bool. x) --> \x:Bool. x");
}

#[test]
#[rustfmt::skip]
fn variations_break_the_lemmas_that_they_should() {
    for (base, lemma, changes) in [
        ("typed-arith", "progress", "t : Bool\n--- T_SuccBool\nsucc t : Bool"),
        ("typed-arith", "determinism", "--- ST_Else\nif true then t1 else t2 --> t2"),
        ("typed-arith", "determinism", "t2 --> t\n--- ST_Then\nif t1 then t2 else t3 --> if t1 then t else t3"),
        ("typed-arith", "preservation", "--- T_PredZero\npred 0 : Bool"),
        ("typed-arith", "progress", "remove ST_PredZero"),
        ("stlc-bool", "determinism", "remove ST_App2\nt2 --> t\n--- ST_App2\nt1 t2 --> t1 t"),
        ("stlc-bool", "preservation", "--- ST_Collapse\n\\x:T. x --> true"),
        ("stlc-bool", "preservation", "G |- t1 : Bool -> Bool -> Bool    G |- t2 : Bool\n--- T_Short\nG |- t1 t2 : Bool"),
        ("stlc-bool", "progress", "G |- t1 : Bool    G |- t2 : Bool\n--- T_Both\nG |- t1 t2 : Bool"),
        ("stlc-bool", "preservation", "remove T_App\nG |- t1 : T1 -> T2    G |- t2 : U\n--- T_App\nG |- t1 t2 : T2"),
        ("stlc-bool", "weakening", "--- T_Closed\n|- \\x:Bool. t : Bool"),
        ("stlc-bool", "substitution", "--- T_AnyVar\nG |- x : Bool"),
        ("stlc-bool", "uniqueness", "--- T_AnyVar\nG |- x : Bool"),
        ("stlc-bool", "context-invariance", "remove afi_app2"),
        ("stlc-arith", "progress", "remove ST_If0Nonzero\n[n > 7]\n--- ST_Large\nif0 n then t2 else t3 --> t3"),
        ("stlc-arith", "determinism", "remove ST_If0Nonzero\n--- ST_Any\nif0 n then t2 else t3 --> t3"),
        ("stlc-nat", "safety", "remove T-Var\n--- T-Var\nG |- x : T"),
        ("stlc-nat", "small-to-big", "remove BS-App"),
        ("stlc-nat", "big-step-preservation", "e2 ==> v\n--- BS-Argument\ne1 e2 ==> v"),
        ("system-t", "big-to-small", "remove BS-Succ\ne ==> k\n--- BS-Succ\nsucc e ==> k"),
        ("pcf", "preservation", "remove T-Fix\nG, x:A |- e : B\n--- T-Fix\nG |- fix x:A. e : B"),
        ("rec", "progress", "remove S-Prj2-Rec"),
        ("rec", "preservation", "remove TE-Unfold\nG |- v : mu a. T\n--- TE-Unfold\nG |- unfold v : T[Nat/a]"),
        ("stlc-env", "termination", "remove E-App\nE ; e1 ==> <E1, x, e>    E ; e2 ==> v2    x := v2, E ; e ==> v\n--- E-App\nE ; e1 e2 ==> v"),
    ] {
        assert!(!counterexample(base, changes, lemma).is_empty());
    }
}

#[test]
fn a_statement_may_have_any_shape() {
    for (statement, first) in [
        ("value t and t : T implies T = Bool", "value 0"),
        ("t --> t1 and t1 --> 0 implies false", "pred (pred 0) --> pred 0"),
        ("t : Nat and t != 0 implies exists t1. t = succ t1", "pred 0 : Nat"),
        ("t : Nat implies nvalue t or bvalue t", "pred 0 : Nat"),
        ("t : T and (exists t1. t --> t1) implies T = Nat", "iszero 0 : Bool"),
        ("t : Bool implies t : Bool\nlemma odd: t : Nat implies value t", "pred 0 : Nat"),
    ] {
        let given = counterexample("typed-arith", &format!("lemma odd: {statement}"), "odd");
        assert!(given.join("; ").contains(first), "{given:?}");
    }
}

#[test]
fn finding_none_says_how_far_it_looked() {
    let output = derivant(&["refute", "-c", "stlc-bool", "preservation", "--work", "80000"]);
    output.failed(1).says("constructors in order").says("at random").says("not a proof");
}

#[test]
fn what_the_kernel_cannot_confirm_is_not_called_false() {
    let folder = Scratch::new().with("sub.rules", SUBTYPING);
    let output = folder.run(&["refute", "-c", "sub.rules", "expansion", "--work", "100000"]);
    output.failed(1).says("could neither show nor refute");
    folder.run(&["refute", "-c", "sub.rules", "uniqueness"]).certified().prints("Top");
}

#[test]
fn the_same_seed_gives_the_same_result_on_any_number_of_threads() {
    let table =
        |jobs| derivant(&["refute", "-c", "arith", "--work", "300000", "--seed", "7", "-j", jobs]);
    assert_eq!(table("1").prints("at random").stdout, table("3").stdout);
}

#[test]
fn a_table_with_a_format_is_one_certificate() {
    let output = derivant(&["refute", "-c", "arith", "--work", "20000", "--to", "json"]);
    let certificate = output.says("none found").certified().json();
    assert_eq!(certificate["items"][0]["name"], "determinism");
    assert_eq!(certificate["items"][1]["name"], "expansion");
}

#[test]
fn an_unknown_lemma_is_an_error() {
    derivant(&["refute", "-c", "arith", "weakening"])
        .failed(2)
        .says("error[unknown-lemma]")
        .says("progress");
}
