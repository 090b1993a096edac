//! The search behind every command keeps up with deep terms and long computations.

use crate::common::derivant;
use crate::variant;

const ML: &str = "examples/calculi/mini-ml.rules";

#[test]
fn a_step_is_found_ten_thousand_deep() {
    let deep = |inner: &str| format!("{}{inner}{}", "s(".repeat(10_000), ")".repeat(10_000));
    derivant(&["eval", "-c", "arith", &deep("iszero(z)")]).certified().prints("ends value");
    derivant(&["eval", "-c", "arith", &deep("iszero(true)")]).certified().prints("ends stuck");
    derivant(&["derive", "-c", "arith", &format!("{} : ?", deep("true"))])
        .failed(1)
        .says("there is none")
        .says("`true : int`");
}

#[test]
fn a_derivation_may_be_far_taller_than_its_term() {
    let judgment = r"nrec 300 of {0 => 0; S x => \y. succ y} ==> ?";
    derivant(&["derive", "-c", "system-t", judgment]).certified().prints("==> 300 ");
}

#[test]
fn rules_that_share_a_premise_do_not_double_the_work() {
    let even =
        "let rec even n = if n < 1 then true else if even (n - 1) then false else true in even 41";
    derivant(&["eval", "-c", ML, even, "--search-steps", "100000"])
        .certified()
        .prints("41 ==> false");
}

#[test]
fn negative_numbers_are_terms_and_not_flags() {
    derivant(&["eval", "-c", ML, "-3 * 2"]).certified().prints("==> -6");
}

#[test]
fn an_unknown_context_has_one_value_for_a_key() {
    let rules = "judgment G |- twice\n\n[G(x) = Bool]    [G(x) = T -> U]\n--- Twice\nG |- twice";
    let folder = variant("stlc-bool", rules);
    folder.run(&["derive", "-c", "variant.rules", "? |- twice"]).failed(1).says("there is none");
}
