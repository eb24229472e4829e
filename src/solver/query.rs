//! What the solver is asked.

use std::sync::Arc;

use crate::problem::System;
use crate::proxy::Question;

#[derive(Clone)]
pub struct Query {
    pub system: Arc<System>,
    /// The same in the user's own words, as a backend is asked it.
    pub question: Question,
}

impl Query {
    /// The assertions whose positions `keeps` accepts.
    pub fn subset(&self, keeps: impl Fn(usize) -> bool) -> Query {
        Query { system: self.system.subset(&keeps).into(), question: self.question.subset(&keeps) }
    }
}
