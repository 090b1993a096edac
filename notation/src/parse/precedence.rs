//! Which phrases may stand in which slots without parentheses. The grammar and the printer both
//! ask here, which is why printing round-trips.
//!
//! A phrase has a *kind*: its level, and whether it is open, that is, ends in something that
//! reaches as far right as it can. An open phrase is never a left operand.

use crate::syntax::{Fixity, Form, Piece, Side, SortIndex, Syntax};

/// The tightest level that a calculus may give an operator.
pub const MAX_DECLARED: u8 = 9;
pub const APPLICATION: u8 = 10;
pub const PREFIX_WORD: u8 = 11;
pub const TIGHT: u8 = 12;
pub const ATOM: u8 = 13;

pub type Kind = u8;
pub type Kinds = u32;
pub const KIND_COUNT: usize = Kinds::BITS as usize;

/// An identifier or `?`. Its sort is settled after parsing, so no injection takes it.
pub const LEAF: Kind = 28;
/// A phrase in parentheses, or a substitution. It is read at the sort of its place.
pub const GROUP: Kind = 29;
pub const ANY: Kinds = (1 << 30) - 1;
const CLOSED: Kinds = 0x0555_5555 | 1 << LEAF | 1 << GROUP;
pub const OPEN: Kinds = ANY & !CLOSED;

pub const fn kind(level: u8, open: bool) -> Kind {
    2 * level + open as u8
}

/// The kinds at a level or tighter.
pub const fn from_level(level: u8) -> Kinds {
    ANY & (Kinds::MAX << kind(level, false))
}

/// What the spelling of a form asks of its slots.
#[derive(Clone)]
pub struct Shape {
    pub level: u8,
    pub ending: Ending,
    /// For each piece, the kinds that may stand there.
    pub admits: Vec<Kinds>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Closed,
    Open,
    /// Open exactly when its last operand is.
    AsOperand,
}

/// The shape of one spelling, or none for an operator whose precedence is not known.
pub fn shape(syntax: &Syntax, form: &Form, pieces: &[Piece]) -> Option<Shape> {
    let mut admits = vec![ANY; pieces.len()];
    let Some(sort) = form.sort else {
        return Some(Shape { level: 0, ending: Ending::Closed, admits });
    };
    let last = pieces.len() - 1;
    let phrase = |at: usize| -> Option<SortIndex> {
        pieces[at].slot().map(|slot| form.slots[slot].sort).filter(|&sort| !syntax.is_names(sort))
    };
    // A slot whose phrases cannot hold this sort competes with nothing around the form.
    let operand = |at: usize| phrase(at).is_some_and(|inner| syntax.can_contain(inner, sort));
    let words = pieces.iter().take_while(|piece| piece.terminal().is_some()).count();
    let only_arguments =
        words <= 1 && words <= last && (words..=last).all(|at| phrase(at).is_some());

    if only_arguments && form.fixity.is_none() {
        admits[1..].fill(from_level(TIGHT) & CLOSED);
        admits[last] = from_level(if words == last { PREFIX_WORD } else { TIGHT });
        admits[0] = from_level(APPLICATION) & CLOSED;
        let level = if words == 0 { APPLICATION } else { PREFIX_WORD };
        return Some(Shape { level, ending: Ending::AsOperand, admits });
    }
    let fixity = match (form.fixity, operand(0), operand(last)) {
        (Some(fixity), ..) => fixity,
        (None, false, true) => return Some(Shape { level: ATOM, ending: Ending::Open, admits }),
        (None, true, true) => usual_fixity(syntax, pieces)?,
        (None, true, false) if phrase(last).is_none() => left(APPLICATION),
        (None, false, false) if words > 0 && phrase(last).is_none() => left(ATOM),
        (None, false, false) if pieces[last].terminal().is_some() => left(ATOM),
        (None, ..) => usual_fixity(syntax, pieces).unwrap_or(left(MAX_DECLARED)),
    };
    let tighter = |side: Side| from_level(fixity.level + u8::from(fixity.side != side));
    if operand(0) {
        admits[0] = tighter(Side::Left) & CLOSED;
    }
    let mut ending = Ending::Closed;
    if operand(last) {
        admits[last] = if words > 0 { from_level(fixity.level) } else { tighter(Side::Right) };
        ending = Ending::AsOperand;
    }
    Some(Shape { level: fixity.level, ending, admits })
}

fn left(level: u8) -> Fixity {
    Fixity { level, side: Side::Left }
}

/// The precedence that everyone expects of a well-known operator.
fn usual_fixity(syntax: &Syntax, pieces: &[Piece]) -> Option<Fixity> {
    let [_, operator, _] = pieces else { return None };
    let (level, side) = match syntax.lexicon.text(operator.terminal()?) {
        "->" => (1, Side::Right),
        "||" => (2, Side::Right),
        "&&" => (3, Side::Right),
        "=" | "==" | "!=" | "<" | "<=" | ">" | ">=" => (4, Side::Neither),
        "::" => (5, Side::Right),
        "+" | "-" => (6, Side::Left),
        "*" | "/" => (7, Side::Left),
        _ => return None,
    };
    Some(Fixity { level, side })
}

/// The kinds that an injection takes. Arithmetic stays out of terms, which have their own `+`.
pub fn injected(syntax: &Syntax, inner: SortIndex) -> Kinds {
    let kinds = if syntax.is_numerals(inner) { from_level(PREFIX_WORD) } else { ANY };
    kinds & !(1 << LEAF | 1 << GROUP)
}
