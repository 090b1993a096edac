//! Every error code, with what it means. The SARIF rules and the table in the docs are made from
//! this list, and a test finds any code in the sources that it lacks.

/// Codes and their meanings, by topic.
#[rustfmt::skip]
pub const CODES: &[(&str, &str)] = &[
    // Files.
    ("unreadable", "A file cannot be opened or read."),
    ("encoding", "A file's bytes are not text in a known encoding."),
    ("malformed", "A file does not have the structure of a certificate."),
    ("version", "The certificate is in a version of the format that is not known."),
    ("no-items", "A certificate has no items."),
    ("no-files", "There is no file to check."),
    ("limit", "The input passes a limit on size, nesting or work."),
    ("internal", "The checker is at fault: the kernel refused what it had found."),
    ("inexpressible", "The output format cannot say what the document says."),
    ("missing-item", "An item named by `--require` is absent, or is not what was required."),

    // Calculi and phrases.
    ("unknown-calculus", "No calculus is named, or the one named cannot be found."),
    ("bad-calculus", "The calculus file has a mistake."),
    ("syntax", "A judgment or term does not parse."),
    ("ambiguous", "A phrase or layout has two readings."),
    ("unknown-macro", "A LaTeX macro in or beside a tree has no definition."),
    ("bad-definition", "A definition has a name or a constructor tree that cannot be used."),

    // Steps of a derivation.
    ("hole", "A part is left to be done."),
    ("search-limit", "A search ran out before it could decide."),
    ("unknown-rule", "The calculus has no rule or lemma of this name."),
    ("unnamed-rule", "A step names no rule, where the assignment asks for names."),
    ("wrong-rule", "The step is no instance of the rule that it names, which may be the wrong one."),
    ("no-rule", "The step names no rule, and none fits it."),
    ("conclusion-mismatch", "The rule gives another conclusion than the one written."),
    ("premise-mismatch", "A premise is not the one that the rule needs."),
    ("context-mismatch", "A premise's context has lost, gained or changed an entry."),
    ("missing-premise", "A premise of the rule has no tree."),
    ("extra-premise", "A tree is no premise of the rule."),
    ("side-condition", "A side condition, such as a lookup or a sum, is false."),
    ("not-a-value", "The rule needs a value, and the term is not yet one."),
    ("capture", "A substitution or a choice of name captures a variable."),
    ("bad-use", "A `use` names no derivation, or is part of a cycle."),
    ("failed-use", "A `use` cites a derivation that is not valid."),

    // Traces.
    ("wrong-step", "A term is not one step from the one before it."),
    ("several-steps", "Two or more steps are taken as one."),
    ("wrong-ending", "A trace does not end as it says."),
    ("no-judgment", "The calculus has no judgment for small steps, or for values, as a trace needs."),

    // Lemmas and negative claims.
    ("unknown-lemma", "The calculus states no lemma of this name."),
    ("lemma-mismatch", "The trees do not fit the lemma's statement."),
    ("lemma-fails", "A lemma step fits its statement, but its conclusion has no derivation."),
    ("derivable", "A judgment that is claimed to have no derivation has one."),
    ("no-derivation", "The judgment that was to be derived has no derivation."),
    ("no-counterexample", "The lemma's conclusion holds for the given trees."),

    // General proofs.
    ("missing-case", "A case that can arise has no proof."),
    ("case-pattern", "A case's pattern is narrower than the case, or reuses a name that is in scope."),
    ("no-cases", "Cases are taken on something that has none."),
    ("induction", "An induction is not on a hypothesis or metavariable of its statement, or there is none."),
    ("not-smaller", "An induction hypothesis or a definition is used on something that is not smaller."),
    ("inversion", "Inversion does not give the fact that is stated."),
    ("does-not-follow", "The reason that is given does not give the fact that is stated."),
    ("not-a-hypothesis", "What is assumed is not a hypothesis of the statement."),
    ("unknown-fact", "No fact has this name."),
    ("extra-step", "A step follows one that finishes the goal."),
    ("refused", "The kernel's logic cannot express or take this step."),
    ("assumed", "A lemma is assumed, or a theorem rests on one that is."),
    ("rests-on", "A theorem cites one whose proof is wrong or unfinished."),
    ("circular", "A theorem cites itself, or a file imports itself."),
    ("bad-predicate", "The clauses of a predicate are not a structural definition."),

    // Assignments.
    ("assignment", "The assignment file has a mistake."),
    ("no-answer", "No item of the submission has the problem's name."),
    ("duplicate-answer", "Two items of the submission answer one problem."),
    ("wrong-kind", "The answer is another kind of item than the problem asks for."),
    ("wrong-goal", "The answer is to another goal than the one that was set."),
    ("unread-goal", "The answer's goal cannot be read, so it is not known to be the one set."),
    ("unfinished", "A trace stops at a term that can still step."),
];

/// What a code means.
pub fn meaning(code: &str) -> Option<&'static str> {
    CODES.iter().find(|(known, _)| *known == code).map(|(_, meaning)| *meaning)
}
