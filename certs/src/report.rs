//! The outcome of checking. Serialised, it is the JSON report.

use schemars::JsonSchema;
use serde::Serialize;

use crate::document::{Claim, Item};
use crate::source::Span;

/// The only version of the report's format so far.
pub const REPORT_VERSION: u32 = 1;

/// Verdicts, mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The kernel accepted every step, and nothing was assumed.
    Valid,
    /// Nothing wrong was found, but there is a hole, an assumption, or a search that ran out.
    Incomplete,
    /// A step is wrong, or a judgment does not parse.
    Invalid,
    /// The input could not be read, or it passed a limit.
    Error,
}

impl Verdict {
    /// The verdict's word in reports.
    pub fn as_str(self) -> &'static str {
        match self {
            Verdict::Valid => "valid",
            Verdict::Incomplete => "incomplete",
            Verdict::Invalid => "invalid",
            Verdict::Error => "error",
        }
    }
}

/// The outcome of a run.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// The version of the report's format.
    pub version: u32,
    /// The worst verdict of any file.
    pub verdict: Verdict,
    /// One entry for each file.
    pub files: Vec<FileReport>,
}

/// The outcome for one file.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct FileReport {
    /// The path as it was given.
    pub path: String,
    /// The worst verdict of any item or error.
    pub verdict: Verdict,
    /// What is wrong with the file as a whole.
    pub errors: Vec<Diagnostic>,
    /// The items, in the order written.
    pub items: Vec<ItemReport>,
}

/// The outcome for one item.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ItemReport {
    /// The item's name.
    pub name: String,
    /// What kind of claim the item makes, unless it could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    /// The line on which the item is named, from 1.
    pub line: usize,
    /// The lemma of the calculus that the item proves, refutes or is an instance of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lemma: Option<String>,
    /// The lemma of the calculus that has the item's name.
    #[serde(skip)]
    #[doc(hidden)]
    pub namesake: Option<String>,
    /// The item's verdict.
    pub verdict: Verdict,
    /// Every mistake and hole, once each.
    pub errors: Vec<Diagnostic>,
    /// How the item was read, where that is not obvious.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    pub notes: Vec<String>,
    /// The assumed lemmas that the item rests on.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    pub assumes: Vec<String>,
}

#[doc(hidden)]
impl ItemReport {
    /// The report whose verdict is that of its worst error.
    pub fn new(item: &Item, errors: Vec<Diagnostic>) -> ItemReport {
        let place = item.name.span();
        ItemReport {
            name: item.name.value().into_owned(),
            kind: Kind::of(&item.claim),
            line: place.source.line_of(place.range().start).0,
            lemma: None,
            namesake: None,
            verdict: errors.iter().map(|error| error.verdict).max().unwrap_or(Verdict::Valid),
            errors,
            notes: Vec::new(),
            assumes: Vec::new(),
        }
    }
}

/// The kinds of item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A tree.
    Derivation,
    /// A reduction sequence.
    Trace,
    /// One instance of a lemma.
    Lemma,
    /// A claim that a judgment has no derivation.
    Underivable,
    /// An instance for which a lemma fails.
    Counterexample,
    /// A general proof.
    Theorem,
    /// A definition for use in general proofs.
    Predicate,
}

impl Kind {
    #[doc(hidden)]
    pub const ALL: [Kind; 7] = [
        Kind::Derivation,
        Kind::Trace,
        Kind::Lemma,
        Kind::Underivable,
        Kind::Counterexample,
        Kind::Theorem,
        Kind::Predicate,
    ];

    /// The kind's word in certificates and reports.
    pub fn as_str(self) -> &'static str {
        match self {
            Kind::Derivation => "derivation",
            Kind::Trace => "trace",
            Kind::Lemma => "lemma",
            Kind::Underivable => "underivable",
            Kind::Counterexample => "counterexample",
            Kind::Theorem => "theorem",
            Kind::Predicate => "predicate",
        }
    }

    fn of(claim: &Claim) -> Option<Kind> {
        Some(match claim {
            Claim::Derivation(_) => Kind::Derivation,
            Claim::Trace(_) => Kind::Trace,
            Claim::Instance { .. } => Kind::Lemma,
            Claim::Underivable(_) => Kind::Underivable,
            Claim::Counterexample { .. } => Kind::Counterexample,
            Claim::Theorem { .. } => Kind::Theorem,
            Claim::Predicate(_) => Kind::Predicate,
            Claim::Unreadable(_) => return None,
        })
    }
}

/// One mistake, hole or failure.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of problem, such as `wrong-rule`.
    pub code: &'static str,
    /// The verdict that this problem alone would give.
    pub verdict: Verdict,
    /// The way from the item's root to the step, by positions as written, from 0.
    pub path: Vec<usize>,
    /// The file that holds the place. It may be one that the certificate reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line, from 1. It is 1 where the problem has no place.
    pub line: usize,
    /// The column, in characters from 1.
    pub column: usize,
    /// The line on which the phrase ends.
    pub end_line: usize,
    /// The column just past the phrase.
    pub end_column: usize,
    /// What is wrong, in the author's notation.
    pub message: String,
    /// A few words to show under the phrase.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The rule, a suggested mend, or what is known; each may have several lines.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    pub notes: Vec<String>,
    #[serde(skip)]
    #[doc(hidden)]
    pub span: Option<Span>,
}

#[doc(hidden)]
impl Diagnostic {
    pub fn new(verdict: Verdict, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            verdict,
            path: Vec::new(),
            file: None,
            line: 1,
            column: 1,
            end_line: 1,
            end_column: 1,
            message: message.into(),
            label: None,
            notes: Vec::new(),
            span: None,
        }
    }

    pub fn at(mut self, span: &Span) -> Diagnostic {
        (self.line, self.column) = span.source.position(span.range().start);
        (self.end_line, self.end_column) = span.source.position(span.range().end);
        self.file = Some(span.source.name.clone());
        self.span = Some(span.clone());
        self
    }

    pub fn with_path(mut self, path: &[usize]) -> Diagnostic {
        self.path = path.to_vec();
        self
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Diagnostic {
        self.label = Some(label.into());
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }
}
