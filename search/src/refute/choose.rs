//! Which part of a candidate to work on next: first what its shape already decides, and then what
//! the lemma's result is waiting for.

use derivant_kernel::{Head, Result, SortKind, Term, Var};
use derivant_notation::Role;

use super::explore::Explorer;
use super::question::kind_of;
use crate::explain::role_of;
use crate::unify::Scope;

#[derive(Clone, Copy)]
pub struct Goal {
    pub formula: Term,
    pub scope: Scope,
}

pub enum Move {
    /// A side condition is false.
    GiveUp,
    /// With the number of ways.
    LookUp(Term, usize),
    ByRule(Goal, Vec<usize>),
    /// Tries each form that an unknown can have.
    Split(Var),
    /// Guesses at the equations that unification could not solve.
    Discharge,
    /// The candidate is complete.
    Judge,
}

impl Explorer<'_> {
    /// A move on a goal whose subject is known. Its goal is taken from the list.
    pub fn forced_move(&mut self, goals: &mut Vec<Goal>) -> Result<Option<Move>> {
        let Explorer { store, bindings, .. } = self;
        while let Some(at) = goals.iter().position(|goal| !store.is_judgment(goal.formula)) {
            let condition = goals.remove(at).formula;
            if store.head(condition) == Head::Lookup {
                let context = bindings.resolve(store, store.arguments(condition)[0])?;
                return Ok(Some(Move::LookUp(condition, store.entries(context).1.len() / 2 + 1)));
            }
            if !bindings.require(store, condition)? {
                return Ok(Some(Move::GiveUp));
            }
        }
        let mut best: Option<(usize, Vec<usize>)> = None;
        for (at, goal) in goals.iter_mut().enumerate() {
            goal.formula = self.bindings.focus(&mut self.store, goal.formula)?;
            if self.waits_for(goal).is_none() {
                let rules = self.fitting(goal);
                let is_decided = rules.len() <= 1;
                if best.as_ref().is_none_or(|(_, fewest)| rules.len() < fewest.len()) {
                    best = Some((at, rules));
                }
                if is_decided {
                    break;
                }
            }
        }
        Ok(best.map(|(at, rules)| Move::ByRule(goals.remove(at), rules)))
    }

    /// A move when all subjects are unknown. `blocker` is what the result was waiting for.
    pub fn free_move(&mut self, goals: &mut Vec<Goal>, blocker: Option<Var>) -> Result<Move> {
        // Nearly every term has some type, and few can step, so typing comes last. Rules cannot be
        // matched with the result of substituting into an unknown.
        let rank = |goal: &Goal| {
            let var = self.store.as_pattern(self.book.subject(&self.store, goal.formula))?;
            let is_typing = role_of(self.calculus, &self.store, goal.formula) == Some(Role::Typing);
            self.bindings.is_open(var).then_some((is_typing, Some(var) != blocker))
        };
        let ranks = goals.iter().enumerate().filter_map(|(at, goal)| Some((rank(goal)?, at)));
        if let Some((_, at)) = ranks.min() {
            let goal = goals.remove(at);
            return Ok(Move::ByRule(goal, self.fitting(&goal)));
        }
        if let Some(goal) = goals.first() {
            let subject = self.book.subject(&self.store, goal.formula);
            let var = self.bindings.first_open(&mut self.store, subject)?;
            return Ok(var.map_or(Move::GiveUp, Move::Split));
        }
        self.completion(blocker.filter(|&var| self.bindings.is_open(var)))
    }

    /// The hypotheses hold whatever is left open, so that is filled from the grammar.
    fn completion(&mut self, blocker: Option<Var>) -> Result<Move> {
        let Explorer { store, bindings, question, .. } = self;
        let mut open = [Vec::new(), Vec::new()];
        for (open, vars) in open.iter_mut().zip([&question.subjects, &question.unknowns]) {
            for &var in vars {
                match bindings.value(store, var)? {
                    Some(value) => open.extend(bindings.open_in(store, value)?),
                    None => open.push(var),
                }
            }
        }
        let [mut in_subjects, mut all] = open;
        if !question.is_plain() {
            // Most candidates then fail the result, so one way to fill in their types has to do.
            in_subjects.retain(|&var| kind_of(store, var) == Some(SortKind::Name));
            all.clear();
        }
        let is_equation = |&condition: &Term| store.head(condition) != Head::Implies;
        let has_equations = bindings.postponed().iter().any(is_equation);
        if has_equations {
            in_subjects.retain(|&var| kind_of(store, var) == Some(SortKind::Data));
        }
        let needed =
            blocker.filter(|var| if has_equations { &in_subjects } else { &all }.contains(var));
        Ok(match (needed.or(in_subjects.first().copied()), all.first()) {
            (Some(var), _) => Move::Split(var),
            (None, Some(&var)) if !has_equations => Move::Split(var),
            _ if bindings.postponed().is_empty() => Move::Judge,
            _ => Move::Discharge,
        })
    }

    /// The metavariable at the head of a goal's subject.
    fn waits_for(&self, goal: &Goal) -> Option<Var> {
        match self.store.head(self.book.subject(&self.store, goal.formula)) {
            Head::Var(var) => Some(var),
            _ => None,
        }
    }

    /// The rules that may conclude a goal. Lookups come last, so that closed terms come first.
    fn fitting(&self, goal: &Goal) -> Vec<usize> {
        let may_fit = |&rule: &usize| {
            !self.store.constructors_clash(self.book.rules[rule].conclusion, goal.formula)
        };
        let rules = self.book.rules_for(&self.store, goal.formula).iter().copied();
        let mut rules: Vec<usize> = rules.filter(may_fit).collect();
        let is_lookup = |&premise: &Term| self.store.head(premise) == Head::Lookup;
        rules.sort_by_key(|&rule| self.book.rules[rule].premises.iter().any(is_lookup));
        rules
    }
}
