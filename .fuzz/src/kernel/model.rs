//! A second opinion on formulas of stlc-bool: a type checker and an evaluator on plain trees, with
//! their own substitution. A quantifier is tried on a few values, so the answer may be unknown.

use derivant_kernel::{Head, Result, Shape, Sort, Term};
use derivant_notation::{Calculus, Reader};

use super::Choices;
use super::terms::Maker;

pub const CALCULUS: &str = "stlc-bool";
const LARGEST: u32 = 300;

#[derive(Clone, PartialEq)]
struct Tree(Head, Vec<Tree>);

/// The heads of stlc-bool.
pub struct Model {
    forms: [Head; 6],
    judgments: [Head; 4],
    boolean: Tree,
    arrow: Head,
}

impl Tree {
    fn of(maker: &Maker, term: Term) -> Tree {
        let parts = maker.store.arguments(term).iter().map(|&part| Tree::of(maker, part));
        Tree(maker.store.head(term), parts.collect())
    }

    /// Puts a closed tree for the variables of the binder that is so many binders out.
    fn substitute(&self, level: u16, value: &Tree) -> Tree {
        if matches!(self.1[..], [Tree(Head::Bound(index, _), _)] if index == level) {
            return value.clone();
        }
        let level = level + u16::from(matches!(self.0, Head::Bind(_)));
        Tree(self.0, self.1.iter().map(|part| part.substitute(level, value)).collect())
    }

    fn has(&self, name: &Tree) -> bool {
        self == name || self.1.iter().any(|part| part.has(name))
    }

    fn entry(&self, key: &Tree) -> Option<&Tree> {
        self.1.get(1..)?.chunks(2).find(|entry| entry[0] == *key).map(|entry| &entry[1])
    }
}

impl Model {
    pub fn new() -> Model {
        let calculus = Calculus::builtin(CALCULUS).expect("it is built in");
        let (mut store, mut reader) = (calculus.store().fork(), Reader::new(&calculus));
        let mut head = |metavariable, text| {
            let sort = calculus.metavariable(metavariable).unwrap_or(Sort::FORMULA);
            let term = reader.term(&mut store, text, sort).expect("the sample parses");
            store.head(term)
        };
        let forms = ["x", "\\x:Bool. x", "x x", "true", "false", "if x then x else x"];
        let judgments = ["|- x : Bool", "value x", "x --> x", "x free in x"];
        Model {
            forms: forms.map(|text| head("t", text)),
            judgments: judgments.map(|text| head("judgment", text)),
            boolean: Tree(head("T", "Bool"), Vec::new()),
            arrow: head("T", "Bool -> Bool"),
        }
    }

    fn type_of(&self, context: &Tree, bound: &[&Tree], term: &Tree) -> Option<Tree> {
        let [variable, function, application, _, _, conditional] = self.forms;
        let type_of = |part| self.type_of(context, bound, part);
        match &term.1[..] {
            [Tree(Head::Bound(index, _), _)] => Some(bound[usize::from(*index)].clone()),
            [name] if term.0 == variable => context.entry(name).cloned(),
            [from, body] if term.0 == function => {
                let to = self.type_of(context, &[&[from], bound].concat(), &body.1[0])?;
                Some(Tree(self.arrow, vec![from.clone(), to]))
            }
            [left, right] if term.0 == application => {
                let Tree(_, sides) = type_of(left)?;
                (*sides.first()? == type_of(right)?).then(|| sides[1].clone())
            }
            [test, yes, no] if term.0 == conditional => {
                let both = type_of(yes)?;
                (type_of(test)? == self.boolean && type_of(no)? == both).then_some(both)
            }
            _ => Some(self.boolean.clone()),
        }
    }

    fn is_value(&self, term: &Tree) -> bool {
        let [_, function, _, yes, no, _] = self.forms;
        [function, yes, no].contains(&term.0)
    }

