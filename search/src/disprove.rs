//! Proofs by exhaustive case analysis: that a judgment has no derivation, that a lemma fails for
//! given derivations, and that a condition about finite contexts holds.

use derivant_kernel::{Error, Head, Result, Sort, Step, Store, Term, Theorem, Var};

use crate::budget::with_budget;
use crate::inhabit;
use crate::solve::{Search, Solver};
use crate::thread::Thread;
use crate::unify::unless_refused;

/// A step of case analysis costs about as much as this many steps of a search for a derivation.
const STEP_COST: u64 = 8;
const MAX_BRANCHING_DEPTH: u32 = 20_000;

/// The kernel's theorem `claim implies false`, for all values of the claim's metavariables.
pub fn disprove(store: &mut Store, claim: Term, steps: u64) -> Result<Option<Theorem>> {
    let denial = store.not(claim)?;
    prove_closed(store, denial, steps)
}

/// The kernel's theorem for a formula that taking apart its hypotheses is enough to prove.
pub fn prove_closed(store: &mut Store, formula: Term, steps: u64) -> Result<Option<Theorem>> {
    let search = |store: &mut Store| Analysis { steps }.prove(store, Thread::new(formula), 0);
    Ok(with_budget(store, steps, search)?.flatten())
}

/// The kernel's theorem `statement implies false`, from derivations of the statement's
/// hypotheses at these values. Metavariables with no value are tried at a few small ones.
pub fn counterexample(
    store: &mut Store,
    statement: Term,
    values: &[(Var, Term)],
    given: &[Theorem],
    steps: u64,
) -> Result<Option<Theorem>> {
    let search = |store: &mut Store| {
        let mut thread = Thread::new(store.not(statement)?);
        thread.step(store, Step::Introduce)?;
        Instance { values, given, analysis: Analysis { steps } }.falsify(store, thread)
    };
    Ok(with_budget(store, steps, search)?.flatten())
}

struct Instance<'a> {
    values: &'a [(Var, Term)],
    given: &'a [Theorem],
    analysis: Analysis,
}

impl Instance<'_> {
    /// Works down the thread's one hypothesis, to a conclusion that can be refuted.
    fn falsify(&mut self, store: &mut Store, mut thread: Thread) -> Result<Option<Theorem>> {
        let statement = thread.hypotheses(store)[0];
        match store.head(statement) {
            Head::All(var) => {
                for value in self.candidates(store, var)? {
                    let mut attempt = thread.clone();
                    if unless_refused(attempt.step(store, Step::Specialize(0, value)))?.is_some() {
                        attempt.step(store, Step::Forget(0))?;
                        if let Some(theorem) = self.falsify(store, attempt)? {
                            return Ok(Some(theorem));
                        }
                    }
                }
                Ok(None)
            }
            Head::Implies => {
                let aside = |store: &mut Store, mut aside: Thread| {
                    aside.step(store, Step::Forget(0))?;
                    self.hypothesis(store, aside)
                };
                if !thread.step_aside(store, Step::Apply(0), aside)? {
                    return Ok(None);
                }
                thread.step(store, Step::Forget(0))?;
                self.falsify(store, thread)
            }
            _ => self.analysis.prove(store, thread, 0),
        }
    }

    fn candidates(&self, store: &mut Store, var: Var) -> Result<Vec<Term>> {
        if let Some(&(_, value)) = self.values.iter().find(|(known, _)| *known == var) {
            return Ok(vec![value]);
        }
        let shape = store.shape(var)?.clone();
        let mut candidates = inhabit::samples(store, &shape)?;
        let others = self.values.iter().map(|&(_, value)| value);
        candidates.extend(others.filter(|&value| store.has_shape(value, &shape)));
        Ok(candidates)
    }

    /// Proves a hypothesis of the statement by a given derivation, or as a condition.
    fn hypothesis(&mut self, store: &mut Store, thread: Thread) -> Result<Option<Theorem>> {
        let goal = thread.goal(store);
        if !store.is_judgment(store.under_fresh(goal)) {
            return self.analysis.prove(store, thread, 0);
        }
        for &theorem in self.given {
            let statement = store.statement(theorem)?;
            if statement == goal {
                return thread.close(store, Some(theorem));
            }
            for name in if store.is_judgment(goal) { Vec::new() } else { store.names(statement)? } {
                let mut attempt = thread.clone();
                if unless_refused(attempt.step(store, Step::Witness(name)))?.is_some()
                    && let Some(proof) = self.hypothesis(store, attempt)?
                {
                    return Ok(Some(proof));
                }
            }
        }
        Ok(None)
    }
}

