//! Converting and reading back keeps every item's name and verdict, and the kinds and paths of
//! its errors, for right certificates and for wrong and odd ones.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::{Report, Scratch, derivant};
use crate::{convert, samples};

const TARGETS: [(&str, &str); 6] = [
    ("json", "json"),
    ("sexp", "sexp"),
    ("text", "drv"),
    ("bars", "drv"),
    ("bussproofs", "tex"),
    ("mathpartir", "tex"),
];

/// Text that some format could take for its own punctuation or keywords.
#[rustfmt::skip]
const ODD: [&str; 44] = [
    "", " ", "by", "x by T-Var", "?", "a ?", "...", "use d", "D1", "use", "_", "#", "a // b", "(*", "\"", "a \"b\" c", "{", "}", "a;",
    "-----", "a --> b --> c", "G = x:Nat", "a where G = b", "derivation", "trace t", "comment", "given", "assumed", "ends", "(T-Var)",
    "two  spaces", "line\nbreak", "\u{c}:Nat. f", "\\", "%", "$x$", "\\end{document}", "é λ 変", "- a", "1.", "q:", "qed", "[a]", "1e5",
];

fn outcomes(report: &Report) -> Vec<String> {
    let outcome = |item: &Report| {
        let errors =
            item.errors().into_iter().map(|error| format!("{} {}", error.code(), error.0["path"]));
        format!("{:?} {} {:?}", item.name(), item.verdict(), errors.collect::<Vec<_>>())
    };
    report.items().iter().map(outcome).collect()
}

/// Gives the verdicts that were seen.
fn assert_survives(certificate: &Value, targets: &[(&str, &str)]) -> BTreeSet<String> {
    let scratch = Scratch::new().with("a.json", certificate.to_string());
    let before = scratch.check(&["a.json"]);
    assert!(!before.items().is_empty(), "{:#}", before.0);
    for (target, extension) in targets {
        let written = scratch.run(&["convert", "a.json", "--to", target]);
        assert_eq!(written.code, 0, "{target}: {}", written.stderr);
        let name = format!("b.{extension}");
        scratch.write(&name, &written.stdout);
        let after = scratch.check(&[&name]);
        assert_eq!(
            before.items().len(),
            after.items().len(),
            "{target}: {:#}\n{}",
            after.0,
            written.stdout
        );
        for ((before, after), item) in outcomes(&before)
            .iter()
            .zip(outcomes(&after))
            .zip(certificate["items"].as_array().unwrap())
        {
            assert_eq!(*before, after, "{target}: {item}");
        }
    }
    before.items().iter().map(|item| item.verdict().to_owned()).collect()
}

fn odd(rng: &mut Rng) -> &'static str {
    ODD[rng.usize(..ODD.len())]
}

fn mutate_node(node: &mut Value, rng: &mut Rng, names: &[Value]) {
    if let Some(premises) =
        node["premises"].as_array_mut().filter(|all| !all.is_empty() && rng.u8(..3) > 0)
    {
        let at = rng.usize(..premises.len());
        return match rng.u8(..10) {
            0 => drop(premises.remove(at)),
            1 => premises.push(premises[at].clone()),
            2 => premises.reverse(),
            3 => premises[at] = json!({"omitted": true}),
            _ => mutate_node(&mut premises[at], rng, names),
        };
    }
    let conclusion = node["conclusion"].as_str().filter(|_| node.get("bar").is_none());
    let Some(conclusion) = conclusion.map(str::to_owned) else { return };
    match rng.u8(..9) {
        0 => node["rule"] = Value::Null,
        1 => node["rule"] = json!("?"),
        2 => node["rule"] = json!(odd(rng)),
        3 => node["rule"] = json!("T-App"),
        4 => node["conclusion"] = json!(odd(rng)),
        5 => node["conclusion"] = json!(format!("{conclusion} {}", odd(rng))),
        6 => *node = json!({"conclusion": conclusion, "bar": false}),
        7 => *node = json!({"use": names[rng.usize(..names.len())]}),
        _ => *node = json!({"conclusion": conclusion, "rule": "?"}),
    }
}

