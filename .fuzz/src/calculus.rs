//! Loads a calculus file and, if that works, prints, reads and analyses cases in the calculus.

use derivant_kernel::{Head, Result, Shape, Store, Term};
use derivant_notation::{Calculus, Printer, RulesFile};
use derivant_search::inhabit::smallest;

use crate::notation::round_trip_in;

pub fn load_and_use(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let file = RulesFile { name: "fuzz.rules".into(), text: text.into() };
    match Calculus::load(file, &mut |_, _| Err("there is no such file".into())) {
        Ok(calculus) => try_out(&calculus),
        Err(errors) => {
            assert!(!errors.is_empty(), "refused with no reason");
            errors.iter().for_each(|error| assert!(!error.to_string().is_empty()));
        }
    }
}

fn try_out(calculus: &Calculus) {
    let mut store = calculus.store().fork();
    store.fuel = 100_000;
    for lemma in calculus.lemmas() {
        Printer::new(calculus, &store, &()).print(lemma.statement);
    }
    for (index, rule) in calculus.rules().iter().enumerate() {
        rule.drawn_with_name();
        let Ok(instance) = smallest_instance(&mut store, index) else { continue };
        round_trip_in(calculus, &Printer::new(calculus, &store, &()).print(instance));
        if let Ok(denial) = store.make(Head::Sequent, &[instance, Term::FALSE]) {
            // Case analysis may refuse, but not panic.
            store.refine(denial, &derivant_kernel::Step::Cases(0)).ok();
        }
    }
}

fn smallest_instance(store: &mut Store, rule: usize) -> Result<Term> {
    let rule = store.rules()[rule].clone();
    let mut values = Vec::new();
    for &var in &rule.vars {
        let shape: Shape = store.shape(var)?.clone();
        values.push(smallest(store, &shape)?);
    }
    store.instantiate(rule.conclusion, &rule.vars, &values)
}
