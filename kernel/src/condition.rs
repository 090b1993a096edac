//! Side conditions, which are decided by computation. Their metavariables are all free, so they
//! stand for values in which no written name occurs.

use crate::error::{Error, Result, require};
use crate::{Head, Store, Term};

impl Store {
    /// Whether a side condition is true, whatever its metavariables stand for.
    pub fn holds(&mut self, condition: Term) -> Result<bool> {
        Ok(match (self.head(condition), self.arguments(condition)) {
            (Head::Equal, [a, b]) => a == b,
            (Head::Less, &[a, b]) => self.is_less(a, b) == Some(true),
            (Head::Lookup, &[context, key, value]) => self.entry(context, key) == Some(value),
            (Head::Implies, &[denied, Term::FALSE]) => {
                match (self.head(denied), self.arguments(denied)) {
                    (Head::Equal, &[a, b]) if !self.has_vars(denied) => a != b,
                    (Head::Equal, &[a, b]) => self.unify(a, b)?.is_none(),
                    _ => self.simplify(denied)? == Term::FALSE,
                }
            }
            _ => false,
        })
    }

    /// A formula that means the same, with a lookup or comparison carried out as far as it can be.
    pub fn simplify(&mut self, condition: Term) -> Result<Term> {
        match (self.head(condition), self.arguments(condition)) {
            (Head::Less, &[a, b]) if a == b || self.is_less(a, b) == Some(false) => Ok(Term::FALSE),
            (Head::Lookup, &[context, key, value]) => {
                let base = self.entries(context).0;
                match (self.entry(context, key), self.head(key)) {
                    (Some(found), _) => self.make(Head::Equal, &[found, value]),
                    (None, Head::Name(_)) => Ok(Term::FALSE),
                    // With arguments, the metavariable could be one of the keys.
                    _ if !self.arguments(key).is_empty() => Ok(condition),
                    _ if matches!(self.head(base), Head::Empty(_)) => Ok(Term::FALSE),
                    _ => self.make(Head::Lookup, &[base, key, value]),
                }
            }
            _ => Ok(condition),
        }
    }

    /// What a context's own entries give for a key.
    pub fn entry(&self, context: Term, key: Term) -> Option<Term> {
        let entries = self.entries(context).1.as_chunks::<2>().0;
        let index = entries.binary_search_by_key(&key, |[name, _]| *name).ok()?;
        Some(entries[index][1])
    }

    /// The values of two lookups of one key in one context.
    pub fn rival_values(&self, a: Term, b: Term) -> Option<[Term; 2]> {
        let are_lookups = self.head(a) == Head::Lookup && self.head(b) == Head::Lookup;
        let (a, b) = (self.arguments(a), self.arguments(b));
        (are_lookups && a[..2] == b[..2]).then(|| [a[2], b[2]])
    }

    /// What follows from a lookup by substituting in the context's values.
    pub fn substitute_in_lookup(&mut self, lookup: Term, name: Term, term: Term) -> Result<Term> {
        require(self.owns(name) && self.owns(term), Error::Foreign)?;
        let is_name = matches!(self.head(name), Head::Name(_));
        require(is_name && self.head(lookup) == Head::Lookup, Error::Inapplicable)?;
        require(self.sort(name) != self.sort(self.arguments(lookup)[1]), Error::ContextKey)?;
        let general = self.bind(&[name], lookup)?;
        self.open(general, &[term])
    }

    fn is_less(&self, a: Term, b: Term) -> Option<bool> {
        Some(self.value(a)? < self.value(b)?)
    }
}
