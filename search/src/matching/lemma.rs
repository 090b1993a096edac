//! Reads a lemma's clause as forms that written trees can be fitted to, and applies a lemma that
//! has been proved.

use derivant_kernel::{Head, Result, Step, Store, Term, Theorem, Var};
use derivant_notation::Clause;

use super::{Fit, Form, Source};
use crate::thread::Thread;

/// A result with more alternatives than this is read only so far.
const MOST_ENDINGS: usize = 256;

/// One way for a lemma's result to be true: for some values of `vars`, all of `parts` are.
#[derive(Clone, Default)]
pub struct Ending {
    pub vars: Vec<Var>,
    pub parts: Vec<Term>,
}

/// A result, as a disjunction of conjunctions.
pub fn endings(store: &Store, result: Term) -> Vec<Ending> {
    let mut all = match (store.head(result), store.arguments(result)) {
        (Head::Or, &[a, b]) => [endings(store, a), endings(store, b)].concat(),
        (Head::And, &[a, b]) => {
            let (firsts, seconds) = (endings(store, a), endings(store, b));
            let both = |a: &Ending, b: &Ending| Ending {
                vars: [&a.vars[..], &b.vars].concat(),
                parts: [&a.parts[..], &b.parts].concat(),
            };
            firsts.iter().flat_map(|a| seconds.iter().map(move |b| both(a, b))).collect()
        }
        (Head::Exists(var), &[body]) => {
            let mut inner = endings(store, body);
            inner.iter_mut().for_each(|ending| ending.vars.push(var));
            inner
        }
        _ => vec![Ending { vars: Vec::new(), parts: vec![result] }],
    };
    all.truncate(MOST_ENDINGS);
    all
}

fn needs_tree(store: &Store, formula: Term) -> bool {
    store.is_judgment(store.under_fresh(formula))
}

impl Form {
    /// A clause's hypotheses. Those that are judgments need trees.
    pub fn of_hypotheses(store: &Store, clause: &Clause) -> Form {
        Form {
            vars: clause.variables.clone(),
            premises: clause.hypotheses.clone(),
            optional: clause.hypotheses.iter().map(|&h| !needs_tree(store, h)).collect(),
            conclusion: None,
        }
    }

    /// The forms of a clause's instances that have a result, or of those that have none. Where
    /// the result has several parts, one is written and the others are found.
    pub fn of_clause(store: &Store, clause: &Clause, has_result: bool) -> Vec<Form> {
        let mut forms = Vec::new();
        for Ending { vars, parts } in endings(store, clause.result) {
            let is_bare = !has_result && !parts.iter().any(|&part| needs_tree(store, part));
            let shown = parts.iter().filter(|_| has_result).copied().map(Some);
            for conclusion in shown.chain(is_bare.then_some(None)) {
                let mut form = Form { conclusion, ..Form::of_hypotheses(store, clause) };
                form.vars.extend(vars.iter().filter(|var| !clause.variables.contains(var)));
                form.premises.extend(parts.iter().filter(|&&part| Some(part) != conclusion));
                form.optional.resize(form.premises.len(), true);
                forms.push(form);
            }
        }
        forms
    }
}

/// The theorem for a conclusion, from one for a lemma with this clause. `fit` is that of one of
/// the clause's forms, and `proof` gives the theorems of the written premises.
pub fn apply_lemma(
    store: &mut Store,
    (lemma, clause): (Theorem, &Clause),
    fit: &Fit,
    proof: impl Fn(usize) -> Option<Theorem>,
    conclusion: Term,
) -> Result<Option<Theorem>> {
    let mut thread = Thread::new(conclusion);
    thread.step(store, Step::Cite(lemma))?;
    let newest = |store: &Store, thread: &Thread| thread.hypotheses(store)[thread.newest(store)];
    while !thread.hypotheses(store).contains(&clause.statement) {
        if store.head(newest(store, &thread)) != Head::And {
            return Ok(None);
        }
        thread.step(store, Step::Cases(thread.newest(store)))?;
    }
    let start = thread.hypotheses(store).iter().position(|&known| known == clause.statement);
    let mut at = start.unwrap_or_default();
    let (mut sources, mut names) =
        (fit.sources[..clause.hypotheses.len()].iter(), fit.names.iter());
    loop {
        let fact = thread.hypotheses(store)[at];
        let index = |var| clause.variables.iter().position(|&known| known == var);
        if let Head::All(var) = store.head(fact)
            && let Some(value) = index(var).and_then(|index| fit.values[index])
        {
            thread.step(store, Step::Specialize(at, value))?;
        } else if let Some(source) = sources.next() {
            let theorem = match *source {
                Source::Written(position) => proof(position),
                Source::Supplied(theorem) => theorem,
                Source::Excused => None,
            };
            let hypothesis = |store: &mut Store, mut aside: Thread| {
                while store.head(aside.goal(store)) == Head::Fresh
                    && let Some(&name) = names.next()
                {
                    aside.step(store, Step::Witness(name))?;
                }
                let Some(theorem) = theorem else { return aside.finish(store, Step::Compute) };
                aside.step(store, Step::Cite(theorem))?;
                aside.finish(store, Step::Assumption(aside.newest(store)))
            };
            thread.step_aside(store, Step::Apply(at), hypothesis)?;
        } else {
            return extract(store, thread, at);
        }
        at = thread.newest(store);
    }
}

/// Proves a thread's goal from a hypothesis that has it as a part.
fn extract(store: &mut Store, mut thread: Thread, at: usize) -> Result<Option<Theorem>> {
    let (fact, goal) = (thread.hypotheses(store)[at], thread.goal(store));
    match store.head(fact) {
        _ if fact == goal => return thread.finish(store, Step::Assumption(at)),
        Head::And => {
            thread.step(store, Step::Cases(at))?;
            let last = thread.newest(store);
            let first = extract(store, thread.clone(), last - 1)?;
            return if first.is_some() { Ok(first) } else { extract(store, thread, last) };
        }
        Head::Fresh => {
            let used = store.names(fact)?;
            for name in store.names(goal)?.into_iter().filter(|name| !used.contains(name)) {
                let mut attempt = thread.clone();
                if attempt.step(store, Step::Specialize(at, name)).is_ok()
                    && let Some(theorem) = extract(store, attempt, thread.newest(store) + 1)?
                {
                    return Ok(Some(theorem));
                }
            }
        }
        _ => {}
    }
    Ok(None)
}
