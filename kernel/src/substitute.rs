//! Opening and closing binders, and instantiating metavariables. Bound names are indices, so
//! nothing here can capture one.

use crate::error::{Error, Result, require};
use crate::{Head, Store, Term, Var};

impl Store {
    /// Calls `look` on a term and, wherever it answers true, on that term's arguments.
    pub fn visit(&mut self, term: Term, look: &mut impl FnMut(&Store, Term) -> bool) -> Result<()> {
        self.burn(1)?;
        if look(self, term) {
            for position in 0..self.arguments(term).len() {
                self.visit(self.arguments(term)[position], look)?;
            }
        }
        Ok(())
    }

    /// Rebuilds a term, outside in, with what `replace` gives for a subterm under so many binders.
    #[inline(always)]
    pub fn rewrite(
        &mut self,
        term: Term,
        depth: u16,
        replace: &mut impl FnMut(&mut Store, Term, u16) -> Result<Option<Term>>,
    ) -> Result<Term> {
        self.burn(1)?;
        match replace(self, term, depth)? {
            Some(replacement) => Ok(replacement),
            None => self.rewrite_parts(term, depth, replace),
        }
    }

    fn rewrite_parts(
        &mut self,
        term: Term,
        depth: u16,
        replace: &mut impl FnMut(&mut Store, Term, u16) -> Result<Option<Term>>,
    ) -> Result<Term> {
        let (head, arity) = (self.head(term), self.arguments(term).len());
        let binds = u16::from(matches!(head, Head::Bind(_)));
        let depth = depth.checked_add(binds).ok_or(Error::TooDeep)?;
        let (mut few, mut many) = ([Term::FALSE; 6], Vec::new());
        let parts = few.get_mut(..arity).unwrap_or_else(|| {
            many.resize(arity, Term::FALSE);
            &mut many
        });
        for (position, part) in parts.iter_mut().enumerate() {
            *part = self.rewrite(self.arguments(term)[position], depth, replace)?;
        }
        self.make(head, parts)
    }

