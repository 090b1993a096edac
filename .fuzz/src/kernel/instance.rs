//! Two patterns that are built to have a common instance never clash.

use derivant_kernel::{Head, Result, Sort, Step, Term};

use super::terms::Maker;
use super::{Choices, prove};

pub fn common_instance(choices: &mut Choices) -> Result<()> {
    let mut maker = Maker::in_any_calculus(choices)?;
    for _ in 0..=choices.below(4) {
        maker.add_var(choices)?;
    }
    let sort = maker.any_sort(choices);
    let pattern = maker.term(choices, sort, 5)?;

    // The values mention other names than the pattern does, and no metavariables.
    let vars = std::mem::take(&mut maker.vars);
    let written = std::mem::take(&mut maker.names);
    let mut values = Vec::new();
    for &var in &vars {
        let shape = maker.store.shape(var)?.clone();
        values.push(maker.value(choices, &shape, 3)?);
    }
    (maker.vars, maker.names) = (vars.clone(), written);

    // The other side keeps some of the metavariables, so that the sides share them.
    let (mut filled, mut fillings) = (Vec::new(), Vec::new());
    for (&var, &value) in vars.iter().zip(&values) {
        if choices.flip() && !maker.store.has_names(value) {
            filled.push(var);
            fillings.push(value);
        }
    }
    let instance = maker.store.instantiate(pattern, &filled, &fillings)?;
    let generalised = generalise(&mut maker, choices, instance)?;
    let unrelated = maker.term(choices, sort, 5)?;
    let mut ground = |term| maker.store.instantiate(term, &vars, &values);
    let other = if ground(unrelated)? == ground(pattern)? { unrelated } else { generalised };

    let equation = maker.store.make(Head::Equal, &[pattern, other])?;
    let sequent = maker.store.make(Head::Sequent, &[equation, Term::FALSE])?;
    assert!(!maker.store.refine(sequent, &Step::Cases(0))?.branches().is_empty(), "a wrong clash");
    prove::never(&mut maker, choices, sequent, &[])
}

/// Puts new metavariables for some parts of a term, each applied to all the names in its part.
pub fn generalise(maker: &mut Maker, choices: &mut Choices, term: Term) -> Result<Term> {
    let (head, sort) = (maker.store.head(term), maker.store.sort(term));
    if let Head::Bind(name) = head {
        let name = maker.store.fresh_name(name)?;
        let body = maker.store.open(term, &[name])?;
        let body = generalise(maker, choices, body)?;
        return maker.store.bind(&[name], body);
    }
    if sort != Sort::FORMULA && choices.below(4) == 1 {
        let mut names = maker.store.names(term)?;
        names.extend(choices.recent(&maker.names).filter(|_| choices.flip()));
        // It is refused for a context that has keys.
        return Ok(maker.store.new_pattern(sort, &names).unwrap_or(term));
    }
    let mut parts = maker.store.arguments(term).to_vec();
    for (position, part) in parts.iter_mut().enumerate() {
        if head != Head::Extend || position % 2 == 0 {
            *part = generalise(maker, choices, *part)?;
        }
    }
    maker.store.make(head, &parts)
}
