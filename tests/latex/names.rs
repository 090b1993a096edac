//! The names of items, contexts and subderivations.

use crate::common::check;
use crate::{names, rules, tex, valid};

const TRUE: &str = r"\inferrule{ }{\vdash true : Bool}";

#[test]
fn labels_and_comments_name_trees() {
    let text = r"% calculus: stlc-bool
        \section{One}\label{q1} Some words. $@$
        \begin{equation} x \label{unrelated} \end{equation} $@$
        \section{Two}\label{sec:two}
        \begin{figure} $@$ \caption{It is $true$.}\label{q2} \end{figure}
        \begin{mathpar} @ \label{q3} \and @ \label{q4} \end{mathpar}
        \begin{mathpar} \label{q5} @ \and \label{q6} @ \end{mathpar}
        \begin{prooftree} \AxiomC{} \label{q_7} \UnaryInfC{$\vdash true : Bool$} \end{prooftree}
        % derivant: derivation first-try
        $@$
        % problem q8
        $@$
        % q9
        $@$
        % TODO
        $@$";
    let report = check("hw.tex", text.replace('@', TRUE));
    let expected = ["q1", "2", "q2", "q3", "q4", "q5", "q6", "q_7", "first-try", "q8", "q9", "12"];
    assert_eq!(names(report.is("valid")), expected);
}

#[test]
fn a_comment_addressed_to_the_checker_must_make_sense() {
    tex(&format!("{TRUE}\n% derivant: make it valid")).only_error("malformed").line(2);
    tex(&format!("% derivant: trace t\n{TRUE}")).only_error("malformed").line(1);
    tex(&format!("% derivant: given\n{TRUE}")).only_error("malformed").line(1);
}

#[test]
fn contexts_may_be_named_before_or_after() {
    for layout in [
        r"Let $\Gamma_1 = b : Bool$. @",
        r"@ where $\Gamma_{1} := \{b : Bool\}$.",
        r"Let $\Gamma_1$ be $b : Bool$ in @",
        r"@ Here $\Gamma_1 = \Gamma_0, b : Bool$ and $\Gamma_0 = c : Bool$.",
        r"\[\Gamma_0 = c : Bool, \Gamma_1 = \Gamma_0, b : Bool = c : Bool, b : Bool\] @",
        r"\begin{align*}\Gamma_0 &\triangleq \emptyset \\ \Gamma_1 &= \Gamma_0, b : Bool\end{align*} @",
        r"\[ @ \quad \text{where } \Gamma_1 = b : Bool \]",
        r"Since $E = mc^2$ and $b = 7$, with $\Gamma_1 = b : Bool$: @",
    ] {
        let text = layout.replace('@', r"\inferrule[T-Var]{ }{\Gamma_1 \vdash b : Bool}");
        valid(1, &text);
        tex(&text.replace(r"\vdash b", r"\vdash d")).is("invalid");
    }
}

#[test]
fn a_name_may_be_given_anew_for_each_problem() {
    let fill = |layout: &str| {
        let tree = |name| format!(r"\inferrule[T-Var]{{ }}{{\Gamma \vdash {name} : Bool}}");
        layout
            .replace("@a", &tree("a"))
            .replace("@b", &tree("b"))
            .replace("=a", r"$\Gamma = a:Bool$")
            .replace("=b", r"$\Gamma = b:Bool$")
    };
    for layout in [
        "Let =a. @a Let =b. @b",
        "@a where =a. @b where =b.",
        "@a =a @b =b",
        "=a @a =b @b",
        r"\section{1} @a where =a. \section{2} Let =b. @b",
    ] {
        valid(2, &fill(layout));
    }
    tex(&fill("Let =a.\n@a\nwhere =b.")).only_error("ambiguous").says("line 1").says("line 3");
}

const IDENTITY: &str = r"\vdash \lambda b:Bool. b : Bool \to Bool";

fn with_subderivation(layout: &str, premise: &str) -> String {
    let sub = format!(r"\inferrule*[right=T-Abs]{{b:Bool \vdash b:Bool}}{{{IDENTITY}}}");
    let main = format!(
        r"\inferrule*[right=T-App]{{{premise} \\ \vdash true : Bool}}{{\vdash (\lambda b:Bool. b)\ true : Bool}}"
    );
    layout.replace("@sub", &sub).replace("@main", &main)
}

#[test]
fn subderivations_may_be_named_before_or_after() {
    for layout in [
        r"\[\mathcal{D}_1 = @sub\] \[@main\]",
        r"\[@main\] where $\mathcal{D}_1$ is the following derivation: \[@sub\]",
        r"\begin{mathpar} @main \and \mathcal D_{1} :: @sub \end{mathpar}",
        r"\[@sub\] Call this derivation $\mathcal{D}_1$. \[@main\]",
        r"\[@main\] \begin{equation} @sub \tag{$\mathcal{D}_1$} \end{equation}",
        r"\[@main\] \[@sub \label{D1}\]",
    ] {
        for premise in [
            r"\mathcal{D}_1".to_owned(),
            format!(r"\inferrule{{\mathcal{{D}}_1}}{{{IDENTITY}}}"),
            r"\deduce{\vdash \lambda c:Bool. c : Bool \to Bool}{\mathcal{D}_1}".to_owned(),
        ] {
            valid(2, &with_subderivation(layout, &premise));
        }
    }
    let referred = with_subderivation(r"\[@main\] \[@sub \label{eq:id}\]", r"\eqref{eq:id}");
    assert_eq!(rules(&referred), "T-App(eq:id,_)");
}

#[test]
fn a_conclusion_shown_under_a_name_is_checked() {
    let text = r"\[\mathcal{D} = \inferrule[T-True]{ }{\vdash true : Bool}\]
        \AxiomC{$\mathcal{D}$}\noLine\UnaryInfC{$\vdash false : Bool$}\DisplayProof";
    tex(text).item("2").is("invalid");
}

#[test]
fn a_name_that_no_tree_has_is_an_error() {
    tex(&with_subderivation("@main", "\n\\mathcal{D}_7")).only_error("bad-use").line(2).says("D₇");
}
