//! Typesets notation for LaTeX's math mode.

use crate::Calculus;
use crate::parse::lexer::{NAME, NUMERAL};
use crate::parse::symbols;

const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa νnu ξxi πpi \
    ρrho σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi \
    ΨPsi ΩOmega ∧wedge ∨vee ¬neg ∀forall ∃exists ⊥bot ⊤top ⊃supset ⇔Leftrightarrow …ldots ∘circ \
    ⊕oplus ⊗otimes ≡equiv ∪cup ∩cap ∉notin λlambda μmu";

/// One character, for math mode. No character of a user's text is ever a command.
fn character(c: char, out: &mut String) {
    let command = GREEK.split_whitespace().find_map(|entry| entry.strip_prefix(c));
    match (c, command) {
        (_, Some(command)) => *out += &format!("\\{command} "),
        ('{' | '}' | '_' | '&' | '%' | '#' | '$', _) => *out += &format!("\\{c}"),
        ('\\', _) => *out += r"\backslash ",
        ('^', _) => *out += r"\hat{\ }",
        ('~', _) => *out += r"{\sim}",
        (' '..='~', _) => out.push(c),
        _ => *out += &format!("\\mathrm{{U{{+}}{:04X}}}", u32::from(c)),
    }
}

fn in_font(font: &str, text: &str, out: &mut String) {
    *out += &format!("\\{font}{{");
    text.chars().for_each(|c| character(c, out));
    out.push('}');
}

/// Any text, for text mode.
pub(super) fn prose(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '_' => out += r"\_",
            _ if c.is_ascii_alphanumeric() || " .,;:()-'!?/".contains(c) => out.push(c),
            _ => {
                out.push('$');
                character(c, &mut out);
                out.push('$');
            }
        }
    }
    out
}

fn name(written: &str, out: &mut String) {
    let plain = symbols::folded(written);
    let (root, suffix) = plain.split_at(symbols::root(&plain).len());
    match root.chars().count() {
        1 => root.chars().for_each(|c| character(c, out)),
        _ => in_font("mathit", root, out),
    }
    let digits: String = suffix.chars().filter(char::is_ascii_digit).collect();
    if !digits.is_empty() {
        *out += &format!("_{{{digits}}}");
    }
    out.extend(suffix.chars().filter(|&c| c == '\''));
}

impl Calculus {
    /// Typesets a phrase, rule part or formula that is written in this calculus's notation.
    pub fn latex(&self, text: &str) -> String {
        let (lexicon, mut tokens, mut out) =
            (&self.language.syntax.lexicon, Vec::new(), String::new());
        // What cannot be split into tokens, such as the dots of a clipped term, is set as it is.
        let rest =
            lexicon.lex(text, &mut tokens).err().map_or("", |error| &text[error.range.start..]);
        let is_spaced =
            |written: &str| !written.ends_with(|c: char| "-=<>:*+,;→↦⟶⇝⇒⟹⇓⊢∈⊆≠≤≥".contains(c));
        let (mut previous, mut exponent) = ("=", None);
        for (at, token) in tokens.iter().enumerate() {
            let written = &text[token.range()];
            let is_apart = at > 0 && tokens[at - 1].end < token.start;
            let is_arrow = previous.ends_with(['>', '→', '↦', '⟶', '⇝']) && !is_apart && at > 0;
            if is_apart && exponent == Some(0) {
                (out, exponent) = (out + "}} ", None);
            } else if is_apart {
                out += if is_spaced(previous) && is_spaced(written) { r"\; " } else { " " };
            }
            exponent =
                exponent.map(|depth| depth + i32::from(written == "(") - i32::from(written == ")"));
            let is_quantifier = matches!(written, "forall" | "exists");
            let is_connective =
                matches!(written, "and" | "or" | "implies" | "iff" | "not" | "fresh");
            match (token.terminal, symbols::latex(written)) {
                _ if is_arrow && matches!(written, "*" | "^") && exponent.is_none() => {
                    // The arrow and its exponent together are one relation.
                    let arrow = out.rfind('\\').unwrap_or(out.len());
                    out.insert_str(arrow, r"\mathrel{");
                    out += if written == "*" { "^{*" } else { "^{" };
                    exponent = Some(0);
                }
                (NAME, _) if is_connective => in_font("mathbf", written, &mut out),
                (NAME, _) if !is_quantifier => name(written, &mut out),
                (NUMERAL, _) => out += written,
                // With no space inside it, `<` is a bracket.
                _ if written == "<"
                    && tokens.get(at + 1).is_some_and(|next| next.start == token.end) =>
                {
                    out += r"\langle ";
                }
                _ if written == ">" && !is_apart => out += r"\rangle ",
                _ if written == ":" && !is_apart => out += "{:}",
                (_, Some(command)) => out += command,
                _ if written.starts_with(symbols::starts_name) => {
                    in_font("mathsf", written, &mut out)
                }
                _ => written.chars().for_each(|c| character(c, &mut out)),
            }
            previous = written;
        }
        out += if exponent.is_some() { "}}" } else { "" };
        rest.chars().for_each(|c| character(c, &mut out));
        out
    }
}
