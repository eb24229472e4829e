//! A second opinion from z3.

use std::process::Command;
use std::time::Duration;

use itertools::Itertools;

use super::sexp::{Sexp, lines, parse};
use crate::live::{Live, installed};

/// Each procedure fails on what it cannot decide, and leaves that to the next.
const CHECK: &str = "(check-sat-using (then simplify nnf simplify
    (cond has-quantifiers (or-else (then (fail-if (not is-nra)) nlqsat) (then qe-light qe2) smt)
        (cond is-qflira smt (cond is-qfnra qfnra-nlsat smt)))))";

pub struct Judge {
    z3: Live,
    milliseconds: u64,
    queries: usize,
}

impl Judge {
    pub fn new(milliseconds: u64) -> Judge {
        let flags = ["-in".to_owned(), format!("-t:{milliseconds}")];
        Judge {
            z3: Live::start(Command::new(installed("z3")).args(flags)),
            milliseconds,
            queries: 0,
        }
    }

    /// `sat`, `unsat`, or `None` where z3 cannot tell.
    pub fn status(&mut self, commands: &[Sexp]) -> Option<&'static str> {
        self.decide(&lines(commands))
    }

    /// Whether all assertions hold in a model.
    pub fn confirms(&mut self, model: &str, commands: &[Sexp]) -> Option<bool> {
        let with = |head| commands.iter().filter(move |it| it.head() == head);
        let values = lines(parse(model)[0].items());
        let claims = with("assert").map(|it| &it.items()[1]);
        let claims = claims.map(|it| if it.head() == "!" { &it.items()[1] } else { it }).join(" ");
        let definitions = with("define-fun").join("\n");
        let query = format!("{values} {definitions} (assert (not (and true {claims})))");
        self.decide(&query).map(|status| status == "unsat")
    }

    fn decide(&mut self, commands: &str) -> Option<&'static str> {
        let query = format!("(push) {commands} {CHECK} (pop)");
        // z3 does not always keep to its limit, and it grows with use.
        let patience = Duration::from_millis(1000 + 2 * self.milliseconds);
        let reply = self.z3.ask_within(&query, patience);
        self.queries += 1;
        if reply.is_err() || self.queries > 500 {
            *self = Judge::new(self.milliseconds);
        }
        let reply = reply.ok()?;
        let is_refusal = |line: &str| line.starts_with("(error \"line") && !line.contains("cancel");
        assert!(!reply.lines().any(is_refusal), "z3: {reply}\n{commands}");
        ["sat", "unsat"].into_iter().find(|it| *it == reply)
    }
}
