//! Bounds the work of one search, so that running out leaves the store fit for use.

use derivant_kernel::{Result, Store};

/// How many nodes a search may visit for each step that it is allowed.
pub const FUEL_PER_STEP: u64 = 24;

/// Runs a search on a part of the store's fuel. Gives nothing if the search passes a limit.
pub fn with_budget<T>(
    store: &mut Store,
    steps: u64,
    search: impl FnOnce(&mut Store) -> Result<T>,
) -> Result<Option<T>> {
    let kept = store.fuel.saturating_sub(steps.saturating_mul(FUEL_PER_STEP).max(1 << 16));
    store.fuel -= kept;
    let outcome = search(store);
    store.fuel += kept;
    match outcome {
        Err(error) if error.is_limit() => Ok(None),
        outcome => outcome.map(Some),
    }
}