    fn step(&self, term: &Tree) -> Option<Tree> {
        let [_, function, application, is_true, is_false, _] = self.forms;
        let within = |position: usize| {
            let mut next = term.clone();
            next.1[position] = self.step(&term.1[position])?;
            Some(next)
        };
        match &term.1[..] {
            [left, _] if term.0 == application && !self.is_value(left) => within(0),
            [_, right] if term.0 == application && !self.is_value(right) => within(1),
            [left, right] if term.0 == application && left.0 == function => {
                Some(left.1[1].1[0].substitute(0, right))
            }
            [test, yes, _] if test.0 == is_true => Some(yes.clone()),
            [test, _, no] if test.0 == is_false => Some(no.clone()),
            [_, _, _] => within(0),
            _ => None,
        }
    }

    /// Whether an atom with no metavariables is true.
    fn decide(&self, Tree(head, parts): &Tree) -> Option<bool> {
        let [typing, value, step, free] = self.judgments;
        Some(match &parts[..] {
            [] if *head == Head::False => false,
            [a, b] if *head == Head::Equal => a == b,
            [context, key, found] if *head == Head::Lookup => context.entry(key) == Some(found),
            [context, term, wanted] if *head == typing => {
                self.type_of(context, &[], term).as_ref() == Some(wanted)
            }
            [term] if *head == value => self.is_value(term),
            [term, next] if *head == step => self.step(term).as_ref() == Some(next),
            [name, term] if *head == free => term.has(name),
            _ => return None,
        })
    }

    fn truth(
        &self,
        maker: &mut Maker,
        choices: &mut Choices,
        formula: Term,
    ) -> Result<Option<bool>> {
        let (head, parts) = (maker.store.head(formula), maker.store.arguments(formula).to_vec());
        Ok(match head {
            _ if maker.store.size(formula) > LARGEST => None,
            Head::And | Head::Or | Head::Implies | Head::Sequent => {
                // One side with this value settles it. A hypothesis counts as its negation.
                let (settling, mut is_known) = (head != Head::And, true);
                for (position, &part) in parts.iter().enumerate() {
                    let is_given =
                        matches!(head, Head::Implies | Head::Sequent) && position + 1 < parts.len();
                    match self.truth(maker, choices, part)? {
                        Some(truth) if (truth != is_given) == settling => {
                            return Ok(Some(settling));
                        }
                        truth => is_known &= truth.is_some(),
                    }
                }
                is_known.then_some(!settling)
            }
            Head::All(var) | Head::Exists(var) => {
                let (settling, shape) =
                    (head == Head::Exists(var), maker.store.shape(var)?.clone());
                for _ in 0..2 {
                    let value = maker.value(choices, &shape, 3)?;
                    let instance = maker.store.instance(formula, value)?;
                    if self.truth(maker, choices, instance)? == Some(settling) {
                        return Ok(Some(settling));
                    }
                }
                None
            }
            Head::Fresh => {
                let Head::Bind(sort) = maker.store.head(parts[0]) else { return Ok(None) };
                let name = maker.store.fresh_name(sort)?;
                maker.names.push(name);
                let body = maker.store.open(parts[0], &[name])?;
                self.truth(maker, choices, body)?
            }
            _ => self.decide(&Tree::of(maker, formula)),
        })
    }

    /// Panics if what the kernel proved is false at some chosen values of its metavariables.
    pub fn confirm(&self, maker: &mut Maker, choices: &mut Choices, proved: Term) -> Result<()> {
        let (vars, mut values) = (maker.store.free_vars(proved)?, Vec::new());
        let (usable, written) = (std::mem::take(&mut maker.vars), maker.names.clone());
        // A free metavariable's value mentions no written name.
        let sorts: Vec<Sort> = written.iter().map(|&name| maker.store.sort(name)).collect();
        maker.names = maker.store.fresh_names(&sorts)?;
        for &var in &vars {
            let shape: Shape = maker.store.shape(var)?.clone();
            values.push(maker.value(choices, &shape, 3)?);
        }
        maker.names.extend(&written);
        let instance = maker.store.instantiate(proved, &vars, &values)?;
        assert_ne!(self.truth(maker, choices, instance)?, Some(false), "a false theorem");
        (maker.vars, maker.names) = (usable, written);
        Ok(())
    }
}
