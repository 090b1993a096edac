//! Math in Markdown.

use crate::common::{check, check_in};
use crate::names;

const TRUE: &str = r"\frac{}{\vdash true : Bool}\text{T-True}";

#[test]
fn every_kind_of_math_is_read() {
    for layout in [
        "It costs $5, or 10% of $50.\n\n$$\n@\n$$",
        "So $@$ holds.",
        "So $`@`$ holds.",
        "```math\n@\n```",
        "\\[ @ \\]",
        "> $$\n> @\n> $$",
        "1. First\n\n    $$@$$",
        "\\begin{equation}\n@\n\\end{equation}",
        "$\\newcommand{\\t}{@}$ {\n\n$$\\t$$",
        "$$\\require{bussproofs}\\begin{prooftree}\n\\AxiomC{}\n\n\\UnaryInfC{$\\vdash true : Bool$}\\end{prooftree}$$",
    ] {
        let report = check_in("stlc-bool", "hw.md", layout.replace('@', TRUE));
        assert_eq!(report.is("valid").items().len(), 1, "{layout}");
    }
}

#[test]
fn code_and_comments_hold_no_tree() {
    let text = "`$@$` and ``$$@$$``\n\n```latex\n$$@$$\n```\n\n~~~\n$@$\n~~~\n\n    $$@$$\n\n<!-- $@$ -->\n\\$@\\$ $\\frac12$";
    check_in("stlc-bool", "hw.md", text.replace('@', TRUE)).is("error").only_error("no-items");
}

#[test]
fn comments_and_headings_name_trees_and_the_calculus() {
    let text = "---\ncalculus: stlc-bool\n---\n## q1\n$$@$$\n<!-- derivant: derivation best -->\n$$@$$\n## Other work\n$$@$$";
    assert_eq!(names(check("hw.md", text.replace('@', TRUE)).is("valid")), ["q1", "best", "3"]);
}

#[test]
fn errors_point_into_the_markdown() {
    let text = "# Été\n\nNow é $\\frac{}{\\vdash true ) : Bool}$.";
    check_in("stlc-bool", "hw.md", text).only_error("syntax").at(3, 28);
    let unclosed = format!("Text\n\n$$ {TRUE}");
    check_in("stlc-bool", "hw.md", unclosed).only_error("malformed").at(3, 1);
}
