//! How a term that was written differs from the one that was wanted.

use derivant_kernel::{Head, Store, Term};

/// The way down to the smallest part that holds all differences, and that part of each term.
pub fn narrowest(store: &Store, mut wanted: Term, mut written: Term) -> (Vec<usize>, Term, Term) {
    let mut path = Vec::new();
    let mut closed = (0, wanted, written);
    while store.head(wanted) == store.head(written) && store.head(wanted) != Head::Extend {
        let pairs = store.arguments(wanted).iter().zip(store.arguments(written));
        let mut different = pairs.enumerate().filter(|(_, (a, b))| a != b);
        let (Some((position, parts)), None) = (different.next(), different.next()) else { break };
        path.push(position);
        (wanted, written) = (*parts.0, *parts.1);
        // A part that needs the binders around it cannot be shown alone.
        let is_whole = |term| store.loose(term) == 0 && !matches!(store.head(term), Head::Bind(_));
        if is_whole(wanted) && is_whole(written) {
            closed = (path.len(), wanted, written);
        }
    }
    path.truncate(closed.0);
    (path, closed.1, closed.2)
}

/// A free name that a binder has captured, if the terms differ in no other way.
pub fn captured(store: &Store, wanted: Term, written: Term) -> Option<Term> {
    let (mut name, mut pending) = (None, vec![(wanted, written)]);
    while let Some((a, b)) = pending.pop() {
        let (left, right) = (store.arguments(a), store.arguments(b));
        match (store.head(a), store.head(b)) {
            _ if a == b => {}
            (Head::Name(_), Head::Bound(..)) => name = Some(a),
            (this, that) if this == that && left.len() == right.len() => {
                pending.extend(left.iter().copied().zip(right.iter().copied()));
            }
            _ => return None,
        }
    }
    name
}

pub enum ContextChange {
    /// A key and its value.
    Dropped(Term, Term),
    /// The position of the key among the written context's arguments.
    Added(usize),
    /// That position, and the value that was wanted.
    Changed(usize, Term),
}

/// The first difference between the entries of two maps.
pub fn context_change(store: &Store, wanted: Term, written: Term) -> Option<ContextChange> {
    if !store.signature().is_context(store.sort(written)) {
        return None;
    }
    let mut entries = store.entries(wanted).1.chunks(2);
    if let Some(entry) = entries.find(|entry| store.entry(written, entry[0]).is_none()) {
        return Some(ContextChange::Dropped(entry[0], entry[1]));
    }
    store.entries(written).1.chunks(2).enumerate().find_map(|(nth, entry)| {
        match store.entry(wanted, entry[0]) {
            None => Some(ContextChange::Added(1 + 2 * nth)),
            Some(value) if value != entry[1] && !store.has_vars(value) => {
                Some(ContextChange::Changed(1 + 2 * nth, value))
            }
            Some(_) => None,
        }
    })
}
