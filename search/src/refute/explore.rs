//! Grows the candidates for one clause, a rule at a time. A candidate is dropped as soon as the
//! clause's result is seen to hold whatever its open parts become, so parts that do not matter are
//! never enumerated.
//!
//! A store only grows, so a sweep stops now and then, keeps the path of choices that it was on,
//! and takes that path again in a clean store.

use std::ops::RangeInclusive;

use derivant_kernel::{Head, Result, Store, Var};
use derivant_notation::{Calculus, Clause};

use super::choose::{Goal, Move};
use super::question::Question;
use super::{Findings, split};
use crate::solve::book::{Book, Kind};
use crate::solve::{Test, Tester};
use crate::unify::{Bindings, Scope, unless_refused};

/// So many nodes visited in the kernel count as one unit of work.
const FUEL_PER_WORK: u64 = 12;
/// How many nodes one move or test may visit for each constructor allowed, and one confirmation in
/// all. A few candidates would take without end, as their recursive types unfold.
const FUEL_PER_CONSTRUCTOR: u64 = 400;
const FUEL_TO_CONFIRM: u64 = 1 << 19;
const TERMS_BEFORE_RESET: usize = 60_000;
/// The work spent around one random candidate.
const PROBE: u64 = 600;
/// A candidate that takes more work than this to decide is not filled in in any other way.
const HARD: u64 = 400;

pub struct Explorer<'a> {
    pub calculus: &'a Calculus,
    pub question: Question<'a>,
    pub book: Book,
    pub store: Store,
    pub bindings: Bindings,
    pub tester: Tester,
    /// The choices that lead to where the sweep is, or was when it stopped.
    path: Vec<usize>,
}

pub enum Sweep {
    Done { was_cut: bool },
    Paused,
    Found,
}

/// What a candidate has left, for what its size does not bound.
#[derive(Clone, Copy)]
struct Allowance {
    /// For each choice that adds nothing to the subjects and could be made again and again: a
    /// further step, a use of subsumption, a larger type.
    detours: u32,
    moves: u32,
}

/// One stretch of a sweep, or one random probe.
struct Run<'r, 'a> {
    explorer: &'r mut Explorer<'a>,
    findings: &'r mut Findings,
    size: u32,
    random: Option<&'r mut fastrand::Rng>,
    /// The amount of work at which to stop.
    until: u64,
    /// The fuel that the store was last given.
    tank: u64,
    /// How many choices lead here, and how many of the path are still to be taken again.
    depth: usize,
    replayed: usize,
    was_cut: bool,
    has_found: bool,
    /// Whether the candidate that is being filled in has proved to be hard.
    is_hard: bool,
}

/// Whether a run goes on.
type Going = bool;

impl<'a> Explorer<'a> {
    pub fn new(calculus: &'a Calculus, clause: &'a Clause) -> Result<Explorer<'a>> {
        let mut store = calculus.store().fork();
        let book = Book::of(&mut store)?;
        let question = Question::new(&mut store, &book, clause)?;
        let (bindings, tester, path) = Default::default();
        Ok(Explorer { calculus, question, book, store, bindings, tester, path })
    }

    /// Goes on through the candidates of up to a size, for so much work.
    pub fn sweep(&mut self, size: u32, work: u64, findings: &mut Findings) -> Result<Sweep> {
        // A sweep that had to stop has surely more sizes ahead of it.
        let was_paused = !self.path.is_empty();
        let mut run = Run::new(self, findings, size, work);
        run.replayed = run.explorer.path.len();
        Ok(match run.start()? {
            true => Sweep::Done { was_cut: run.was_cut || was_paused },
            false if run.has_found => Sweep::Found,
            false => Sweep::Paused,
        })
    }

    /// Tries random candidates for so much work, or until one is a counterexample.
    pub fn sample(
        &mut self,
        sizes: RangeInclusive<u32>,
        work: u64,
        random: &mut fastrand::Rng,
        findings: &mut Findings,
    ) -> Result<()> {
        let until = findings.work + work;
        while findings.work < until && !sizes.is_empty() {
            let size = random.u32(sizes.clone());
            findings.sampled = findings.sampled.max(size);
            let mut run = Run { random: Some(random), ..Run::new(self, findings, size, PROBE) };
            run.start()?;
            if run.has_found {
                break;
            }
        }
        Ok(())
    }

    /// Whether the result holds however the candidate is completed, given that its goals will be met.
    fn test(&mut self, goals: &[Goal], size: u32) -> Result<(Test, u64)> {
        let result = self.bindings.resolve(&mut self.store, self.question.clause.result);
        // A substitution cannot be carried out in a variable whose name is still open.
        let Some(result) = unless_refused(result)? else { return Ok((Test::NotShown(None), 0)) };
        let assumed = goals.iter().map(|goal| goal.formula);
        self.tester.test(&mut self.store, result, assumed, 100 + 30 * u64::from(size))
    }
}

