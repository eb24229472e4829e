//! Following a script, and holding each answer against all that is known of it.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::claims::{audit_core, audit_objectives};
use super::judge::Judge;
use super::sexp::{Sexp, lines, parse};
use super::start;
use crate::live::{Live, PATIENCE};

#[derive(Debug)]
pub struct Fault {
    /// What went wrong, in words that do not depend on the script.
    pub kind: &'static str,
    pub detail: String,
    /// The right answer, if it is known.
    pub status: Option<&'static str>,
}

pub fn fault<T>(
    kind: &'static str,
    detail: String,
    status: Option<&'static str>,
) -> Result<T, Fault> {
    Err(Fault { kind, detail, status })
}

pub struct Auditor {
    judge: Judge,
    /// Where z3 cannot confirm an `unsat`, this looks for a model all the same.
    rival: Live,
    pub tally: BTreeMap<&'static str, usize>,
}

impl Auditor {
    pub fn new(milliseconds: u64) -> Auditor {
        let limit = format!("--timeout={}", milliseconds as f64 / 1000.0);
        Auditor {
            judge: Judge::new(milliseconds),
            rival: start(&["--strategy=linear", &limit]),
            tally: BTreeMap::new(),
        }
    }

    /// How many answers have been confirmed.
    pub fn confirmed(&self) -> usize {
        let counts = self.tally.iter();
        let confirmed = counts.filter(|(verdict, _)| verdict.contains(" confirmed"));
        confirmed.map(|(_, count)| count).sum()
    }

    /// Each check's answer, with a script that poses the same question from scratch.
    pub fn follow(
        &mut self,
        solver: &mut Live,
        script: &[Sexp],
        planted: Option<&'static str>,
    ) -> Result<Vec<(String, Vec<Sexp>)>, Fault> {
        let (mut levels, mut unsent) = (vec![Vec::<Sexp>::new()], String::new());
        let mut answers = Vec::new();
        for command in script {
            unsent += &format!("{command}\n");
            let count = || command.items()[1].to_string().parse::<usize>().unwrap();
            match command.head() {
                "push" => levels.resize(levels.len() + count(), Vec::new()),
                "pop" => levels.truncate(levels.len().saturating_sub(count()).max(1)),
                "reset" | "reset-assertions" => levels = vec![Vec::new()],
                "check-sat" | "check-sat-assuming" => {
                    let assumed = command.items().get(1).map_or(&[][..], Sexp::items);
                    let (objectives, asserted): (Vec<_>, Vec<_>) = (levels.concat().into_iter())
                        .partition(|it| matches!(it.head(), "maximize" | "minimize"));
                    let as_commands = assumed.iter().map(|it| format!("(assert {it})")).join("");
                    let commands = [asserted.clone(), parse(&as_commands)].concat();
                    let answer = ask(solver, &std::mem::take(&mut unsent))?;
                    let mut verdicts = vec![self.verdict(solver, &answer, &commands, planted)?];
                    let judge = &mut self.judge;
                    match answer.as_str() {
                        "sat" => verdicts.extend(audit_objectives(
                            solver,
                            judge,
                            &commands,
                            &objectives,
                        )?),
                        "unsat" => verdicts.extend(audit_core(solver, judge, &asserted, assumed)?),
                        _ => {}
                    }
                    for verdict in verdicts {
                        *self.tally.entry(verdict).or_default() += 1;
                    }
                    answers.push((answer, [commands, parse("(check-sat)")].concat()));
                }
                "set-info" => {}
                _ => levels.last_mut().unwrap().push(command.clone()),
            }
        }
        Ok(answers)
    }

    fn verdict(
        &mut self,
        solver: &mut Live,
        answer: &str,
        commands: &[Sexp],
        planted: Option<&'static str>,
    ) -> Result<&'static str, Fault> {
        match (answer, planted) {
            ("unknown", _) => Ok("unknown"),
            ("sat", _) => {
                let model = ask(solver, "(get-model)")?;
                match (self.judge.confirms(&model, commands), planted) {
                    (Some(false), _) => fault("a wrong model", model, self.judge.status(commands)),
                    (_, Some("unsat")) => fault("a wrong sat", model, planted),
                    (Some(true), _) => Ok("sat, model confirmed by z3"),
                    (None, _) => Ok("sat, z3 undecided"),
                }
            }
            ("unsat", Some("unsat")) => Ok("unsat, confirmed as planted"),
            ("unsat", _) => match planted.or_else(|| self.judge.status(commands)) {
                Some("unsat") => Ok("unsat, confirmed by z3"),
                None if !self.finds_model(commands) => Ok("unsat, z3 undecided"),
                _ => fault("a wrong unsat", String::new(), Some("sat")),
            },
            _ if answer.contains("conflicting") => fault("a conflict", answer.into(), None),
            _ if answer.starts_with("(error") => fault("an error", answer.into(), None),
            _ => fault("a stray line", answer.into(), None),
        }
    }

    fn finds_model(&mut self, commands: &[Sexp]) -> bool {
        let query = format!("(reset) {} (check-sat)", lines(commands));
        self.rival.ask(&query) == "sat"
    }
}

pub fn ask(solver: &mut Live, commands: &str) -> Result<String, Fault> {
    let reply = solver.ask_within(commands, PATIENCE);
    reply.or_else(|last_words| fault("no reply", last_words, None))
}
