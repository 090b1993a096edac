//! Checks typing derivations, reduction traces and proofs by induction, in process.
//!
//! ```
//! use derivant::{Checker, Verdict};
//!
//! let certificate = r#"
//!     (certificate (version 1) (calculus pcf)
//!       (derivation one (T-Succ "|- s(z) : Nat" (T-Zero "|- z : Nat")))
//!       (derivation two (T-Zero "|- s(z) : Nat")))"#;
//! let report = Checker::new().check_text("numbers.sexp", certificate);
//!
//! assert_eq!(report.verdict, Verdict::Invalid);
//! assert_eq!(report.items[0].verdict, Verdict::Valid);
//! let error = &report.items[1].errors[0];
//! assert_eq!((error.code, error.line), ("wrong-rule", 4));
//! ```
//!
//! Checking never fails or panics: input that cannot be read gives a report whose verdict is
//! [`Verdict::Error`]. A [`FileReport`] serialises, with `serde`, as an entry of `files` in the
//! output of `derivant check --format json`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

use std::path::Path;
use std::thread;

use derivant_certs::check::{Options, check_file};
use derivant_certs::limits::{Limits, STACK_BYTES};
use derivant_certs::read::{self, Disk, Files, Input, NoFiles};
pub use derivant_certs::report::{Diagnostic, FileReport, ItemReport, Kind, Verdict};

/// How certificates are to be checked. One checker may be used from many threads at once.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    calculus: Option<String>,
    limits: Limits,
}

impl Checker {
    /// A checker with the defaults of `derivant check`.
    pub fn new() -> Checker {
        Checker::default()
    }

    /// Uses a built-in calculus, or the `.rules` file at a path, in place of each certificate's own.
    #[must_use]
    pub fn calculus(mut self, name_or_path: impl Into<String>) -> Checker {
        self.calculus = Some(name_or_path.into());
        self
    }

    /// Sets the size of the largest certificate, or line of JSON Lines.
    #[must_use]
    pub fn max_file_bytes(mut self, bytes: u64) -> Checker {
        self.limits.file_bytes = bytes;
        self
    }

    /// Sets how many rule applications one search may try.
    #[must_use]
    pub fn search_steps(mut self, steps: u64) -> Checker {
        self.limits.search_steps = steps;
        self
    }

    /// Checks a certificate in memory. The name is used in the report, and its extension gives
    /// the format; with no known extension, the text does. The certificate cannot make the
    /// checker read any file.
    pub fn check_text(&self, name: &str, text: &str) -> FileReport {
        self.check(name, &NoFiles, || read::open(name, text.as_bytes(), &self.limits))
    }

    /// Checks a file. It may name a calculus file, and import others, by paths from its folder.
    pub fn check_path(&self, path: impl AsRef<Path>) -> FileReport {
        let path = path.as_ref();
        self.check(&path.to_string_lossy(), &Disk, || read::open_path(path, &self.limits))
    }

    /// Deep trees need more stack than the caller may have, so the work gets a thread of its own.
    fn check<'a>(
        &self,
        name: &str,
        files: &dyn Files,
        open: impl FnOnce() -> Result<Input<'a>, Box<Diagnostic>> + Send,
    ) -> FileReport {
        let mut options = Options::new(files, &self.limits);
        options.calculus = self.calculus.as_deref();
        let outcome = thread::scope(|scope| {
            let work = || check_file(name, open(), &options);
            match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
                Ok(worker) => worker.join().or(Err(("internal", "the checker broke down".into()))),
                Err(error) => Err(("limit", format!("no thread could be started: {error}"))),
            }
        });
        outcome.unwrap_or_else(|(code, message)| {
            let error = Diagnostic::new(Verdict::Error, code, message);
            check_file(name, Err(Box::new(error)), &options)
        })
    }
}