impl<'r, 'a> Run<'r, 'a> {
    fn new(
        explorer: &'r mut Explorer<'a>,
        findings: &'r mut Findings,
        size: u32,
        work: u64,
    ) -> Run<'r, 'a> {
        let until = findings.work + work;
        let (tank, random, depth, replayed, was_cut, has_found, is_hard) = Default::default();
        Run {
            explorer,
            findings,
            size,
            random,
            until,
            tank,
            depth,
            replayed,
            was_cut,
            has_found,
            is_hard,
        }
    }

    fn start(&mut self) -> Result<Going> {
        let Explorer { calculus, question, store, bindings, tester, .. } = self.explorer;
        if store.term_count() > calculus.store().term_count() + TERMS_BEFORE_RESET {
            store.reset(calculus.store());
            (*bindings, *tester) = Default::default();
        }
        (store.fuel, self.tank, bindings.is_hasty) = (FUEL_TO_CONFIRM, FUEL_TO_CONFIRM, true);
        let mark = bindings.mark();
        bindings.declare(&question.unknowns);
        let mut goals = Vec::new();
        for &hypothesis in &question.goals {
            let (formula, scope) = bindings.open(store, hypothesis, Scope::EMPTY)?;
            goals.push(Goal { formula, scope });
        }
        let detours = 1 + self.size / if self.random.is_some() { 2 } else { 3 };
        let allowance = Allowance { detours, moves: 16 * (self.size + 2) };
        let going = self.grown(goals, allowance, None).unwrap_or(true);
        self.spend(1);
        self.explorer.bindings.undo(&self.explorer.store, &mark);
        Ok(going)
    }

    /// Goes on with a candidate if it is within the bounds. A move that began with so many
    /// constructors is a detour unless it has added some.
    fn grown(
        &mut self,
        goals: Vec<Goal>,
        mut allowance: Allowance,
        detour_at: Option<u32>,
    ) -> Result<Going> {
        let size = self.explorer.question.size(&self.explorer.store, &self.explorer.bindings);
        let cost = u32::from(detour_at.is_some_and(|chosen| size.chosen <= chosen));
        if size.at_least > self.size || allowance.detours < cost || allowance.moves == 0 {
            self.was_cut = true;
            return Ok(true);
        }
        allowance = Allowance { detours: allowance.detours - cost, moves: allowance.moves - 1 };
        self.visit(goals, allowance, size.chosen)
    }

    fn visit(&mut self, mut goals: Vec<Goal>, allowance: Allowance, chosen: u32) -> Result<Going> {
        self.is_hard = false;
        let next = match self.explorer.forced_move(&mut goals)? {
            Some(next) => next,
            None => {
                let (test, steps) = self.explorer.test(&goals, self.size)?;
                self.spend(steps);
                let Test::NotShown(blocker) = test else { return Ok(true) };
                self.explorer.free_move(&mut goals, blocker)?
            }
        };
        match next {
            Move::GiveUp => Ok(true),
            Move::Judge => self.judge(chosen),
            Move::Discharge => {
                let is_solved = self.explorer.bindings.discharge(&mut self.explorer.store)?;
                if is_solved { self.grown(goals, allowance, None) } else { Ok(true) }
            }
            Move::LookUp(lookup, ways) => self.branch(ways, true, &mut |run, way| {
                let Explorer { store, bindings, .. } = run.explorer;
                match bindings.look_up(store, lookup, way)? {
                    Some(true) => run.grown(goals.clone(), allowance, None),
                    _ => Ok(true),
                }
            }),
            Move::ByRule(goal, rules) => self.branch(rules.len(), true, &mut |run, way| {
                run.by_rule(goal, rules[way], &goals, allowance, chosen)
            }),
            Move::Split(var) => self.split(var, &goals, allowance, chosen),
        }
    }

