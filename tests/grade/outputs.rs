//! The gradebook in each of its formats, and the Gradescope autograder.

use serde_json::{Value, json};

use crate::common::{BINARY, Scratch, derivant, repository};
use crate::{answer, class, right_answer, right_tree};

fn one_slip() -> String {
    let mut tree = right_tree();
    tree["premises"][1]["rule"] = "T-Succ".into();
    answer(tree)
}

fn report(folder: &Scratch, path: &str, format: &str) -> String {
    let output = folder.run(&["grade", "hw.toml", path, "--format", format]);
    assert_eq!((output.code, &*output.stderr), (0, ""));
    output.stdout
}

fn results(folder: &Scratch, path: &str, format: &str) -> Value {
    serde_json::from_str(&report(folder, path, format)).unwrap()
}

#[test]
fn the_table_has_scores_commonest_mistakes_and_flags() {
    let folder =
        class().with("class/s01.json", right_answer()).with("class/s04\x1b[2J.pdf", "%PDF-");
    folder.write("class/s02.json", one_slip());
    folder.write("class/s03.json", one_slip());
    let table = report(&folder, "class", "human");
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split_whitespace().collect()).collect();
    assert_eq!(rows[..3], [["id", "q1", "total"], ["s01", "4", "4"], ["s02", "3", "3"]]);
    assert_eq!(rows[5], ["mean", "2.5", "2.5"]);
    assert!(
        table.contains("q1: 1 of 4 valid; commonest mistakes:\n    2  wrong-rule: "),
        "{table}"
    );
    assert!(table.contains("Flagged:\n  s04") && !table.contains('\x1b'), "{table}");
}

#[test]
fn csv_opens_in_a_spreadsheet_with_no_live_formula() {
    let folder = class();
    for id in ["=1+1", " @SUM(A1)", "a;-2", "b, \"c\"", "Ünï"] {
        folder.write(&format!("class/{id}.json"), one_slip());
    }
    let expected = "\u{feff}id,q1,score,max_score,flags\r\n' @SUM(A1),3,3,4,\r\n'=1+1,3,3,4,\r\n\
                    a;'-2,3,3,4,\r\n\"b, \"\"c\"\"\",3,3,4,\r\nÜnï,3,3,4,\r\n";
    assert_eq!(report(&folder, "class", "csv"), expected);
}

#[test]
fn gradescope_results_are_plain_text() {
    let folder = class().with("submission/hw.json", one_slip()).with("submission/notes.md", "Hi.");
    let results = results(&folder, "submission", "gradescope");
    assert_eq!(results["score"], 3.0);
    assert_eq!([&results["output_format"], &results["test_output_format"]], ["text"; 2]);
    let test = &results["tests"][0];
    assert_eq!(
        json!([test["name"], test["score"], test["max_score"], test["status"]]),
        json!(["q1", 3.0, 4.0, "failed"])
    );
    let output = test["output"].as_str().unwrap();
    assert!(output.contains("3 of 4 steps") && output.contains("hw.json:1:"), "{output}");
}

#[test]
fn prairielearn_charges_no_attempt_for_an_unreadable_file() {
    let folder = class().with("good/hw.json", one_slip()).with("bad/hw.json", "{\"items\"");
    let good = results(&folder, "good", "prairielearn");
    assert_eq!(
        json!([good["gradable"], good["score"], good["tests"][0]["points"]]),
        json!([true, 0.75, 3.0])
    );
    let bad = results(&folder, "bad", "prairielearn");
    assert_eq!(bad["gradable"], false);
    assert!(bad["format_errors"][0].as_str().unwrap().contains("hw.json:1"), "{bad:#}");
}

#[test]
fn grades_do_not_depend_on_the_number_of_threads() {
    let paths = ["examples/assignment/assignment.toml", "examples/assignment/submissions"];
    let with = |jobs| derivant(&["grade", paths[0], paths[1], "--format", "json", "--jobs", jobs]);
    let alone = with("1");
    assert!(alone.json()["submissions"].as_array().unwrap().len() >= 5);
    assert_eq!(alone.stdout, with("7").stdout);
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = class().with("class/s01.json", one_slip()).with("out/grades.json", "old");
    let command = "$DERIVANT grade hw.toml class --format json --output out/grades.json";
    let cut_short = folder.shell(&format!("trap '' XFSZ; ulimit -f 1; {command}"));
    assert!(
        cut_short.code == 2 && cut_short.stderr.contains("cannot write"),
        "{}",
        cut_short.stderr
    );
    assert_eq!(folder.shell("ls -A out; cat out/grades.json").stdout, "grades.json\nold");
    assert_eq!(folder.shell(command).code, 0);
    assert_eq!(folder.read("out/grades.json"), report(&folder, "class", "json"));
}

#[test]
fn a_terminal_shows_progress() {
    let folder = class().with("class/s01.json", right_answer());
    let in_terminal = "TERM=xterm python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])'";
    let output = folder.shell(&format!("{in_terminal} $DERIVANT grade hw.toml class"));
    assert!(
        output.stdout.contains("grading ") && output.stdout.contains("/1"),
        "{}",
        output.stdout
    );
}

#[test]
fn the_autograder_runs_in_gradescopes_layout() {
    let folder = class().with("autograder/submission/hw.json", one_slip());
    folder.write("small-binary", format!("#!/bin/sh\nexec '{BINARY}' \"$@\"\n"));
    let bundle = repository("examples/gradescope/bundle.sh");
    let output = folder.shell(&format!(
        "set -e; DERIVANT=small-binary sh '{}' hw.toml autograder.zip
         export AUTOGRADER=$PWD/autograder
         python3 -m zipfile -e autograder.zip autograder/source
         cd /; sh $AUTOGRADER/source/setup.sh; sh $AUTOGRADER/source/run_autograder",
        bundle.display()
    ));
    assert_eq!(output.code, 0, "{}", output.stderr);
    let results: Value =
        serde_json::from_str(&folder.read("autograder/results/results.json")).unwrap();
    assert_eq!(results["score"], 3.0);

    let mut zip =
        zip::ZipArchive::new(std::fs::File::open(folder.path("autograder.zip")).unwrap()).unwrap();
    assert_eq!(zip.by_name("run_autograder").unwrap().unix_mode().unwrap() & 0o100, 0o100);
}
