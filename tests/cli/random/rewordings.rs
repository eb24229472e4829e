//! A problem in other words has the same answer.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::draw::{one_in, pick};
use super::valued::{self, BOUND, DECLARED, Term};
use super::{command, setting, start};
use crate::harness::run;
use crate::live::Live;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rewording {
    Let,
    /// A `define-fun` for a term, whose parameter is the bound variable if that is free in it.
    DefinedTerm,
    /// A `define-fun` for an operator, with a parameter for each argument.
    DefinedOperator,
    DefinedNumeral,
    Named,
    As,
    BuiltInName,
}

const REWORDINGS: [Rewording; 7] = [
    Rewording::Let,
    Rewording::DefinedTerm,
    Rewording::DefinedOperator,
    Rewording::DefinedNumeral,
    Rewording::Named,
    Rewording::As,
    Rewording::BuiltInName,
];

/// Names that some backend has built in, and that no problem uses as operators.
const BUILT_IN: [&str; 16] = [
    "exp", "sin", "cos", "tan", "log", "pi", "euler", "sinh", "atan", "abs", "max", "rem",
    "select", "div0", "/0", "power",
];

/// Writes a script, with some of its terms in other words.
struct Writer<'a> {
    rng: &'a mut Rng,
    rewordings: &'a [Rewording],
    /// The new names of declared symbols and of the bound variable.
    names: BTreeMap<&'static str, &'static str>,
    commands: Vec<String>,
    definitions: usize,
}

fn script(rng: &mut Rng, assertions: &[Term], rewordings: &[Rewording]) -> String {
    let mut names = BTreeMap::new();
    if rewordings.contains(&Rewording::BuiltInName) {
        let mut built_in = BUILT_IN;
        rng.shuffle(&mut built_in);
        names.extend(DECLARED.map(|(name, ..)| name).into_iter().chain([BOUND]).zip(built_in));
    }
    let mut writer = Writer { rng, rewordings, names, commands: Vec::new(), definitions: 0 };
    for (name, parameters, sort) in DECLARED {
        if assertions.iter().any(|assertion| assertion.mentions(name)) {
            let name = writer.name(name);
            writer.commands.push(format!("(declare-fun {name} ({parameters}) {sort})"));
        }
    }
    for assertion in assertions {
        let text = writer.term(assertion);
        writer.commands.push(format!("(assert {text})"));
    }
    writer.commands.join("\n") + "\n(check-sat)"
}

impl Writer<'_> {
    fn name(&self, name: &str) -> String {
        self.names.get(name).unwrap_or(&name).to_string()
    }

    fn uses(&mut self, rewording: Rewording) -> bool {
        self.rewordings.contains(&rewording) && one_in(self.rng, 1 + self.rewordings.len())
    }

    fn fresh_name(&mut self) -> String {
        self.definitions += 1;
        format!("d{}", self.definitions)
    }

    fn define(&mut self, parameters: &str, sort: &str, body: &str) -> String {
        let name = self.fresh_name();
        self.commands.push(format!("(define-fun {name} ({parameters}) {sort} {body})"));
        name
    }

    fn term(&mut self, term: &Term) -> String {
        let (text, variable) = (self.application(term), self.name(BOUND));
        let is_numeral = term.head.starts_with(|c: char| c.is_ascii_digit());
        let is_compound = !term.arguments.is_empty();
        if is_numeral && self.uses(Rewording::DefinedNumeral) {
            self.define("", term.sort, &text)
        } else if is_compound && self.uses(Rewording::DefinedTerm) {
            if term.is_closed() {
                return self.define("", term.sort, &text);
            }
            let name = self.define(&format!("({variable} Real)"), term.sort, &text);
            format!("({name} {variable})")
        } else if term.is_closed() && self.uses(Rewording::Named) {
            self.label(&text, term.sort)
        } else {
            text
        }
    }

    /// The term gets its name where it stands, or in an earlier assertion that says nothing.
    fn label(&mut self, text: &str, sort: &str) -> String {
        let name = self.fresh_name();
        let labelled = format!("(! {text} :named {name})");
        if self.rng.bool() {
            return labelled;
        }
        let atom = if sort == "Bool" { labelled } else { format!("(> {labelled} 0)") };
        self.commands.push(format!("(assert (or true {atom}))"));
        name
    }

    fn application(&mut self, term: &Term) -> String {
        let mut head = self.name(&term.head);
        let is_symbol = term.head == BOUND || DECLARED.iter().any(|(name, ..)| *name == term.head);
        if is_symbol && self.uses(Rewording::As) {
            head = format!("(as {head} {})", term.sort);
        }
        match &term.arguments[..] {
            [] => head,
            [_, body] if term.is_quantifier() => {
                format!("({head} (({} Real)) {})", self.name(BOUND), self.term(body))
            }
            // The second argument has to be the variable itself.
            [operand, variable] if term.head == "derivative" => {
                format!("({head} {} {})", self.term(operand), self.name(&variable.head))
            }
            arguments => {
                let texts = arguments.iter().map(|argument| self.term(argument)).collect_vec();
                // These hide the constants, but not from the terms that they are bound to.
                let locals = ["b", "n", "a"].map(|name| self.name(name));
                let locals = &locals[..arguments.len()];
                let body = format!("({head} {})", locals.join(" "));
                // A power of Ints is a Real only if the exponent is a numeral, which a parameter is not.
                let needs_numeral = term.head == "^"
                    && term.sort == "Real"
                    && arguments.iter().all(|argument| argument.sort == "Int");
                if self.uses(Rewording::Let) {
                    format!("(let ({}) {body})", pairs(locals, &texts))
                } else if !needs_numeral && self.uses(Rewording::DefinedOperator) {
                    let sorts = arguments.iter().map(|argument| argument.sort.into()).collect_vec();
                    let name = self.define(&pairs(locals, &sorts), term.sort, &body);
                    format!("({name} {})", texts.join(" "))
                } else {
                    format!("({head} {})", texts.join(" "))
                }
            }
        }
    }
}

