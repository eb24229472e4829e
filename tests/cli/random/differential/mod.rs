//! The same conversation with us and with z3. We also get limits, and are asked for values and cores.

mod horn;
mod linear;
mod stack;

use std::collections::BTreeMap;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use super::draw::{one_in, pick};
use super::sexp::{Sexp, parse};
use super::{setting, start, theories};
use crate::live::{Live, PATIENCE, installed};
use stack::{Stack, is_evaluable};

/// No check that z3 decides comes near these, however loaded the machine is.
const GENEROUS_LIMITS: [(&str, u32); 2] = [("rlimit", 200_000_000), ("timeout", 200_000)];
const TINY_LIMITS: [(&str, u32); 4] =
    [("rlimit", 1), ("rlimit", 30), ("rlimit", 500), ("timeout", 1)];

/// How often each kind of claim was confirmed.
type Tally = BTreeMap<&'static str, usize>;

struct Fault {
    kind: String,
    detail: String,
}

fn ensure(holds: bool, kind: &str, detail: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault { kind: kind.into(), detail: detail.into() }) }
}

/// What two solvers must agree on in a reply.
fn gist(reply: &str) -> &str {
    if reply.starts_with("(error") { "an error" } else { reply }
}

fn start_z3() -> Live {
    let limit = format!("-t:{}", setting("MILLISECONDS", 150));
    Live::start(Command::new(installed("z3")).args(["-in", &limit]))
}

/// Our side of one conversation.
struct Trial<'a> {
    rng: Rng,
    ours: Live,
    /// All that we were sent, and what is still to be.
    transcript: String,
    unsent: String,
    /// The replies to what is unsent.
    expected: Vec<String>,
    stack: Stack,
    /// A z3 that confirms values and cores.
    judge: &'a mut Live,
    tally: &'a mut Tally,
}

