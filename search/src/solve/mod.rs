//! Finds derivations, depth first under bounds that grow, so that a left-recursive rule cannot
//! hide an answer. What it finds is then built in the kernel.

pub(crate) mod book;
mod dead_end;
mod machine;

use book::Book;
pub use dead_end::{Cause, DeadEnd, dead_end};
use derivant_kernel::{Error, Result, Store, Term, Theorem, Var};
use machine::{Applied, Bounds, Machine};

use crate::budget::{FUEL_PER_STEP, with_budget};
use crate::unify::{Bindings, unless_refused};

/// The tallest derivation that is looked for.
pub const MAX_HEIGHT: u32 = 24_000;

pub enum Search {
    Found(Found),
    /// Every way was tried. That is only a hint: `disprove` gives the kernel's word.
    Exhausted,
    RanOut,
}

pub struct Found {
    /// The unknowns' values. Where any would do, a smallest one.
    pub values: Vec<Term>,
    pub derivation: Derivation,
}

pub struct Derivation {
    pub rule: usize,
    pub conclusion: Term,
    pub theorem: Theorem,
    /// The values of the rule's metavariables.
    pub values: Vec<Term>,
    /// The names at which the rule's premises were opened, in order.
    pub names: Vec<Term>,
    /// One for each premise of the rule; none for a side condition.
    pub premises: Vec<Option<Derivation>>,
}

impl Derivation {
    /// The rules used, root first.
    pub fn rules(&self) -> Vec<usize> {
        let (mut rules, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            rules.push(next.rule);
            pending.extend(next.premises.iter().rev().flatten());
        }
        rules
    }
}

/// Keeps nothing between searches but the rules, so it suits any store of one calculus.
#[derive(Default)]
pub struct Solver {
    /// Looks for low derivations first. It is slower, and matters where a rule is left-recursive.
    pub lowest_first: bool,
    book: Book,
    machine: Machine,
}

/// Is shown each solution, and says whether the search ends there.
type Judge<'a> = dyn FnMut(&mut Store, &Book, &mut Machine) -> Result<bool> + 'a;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Accepted,
    Exhausted,
    RanOut,
    /// Only greater heights are left to try.
    TooTall,
}

impl Solver {
    /// A derivation of a judgment, trying at most `steps` rules. Metavariables that are not
    /// among the unknowns stand for anything.
    pub fn derive(
        &mut self,
        store: &mut Store,
        goal: Term,
        unknowns: &[Var],
        steps: u64,
    ) -> Result<Search> {
        self.each(store, goal, unknowns, steps, &mut |_, _| false)
    }

    /// As [`Solver::derive`], but goes on while `keep_going` says so, and gives the derivation at
    /// which it stopped. One derivation may be offered more than once.
    pub fn each(
        &mut self,
        store: &mut Store,
        goal: Term,
        unknowns: &[Var],
        steps: u64,
        keep_going: &mut dyn FnMut(&mut Store, &Found) -> bool,
    ) -> Result<Search> {
        self.machine.bindings = Bindings::default();
        self.machine.bindings.declare(unknowns);
        let mut last = None;
        let outcome = self.search(store, goal, steps, &mut |store, book, machine| {
            last = unless_refused(build(store, book, machine, unknowns))?.flatten();
            machine.cuts.doubts += u64::from(last.is_none());
            let wants_more = last.as_ref().is_some_and(|found| keep_going(store, found));
            machine.commits &= !wants_more;
            Ok(last.is_some() && !wants_more)
        })?;
        Ok(match (outcome, last) {
            (Outcome::Accepted, Some(found)) => Search::Found(found),
            (Outcome::Exhausted, _) => Search::Exhausted,
            _ => Search::RanOut,
        })
    }

    fn search(
        &mut self,
        store: &mut Store,
        goal: Term,
        mut steps: u64,
        judge: &mut Judge,
    ) -> Result<Outcome> {
        if !self.book.suits(store) {
            let Some(book) = with_budget(store, u64::MAX, Book::of)? else {
                return Ok(Outcome::RanOut);
            };
            self.book = book;
        }
        self.machine.commits = true;
        self.machine.forget_failures();
        // Most goals follow their syntax, and the first dive settles them. One that is too tall
        // for it has met a loop, and may have a low derivation, or else is a long computation.
        let usual = (2 * u32::from(store.depth(goal)) + 48).min(MAX_HEIGHT);
        let (most, brief) = (steps - steps / 8, 16 * u64::from(store.size(goal)) + 256);
        let stages = [(Some(usual), most), (None, brief), (Some(MAX_HEIGHT), most), (None, steps)];
        let start = self.machine.bindings.mark();
        for &(dive, allowance) in &stages[if self.lowest_first { 3 } else { 0 }..] {
            let (allowance, fuel) = (allowance.min(steps), store.fuel);
            self.machine.steps = allowance;
            let stage = |store: &mut Store| self.deepen(store, goal, dive, judge);
            let outcome = with_budget(store, allowance, stage)?.unwrap_or(Outcome::TooTall);
            self.machine.bindings.undo(store, &start);
            let burnt = (fuel - store.fuel) / FUEL_PER_STEP;
            steps = steps.saturating_sub((allowance - self.machine.steps).max(burnt));
            if outcome != Outcome::TooTall {
                return Ok(outcome);
            }
        }
        Ok(Outcome::RanOut)
    }