struct Analysis {
    steps: u64,
}

impl Analysis {
    /// Takes hypotheses apart, forgetting each as it goes, until every branch closes.
    fn prove(
        &mut self,
        store: &mut Store,
        mut thread: Thread,
        depth: u32,
    ) -> Result<Option<Theorem>> {
        let mut used = None;
        while self.steps >= STEP_COST && depth < MAX_BRANCHING_DEPTH {
            self.steps -= STEP_COST;
            if let Some(index) = used.take() {
                thread.step(store, Step::Forget(index))?;
            }
            if let Some(theorem) = close_at_once(store, &thread)? {
                return Ok(Some(theorem));
            }
            let goal = thread.goal(store);
            let step = match store.head(goal) {
                Head::All(_) | Head::Implies | Head::And => Step::Introduce,
                Head::Lookup if store.simplify(goal)? != goal => Step::Introduce,
                Head::Fresh => Step::Witness(name_for(store, goal)?),
                _ => match next_hypothesis(store, &thread)? {
                    Some((index, step)) => {
                        used = Some(index);
                        step
                    }
                    None => return self.derive(store, thread, depth),
                },
            };
            let Some(inference) = unless_refused(store.refine(thread.sequent, &step))? else {
                return Ok(None);
            };
            let Some((_, others)) = inference.branches().split_last() else {
                return thread.join(store, &inference, &[]);
            };
            let mut proofs = Vec::new();
            for branch in others {
                let mut aside = Thread::new(branch.goal);
                if let Some(index) = used {
                    aside.step(store, Step::Forget(index))?;
                }
                let Some(proof) = self.prove(store, aside, depth + 1)? else { return Ok(None) };
                proofs.push(Some(proof));
            }
            thread.follow(inference, proofs.len(), proofs);
        }
        Ok(None)
    }

    /// Proves a goal that the hypotheses do not help with, by finding derivations.
    fn derive(
        &mut self,
        store: &mut Store,
        mut thread: Thread,
        depth: u32,
    ) -> Result<Option<Theorem>> {
        let goal = thread.goal(store);
        let steps = match store.head(goal) {
            Head::Or => vec![Step::Choose(0), Step::Choose(1)],
            Head::Exists(var) => Vec::from_iter(self.witness(store, goal, var)?.map(Step::Witness)),
            Head::Constructor(_) => {
                let search = Solver::default().derive(store, goal, &[], self.steps)?;
                let Search::Found(found) = search else { return Ok(None) };
                thread.step(store, Step::Cite(found.derivation.theorem))?;
                return thread.finish(store, Step::Assumption(thread.newest(store)));
            }
            _ => Vec::new(),
        };
        for step in steps {
            let mut attempt = thread.clone();
            if unless_refused(attempt.step(store, step))?.is_some()
                && let Some(theorem) = self.prove(store, attempt, depth + 1)?
            {
                return Ok(Some(theorem));
            }
        }
        Ok(None)
    }

    /// A value at which the body of `Exists` seems to hold.
    fn witness(&mut self, store: &mut Store, goal: Term, var: Var) -> Result<Option<Term>> {
        let body = store.arguments(goal)[0];
        Ok(match Solver::default().derive(store, body, &[var], self.steps)? {
            Search::Found(found) => found.values.first().copied(),
            _ => None,
        })
    }
}

/// A new name at which to open a `Fresh` formula.
pub fn name_for(store: &mut Store, fresh: Term) -> Result<Term> {
    store.fresh_name(binder_sort(store, fresh)?)
}

/// The sort of the name that a `Fresh` formula binds.
pub fn binder_sort(store: &Store, fresh: Term) -> Result<Sort> {
    match store.arguments(fresh).first().map(|&binder| store.head(binder)) {
        Some(Head::Bind(sort)) => Ok(sort),
        _ => Err(Error::IllFormed),
    }
}

/// Closes a thread whose goal is a hypothesis or a true side condition, or whose hypotheses
/// conflict.
pub fn close_at_once(store: &mut Store, thread: &Thread) -> Result<Option<Theorem>> {
    if let Some(step) = evident(store, thread, thread.goal(store))? {
        return thread.finish(store, step);
    }
    close_by_conflict(store, thread)
}