fn pairs(names: &[String], partners: &[String]) -> String {
    names.iter().zip(partners).map(|(name, partner)| format!("({name} {partner})")).join(" ")
}

/// Whether `--check` proves the certificate, with no trusted step.
fn is_proved(certificate: &str, script: &str) -> bool {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), certificate).unwrap();
    let run = run(&mut command(&["--check", file.path().to_str().unwrap()]), script.as_bytes());
    assert!(matches!(run.code, Some(0 | 1 | 3)), "{run:?}\n{certificate}\n{script}");
    run.code == Some(0)
}

/// The certificate for the last check, as if that had been the first.
fn certificate(solver: &mut Live) -> String {
    let reply = solver.ask("(get-proof)");
    match (reply.find("(check "), reply.find("(answer ")) {
        (Some(check), Some(answer)) => format!("{}(check 1) {}", &reply[..check], &reply[answer..]),
        _ => reply,
    }
}

/// What is wrong with the reply to the solver's last script, if the right one is `status`.
fn fault(solver: &mut Live, script: &str, reply: &str, status: Option<&str>) -> Option<String> {
    const EVIDENT: &str = "(certificate (version 2) (check 1) (answer unsat) (evident))";
    if !matches!(reply, "sat" | "unsat" | "unknown") {
        return Some("an error or a warning".into());
    }
    if reply != "unknown" && reply != status? {
        let proved = if is_proved(&certificate(solver), script) { ", proved" } else { "" };
        return Some(format!("a wrong {reply}{proved}"));
    }
    // A misreading is a fault of the checker even if the search has not come across it.
    (status? == "sat" && is_proved(EVIDENT, script)).then(|| "a false proof of unsat".into())
}

#[test]
fn other_words_get_the_same_answer() {
    let (first, count) = (setting("SEED", 0), setting("REWORDINGS", 100));
    let limit = format!("--timeout={}", setting("MILLISECONDS", 150) as f64 / 1000.0);
    let mut solvers = [start(&[&limit]), start(&[&limit])];
    let (mut drawn, mut agreed, mut faulty) = (0, 0, 0);
    // For each kind of fault, how often it came and its shortest script.
    let mut faults = BTreeMap::<String, (usize, String)>::new();
    // A loaded machine decides fewer, and so draws more.
    while drawn < count || agreed + faulty <= count / 2 {
        assert!(drawn < 100 * count, "only {agreed} of {drawn} problems were decided twice");
        let seed = first + drawn;
        let rng = &mut Rng::with_seed(seed);
        let (assertions, planted) = valued::problem(rng);
        let rewordings =
            if one_in(rng, 4) { REWORDINGS.to_vec() } else { vec![pick(rng, &REWORDINGS)] };
        let scripts = [script(rng, &assertions, &[]), script(rng, &assertions, &rewordings)];
        let replies = [0, 1].map(|side| solvers[side].ask(&format!("(reset) {}", scripts[side])));
        // Where nothing is planted, a model is believed.
        let status = planted.or(replies.iter().any(|reply| reply == "sat").then_some("sat"));

        let words = match &rewordings[..] {
            [only] => format!("{only:?}"),
            _ => "all rewordings".into(),
        };
        let found = [(0, "plain words"), (1, &words)].into_iter().find_map(|(side, words)| {
            let (script, reply) = (&scripts[side], &replies[side]);
            let fault = fault(&mut solvers[side], script, reply, status)?;
            Some((format!("{fault}, in {words}"), format!("{script}\n{reply}\n(seed {seed})")))
        });
        drawn += 1;
        if let Some((kind, example)) = found {
            faulty += 1;
            let (times, shortest) = faults.entry(kind).or_insert((0, example.clone()));
            *times += 1;
            if example.len() < shortest.len() {
                *shortest = example;
            }
        } else if replies[0] == replies[1] && replies[0] != "unknown" {
            agreed += 1;
        }
    }
    println!("{drawn} problems in other words: {agreed} decided twice, {faulty} with a fault");
    let report =
        faults.iter().map(|(kind, (times, script))| format!("{times} x {kind}:\n{script}"));
    assert!(faults.is_empty(), "\n{}", report.format("\n\n"));
}
