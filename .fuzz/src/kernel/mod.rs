//! Drives the kernel by bytes. Any call may be refused, but none may panic or give a false theorem.

mod choices;
mod derive;
mod instance;
mod model;
mod prove;
mod terms;

use choices::Choices;

const FUEL: u64 = 200_000;

pub fn nothing_false(bytes: &[u8]) {
    let mut choices = Choices(bytes);
    let attempt = [
        derive::by_rules,
        instance::common_instance,
        prove::false_statement,
        prove::any_formula,
        prove::definition,
        terms::any_calls,
    ];
    // An error is the kernel's refusal, which is always allowed.
    choices.pick(&attempt)(&mut choices).ok();
}
