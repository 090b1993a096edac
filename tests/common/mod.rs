//! Runs the real binary, and asserts on its JSON report.

// Each test binary uses its own part of this module.
#![allow(dead_code)]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_derivant");

/// A path from the repository's root.
pub fn repository(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command with this standard input. A panic or a signal fails the test.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Output {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().expect("the command starts");
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // The command need not read all of its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(!stderr.contains("panicked"), "{stderr}");
    let code = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
    Output { code, stdout: String::from_utf8(output.stdout).expect("output is UTF-8"), stderr }
}

/// Runs `derivant` in the repository's root.
pub fn derivant(arguments: &[&str]) -> Output {
    derivant_with_input(arguments, "")
}

pub fn derivant_with_input(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    run(Command::new(BINARY).args(arguments).current_dir(repository("")), input)
}

/// Checks a text as the file of this name.
pub fn check(name: &str, text: impl AsRef<[u8]>) -> Report {
    Scratch::new().with(name, text).check(&[name])
}

/// Checks a text as the file of this name, with `--calculus`.
pub fn check_in(calculus: &str, name: &str, text: impl AsRef<[u8]>) -> Report {
    Scratch::new().with(name, text).check(&[name, "--calculus", calculus])
}

/// Checks a file or folder of the repository.
pub fn check_path(relative: &str) -> Report {
    derivant(&["check", relative, "--format", "json"]).report()
}

/// A folder that lasts as long as the test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Scratch {
        self.write(name, content);
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `derivant` in this folder.
    pub fn run(&self, arguments: &[&str]) -> Output {
        run(Command::new(BINARY).args(arguments).current_dir(self.0.path()), "")
    }

    /// Runs a line of `sh` in this folder, in which `$DERIVANT` is the binary.
    pub fn shell(&self, line: &str) -> Output {
        let mut shell = Command::new("sh");
        run(shell.args(["-c", line]).env("DERIVANT", BINARY).current_dir(self.0.path()), "")
    }

    pub fn check(&self, arguments: &[&str]) -> Report {
        self.run(&[&["check", "--format", "json"], arguments].concat()).report()
    }
}

impl Output {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }

    /// The output as the report of `check`, which must agree with the exit code.
    #[track_caller]
    pub fn report(&self) -> Report {
        let report = Report(self.json());
        let code = match report.verdict() {
            "valid" => 0,
            "error" => 2,
            _ => 1,
        };
        assert_eq!(self.code, code, "the exit code of {:#}", report.0);
        report
    }
}

/// The JSON report of a run, or its part for a file or an item.
#[derive(Clone)]
pub struct Report(pub Value);

impl Report {
    pub fn verdict(&self) -> &str {
        self.0["verdict"].as_str().expect("a report has a verdict")
    }

    pub fn name(&self) -> &str {
        self.0["name"].as_str().expect("an item has a name")
    }

    fn list(&self, key: &str) -> impl Iterator<Item = Value> {
        self.0[key].as_array().into_iter().flatten().cloned()
    }

    pub fn files(&self) -> Vec<Report> {
        self.list("files").map(Report).collect()
    }

    /// The items of all files.
    pub fn items(&self) -> Vec<Report> {
        self.list("items").map(Report).chain(self.files().iter().flat_map(Report::items)).collect()
    }

    #[track_caller]
    pub fn item(&self, name: &str) -> Report {
        let item = self.items().into_iter().find(|item| item.name() == name);
        item.unwrap_or_else(|| panic!("no item {name} in {:#}", self.0))
    }

    /// The errors at this level and all those below it.
    pub fn errors(&self) -> Vec<Problem> {
        let below = self.list("files").chain(self.list("items"));
        self.list("errors").map(Problem).chain(below.flat_map(|p| Report(p).errors())).collect()
    }

    #[track_caller]
    pub fn is(&self, verdict: &str) -> &Report {
        assert_eq!(self.verdict(), verdict, "{:#}", self.0);
        self
    }

    /// The one error, which must have this code.
    #[track_caller]
    pub fn only_error(&self, code: &str) -> Problem {
        let mut errors = self.errors();
        assert!(errors.len() == 1 && errors[0].code() == code, "not one {code}: {:#}", self.0);
        errors.remove(0)
    }
}

/// One error of a report. The assertions chain: `.path(&[0]).at(3, 5).says("T-App")`.
#[derive(Clone)]
pub struct Problem(pub Value);

impl Problem {
    pub fn code(&self) -> &str {
        self.0["code"].as_str().expect("an error has a code")
    }

    #[track_caller]
    pub fn path(&self, path: &[usize]) -> &Problem {
        assert_eq!(self.0["path"], serde_json::json!(path), "{:#}", self.0);
        self
    }

    #[track_caller]
    pub fn line(&self, line: usize) -> &Problem {
        assert_eq!(self.0["line"], line, "{:#}", self.0);
        self
    }

    #[track_caller]
    pub fn at(&self, line: usize, column: usize) -> &Problem {
        assert_eq!(self.0["column"], column, "{:#}", self.0);
        self.line(line)
    }

    /// The message, the label or a note holds these words.
    #[track_caller]
    pub fn says(&self, words: &str) -> &Problem {
        let notes = self.0["notes"].as_array().into_iter().flatten();
        let mut texts = [&self.0["message"], &self.0["label"]].into_iter().chain(notes);
        let found = texts.any(|text| text.as_str().is_some_and(|text| text.contains(words)));
        assert!(found, "no {words:?} in {:#}", self.0);
        self
    }
}
