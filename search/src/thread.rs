//! Backward proof along one branch: the goal so far, and the kernel's inferences that lead back
//! from it. A thread is cheap to copy, which is how the prover backtracks.

use std::rc::Rc;

use derivant_kernel::{Branch, Error, Inference, Result, Step, Store, Term, Theorem, Var};

#[derive(Clone)]
pub struct Thread {
    /// What is left to prove.
    pub sequent: Term,
    last: Option<Rc<Link>>,
}

struct Link {
    inference: Inference,
    /// The branch that the thread follows.
    followed: usize,
    /// A theorem for each other branch, unless that is a hole.
    others: Vec<Option<Theorem>>,
    earlier: Option<Rc<Link>>,
}

impl Drop for Link {
    /// A thread may be longer than the stack is deep.
    fn drop(&mut self) {
        while let Some(mut link) = self.earlier.take().and_then(Rc::into_inner) {
            self.earlier = link.earlier.take();
        }
    }
}

impl Thread {
    pub fn new(sequent: Term) -> Thread {
        Thread { sequent, last: None }
    }

    pub fn hypotheses<'a>(&self, store: &'a Store) -> &'a [Term] {
        store.sequent(self.sequent).0
    }

    pub fn goal(&self, store: &Store) -> Term {
        store.sequent(self.sequent).1
    }

    /// The position of the hypothesis that was added last.
    pub fn newest(&self, store: &Store) -> usize {
        self.hypotheses(store).len().saturating_sub(1)
    }

    /// Takes a step that leaves one branch.
    pub fn step(&mut self, store: &mut Store, step: Step) -> Result<Branch> {
        let inference = store.refine(self.sequent, &step)?;
        let [branch] = inference.branches() else { return Err(Error::Inapplicable) };
        let branch = branch.clone();
        self.follow(inference, 0, Vec::new());
        Ok(branch)
    }

    /// Takes a step that leaves two branches, has the first proved aside, and follows the second.
    pub fn step_aside(
        &mut self,
        store: &mut Store,
        step: Step,
        aside: impl FnOnce(&mut Store, Thread) -> Result<Option<Theorem>>,
    ) -> Result<bool> {
        let inference = store.refine(self.sequent, &step)?;
        let [first, _] = inference.branches() else { return Err(Error::Inapplicable) };
        let proof = aside(store, Thread::new(first.goal))?;
        self.follow(inference, 1, vec![proof]);
        Ok(proof.is_some())
    }

    pub fn follow(&mut self, inference: Inference, followed: usize, others: Vec<Option<Theorem>>) {
        self.sequent = inference.branches()[followed].goal;
        let earlier = self.last.take();
        self.last = Some(Rc::new(Link { inference, followed, others, earlier }));
    }

    /// Ends the thread with a step that leaves no branch.
    pub fn finish(&self, store: &mut Store, step: Step) -> Result<Option<Theorem>> {
        let inference = store.refine(self.sequent, &step)?;
        self.join(store, &inference, &[])
    }

    /// Ends the thread with an inference whose branches are all dealt with.
    pub fn join(
        &self,
        store: &Store,
        inference: &Inference,
        proofs: &[Option<Theorem>],
    ) -> Result<Option<Theorem>> {
        let proofs: Option<Vec<Theorem>> = proofs.iter().copied().collect();
        self.close(store, proofs.map(|proofs| store.conclude(inference, &proofs)).transpose()?)
    }

    /// The theorem that the thread set out to prove, from one for what is left.
    pub fn close(&self, store: &Store, mut proof: Option<Theorem>) -> Result<Option<Theorem>> {
        for link in self.links() {
            let mut proofs = link.others.clone();
            proofs.insert(link.followed, proof);
            let Some(proofs) = proofs.into_iter().collect::<Option<Vec<Theorem>>>() else {
                return Ok(None);
            };
            proof = Some(store.conclude(&link.inference, &proofs)?);
        }
        Ok(proof)
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.last.as_deref(), |link| link.earlier.as_deref())
    }
}

/// A term after the substitutions that a branch made.
pub fn after(store: &mut Store, solved: &[(Var, Term)], term: Term) -> Result<Term> {
    solved.iter().try_fold(term, |term, &(var, value)| store.instantiate(term, &[var], &[value]))
}
