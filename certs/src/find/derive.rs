//! The derivation of a judgment with unknown parts.

use derivant_kernel::{Sort, Store};
use derivant_notation as notation;
use derivant_search::disprove::disprove;
use derivant_search::solve::{Search, Solver};

use super::spelling::Speller;
use super::{Answer, Failure, Finder, argument, beyond_kernel, item, misread, refusal};
use crate::document::Claim;
use crate::report::{Diagnostic, Verdict};

impl Finder<'_> {
    /// Derives a judgment in which `?` stands for a part to find.
    pub fn derive(&self, judgment: &str) -> Result<Answer, Failure> {
        let (mut store, mut speller) = (self.calculus.store().fork(), Speller::new(self.calculus));
        let claim = speller.reader.claim(&mut store, judgment, Sort::FORMULA);
        let claim = claim.map_err(|error| misread(&argument(judgment), &error))?;
        if !store.is_judgment(claim.term) {
            return Err(refusal(
                "no-judgment",
                "this is a side condition, which has no derivation",
            ));
        }
        self.derivation(&mut store, &mut speller, &claim)
    }

    pub(super) fn derivation(
        &self,
        store: &mut Store,
        speller: &mut Speller,
        claim: &notation::Claim,
    ) -> Result<Answer, Failure> {
        let steps = self.limits.search_steps;
        store.fuel = u64::MAX;
        let mut scratch = store.fork();
        let search = Solver::default().derive(store, claim.term, &claim.unknowns, steps);
        if let Search::Found(found) = search.map_err(beyond_kernel)? {
            let tree = self.trees(store, speller, &[found.derivation])?.remove(0);
            let remark = self.letters(speller);
            return Ok(Answer { item: item("goal", Claim::Derivation(tree)), remark });
        }
        // The search may have filled its store.
        scratch.fuel = u64::MAX;
        *store = scratch.fork();
        let is_refuted =
            disprove(&mut scratch, claim.term, steps).map_err(beyond_kernel)?.is_some();
        let shown = self.quoted(store, speller, claim.term);
        let mut failure = if is_refuted {
            let message = format!("there is none: {shown} has no derivation");
            Diagnostic::new(Verdict::Invalid, "no-derivation", message)
        } else {
            *self.ran_out(&format!("{shown} has a derivation"))
        };
        failure.notes.splice(..0, self.dead_end(store, speller, claim).unwrap_or_default());
        failure.notes.extend(self.letters(speller));
        Err(Box::new(failure))
    }

    fn letters(&self, speller: &mut Speller) -> Option<String> {
        let letters = speller.reader.take_letters();
        let readings = letters.iter().take(8).map(|letter| {
            let spelling = notation::clip(&letter.spelling);
            format!("`{spelling}` is read as any {}", self.calculus.sort_name(letter.sort))
        });
        let mut readings: Vec<String> = readings.collect();
        readings.dedup();
        (!readings.is_empty()).then(|| format!("{}; `?` asks for a part", readings.join(", and ")))
    }
}
