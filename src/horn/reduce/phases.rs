//! A predicate for each phase of a loop: for each way that some conditions on its arguments can go.

use itertools::Itertools;

use super::Reduction;
use crate::algebra::{Constraint, Poly, Rational, Sort, Var};
use crate::backend::Failure;
use crate::backend::embedded::{self, Decision};
use crate::engine::Task;
use crate::horn::candidates::Conjunct;
use crate::horn::clause::{Application, Clause, Horn, parameter};
use crate::horn::invariant::{Invariant, Quotients};
use crate::problem::Formula;

/// The most phases of one predicate.
pub const MAX_PHASES: usize = 48;
/// The clauses may become so many times as many, and so many more.
const GROWTH: (usize, usize) = (8, 600);
const MAX_WORK: usize = 20_000;

/// What holds in one phase.
pub type Cell = Vec<Conjunct>;

/// For each predicate its parameters, and cells that cover all their values.
#[derive(Clone, PartialEq)]
pub struct Phases(Vec<(Vec<Var>, Vec<Cell>)>);

impl Phases {
    /// One phase for each predicate.
    pub fn new(horn: &Horn) -> Phases {
        Phases(horn.predicates.iter().map(|it| (it.parameters.clone(), vec![Vec::new()])).collect())
    }

    /// Each phase with its predicate, in the order of the new predicates.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &Cell)> {
        let all = self.0.iter().enumerate();
        all.flat_map(|(predicate, (_, cells))| cells.iter().map(move |cell| (predicate, cell)))
    }

    pub fn divide_by_condition(&mut self, task: &Task, predicate: usize, condition: &Constraint) {
        let sides = [condition.clone()].into_iter().chain(condition.violations());
        self.divide(task, predicate, sides.map(|side| Conjunct::Holds(side.tightened())).collect());
    }

    pub fn divide_by_remainder(&mut self, task: &Task, predicate: usize, term: &Poly, period: i64) {
        let remainder =
            |rest| Conjunct::Multiple(term - &Rational::from(rest).into(), period.into());
        self.divide(task, predicate, (0..period).map(remainder).collect());
    }

    /// Nothing changes if the phases would be too many.
    fn divide(&mut self, task: &Task, predicate: usize, sides: Vec<Conjunct>) {
        let (parameters, cells) = &mut self.0[predicate];
        let itself = Application {
            predicate,
            arguments: parameters.iter().copied().map(Poly::from).collect(),
        };
        let mut finer = Vec::new();
        for cell in cells.iter() {
            let parts = sides.iter().map(|side| [&cell[..], std::slice::from_ref(side)].concat());
            let parts = parts
                .filter(|it| may_hold(task, &formulas(it, &itself, parameters.len())))
                .collect_vec();
            finer.extend(if parts.len() == 1 { vec![cell.clone()] } else { parts });
        }
        if finer.len() <= MAX_PHASES {
            *cells = finer;
        }
    }

    /// `None` if the clauses would be too many.
    pub(super) fn split(&self, task: &Task, horn: &Horn) -> Result<Option<Horn>, Failure> {
        let predicates =
            self.cells().map(|(predicate, _)| horn.predicates[predicate].clone()).collect_vec();
        let (mut clauses, firsts) = (Vec::new(), self.firsts());
        let most = GROWTH.0 * horn.clauses.len() + GROWTH.1;
        // A clause, and how many of its applications have their phase.
        let mut pending = horn.clauses.iter().rev().map(|clause| (clause.clone(), 0)).collect_vec();
        while let Some((clause, done)) = pending.pop() {
            task.checkpoint()?;
            let Some(application) = clause.applications().nth(done) else {
                clauses.extend(clause.simplified(&predicates));
                if clauses.len() > most {
                    return Ok(None);
                }
                continue;
            };
            let cells = &self.0[application.predicate].1;
            for (index, cell) in cells.iter().enumerate().rev() {
                let mut narrowed: Clause =
                    clause.with_guard(formulas(cell, application, clause.free_index()));
                if cells.len() == 1 || may_hold(task, std::slice::from_ref(&narrowed.guard)) {
                    let own = narrowed.body.iter_mut().chain(&mut narrowed.head).nth(done);
                    own.into_iter()
                        .for_each(|own| own.predicate = firsts[application.predicate] + index);
                    pending.push((narrowed, done + 1));
                }
            }
        }
        Ok(Some(Horn { predicates, clauses }))
    }

    /// For each predicate, the number of its first phase.
    fn firsts(&self) -> Vec<usize> {
        let counts = self.0.iter().map(|(_, cells)| cells.len());
        counts.scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect()
    }
}

/// The cell at some arguments. The variables from `first` on are free for multiples.
fn formulas(cell: &[Conjunct], application: &Application, first: usize) -> Vec<Formula> {
    let formula = |(index, conjunct): (usize, &Conjunct)| {
        Formula::atom(conjunct.at(application, parameter(first + index, Sort::Int)).tightened())
    };
    cell.iter().enumerate().map(formula).collect()
}

fn may_hold(task: &Task, formulas: &[Formula]) -> bool {
    !matches!(embedded::decide(formulas, MAX_WORK, None, &task.cancellation), Decision::Unsat(_))
}

impl Reduction for Phases {
    fn model(&self, reduced: Vec<Invariant>) -> Vec<Invariant> {
        let invariant = |((parameters, cells), first): (&(Vec<Var>, Vec<Cell>), usize)| {
            let arguments = parameters.iter().copied().map(Poly::from).collect_vec();
            let phase = |cell: &Cell, invariant: &Invariant, quotients: &mut Quotients| {
                let cell = Formula::and(cell.iter().map(|conjunct| quotients.conjunct(conjunct)));
                Formula::and([cell, invariant.at(&arguments, quotients)])
            };
            let phases = cells.iter().zip(&reduced[first..]);
            Invariant::build(|quotients| {
                Formula::or(phases.map(|(cell, it)| phase(cell, it, quotients)))
            })
        };
        self.0.iter().zip(self.firsts()).map(invariant).collect()
    }
}