fn mutate(item: &mut Value, rng: &mut Rng, names: &[Value]) {
    if let Some(root) = item.get_mut("derivation") {
        mutate_node(root, rng, names);
    } else if let Some(first) = item.pointer_mut("/given/0") {
        mutate_node(first, rng, names);
    } else if let Some(judgment) = item.get_mut("underivable") {
        *judgment = json!(odd(rng));
    } else if let Some(terms) = item.get_mut("trace").and_then(Value::as_array_mut) {
        let at = rng.usize(..terms.len());
        let term = terms[at].get("term").unwrap_or(&terms[at]).clone();
        match rng.u8(..4) {
            0 => terms.insert(at, term),
            1 => terms[at] = json!(odd(rng)),
            2 => terms[at] = json!({"term": term, "rule": odd(rng)}),
            _ => item["ends"] = json!("stuck"),
        }
    }
}

fn as_json(path: &std::path::Path) -> Value {
    derivant(&["convert", path.to_str().unwrap(), "--to", "json"]).json()
}

#[test]
fn mutated_certificates_keep_their_verdicts() {
    let (mut rng, mut verdicts) = (Rng::with_seed(6), BTreeSet::new());
    let kinds = ["json", "sexp"];
    for path in samples("tests/cases/valid", &kinds)
        .into_iter()
        .chain(samples("tests/cases/invalid", &kinds))
    {
        let mut certificate = as_json(&path);
        let items = certificate["items"].as_array_mut().unwrap();
        let names: Vec<_> = items.iter().map(|item| item["name"].clone()).collect();
        for (index, name) in ODD.iter().enumerate() {
            let mut item = items[index % names.len()].clone();
            item["name"] =
                json!(if rng.u8(..4) == 0 { (*name).to_owned() } else { format!("m{index}") });
            (0..rng.usize(1..3)).for_each(|_| mutate(&mut item, &mut rng, &names));
            items.push(item);
        }
        verdicts.extend(assert_survives(&certificate, &TARGETS));
    }
    assert!(["valid", "incomplete", "invalid"].iter().all(|verdict| verdicts.contains(*verdict)));
}

#[test]
fn general_proofs_keep_their_verdicts() {
    let certificate = json!({"version": 1, "calculus": "arith", "items": [
        {"name": "progress", "theorem": "progress", "proof": "assumed"},
        {"name": "empty", "theorem": "safety"},
        {"name": "keeps", "theorem": "preservation", "proof": [
            {"assume": "t : T", "name": "ht"},
            {"assume": "t |-> t'", "name": "hs"},
            {"induction": "hs", "cases": [
                {"case": ["D-If2", "D-If3"], "proof": [{"by": "inversion", "from": ["ht"]}]},
                {"case": "D-S", "pattern": "s(t1) |-> s(t2)", "proof": [
                    {"have": "t1 : int", "proof": [{"by": "inversion", "from": ["s(t1) : T"]}]}, "?"]},
                {"case": "D-IsZero2", "proof": [{"part": [{"proof": [{"by": "T-Z"}]}]}]}]}]}]});
    assert_survives(&certificate, &TARGETS[..4]);
}

#[test]
fn the_metatheory_comes_back_word_for_word() {
    let words =
        |json: &str| json.replace("\\n ", " ").split_whitespace().collect::<Vec<_>>().join(" ");
    for path in samples("examples/metatheory", &["sexp"]) {
        let source = std::fs::read_to_string(&path).unwrap();
        let json = convert("a.sexp", &source, "json");
        assert_eq!(convert("a.sexp", &convert("a.json", &json, "sexp"), "json"), json);
        let text = convert("a.json", &json, "text");
        assert_eq!(words(&convert("a.drv", &text, "json")), words(&json), "{path:?}");
    }
}
