//! What a caller may decide about a check. Nothing here can make a wrong proof valid.

use std::sync::Arc;

use super::calculi::Loaded;
use crate::limits::Limits;
use crate::read::{Context, Files};

#[derive(Clone)]
pub struct Options<'a> {
    /// A built-in's name, or a path from the working folder, in place of each document's own.
    /// It is read from the disk, whatever `files` allows.
    pub calculus: Option<&'a str>,
    /// How a document reaches the files that it names.
    pub files: &'a dyn Files,
    pub limits: &'a Limits,
    /// Whether a step may leave its rule unnamed.
    pub infers_rules: bool,
    pub lemma_steps: LemmaSteps<'a>,
    /// Whether to spread the work over the current rayon pool, whose threads must then have
    /// stacks of [`STACK_BYTES`](crate::limits::STACK_BYTES).
    pub parallel: bool,
    pub(super) loaded: Arc<Loaded>,
}

#[derive(Clone, Copy)]
pub enum LemmaSteps<'a> {
    Checked,
    /// A step by any lemma but these is a hole.
    HolesBut(&'a [String]),
}

impl<'a> Options<'a> {
    pub fn new(files: &'a dyn Files, limits: &'a Limits) -> Self {
        let lemma_steps = LemmaSteps::Checked;
        Options {
            calculus: None,
            files,
            limits,
            infers_rules: true,
            lemma_steps,
            parallel: false,
            loaded: Arc::default(),
        }
    }

    /// What the readers need of these.
    pub fn reading(&self) -> Context<'a> {
        Context::new(self.files, self.limits).with_calculus(self.calculus)
    }
}
