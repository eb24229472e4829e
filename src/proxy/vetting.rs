//! The main backend as the examiner of commands of other theories.

use std::thread::JoinHandle;

use super::{Proxy, Refusal, SharedMirror, attend};
use crate::backend::{Failure, Need};
use crate::engine::Limits;
use crate::plan::times;
use crate::problem::script::{Examiner, Response};
use crate::problem::{Assumption, Stack};

pub struct Vetting<'a> {
    proxy: &'a mut Proxy,
    limits: Limits,
    /// A thread that sends the backend what has been read so far, and tells whether all was taken.
    loading: Option<JoinHandle<bool>>,
    is_in_step: bool,
}

impl<'a> Vetting<'a> {
    pub fn new(proxy: &'a mut Proxy, limits: Limits) -> Self {
        Vetting { proxy, limits, loading: None, is_in_step: true }
    }

    /// None that lacks quantifiers: such a one refuses much that is no error.
    fn mirror(&mut self) -> Option<SharedMirror> {
        self.is_in_step &= self.loading.take().is_none_or(|thread| thread.join().unwrap_or(false));
        self.proxy
            .main()
            .filter(|_| self.proxy.profile().is_some_and(|it| it.serves(Need::Quantifiers)))
    }
}

impl Examiner for Vetting<'_> {
    fn examine(&mut self, stack: &Stack, assumptions: &[&Assumption]) -> Response {
        let (mirror, transcript) = (self.mirror(), self.proxy.transcript(stack));
        let assert = |it: &&Assumption| format!("(assert {})", transcript.spell(it).text);
        let extras: Vec<_> = assumptions.iter().map(assert).collect();
        let response =
            attend(mirror, &self.limits.at_most(times::FOR_VETTING), |mirror, cancellation| {
                match mirror.load(&transcript, cancellation) {
                    Ok(()) if extras.is_empty() => return Ok(Response::Accepted),
                    Ok(()) => {}
                    Err(Refusal::Line(position, cause))
                        if !stack.entries()[position].has_derivative =>
                    {
                        return Ok(Response::Refused(position, cause));
                    }
                    Err(refusal) => return Err(refusal.into()),
                }
                match mirror.load_with(&transcript, &extras, cancellation) {
                    Ok(()) => Ok(Response::Accepted),
                    Err(Refusal::Failure(Failure::Refused(cause))) => {
                        Ok(Response::Refused(stack.entries().len(), cause))
                    }
                    Err(refusal) => Err(refusal.into()),
                }
            });
        response.unwrap_or(Response::Unknown)
    }

    fn prepare(&mut self, stack: &Stack) {
        let Some(mirror) = self.mirror().filter(|_| self.is_in_step) else {
            return;
        };
        let (transcript, limits) =
            (self.proxy.transcript(stack), self.limits.at_most(times::FOR_VETTING));
        let load = move || {
            attend(Some(mirror), &limits, |mirror, it| Ok(mirror.load(&transcript, it)?)).is_ok()
        };
        self.loading = std::thread::Builder::new().spawn(load).ok();
    }
}
