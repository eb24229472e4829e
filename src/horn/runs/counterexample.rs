//! The steps to a query, as instances of the user's assertions. A loop that is jumped over is an induction.

use itertools::Itertools;

use super::acceleration::{Cycle, round};
use crate::algebra::{Poly, Rational, Sort, Valuation};
use crate::horn::clause::{Application, Horn};
use crate::horn::read::Symbol;
use crate::problem::{Consequences, Induction, Instantiation, System};
use crate::smtlib::{Op, Terms};

pub enum Step {
    /// A clause by its number, with values for its variables.
    Clause(usize, Valuation),
    Cycle(Cycle),
}

#[derive(Default)]
pub struct Counterexample {
    /// In the order of the steps. Each is over the round of the loop with this number, or over nothing.
    instances: Vec<(usize, Instantiation)>,
    /// The user's predicate at the start of each round, and the number of rounds.
    loops: Vec<(Application, Rational)>,
}

impl Counterexample {
    pub(super) fn of<'a>(horn: &Horn, steps: impl Iterator<Item = &'a Step>) -> Self {
        let mut all = Counterexample::default();
        for step in steps {
            let number = all.loops.len();
            match step {
                Step::Clause(clause, values) => {
                    for (position, terms) in &horn.clauses[*clause].instances {
                        let values = terms.iter().map(|term| term.evaluate(values).into());
                        all.instances.push((number, (*position, values.collect())));
                    }
                }
                Step::Cycle(cycle) => {
                    let instances = cycle.clauses.iter().flat_map(|clause| &clause.instances);
                    all.instances.extend(instances.map(|instance| (number, instance.clone())));
                    let start = cycle.start();
                    let origin = horn.predicates[start.predicate].origin.map(|poly| start.of(poly));
                    all.loops.push((origin, cycle.count.clone()));
                }
            }
        }
        all
    }

    /// `symbols` are the predicates of `system`.
    pub fn consequences(&self, system: &System, symbols: &[Symbol]) -> Consequences {
        let instantiation = |(number, (position, values)): &(usize, Instantiation)| {
            let counter = Poly::from(system.counter(*number));
            (
                *position,
                values.iter().map(|value| value.with_value(round(), &counter)).collect_vec(),
            )
        };
        let induction = |(start, count): &(Application, Rational)| {
            let mut terms = Terms::default();
            let round = terms.add(Op::Variable("round!".into()), Sort::Int, &[]);
            let root = match &symbols[start.predicate] {
                Symbol::Constant(var) => terms.add(Op::Constant(*var), Sort::Bool, &[]),
                Symbol::Function(function) => {
                    let argument = |(poly, sort): (&Poly, &Sort)| match sort {
                        Sort::Bool => {
                            terms.connect(if poly.is_zero() { Op::Or } else { Op::And }, &[])
                        }
                        _ => terms.sum_of_products(poly, *sort, &|_, _| round),
                    };
                    let arguments = start
                        .arguments
                        .iter()
                        .zip(&function.parameters)
                        .map(argument)
                        .collect_vec();
                    terms.connect(Op::Apply(function.clone()), &arguments)
                }
            };
            Induction { claim: terms.extract(&[round], root), end: count.clone().into() }
        };
        Consequences {
            inductions: self.loops.iter().map(induction).collect(),
            instantiations: self.instances.iter().map(instantiation).unique().collect(),
            congruences: Vec::new(),
        }
    }
}