    /// The free names of a term, the oldest first.
    pub fn names(&mut self, term: Term) -> Result<Vec<Term>> {
        let mut names = Vec::new();
        self.visit(term, &mut |store, part| {
            names.extend(matches!(store.head(part), Head::Name(_)).then_some(part));
            store.has_names(part)
        })?;
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    /// Whether a free name occurs in a term.
    pub fn mentions(&mut self, term: Term, name: Term) -> Result<bool> {
        let mut found = false;
        self.visit(term, &mut |store, part| {
            found |= part == name;
            // A term is made after its parts, so an older one cannot hold the name.
            !found && part > name && store.has_names(part)
        })?;
        Ok(found)
    }

    /// The metavariables that no quantifier in the term binds, in order of appearance.
    pub fn free_vars(&mut self, term: Term) -> Result<Vec<Var>> {
        let mut free = Vec::new();
        self.gather_vars(term, &mut Vec::new(), &mut free)?;
        Ok(free)
    }

    fn gather_vars(&mut self, term: Term, bound: &mut Vec<Var>, free: &mut Vec<Var>) -> Result<()> {
        self.burn(1 + (bound.len() + free.len()) as u64 / 16)?;
        let outer = bound.len();
        match self.head(term) {
            _ if !self.has_vars(term) => return Ok(()),
            Head::All(var) | Head::Exists(var) => bound.push(var),
            Head::Var(var) if !bound.contains(&var) && !free.contains(&var) => free.push(var),
            _ => {}
        }
        for position in 0..self.arguments(term).len() {
            self.gather_vars(self.arguments(term)[position], bound, free)?;
        }
        bound.truncate(outer);
        Ok(())
    }

    /// Binds names in a term, the first outermost.
    pub fn bind(&mut self, names: &[Term], body: Term) -> Result<Term> {
        require(names.is_empty() || self.loose(body) == 0, Error::IllFormed)?;
        let mut term = self.rewrite(body, 0, &mut |store, part, depth| {
            store.burn(names.len() as u64 / 16)?;
            let Some(index) = names.iter().rev().position(|&name| name == part) else {
                return Ok((names.is_empty() || !store.has_names(part)).then_some(part));
            };
            let index = u16::try_from(index + depth as usize).or(Err(Error::TooDeep))?;
            store.make(Head::Bound(index, store.sort(part)), &[]).map(Some)
        })?;
        for &name in names.iter().rev() {
            term = self.make(Head::Bind(self.sort(name)), &[term])?;
        }
        Ok(term)
    }

    /// Puts names, or terms in place of variables, for the outer binders of a closed abstraction.
    pub fn open(&mut self, abstraction: Term, arguments: &[Term]) -> Result<Term> {
        require(self.loose(abstraction) == 0, Error::IllFormed)?;
        let mut body = abstraction;
        for _ in arguments {
            require(matches!(self.head(body), Head::Bind(_)), Error::IllFormed)?;
            body = self.arguments(body)[0];
        }
        let is_itself = |(index, &argument): (u16, &Term)| matches!(self.head(argument), Head::Bound(found, _) if found == index);
        if (0..).zip(arguments.iter().rev()).all(is_itself) {
            return Ok(body);
        }
        self.rewrite(body, 0, &mut |store, part, depth| {
            if store.loose(part) <= depth {
                return Ok(Some(part));
            }
            let name = store.name_of_variable(part).unwrap_or(part);
            let Head::Bound(index, sort) = store.head(name) else { return Ok(None) };
            let argument = arguments[arguments.len() - 1 - (index - depth) as usize];
            if name != part && store.sort(argument) == sort {
                return Ok(None);
            }
            store.shift(argument, depth).map(Some)
        })
    }

    fn name_of_variable(&self, term: Term) -> Option<Term> {
        let (Head::Constructor(index), &[name]) = (self.head(term), self.arguments(term)) else {
            return None;
        };
        (self.signature().variable(self.sort(name)) == Some(index)).then_some(name)
    }

    /// Moves a term under more binders.
    fn shift(&mut self, term: Term, by: u16) -> Result<Term> {
        self.rewrite(term, 0, &mut |store, part, depth| match store.head(part) {
            _ if by == 0 || store.loose(part) <= depth => Ok(Some(part)),
            Head::Bound(index, sort) => {
                let index = index.checked_add(by).ok_or(Error::TooDeep)?;
                store.make(Head::Bound(index, sort), &[]).map(Some)
            }
            _ => Ok(None),
        })
    }

    /// Replaces each metavariable by its value, all at once.
    pub fn instantiate(&mut self, term: Term, vars: &[Var], values: &[Term]) -> Result<Term> {
        self.require_values(vars, values)?;
        self.replace_vars(term, vars, values)
    }

    pub(crate) fn require_values(&self, vars: &[Var], values: &[Term]) -> Result<()> {
        require(vars.len() == values.len(), Error::IllFormed)?;
        vars.iter().zip(values).try_for_each(|(&var, &value)| {
            require(self.owns(value), Error::Foreign)?;
            let fits = self.loose(value) == 0 && self.has_shape(value, self.shape(var)?);
            require(fits, Error::IllFormed)
        })
    }

    /// As [`Store::instantiate`], for values that are known to fit.
    #[inline]
    pub(crate) fn replace_vars(
        &mut self,
        term: Term,
        vars: &[Var],
        values: &[Term],
    ) -> Result<Term> {
        self.rewrite(term, 0, &mut |store, part, _| match store.head(part) {
            _ if !store.has_vars(part) => Ok(Some(part)),
            Head::Var(var) => {
                let Some(index) = vars.iter().position(|&v| v == var) else { return Ok(None) };
                let mut replace = |store: &mut Store, term| store.replace_vars(term, vars, values);
                match *store.arguments(part) {
                    [] => Ok(Some(values[index])),
                    [only] => {
                        let only = replace(store, only)?;
                        store.open(values[index], &[only]).map(Some)
                    }
                    _ => {
                        let arguments = store.map_arguments(part, &mut replace)?;
                        store.open(values[index], &arguments).map(Some)
                    }
                }
            }
            Head::All(var) | Head::Exists(var) => {
                require(!vars.contains(&var), Error::Capture)?;
                for &value in values {
                    require(!store.free_vars(value)?.contains(&var), Error::Capture)?;
                }
                Ok(None)
            }
            _ => Ok(None),
        })
    }

    pub fn map_arguments(
        &mut self,
        term: Term,
        change: &mut impl FnMut(&mut Store, Term) -> Result<Term>,
    ) -> Result<Vec<Term>> {
        let arity = self.arguments(term).len();
        (0..arity).map(|position| change(self, self.arguments(term)[position])).collect()
    }

    /// The body of `Fresh` at a name, which must not occur in it.
    pub fn open_fresh(&mut self, formula: Term, name: Term) -> Result<Term> {
        require(self.owns(name), Error::Foreign)?;
        require(self.head(formula) == Head::Fresh, Error::Inapplicable)?;
        let binder = self.arguments(formula)[0];
        let is_name = matches!(self.head(name), Head::Name(_));
        require(is_name && self.head(binder) == Head::Bind(self.sort(name)), Error::IllFormed)?;
        require(!self.mentions(binder, name)?, Error::NotFresh(name))?;
        self.open(binder, &[name])
    }

    /// What lies under a formula's leading `Fresh` binders.
    pub fn under_fresh(&self, mut formula: Term) -> Term {
        while self.head(formula) == Head::Fresh {
            formula = self.arguments(self.arguments(formula)[0])[0];
        }
        formula
    }
}
