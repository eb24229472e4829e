//! The shapes that give a problem bodies of their own. Each is made only when its turn comes.

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::hints::{Hints, hints};
use super::invariants::invariants;
use super::preconditions::preconditions;
use super::shape::{Form, MAX_COEFFICIENTS, Predicates, Shape};
use crate::algebra::{Var, VarSupply};
use crate::engine::Task;
use crate::plan::times;
use crate::problem::UnknownFunction;
use crate::smtlib::Op;

/// A shape that has been neither refuted nor exhausted.
pub struct Trial {
    pub shape: Shape,
    pub bodies: Vec<Body>,
    pub coefficients: Vec<Var>,
    /// It has given the coefficients.
    pub supply: VarSupply,
    /// The task with the templates put in. It keeps what has been learned from one attempt to the next.
    pub reduced: Option<Task>,
    pub attempts: u32,
}

pub struct Trials<'a> {
    task: &'a Task,
    functions: &'a [UnknownFunction],
    hints: Vec<Hints>,
    shapes: std::vec::IntoIter<Shape>,
    /// The conjuncts for each predicate, once they have been sought.
    inferred: FxHashMap<Predicates, Option<Vec<Vec<Body>>>>,
    seen: FxHashSet<Vec<Body>>,
    /// The first shape that had too many coefficients.
    too_large: Option<Shape>,
}

impl<'a> Trials<'a> {
    pub fn new(task: &'a Task, functions: &'a [UnknownFunction]) -> Self {
        // Predicates alone are for `horn` to infer.
        let has_constants =
            task.problem.system.terms().any(|term| term.has(|op| matches!(op, Op::Constant(_))));
        let is_mixed = functions.iter().any(UnknownFunction::is_predicate)
            && (has_constants || !functions.iter().all(UnknownFunction::is_predicate));
        let mut shapes = Shape::all(&task.settings);
        shapes.retain(|shape| is_mixed || shape.predicates == Predicates::Templates);
        Trials {
            task,
            functions,
            hints: hints(task, functions),
            shapes: shapes.into_iter(),
            inferred: FxHashMap::default(),
            seen: FxHashSet::default(),
            too_large: None,
        }
    }

    /// Keeps the shapes with pieces, unless a function must be smooth.
    pub fn leave_out_polynomials(&mut self) {
        let is_smooth = self
            .task
            .problem
            .system
            .terms()
            .any(|term| term.has(|op| matches!(op, Op::Partial(_))));
        let has_pieces =
            |shape: &Shape| matches!(shape.form, Form::Piecewise(_) | Form::Greatest | Form::Least);
        self.shapes = self
            .shapes
            .by_ref()
            .filter(|it| has_pieces(it) && !is_smooth)
            .collect::<Vec<_>>()
            .into_iter();
    }

    /// What has been left out, for `--explain`.
    pub fn omissions(&self) -> Option<String> {
        let degree = self.too_large?.degree;
        Some(format!(
            "the limit of {MAX_COEFFICIENTS} coefficients has left out shapes from degree {degree} on"
        ))
    }

    fn trial(&mut self, shape: Shape) -> Option<Trial> {
        let (task, system) = (self.task, &self.task.problem.system);
        let inferred =
            self.inferred.entry(shape.predicates).or_insert_with(|| match shape.predicates {
                Predicates::Templates => None,
                Predicates::Invariants => {
                    invariants(task, system, Some(Instant::now() + times::FOR_INVARIANTS)).ok()
                }
                Predicates::Preconditions => preconditions(task, system).ok(),
            });
        (inferred.is_some() || shape.predicates == Predicates::Templates).then_some(())?;
        let mut supply = system.supply.clone();
        let Some((bodies, coefficients)) =
            shape.bodies(self.functions, &self.hints, inferred.as_deref(), &mut supply)
        else {
            self.too_large = self.too_large.or(Some(shape));
            return None;
        };
        let most = task.settings.max_template_pieces.unwrap_or(usize::MAX);
        (bodies.iter().all(|body| body.pieces() <= most) && self.seen.insert(bodies.clone()))
            .then_some(Trial { shape, supply, bodies, coefficients, reduced: None, attempts: 0 })
    }
}

impl Iterator for Trials<'_> {
    type Item = Trial;

    fn next(&mut self) -> Option<Trial> {
        loop {
            self.task.checkpoint().ok()?;
            let shape = self.shapes.next()?;
            if let Some(trial) = self.trial(shape) {
                return Some(trial);
            }
        }
    }
}
