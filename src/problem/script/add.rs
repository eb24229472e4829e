//! Declarations, assertions and objectives. Those of other theories are examined at once, so that an
//! error is the reply to the command that has it.

use std::sync::Arc;

use super::{Examiner, Response, Script};
use crate::problem::{Assertion, Entry, StackMark, Statement};
use crate::smtlib::{Command, ScriptError, Sexp, Tree, has_range, respell, without_ranges};

/// So many commands are read while the examiner takes in those before.
const CHUNK: usize = 16;

impl Script {
    /// After an error, everything is as it was.
    pub fn add(
        &mut self,
        source: &Arc<Tree>,
        command: Command,
        examiner: &mut dyn Examiner,
    ) -> Result<(), ScriptError> {
        let (mark, position) = (self.stack.mark(), self.stack.entries().len());
        let outcome = match self.read(source, command, examiner) {
            Ok(()) => self.vet(source, command, position, examiner),
            Err(error) => Err(self.doubt(error)),
        };
        let Err(error) = outcome else {
            return Ok(());
        };
        self.stack.restore(mark);
        // The examiner has the last word on a command that may just be beyond us.
        let is_entered = error.is_doubtful && self.stack.add_unread(source, command).is_ok();
        if is_entered && matches!(examiner.examine(&self.stack, &[]), Response::Accepted) {
            return Ok(());
        }
        self.stack.restore(mark);
        Err(error)
    }

    /// Carries out as many of these commands as are declarations and assertions without fault, and tells
    /// how many. They are examined together, which is much faster than one by one.
    pub fn add_all(&mut self, sources: &[Arc<Tree>], examiner: &mut dyn Examiner) -> usize {
        let (start, mut marks, mut has_foreign) = (self.stack.entries().len(), Vec::new(), false);
        for chunk in sources.chunks(CHUNK) {
            let (position, count) = (self.stack.entries().len(), marks.len());
            if has_foreign {
                examiner.prepare(&self.stack);
            }
            marks.extend(chunk.iter().map_while(|source| self.read_addition(source, examiner)));
            if marks.len() < count + chunk.len() {
                break;
            }
            has_foreign = has_foreign || self.needs_examining(position);
        }
        if self.needs_examining(start)
            && let Response::Refused(at, _) = examiner.examine(&self.stack, &[])
            && let Some(refused) = marks.iter().rposition(|(position, _)| *position <= at)
        {
            self.stack.restore(marks[refused].1);
            marks.truncate(refused);
        }
        marks.len()
    }

    /// Fails if the examiner refuses the command that has just been entered at `position`.
    fn vet(
        &self,
        source: &Tree,
        command: Command,
        position: usize,
        examiner: &mut dyn Examiner,
    ) -> Result<(), ScriptError> {
        match self.needs_examining(position).then(|| examiner.examine(&self.stack, &[])) {
            // If an earlier command is refused this one stays: without it, `sat` could be wrong.
            Some(Response::Refused(at, cause)) if at >= position => {
                // An objective may be of a sort that is no number.
                let is_doubtful = matches!(command, Command::Optimize(..));
                Err(ScriptError { is_doubtful, ..source.root().error(cause) })
            }
            _ => Ok(()),
        }
    }

    /// Enters a declaration or an assertion, and tells the position and the mark from before it.
    fn read_addition(
        &mut self,
        source: &Arc<Tree>,
        examiner: &mut dyn Examiner,
    ) -> Option<(usize, StackMark)> {
        let before = (self.stack.entries().len(), self.stack.mark());
        let command = Command::parse(source.root()).ok()?;
        let is_addition = matches!(command, Command::Declare(_) | Command::Assert(_));
        (is_addition && self.read(source, command, examiner).is_ok()).then_some(before)
    }

    /// Enters a command as it stands, or else as PolyQEnt would have read it.
    fn read(
        &mut self,
        source: &Arc<Tree>,
        command: Command,
        examiner: &mut dyn Examiner,
    ) -> Result<(), ScriptError> {
        if has_range(source.root()) && !self.stack.dialect.is_algebraic {
            return self.read_with_ranges(source);
        }
        let outcome = self.stack.add(source, command);
        if outcome.is_err()
            && let Some(source) = respell(source.root(), &self.stack.signature).map(Arc::new)
            && examiner.allows_respelling()
            && Command::parse(source.root()).and_then(|it| self.stack.add(&source, it)).is_ok()
        {
            return Ok(());
        }
        outcome
    }

    /// Enters a command that may have dReal's ranges, as the standard ones that say the same.
    fn read_with_ranges(&mut self, source: &Tree) -> Result<(), ScriptError> {
        let (commands, mark) = (without_ranges(source.root())?, self.stack.mark());
        let mut add = |source: Arc<Tree>| self.stack.add(&source, Command::parse(source.root())?);
        let outcome = commands.into_iter().map(Arc::new).try_for_each(&mut add);
        outcome.inspect_err(|_| self.stack.restore(mark))
    }

    /// Whether an entry from this position on may have a fault that only a backend can find.
    fn needs_examining(&self, start: usize) -> bool {
        // A name may outlive the assertion that gave it, and a backend then does not know it.
        let may_lack_a_name = |entry: &Entry| {
            self.stack.dialect.global_declarations
                && entry.assertion().is_some_and(|it| it.is_foreign())
        };
        let is_doubtful =
            |entry: &Entry| !entry.has_derivative && (is_foreign(entry) || may_lack_a_name(entry));
        self.stack.entries()[start..]
            .iter()
            .any(|entry| self.stack.has_forwarded() || is_doubtful(entry))
    }
}

fn is_foreign(entry: &Entry) -> bool {
    let command = entry.source.root();
    match (&entry.statement, command.head().unwrap_or_default()) {
        (Statement::Definition { is_foreign }, _) => *is_foreign,
        (Statement::Declaration, "declare-sort") => false,
        (Statement::Declaration, "declare-fun") => {
            let arguments = command.items().nth(2).into_iter().flat_map(Sexp::items);
            arguments.chain(command.items().nth(3)).any(is_unchecked_sort)
        }
        (Statement::Declaration, "declare-const") => {
            command.items().last().is_some_and(is_unchecked_sort)
        }
        (Statement::Declaration, _) => true,
        _ => entry
            .assertion()
            .is_some_and(|assertion| assertion.is_foreign() && !is_checked(entry, assertion)),
    }
}

/// We know the sorts that are plain names, and arrays of ours.
fn is_unchecked_sort(sort: Sexp) -> bool {
    let is_ours = |part: Sexp| matches!(part.text(), "Int" | "Real" | "Bool");
    let is_array = |[head, index, element]: [Sexp; 3]| {
        head.text() == "Array" && is_ours(index) && is_ours(element)
    };
    sort.is_list() && !sort.exactly().is_some_and(is_array)
}

/// Whether we have read all of it and know its sorts. The only attribute that we check is its own name.
fn is_checked(entry: &Entry, assertion: &Assertion) -> bool {
    let attributes = entry.source.root().descendants().filter(|part| part.text().starts_with(':'));
    assertion.origin.is_some()
        && assertion.provisos.is_empty()
        && attributes.count() == usize::from(entry.label().is_some())
}
