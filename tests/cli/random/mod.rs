//! Seeded random problems and conversations, whose answers z3 and the way they were built must confirm.
//!
//! `docs/testing.md` says how to run more of them than the default.

mod audit;
mod claims;
mod conversations;
mod differential;
mod disguise;
mod disjunctions;
mod draw;
mod formulas;
mod front_ends;
mod functions;
mod judge;
mod planted;
mod programs;
mod quotients;
mod rewordings;
pub mod sexp;
mod shrink;
mod theories;
mod valued;

use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use crate::harness::{SOLVER, cases, run};
use crate::live::Live;
use audit::{Auditor, Fault};
use disguise::disguise;
use front_ends::{Language, Program};
use sexp::{Sexp, lines, parse};

/// Declarations and assertions, and their status if it is known by construction.
pub struct Problem {
    text: String,
    status: Option<&'static str>,
}

const FAMILIES: &[fn(&mut Rng) -> Problem] = &[
    formulas::problem,
    formulas::problem,
    disjunctions::problem,
    disjunctions::off_grid,
    planted::satisfiable,
    planted::unsatisfiable,
    programs::invariant,
    programs::ranking,
    programs::conserved,
];

impl Problem {
    fn script(&self) -> Vec<Sexp> {
        parse(&format!("{}(check-sat)", self.text))
    }
}

fn setting(name: &str, default: u64) -> u64 {
    let value = std::env::var(format!("POLYQENT_SMT_{name}"));
    value.map_or(default, |value| value.parse().unwrap())
}

/// The executable under test, which may be another release.
fn command(flags: &[&str]) -> Command {
    let mut command =
        Command::new(std::env::var("POLYQENT_SMT_EXECUTABLE").unwrap_or(SOLVER.into()));
    command.args(flags);
    command
}

fn start(flags: &[&str]) -> Live {
    Live::start(&mut command(flags))
}

/// The flags for each strategy alone, each theorem, and each backend.
fn narrowed_searches() -> Vec<String> {
    let refusal = run(&mut command(&["--strategy", "?"]), b"").stderr;
    let (_, names) = refusal.split_once("one of ").unwrap();
    let (names, _) = names.split_once(", not ").unwrap();
    let strategies = names.split(", ").map(|name| format!("--strategy={name}"));
    let theorems = ["farkas", "handelman", "putinar"].map(|name| format!("--theorem={name}"));
    let backends = ["z3", "yices"].map(|name| format!("--backend={name}"));
    strategies.chain(theorems).chain(backends).collect()
}

struct Campaign {
    name: &'static str,
    auditor: Auditor,
    /// Each search with its time limit. A third of the seeds get the default search, a few the one in
    /// which every strategy runs to its end, and the others a narrowed one.
    searches: Vec<[String; 2]>,
}

impl Campaign {
    /// Runs `trial` on `count` seeds, and on more while a loaded machine leaves too few decided.
    fn run(name: &'static str, count: u64, mut trial: impl FnMut(&mut Campaign, u64)) {
        let (first, milliseconds) = (setting("SEED", 0), setting("MILLISECONDS", 150));
        let limit = |factor| format!("--timeout={}", (factor * milliseconds) as f64 / 1000.0);
        let mut searches = narrowed_searches().into_iter().map(|it| [it, limit(1)]).collect_vec();
        searches.extend(vec![["--theorem=auto".into(), limit(1)]; searches.len() / 2]);
        if run(&mut command(&["--help"]), b"").stdout.contains("--cross-check") {
            searches.extend(vec![["--cross-check".into(), limit(4)]; 2]);
        }
        let mut campaign = Campaign { name, auditor: Auditor::new(milliseconds), searches };
        for done in 1..=100 * count {
            trial(&mut campaign, first + done - 1);
            let is_enough = done >= count && campaign.auditor.confirmed() as u64 > count / 8;
            if is_enough || done % 500 == 0 {
                println!("{done} {name}s: {:?}", campaign.auditor.tally);
            }
            if is_enough {
                return;
            }
        }
        panic!("too few answers: {:?}", campaign.auditor.tally);
    }

