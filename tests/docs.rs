//! Runs the examples in the docs. A fenced block marked `file=NAME` is saved under that name. In a
//! `console` block each `$` line is run, and must print the lines below it; `...` stands for any.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{BINARY, Scratch, repository};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "SPEC.md"].map(repository));
    pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")).collect()
}

/// Each fenced block's info string and lines.
fn blocks(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines());
    while let Some(line) = lines.next() {
        let info = line.trim_start_matches('`');
        let fence = &line[..line.len() - info.len()];
        if fence.len() >= 3 {
            blocks.push((info, lines.by_ref().take_while(|line| *line != fence).collect()));
        }
    }
    blocks
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skip| matches(rest, &printed[skip..])),
        ([want, rest @ ..], [got, more @ ..]) => {
            want.trim_end() == got.trim_end() && matches(rest, more)
        }
        _ => expected.is_empty() && printed.is_empty(),
    }
}

/// The commands of a page that print something else, and how many were run.
fn run_page(page: &Path) -> (Vec<String>, usize) {
    let scratch = Scratch::new();
    for entry in walkdir::WalkDir::new(repository("examples")) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            let name = path.strip_prefix(repository("")).unwrap().to_str().unwrap();
            scratch.write(name, fs::read(&path).unwrap());
        }
    }
    let folder = Path::new(BINARY).parent().unwrap().display();
    let (text, mut failures, mut count) = (fs::read_to_string(page).unwrap(), Vec::new(), 0);
    for (info, lines) in blocks(&text) {
        if let Some((_, name)) = info.split_once("file=") {
            scratch.write(name.trim(), lines.join("\n") + "\n");
        }
        for session in
            lines.chunk_by(|_, next| !next.starts_with("$ ")).filter(|_| info == "console")
        {
            let command =
                session[0].strip_prefix("$ ").expect("a console block starts with a command");
            let printed =
                scratch.shell(&format!("PATH=\"{folder}:$PATH\"; exec 2>&1; {command}")).stdout;
            let expected = session[1..].join("\n");
            let [wanted, got] =
                [&expected, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
            if !matches(&wanted, &got) {
                failures.push(format!(
                    "{}: $ {command}\n{expected}\n--- but it printed ---\n{printed}",
                    page.display()
                ));
            }
            count += 1;
        }
    }
    (failures, count)
}

#[test]
fn the_examples_in_the_docs_print_what_they_show() {
    let (failures, counts): (Vec<_>, Vec<_>) = pages().iter().map(|page| run_page(page)).unzip();
    assert!(counts.iter().sum::<usize>() > 20, "the examples were not found");
    assert!(failures.concat().is_empty(), "{}", failures.concat().join("\n\n"));
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String =
            text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let exists = link.contains("://") || page.parent().unwrap().join(link).exists();
            assert!(exists, "{} links to {link}", page.display());
        }
    }
}
