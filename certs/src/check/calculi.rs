//! Finds the calculus that a document is to be checked against. A calculus file is loaded once,
//! however many files or lines name it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use derivant_notation::{Calculus, LoadError, RulesFile, clip};
use rustc_hash::FxHashMap;

use super::Options;
use crate::document::Document;
use crate::read::{Disk, Files};
use crate::report::{Diagnostic, Verdict};
use crate::source::{Source, Span};

const MOST_KEPT: usize = 32;

type Outcome = Result<Arc<Calculus>, Vec<Diagnostic>>;

/// What came of loading each path.
#[derive(Default)]
pub struct Loaded(Mutex<FxHashMap<PathBuf, Outcome>>);

/// The calculus of the options or, failing that, the document's. `from` names its file.
pub fn calculus_of(from: &str, document: &Document, options: &Options) -> Outcome {
    match (options.calculus, &document.calculus) {
        (Some(name), _) => calculus_named(name, "", &Disk, options),
        (None, Some(name)) => {
            let place = |e: Diagnostic| if e.span.is_none() { e.at(name.span()) } else { e };
            calculus_named(&name.value(), from, options.files, options)
                .map_err(|errors| errors.into_iter().map(place).collect())
        }
        (None, None) => {
            let message = "no calculus is named: name one in the file, or pass --calculus";
            Err(vec![unknown(message.into())])
        }
    }
}

/// A built-in, or the file that the one called `from` names so.
pub fn calculus_named(name: &str, from: &str, files: &dyn Files, options: &Options) -> Outcome {
    if let Some(calculus) = Calculus::builtin(name) {
        return Ok(calculus);
    }
    let mut loaded = options.loaded.0.lock().unwrap_or_else(PoisonError::into_inner);
    if loaded.len() > MOST_KEPT {
        loaded.clear();
    }
    let path = Path::new(from).parent().unwrap_or(Path::new("")).join(name);
    loaded.entry(path).or_insert_with(|| load(name, from, files, options)).clone()
}

fn load(name: &str, from: &str, files: &dyn Files, options: &Options) -> Outcome {
    let mut read = |from: &str, relative: &str| {
        let source = files.read(from, relative, options.limits)?;
        Ok(RulesFile { name: source.name.clone(), text: source.text.clone() })
    };
    let file = read(from, name).map_err(|cause: String| {
        let shown = clip(name);
        vec![unknown(match Calculus::nearest_builtin(name) {
            _ if name.contains(['.', '/']) => {
                format!("the calculus `{shown}` cannot be read: {cause}")
            }
            Some(meant) => format!("there is no calculus `{shown}`; did you mean `{meant}`?"),
            None => format!("there is no calculus `{shown}`"),
        })]
    })?;
    let calculus = Calculus::load(file, &mut read);
    calculus.map(Arc::new).map_err(|errors| errors.into_iter().map(mistake).collect())
}

fn unknown(message: String) -> Diagnostic {
    let builtins = Calculus::builtins().collect::<Vec<_>>().join(", ");
    Diagnostic::new(Verdict::Error, "unknown-calculus", message)
        .with_note(format!("a calculus is the path of a .rules file, or one of {builtins}"))
}

fn mistake(error: LoadError) -> Diagnostic {
    let source = Source::new(&*error.file.name, &*error.file.text);
    let mistake = Diagnostic::new(Verdict::Error, "bad-calculus", error.message);
    Diagnostic { notes: error.notes, ..mistake.at(&Span::new(&source, error.range)) }
}
