//! What the solver claims beyond its answer: cores, and words on objectives.

use fastrand::Rng;
use itertools::Itertools;

use super::audit::{Fault, ask, fault};
use super::draw::{combination, numeral, pick};
use super::judge::Judge;
use super::sexp::{Sexp, parse};
use crate::live::Live;

/// Names most assertions of a script, and turns some of the others into assumptions.
pub fn with_names(rng: &mut Rng, script: &[Sexp]) -> Vec<Sexp> {
    let (mut text, mut assumed) = (String::new(), Vec::new());
    for (n, command) in script.iter().enumerate().filter(|(_, it)| it.head() != "check-sat") {
        text += &match (command.head(), &command.items()[1], rng.u8(..6)) {
            ("assert", term, 0..3) => format!("(assert (! {term} :named n{n}))"),
            ("assert", term, 3 | 4) => {
                assumed.push(format!("a{n}"));
                format!("(declare-const a{n} Bool) (assert (! (=> a{n} {term}) :named n{n}))")
            }
            _ => command.to_string(),
        };
    }
    // These two are a second reason for `unsat`, which a core may choose.
    if rng.bool() {
        text += "(declare-const a Bool) (assert (! (not a) :named n))";
        assumed.insert(rng.usize(..=assumed.len()), "a".into());
    }
    parse(&format!("{text} (check-sat-assuming ({}))", assumed.join(" ")))
}

/// Adds one or two linear objectives before the check, and at times bounds.
pub fn with_objectives(rng: &mut Rng, script: &[Sexp]) -> Vec<Sexp> {
    let declarations = script.iter().filter(|it| it.head() == "declare-const").map(Sexp::items);
    let numeric = declarations.filter(|it| it[2].to_string() != "Bool");
    let unknowns = numeric.map(|it| it[1].to_string()).collect_vec();
    let mut text = String::new();
    for _ in 0..rng.usize(1..=2) {
        let terms = (0..rng.usize(1..=2)).map(|_| pick(rng, &unknowns)).collect_vec();
        let term = combination(&[1, pick(rng, &[-2, 1, 3])], &terms);
        text += &format!("({} {term})", pick(rng, &["maximize", "minimize"]));
        if rng.bool() {
            let (relation, limit) = (pick(rng, &["<=", "<=", "<"]), pick(rng, &[2, 9, 50_000]));
            text += &format!("(assert ({relation} {} {term} {limit}))", numeral(-limit));
        }
    }
    let (check, before) = script.split_last().unwrap();
    [before, &parse(&text), std::slice::from_ref(check)].concat()
}

/// The name of an assertion.
fn label(command: &Sexp) -> Option<&Sexp> {
    let term = command.items().get(1).filter(|it| command.head() == "assert" && it.head() == "!");
    term?.items().get(3)
}

/// After `unsat` on `commands` under `assumed`: the named assertions of the core, the unnamed ones and
/// the unsat assumptions must be unsatisfiable together.
pub fn audit_core(
    solver: &mut Live,
    judge: &mut Judge,
    commands: &[Sexp],
    assumed: &[Sexp],
) -> Result<Option<&'static str>, Fault> {
    if assumed.is_empty() && commands.iter().all(|it| label(it).is_none()) {
        return Ok(None);
    }
    let reply = ask(solver, "(get-unsat-core) (get-unsat-assumptions)")?;
    let [core, blamed] = &parse(&reply)[..] else {
        return fault("a stray line", reply, None);
    };
    let kept =
        commands.iter().filter(|it| label(it).is_none_or(|name| core.items().contains(name)));
    let blamed = assumed.iter().filter(|it| blamed.items().contains(it));
    let blamed = parse(&blamed.map(|it| format!("(assert {it})")).join(""));
    match judge.status(&kept.cloned().chain(blamed).collect_vec()) {
        Some("sat") => fault("a wrong core", reply, Some("unsat")),
        Some(_) => Ok(Some("core, confirmed by z3")),
        None => Ok(Some("core, z3 undecided")),
    }
}

/// After `sat` on `commands`: an objective that is called optimal has no better value, and one that
/// is called unbounded has a far better one, given that the earlier ones are at their optima.
pub fn audit_objectives(
    solver: &mut Live,
    judge: &mut Judge,
    commands: &[Sexp],
    objectives: &[Sexp],
) -> Result<Vec<&'static str>, Fault> {
    if objectives.is_empty() {
        return Ok(Vec::new());
    }
    let reply = ask(solver, "(get-info :optimality)")?;
    let (mut given, mut verdicts, mut is_settled) = (commands.to_vec(), Vec::new(), true);
    for (objective, word) in objectives.iter().zip(parse(&reply)[0].items()[1].items()) {
        let (term, word) = (&objective.items()[1], word.to_string());
        if word == "best-found" {
            is_settled = false;
            continue;
        }
        let value = ask(solver, &format!("(eval {term})"))?;
        let gain = match objective.head() {
            "maximize" => format!("(- {term} {value})"),
            _ => format!("(- {value} {term})"),
        };
        let (margin, wrong) =
            if word == "optimal" { (0, "sat") } else { (10_i64.pow(12), "unsat") };
        let better = parse(&format!("(assert (> {gain} {margin}))"));
        verdicts.push(match judge.status(&[given.clone(), better].concat()) {
            status if status == Some(wrong) || !is_settled => {
                return fault("a wrong word on an objective", reply, Some("sat"));
            }
            Some(_) if word == "optimal" => "optimal, confirmed by z3",
            Some(_) => "unbounded, confirmed by z3",
            None => "objective, z3 undecided",
        });
        is_settled &= word == "optimal";
        given.extend(parse(&format!("(assert (= {gain} 0))")));
    }
    Ok(verdicts)
}
