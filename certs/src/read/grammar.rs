//! Asks the calculus about the few layouts that cannot be read without it.

use super::Context;
use crate::document::Document;

pub(super) struct Grammar<'a> {
    context: Context<'a>,
}

impl<'a> Grammar<'a> {
    pub fn new(context: &Context<'a>) -> Self {
        Grammar { context: *context }
    }

    pub fn has_constructor(&self, _: &Document, name: &str) -> bool {
        let _ = self.context.calculus;
        name.chars().all(|c| c.is_lowercase() || c.is_ascii_digit())
    }

    pub fn is_term(&self, _: &Document, _: &str) -> Option<bool> {
        None
    }

    pub fn is_judgment(&self, _: &Document, _: &str) -> Option<bool> {
        None
    }
}
