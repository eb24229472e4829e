//! The strategy that has a backend decide the user's own script.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Content, Mirror, Question, expressions};
use crate::algebra::{Poly, Sort, Var};
use crate::backend::{Failure, Solution, Status};
use crate::certificate::{Certificate, Checked, Refutation};
use crate::engine::{LocalOptimum, Strategy, Task, Verdict, certify, lock};
use crate::problem::Formula;
use crate::smtlib::{Tree, alias};

pub struct PassThrough {
    mirror: Arc<Mutex<Mirror>>,
    question: Question,
    /// How many items the question covers. Any further ones are bounds on objectives.
    items: usize,
    /// The objectives that the backend's own optimiser has had a go at.
    optimized: Vec<Poly>,
}

impl PassThrough {
    pub fn new(mirror: Arc<Mutex<Mirror>>, question: Question, items: usize) -> Self {
        PassThrough { mirror, question, items, optimized: Vec::new() }
    }

    /// The question with the optimiser's bounds, and whether it asks the backend to optimise. z3 does
    /// that well without quantifiers. It gets one try, since it may also stall.
    fn with_bounds(&mut self, task: &Task, can_optimize: bool) -> (Question, bool) {
        let Some(objective) = &task.problem.objective else {
            return (self.question.clone(), false);
        };
        let name = |var: Var| alias::auxiliary(var.index());
        let bounds = task.problem.items[self.items..].iter().map(|item| &item.assertion.formula);
        let mut extras = Vec::new();
        for bound in bounds {
            let names: FxHashMap<_, _> =
                bound.vars().map(|var| (var.to_string(), name(var))).collect();
            let text = expressions(&Formula::to_string(bound));
            let renamed =
                |tree: &Tree| tree.root().print(|part| names.get(part.text()).cloned().into());
            extras.extend(text.iter().map(|tree| format!("(assert {})", renamed(tree))));
        }
        let optimizes = can_optimize
            && !task.problem.is_native()
            && !self.optimized.contains(objective)
            && !self.question.has(Content::Quantifier);
        if optimizes && let [(monomial, sign)] = objective.terms() {
            self.optimized.push(objective.clone());
            let direction = if sign.is_positive() { "maximize" } else { "minimize" };
            extras.push(format!("({direction} {})", name(monomial.vars()[0])));
        }
        (self.question.with(extras), optimizes)
    }
}

impl Strategy for PassThrough {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let (shared, cancellation) = (self.mirror.clone(), &task.cancellation);
        let mut mirror = lock(&shared);
        task.checkpoint()?;
        let (question, optimizes) = self.with_bounds(task, mirror.profile().has_z3_extensions);
        if question.decide(&mut mirror, cancellation)? == Status::Unsat {
            return task.conclude(Certificate::Unsat(Refutation::of_the_script()));
        }
        // Values are asked for only where they show something: an objective, or a false assertion of ours.
        let system = &task.problem.system;
        let may_do_without = !system.is_native() && system.objectives.is_empty();
        let shows_nothing = system.assertions.iter().all(|it| it.outside.is_some());
        if may_do_without
            && (shows_nothing || question.transcript.preamble.has_other_model_format())
        {
            return Ok(Checked::on_word(true).into());
        }
        let solutions =
            question.values(mirror.profile(), |request| mirror.ask(request, cancellation));
        let is_readable = |[exact, _]: &[Solution; 2]| {
            exact.irrational.keys().all(|var| var.sort() == Sort::Real)
        };
        let solutions = match solutions {
            Ok(solutions) if is_readable(&solutions) || !may_do_without => solutions,
            Err(failure) if failure == Failure::Stopped || !may_do_without => return Err(failure),
            _ => return Ok(Checked::on_word(true).into()),
        };
        let mut local_optimum = None;
        if optimizes {
            let objectives = mirror.ask("(get-objectives)", cancellation)?;
            let is_infinite = objectives.split([' ', '(', ')']).contains(&"oo")
                && !objectives.contains("interval");
            local_optimum =
                Some(if is_infinite { LocalOptimum::Unbounded } else { LocalOptimum::Attained });
        }
        drop(mirror);

        Ok(Verdict { local_optimum, ..vouched_for(task, &question, solutions)? })
    }
}

/// `sat`, for the values that [`Question::values`] has read.
pub fn vouched_for(
    task: &Task,
    question: &Question,
    [exact, rounded]: [Solution; 2],
) -> Result<Verdict, Failure> {
    // The script has no names for witnesses, and none for objectives that are left to the backend.
    let has_value: FxHashSet<Var> =
        question.transcript.constants().into_iter().map(|(var, _)| var).collect();
    let lacks_values = |position: usize| {
        task.problem.items[position].assertion.witnesses.iter().any(|it| !has_value.contains(it))
    };
    let is_rounded = exact.irrational.len() < rounded.irrational.len();
    match certify::on_word(task, &exact, lacks_values) {
        Ok(verdict) if !is_rounded || verdict.checked.trusted_steps().is_empty() => Ok(verdict),
        Err(failure) if !is_rounded => Err(failure),
        _ => certify::on_word(task, &rounded, lacks_values),
    }
}
