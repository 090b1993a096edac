//! `eval` runs a term to its end, and says which end that was.

use serde_json::{Value, json};

use crate::common::{Output, derivant};
use crate::variant;

fn eval(calculus: &str, term: &str, more: &[&str]) -> Output {
    derivant(&[&["eval", "--calculus", calculus, term, "--to", "json"], more].concat())
}

fn length(item: &Value) -> usize {
    item["trace"].as_array().unwrap().len()
}

#[test]
fn a_trace_names_the_rule_of_each_redex_and_ends_at_a_value() {
    let item = eval("typed-arith", "succ (if iszero 0 then 0 else succ 0)", &[]).item();
    let second = json!({"term": "succ (if true then 0 else succ 0)", "rule": "ST_IszeroZero"});
    assert_eq!(item["trace"][1], second);
    assert_eq!(item["trace"][2], json!({"term": "succ 0", "rule": "ST_IfTrue"}));
    assert_eq!((length(&item), &item["ends"]), (3, &json!("value")));
    assert_eq!(length(&eval("typed-arith", "0", &[]).item()), 1);
}

#[test]
fn a_stuck_term_is_said_to_be_so() {
    let item = eval("stlc-nat", r"(\f. \y. f y) (\x. y) 1", &[]).says("stuck after 3 steps").item();
    assert_eq!(item["trace"][1]["term"], r"(\y'. (\x. y) y') 1");
    assert_eq!(item["ends"], "stuck");
}

#[test]
fn a_term_that_comes_round_again_ends_the_trace() {
    let output = eval("rec", r"let y = ret 0 in (rec f. \x. f x) y", &[]);
    let item = output.says("come round again").says("rounds of 2 steps").item();
    assert_eq!((length(&item), &item["ends"]), (4, &Value::Null));
}

#[test]
fn a_diverging_term_ends_at_the_step_limit() {
    let item = eval("pcf", "fix x:Nat. s(x)", &["--steps", "7"]).says("limit of 7 steps").item();
    assert_eq!((length(&item), &item["ends"]), (8, &Value::Null));
    assert_eq!(eval("arith", "iszero(z)", &["--steps", "1"]).item()["ends"], "value");
}

#[test]
fn a_growing_term_ends_at_the_limit_on_size() {
    let doubling = r"(fix f:Nat -> Nat. \x:Nat. f (x x)) z";
    let item = eval("pcf", doubling, &["--max-file-bytes", "20000"]).says("limit on size").item();
    assert!(length(&item) < 40);
}

#[test]
fn a_long_trace_outlives_its_store() {
    let counting = r"(rec loop. \n. let m = succ n in loop m) 0";
    let item = eval("rec", counting, &["--steps", "12000"]).says("limit of 12000").item();
    assert_eq!(item["trace"][12_000]["term"], counting.replace(" 0", " 3000"));
}

#[test]
fn a_value_that_steps_is_taken_further() {
    let term = r"\x:Bool. if true then x else false";
    let item = eval("examples/variations/under-lambda.rules", term, &[]).item();
    assert_eq!(item["trace"][1]["term"], r"\x:Bool. x");
}

#[test]
fn big_steps_give_a_derivation_with_or_without_an_environment() {
    let root = |term| eval("stlc-env", term, &[]).item()["derivation"]["conclusion"].clone();
    assert_eq!(root(r"(\x -> x + 1) 2"), r"[] ; (\x -> x + 1) 2 ==> 3");
    assert!(root(r"y := 5 ; (\x -> x + y) 2").as_str().unwrap().ends_with("==> 7"));
    eval("stlc-env", "1 + y", &[]).failed(1).says("there is none: `[] ; 1 + y ==> ?`");
    eval("stlc-env", r"(\x -> x x) (\x -> x x)", &["--search-steps", "5000"])
        .failed(1)
        .says("the search ran out");
    eval("stlc-env", "y := 5 ; (y +) 2", &[]).failed(2).says("<argument>:1:14");
}

#[test]
fn a_left_recursive_step_rule_ends_at_the_limit() {
    let folder = variant("arith", "t |-> t1    t1 |-> t2\n--- D-Twice\nt |-> t2");
    let arguments = ["eval", "-c", "variant.rules", "s(iszero(true))", "--search-steps", "5000"];
    folder.run(&arguments).certified().says("the search ran out");
}
