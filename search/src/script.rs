//! A general proof as its author wrote it. `T` is text that knows its place in a file.

#[derive(Clone, Debug)]
pub struct Step<T> {
    /// The word or fact that opens the step, for messages about the step as a whole.
    pub at: T,
    pub kind: StepKind<T>,
}

#[derive(Clone, Debug)]
pub enum StepKind<T> {
    /// Restates, and may name, a hypothesis of the statement.
    Assume { name: Option<T>, fact: T },
    /// Establishes a fact or, with none, the goal.
    Have { name: Option<T>, fact: Option<T>, reason: Reason<T> },
    /// Case analysis on a fact or a metavariable; with no `on`, on the latest fact.
    Cases { induction: bool, on: Option<T>, cases: Vec<Case<T>> },
    /// The proof of the next part of a conjunction. Inductions in sibling parts are mutual.
    Part(Vec<Step<T>>),
}

#[derive(Clone, Debug)]
pub enum Reason<T> {
    /// `name` is a rule, a theorem, a named fact, `inversion`, `ih`, `definition`, `assumption`,
    /// `contradiction`, or `?` for a hole. `from` names or restates the facts that it uses.
    By {
        name: T,
        from: Vec<T>,
    },
    Proof(Vec<Step<T>>),
}

#[derive(Clone, Debug)]
pub struct Case<T> {
    /// The word that opens the case.
    pub at: T,
    /// The rules or constructors that the case covers. With none, the pattern alone decides.
    pub rules: Vec<T>,
    /// What the fact or term under analysis looks like in this case.
    pub pattern: Option<T>,
    pub proof: Vec<Step<T>>,
}
