//! What the partial-credit formula promises, tried on random problems.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::pcf::{Term, steps};
use crate::{answer, certificate, mark_files, node, score};

const PROBLEMS: u64 = 8;

/// With as many points as steps, a score is a count of steps.
fn tree_scores(term: &Term, trees: &[Value]) -> Vec<f64> {
    let points = steps(&term.typing(0)).len();
    let problem = format!("points = {points}\nderive = '|- {} : ?'", term.text());
    let files: Vec<String> = trees.iter().cloned().map(answer).collect();
    mark_files("pcf", &problem, &files).iter().map(|report| score(&report.0)).collect()
}

fn trace_scores(model: &[String], traces: &[Vec<String>]) -> Vec<f64> {
    let problem = format!("points = {}\nevaluate = '{}'", model.len() - 1, model[0]);
    let file = |trace| certificate(&[json!({"name": "q1", "trace": trace})]);
    let files: Vec<String> = traces.iter().map(file).collect();
    mark_files("pcf", &problem, &files).iter().map(|report| score(&report.0)).collect()
}

fn changed(tree: &Value, place: &str, change: impl FnOnce(&mut Value)) -> Value {
    let mut tree = tree.clone();
    change(tree.pointer_mut(place).unwrap());
    tree
}

fn conclusion(step: &Value) -> String {
    step["conclusion"].as_str().unwrap().into()
}

fn make_hole(step: &mut Value) {
    *step = node("?", &conclusion(step), &[]);
}

fn miswrite_type(step: &mut Value) {
    step["conclusion"] = (conclusion(step) + " -> Nat").into();
}

fn misname(step: &mut Value) {
    step["rule"] = "T-Fix".into();
}

fn long_trace(rng: &mut Rng) -> Vec<String> {
    let mut traces = std::iter::repeat_with(|| Term::random(rng, 14, 0).trace());
    traces.find(|trace| (6..30).contains(&trace.len())).unwrap()
}

#[test]
fn one_slip_in_a_tree_costs_one_step_and_a_hole_costs_what_it_hides() {
    for seed in 0..PROBLEMS {
        let term = Term::random(&mut Rng::with_seed(seed), 10, 0);
        let model = term.typing(0);
        let all = steps(&model).len();
        let mut cases = vec![(model.clone(), all)];
        for place in steps(&model) {
            let hidden = steps(model.pointer(&place).unwrap()).len();
            cases.push((changed(&model, &place, misname), all - 1));
            cases.push((changed(&model, &place, miswrite_type), all - 1));
            cases.push((changed(&model, &place, make_hole), all - hidden));
        }
        let trees: Vec<Value> = cases.iter().map(|(tree, _)| tree.clone()).collect();
        for ((tree, expected), score) in cases.iter().zip(tree_scores(&term, &trees)) {
            assert_eq!(score, *expected as f64, "seed {seed}: {tree:#}");
        }
    }
}

/// Adds steps that do nothing for the problem.
fn pad(rng: &mut Rng, step: &mut Value) {
    let looping = node("T-Fix", "|- fix y:Nat. y : Nat", &[node("T-Var", "y:Nat |- y : Nat", &[])]);
    let kind = rng.u8(..4);
    if kind == 0 {
        let rule = ["T-Succ", "?", step["rule"].as_str().unwrap()][rng.usize(..3)].to_owned();
        *step = node(&rule, &conclusion(step), std::slice::from_ref(step));
        return;
    }
    let restated = node("?", &conclusion(step), &[]);
    let premises = step["premises"].as_array_mut().unwrap();
    let extra = match kind {
        1 if !premises.is_empty() => premises[rng.usize(..premises.len())].clone(),
        2 => restated,
        _ => looping,
    };
    for _ in 0..rng.usize(1..4) {
        premises.insert(rng.usize(..=premises.len()), extra.clone());
    }
}

#[test]
fn padding_and_repetition_never_raise_the_score_of_a_tree() {
    for seed in 0..PROBLEMS {
        let mut rng = Rng::with_seed(seed);
        let term = Term::random(&mut rng, 10, 0);
        let mut trees = Vec::new();
        for _ in 0..25 {
            let mut tree = term.typing(0);
            for _ in 0..rng.usize(1..4) {
                let spoil = [make_hole, miswrite_type, misname][rng.usize(..3)];
                tree = changed(&tree, &rng.choice(steps(&tree)).unwrap(), spoil);
            }
            trees.push(tree.clone());
            for _ in 0..rng.usize(1..4) {
                let place = rng.choice(steps(&tree)).unwrap();
                tree = changed(&tree, &place, |step| pad(&mut rng, step));
            }
            trees.push(tree);
        }
        for (scores, trees) in tree_scores(&term, &trees).chunks(2).zip(trees.chunks(2)) {
            assert!(scores[1] <= scores[0], "{scores:?}\n{:#}\n{:#}", trees[0], trees[1]);
        }
    }
}

#[test]
fn a_trace_earns_the_steps_that_it_takes() {
    for seed in 0..PROBLEMS {
        let model = long_trace(&mut Rng::with_seed(seed));
        let all = model.len() - 1;
        let mut cases: Vec<_> = (0..=all).map(|done| (model[..=done].to_vec(), done)).collect();
        cases.push((vec![model[0].clone(), model[all].clone()], 0));
        for position in 1..all {
            let mut skipping = model.clone();
            skipping.remove(position);
            cases.push((skipping, all - 2));
        }
        let traces: Vec<_> = cases.iter().map(|(trace, _)| trace.clone()).collect();
        for ((trace, expected), score) in cases.iter().zip(trace_scores(&model, &traces)) {
            assert_eq!(score, *expected as f64, "seed {seed}: {trace:#?}");
        }
    }
}

#[test]
fn repetition_and_detours_never_raise_the_score_of_a_trace() {
    for seed in 0..PROBLEMS {
        let mut rng = Rng::with_seed(seed);
        let model = long_trace(&mut rng);
        let elsewhere = ["fix y:Nat. y"; 40].map(String::from);
        let mut traces = Vec::new();
        for _ in 0..20 {
            let plain = model[..rng.usize(1..model.len())].to_vec();
            let mut padded = plain.clone();
            for _ in 0..rng.usize(1..4) {
                let start = rng.usize(..plain.len());
                let extra = match rng.u8(..3) {
                    0 => elsewhere[..rng.usize(1..40)].to_vec(),
                    1 => plain[start..].iter().map(|term| format!("s({term})")).collect(),
                    _ => plain[start..].to_vec(),
                };
                let at = if rng.bool() { padded.len() } else { rng.usize(1..=padded.len()) };
                padded.splice(at..at, extra);
            }
            traces.extend([plain, padded]);
        }
        for (scores, traces) in trace_scores(&model, &traces).chunks(2).zip(traces.chunks(2)) {
            assert!(scores[1] <= scores[0], "{scores:?}\n{:#?}\n{:#?}", traces[0], traces[1]);
        }
    }
}
