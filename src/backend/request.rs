//! The commands of our own queries, as `rsmt2` sends them.

use std::io::Write;
use std::sync::Arc;

use itertools::Itertools;
use rsmt2::{SmtRes, Solver};

use crate::algebra::Var;

pub enum Request {
    Reset,
    SetOption(String, String),
    SetLogic(String),
    Push,
    Pop,
    /// Declarations and assertions. `rsmt2` would make a system call for each.
    Text(Arc<str>),
    /// With these Bools assumed.
    Check(Vec<Var>),
}

impl Request {
    pub fn send(&self, solver: &mut Solver<()>) -> SmtRes<()> {
        match self {
            Request::Reset => solver.reset(),
            Request::SetOption(key, value) => solver.set_option(key, value),
            Request::SetLogic(logic) => solver.set_custom_logic(logic),
            Request::Push => solver.push(1),
            Request::Pop => solver.pop(1),
            Request::Text(text) => {
                log::trace!("to a backend: {text}");
                Ok(writeln!(solver, "{text}")?)
            }
            Request::Check(assumed) if assumed.is_empty() => solver.print_check_sat().map(drop),
            Request::Check(assumed) => {
                solver.print_check_sat_assuming([assumed.iter().join(" ")]).map(drop)
            }
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Request::Text(text) => text.len(),
            _ => 0,
        }
    }
}
