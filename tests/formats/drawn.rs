//! Trees drawn with bars.

use crate::common::check_in;
use crate::{reads_as, refused};

const PAIR: &str =
    r#"(derivation 1 (T-App "G |- f x : B" (T-Var "G |- f : A -> B") (T-Arg "G |- x : A")))"#;

#[test]
fn bars_and_labels_are_drawn_in_any_usual_way() {
    for drawing in [
        "
T-Var ───────────────    T-Arg ──────────
      G |- f : A -> B          G |- x : A
T-App ━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━
           G  |-  f x  :  B",
        "
---(T-Var)        ___[T-Arg]
G |- f : A -> B   G |- x : A
=== by T-App
G |- f x : B",
        "
     ------------ T-Var ------------ T-Arg
G |- f : A -> B       G |- x : A
          ------------ T-App
                        G |- f x : B",
        "
G |- f : A -> B  (T-Var)    G |- x : A by T-Arg
———————————————————————————————————————— T-App
G |- f x
  : B",
        "
--------------- T-Var
G |- f : A -> B          ---------- T-Arg
                         G |- x : A
----------------------------------- T-App
G |- f x : B",
        "
T-App
G |- f : A -> B by T-Var
G |- x : A by T-Arg
---------------
G |- f x : B",
        "------ T-Var\t------ T-Arg\nG |- f : A -> B\tG |- x : A\n-------------------- T-App\n\tG |- f x : B",
        "----- T-Var       ----- T-Arg\n\nG |- f : A -> B   G |- x : A\n\n--------------------- T-App\n\nG |- f x : B",
    ] {
        reads_as(drawing, PAIR);
    }
}

#[test]
fn columns_are_those_that_an_editor_shows() {
    let wide = "--------------------- A  --- B\n変数変数変数変数 : T     b:T\n--------------------- C  --- D\nc:T                      d:T";
    let forms = |name| {
        format!(r#"(derivation 1 (C "c:T" (A "{name} : T"))) (derivation 2 (D "d:T" (B "b:T")))"#)
    };
    reads_as(wide, &forms("変数変数変数変数"));
    let accents = "e\u{301}".repeat(16);
    reads_as(&wide.replace("変数変数変数変数", &accents), &forms(&accents));
}

#[test]
fn names_dots_and_side_conditions_stand_in_a_drawing() {
    reads_as(
        "
               D1
    ⋮          ⋮
G |- a : A   G |- b : B    D2    ...    x:A in G
------------------------------------------------ T-X (y ∈ G)
    G |- a b : C        where G = x:A",
        r#"(derivation 1 (define G "x:A")
           (T-X "G |- a b : C" (_ "G |- a : A" ...) (_ "G |- b : B" (use D1)) (use D2) ... "x:A in G" "y ∈ G"))"#,
    );
    reads_as(
        "     ----- A\n     a : T\nD1 = ----- B\n     b : T\n\n----- ?\nc : T",
        r#"(derivation D1 (B "b : T" (A "a : T"))) (derivation D1-2 (? "c : T"))"#,
    );
}

#[test]
fn a_wrong_step_is_shown_where_it_is_drawn() {
    let drawing = "
-------------- T-True   --------------- T-True   -------------- T-True
|- true : Bool          |- false : Bool          |- true : Bool
--------------------------------------------------------------- T-If
           |- if true then false else true : Bool";
    check_in("stlc-bool", "a.drv", drawing).is("invalid").only_error("wrong-rule").path(&[1]);
}

#[test]
fn a_drawing_with_two_readings_is_not_guessed() {
    for (drawing, line, column, words) in [
        (
            "      a : Aaaaaaaaa\n--------- X    --------- Y\nb : B          c : C",
            1,
            7,
            "either of two bars",
        ),
        ("derivation d\na : A\n\n----- B\nb : B", 4, 1, "blank line"),
        ("----- A ----- B\naaaa : A bbbb : B", 2, 1, "under two bars"),
        ("----- A -----\nb : B   c : C", 1, 7, "as near"),
        ("------------------- A\n|- a : A   |- b : B", 1, 1, "two judgments"),
        (
            "--- A    --- B\na : A    b : B\n--- C\ncc : C\n---------------- D\nd : D",
            2,
            10,
            "either of two bars",
        ),
        ("a : A                                   b : B\n----- C\nc : C", 1, 41, "over no bar"),
        ("\t\ta : A\n------------- X ------ Y\nb : B           c : C", 1, 3, "tab"),
    ] {
        refused("a.drv", drawing, "ambiguous").at(line, column).says(words);
    }
}

#[test]
fn a_drawing_with_a_part_missing_is_refused() {
    refused("a.drv", "a : A\n----- X", "malformed").at(2, 1).says("no conclusion");
    refused("a.drv", "----- X\na : A\nso it holds", "malformed").at(3, 1).says("blank line");
}
