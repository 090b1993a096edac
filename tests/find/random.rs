//! Whatever `derive` and `eval` print for random terms is valid, in every format that can be read.

use fastrand::Rng;

use crate::common::{check, check_in, derivant};

/// A calculus, its typing judgment, and its forms, leaves first. `E` and `V` are terms of its two
/// sorts, `T` is a type, and `X` is a name.
struct Grammar {
    calculus: &'static str,
    typing: &'static str,
    types: &'static [&'static str],
    terms: &'static [&'static str],
    values: &'static [&'static str],
}

#[rustfmt::skip]
const GRAMMARS: [Grammar; 10] = {
    const PLAIN: Grammar = Grammar { calculus: "", typing: "|- E : ?", types: &["Nat", "Nat", "T -> T"], terms: &[], values: &[] };
    [
        Grammar { calculus: "pcf", terms: &["z", "X", "s(E)", "E E", r"(\X:T. E) E", r"\X:T. E", "fix X:T. E", "case(E, z -> E, s(X) -> E)"], ..PLAIN },
        Grammar { calculus: "arith", typing: "E : ?", terms: &["z", "true", "s(E)", "iszero(E)", "if E then E else E"], ..PLAIN },
        Grammar { calculus: "stlc-int", types: &["int", "int", "T -> T"], terms: &["7", "X", "E + E", r"(\(X : T). E) E", r"\(X : T). E"], ..PLAIN },
        Grammar { calculus: "typed-arith", typing: "E : ?", terms: &["0", "false", "succ E", "pred E", "iszero E", "if E then E else E"], ..PLAIN },
        Grammar { calculus: "stlc-bool", types: &["Bool", "Bool", "T -> T"], terms: &["true", "X", r"(\X:T. E) E", r"\X:T. E", "if E then E else E"], ..PLAIN },
        Grammar { calculus: "stlc-arith", terms: &["2", "X", r"(\X:T. E) E", "pred E", "E * E", "if0 E then E else E"], ..PLAIN },
        Grammar { calculus: "stlc-nat", terms: &["1", "X", "E E", r"(\X. E) E", r"\X. E"], ..PLAIN },
        Grammar { calculus: "system-t", terms: &["2", "X", r"(\X. E) E", "succ E", r"nrec E of {0 => E; S X => \X. E}"], ..PLAIN },
        Grammar {
            calculus: "rec",
            terms: &["ret V", "succ V", "let X = E in E", r"(\X. E) V", "prj1 (V, V)", "unfold (fold V)", "case (inj1 V) of {inj1 X => E; inj2 X => E}"],
            values: &["0", "X", r"\X. E", "(V, V)", "inj2 V", r"rec X. \X. E", "fold V"],
            ..PLAIN
        },
        Grammar { calculus: "stlc-env", typing: "[] |- E :: ?", terms: &["3", "X", "E + E", r"(\X -> E) E", r"\X -> E"], ..PLAIN },
    ]
};

const FORMATS: [(&str, &str); 6] = [
    ("text", "a.drv"),
    ("json", "a.json"),
    ("sexp", "a.sexp"),
    ("bars", "a.drv"),
    ("bussproofs", "a.tex"),
    ("mathpartir", "a.tex"),
];

impl Grammar {
    fn fill(&self, form: &str, depth: i32, random: &mut Rng) -> String {
        let mut text = String::new();
        for letter in form.chars() {
            let forms = match letter {
                'E' => self.terms,
                'V' => self.values,
                'T' => self.types,
                // Few names, so that they shadow and capture.
                'X' => {
                    text.push_str(["x", "x", "y"][random.usize(..3)]);
                    continue;
                }
                _ => {
                    text.push(letter);
                    continue;
                }
            };
            let form = forms[random.usize(..if depth <= 0 { 2 } else { forms.len() })];
            text += &format!("({})", self.fill(form, depth - 1, random));
        }
        text
    }
}

#[test]
fn all_that_derive_and_eval_print_is_valid() {
    let (mut random, mut derived, mut denied) = (Rng::with_seed(4), 0, 0);
    for grammar in &GRAMMARS {
        for (format, file) in FORMATS.iter().cycle().take(12) {
            let run = |command, phrase: &str, more: &[&str]| {
                let common = [command, "-c", grammar.calculus, phrase, "--to", format];
                let output = derivant(&[&common, &["--search-steps", "20000"][..], more].concat());
                let is_refused = output.code == 2 || output.stderr.contains("would not accept");
                assert!(!is_refused, "{common:?}: {}", output.stderr);
                if output.code == 0 {
                    check(file, &output.stdout).is("valid");
                }
                output
            };
            let ran = run("eval", &grammar.fill("E", 3, &mut random), &["--steps", "12"]);
            assert!(ran.code == 0 || grammar.calculus == "stlc-env", "{}", ran.stderr);

            let judgment = grammar.fill(grammar.typing, 3, &mut random);
            let typed = run("derive", &judgment, &[]);
            derived += usize::from(typed.code == 0);
            if typed.stderr.contains("there is none") {
                check_in(grammar.calculus, "no.drv", format!("underivable no\n{judgment}"))
                    .is("valid");
                denied += 1;
            }
        }
    }
    assert!(derived >= 30 && denied >= 20, "{derived} derived and {denied} denied");
}
