//! The backend processes of one conversation. None is looked for or started before it is needed.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex};

use super::Mirror;
use crate::backend::{Backends, Need, Profile, Usage};
use crate::engine::await_idle;

pub type Shared = Arc<Mutex<Mirror>>;

pub struct Mirrors {
    pub requests: Vec<String>,
    usage: Arc<Usage>,
    found: OnceCell<Option<(&'static Profile, [Shared; 2])>>,
}

impl Mirrors {
    pub fn new(requests: &[String], usage: Arc<Usage>) -> Self {
        Mirrors { requests: requests.to_vec(), usage, found: OnceCell::new() }
    }

    pub fn profile(&self) -> Option<&'static Profile> {
        Some(self.found()?.0)
    }

    /// The one that has the user's conversation.
    pub fn main(&self) -> Option<Shared> {
        Some(self.found()?.1[0].clone())
    }

    /// Another of the same program, for questions that would disturb the main one.
    pub fn side(&self) -> Option<Shared> {
        Some(self.found()?.1[1].clone())
    }

    fn found(&self) -> Option<&(&'static Profile, [Shared; 2])> {
        let find = || {
            let backends = Backends::new(&self.requests, 0, self.usage.clone());
            let program = backends.serving(Need::Anything).next()?;
            let mirror = || Arc::new(Mutex::new(Mirror::new(program.clone(), self.usage.clone())));
            Some((program.profile, [mirror(), mirror()]))
        };
        self.found.get_or_init(find).as_ref()
    }
}

/// Gives a strategy that was just stopped a moment to let go, so that its backend is reaped.
impl Drop for Mirrors {
    fn drop(&mut self) {
        if let Some(Some((_, mirrors))) = self.found.get() {
            await_idle(mirrors);
        }
    }
}
