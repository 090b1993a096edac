//! Reads files into documents: bytes are decoded into a [`Source`], and one reader for each
//! [`Format`] turns that into a [`Document`]. No reader is trusted.

mod decode;
mod files;
mod format;
pub mod latex;
mod stream;

use std::sync::Arc;

pub use decode::decode;
pub use files::{Disk, Files, NoFiles, load, load_path};
pub use format::Format;
pub use stream::{Input, JsonLines, open, open_path};

use crate::document::Document;
use crate::limits::Limits;
use crate::report::{Diagnostic, Verdict};
use crate::source::Source;

/// What a reader may use beside the text itself.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub files: &'a dyn Files,
    pub limits: &'a Limits,
    calculus: Option<&'a str>,
}

impl<'a> Context<'a> {
    pub fn new(files: &'a dyn Files, limits: &'a Limits) -> Self {
        Context { files, limits, calculus: None }
    }

    /// Sets the built-in name or path of the calculus that overrides the document's own.
    pub fn with_calculus(self, calculus: Option<&'a str>) -> Self {
        Context { calculus, ..self }
    }
}

/// Reads a whole source. JSON Lines become one document; to stream them, use [`open`].
pub fn read(
    source: &Arc<Source>,
    format: Format,
    context: &Context,
) -> Result<Document, Vec<Diagnostic>> {
    let _ = (source, context.calculus);
    Err(vec![Diagnostic::new(
        Verdict::Error,
        "unreadable",
        format!("no reader for {format:?} yet"),
    )])
}