    /// Makes passes under growing bounds. A dive has a fixed height, and ends on reaching it.
    fn deepen(
        &mut self,
        store: &mut Store,
        goal: Term,
        dive: Option<u32>,
        judge: &mut Judge,
    ) -> Result<Outcome> {
        let Solver { book, machine, .. } = self;
        let start = machine.bindings.mark();
        let mut bounds = Bounds { height: dive.unwrap_or(1), guesses: 0 };
        let mut last_cost = 0;
        machine.is_dive = dive.is_some();
        'passes: loop {
            let before = machine.steps;
            machine.bindings.undo(store, &start);
            machine.start(goal, bounds);
            while machine.advance(store, book)? {
                if judge(store, book, machine)? {
                    return Ok(Outcome::Accepted);
                }
                if machine.has_skipped && !machine.commits {
                    continue 'passes;
                }
            }
            let (cuts, cost) = (machine.cuts, before - machine.steps);
            if machine.is_exhausted() {
                return Ok(Outcome::Exhausted);
            }
            if machine.steps == 0
                || cuts.height > 0 && (machine.is_dive || bounds.height == MAX_HEIGHT)
            {
                return Ok(Outcome::TooTall);
            }
            if cuts.height == 0 && cuts.guesses == 0 {
                return Ok(Outcome::RanOut);
            }
            // While the cost grows slowly, the bounds can grow fast.
            let is_cheap = 2 * cost < 3 * last_cost;
            let grown = |bound: u32| bound.saturating_add(1 + if is_cheap { bound / 2 } else { 0 });
            if cuts.height > 0 {
                bounds.height = grown(bounds.height).min(MAX_HEIGHT);
            }
            if cuts.guesses > 0 {
                bounds.guesses = grown(bounds.guesses).min(MAX_HEIGHT);
            }
            last_cost = cost;
        }
    }
}

/// Makes the unknowns concrete, and has the kernel build the derivation, leaves first.
fn build(
    store: &mut Store,
    book: &Book,
    machine: &mut Machine,
    unknowns: &[Var],
) -> Result<Option<Found>> {
    let Machine { bindings, applied, .. } = machine;
    bindings.fill_open(store)?;
    let (mut done, mut proofs) = (Vec::<Derivation>::new(), Vec::new());
    for Applied { rule, values, names } in applied.iter().rev() {
        let values: Result<Vec<Term>> =
            values.iter().map(|&value| bindings.resolve(store, value)).collect();
        let (rule, values, names) = (*rule, values?, names.clone());
        let take =
            |&premise: &Term| store.is_judgment(store.under_fresh(premise)).then(|| done.pop())?;
        let premises: Vec<_> = book.rules[rule].premises.iter().map(take).collect();
        proofs.clear();
        proofs.extend(premises.iter().map(|premise| Some(premise.as_ref()?.theorem)));
        let theorem = store.by_rule(rule, &values, &names, &proofs)?;
        let conclusion = store.statement(theorem)?;
        done.push(Derivation { rule, conclusion, theorem, values, names, premises });
    }
    let value = |&var: &Var| bindings.value(store, var)?.ok_or(Error::IllFormed);
    let values = unknowns.iter().map(value).collect::<Result<_>>()?;
    Ok(done.pop().map(|derivation| Found { values, derivation }))
}

/// Tells quickly, and without the kernel's word, whether formulas are true. It reuses its
/// unknowns, so it must stay with one store.
#[derive(Default)]
pub(crate) struct Tester(Solver);

pub(crate) enum Test {
    Holds,
    /// With the metavariable that a rule first needed to look into, if any.
    NotShown(Option<Var>),
}

impl Tester {
    /// Tests a formula, given some judgments about its metavariables, and counts the steps taken.
    pub fn test(
        &mut self,
        store: &mut Store,
        formula: Term,
        assumed: impl IntoIterator<Item = Term>,
        steps: u64,
    ) -> Result<(Test, u64)> {
        let Tester(solver) = self;
        (solver.machine.bindings.blocker, solver.machine.bindings.is_hasty) = (None, true);
        solver.machine.assumed.clear();
        solver.machine.assumed.extend(assumed);
        let before = solver.machine.taken;
        let test = match solver.search(store, formula, steps, &mut |_, _, _| Ok(true))? {
            Outcome::Accepted => Test::Holds,
            _ => Test::NotShown(solver.machine.bindings.blocker),
        };
        Ok((test, solver.machine.taken - before))
    }
}
