//! Confirms that some trees are an instance of a lemma's clause. The search only proposes values;
//! here the kernel instantiates the clause with them, and the parts are compared with theorems.

use derivant_kernel::{Head, Result, Store, Term, Theorem, Var};
use derivant_notation::Clause;
use derivant_search::inhabit::smallest;
use derivant_search::matching::{Fit, Source};
use derivant_search::unify::unless_refused;

use super::verdict::Confirmed;

/// What the search proposes.
pub struct Proposal<'p> {
    pub clause: &'p Clause,
    /// The metavariables that the fit has values for: the clause's, then those under `exists`.
    pub vars: Vec<Var>,
    pub fit: Fit,
}

impl Proposal<'_> {
    /// Whether each given proves one hypothesis, the other hypotheses are true conditions, and
    /// the result, if there is one, goes to make the clause's result true.
    pub fn confirm(
        &self,
        store: &mut Store,
        given: &[Theorem],
        result: Option<Theorem>,
    ) -> Result<Option<Confirmed>> {
        let known = self.clause.variables.iter().filter_map(|&var| Some((var, self.value(var)?)));
        let (vars, values): (Vec<Var>, Vec<Term>) = known.unzip();
        let (mut names, mut unused) =
            (&self.fit.names[..], given.iter().copied().map(Some).collect::<Vec<_>>());
        let mut hypotheses = Vec::new();
        for (index, &hypothesis) in self.clause.hypotheses.iter().enumerate() {
            let wanted = store.open_premise(hypothesis, &vars, &values, &mut names)?;
            let theorem = match self.fit.sources.get(index) {
                Some(&Source::Written(position)) => unused.get_mut(position).and_then(Option::take),
                Some(&Source::Supplied(theorem)) if !store.is_judgment(wanted) => theorem,
                _ => None,
            };
            hypotheses.push(
                Confirmed::by(store, theorem, wanted).or(Confirmed::computed(store, wanted)?),
            );
        }
        let (wanted, written) = (
            store.instantiate(self.clause.result, &vars, &values)?,
            result.map(|r| store.statement(r)),
        );
        let uses_result = self.establish(store, wanted, written.transpose()?)?;
        let is_all_used =
            unused.iter().all(Option::is_none) && uses_result == Some(result.is_some());
        Ok(Confirmed::all(hypotheses).filter(|_| is_all_used))
    }

    fn value(&self, var: Var) -> Option<Term> {
        *self.fit.values.get(self.vars.iter().position(|&known| known == var)?)?
    }

    /// Nothing, unless a formula follows from the proved result and the supplied theorems; and
    /// then whether the result is used for it.
    fn establish(
        &self,
        store: &mut Store,
        formula: Term,
        result: Option<Term>,
    ) -> Result<Option<bool>> {
        Ok(match (store.head(formula), store.arguments(formula)) {
            _ if Some(formula) == result => Some(true),
            (Head::Or, &[a, b]) => {
                self.establish(store, a, result)?.max(self.establish(store, b, result)?)
            }
            (Head::And, &[a, b]) => {
                let both = self.establish(store, a, result)?.zip(self.establish(store, b, result)?);
                both.map(|(a, b)| a || b)
            }
            (Head::Exists(var), _) => {
                let shape = store.shape(var)?.clone();
                let value = self.value(var).map_or_else(|| smallest(store, &shape), Ok)?;
                let instance = store.instance(formula, value)?;
                self.establish(store, instance, result)?
            }
            (Head::Fresh, _) => {
                let mut best = None;
                for name in
                    [&store.names(result.unwrap_or(Term::FALSE))?[..], &self.fit.names].concat()
                {
                    if let Some(instance) = unless_refused(store.open_fresh(formula, name))? {
                        best = best.max(self.establish(store, instance, result)?);
                    }
                }
                best
            }
            _ => {
                let proves = |source: &Source| matches!(*source, Source::Supplied(theorem) if Confirmed::by(store, theorem, formula).is_some());
                (self.fit.sources.iter().any(proves) || store.holds(formula)?).then_some(false)
            }
        })
    }
}
