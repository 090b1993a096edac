//! Distinct, random stlc-bool typing derivations, and their spellings.

use std::collections::HashSet;
use std::fmt::Write;
use std::rc::Rc;

/// A phrase in the calculus's notation and as a Prolog term.
#[derive(Clone, PartialEq)]
struct Phrase {
    text: String,
    prolog: String,
}

#[derive(Clone, PartialEq)]
enum Type {
    Bool,
    Arrow(Rc<Type>, Rc<Type>),
}

pub struct Tree {
    rule: &'static str,
    term: Phrase,
    judgment: Phrase,
    premises: Vec<Tree>,
}

/// Derivations of about 40 steps each, with this many steps in all.
pub fn derivations(steps: usize) -> impl Iterator<Item = Tree> {
    let (mut random, mut seen, mut total) = (fastrand::Rng::with_seed(1), HashSet::new(), 0);
    std::iter::from_fn(move || {
        while total < steps {
            let goal = random_type(&mut random, 2);
            let tree = derive(&mut random, &mut Vec::new(), &goal, 36);
            if (30..=50).contains(&tree.steps()) && seen.insert(tree.term.text.clone()) {
                total += tree.steps();
                return Some(tree);
            }
        }
        None
    })
}

fn random_type(random: &mut fastrand::Rng, depth: u32) -> Type {
    if depth == 0 || random.u32(..10) < 7 {
        return Type::Bool;
    }
    Type::Arrow(random_type(random, depth - 1).into(), random_type(random, depth - 1).into())
}

fn derive(random: &mut fastrand::Rng, context: &mut Vec<Type>, goal: &Type, size: usize) -> Tree {
    let fitting: Vec<usize> = (0..context.len()).filter(|&index| context[index] == *goal).collect();
    let atom = |text: String| Phrase { prolog: text.clone(), text };
    let (rule, term, premises) = match goal {
        _ if size <= 2 && !fitting.is_empty() && random.u32(..4) > 0 => {
            ("T_Var", atom(name(fitting[random.usize(..fitting.len())])), Vec::new())
        }
        Type::Bool if size <= 2 && random.bool() => ("T_True", atom("true".into()), Vec::new()),
        Type::Bool if size <= 2 => ("T_False", atom("false".into()), Vec::new()),
        Type::Arrow(from, to) if size <= 2 || random.u32(..4) > 0 => {
            let (bound, annotation) = (name(context.len()), from.phrase());
            context.push((**from).clone());
            let body = derive(random, context, to, size.saturating_sub(1));
            context.pop();
            let text = format!("\\{bound}:{}. {}", annotation.text, body.term.text);
            let prolog = format!("lam({bound},{},{})", annotation.prolog, body.term.prolog);
            ("T_Abs", Phrase { text, prolog }, vec![body])
        }
        _ if random.bool() => {
            let (from, left) = (random_type(random, 1), random.usize(1..size - 1));
            let arrow = Type::Arrow(from.clone().into(), goal.clone().into());
            let function = derive(random, context, &arrow, left);
            let argument = derive(random, context, &from, size - 1 - left);
            let text = format!("{} {}", function.operand("T_App"), argument.operand(""));
            let prolog = format!("app({},{})", function.term.prolog, argument.term.prolog);
            ("T_App", Phrase { text, prolog }, vec![function, argument])
        }
        _ => {
            let parts =
                [&Type::Bool, goal, goal].map(|goal| derive(random, context, goal, size / 3));
            let [a, b, c] = parts.each_ref().map(|part| &part.term);
            let text = format!("if {} then {} else {}", a.text, b.text, c.text);
            let prolog = format!("if({},{},{})", a.prolog, b.prolog, c.prolog);
            ("T_If", Phrase { text, prolog }, parts.into())
        }
    };
    Tree { rule, judgment: judgment(context, &term, &goal.phrase()), term, premises }
}

fn name(index: usize) -> String {
    format!("x{index}")
}

fn judgment(context: &[Type], term: &Phrase, goal: &Phrase) -> Phrase {
    let (mut entries, mut prolog) = (Vec::new(), "nil".to_string());
    for (index, held) in context.iter().map(Type::phrase).enumerate() {
        entries.push(format!("{}:{}", name(index), held.text));
        prolog = format!("ext({prolog},{},{})", name(index), held.prolog);
    }
    let text = format!("{} |- {} : {}", entries.join(", "), term.text, goal.text);
    Phrase {
        text: text.trim().into(),
        prolog: format!("ty({prolog},{},{})", term.prolog, goal.prolog),
    }
}

impl Type {
    fn phrase(&self) -> Phrase {
        let Type::Arrow(from, to) = self else {
            return Phrase { text: "Bool".into(), prolog: "'Bool'".into() };
        };
        let (left, right) = (from.phrase(), to.phrase());
        let domain = if **from == Type::Bool { left.text } else { format!("({})", left.text) };
        Phrase {
            text: format!("{domain} -> {}", right.text),
            prolog: format!("arr({},{})", left.prolog, right.prolog),
        }
    }
}

impl Tree {
    fn steps(&self) -> usize {
        1 + self.premises.iter().map(Tree::steps).sum::<usize>()
    }

    fn operand(&self, bare: &str) -> String {
        let is_bare = self.premises.is_empty() || self.rule == bare;
        if is_bare { self.term.text.clone() } else { format!("({})", self.term.text) }
    }

    fn inner(&self, spell: fn(&Tree) -> String, separator: &str) -> String {
        self.premises.iter().map(spell).collect::<Vec<_>>().join(separator)
    }

    pub fn json(&self) -> String {
        let (rule, conclusion, premises) =
            (self.rule, &self.judgment.text, self.inner(Tree::json, ","));
        format!(r#"{{"rule":"{rule}","conclusion":{conclusion:?},"premises":[{premises}]}}"#)
    }

    pub fn sexp(&self) -> String {
        format!("({} {:?} {})", self.rule, self.judgment.text, self.inner(Tree::sexp, " "))
    }

    pub fn prolog(&self) -> String {
        format!("d('{}',{},[{}])", self.rule, self.judgment.prolog, self.inner(Tree::prolog, ","))
    }

    pub fn text(&self, indent: usize, out: &mut String) {
        writeln!(out, "{:indent$}{}  by {}", "", self.judgment.text, self.rule).unwrap();
        self.premises.iter().for_each(|premise| premise.text(indent + 2, out));
    }
}

/// One tree of conditionals, with about this many steps. Its terms differ by their leaves.
pub fn large_tree(steps: usize) -> Tree {
    derive(&mut fastrand::Rng::with_seed(2), &mut Vec::new(), &Type::Bool, steps)
}

/// A PCF trace that goes round a loop.
pub fn long_trace(steps: usize) -> String {
    let looping = "fix f:Nat -> Nat. λn:Nat. f n";
    let terms = [format!("\"({looping}) z\""), format!("\"(λn:Nat. ({looping}) n) z\"")];
    let trace: Vec<&str> = terms.iter().map(String::as_str).cycle().take(steps + 1).collect();
    format!(
        r#"{{"version":1,"calculus":"pcf","items":[{{"name":"loop","trace":[{}]}}]}}"#,
        trace.join(",\n")
    )
}
