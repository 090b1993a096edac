//! Finds derivations, depth first under a growing bound on their height, so that a left-recursive
//! rule cannot hide an answer. What it finds is then built in the kernel.

use derivant_kernel::{Error, Head, Result, Rule, Store, Term, Theorem, Var};

use crate::budget::with_budget;
use crate::unify::{Bindings, Mark, unless_refused};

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
    rules: Vec<Rule>,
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
        let is_same =
            |(a, b): (&Rule, &Rule)| a.conclusion == b.conclusion && a.premises == b.premises;
        if self.rules.len() != store.rules().len()
            || !self.rules.iter().zip(store.rules()).all(is_same)
        {
            self.rules = store.rules().to_vec();
        }
        let mut machine = Machine::new(&self.rules, goal, unknowns);
        let search = with_budget(store, steps, |store| {
            let mut steps = steps;
            // Most goals follow their syntax, and are settled by one generous attempt.
            if !self.lowest_first {
                let height = (2 * u32::from(store.depth(goal)) + 16).min(MAX_HEIGHT);
                let allowance = (16 * u64::from(store.size(goal)) + 256).min(steps / 2);
                steps -= allowance;
                machine.steps = allowance;
                match machine.run(store, height, keep_going)? {
                    Search::RanOut => {}
                    settled => return Ok(settled),
                }
            }
            machine.steps = steps;
            let mut height = 1;
            loop {
                match machine.run(store, height, keep_going)? {
                    Search::RanOut
                        if machine.was_cut && machine.steps > 0 && height < MAX_HEIGHT =>
                    {
                        height = (height + 1 + height / 8 * 4).min(MAX_HEIGHT);
                    }
                    settled => return Ok(settled),
                }
            }
        })?;
        Ok(search.unwrap_or(Search::RanOut))
    }
}

const END: usize = usize::MAX;

/// Goals and scopes are linked lists in vectors, so that backtracking is truncation.
#[derive(Clone, Copy)]
struct Goal {
    formula: Term,
    height: u32,
    scope: usize,
    next: usize,
}

struct Applied {
    rule: usize,
    values: Vec<Term>,
    names: Vec<Term>,
}

struct Choice {
    goal: usize,
    /// The rule, or way of looking up, to try next.
    way: usize,
    mark: Mark,
    lengths: [usize; 3],
}

struct Machine<'a> {
    rules: &'a [Rule],
    root: Term,
    unknowns: &'a [Var],
    bindings: Bindings,
    start: Mark,
    goals: Vec<Goal>,
    scopes: Vec<(Term, usize)>,
    /// The derivation so far, root first.
    applied: Vec<Applied>,
    choices: Vec<Choice>,
    steps: u64,
    was_cut: bool,
    is_unsure: bool,
}

