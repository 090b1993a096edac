//! Theorem and predicate items, and imports.

use derivant_kernel::{Store, Theorem};
use derivant_notation::Calculus;

use super::Options;
use crate::document::{Claim, Document, Item};
use crate::report::{Diagnostic, ItemReport, Verdict};

#[derive(Clone, Copy, Default)]
pub struct Allowance {}

pub struct Theorems {
    pub errors: Vec<Diagnostic>,
    pub items: Vec<(usize, Proved)>,
    pub store: Store,
}

pub struct Proved {
    pub report: ItemReport,
    pub theorem: Option<Theorem>,
}

pub fn is_general(item: &Item) -> bool {
    matches!(item.claim, Claim::Theorem { .. } | Claim::Predicate(_))
}

pub fn check_all(
    _: &str,
    document: &Document,
    calculus: &Calculus,
    _: &Options,
    _: Allowance,
) -> Theorems {
    let unchecked = |item: &Item| {
        let hole = Diagnostic::new(Verdict::Incomplete, "hole", "proofs are not checked yet");
        Proved { report: ItemReport::new(item, vec![hole.at(item.name.span())]), theorem: None }
    };
    let general = document.items.iter().enumerate().filter(|(_, item)| is_general(item));
    let items = general.map(|(index, item)| (index, unchecked(item))).collect();
    Theorems { errors: Vec::new(), items, store: calculus.store().fork() }
}
