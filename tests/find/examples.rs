//! The exercises have the answers that are given with them, and the exporting tool is checked.

use crate::common::{Report, Scratch, check_path, derivant, repository};
use crate::refute::false_lemmas;

#[test]
fn each_variation_has_a_checked_answer_for_every_lemma_that_it_breaks() {
    let mut exercises = 0;
    for entry in repository("examples/variations").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "rules") {
            let answer = check_path(path.with_extension("drv").to_str().unwrap());
            let answered = answer.is("valid").items();
            let table = derivant(&["refute", "-c", path.to_str().unwrap(), "--work", "200000"]);
            let mut broken = false_lemmas(&table);
            // The three that every exercise asks about.
            broken.retain(|lemma| ["determinism", "progress", "preservation"].contains(lemma));
            assert_eq!(broken, answered.iter().map(Report::name).collect::<Vec<_>>(), "{path:?}");
            exercises += 1;
        }
    }
    assert_eq!(exercises, 6);
}

/// Runs the exporter, after an edit, on its programs, and checks what it writes.
fn exported(edit: impl FnOnce(String) -> String) -> Report {
    let read = |name| std::fs::read_to_string(repository("examples/exporter").join(name)).unwrap();
    let folder =
        Scratch::new().with("stlc.py", edit(read("stlc.py"))).with("in", read("programs.txt"));
    let output = folder.shell("python3 stlc.py < in | $DERIVANT check - --format json");
    assert_eq!(output.stderr, "", "this test needs python3, version 3.10 or later");
    output.report()
}

#[test]
fn the_exporter_writes_valid_certificates() {
    assert_eq!(exported(|source| source).is("valid").items().len(), 6);
}

#[test]
fn a_capture_bug_in_the_exporter_is_caught_at_its_step() {
    let report = exported(|source| {
        assert!(source.contains("if name in free(value):"));
        source.replace("if name in free(value):", "if False:")
    });
    report.item("line4-type").is("valid");
    report.item("line4-run").is("invalid");
    report.only_error("capture").path(&[1]).line(3).says("`y`");
}
