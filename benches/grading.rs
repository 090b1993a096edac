//! Grades a generated class of 1,000 submissions of ten problems each, and prints the time and the
//! peak memory of the whole process. Run it with `cargo bench --bench grading`.

#[path = "../tests/grade/pcf.rs"]
mod pcf;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;
use pcf::Term;
use serde_json::{Value, json};
use wait4::Wait4;

const STUDENTS: usize = 1_000;
const RUNS: usize = 5;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    generate(folder.path());
    for (what, options) in [("gradebook", &[][..]), ("with pages", &["--feedback", "pages"])] {
        let mut runs: Vec<_> = (0..RUNS).map(|_| grade(folder.path(), options)).collect();
        runs.sort();
        let seconds = runs[RUNS / 2].0.as_secs_f64();
        let peak = runs.iter().map(|run| run.1).max().unwrap() / 1_000_000;
        println!("{what}: {seconds:.2} s (median of {RUNS}), peak memory {peak} MB");
    }
}

/// Six typing trees of about 20 steps and four traces of at least 6. A third of the answers have
/// a mistake.
fn generate(folder: &Path) {
    let mut rng = Rng::with_seed(1);
    let mut assignment = String::from("calculus = 'pcf'\n");
    let mut models = Vec::new();
    for number in 1..=10 {
        let mut terms = std::iter::repeat_with(|| Term::random(&mut rng, 16, 0));
        let term = terms.find(|term| term.trace().len() > 6).unwrap();
        let name = format!("q{number}");
        assignment += &format!("[[problem]]\nname = '{name}'\npoints = 10\n");
        if number <= 6 {
            assignment += &format!("derive = '|- {} : ?'\n", term.text());
            models.push(json!({"name": name, "derivation": term.typing(0)}));
        } else {
            assignment += &format!("evaluate = '{}'\n", term.text());
            models.push(json!({"name": name, "trace": term.trace()}));
        }
    }
    fs::write(folder.join("hw.toml"), assignment).unwrap();
    fs::create_dir(folder.join("class")).unwrap();
    let mut bytes = 0;
    for student in 0..STUDENTS {
        let mut items = models.clone();
        for item in &mut items {
            if rng.u8(..3) == 0 {
                spoil(&mut rng, item);
            }
        }
        let text = json!({"version": 1, "calculus": "pcf", "items": items}).to_string();
        bytes += text.len();
        fs::write(folder.join(format!("class/s{student:04}.json")), text).unwrap();
    }
    println!("{STUDENTS} submissions of ten problems, {} MB", bytes / 1_000_000);
}

fn spoil(rng: &mut Rng, item: &mut Value) {
    if let Some(terms) = item.get_mut("trace").and_then(Value::as_array_mut) {
        let position = rng.usize(1..terms.len());
        match rng.bool() {
            true => _ = terms.remove(position),
            false => {
                terms[position] = terms[position].as_str().unwrap().replacen('z', "s(z)", 1).into()
            }
        }
        return;
    }
    let place = rng.choice(pcf::steps(&item["derivation"])).unwrap();
    let step = item["derivation"].pointer_mut(&place).unwrap();
    match rng.u8(..3) {
        0 => step["rule"] = "T-Fix".into(),
        1 => step["conclusion"] = format!("{} -> Nat", step["conclusion"].as_str().unwrap()).into(),
        _ => *step = json!({"rule": "?", "conclusion": step["conclusion"]}),
    }
}

/// The time of one run, and its peak memory in bytes.
fn grade(folder: &Path, options: &[&str]) -> (Duration, u64) {
    let start = Instant::now();
    let child = Command::new(env!("CARGO_BIN_EXE_derivant"))
        .args(["grade", "hw.toml", "class", "--format", "json", "--output", "grades.json"])
        .args(options)
        .current_dir(folder)
        .stdin(Stdio::null())
        .spawn()
        .unwrap();
    let usage = child.wait4().unwrap();
    let time = start.elapsed();
    assert!(usage.status.success());
    let book: Value =
        serde_json::from_slice(&fs::read(folder.join("grades.json")).unwrap()).unwrap();
    assert_eq!(book["submissions"].as_array().unwrap().len(), STUDENTS);
    for problem in book["summary"].as_array().unwrap() {
        assert!((STUDENTS / 2..STUDENTS).contains(&(problem["valid"].as_u64().unwrap() as usize)));
    }
    (time, usage.rusage.maxrss)
}
