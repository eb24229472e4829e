//! What the solver is asked.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::problem::{Assumption, Stack, System};
use crate::proxy::Question;

/// One check. Most of a verifier's are answered without anybody needing their system, which takes time
/// for all that is in force. So that is built on demand.
pub struct Request {
    pub assumptions: Vec<Assumption>,
    /// The check in the user's own words, as a backend is asked it.
    pub question: Question,
    system: OnceCell<Arc<System>>,
}

/// A request, and a stack that has the assertions which were in force for it.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub request: &'a Request,
    stack: &'a Stack,
}

impl Request {
    pub fn new(question: Question, assumptions: Vec<Assumption>) -> Self {
        Request { assumptions, question, system: OnceCell::new() }
    }

    pub fn on<'a>(&'a self, stack: &'a Stack) -> Query<'a> {
        Query { request: self, stack }
    }
}

impl<'a> Query<'a> {
    pub fn question(self) -> &'a Question {
        &self.request.question
    }

    pub fn system(self) -> &'a Arc<System> {
        self.request.system.get_or_init(|| self.stack.system(&self.request.assumptions).into())
    }

    /// Asks about the assertions whose positions `keeps` accepts.
    pub fn about_subset<T>(self, keeps: impl Fn(usize) -> bool, ask: impl FnOnce(Query) -> T) -> T {
        let system = Arc::new(self.system().subset(&keeps)).into();
        ask(Request { assumptions: Vec::new(), question: self.question().subset(&keeps), system }
            .on(self.stack))
    }
}
