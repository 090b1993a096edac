//! A plain type checker and stepper for `stlc-bool`, with named variables. It shares nothing with
//! the product, so where the two agree, both are likely right.

use std::collections::BTreeMap;
use std::fmt;

use fastrand::Rng;

#[derive(Clone, PartialEq)]
pub enum Type {
    Bool,
    Arrow(Box<[Type; 2]>),
}

#[derive(Clone)]
pub enum Term {
    Var(String),
    Truth(bool),
    Abs(String, Type, Box<Term>),
    App(Box<[Term; 2]>),
    If(Box<[Term; 3]>),
}

pub type Context = BTreeMap<String, Type>;

/// A typing derivation, right or wrong.
#[derive(Clone)]
pub struct Tree {
    pub rule: &'static str,
    pub context: Context,
    pub term: Term,
    pub ty: Type,
    pub premises: Vec<Tree>,
}

/// So few that shadowing and capture are common.
const NAMES: [&str; 3] = ["x", "y", "w"];

pub fn name(rng: &mut Rng) -> String {
    rng.choice(NAMES).unwrap().into()
}

fn arrow(from: Type, to: Type) -> Type {
    Type::Arrow(Box::new([from, to]))
}

pub fn extended(context: &Context, name: &str, ty: &Type) -> Context {
    context.clone().into_iter().chain([(name.into(), ty.clone())]).collect()
}

impl Type {
    pub fn random(rng: &mut Rng) -> Type {
        if rng.u8(..10) < 7 { Type::Bool } else { arrow(Type::random(rng), Type::random(rng)) }
    }
}

impl Term {
    /// A term of a type, but for one part in `slips` that ignores it.
    pub fn random(rng: &mut Rng, context: &Context, ty: &Type, depth: u32, slips: u32) -> Term {
        if slips > 0 && rng.u32(..slips) == 0 {
            return if rng.bool() { Term::Var(name(rng)) } else { Term::Truth(true) };
        }
        let part = |rng: &mut Rng, ty: &Type| Term::random(rng, context, ty, depth - 1, slips);
        let variable = context.iter().find(|(_, known)| *known == ty && rng.bool());
        match (rng.u8(..5), variable, ty) {
            (0 | 1, ..) if depth > 0 => {
                let from = Type::random(rng);
                Term::App(Box::new([part(rng, &arrow(from.clone(), ty.clone())), part(rng, &from)]))
            }
            (2, ..) if depth > 0 => {
                Term::If(Box::new([&Type::Bool, ty, ty].map(|ty| part(rng, ty))))
            }
            (_, Some((name, _)), _) => Term::Var(name.clone()),
            (_, _, Type::Bool) => Term::Truth(rng.bool()),
            (_, _, Type::Arrow(ends)) => {
                let (bound, depth) = (name(rng), depth.saturating_sub(1));
                let body =
                    Term::random(rng, &extended(context, &bound, &ends[0]), &ends[1], depth, slips);
                Term::Abs(bound, ends[0].clone(), Box::new(body))
            }
        }
    }

    pub fn derive(&self, context: &Context) -> Option<Tree> {
        let all = |parts: &[Term]| {
            parts.iter().map(|part| part.derive(context)).collect::<Option<Vec<_>>>()
        };
        let (rule, ty, premises) = match self {
            Term::Var(name) => ("T_Var", context.get(name)?.clone(), Vec::new()),
            Term::Truth(truth) => {
                (if *truth { "T_True" } else { "T_False" }, Type::Bool, Vec::new())
            }
            Term::Abs(name, from, body) => {
                let body = body.derive(&extended(context, name, from))?;
                ("T_Abs", arrow(from.clone(), body.ty.clone()), vec![body])
            }
            Term::App(parts) => {
                let parts = all(&parts[..])?;
                let Type::Arrow(ends) = parts[0].ty.clone() else { return None };
                (ends[0] == parts[1].ty).then(|| ("T_App", ends[1].clone(), parts))?
            }
            Term::If(parts) => {
                let parts = all(&parts[..])?;
                let agrees = parts[0].ty == Type::Bool && parts[1].ty == parts[2].ty;
                agrees.then(|| ("T_If", parts[1].ty.clone(), parts))?
            }
        };
        Some(Tree { rule, context: context.clone(), term: self.clone(), ty, premises })
    }

    pub fn is_value(&self) -> bool {
        matches!(self, Term::Truth(_) | Term::Abs(..))
    }

    pub fn has_free(&self, name: &str) -> bool {
        match self {
            Term::Var(own) => own == name,
            Term::Truth(_) => false,
            Term::Abs(bound, _, body) => bound != name && body.has_free(name),
            Term::App(parts) => parts.iter().any(|part| part.has_free(name)),
            Term::If(parts) => parts.iter().any(|part| part.has_free(name)),
        }
    }

