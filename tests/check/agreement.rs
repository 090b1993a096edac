//! Seeded properties: the checker agrees with the reference, error for error, however binders are
//! named and contexts and premises ordered.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::{Report, check};
use crate::reference::{Context, Term, Tree, Type, name};

fn check_all(items: impl IntoIterator<Item = Value>) -> Vec<Report> {
    let mut items: Vec<Value> = items.into_iter().collect();
    items.iter_mut().enumerate().for_each(|(nth, item)| item["name"] = json!(format!("i{nth}")));
    let reports =
        check("c.json", json!({"version": 1, "calculus": "stlc-bool", "items": items}).to_string())
            .items();
    assert_eq!(reports.len(), items.len());
    reports
}

fn error_paths(report: &Report) -> Vec<Value> {
    report.errors().iter().map(|error| error.0["path"].clone()).collect()
}

fn random_term(rng: &mut Rng, slips: u32) -> (Context, Term) {
    let context = (0..rng.u8(..3)).map(|_| (name(rng), Type::random(rng))).collect();
    let ty = Type::random(rng);
    let term = Term::random(rng, &context, &ty, 3, slips);
    (context, term)
}

fn random_tree(rng: &mut Rng) -> Tree {
    let (context, term) = random_term(rng, 0);
    term.derive(&context).expect("a term with no slips has its type")
}

fn entries(context: &Context) -> Vec<String> {
    context.iter().map(|(name, ty)| format!("{name}:{ty}")).collect()
}

/// With a source of chance, every step gets its own binder names and order of context.
fn node(tree: &Tree, chance: &mut Option<Rng>) -> Value {
    let (mut entries, mut term) = (entries(&tree.context), tree.term.clone());
    if let Some(rng) = chance {
        rng.shuffle(&mut entries);
        term = term.renamed(rng.choice(["p", "q", "α"]).unwrap());
    }
    let premises: Vec<Value> = tree.premises.iter().map(|premise| node(premise, chance)).collect();
    json!({"rule": tree.rule, "conclusion": format!("{} |- {term} : {}", entries.join(", "), tree.ty), "premises": premises})
}

fn mutate(tree: &mut Tree, rng: &mut Rng) {
    if !tree.premises.is_empty() && rng.u8(..3) > 0 {
        let at = rng.usize(..tree.premises.len());
        return mutate(&mut tree.premises[at], rng);
    }
    match rng.u8(..9) {
        0 => {
            tree.rule =
                rng.choice(["T_Var", "T_True", "T_False", "T_Abs", "T_App", "T_If"]).unwrap()
        }
        1 => tree.ty = Type::random(rng),
        2 => _ = tree.context.insert(name(rng), Type::random(rng)),
        3 => _ = tree.context.remove(&name(rng)),
        4 => tree.term = tree.term.substitute(&name(rng), &Term::Var(name(rng)), false),
        5 => _ = tree.premises.pop(),
        6 => tree.premises.extend(tree.premises.first().cloned()),
        7 => rng.shuffle(&mut tree.premises),
        _ => rename_throughout(tree, &name(rng), &name(rng)),
    }
}

/// Renames a variable in a whole subtree, which is sometimes harmless and sometimes captures.
fn rename_throughout(tree: &mut Tree, old: &str, new: &str) {
    tree.term = tree.term.substitute(old, &Term::Var(new.into()), true);
    if let Some(ty) = tree.context.remove(old) {
        tree.context.insert(new.into(), ty);
    }
    tree.premises.iter_mut().for_each(|premise| rename_throughout(premise, old, new));
}

fn wrong_steps(tree: &Tree, path: &[usize], found: &mut Vec<Value>) {
    found.extend((!tree.follows()).then(|| json!(path)));
    for (position, premise) in tree.premises.iter().enumerate() {
        wrong_steps(premise, &[path, &[position]].concat(), found);
    }
}