    fn flags(&self, seed: u64) -> [&str; 2] {
        let [search, limit] = Rng::with_seed(!seed).choice(&self.searches).unwrap();
        [search, limit]
    }

    fn follow(
        &mut self,
        seed: u64,
        solver: &mut Live,
        script: &[Sexp],
        planted: Option<&'static str>,
    ) -> Vec<(String, Vec<Sexp>)> {
        let answers = self.auditor.follow(solver, script, planted);
        answers.unwrap_or_else(|fault| self.fail(seed, script, fault))
    }

    /// Two scripts ask the same, so their answers may differ only by an `unknown`.
    fn compare(&self, seed: u64, answers: [&str; 2], scripts: [&[Sexp]; 2]) {
        if answers.contains(&"sat") && answers.contains(&"unsat") {
            let (kind, detail) =
                ("a wrong unsat", lines(scripts[usize::from(answers[1] == "sat")]));
            let status = Some("sat");
            let fault = Fault { kind, detail, status };
            self.fail(seed, scripts[usize::from(answers[1] == "unsat")], fault);
        }
    }

    fn fail(&self, seed: u64, script: &[Sexp], fault: Fault) -> ! {
        let name = format!("{}-{seed}", self.name);
        println!("{name} gives {fault:?}:\n{}", lines(script));
        shrink::report(&name, &self.flags(seed), script.to_vec(), fault)
    }
}

/// One solver for each choice of flags, which serves problem after problem.
#[derive(Default)]
struct Solvers(std::collections::HashMap<String, Live>);

impl Solvers {
    fn answer(
        &mut self,
        campaign: &mut Campaign,
        seed: u64,
        script: &[Sexp],
        planted: Option<&'static str>,
    ) -> String {
        let flags = campaign.flags(seed);
        let entry = self.0.entry(flags.concat());
        let solver = entry.or_insert_with(|| start(&flags));
        solver.send("(push 1)");
        let mut answers = campaign.follow(seed, solver, script, planted);
        solver.send("(pop 1)");
        answers.remove(0).0
    }
}

/// Of eight problems, two are also posed in disguise, one gets names for a core, and one objectives.
#[test]
fn problems_get_no_wrong_answer() {
    let mut solvers = Solvers::default();
    Campaign::run("problem", setting("PROBLEMS", 200), |campaign, seed| {
        let rng = &mut Rng::with_seed(seed);
        let problem = draw::pick(rng, FAMILIES)(rng);
        let script = problem.script();
        // What is added may rule out a planted model.
        let refuted = problem.status.filter(|status| *status == "unsat");
        let (script, status) = match seed % 8 {
            1 => (claims::with_names(rng, &script), refuted),
            2 => (claims::with_objectives(rng, &script), refuted),
            _ => (script, problem.status),
        };
        let answer = solvers.answer(campaign, seed, &script, status);
        if seed % 4 == 0 {
            let twin = disguise(rng, &script);
            let again = solvers.answer(campaign, seed, &twin, problem.status);
            campaign.compare(seed, [&answer, &again], [&script, &twin]);
        }
    });
}

#[test]
fn planted_functions_get_no_wrong_answer() {
    let (first, count) = (setting("SEED", 0), setting("FUNCTIONS", 45));
    let mut auditor = Auditor::new(setting("MILLISECONDS", 150));
    let mut solvers = ["auto", "yices", "z3"].map(|it| start(&["--backend", it, "--timeout=2"]));
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let (problem, solver) =
            (draw::pick(rng, functions::FAMILIES)(rng), &mut solvers[seed as usize % 3]);
        solver.send("(reset)");
        let answers = auditor.follow(solver, &problem.script(), problem.status);
        answers.unwrap_or_else(|fault| panic!("{seed}: {fault:?}\n{}", problem.text));
    }
    println!("{count} problems with functions: {:?}", auditor.tally);
    assert!(auditor.confirmed() as u64 > count / 8);
}