    fn map(&self, change: &mut dyn FnMut(&Term) -> Term) -> Term {
        match self {
            Term::App(parts) => Term::App(Box::new(parts.each_ref().map(change))),
            Term::If(parts) => Term::If(Box::new(parts.each_ref().map(change))),
            other => other.clone(),
        }
    }

    /// Unless it `is_careful`, this captures.
    pub fn substitute(&self, name: &str, value: &Term, is_careful: bool) -> Term {
        match self {
            Term::Var(own) if own == name => value.clone(),
            Term::Abs(bound, ty, body) if bound != name => {
                let mut new = bound.clone();
                while is_careful
                    && (value.has_free(&new)
                        || new != *bound && (body.has_free(&new) || new == name))
                {
                    new.push('\'');
                }
                let body = if new == *bound {
                    (**body).clone()
                } else {
                    body.substitute(bound, &Term::Var(new.clone()), true)
                };
                Term::Abs(new, ty.clone(), Box::new(body.substitute(name, value, is_careful)))
            }
            other => other.map(&mut |part| part.substitute(name, value, is_careful)),
        }
    }

    /// Calls every binder by its depth, so that equal texts mean equal terms.
    pub fn renamed(&self, prefix: &str) -> Term {
        match self {
            Term::Abs(bound, ty, body) => {
                let new = format!("{prefix}0");
                let body = body.renamed(&new).substitute(bound, &Term::Var(new.clone()), true);
                Term::Abs(new, ty.clone(), Box::new(body))
            }
            other => other.map(&mut |part| part.renamed(prefix)),
        }
    }

    pub fn same(&self, other: &Term) -> bool {
        self.renamed("b").to_string() == other.renamed("b").to_string()
    }

    pub fn step(&self, is_careful: bool) -> Option<Term> {
        match self {
            Term::App(parts) => match &**parts {
                [Term::Abs(name, _, body), v] if v.is_value() => {
                    Some(body.substitute(name, v, is_careful))
                }
                [f, a] if f.is_value() => {
                    Some(Term::App(Box::new([f.clone(), a.step(is_careful)?])))
                }
                [f, a] => Some(Term::App(Box::new([f.step(is_careful)?, a.clone()]))),
            },
            Term::If(parts) => match &**parts {
                [Term::Truth(truth), yes, no] => Some(if *truth { yes } else { no }.clone()),
                [test, yes, no] => {
                    Some(Term::If(Box::new([test.step(is_careful)?, yes.clone(), no.clone()])))
                }
            },
            _ => None,
        }
    }
}

impl Tree {
    /// Whether the last step is right, given its premises in some order.
    pub fn follows(&self) -> bool {
        let orders: &[&[usize]] = match self.premises.len() {
            0 => &[&[]],
            1 => &[&[0]],
            2 => &[&[0, 1], &[1, 0]],
            3 => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
            _ => &[],
        };
        orders.iter().any(|order| {
            self.follows_from(&order.iter().map(|&at| &self.premises[at]).collect::<Vec<_>>())
        })
    }

    fn follows_from(&self, premises: &[&Tree]) -> bool {
        let says = |tree: &Tree, term: &Term, ty: &Type| {
            tree.context == self.context && tree.term.same(term) && tree.ty == *ty
        };
        match (self.rule, &self.term, premises) {
            ("T_Var", Term::Var(name), []) => self.context.get(name) == Some(&self.ty),
            ("T_True", Term::Truth(true), []) | ("T_False", Term::Truth(false), []) => {
                self.ty == Type::Bool
            }
            ("T_Abs", Term::Abs(bound, from, body), [above]) => above.context.keys().any(|name| {
                !self.term.has_free(name)
                    && above.context == extended(&self.context, name, from)
                    && above.term.same(&body.substitute(bound, &Term::Var(name.clone()), true))
                    && self.ty == arrow(from.clone(), above.ty.clone())
            }),
            ("T_App", Term::App(parts), [f, a]) => {
                says(f, &parts[0], &arrow(a.ty.clone(), self.ty.clone()))
                    && says(a, &parts[1], &a.ty)
            }
            ("T_If", Term::If(parts), [test, yes, no]) => {
                says(test, &parts[0], &Type::Bool)
                    && says(yes, &parts[1], &self.ty)
                    && says(no, &parts[2], &self.ty)
            }
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Bool => write!(f, "Bool"),
            Type::Arrow(ends) => write!(f, "({} -> {})", ends[0], ends[1]),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Var(name) => write!(f, "{name}"),
            Term::Truth(truth) => write!(f, "{truth}"),
            Term::Abs(name, ty, body) => write!(f, "(λ{name}:{ty}. {body})"),
            Term::App(parts) => write!(f, "({} {})", parts[0], parts[1]),
            Term::If(parts) => write!(f, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
        }
    }
}
