//! The same conversation with us and with z3.

use std::process::Command;

use fastrand::Rng;

use super::{setting, start, theories};
use crate::live::{Live, installed};

/// What two solvers must agree on in a reply.
fn gist(reply: &str) -> &str {
    if reply.starts_with("(error") { "an error" } else { reply }
}

/// The checks that both decided, or the first disagreement.
fn compare(commands: &[String], is_piped: bool) -> Result<usize, String> {
    let limit = format!("-t:{}", setting("MILLISECONDS", 150));
    let mut z3 = Live::start(Command::new(installed("z3")).args(["-in", &limit]));
    // What z3 only just decides in time must not be held against us.
    let mut ours = start(&["--timeout=60"]);
    let (mut asserted, mut decided, mut unsent, mut expected) =
        (vec![Vec::new()], 0, String::new(), Vec::new());
    for command in commands {
        // Until its first `push`, z3 may take a labelled term for a free atom, and satisfy `false`.
        if command.contains(":lbl") {
            z3.ask("(push 1) (pop 1)");
        }
        // Its own crashes end the comparison.
        let Ok(theirs) = z3.ask_within(command, crate::live::PATIENCE) else {
            break;
        };
        if theirs == "unknown" {
            continue;
        }
        match command.split_once(' ') {
            _ if !theirs.is_empty() => {}
            Some(("(push", _)) => asserted.push(Vec::new()),
            Some(("(pop", _)) => drop(asserted.pop()),
            Some(("(assert", term))
                if !["forall", "exists", ":named", "lambda"].iter().any(|it| term.contains(it)) =>
            {
                asserted.last_mut().unwrap().push(term[..term.len() - 1].to_owned());
            }
            _ => {}
        }
        unsent += command;
        expected.extend(theirs.lines().take(1).map(|line| gist(line).to_owned()));
        if is_piped && !command.starts_with("(check") {
            continue;
        }
        let reply = ours.ask(&std::mem::take(&mut unsent));
        if !reply.lines().map(gist).eq(std::mem::take(&mut expected)) {
            return Err(format!("to {command}, z3 says `{theirs}` and we say `{reply}`"));
        }
        decided += usize::from(command.starts_with("(check"));
        if theirs == "sat"
            && let Some(term) = asserted.iter().flatten().last()
        {
            let request = format!("(eval {term})");
            let value = ours.ask(&request);
            if value == "false"
                || value.starts_with("(error")
                || ours.ask("(get-model)").starts_with("(error")
            {
                return Err(format!("after {command}, {request} is {value}, or there is no model"));
            }
        }
    }
    Ok(decided)
}

#[test]
fn conversations_in_other_theories_agree_with_z3() {
    let (first, count) = (setting("SEED", 0), setting("THEORIES", 40));
    let mut decided = 0;
    for seed in first..first + count {
        let commands = theories::conversation(&mut Rng::with_seed(seed));
        match compare(&commands, seed % 2 == 0) {
            Ok(checks) => decided += checks,
            Err(fault) => panic!("seed {seed}: {fault}\n{}", commands.join("\n")),
        }
    }
    println!("{count} conversations agree with z3, on {decided} checks");
    assert!(decided > 0);
}
