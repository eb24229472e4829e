//! The commands that shape the problem. Solving and checking a certificate both go through here.

use std::sync::Arc;

use super::last_check::Assumption;
use super::{Options, Persona, Session};
use crate::problem::Stack;
use crate::smtlib::{Command, ScriptError, Sexp, Tree};

pub enum Shaped {
    Done,
    /// A check is due, with these assumptions.
    Check(Vec<Assumption>),
    /// A command that is not ours has this reply.
    Replied(String),
    /// The command has no bearing on the problem, and has not been carried out.
    Nothing,
}

impl Session {
    /// After an error, everything is as it was.
    pub(super) fn shape(
        &mut self,
        source: &Arc<Tree>,
        command: Command,
    ) -> Result<Shaped, ScriptError> {
        let here = |cause: String| source.root().error(cause);
        match command {
            Command::SetLogic(logic) => self.set_logic(logic).map_err(here)?,
            Command::SetOption { key, value } if Options::changes_meaning(&key.text()[1..]) => {
                self.set_option(key, value)?;
            }
            Command::Declare(_) | Command::Assert(_) | Command::Optimize(..) => {
                self.add(source, command)?
            }
            Command::Push(levels) => self.change_stack(|stack| stack.push(levels)),
            Command::Pop(levels) => self.pop(levels).map_err(here)?,
            Command::ResetAssertions => self.change_stack(Stack::reset_assertions),
            Command::Reset => self.reset(),
            Command::CheckSat(check) => return self.assume(Some(check)).map(Shaped::Check),
            Command::Other => {
                return Ok(self.forward(source)?.map_or(Shaped::Done, Shaped::Replied));
            }
            _ => return Ok(Shaped::Nothing),
        }
        Ok(Shaped::Done)
    }

    fn set_logic(&mut self, logic: &str) -> Result<(), String> {
        if let Some(old) = &self.logic {
            return Err(format!("the logic is already set to {old}, and only reset unsets it"));
        }
        self.logic = Some(logic.to_owned());
        Ok(())
    }

    pub(super) fn set_option(&mut self, key: Sexp, value: Sexp) -> Result<(), ScriptError> {
        let text = if value.is_list() { value.to_string() } else { value.content() };
        self.options
            .set_from_script(&key.text()[1..], &text, &value.to_string())
            .map_err(|cause| value.error(cause))?;
        self.stack.dialect = self.options.dialect;
        Ok(())
    }

    fn pop(&mut self, levels: u64) -> Result<(), String> {
        let depth = self.stack.depth();
        if levels > depth {
            return Err(format!("cannot pop {levels} of {depth} levels"));
        }
        self.change_stack(|stack| stack.pop(levels));
        Ok(())
    }

    fn change_stack(&mut self, change: impl FnOnce(&mut Stack)) {
        change(&mut self.stack);
        self.last = None;
    }

    /// The client waits for `success` as it did before, so that option stays, as it does in z3. So do
    /// z3's own options, and for those who take us for z3, its limits.
    fn reset(&mut self) {
        let old = std::mem::replace(&mut self.options, self.initial_options.clone());
        self.options.print_success = old.print_success;
        if !old.forwarded.is_empty()
            && self.mirrors.profile().is_some_and(|it| it.has_z3_extensions)
        {
            (self.options.forwarded, self.options.has_other_priority) =
                (old.forwarded, old.has_other_priority);
        }
        if old.persona == Persona::Z3 {
            (self.options.timeout, self.options.resource_limit) = (old.timeout, old.resource_limit);
        }
        self.logic = None;
        self.change_stack(Stack::clear);
        self.stack.dialect = self.options.dialect;
    }
}
