//! Checks documents against a calculus. Everything here is untrusted: it finds out how each step
//! instantiates its rule, hands that to the kernel, and explains what the kernel refuses.

mod input;
mod options;

pub use input::{Part, check_file, check_source, parts};
pub use options::{LemmaSteps, Options};

use crate::document::Document;
use crate::report::{Diagnostic, ItemReport, Verdict};

/// Checks every item. `from` is the name of the document's file. An error means that no item
/// could be judged, as when the calculus is unknown.
pub fn check_document(
    from: &str,
    document: &Document,
    options: &Options,
) -> Result<Vec<ItemReport>, Vec<Diagnostic>> {
    let _ = (from, options);
    let unchecked = Diagnostic::new(Verdict::Incomplete, "hole", "nothing is checked yet");
    Ok(document.items.iter().map(|item| ItemReport::new(item, vec![unchecked.clone()])).collect())
}
