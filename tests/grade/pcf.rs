//! Random well-typed terms of pcf, with their typing trees and traces. The benchmark uses it too.

use fastrand::Rng;
use serde_json::{Value, json};

#[derive(Clone)]
pub enum Term {
    Var(usize),
    Zero,
    Succ(Box<Term>),
    /// `(λx:Nat. body) argument`
    Redex(usize, Box<Term>, Box<Term>),
    Case(Box<Term>, Box<Term>, usize, Box<Term>),
}

use Term::*;

impl Term {
    /// A term of type `Nat` with about `size` constructors, over the variables below `scope`.
    pub fn random(rng: &mut Rng, size: usize, scope: usize) -> Term {
        let kind = rng.u8(..5);
        if size <= 1 {
            return if scope > 0 && kind < 3 { Var(rng.usize(..scope)) } else { Zero };
        }
        let mut part = |size, scope| Box::new(Term::random(rng, size, scope));
        match kind {
            0 => Succ(part(size - 1, scope)),
            1 | 2 => Redex(scope, part(size / 2, scope + 1), part((size - 1) / 2, scope)),
            _ => {
                Case(part(size / 3, scope), part(size / 3, scope), scope, part(size / 3, scope + 1))
            }
        }
    }

    pub fn text(&self) -> String {
        match self {
            Var(x) => format!("x{x}"),
            Zero => "z".into(),
            Succ(e) => format!("s({})", e.text()),
            Redex(x, body, e) => format!("(λx{x}:Nat. {}) ({})", body.text(), e.text()),
            Case(e, zero, x, other) => {
                format!("case({}, z -> {}, s(x{x}) -> {})", e.text(), zero.text(), other.text())
            }
        }
    }

    pub fn typing(&self, scope: usize) -> Value {
        let context: Vec<String> = (0..scope).map(|x| format!("x{x}:Nat")).collect();
        let node = |rule: &str, claim: String, premises: Vec<Value>| {
            let conclusion = format!("{} |- {claim}", context.join(", "));
            json!({"rule": rule, "conclusion": conclusion, "premises": premises})
        };
        let (rule, premises) = match self {
            Var(_) => ("T-Var", vec![]),
            Zero => ("T-Zero", vec![]),
            Succ(e) => ("T-Succ", vec![e.typing(scope)]),
            Redex(x, body, e) => {
                let claim = format!("λx{x}:Nat. {} : Nat -> Nat", body.text());
                ("T-App", vec![node("T-Abs", claim, vec![body.typing(scope + 1)]), e.typing(scope)])
            }
            Case(e, zero, _, other) => {
                ("T-Case", vec![e.typing(scope), zero.typing(scope), other.typing(scope + 1)])
            }
        };
        node(rule, format!("{} : Nat", self.text()), premises)
    }

    /// The terms from this closed one to its value.
    pub fn trace(&self) -> Vec<String> {
        std::iter::successors(Some(self.clone()), Term::step).map(|term| term.text()).collect()
    }

    fn step(&self) -> Option<Term> {
        match self {
            Var(_) | Zero => None,
            Succ(e) => Some(Succ(e.step()?.into())),
            Redex(x, body, e) => Some(body.with(*x, e)),
            Case(e, zero, x, other) => Some(match (e.step(), &**e) {
                (Some(next), _) => Case(next.into(), zero.clone(), *x, other.clone()),
                (None, Succ(smaller)) => other.with(*x, smaller),
                (None, _) => (**zero).clone(),
            }),
        }
    }

    /// Only closed terms are substituted, so nothing is captured.
    fn with(&self, name: usize, closed: &Term) -> Term {
        let go = |part: &Term| Box::new(part.with(name, closed));
        let under = |x: usize, part: &Term| if x == name { part.clone().into() } else { go(part) };
        match self {
            Var(x) if *x == name => closed.clone(),
            Var(_) | Zero => self.clone(),
            Succ(e) => Succ(go(e)),
            Redex(x, body, e) => Redex(*x, under(*x, body), go(e)),
            Case(e, zero, x, other) => Case(go(e), go(zero), *x, under(*x, other)),
        }
    }
}

/// The JSON pointer of every step of a tree.
pub fn steps(tree: &Value) -> Vec<String> {
    let premises = tree["premises"].as_array().into_iter().flatten().enumerate();
    let above = premises.flat_map(|(position, premise)| {
        steps(premise).into_iter().map(move |rest| format!("/premises/{position}{rest}"))
    });
    std::iter::once(String::new()).chain(above).collect()
}
