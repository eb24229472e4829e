//! z3 has its own values for an even root of a negative number, and for a negative power of zero. A
//! refutation may assume none, so its `unsat` counts only if the problem cannot come to such a power.

use crate::backend::embedded::Decision;
use crate::backend::{Block, Failure, Oracle, Outcome};
use crate::engine::{Task, prove};
use crate::problem::{Assertion, Definition, Formula};

/// A power in an assertion that has no translation at all goes unseen.
pub fn may_be_reached(task: &Task) -> Result<bool, Failure> {
    let assertions = task.problem.assertions();
    let ways = Formula::or(assertions.iter().map(|it| ways_to_one(it)));
    if ways == Formula::FALSE {
        return Ok(false);
    }
    let known = assertions.iter().map(|it| it.formula.map_entailments(|_| Formula::TRUE));
    let query = Formula::and(known.chain([ways]));
    if matches!(prove::by_cases(task, std::slice::from_ref(&query), 1), Decision::Unsat(_)) {
        return Ok(false);
    }
    let outcome =
        Oracle::new(&task.backends).check(&[vec![Block::of(query)]], None, &task.cancellation)?;
    Ok(!matches!(outcome, Outcome::Unsat(_)))
}

fn ways_to_one(assertion: &Assertion) -> Formula {
    let mut ways = Vec::new();
    let mut has_bound_power = false;
    for (var, power) in
        assertion.definitions.iter().filter(|(_, it)| matches!(it, Definition::Power(..)))
    {
        has_bound_power |= var.is_bound();
        let closed = power.closed(*var);
        if !var.is_bound() && closed != Formula::TRUE {
            ways.push(Formula::and(closed.atoms().map(Formula::violated)));
        }
    }
    let open = assertion.entailments.iter().filter(|it| it.is_open && has_bound_power);
    ways.extend(open.map(|it| Formula::and(it.hypotheses.iter().cloned().map(Formula::atom))));
    Formula::or(ways)
}
