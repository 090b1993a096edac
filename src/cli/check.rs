//! `derivant check`: finds the files, checks them in batches, and feeds the results, in order and
//! as they come, to the chosen output format.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use derivant_certs::check::{self, Options, Part};
use derivant_certs::limits::Limits;
use derivant_certs::read::{self, Disk, Format};
use derivant_certs::report::Verdict;
use rayon::prelude::*;

use super::paths::{self, Excluded, Found};
use super::require::Requirement;
use crate::output::{self, Sink, Totals};

const EXAMPLES: &str = "\
Examples:
  derivant check hw3.drv
  derivant check hw3.tex --calculus stlc-bool
  derivant check proofs/ --exclude drafts --require preservation
  my-tool --certificates | derivant check - --format json";

/// Small files are checked side by side, this many and this much at a time.
const BATCH_FILES: usize = 256;
const BATCH_BYTES: u64 = 2 << 20;

/// Check certificates
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file; a folder, searched for .json, .jsonl, .sexp and .drv; or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A built-in calculus or a .rules file, in place of each certificate's own
    #[arg(long, short, value_name = "C")]
    calculus: Option<String>,
    /// How to report
    #[arg(long, short, value_enum, default_value = "human")]
    format: output::Format,
    /// Leave out the files and folders that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Fail unless this item is there; one named after a lemma must prove it; may be repeated
    #[arg(long, value_name = "[FILE:]NAME[=KIND]", value_parser = Requirement::parse)]
    require: Vec<Requirement>,
}

pub fn run(args: Args, limits: &Limits) -> Result<ExitCode> {
    let found = paths::find(&args.paths, &Excluded::new(&args.exclude)?);
    let mut options = Options::new(&Disk, limits);
    options.calculus = args.calculus.as_deref();
    options.parallel = rayon::current_num_threads() > 1;

    let mut out = output::stdout();
    let report = || {
        let sink = args.format.sink(&mut out)?;
        Run { sink, options: &options, required: args.require, totals: Totals::default() }
            .all(&found)
    };
    let verdict = report().and_then(|verdict| out.flush().map(|()| verdict));
    Ok(super::exit_code(verdict.context("the report cannot be written")?))
}

struct Run<'a> {
    sink: Box<dyn Sink + 'a>,
    options: &'a Options<'a>,
    required: Vec<Requirement>,
    totals: Totals,
}

impl Run<'_> {
    fn all(mut self, mut found: &[Found]) -> io::Result<Verdict> {
        let options = self.options;
        while let [first, ..] = found {
            let batch = small_files(found);
            found = &found[batch.len().max(1)..];
            if batch.is_empty() {
                self.stream(first)?;
            }
            let parts: Vec<Vec<Part>> = batch
                .par_iter()
                .map(|path| check::parts(read::open_path(path, options.limits), options).collect())
                .collect();
            for (path, parts) in batch.iter().zip(parts) {
                self.file(&path.to_string_lossy(), parts)?;
            }
        }
        let unmet: Vec<_> = self.required.iter().filter_map(Requirement::unmet).collect();
        if !unmet.is_empty() {
            self.file("--require", unmet.into_iter().map(Part::Error))?;
            self.totals.files -= 1;
        }
        self.sink.finish(&self.totals)?;
        Ok(self.totals.verdict())
    }

    fn stream(&mut self, found: &Found) -> io::Result<()> {
        let limits = self.options.limits;
        let (name, input) = match found {
            Found::StandardInput => ("-".into(), read::open("-", io::stdin(), limits)),
            Found::File(path) => (path.to_string_lossy(), read::open_path(path, limits)),
            Found::Problem(name, error) => (name.into(), Err(error.clone())),
        };
        self.file(&name, check::parts(input, self.options))
    }

    fn file(&mut self, path: &str, parts: impl IntoIterator<Item = Part>) -> io::Result<()> {
        self.sink.begin_file(path)?;
        let mut verdict = Verdict::Valid;
        for part in parts {
            verdict = verdict.max(part.verdict());
            match part {
                Part::Error(error) => self.sink.error(path, &error)?,
                Part::Item(item) => {
                    self.required.iter_mut().for_each(|required| required.notice(path, &item));
                    self.totals.add_item(item.verdict);
                    self.sink.item(path, &item)?;
                }
            }
        }
        self.totals.add_file(verdict);
        self.sink.end_file(path, verdict)
    }
}

/// The files at the front that are small enough to hold all their results at once.
fn small_files(found: &[Found]) -> Vec<&Path> {
    let mut bytes = 0;
    let batch = found.iter().take(BATCH_FILES).map_while(|found| {
        let Found::File(path) = found else { return None };
        Format::from_name(&path.to_string_lossy())?;
        bytes += path.metadata().ok().filter(|about| about.is_file())?.len();
        (bytes <= BATCH_BYTES).then_some(path.as_path())
    });
    batch.collect()
}
