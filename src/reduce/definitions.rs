//! A restriction: each unknown function is this one.

use std::sync::Arc;

use super::Reduction;
use crate::certificate::{self, Argument, Model, Support};
use crate::problem::{Assertion, Formula, Negation, System};
use crate::smtlib::{Interpretation, Term};

pub struct Definitions {
    definitions: Vec<Arc<Interpretation>>,
    /// The assertions that are proved already, by their positions. They are `true` in the reduced system.
    proved: Vec<(usize, Arc<Argument>)>,
    reduced: Arc<System>,
}

impl Definitions {
    /// `None` unless they fit, and bring the whole system into our fragment. The assertions whose terms
    /// `is_negated` accepts are proved here: `refute` must have an argument against each negation.
    pub fn new(
        system: &Arc<System>,
        definitions: Vec<Arc<Interpretation>>,
        is_negated: impl Fn(&Term) -> bool,
        mut refute: impl FnMut(&Negation) -> Option<Argument>,
    ) -> Option<Self> {
        let reduced = certificate::with_definitions(system, &definitions, &|_, it| is_negated(it));
        let (mut reduced, mut proved) = (Arc::unwrap_or_clone(reduced.ok()?), Vec::new());
        for (position, assertion) in reduced.assertions.iter_mut().enumerate() {
            if let Some(negation) = &assertion.negation {
                proved.push((position, refute(negation)?.into()));
                *assertion = Assertion::of(Formula::TRUE, assertion.place).into();
            }
        }
        reduced.is_native().then(|| Definitions { definitions, proved, reduced: reduced.into() })
    }
}

impl Reduction for Definitions {
    fn reduced(&self) -> &Arc<System> {
        &self.reduced
    }

    fn model(&self, mut model: Model) -> Option<Model> {
        for (position, argument) in &self.proved {
            *model.support.get_mut(*position)? = Support::Negation(argument.clone());
        }
        Some(Model { definitions: self.definitions.clone(), ..model })
    }
}
