//! Why the kernel refused. Wording is left to the caller, which knows the author's names.

use crate::{Sort, Term};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A handle or theorem that this store did not make.
    Foreign,
    /// A term with the wrong sort, binders or number of arguments.
    IllFormed,
    /// The store's fuel is used up.
    OutOfFuel,
    /// A term passes [`crate::MAX_DEPTH`].
    TooDeep,
    /// A term passes [`crate::MAX_SIZE`], or the store passes [`crate::MAX_TERMS`].
    TooLarge,
    /// A numeral passes [`crate::MAX_NUMERAL_BITS`].
    NumeralTooLarge,
    /// The sort has no finite term.
    EmptySort(Sort),
    /// A context's key is no fresh name, or a context metavariable could mention a key.
    ContextKey,
    /// A rule uses a context in a way that could make hiding unsound: in the premise with this
    /// index, or in its conclusion.
    ContextUse(Option<usize>),
    /// A term was substituted for a name that is not just a variable.
    NotSubstitutable,
    /// A substitution met a quantifier on one of its own metavariables.
    Capture,
    /// This name occurs where it must be fresh.
    NotFresh(Term),
    /// The premise with this index was not proved.
    Premise(usize),
    /// The step does not apply to this goal.
    Inapplicable,
    /// The clause with this index has a head that is no pattern, or overlaps an earlier one.
    ClauseHead(usize),
    /// The clause with this index mentions something that its head does not fix.
    ClauseBody(usize),
    /// The clause with this index recurs on something that is not smaller.
    NotSmaller(usize),
}

impl Error {
    /// Whether the kernel gave up, rather than found something wrong.
    pub fn is_limit(self) -> bool {
        matches!(self, Error::OutOfFuel | Error::TooDeep | Error::TooLarge | Error::NumeralTooLarge)
    }
}

pub(crate) fn require(condition: bool, otherwise: Error) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise) }
}
