//! What a derivation may leave out, reorder or cite, and who is blamed when it is wrong.

use crate::common::{check, check_in};
use crate::{items, items_under, tree};

#[test]
fn premises_come_in_any_order_and_paths_count_them_as_written() {
    let root = r#"(T-If "|- if a then true else false : Bool""#.replace("|-", "a:Bool |-");
    let [test, yes, no] = ["a", "true", "false"].map(|t| format!(r#"(_ "a:Bool |- {t} : Bool")"#));
    tree("stlc-bool", &format!("{root} {no} {test} {yes})")).is("valid");
    let mislabelled = yes.replace('_', "T-False");
    let report = tree("stlc-bool", &format!("{root} {no} {test}\n{mislabelled})"));
    report.is("invalid").only_error("wrong-rule").path(&[2]).at(4, 2);
}

#[test]
fn many_premises_do_not_cost_every_order() {
    let premises: String = (0..14).map(|n| format!("t{n} : Nat\n")).collect();
    let slots: Vec<String> = (0..14).map(|n| format!("t{n}")).collect();
    let rules = format!(
        "calculus wide extends typed-arith\n\n{premises}----- Wide\n{} : Nat\n",
        slots.iter().rev().fold("0".to_owned(), |rest, t| format!("if {t} then 0 else {rest}"))
    );
    let term = "if 0 then 0 else ".repeat(14) + "0";
    let item = |last: &str| {
        format!("(derivation d (Wide \"{term} : Nat\" {} {last}))", "(_ \"0 : Nat\")".repeat(13))
    };
    items_under(&rules, &item("(_ \"0 : Nat\")")).is("valid");
    items_under(&rules, &item("(_ \"true : Bool\")")).only_error("premise-mismatch").path(&[]);
}

#[test]
fn each_premise_needs_its_own_tree() {
    let report = tree("stlc-int", r#"(T-Add "|- 1 + 1 : int" (T-N "|- 1 : int"))"#);
    report.only_error("missing-premise").path(&[]).at(3, 9).says("its own tree");
}

#[test]
fn an_optional_premise_is_checked_whether_written_or_not() {
    let step = r#"(ST_PredSucc "pred (succ (succ 0)) --> succ 0""#;
    for premise in
        ["", r#"(nv_succ "nvalue (succ 0)" (nv_zero "nvalue 0"))"#, r#"(_ "nvalue (succ 0)")"#]
    {
        tree("typed-arith", &format!("{step} {premise})")).is("valid");
    }
    tree("typed-arith", &format!(r#"{step} (nv_zero "nvalue 0"))"#))
        .only_error("premise-mismatch")
        .path(&[]);
    let untrue = r#"(ST_PredSucc "pred (succ true) --> true" (_ "nvalue true"))"#;
    tree("typed-arith", untrue).only_error("not-a-value").path(&[0]).at(3, 46);
}

#[test]
fn a_premise_that_is_not_optional_is_never_searched_for() {
    let lazy = r#"(nv_succ "nvalue (succ (succ 0))" (_ "nvalue (succ 0)"))"#;
    tree("typed-arith", lazy).only_error("missing-premise").path(&[0]);
}

#[test]
fn a_side_condition_is_checked_as_written() {
    let var =
        |ty: &str, leaf: &str| tree("pcf", &format!(r#"(T-Var "x:Nat |- x : {ty}" (_ "{leaf}"))"#));
    var("Nat", "x:Nat in {x:Nat}").is("valid");
    var("Nat -> Nat", "x:Nat -> Nat in {x:Nat}").only_error("side-condition").path(&[0]);
    var("Nat", "y:Nat in {y:Nat}").only_error("premise-mismatch").path(&[]);
    let sum = |result: u8, leaf: &str| {
        tree("stlc-int", &format!(r#"(D-Add3 "1 + 2 |-> {result}" (_ "{leaf}"))"#))
    };
    sum(3, "3 = 1 + 2").is("valid");
    sum(3, "1 + 2 = 3").is("valid");
    sum(4, "1 + 2 = 4").only_error("side-condition").path(&[0]);
    for leaf in ["2 != 0", "0 != 2"] {
        tree("stlc-arith", &format!(r#"(ST_If0Nonzero "if0 2 then a else b --> b" (_ "{leaf}"))"#))
            .is("valid");
    }
    let lookup = r#"(E-Var "y := 1, x := 2 ; x ==> 2" (_ "(y := 1, x := 2)(x) = 2"))"#;
    tree("stlc-env", lookup).is("valid");
}

#[test]
fn a_premise_may_rename_its_variable_but_not_onto_a_free_one() {
    let abs = |premise: &str| {
        tree("pcf", &format!(r#"(T-Abs "y:Nat |- \x:Nat. y : Nat -> Nat" (T-Var "{premise}"))"#))
    };
    abs("w:Nat, y:Nat |- y : Nat").is("valid");
    abs("y:Nat, y:Nat |- y : Nat").only_error("capture").path(&[]);
    let hiding =
        r#"(T-Abs "y:Nat, w:Nat |- \x:Nat. y : Nat -> Nat" (T-Var "y:Nat, w:Nat |- y : Nat"))"#;
    tree("pcf", hiding).is("valid");
}

#[test]
fn one_mistake_gives_one_error_and_all_are_reported() {
    let report = tree(
        "typed-arith",
        r#"(T_If "if 0 then succ true else 0 : Nat"
  (T_Zero "0 : Bool")
  (T_Succ "succ true : Nat" (? "true : Nat" (T_False "true : Bool")))
  (T_Zero "0 : : Nat"))"#,
    );
    let errors = report.is("invalid").errors();
    let codes: Vec<_> = errors.iter().map(|error| error.code()).collect();
    assert_eq!(codes, ["conclusion-mismatch", "hole", "wrong-rule", "syntax"]);
    errors[0].path(&[0]).at(4, 16);
    errors[1].path(&[1, 0]).line(5);
    errors[2].path(&[1, 0, 0]).line(5);
    errors[3].path(&[2]).line(6);
}

#[test]
fn a_step_over_a_hole_or_an_unread_premise_is_still_judged() {
    let errors =
        tree("pcf", r#"(T-Succ "|- s(z) : Nat -> Nat" (? "|- z : Nat"))"#).is("invalid").errors();
    assert_eq!([errors[0].code(), errors[1].code()], ["conclusion-mismatch", "hole"]);
    let errors = tree("pcf", r#"(T-Abs "|- s(z) : Nat" (_ "|- z z)"))"#).errors();
    assert_eq!([errors[0].code(), errors[1].code()], ["wrong-rule", "syntax"]);
}

#[test]
fn dots_and_question_marks_are_holes() {
    let elided = r#"(T-Succ "|- s(s(z)) : Nat" (T-Succ "|- ... : Nat"))"#;
    tree("pcf", elided).is("incomplete").only_error("hole").path(&[0]);
    tree("pcf", r#"(? "|- z : ?")"#).is("incomplete").only_error("hole").at(3, 12);
    let omitted =
        "|- if true then true else true : Bool by T-If\n  |- true : Bool by T-True\n  ...\n";
    check_in("stlc-bool", "d.drv", omitted).is("incomplete").only_error("hole").path(&[1]).line(3);
}

#[test]
fn a_leaf_with_no_bar_is_a_hole_unless_it_needs_no_premise() {
    let drawn = |leaf: &str| {
        check_in(
            "pcf",
            "d.drv",
            format!("|- {leaf} : Nat\n---------------- T-Succ\n|- s({leaf}) : Nat\n"),
        )
    };
    drawn("z").is("valid");
    drawn("s(z)").is("incomplete").only_error("hole").path(&[0]).at(1, 1);
}

#[test]
fn use_goes_in_any_order_and_passes_its_verdict_on() {
    let report = items(
        "pcf",
        r#"(derivation two (T-Succ "|- s(s(z)) : Nat" (use one)))
(derivation one (T-Succ "|- s(z) : Nat" (T-Zero "|- z : Nat")))
(derivation open (? "|- z : Nat"))
(derivation on-open (T-Succ "|- s(z) : Nat" (use open)))
(derivation wrong (T-Var "|- z : Nat"))
(derivation on-wrong (use wrong))
(derivation misfit (T-Succ "|- s(z) : Nat" (use two)))
(trace run "z")
(derivation on-trace (use run))
(derivation on-nothing (T-Succ "|- s(s(z)) : Nat" (use onne)))
(derivation hen (T-Succ "|- s(z) : Nat" (use egg)))
(derivation egg (use hen))"#,
    );
    report.item("two").is("valid");
    report.item("on-open").is("incomplete").only_error("failed-use").path(&[0]).line(5);
    report.item("on-wrong").is("invalid").only_error("failed-use").path(&[]).line(7);
    report.item("misfit").only_error("premise-mismatch").path(&[]).line(8);
    report.item("on-trace").is("invalid").only_error("bad-use").line(10);
    report.item("on-nothing").only_error("bad-use").path(&[0]).says("did you mean `one`");
    report.item("hen").is("invalid").only_error("failed-use").path(&[0]);
    report.item("egg").is("invalid").only_error("bad-use").line(13);
}

#[test]
fn a_named_subderivation_may_be_restated() {
    let restating = |term: &str| {
        items(
            "pcf",
            &format!(
                r#"(derivation D₁ (T-Zero "|- z : Nat")) (derivation d (_ "|- {term} : Nat" (use D_1)))"#
            ),
        )
    };
    restating("z").is("valid");
    restating("s(s(z))").only_error("premise-mismatch").path(&[]);
}

#[test]
fn a_definition_acts_as_its_text_unless_a_binder_hides_it() {
    let report = items(
        "pcf",
        r#"(define x "s(z)") (define body "y") (define broken "s(z")
(derivation hidden (T-Abs "|- \x:Nat. x : Nat -> Nat" (T-Var "w:Nat |- w : Nat")))
(derivation captured (T-Abs "|- \y:Nat. body : Nat -> Nat" (T-Var "y:Nat |- y : Nat")))
(derivation plain (T-Succ "|- x : Nat" (T-Zero "|- z : Nat")))
(derivation twice (T-Succ "|- s(broken) : Nat" (? "|- broken : Nat")))"#,
    );
    for name in ["hidden", "captured", "plain"] {
        report.item(name).is("valid");
    }
    report.item("twice").is("invalid").only_error("syntax").line(2).says("broken");
}

#[test]
fn schematic_letters_are_rigid_and_noted() {
    let report = tree("stlc-bool", r#"(T-Var "Γ, x:A |- x : A")"#);
    let notes = &report.is("valid").item("d").0["notes"];
    assert!(
        notes[0].as_str().unwrap().contains("`Γ`")
            && notes[1].as_str().unwrap().contains("any type")
    );
    tree("stlc-bool", r#"(T-Var "Γ, x:A |- x : B")"#).only_error("conclusion-mismatch").at(3, 23);
    tree("stlc-bool", r#"(T-Var "Γ |- x : A")"#).only_error("side-condition").at(3, 14);
    tree("stlc-bool", r#"(T-True "|- true : A")"#).only_error("conclusion-mismatch").path(&[]);
}

#[test]
fn a_constructor_tree_is_checked_and_blamed_in_place() {
    let with = |term: &str| {
        let trace = format!(r#"[["app", ["var", "f"], ["var", "x"]],{}{term}]"#, '\n');
        check_in(
            "pcf",
            "t.json",
            format!(r#"{{"version": 1, "items": [{{"name": "t", "trace": {trace}}}]}}"#),
        )
    };
    with(r#"["var", "x"]"#).only_error("wrong-step").path(&[1]).at(2, 1);
    with(r#"["app", ["vra", "f"], "x"]"#).only_error("syntax").path(&[1]).at(2, 9);
}

#[test]
fn a_premise_means_what_it_says_however_like_its_conclusion_it_looks() {
    let over = |premise: &str| {
        let abs = r#"(T_Abs "|- \x:Bool. x : Bool -> Bool" (T_Var "x:Bool |- x : Bool"))"#;
        let first = abs.replace(r"|- \x:Bool. x :", premise);
        tree(
            "stlc-bool",
            &format!(r#"(T_App "|- (\x:Bool. x) true : Bool" {first} (_ "|- true : Bool"))"#),
        )
    };
    over(r"|- (\x:Bool. x) :").is("valid");
    over(r"|- (\x:Bool. x :").only_error("syntax").path(&[0]);
    over(r"|- |- \x:Bool. x :").only_error("syntax").path(&[0]);
}

#[test]
fn a_verdict_does_not_depend_on_the_neighbours() {
    let wrong = r#"{"name": "w", "derivation": {"rule": "T-Succ", "conclusion": "b:Nat, a:Nat |- s(z) : Nat",
        "premises": [{"conclusion": "|- z : Nat"}]}}"#;
    let before = r#"{"name": "v", "derivation": {"conclusion": "a:Nat, b:Nat ⊢ z : Nat"}},"#;
    let notes = |before: &str| {
        let text =
            format!(r#"{{"version": 1, "calculus": "pcf", "items": [{before}{}{wrong}]}}"#, '\n');
        check("c.json", text).only_error("context-mismatch").0
    };
    assert_eq!(notes(before), notes(""));
}
