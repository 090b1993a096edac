//! The searches of one item. They share one allowance, so that many hard ones cost little more
//! than one, and each brings a small share of its own, so that many easy ones never run dry.

use derivant_kernel::{Result, Store, Term, Theorem, Var};

use crate::budget::FUEL_PER_STEP;
use crate::disprove;
use crate::solve::{Found, Search, Solver};

/// How many searches of an item may run to the limit.
const FULL_SEARCHES: u64 = 3;
/// A search's own share, in steps: so many, and so many more for each node of its goal.
const OWN_STEPS: u64 = 512;
const OWN_STEPS_PER_NODE: u64 = 32;
/// The most steps for a search that only improves a message.
const HINT_STEPS: u64 = 20_000;

pub struct Searcher {
    solver: Solver,
    steps: u64,
    shared: u64,
}

impl Searcher {
    pub fn new(steps: u64) -> Searcher {
        Searcher { solver: Solver::default(), steps, shared: steps.saturating_mul(FULL_SEARCHES) }
    }

    /// Starts a new item.
    pub fn renew(&mut self) {
        self.shared = self.steps.saturating_mul(FULL_SEARCHES);
    }

    /// Whether no search of this item can have been cut short.
    pub fn has_steps_left(&self) -> bool {
        self.shared > self.steps.saturating_mul(FULL_SEARCHES - 1) && self.steps >= HINT_STEPS
    }

    /// Runs a search about a goal with so many steps, on fuel apart from the store's own.
    pub fn spend<T>(
        &mut self,
        store: &mut Store,
        goal: Term,
        search: impl FnOnce(&mut Solver, &mut Store, u64) -> Result<T>,
    ) -> Result<T> {
        let own = OWN_STEPS + OWN_STEPS_PER_NODE * u64::from(store.size(goal));
        let kept = std::mem::replace(&mut store.fuel, u64::MAX);
        let outcome = search(&mut self.solver, store, self.steps.min(self.shared.max(own)));
        let spent = (u64::MAX - std::mem::replace(&mut store.fuel, kept)) / FUEL_PER_STEP;
        self.shared = self.shared.saturating_sub(spent.saturating_sub(own));
        outcome
    }

    pub fn derive(&mut self, store: &mut Store, goal: Term, unknowns: &[Var]) -> Result<Search> {
        self.each(store, goal, unknowns, &mut |_, _| false)
    }

    /// As [`Solver::each`].
    pub fn each(
        &mut self,
        store: &mut Store,
        goal: Term,
        unknowns: &[Var],
        keep_going: &mut dyn FnMut(&mut Store, &Found) -> bool,
    ) -> Result<Search> {
        let mut used = 0;
        let search = self.spend(store, goal, |solver, store, steps| {
            used = steps;
            solver.each(store, goal, unknowns, steps, keep_going)
        })?;
        // Steps that fail at once burn no fuel, and have to be paid for too.
        if let Search::RanOut = search {
            self.shared = self.shared.saturating_sub(used / 4);
        }
        Ok(search)
    }

    /// Does work that only improves a message, with shorter searches.
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Searcher) -> T) -> T {
        let steps = self.steps;
        self.steps = steps.min(HINT_STEPS);
        let outcome = work(self);
        self.steps = steps;
        outcome
    }

    pub fn disprove(&mut self, store: &mut Store, claim: Term) -> Result<Option<Theorem>> {
        self.spend(store, claim, |_, store, steps| disprove::disprove(store, claim, steps))
    }

    pub fn prove(&mut self, store: &mut Store, formula: Term) -> Result<Option<Theorem>> {
        self.spend(store, formula, |_, store, steps| disprove::prove_closed(store, formula, steps))
    }
}
