//! Writes documents. Reading back what a writer wrote gives every item the same verdict, and
//! what a format cannot express is an error.

pub mod html;
pub mod latex;

use std::str::FromStr;

use crate::document::Document;
use crate::report::{Diagnostic, Verdict};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Json,
    Sexp,
    Text,
    Bars,
    Bussproofs,
    Mathpartir,
    Html,
}

impl Target {
    pub const ALL: [Target; 7] = [
        Target::Json,
        Target::Sexp,
        Target::Text,
        Target::Bars,
        Target::Bussproofs,
        Target::Mathpartir,
        Target::Html,
    ];

    /// The target's word on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Target::Json => "json",
            Target::Sexp => "sexp",
            Target::Text => "text",
            Target::Bars => "bars",
            Target::Bussproofs => "bussproofs",
            Target::Mathpartir => "mathpartir",
            Target::Html => "html",
        }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(word: &str) -> Result<Target, String> {
        let known = Target::ALL.into_iter().find(|target| target.name() == word);
        known.ok_or_else(|| format!("the formats are {}", Target::ALL.map(Target::name).join(", ")))
    }
}

/// Writes a document.
pub fn write(document: &Document, target: Target) -> Result<String, Box<Diagnostic>> {
    let _ = document;
    let message = format!("no writer for {} yet", target.name());
    Err(Box::new(Diagnostic::new(Verdict::Error, "inexpressible", message)))
}
