//! Replacing the trusted steps of an answer by proofs, once somebody asks for the evidence.

use std::sync::Arc;

use super::cegis;
use crate::backend::Failure;
use crate::certificate::{Certificate, Checked, Evidence, Model, Support};
use crate::engine::prove::{self, Effort};
use crate::engine::{Strategy, Task, Verdict};

pub struct Certifier(pub Arc<Checked>);

impl Strategy for Certifier {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        match self.0.certificate() {
            Certificate::Sat(model) => prove_entailments(task, model.clone()),
            Certificate::Unsat(refutation) => cegis::prove_unsat(task, &refutation.instances),
        }
    }
}

fn prove_entailments(task: &Task, mut model: Model) -> Result<Verdict, Failure> {
    for (position, support) in model.support.iter_mut().enumerate() {
        let assertion = &task.problem.assertions()[position];
        let has_values = model.irrational.is_empty()
            && assertion.witnesses.is_empty()
            && assertion.defined_unknowns().next().is_none();
        if matches!(support, Support::Trusted) && has_values && assertion.outside.is_none() {
            let prove =
                |index| prove::entailment(task, (position, index), &model.values, Effort::Utmost);
            *support = assertion
                .formula
                .support(&model.values, prove)
                .map_or(Support::Trusted, |it| Support::Entailments(it.into()));
        }
        let Support::Entailments(all) = support else {
            continue;
        };
        for (index, evidence) in Arc::make_mut(all) {
            if matches!(evidence, Evidence::Trusted)
                && let Some(lemma) =
                    prove::entailment(task, (position, *index), &model.values, Effort::Utmost)
            {
                *evidence = lemma;
            }
        }
    }
    task.conclude(Certificate::Sat(model))
}
