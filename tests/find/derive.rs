//! `derive` fills each `?`, or says why it cannot.

use crate::common::{Output, Scratch, derivant};
use crate::{SUBTYPING, variant};

fn derive(calculus: &str, judgment: &str) -> Output {
    derivant(&["derive", "--calculus", calculus, judgment, "--search-steps", "20000"])
}

#[test]
fn unknown_parts_are_filled() {
    for (calculus, judgment, found) in [
        ("pcf", r"|- \x:Nat. s(x) : ?", r"|- \x:Nat. s(x) : Nat -> Nat"),
        ("pcf", r"|- \f:?. f z : ?", r"|- \f:Nat -> Nat. f z : (Nat -> Nat) -> Nat"),
        ("pcf", "|- ? : Nat -> Nat", r"|- \x:Nat. x : Nat -> Nat"),
        ("pcf", r"G |- \a:?. \b:A. b : ?", r"G |- \a:Nat. \b:A. b : Nat -> A -> A"),
        ("stlc-nat", r"|- \x. x : ?", r"|- \x. x : Nat -> Nat"),
        ("stlc-nat", r"(\x. x) ((\x. x) 1) ~>^? 1", "~>^2 1"),
        ("stlc-nat", r"(\x. \y. x) 1 2 ==> ?", "==> 1"),
        ("stlc-bool", "? |- f x : Bool", "f:Bool -> Bool, x:Bool |- f x : Bool"),
        ("stlc-int", "? + 2 |-> 7", "5 + 2 |-> 7"),
        ("stlc-bool", r"? free in \x:Bool. x y", r"y free in \x:Bool. x y"),
        ("stlc-bool", r"(\x:Bool. \y:Bool. x) (\z:Bool. y) --> ?", r"\y':Bool. \z:Bool. y"),
        ("typed-arith", "pred (succ 0) -->* 0", "ST_PredSucc"),
        ("rec", "|- fold (inj2 (fold (inj1 0))) : mu a. Nat + a", "|- 0 : Nat"),
        ("rec", r"|- \x. let f = unfold x in f x : ?", "(mu a. a -> Void) -> Void"),
        ("stlc-env", r"[] |- \f -> f 1 + 2 :: ?", ":: (Int -> Int) -> Int"),
    ] {
        derive(calculus, judgment).certified().prints(found);
    }
}

#[test]
fn opened_names_keep_their_spellings_and_capture_nothing() {
    derive("stlc-nat", r"|- \keep. \one. \two. keep : ?")
        .certified()
        .prints(r"keep:Nat |- \one. \two. keep")
        .prints("keep:Nat, one:Nat, two:Nat |- keep : Nat");
    derive("pcf", r"x:Nat |- \x:Nat -> Nat. x z : ?")
        .certified()
        .prints("x:Nat, x':Nat -> Nat |- x' z");
    derive("examples/calculi/system-f.rules", r"x:a |- /\a. x : ?")
        .certified()
        .prints(": forall a'. a ");
}

#[test]
fn there_is_none_comes_with_the_deepest_goal() {
    for (calculus, judgment, goal, why) in [
        ("typed-arith", "succ (if 0 then 0 else 0) : ?", "`0 : Bool`", "T_Zero gives `0 : Nat`"),
        ("typed-arith", "succ true --> ?", "`true --> ?t1`", "no rule concludes it"),
        ("pcf", r"|- \x:Nat. y : ?", "`x:Nat |- y : ?A1`", "needs `y` to be in the context"),
        ("stlc-nat", r"|- \self. self self : ?", "|- self : ?T1`", "gives `self` `?T1 -> ?T2`"),
        ("stlc-bool", "? |- x x : ?", "|- x : ?T", "T_Var would need"),
        ("stlc-int", "1 + 1 |-> 3", "`1 + 1 |-> 3`", "D-Add3 needs"),
    ] {
        derive(calculus, judgment).failed(1).says("there is none").says(goal).says(why);
    }
}

#[test]
fn a_diverging_term_ends_at_the_limit() {
    let output = derive("stlc-nat", r"(\x. x x) (\x. x x) ==> ?").failed(1);
    let output = output.says("the search ran out").says("20000 steps").says("come round again");
    assert!(!output.stderr.contains("there is none"));
}

#[test]
fn left_recursive_rules_hide_no_answer_and_end_at_the_limit() {
    let folder = Scratch::new().with("sub.rules", SUBTYPING);
    let derive = |goal| folder.run(&["derive", "-c", "sub.rules", goal, "--search-steps", "20000"]);
    derive(r"|- (\f:Bool -> Top. f true) (\x:Top. (\y:Top. true) (\z:Bool. z)) : Top")
        .certified()
        .prints("S_Arrow");
    derive("Top <: Bool").failed(1).says("the search ran out").says("needs S_Trans");

    let first = variant("arith", "remove T-Z\nt : int\n--- T-Again\nt : int\n\n--- T-Z\nz : int");
    let output = first.run(&["derive", "-c", "variant.rules", "s(z) : ?"]).certified();
    assert!(!output.stdout.contains("T-Again"), "{}", output.stdout);
}

#[test]
fn a_calculus_file_is_found_again_from_anywhere() {
    let folder = variant("typed-arith", "--- T_ZeroBool\n0 : Bool").with("elsewhere/keep", "");
    for (format, file) in
        [("text", "a.drv"), ("json", "a.json"), ("sexp", "a.sexp"), ("bussproofs", "a.tex")]
    {
        let line = format!(
            "$DERIVANT derive -c variant.rules '0 : Bool' --to {format} > elsewhere/{file} \
             && $DERIVANT check elsewhere/{file} && cd / && $DERIVANT check - < $OLDPWD/elsewhere/{file}"
        );
        let output = folder.shell(&line);
        assert_eq!(output.code, 0, "{}{}", output.stdout, output.stderr);
    }
}

#[test]
fn bad_questions_are_errors() {
    derive("pcf", "|- s( : ?").failed(2).says("error[syntax]").says("<argument>:1:7");
    derive("pfc", "|- z : ?").failed(2).says("error[unknown-calculus]");
    derive("stlc-int", "3 = 1 + 2").failed(2).says("error[no-judgment]");
    let large = ["derive", "-c", "arith", "s(s(s(s(z)))) : ?", "--max-file-bytes", "40"];
    derivant(&large).failed(2).says("error[limit]");
}
