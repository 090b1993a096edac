//! `derive`, `eval` and `refute`, and the examples that go with them.

#[path = "../common/mod.rs"]
mod common;
mod derive;
mod eval;
mod examples;
mod random;
mod refute;
mod search;

use common::{Output, Scratch, derivant_with_input};
use serde_json::Value;

/// A calculus with subsumption and transitivity, which are both left-recursive.
const SUBTYPING: &str = "calculus subtyping extends stlc-bool
T ::= ... | Top
judgment T <: U

T1 <: T2    T2 <: T3
--- S_Trans
T1 <: T3

--- S_Refl
T <: T

--- S_Top
T <: Top

U1 <: T1    T2 <: U2
--- S_Arrow
T1 -> T2 <: U1 -> U2

G |- t : T    T <: U
--- T_Sub
G |- t : U
";

/// A folder with the file `variant.rules`, which changes a calculus by these lines.
fn variant(base: &str, changes: &str) -> Scratch {
    Scratch::new().with("variant.rules", format!("calculus variant extends {base}\n{changes}\n"))
}

impl Output {
    /// The command succeeded, and `check` accepts what it printed.
    #[track_caller]
    fn certified(self) -> Output {
        assert_eq!(self.code, 0, "{}", self.stderr);
        derivant_with_input(&["check", "-", "--format", "json"], &self.stdout).report().is("valid");
        self
    }

    /// The one item of a valid certificate in JSON.
    #[track_caller]
    fn item(self) -> Value {
        self.certified().json()["items"][0].clone()
    }

    /// The command printed no certificate, and had this exit code.
    #[track_caller]
    fn failed(self, code: i32) -> Output {
        assert_eq!((self.code, self.stdout.as_str()), (code, ""), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Output {
        assert!(self.stderr.contains(words), "no {words:?} in {}", self.stderr);
        self
    }

    #[track_caller]
    fn prints(self, words: &str) -> Output {
        assert!(self.stdout.contains(words), "no {words:?} in {}", self.stdout);
        self
    }
}