/// z3 judges the models of plain clauses. A rule or a SyGuS problem has its planted answer.
#[test]
fn planted_programs_get_no_wrong_answer_in_any_form() {
    let (first, count) = (setting("SEED", 0), setting("PROGRAMS", 40));
    let milliseconds = setting("MILLISECONDS", 150);
    let limit = format!("--timeout={}", setting("PROGRAM_MILLISECONDS", 2000) as f64 / 1000.0);
    let (mut auditor, mut solver) = (Auditor::new(milliseconds), start(&[&limit]));
    let mut in_other_languages = 0;
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let (program, language) = (Program::draw(rng), draw::pick(rng, front_ends::LANGUAGES));
        let text = program.write(rng, language);
        if language == Language::Clauses {
            let problem =
                Problem { text, status: Some(if program.is_safe { "sat" } else { "unsat" }) };
            solver.send("(reset) (set-logic HORN)");
            let answers = auditor.follow(&mut solver, &problem.script(), problem.status);
            answers.unwrap_or_else(|fault| panic!("{seed}: {fault:?}\n{}", problem.text));
            continue;
        }
        let reply = run(&mut command(&[&limit]), text.as_bytes()).stdout;
        if let Some(is_safe) = language.says_safe(&reply) {
            assert_eq!(is_safe, program.is_safe, "{seed}: {reply}\n{text}");
            in_other_languages += 1;
        }
    }
    println!(
        "{count} programs: {:?}, and {in_other_languages} right in other languages",
        auditor.tally
    );
    assert!(auditor.confirmed() as u64 > count / 8 && in_other_languages > count / 40);
}

#[test]
fn conversations_agree_with_fresh_runs() {
    let count = setting("CONVERSATIONS", 15);
    Campaign::run("conversation", count, |campaign, seed| {
        let script = conversations::conversation(&mut Rng::with_seed(seed));
        let mut solver = start(&campaign.flags(seed));
        for (answer, question) in campaign.follow(seed, &mut solver, &script, None) {
            if answer != "unknown" {
                let fresh = run(&mut command(&campaign.flags(seed)), lines(&question).as_bytes());
                campaign.compare(seed, [&answer, fresh.answers()[0]], [&script, &question]);
            }
        }
    });
}

/// Given time, `unknown` will not do.
#[test]
fn planted_problems_are_decided() {
    let (mut auditor, mut solver) = (Auditor::new(1000), start(&["--timeout=120"]));
    let problems = (0..40).map(|seed| {
        let family = [planted::satisfiable, planted::unsatisfiable][seed as usize % 2];
        family(&mut Rng::with_seed(seed))
    });
    for problem in problems {
        solver.send("(reset)");
        let answers = auditor.follow(&mut solver, &problem.script(), problem.status);
        assert_eq!(answers.unwrap()[0].0, problem.status.unwrap(), "{}", problem.text);
    }
}

/// The status in a file is that of its last check.
#[test]
fn regressions_stay_fixed_under_every_strategy() {
    let mut auditor = Auditor::new(1000);
    let searches = narrowed_searches();
    let mut solvers = (searches.iter().map(|it| start(&[it, "--timeout=0.2"]))).collect_vec();
    solvers.push(start(&["--timeout=120"]));
    for case in cases("regressions") {
        let answers = solvers.iter_mut().map(|solver| {
            solver.send("(reset)");
            let answers = auditor.follow(solver, &parse(&case.script), None);
            answers.unwrap_or_else(|fault| panic!("{:?}: {fault:?}", case.path)).pop().unwrap().0
        });
        let decided = answers.filter(|answer| answer != "unknown").dedup();
        assert_eq!(decided.collect_vec(), [case.status], "{:?}", case.path);
    }
}
