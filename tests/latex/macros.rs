//! The author's own macros, and the files that hold them.

use crate::common::Scratch;
use crate::{rules, tex, valid};

#[test]
fn every_way_to_define_a_macro_is_understood() {
    for (definition, judgment) in [
        (r"\newcommand*\j[2]{\vdash #1 : #2}", r"\j{true}{Bool}"),
        (r"\newcommand{\j}[2][Bool]{\vdash #2 : #1}", r"\j{true}"),
        (r"\newcommand{\j}[2][Nat]{\vdash #2 : #1}", r"\j[Bool]{true}"),
        (r"\def\j{Nat}\renewcommand{\j}{Bool}\providecommand{\j}{Nat}", r"\vdash true : \j"),
        (r"\def\j#1 is #2.{\vdash #1 : #2}", r"\j true is Bool."),
        (r"\def\j(#1,#2){\vdash #1 : #2}", r"\j(true,Bool)"),
        (r"\let\ent=\vdash \let\old\ent \def\ent{\old}", r"\ent true : Bool"),
        (
            r"\DeclareMathOperator{\If}{if}\DeclareMathOperator*\tru{true}",
            r"\vdash \If\tru then \tru else \tru : Bool",
        ),
        (r"\newcommand{\app}[2]{#1#2}", r"f:Bool \to Bool, x:Bool \vdash \app fx : Bool"),
        (
            r"\NewDocumentCommand{\j}{s o m}{\IfValueT{#2}{#2}\vdash #3 : \IfBooleanTF{#1}{Nat}{Bool}}",
            r"\j[b:Bool]{b}",
        ),
        (r"\NewDocumentCommand{\j}{O{} m}{#1 \vdash #2 : Bool}", r"\j{true}"),
        (
            r"\newcommand{\j}[1]{\ifthenelse{\equal{#1}{}}{\emptyset}{#1} \vdash}",
            r"\j{} true : Bool",
        ),
        (r"\def\j#1{\ifx\relax#1\relax \cdot \else #1 \fi \vdash}", r"\j{b:Bool} b : Bool"),
        (
            r"\def\word#1{\expandafter\def\csname #1\endcsname{\mathsf{#1}}}\word{true}",
            r"\vdash \true : Bool",
        ),
        (
            r"\makeatletter\def\j{\@ifstar\j@a\j@b}\def\j@a{Bool}\def\j@b{Nat}\makeatother",
            r"\vdash true : \j*",
        ),
        (r"\def\B{Bool}{\def\B{Nat}}", r"\vdash true : \B"),
        (r"\newif\ifnat\natfalse\ifnat\def\B{Nat}\else\def\B{Bool}\fi", r"\vdash true : \B"),
    ] {
        let report = tex(&format!("{definition}\n\\inferrule{{\\vdots}}{{{judgment}}}"));
        report.is("incomplete").only_error("hole").line(2);
        let read = crate::as_read(&format!("{definition}\n\\inferrule{{ }}{{{judgment}}}"));
        let conclusion = read["derivation"]["conclusion"].as_str().unwrap();
        assert!(
            conclusion.contains('⊢') && conclusion.ends_with("Bool"),
            "{definition}: {conclusion}"
        );
    }
}

#[test]
fn macros_and_environments_may_hide_the_commands() {
    for text in [
        r"\newcommand{\ax}[2]{\AxiomC{}\RightLabel{#1}\UnaryInfC{$#2$}}
          \newenvironment{tree}[1][1]{\begin{center}}{\scalebox{0.8}{\DisplayProof}\end{center}}
          \begin{tree}[2] \ax{T-True}{\vdash true : Bool} \end{tree}",
        r"\newcommand{\infer}[3]{\dfrac{#2}{#3}\,\textsc{#1}} $\infer{T-True}{}{\vdash true : Bool}$",
        r"\def\none{}\def\goal{\vdash true : Bool}\def\name{T-True} \[\frac\none\goal\name\]",
    ] {
        assert_eq!(rules(text), "T-True", "{text}");
        valid(1, text);
    }
}

