//! Checks documents against a calculus. The search crate finds how each step instantiates its
//! rule, and the kernel makes the theorems. What has to be right here is that each claim is built
//! from what was written and paired with a theorem: see `verdict`, the one way to `valid`.

pub mod answer;
mod calculi;
mod input;
mod inspect;
mod instance;
mod lemma;
mod negative;
mod options;
mod phrase;
mod plan;
mod session;
mod step;
pub mod theorem;
mod trace;
mod tree;
mod verdict;
mod wording;

pub use calculi::{calculus_named, calculus_of};
use derivant_notation::Calculus;
pub use input::{Part, check_file, check_source, parts};
pub use inspect::{Inspection, Judged, Record, Status, inspect};
pub use options::{LemmaSteps, Options};
pub use phrase::spell;
use plan::{Group, Plan};
use rayon::prelude::*;
use session::{Batch, Session};

use crate::document::Document;
use crate::report::{Diagnostic, ItemReport};

/// Checks every item. `from` is the name of the document's file.
pub fn check_document(from: &str, document: &Document, options: &Options) -> Vec<Part> {
    match calculus_of(from, document, options) {
        Ok(calculus) => check_in(&calculus, from, document, options),
        Err(errors) => errors.into_iter().map(Part::Error).collect(),
    }
}

/// As [`check_document`], with a calculus in place of the document's own.
pub fn check_in(
    calculus: &Calculus,
    from: &str,
    document: &Document,
    options: &Options,
) -> Vec<Part> {
    let plan = match Plan::new(calculus, document, options) {
        Ok(plan) => plan,
        Err(error) => return vec![Part::Error(*error)],
    };
    let Batch { mut reports, wanting_lemmas } = check_batches(&plan);
    let mut errors = Vec::new();
    if !document.imports.is_empty() || document.items.iter().any(theorem::is_general) {
        errors = check_theorems(&plan, from, &wanting_lemmas, &mut reports);
    }
    // Of two reports for one item, the first is the later and better one.
    reports.sort_by_key(|(index, _)| *index);
    reports.dedup_by_key(|(index, _)| *index);
    let items = reports.into_iter().map(|(index, report)| plan.with_lemmas(index, report));
    errors.into_iter().map(Part::Error).chain(items.map(Part::Item)).collect()
}

fn check_batches(plan: &Plan) -> Batch {
    let batches = plan.batches();
    let start = || Session::new(plan, plan.calculus.store().fork());
    let join = |mut all: Batch, batch: Batch| {
        all.reports.extend(batch.reports);
        all.wanting_lemmas.extend(batch.wanting_lemmas);
        all
    };
    if plan.options.parallel && batches.len() > 1 {
        let checked = batches.par_iter().map_init(start, |session, batch| session.batch(batch));
        checked.reduce(Batch::default, join)
    } else {
        let mut session = start();
        batches.iter().map(|batch| session.batch(batch)).fold(Batch::default(), join)
    }
}

/// Adds the reports of the general proofs. A theorem counts only in its own store, so the groups
/// whose lemma steps need one are checked again there. Gives the errors of the file as a whole.
fn check_theorems(
    plan: &Plan,
    from: &str,
    waiting: &[Group],
    reports: &mut Vec<(usize, ItemReport)>,
) -> Vec<Diagnostic> {
    let allowance = theorem::Allowance::default();
    let theorems = theorem::check_all(from, plan.document, plan.calculus, plan.options, allowance);
    let mut session = Session::new(plan, theorems.store);
    session.lemmas = theorems.lemmas;
    reports.extend(theorems.items.into_iter().map(|(index, proved)| (index, proved.report)));
    if !session.lemmas.is_empty() {
        reports.splice(..0, waiting.iter().flat_map(|group| session.group(group)));
    }
    theorems.errors
}
