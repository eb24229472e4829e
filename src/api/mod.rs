//! The library's interface: SMT-LIB text in, typed replies out.

#[cfg(fuzzing)]
pub mod fuzzing;

use itertools::Itertools;

use crate::session::{Answer, Options, Reply, Session, Value};
use crate::smtlib::{Place, Reader, ScriptError, print};

/// A command that failed. It has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(ScriptError);

/// An incremental solver. Its backends start when they are first needed, and end when it is dropped.
pub struct Solver(Session);

impl Solver {
    /// A solver with default options. `set-option` changes them.
    pub fn new() -> Self {
        Solver(Session::new(Options::default()))
    }

    /// Carries out commands and returns a reply for each. It stops after `exit`, and at the
    /// first that fails.
    ///
    /// ```
    /// use polyqent_smt::{Answer, Reply, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let replies = solver.execute("(set-option :timeout 60000) (check-sat)")?;
    /// assert_eq!(replies, [Reply::Success, Reply::Answer(Answer::Sat)]);
    ///
    /// let error = solver.execute("(assert (> y 0))").unwrap_err();
    /// assert_eq!(error.to_string(), "line 1 column 12: unknown constant y");
    /// # Ok::<(), polyqent_smt::Error>(())
    /// ```
    pub fn execute(&mut self, commands: &str) -> Result<Vec<Reply>, Error> {
        self.replies(commands).collect::<Result<_, _>>().map_err(Error)
    }

    /// Decides the assertions that are in force.
    pub fn check_sat(&mut self) -> Result<Answer, Error> {
        let answer = self.0.check_sat();
        self.log_diagnostics();
        Ok(answer)
    }

    /// The value of one term, after [`Answer::Sat`].
    pub fn value(&mut self, term: &str) -> Result<Value, Error> {
        let terms: Result<Vec<_>, _> = Reader::new(term.as_bytes()).collect();
        match &terms.map_err(Error)?[..] {
            [term] => self.0.get_value(term.root(), term.root()).map_err(Error),
            _ => Err(Error(Place::START.error("expected one term"))),
        }
    }

    fn replies(&mut self, commands: &str) -> impl Iterator<Item = Result<Reply, ScriptError>> {
        let replies = Reader::new(commands.as_bytes()).map(|command| {
            let reply = self.0.execute(command?);
            self.log_diagnostics();
            reply
        });
        replies.take_while_inclusive(|reply| *reply != Ok(Reply::Exit))
    }

    fn log_diagnostics(&mut self) {
        for text in self.0.diagnostics.drain(..) {
            log::warn!("{text}");
        }
    }
}

impl Default for Solver {
    fn default() -> Self {
        Solver::new()
    }
}

/// Runs a whole script, and returns its replies and error lines as the executable prints them.
/// Silent commands stay silent.
///
/// ```
/// let output = polyqent_smt::run_script(
///     "(declare-const t Int)
///      (assert (forall ((x Real)) (=> (< 0 x 2) (< x t))))
///      (minimize t)
///      (check-sat)
///      (get-value (t))",
/// );
/// assert_eq!(output, "sat\n((t 2))\n");
/// ```
pub fn run_script(script: &str) -> String {
    let mut solver = Solver::new();
    let line = |reply| match reply {
        Ok(Reply::Success | Reply::Exit) => String::new(),
        Ok(reply) => format!("{reply}\n"),
        Err(error) => print::error(&error) + "\n",
    };
    solver.replies(script).map(line).collect()
}