#[test]
fn a_mistake_is_shown_at_the_argument_or_the_use() {
    let definitions = "\\def\\j#1#2{\\vdash #1 : #2}\\def\\bad{)}\n";
    tex(&format!(r"{definitions}\inferrule{{ }}{{\j{{true )}}{{Bool}}}}"))
        .only_error("syntax")
        .at(2, 23);
    tex(&format!(r"{definitions}\inferrule{{ }}{{\j{{true \bad}}{{Bool}}}}"))
        .only_error("syntax")
        .at(2, 23);
    let subtree = "\\def\\sub{\\inferrule{ }{\\vdash ) : Bool}}\n\\[\\sub\\]";
    tex(subtree).only_error("syntax").at(1, 31);
}

#[test]
fn an_unknown_macro_is_named() {
    // As plain text, `\x:Bool. x` would be a right judgment.
    let lambda = r"\inferrule{x:Bool \vdash x:Bool}{\vdash \x:Bool. x : Bool \to Bool}";
    tex(lambda).is("invalid").only_error("unknown-macro").at(1, 41).says(r"`\x`");
    for (text, column) in [
        (r"\inferrule[\foo{T-True}]{ }{\vdash true:Bool}", 12),
        (r"\AxiomC{}\foo{T-False}\UnaryInfC{$\vdash true:Bool$}\DP", 10),
        (r"\[\foo{\inferrule{ }{\vdash true:Bool}}{\vdash false:Nat}\]", 3),
        (r"\[\foo{}{\vdash false:Nat}\] \inferrule{ }{\vdash true:Bool}", 3),
        (r"\foo{}{\vdash false:Nat} \inferrule{ }{\vdash true:Bool}", 1),
        (r"\begin{prooftree}\foo\end{prooftree}", 18),
    ] {
        tex(text).is("invalid").only_error("unknown-macro").at(1, column).says(r"`\foo`");
    }
    tex(r"\foo{a}{b}").only_error("no-items").says(r"`\foo`");
}

#[test]
fn files_beside_the_document_are_read() {
    let scratch = Scratch::new()
        .with("a/hw.tex", r"\documentclass{course}\usepackage[x]{amsmath,notation,bussproofs}\begin{document}\include{parts/one}\end{document}")
        .with("a/course.cls", r"\LoadClass{article}\newcommand\B{\course@bool}\def\course@bool{Bool}")
        .with("a/notation.sty", r"\ProvidesPackage{notation}\input words \endinput \def\B{Nat}")
        .with("a/bussproofs.sty", r"\def\AxiomC#1{\setbox0}")
        .with("a/words.tex", r"\def\T{true}")
        .with("a/parts/one.tex", "\\AxiomC{}\\UnaryInfC{$\\vdash \\T : \\B$}\\DP\n\\inferrule{ }{\\vdash ) : \\B}");
    let report = scratch.check(&["a/hw.tex", "--calculus", "stlc-bool"]);
    report.item("1").is("valid");
    let error = report.item("2").only_error("syntax");
    assert!(error.at(2, 22).0["file"].as_str().unwrap().ends_with("one.tex"));
}

#[test]
fn a_package_of_tex_programming_does_no_harm() {
    let package = r"\input{absent}\def\B{Bool}\def\small{\@setfontsize\small}\def\count{\ifnum\n>0 \count\fi}
   \renewenvironment{prooftree}{\@float}{\end@float}\def\spin{\spin}\spin\def\late{Bool}";
    let document = r"\usepackage{course}\count
   \begin{prooftree}\AxiomC{}\RightLabel{\small T-True}\UnaryInfC{$\vdash true : \B$}\end{prooftree}
   \inferrule{ }{\vdash true : \late}";
    let scratch = Scratch::new().with("hw.tex", document).with("course.sty", package);
    let report = scratch.check(&["hw.tex", "--calculus", "stlc-bool"]);
    report.item("1").is("valid");
    report.item("2").only_error("unknown-macro").line(3);
}

#[test]
fn a_missing_or_circular_file_is_reported() {
    let report = tex("\\inferrule{ }{\\vdash true : Bool}\n\\input{second}");
    report.is("error").only_error("unreadable").at(2, 1).says("second");
    report.item("1").is("valid");
    tex("\n\\input{hw}").only_error("malformed").at(2, 1).says("itself");
}

#[test]
fn expansion_is_bounded() {
    for text in [r"\def\a{\a}", r"\def\a{x\a\a}", r"\def\b#1{\b{#1#1}}\def\a{\b x}"] {
        tex(&format!("{text}\n\\a")).is("error").only_error("limit").at(2, 1);
    }
}