#[test]
fn mutated_trees_are_blamed_exactly_where_the_reference_says() {
    let mut rng = Rng::with_seed(1);
    let mut trees: Vec<Tree> = (0..1200).map(|_| random_tree(&mut rng)).collect();
    for (nth, tree) in trees.iter_mut().enumerate() {
        (0..nth % 3).for_each(|_| mutate(tree, &mut rng));
    }
    for mut chance in [None, Some(rng)] {
        let items: Vec<_> =
            trees.iter().map(|tree| json!({"derivation": node(tree, &mut chance)})).collect();
        let mut rejected = 0;
        for ((tree, item), report) in trees.iter().zip(&items).zip(check_all(items.clone())) {
            let mut expected = Vec::new();
            wrong_steps(tree, &[], &mut expected);
            assert_eq!(error_paths(&report), expected, "{item:#}\n{:#}", report.0);
            report.is(if expected.is_empty() { "valid" } else { "invalid" });
            rejected += usize::from(!expected.is_empty());
        }
        assert!((300..800).contains(&rejected), "{rejected}");
    }
}

#[test]
fn a_term_is_underivable_exactly_when_the_reference_finds_no_type() {
    let mut rng = Rng::with_seed(2);
    let terms: Vec<_> = (0..300).map(|_| random_term(&mut rng, 8)).collect();
    let claim = |(context, term): &(Context, Term)| json!({"underivable": format!("{} |- {term} : ?", entries(context).join(", "))});
    let mut typed = 0;
    for ((context, term), report) in terms.iter().zip(check_all(terms.iter().map(claim))) {
        let has_type = term.derive(context).is_some();
        assert_eq!(report.verdict(), if has_type { "invalid" } else { "valid" }, "{term}");
        typed += usize::from(has_type);
    }
    assert!((50..250).contains(&typed), "{typed}");
}

/// Chance alone seldom puts an open value under a binder, so some terms are made to.
fn start(rng: &mut Rng, invites_capture: bool) -> Term {
    if !invites_capture {
        return random_term(rng, 12).1;
    }
    let abstraction = |rng: &mut Rng, body| Term::Abs(name(rng), Type::Bool, Box::new(body));
    let [body, open] = [(); 2].map(|()| random_term(rng, 3).1);
    let inner = abstraction(rng, body);
    Term::App(Box::new([abstraction(rng, inner), abstraction(rng, open)]))
}

#[test]
fn traces_are_blamed_exactly_where_they_leave_the_reference() {
    let mut rng = Rng::with_seed(3);
    let (mut items, mut expected) = (Vec::new(), Vec::new());
    for nth in 0..600 {
        let (mut terms, mut paths) = (vec![start(&mut rng, nth % 3 == 0)], Vec::new());
        while let Some(right) = terms.last().unwrap().step(true).filter(|_| terms.len() < 12) {
            let taken = match rng.u8(..10) {
                0 => right.step(true).unwrap_or(right.clone()),
                1..=4 => terms.last().unwrap().step(false).unwrap(),
                _ => right.renamed("r"),
            };
            paths.extend((!taken.same(&right)).then(|| json!([terms.len()])));
            terms.push(taken);
        }
        let (last, says_value) = (terms.last().unwrap(), rng.bool());
        let is_so = if says_value {
            last.is_value()
        } else {
            !last.is_value() && last.step(true).is_none()
        };
        paths.extend((!is_so).then(|| json!([])));
        let texts: Vec<String> = terms.iter().map(Term::to_string).collect();
        items.push(json!({"trace": texts, "ends": if says_value { "value" } else { "stuck" }}));
        expected.push(paths);
    }
    let reports = check_all(items.clone());
    for ((item, paths), report) in items.iter().zip(&expected).zip(&reports) {
        assert_eq!(error_paths(report), *paths, "{item:#}\n{:#}", report.0);
        report.is(if paths.is_empty() { "valid" } else { "invalid" });
    }
    for code in ["capture", "several-steps", "wrong-ending"] {
        assert!(
            reports.iter().flat_map(Report::errors).any(|error| error.code() == code),
            "no {code}"
        );
    }
}