/// Closes a thread that has a hypothesis which is false on its face or denies another.
pub fn close_by_conflict(store: &mut Store, thread: &Thread) -> Result<Option<Theorem>> {
    for index in 0..thread.hypotheses(store).len() {
        let hypothesis = thread.hypotheses(store)[index];
        if hypothesis == Term::FALSE {
            return thread.finish(store, Step::Cases(index));
        }
        if let (Head::Implies, &[denied, Term::FALSE]) =
            (store.head(hypothesis), store.arguments(hypothesis))
            && let Some(step) = evident(store, thread, denied)?
        {
            let mut thread = thread.clone();
            thread
                .step_aside(store, Step::Apply(index), |store, aside| aside.finish(store, step))?;
            return thread.finish(store, Step::Cases(thread.newest(store)));
        }
    }
    Ok(None)
}

fn evident(store: &mut Store, thread: &Thread, formula: Term) -> Result<Option<Step>> {
    let known = thread.hypotheses(store).iter().position(|&known| store.entails(known, formula));
    Ok(match known {
        Some(index) => Some(Step::Assumption(index)),
        None => (unless_refused(store.holds(formula))? == Some(true)).then_some(Step::Compute),
    })
}

/// Whether case analysis would tell anything new about an equation, lookup or comparison.
pub fn is_reducible(store: &mut Store, condition: Term) -> Result<bool> {
    if store.head(condition) != Head::Equal {
        return Ok(store.simplify(condition)? != condition);
    }
    let alone = store.make(Head::Sequent, &[condition, Term::FALSE])?;
    let Some(inference) = unless_refused(store.refine(alone, &Step::Cases(0)))? else {
        return Ok(false);
    };
    let is_kept = |goal| store.sequent(goal).0.get(1) == Some(&condition);
    Ok(!matches!(inference.branches(), [only] if only.solved.is_empty() && is_kept(only.goal)))
}

/// The hypothesis to take apart next. Of the judgments, the oldest whose subject is best known
/// comes first, which is how an interpreter would go and keeps the analysis fair.
fn next_hypothesis(store: &mut Store, thread: &Thread) -> Result<Option<(usize, Step)>> {
    let mut best: Option<(u8, usize)> = None;
    for index in 0..thread.hypotheses(store).len() {
        let hypothesis = thread.hypotheses(store)[index];
        let is_rival = |&earlier: &Term| store.rival_values(earlier, hypothesis).is_some();
        if store.head(hypothesis) == Head::Lookup
            && let Some(earlier) = thread.hypotheses(store)[..index].iter().position(is_rival)
        {
            return Ok(Some((index, Step::Agree(earlier, index))));
        }
        let vagueness = match store.head(hypothesis) {
            Head::Fresh => {
                return Ok(Some((index, Step::Specialize(index, name_for(store, hypothesis)?))));
            }
            Head::And | Head::Or | Head::Exists(_) => 0,
            Head::Equal | Head::Lookup | Head::Less if is_reducible(store, hypothesis)? => 0,
            Head::Constructor(_) => 1 + vagueness(store, hypothesis),
            _ => continue,
        };
        if best.is_none_or(|(least, _)| vagueness < least) {
            best = Some((vagueness, index));
        }
    }
    Ok(best.map(|(_, index)| (index, Step::Cases(index))))
}

/// 0 if a judgment's inputs are known, 1 if their outer forms are, and more as less is known. The
/// inputs are taken to be all arguments but contexts and, of several, the last.
fn vagueness(store: &Store, judgment: Term) -> u8 {
    let is_input = |part: &&Term| !store.signature().is_context(store.sort(**part));
    let parts: Vec<&Term> = store.arguments(judgment).iter().filter(is_input).collect();
    let inputs = &parts[..parts.len().saturating_sub(1).max(parts.len().min(1))];
    let is_unknown = |part: &&Term| matches!(store.head(**part), Head::Var(_));
    match inputs {
        _ if inputs.iter().all(|part| !store.has_vars(**part)) => 0,
        _ if !inputs.iter().any(is_unknown) => 1,
        _ if !parts.iter().all(is_unknown) => 2,
        _ => 3,
    }
}
