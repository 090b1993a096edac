//! The spellings that every calculus shares: which symbols are the same, and how each is typeset.

/// Spellings of one token. ASCII comes first, then the Unicode that is printed, then the rest.
const SYNONYMS: &[(&[&str], &str)] = &[
    (&["\\", "λ", "𝜆", "𝝀", "𝛌"], r"\lambda "),
    (&["/\\", "Λ"], r"\Lambda "),
    (&["mu", "μ", "µ", "𝜇"], r"\mu "),
    (&["forall", "∀"], r"\forall "),
    (&["exists", "∃"], r"\exists "),
    (&["->", "→", "➔", "\u{f0e0}"], r"\to "),
    (&["|->", "↦", "⟼"], r"\mapsto "),
    (&["-->", "⟶"], r"\longrightarrow "),
    (&["~>", "⇝", "↝", "⤳"], r"\leadsto "),
    (&["=>", "⇒"], r"\Rightarrow "),
    (&["==>", "⟹", "\u{f0e8}"], r"\Longrightarrow "),
    (&["⇓"], r"\Downarrow "),
    (&["<-", "←"], r"\leftarrow "),
    (&["|-", "⊢", "├"], r"\vdash "),
    (&["∈", "∊"], r"\in "),
    (&[":", ":", "∶"], ":"),
    (&["::", "::", "∷"], "::"),
    (&[":=", ":=", "≔"], ":="),
    (&["empty", "∅", "⌀"], r"\emptyset "),
    (&["·", "·", "⋅", "•", "∙"], r"\cdot "),
    (&["*", "*", "×", "∗", "⋆"], "*"),
    (&["!=", "≠"], r"\neq "),
    (&["<=", "≤", "⩽"], r"\leq "),
    (&[">=", "≥", "⩾"], r"\geq "),
    (&["<", "<", "⟨", "〈", "〈"], "<"),
    (&[">", ">", "⟩", "〉", "〉"], ">"),
    (&["⊆"], r"\subseteq "),
];

pub const STEP_ARROWS: &[&str] = &["|->", "-->", "~>", "->"];
pub const BIG_STEP_ARROWS: &[&str] = &["==>", "⇓", "=>"];
pub const HAS_TYPE: &[&str] = &[":", "::", "∈"];

fn entry(spelling: &str) -> Option<&'static (&'static [&'static str], &'static str)> {
    SYNONYMS.iter().find(|(spellings, _)| spellings.contains(&spelling))
}

/// Every spelling of the token that is spelt so.
pub fn synonyms(spelling: &str) -> Vec<&str> {
    entry(spelling).map_or(vec![spelling], |(spellings, _)| spellings.to_vec())
}

/// The LaTeX for a shared token.
pub fn latex(spelling: &str) -> Option<&'static str> {
    entry(spelling).map(|(_, latex)| *latex)
}

/// Whether a character is a word processor's stand-in for `-`.
pub fn is_dash(c: char) -> bool {
    matches!(c, '\u{2010}'..='\u{2015}' | '−')
}

pub fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | '′' | '″' | '‴' | 'ʼ' | 'ʹ' | '´')
}

pub fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{b}' | '\u{c}')
        || matches!(c, '\u{200b}' | '\u{2060}'..='\u{2063}' | '\u{feff}')
}

pub fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic() && !is_prime(c) && !"λ𝜆𝝀𝛌μµ𝜇".contains(c)
}

pub fn continues_name(c: char) -> bool {
    // Accents, and the marks of Indic scripts and kana, are not `alphabetic` but are parts of words.
    let mark = matches!(c, '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{3099}'..='\u{309a}');
    starts_name(c) || c.is_numeric() || is_prime(c) || mark
}

/// The length in bytes of the name characters that a text starts with.
pub fn name_length(text: &str) -> usize {
    text.find(|c| !continues_name(c)).unwrap_or(text.len())
}

/// A name with every kind of prime written `'`.
pub fn with_plain_primes(name: &str) -> String {
    let mut plain = String::with_capacity(name.len());
    for c in name.chars() {
        match c {
            '″' => plain.push_str("''"),
            '‴' => plain.push_str("'''"),
            _ if is_prime(c) => plain.push('\''),
            _ => plain.push(c),
        }
    }
    plain
}

/// The digit that a subscript digit stands for; any other character is kept.
pub fn plain_digit(c: char) -> char {
    match c {
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        _ => c,
    }
}

/// A name in which `₁`, `_1` and `1` are all `1`.
pub fn folded(name: &str) -> std::borrow::Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii() && byte != b'_') {
        return name.into();
    }
    let mut plain = String::with_capacity(name.len());
    for c in with_plain_primes(name).chars().map(plain_digit) {
        while c.is_ascii_digit() && plain.len() > 1 && plain.ends_with('_') {
            plain.pop();
        }
        plain.push(c);
    }
    plain.into()
}

/// A name without its trailing digits, subscripts and primes.
pub fn root(name: &str) -> &str {
    name.trim_end_matches(|c: char| c == '_' || c.is_numeric() || is_prime(c))
}
