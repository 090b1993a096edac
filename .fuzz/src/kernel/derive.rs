//! Applies rules to any values, names and theorems, and puts each result to the model.

use derivant_kernel::{Result, Shape, Term, Theorem};

use super::model::{CALCULUS, Model};
use super::terms::Maker;
use super::{Choices, instance, prove};

pub fn by_rules(choices: &mut Choices) -> Result<()> {
    let (mut maker, model) = (Maker::new(CALCULUS)?, Model::new());
    for _ in 0..choices.below(3) {
        maker.add_var(choices)?;
    }
    let (mut theorems, mut parts) = (Vec::new(), Vec::new());
    while choices.remain() && choices.below(16) > 0 {
        let Ok(theorem) = apply_rule(&mut maker, choices, &theorems, &parts) else { continue };
        let statement = maker.store.statement(theorem)?;
        model.confirm(&mut maker, choices, statement)?;
        theorems.push(theorem);
        for &part in maker.store.arguments(statement) {
            parts.extend(maker.store.arguments(part).iter().chain([&part]));
        }
    }
    // What has a derivable instance cannot be denied.
    let Some(&last) = theorems.last() else { return Ok(()) };
    let statement = maker.store.statement(last)?;
    let general = instance::generalise(&mut maker, choices, statement)?;
    let denial = maker.store.not(general)?;
    prove::never(&mut maker, choices, denial, &theorems)
}

fn apply_rule(
    maker: &mut Maker,
    choices: &mut Choices,
    theorems: &[Theorem],
    parts: &[Term],
) -> Result<Theorem> {
    let index = choices.below(maker.store.rules().len());
    let rule = maker.store.rules()[index].clone();
    let mut values = Vec::new();
    for &var in &rule.vars {
        let shape = maker.store.shape(var)?.clone();
        let mut earlier = parts.to_vec();
        earlier.retain(|&part| maker.store.has_shape(part, &Shape::plain(shape.sort)));
        values.push(match choices.recent(&earlier).filter(|_| !choices.flip()) {
            Some(body) => {
                let bound = shape.binds.iter().map(|&sort| maker.name(choices, sort));
                let bound = bound.collect::<Result<Vec<_>>>()?;
                maker.store.bind(&bound, body)?
            }
            None => maker.value(choices, &shape, 3)?,
        });
    }
    let names = Vec::from_iter(choices.recent(&maker.names));
    let mut proofs = Vec::new();
    for &premise in &rule.premises {
        let wanted = maker.store.open_premise(premise, &rule.vars, &values, &mut &names[..]);
        let fitting = theorems.iter().find(|&&theorem| maker.store.statement(theorem) == wanted);
        proofs
            .push(fitting.copied().or_else(|| choices.recent(theorems).filter(|_| choices.flip())));
    }
    maker.store.by_rule(index, &values, &names, &proofs)
}
