//! The steps by which facts about analytic functions were added.

use rustc_hash::FxHashSet;

use crate::algebra::{Constraint, Poly};
use crate::certificate::{Argument, Enclosure};

#[derive(Clone, Default)]
pub struct Trail(Vec<Step>);

#[derive(Clone)]
enum Step {
    Enclosure(Enclosure),
    /// An inequality, and an argument against its negation.
    Cut(Constraint, Argument),
}

impl Trail {
    pub fn enclose(&mut self, enclosure: Enclosure) {
        self.0.push(Step::Enclosure(enclosure));
    }

    pub fn cut(&mut self, fact: Constraint, against_negation: Argument) {
        self.0.push(Step::Cut(fact, against_negation));
    }

    pub fn rewritten(&self, change: &impl Fn(&Poly) -> Poly) -> Trail {
        let mut trail = self.clone();
        for step in &mut trail.0 {
            match step {
                Step::Enclosure(enclosure) => enclosure.rewrite(change),
                Step::Cut(fact, argument) => {
                    *fact = fact.map(change);
                    argument.rewrite(change);
                }
            }
        }
        trail
    }

    /// The steps that `rest` needs, and then that.
    pub fn close(self, mut rest: Argument) -> Argument {
        let mut needed: FxHashSet<Constraint> = rest.hypotheses().into_iter().cloned().collect();
        let mut run = Vec::new();
        let wrap = |run: &mut Vec<Enclosure>, rest: Argument| match run.is_empty() {
            true => rest,
            false => Argument::Enclose(run.drain(..).rev().collect(), rest.into()),
        };
        for step in self.0.into_iter().rev() {
            match step {
                Step::Enclosure(enclosure) if needed.remove(&enclosure.conclusion) => {
                    needed.extend(enclosure.hypotheses.iter().cloned());
                    run.push(enclosure);
                }
                Step::Cut(fact, argument) if needed.remove(&fact) => {
                    needed.extend(argument.hypotheses().into_iter().cloned());
                    rest = Argument::Split(fact, vec![wrap(&mut run, rest), argument]);
                }
                _ => {}
            }
        }
        wrap(&mut run, rest)
    }
}
