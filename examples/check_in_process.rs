//! A tool that checks its own work: a toy evaluator for `stlc-int` sums, whose every run is
//! certified by Derivant. It adds in 8 bits, and the checker finds the step where that shows.
//!
//!     cargo run --example check_in_process

use derivant::{Checker, Verdict};
use serde_json::json;

/// The terms through which `a + b + c + ...` passes, from the left.
fn evaluate(mut numbers: Vec<u8>) -> Vec<String> {
    let show = |numbers: &[u8]| numbers.iter().map(u8::to_string).collect::<Vec<_>>().join(" + ");
    let mut trace = vec![show(&numbers)];
    while let [a, b, ..] = numbers[..] {
        numbers.splice(..2, [a.wrapping_add(b)]);
        trace.push(show(&numbers));
    }
    trace
}

fn main() {
    let certificate = json!({"version": 1, "calculus": "stlc-int", "items": [
        {"name": "small", "trace": evaluate(vec![1, 2, 3]), "ends": "value"},
        {"name": "large", "trace": evaluate(vec![100, 100, 100, 1]), "ends": "value"},
    ]});
    let report = Checker::new().check_text("sums.json", &certificate.to_string());

    for item in &report.items {
        println!("{}: {}", item.name, item.verdict.as_str());
        for error in &item.errors {
            println!("  term {:?}: {}", error.path, error.message);
        }
    }
    let verdicts: Vec<Verdict> = report.items.iter().map(|item| item.verdict).collect();
    assert_eq!(verdicts, [Verdict::Valid, Verdict::Invalid]);
}

#[test]
fn the_overflow_is_found() {
    main();
}
