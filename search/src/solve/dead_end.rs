//! Where a search that found nothing got furthest. It follows the rules as a person would, keeping
//! the first way that works for each premise, so it only explains and decides nothing.

use derivant_kernel::{Head, Result, Store, Term, Var};
use rustc_hash::FxHashSet;

use super::MAX_HEIGHT;
use super::book::{Book, Kind};
use crate::budget::with_budget;
use crate::unify::{Bindings, Scope, unless_refused};

/// A judgment that fails at once, and not for the sake of a judgment above it.
pub struct DeadEnd {
    pub goal: Term,
    pub cause: Cause,
    /// The steps that lead to it, last first.
    pub below: Vec<Step>,
}

pub enum Cause {
    NoRule,
    /// Only this circular rule fits, and it was not followed.
    OnlyCircular(usize),
    /// It is needed for its own derivation.
    Loop,
    /// This rule fits, but for its side condition or lookup.
    Condition(usize, Term),
}

pub struct Step {
    pub rule: usize,
    pub values: Vec<Term>,
    pub names: Vec<Term>,
}

/// The deepest judgment that fails in a search for the goal.
pub fn dead_end(
    store: &mut Store,
    goal: Term,
    unknowns: &[Var],
    steps: u64,
) -> Result<Option<DeadEnd>> {
    let search = |store: &mut Store| {
        let (bindings, under_way) = Default::default();
        let mut walk = Walk { book: &Book::of(store)?, bindings, steps, under_way };
        walk.bindings.declare(unknowns);
        unless_refused(walk.judgment(store, goal, Scope::EMPTY, 0))
    };
    Ok(with_budget(store, steps, search)?.flatten().flatten())
}

struct Walk<'a> {
    book: &'a Book,
    bindings: Bindings,
    steps: u64,
    /// The known arguments of each goal on the way here.
    under_way: FxHashSet<(Head, Vec<Option<Term>>)>,
}

impl Walk<'_> {
    /// Gives nothing if the goal is met, and then keeps what that took.
    fn judgment(
        &mut self,
        store: &mut Store,
        goal: Term,
        scope: Scope,
        depth: u32,
    ) -> Result<Option<DeadEnd>> {
        self.steps = self.steps.saturating_sub(1);
        if self.steps == 0 || depth > MAX_HEIGHT {
            return Err(derivant_kernel::Error::OutOfFuel);
        }
        let goal = self.bindings.focus(store, goal)?;
        let known =
            store.arguments(goal).iter().map(|&part| (!store.has_vars(part)).then_some(part));
        let key = (store.head(goal), known.collect::<Vec<_>>());
        if !self.under_way.insert(key.clone()) && !store.has_vars(self.book.subject(store, goal)) {
            return Ok(Some(DeadEnd { goal, cause: Cause::Loop, below: Vec::new() }));
        }
        let end = self.by_rules(store, goal, scope, depth);
        self.under_way.remove(&key);
        end
    }

    fn by_rules(
        &mut self,
        store: &mut Store,
        goal: Term,
        scope: Scope,
        depth: u32,
    ) -> Result<Option<DeadEnd>> {
        let (mark, mut deepest) = (self.bindings.mark(), None::<DeadEnd>);
        for &rule in self.book.rules_for(store, goal) {
            let fitted = match self.book.kinds[rule] {
                Kind::Circular => None,
                _ => self.bindings.apply(store, &self.book.rules[rule], goal, scope)?,
            };
            if let Some(used) = fitted {
                let Some(mut end) = self.premises(store, (rule, goal), &used.premises, depth)?
                else {
                    return Ok(None);
                };
                let is_own = matches!(end.cause, Cause::Condition(..)) && end.goal == goal;
                if !is_own {
                    let (values, names) = (used.values, used.names);
                    end.below.push(Step { rule, values, names });
                }
                let reach = |end: &DeadEnd| (matches!(end.cause, Cause::Loop), end.below.len());
                if deepest.as_ref().is_none_or(|known| reach(&end) > reach(known)) {
                    deepest = Some(end);
                }
            }
            self.bindings.undo(store, &mark);
        }
        let is_circular = |&rule: &usize| {
            self.book.kinds[rule] == Kind::Circular
                && !store.constructors_clash(self.book.rules[rule].conclusion, goal)
        };
        let circular = self.book.rules_for(store, goal).iter().copied().find(is_circular);
        let cause = circular.map_or(Cause::NoRule, Cause::OnlyCircular);
        Ok(deepest.or(Some(DeadEnd { goal, cause, below: Vec::new() })))
    }

    fn premises(
        &mut self,
        store: &mut Store,
        (rule, goal): (usize, Term),
        premises: &[(Term, Scope)],
        depth: u32,
    ) -> Result<Option<DeadEnd>> {
        for &(premise, scope) in premises {
            if store.is_judgment(premise) {
                match self.judgment(store, premise, scope, depth + 1)? {
                    None => continue,
                    end => return Ok(end),
                }
            }
            let condition = self.bindings.resolve(store, premise)?;
            let holds = match store.head(condition) {
                Head::Lookup => self.bindings.look_up(store, condition, 0)? == Some(true),
                _ => self.bindings.require(store, condition)?,
            };
            if !holds {
                let cause = Cause::Condition(rule, condition);
                return Ok(Some(DeadEnd { goal, cause, below: Vec::new() }));
            }
        }
        Ok(None)
    }
}