impl Trial<'_> {
    fn hold(&mut self, commands: &[String]) -> Result<(), Fault> {
        let (mut z3, is_piped) = (start_z3(), self.rng.bool());
        for command in commands {
            // Until its first `push`, z3 may take a labelled term for a free atom, and satisfy `false`.
            if command.contains(":lbl") {
                z3.ask("(push 1) (pop 1)");
            }
            // Its own crashes end the comparison.
            let Ok(theirs) = z3.ask_within(command, PATIENCE) else {
                break;
            };
            match theirs.as_str() {
                "sat" | "unsat" => self.check(command, &theirs)?,
                "unknown" => {}
                _ => {
                    if theirs.is_empty() {
                        self.stack.follow(command);
                    }
                    self.unsent += &format!("{command}\n");
                    self.expected.extend(theirs.lines().take(1).map(|line| gist(line).to_owned()));
                    if !is_piped {
                        self.ask("")?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Sends what is unsent and then `commands`, and returns the reply to those.
    fn ask(&mut self, commands: &str) -> Result<String, Fault> {
        let text = std::mem::take(&mut self.unsent) + commands;
        self.transcript += &format!("{}\n", text.trim_end());
        let reply = self.ours.ask_within(&text, PATIENCE);
        let reply = reply.map_err(|detail| Fault { kind: "no reply".into(), detail })?;
        let (mut lines, expected) = (reply.lines(), std::mem::take(&mut self.expected));
        let agrees = lines.by_ref().take(expected.len()).map(gist).eq(&expected);
        let rest = lines.join("\n");
        let detail = format!("z3 says {expected:?} and we say `{reply}`");
        ensure(agrees && commands.is_empty() == rest.is_empty(), "another reply", &detail)?;
        Ok(rest)
    }

    fn ask_under(&mut self, (option, limit): (&str, u32), check: &str) -> Result<String, Fault> {
        self.ask(&format!("(set-option :{option} {limit}) {check} (set-option :{option} 0)"))
    }

    fn count(&mut self, claim: &'static str) {
        *self.tally.entry(claim).or_default() += 1;
    }

    fn check(&mut self, command: &str, theirs: &str) -> Result<(), Fault> {
        let answer = match self.rng.u8(..8) {
            0 => {
                let limit = pick(&mut self.rng, &TINY_LIMITS);
                let answer = self.ask_under(limit, command)?;
                self.count("tiny limit");
                if answer == "unknown" {
                    self.count("unknown");
                    // The next check is this one again, or that of the conversation.
                    return if self.rng.bool() { self.check(command, theirs) } else { Ok(()) };
                }
                answer
            }
            1 | 2 => {
                let limit = pick(&mut self.rng, &GENEROUS_LIMITS);
                self.count("generous limit");
                self.ask_under(limit, command)?
            }
            _ => self.ask(command)?,
        };
        let kind = format!("`{}` for {theirs}", gist(&answer).lines().join(" "));
        ensure(answer == theirs, &kind, &answer)?;
        self.count(if theirs == "sat" { "sat" } else { "unsat" });
        let command = parse(command).remove(0);
        let assumptions = command.items().get(1).map_or(&[][..], Sexp::items);
        match theirs {
            _ if one_in(&mut self.rng, 4) => Ok(()),
            "sat" => self.check_values(assumptions),
            _ => self.check_core(assumptions),
        }
    }

    /// The one expression that we reply.
    fn request(&mut self, request: &str) -> Result<Sexp, Fault> {
        let reply = self.ask(request)?;
        let kind = format!("a refusal of {}", parse(request)[0].head());
        ensure(!reply.contains("(error"), &kind, &reply)?;
        let expression = parse(&reply).into_iter().exactly_one();
        expression.map_err(|_| Fault { kind, detail: reply })
    }

    fn check_values(&mut self, assumptions: &[Sexp]) -> Result<(), Fault> {
        let unknowns = self.stack.unknowns(assumptions);
        let (claim, values) = if unknowns.is_empty() || self.rng.bool() {
            let values =
                unknowns.iter().map(|it| self.request(&format!("(eval {it} :completion true)")));
            ("eval", values.try_collect()?)
        } else {
            let pairs = self.request(&format!("(get-value ({}))", unknowns.join(" ")))?;
            let values =
                pairs.items().iter().filter_map(|it| it.items().get(1)).cloned().collect_vec();
            ensure(values.len() == unknowns.len(), "too few values", &pairs.to_string())?;
            ("get-value", values)
        };
        let mut terms = self.stack.assertions.iter().map(|it| &it.term);
        if let Some(term) = terms.rfind(|it| is_evaluable(it)) {
            let value = self.request(&format!("(eval {term})"))?.to_string();
            ensure(value != "false", "an assertion that is false", &value)?;
        }
        self.request("(get-model)")?;
        if unknowns.is_empty() {
            return Ok(());
        }
        let equations =
            unknowns.iter().zip(values).map(|(term, value)| format!("(= {term} {value})"));
        // Such an array names a function that only the model has.
        let equations = equations.filter(|it| !it.contains("as-array")).join(" ");
        let script = self.stack.script(|_| true, &[assumptions, &parse(&equations)].concat());
        self.confirm(claim, &script, "sat", &equations)
    }

    fn check_core(&mut self, assumptions: &[Sexp]) -> Result<(), Fault> {
        let has_names = self.stack.assertions.iter().any(|it| it.name.is_some());
        if !has_names && assumptions.is_empty() {
            return Ok(());
        }
        let lists_names = assumptions.is_empty() || self.rng.bool();
        let claim = if lists_names { "get-unsat-core" } else { "get-unsat-assumptions" };
        let core = self.request(&format!("({claim})"))?;
        let (assumed, names): (Vec<_>, Vec<_>) =
            core.items().iter().cloned().partition(|it| assumptions.contains(it));
        let names = names.iter().map(|it| Some(it.to_string())).collect_vec();
        let is_in_force =
            |name: &Option<String>| self.stack.assertions.iter().any(|it| it.name == *name);
        let is_known = names.iter().all(|name| lists_names && is_in_force(name));
        ensure(is_known, &format!("a stranger in {claim}"), &core.to_string())?;
        let script = self
            .stack
            .script(|it| !lists_names || it.name.is_none() || names.contains(&it.name), &assumed);
        self.confirm(claim, &script, "unsat", &core.to_string())
    }

    /// Counts the claim if z3 finds that `script` has this status. It may also be undecided.
    fn confirm(
        &mut self,
        claim: &'static str,
        script: &str,
        status: &str,
        reply: &str,
    ) -> Result<(), Fault> {
        let query = format!("(reset) (push 1) {script} (check-sat)");
        let Ok(verdict) = self.judge.ask_within(&query, PATIENCE) else {
            *self.judge = start_z3();
            return Ok(());
        };
        if verdict == status {
            self.count(claim);
        }
        let is_undecided = verdict == "unknown" || verdict.contains("canceled");
        let detail = format!("we say {reply}, and z3 says {verdict}");
        ensure(verdict == status || is_undecided, &format!("a wrong {claim}"), &detail)
    }
}

/// Holds `count` conversations, and more until each of `claims` was confirmed. It goes on after a fault.
fn campaign(name: &str, count: u64, conversation: fn(&mut Rng) -> Vec<String>, claims: &[&str]) {
    let (first, mut judge, mut tally) = (setting("SEED", 0), start_z3(), Tally::new());
    let mut faults = BTreeMap::<String, Vec<(u64, String)>>::new();
    let is_covered = |tally: &Tally| {
        let of_all = ["sat", "unsat", "generous limit", "tiny limit"];
        of_all.iter().chain(claims).all(|claim| tally.contains_key(claim))
    };
    let mut held = 0;
    while held < count || (faults.is_empty() && !is_covered(&tally)) {
        assert!(held < count + 1000, "too few kinds of answer: {tally:?}");
        let seed = first + held;
        let mut rng = Rng::with_seed(seed);
        let commands = conversation(&mut rng);
        let mut trial = Trial {
            rng,
            // What z3 only just decides in time must not be held against us.
            ours: start(&["--timeout=60"]),
            transcript: String::new(),
            unsent: String::new(),
            expected: Vec::new(),
            stack: Stack::default(),
            judge: &mut judge,
            tally: &mut tally,
        };
        if let Err(Fault { kind, detail }) = trial.hold(&commands) {
            faults.entry(kind).or_default().push((seed, trial.transcript + "; " + &detail));
        }
        held += 1;
    }
    println!("{held} {name}: {tally:?}");
    for (kind, cases) in &faults {
        let (seed, script) = cases.iter().min_by_key(|it| it.1.len()).unwrap();
        let seeds = cases.iter().map(|it| it.0).collect_vec();
        println!("{kind}, with the seeds {seeds:?}. The shortest is {seed}:\n{script}\n");
    }
    assert!(faults.is_empty(), "{:?}", faults.keys());
}

const REQUESTS: [&str; 4] = ["eval", "get-value", "get-unsat-core", "get-unsat-assumptions"];

/// The conversations for one family, which has this many quarters of all.
fn share(quarters: u64) -> u64 {
    (setting("THEORIES", 80) * quarters).div_ceil(4)
}

#[test]
fn conversations_in_other_theories_agree_with_z3() {
    campaign("conversations in other theories", share(2), theories::conversation, &REQUESTS);
}

#[test]
fn linear_conversations_agree_with_z3() {
    campaign("linear conversations", share(1), linear::conversation, &REQUESTS);
}

#[test]
fn horn_problems_agree_with_z3() {
    campaign("Horn problems", share(1), horn::conversation, &[]);
}
