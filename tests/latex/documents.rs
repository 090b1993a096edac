//! Whole documents in different styles.

use crate::common::{Scratch, check_path, repository, run};

const DOCUMENTS: [(&str, usize); 5] = [
    ("pcf-bussproofs.tex", 3),
    ("closures-proof.tex", 1),
    ("rec-mathpartir.tex", 3),
    ("nat-ebproof.tex", 3),
    ("arith-notes.md", 3),
];

fn source(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/latex/documents/{name}"))).unwrap()
}

/// Compiles a document, and returns its log.
#[track_caller]
pub fn compile(latex: &str) -> String {
    let scratch = Scratch::new().with("out.tex", latex);
    assert_eq!(scratch.shell("command -v pdflatex").code, 0, "this test needs pdflatex");
    let mut pdflatex = std::process::Command::new("pdflatex");
    pdflatex.args(["-halt-on-error", "-no-shell-escape", "out.tex"]).current_dir(scratch.path(""));
    let output = run(&mut pdflatex, "");
    assert_eq!(output.code, 0, "{}", output.stdout);
    output.stdout
}

#[test]
fn all_their_trees_are_found_and_valid() {
    for (name, items) in DOCUMENTS {
        let report = check_path(&format!("tests/latex/documents/{name}"));
        assert_eq!(report.is("valid").items().len(), items, "{name}");
    }
}

#[test]
fn they_are_real_latex() {
    for (name, _) in DOCUMENTS.into_iter().filter(|(name, _)| name.ends_with(".tex")) {
        compile(&source(name));
    }
}

/// The helpers fail a test on a panic, and check that the exit code agrees with the report.
#[test]
fn damaged_copies_get_a_verdict() {
    let (mut random, scratch, mut files) =
        (fastrand::Rng::with_seed(6), Scratch::new(), Vec::new());
    let splinters = [
        "{", "}", "$", "\\", "[", "]", "^", "_", "&", "#", "%", "\\\\", "\\over ", "\\quad ", "(",
        "é", "\n\n", "=",
    ];
    for (name, _) in DOCUMENTS {
        for copy in 0..60 {
            let mut text = source(name);
            for _ in 0..random.usize(1..6) {
                let start = text.floor_char_boundary(random.usize(..text.len()));
                let end = text.floor_char_boundary(start + random.usize(..12));
                text.replace_range(start..end, splinters[random.usize(..splinters.len())]);
            }
            files.push(format!("{copy}-{name}"));
            scratch.write(&files[files.len() - 1], text);
        }
    }
    let report = scratch.check(&files.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(report.files().len(), files.len());
    assert!(report.errors().iter().all(|error| error.0["message"].as_str().unwrap().len() < 1_000));
}