    fn by_rule(
        &mut self,
        goal: Goal,
        rule: usize,
        others: &[Goal],
        allowance: Allowance,
        chosen: u32,
    ) -> Result<Going> {
        let Explorer { store, bindings, book, .. } = self.explorer;
        let is_blind = matches!(store.head(book.subject(store, goal.formula)), Head::Var(_));
        let Some(used) = bindings.apply(store, &book.rules[rule], goal.formula, goal.scope)? else {
            return Ok(true);
        };
        let detour_at = match book.kinds[rule] {
            Kind::Base => None,
            Kind::Structural => is_blind.then_some(chosen),
            Kind::Computing | Kind::Circular => Some(u32::MAX),
        };
        let premises = used.premises.iter().map(|&(formula, scope)| Goal { formula, scope });
        self.grown(premises.chain(others.iter().copied()).collect(), allowance, detour_at)
    }

    fn split(
        &mut self,
        var: Var,
        goals: &[Goal],
        allowance: Allowance,
        chosen: u32,
    ) -> Result<Going> {
        let Explorer { store, bindings, book, .. } = self.explorer;
        let forms = split::forms(store, bindings, book, var)?;
        // What the hypotheses leave open is filled with the plainest thing that will do.
        self.branch(forms.len(), !goals.is_empty(), &mut |run, way| {
            let Explorer { store, bindings, .. } = run.explorer;
            if run.is_hard && goals.is_empty() || !split::choose(store, bindings, var, forms[way])?
            {
                return Ok(true);
            }
            let detour_at = forms[way].is_detour(store).then_some(chosen);
            run.grown(goals.to_vec(), allowance, detour_at)
        })
    }

    fn judge(&mut self, size: u32) -> Result<Going> {
        self.explorer.store.fuel += FUEL_TO_CONFIRM;
        self.tank += FUEL_TO_CONFIRM;
        let before = self.findings.work;
        self.has_found = self.explorer.confirm(size, self.findings)?;
        self.spend(0);
        self.is_hard = self.findings.work > before + HARD && self.explorer.question.is_plain();
        Ok(!self.has_found)
    }

    /// Counts some steps and the fuel that was burnt, and fills the tank for the next move.
    fn spend(&mut self, steps: u64) {
        let fuel = &mut self.explorer.store.fuel;
        self.findings.work += steps + (self.tank - *fuel) / FUEL_PER_WORK;
        self.tank = FUEL_PER_CONSTRUCTOR * u64::from(self.size + 4);
        *fuel = self.tank;
    }

    /// Tries each of some ways from the same state: in order, or at random.
    fn branch(
        &mut self,
        ways: usize,
        may_shuffle: bool,
        attempt: &mut dyn FnMut(&mut Self, usize) -> Result<Going>,
    ) -> Result<Going> {
        let (mark, depth) = (self.explorer.bindings.mark(), self.depth);
        let first = if depth < self.replayed { self.explorer.path[depth] } else { 0 };
        let mut order: Vec<usize> = (first..ways).collect();
        if may_shuffle && let Some(random) = &mut self.random {
            random.shuffle(&mut order);
        }
        for way in order {
            if depth >= self.replayed && self.random.is_none() {
                self.explorer.path.truncate(depth);
                self.explorer.path.push(way);
            }
            self.spend(1);
            if self.findings.work >= self.until && depth >= self.replayed {
                return Ok(false);
            }
            self.depth = depth + 1;
            // A candidate that the kernel refuses to build, or that outgrows it, is passed over.
            if !attempt(self, way).unwrap_or(true) {
                return Ok(false);
            }
            self.replayed = 0;
            self.explorer.bindings.undo(&self.explorer.store, &mark);
        }
        if self.random.is_none() {
            self.explorer.path.truncate(depth);
        }
        Ok(true)
    }
}
