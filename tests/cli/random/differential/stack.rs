//! The commands in force, from which z3 is asked to confirm values and cores.

use itertools::Itertools;

use crate::random::sexp::{Sexp, parse};

pub struct Assertion {
    pub name: Option<String>,
    pub term: Sexp,
    depth: usize,
}

#[derive(Default)]
pub struct Stack {
    /// Declarations and definitions, each with its depth.
    declarations: Vec<(usize, Sexp)>,
    pub assertions: Vec<Assertion>,
    depth: usize,
    is_global: bool,
}

impl Stack {
    /// Follows commands that z3 has accepted.
    pub fn follow(&mut self, commands: &str) {
        for command in parse(commands) {
            let argument = &command.items()[1];
            let levels = || argument.to_string().parse::<usize>().unwrap();
            match command.head() {
                "set-logic" => {}
                "set-option" => self.is_global |= argument.to_string() == ":global-declarations",
                "push" => self.depth += levels(),
                "pop" => {
                    self.depth -= levels();
                    self.assertions.retain(|it| it.depth <= self.depth);
                    self.declarations.retain(|it| self.is_global || it.0 <= self.depth);
                }
                "assert" => {
                    let (name, term) = match argument.items() {
                        [_, term, key, name] if key.to_string() == ":named" => {
                            (Some(name.to_string()), term)
                        }
                        _ => (None, argument),
                    };
                    self.assertions.push(Assertion { name, term: term.clone(), depth: self.depth });
                }
                _ => self.declarations.push((self.depth, command)),
            }
        }
    }

    /// A script with the assertions that `keeps` picks, and with `more`.
    pub fn script(&self, keeps: impl Fn(&Assertion) -> bool, more: &[Sexp]) -> String {
        let kept = self.assertions.iter().filter(|it| keeps(it)).map(|it| &it.term);
        let assertions = kept.chain(more).map(|term| format!("(assert {term})")).join("\n");
        format!("{}\n{assertions}", self.declarations.iter().map(|it| &it.1).format("\n"))
    }

    /// The constants, and the applications of functions and arrays that are under no binder.
    pub fn unknowns(&self, assumptions: &[Sexp]) -> Vec<String> {
        let constants = self.declarations.iter().filter(|it| it.1.head() == "declare-const");
        let mut unknowns = constants.map(|it| it.1.items()[1].to_string()).collect_vec();
        let mut open = self.assertions.iter().map(|it| &it.term).chain(assumptions).collect_vec();
        while let Some(term) = open.pop() {
            if ["f", "p", "select"].contains(&term.head()) && is_evaluable(term) {
                unknowns.push(term.to_string());
            }
            if !["let", "match", "forall", "exists", "lambda"].contains(&term.head()) {
                open.extend(term.items());
            }
        }
        unknowns.into_iter().unique().collect()
    }
}

/// z3 gives no value to a term with a quantifier.
pub fn is_evaluable(term: &Sexp) -> bool {
    !["forall", "exists", "lambda"].contains(&term.head()) && term.items().iter().all(is_evaluable)
}