impl<'a> Machine<'a> {
    fn new(rules: &'a [Rule], root: Term, unknowns: &'a [Var]) -> Machine<'a> {
        let mut bindings = Bindings::default();
        bindings.declare(unknowns);
        Machine {
            rules,
            root,
            unknowns,
            start: bindings.mark(),
            bindings,
            goals: Vec::new(),
            scopes: Vec::new(),
            applied: Vec::new(),
            choices: Vec::new(),
            steps: 0,
            was_cut: false,
            is_unsure: false,
        }
    }

    fn run(
        &mut self,
        store: &mut Store,
        height: u32,
        keep_going: &mut dyn FnMut(&mut Store, &Found) -> bool,
    ) -> Result<Search> {
        self.choices.clear();
        self.restore(store, &Choice { goal: 0, way: 0, mark: self.start.clone(), lengths: [0; 3] });
        (self.was_cut, self.is_unsure) = (false, false);
        self.goals.push(Goal { formula: self.root, height, scope: END, next: END });
        let (mut goal, mut way) = (0, 0);
        while self.steps > 0 {
            self.steps -= 1;
            let mut next = None;
            if goal != END {
                let attempt = unless_refused(self.attempt(store, goal, way))?;
                self.is_unsure |= attempt.is_none();
                next = attempt.flatten();
            } else {
                match unless_refused(self.finish(store))?.flatten() {
                    Some(found) if !keep_going(store, &found) => return Ok(Search::Found(found)),
                    Some(_) => {}
                    None => self.is_unsure = true,
                }
            }
            (goal, way) = match next {
                Some(next) => (next, 0),
                None => match self.choices.pop() {
                    Some(choice) => {
                        self.restore(store, &choice);
                        (choice.goal, choice.way)
                    }
                    None if self.was_cut || self.is_unsure => break,
                    None => return Ok(Search::Exhausted),
                },
            };
        }
        Ok(Search::RanOut)
    }

    fn restore(&mut self, store: &Store, choice: &Choice) {
        self.bindings.undo(store, &choice.mark);
        self.goals.truncate(choice.lengths[0]);
        self.scopes.truncate(choice.lengths[1]);
        self.applied.truncate(choice.lengths[2]);
    }

    fn remember(&mut self, goal: usize, way: usize) {
        let lengths = [self.goals.len(), self.scopes.len(), self.applied.len()];
        self.choices.push(Choice { goal, way, mark: self.bindings.mark(), lengths });
    }

    /// Tries one way to meet a goal, and gives the goal to go on with.
    fn attempt(&mut self, store: &mut Store, index: usize, way: usize) -> Result<Option<usize>> {
        let goal = self.goals[index];
        if store.head(goal.formula) == Head::Lookup {
            self.remember(index, way + 1);
            let outcome = self.bindings.look_up(store, goal.formula, way)?;
            if outcome.is_none() {
                self.choices.pop();
            }
            return Ok((outcome == Some(true)).then_some(goal.next));
        }
        if !store.is_judgment(goal.formula) {
            return Ok(self.bindings.require(store, goal.formula)?.then_some(goal.next));
        }
        let rules = self.rules;
        let may_fit =
            |&rule: &usize| !store.constructors_clash(rules[rule].conclusion, goal.formula);
        let mut fitting = (way..rules.len()).filter(may_fit);
        let Some(rule) = fitting.next() else { return Ok(None) };
        if goal.height == 0 {
            self.was_cut = true;
            return Ok(None);
        }
        if let Some(later) = fitting.next() {
            self.remember(index, later);
        }
        self.apply(store, goal, rule)
    }

    fn apply(&mut self, store: &mut Store, goal: Goal, index: usize) -> Result<Option<usize>> {
        let rule = &self.rules[index];
        let links =
            std::iter::successors(self.scopes.get(goal.scope), |link| self.scopes.get(link.1));
        let scope: Vec<Term> = links.map(|link| link.0).collect();
        let Some(values) = self.bindings.conclude_by(store, rule, goal.formula, &scope)? else {
            return Ok(None);
        };
        let (first, mut names) = (self.goals.len(), Vec::new());
        for (position, &premise) in rule.premises.iter().enumerate() {
            let (mut pattern, mut scope) = (premise, goal.scope);
            while let (Head::Fresh, &[binder]) = (store.head(pattern), store.arguments(pattern)) {
                let Head::Bind(sort) = store.head(binder) else { return Err(Error::IllFormed) };
                let name = self.bindings.local_name(store, sort)?;
                pattern = store.open(binder, &[name])?;
                self.scopes.push((name, scope));
                scope = self.scopes.len() - 1;
                names.push(name);
            }
            let formula = self.bindings.instance(store, pattern, rule, &values)?;
            let is_last = position + 1 == rule.premises.len();
            let next = if is_last { goal.next } else { self.goals.len() + 1 };
            self.goals.push(Goal { formula, height: goal.height - 1, scope, next });
        }
        self.applied.push(Applied { rule: index, values, names });
        Ok(Some(if rule.premises.is_empty() { goal.next } else { first }))
    }

    /// Makes the unknowns concrete, and has the kernel build the derivation, leaves first.
    fn finish(&mut self, store: &mut Store) -> Result<Option<Found>> {
        if !self.bindings.discharge(store)? {
            return Ok(None);
        }
        self.bindings.fill_open(store)?;
        let mut done: Vec<Derivation> = Vec::new();
        for Applied { rule, values, names } in self.applied.iter().rev() {
            let values: Result<Vec<Term>> =
                values.iter().map(|&value| self.bindings.resolve(store, value)).collect();
            let (rule, values, names) = (*rule, values?, names.clone());
            let take = |&premise: &Term| {
                store.is_judgment(store.under_fresh(premise)).then(|| done.pop())?
            };
            let premises: Vec<_> = self.rules[rule].premises.iter().map(take).collect();
            let proofs: Vec<_> = premises.iter().map(|p| p.as_ref().map(|p| p.theorem)).collect();
            let theorem = store.by_rule(rule, &values, &names, &proofs)?;
            let conclusion = store.statement(theorem)?;
            done.push(Derivation { rule, conclusion, theorem, values, names, premises });
        }
        let value = |&var: &Var| self.bindings.value(store, var)?.ok_or(Error::IllFormed);
        let values = self.unknowns.iter().map(value).collect::<Result<_>>()?;
        Ok(done.pop().map(|derivation| Found { values, derivation }))
    }
}
