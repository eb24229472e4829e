//! `check-synth`.

use std::sync::Arc;

use itertools::Itertools;

use super::solution::Solution;
use crate::engine::{Decided, Limits};
use crate::problem::script::{Grammar, Posed};
use crate::session::{Answer, Reply, Session};
use crate::smtlib::{ScriptError, Sexp, Tree};

impl Session {
    pub(in crate::session) fn check_synth(&mut self, command: Sexp) -> Result<Reply, ScriptError> {
        let limits = self.limits();
        self.script.checks += 1;
        let posed = self.script.pose_synthesis()?;
        let mut inner = self.inner_for(&posed)?;
        // A solution is printed exactly, and as definitions.
        inner.options.decimal = false;
        inner
            .options
            .forwarded
            .retain(|(key, _)| !key.starts_with("model") && !key.starts_with("pp."));
        if self.needs_linear_solution() {
            inner.options.search.max_template_degree.get_or_insert(1);
        }
        let reply = match inner.check_within(&limits) {
            Answer::Sat => self.solution(&mut inner, &posed, &limits).unwrap_or_else(|cause| {
                inner.write_certificate(Answer::Unknown);
                inner.diagnostics.push(format!("warning: {}", command.error(cause)));
                "fail".into()
            }),
            Answer::Unsat => "infeasible".into(),
            Answer::Unknown => "fail".into(),
        };
        self.keep(inner);
        Ok(Reply::Text(reply))
    }

    /// Whether the grammar of every function is linear. One that has none has that of the logic.
    fn needs_linear_solution(&self) -> bool {
        self.script.sought().all(|sought| match Grammar::of(sought, &self.script.stack.signature) {
            Ok(Some(grammar)) => grammar.is_linear(),
            _ => self.has_linear_logic(),
        })
    }

    fn has_linear_logic(&self) -> bool {
        let logic = self.script.logic.as_deref().unwrap_or_default();
        ["LIA", "LRA", "LIRA"].iter().any(|end| logic.ends_with(end))
    }

    /// The reply for the model of the `inner` session. If that cannot be given, our own strategies may
    /// have another in place of a backend's.
    fn solution(
        &self,
        inner: &mut Session,
        posed: &Posed,
        limits: &Limits,
    ) -> Result<String, String> {
        let first = self.verified_solution(inner, posed, limits);
        if first.is_ok() || inner.has_checked_model() {
            return first;
        }
        inner.last.iter_mut().for_each(|last| last.reported = Default::default());
        inner.interruptibly(|inner| inner.certify(limits));
        self.verified_solution(inner, posed, limits)
    }

    fn verified_solution(
        &self,
        inner: &mut Session,
        posed: &Posed,
        limits: &Limits,
    ) -> Result<String, String> {
        let model = inner.get_model()?.to_string();
        let solution = Solution::of(&self.script, &model, self.has_linear_logic())?;
        if solution.is_reworded || !inner.has_checked_model() {
            self.verify(&solution, posed, limits)?;
        }
        let lines = solution.definitions.iter().map(|it| format!("\n  {}", it.root())).join("");
        Ok(format!("({lines}\n)"))
    }

    /// Whether the checker has seen all of the last model.
    fn has_checked_model(&self) -> bool {
        let decided = self.last.as_ref().and_then(|last| last.outcome.as_ref().ok());
        decided.is_some_and(Decided::is_proved) || !self.definitions().is_empty()
    }

    /// Checks the constraints with the very text of the solution in place of the declarations.
    fn verify(&self, solution: &Solution, posed: &Posed, limits: &Limits) -> Result<(), String> {
        let name =
            |command: &Arc<Tree>| command.root().items().nth(1).map(|it| it.text().to_owned());
        let defined = |command: &Arc<Tree>| {
            let is_declaration = command.root().head() == Some("declare-fun");
            let mut definitions = solution.definitions.iter().filter(|_| is_declaration);
            definitions.find(|it| name(it) == name(command)).unwrap_or(command).clone()
        };
        let mut checker = self.inner(None);
        let options = &mut checker.options;
        (options.certificate, options.emit) = (None, None);
        (options.explain, options.stats) = (false, false);
        options.search.strategies.clear();
        checker.load(&posed.commands.iter().map(defined).collect_vec()).map_err(|it| it.cause)?;
        checker.check_within(limits);
        checker.interruptibly(|checker| checker.certify(limits));
        match checker.last.as_ref().map(|last| last.answer()) {
            Some(Answer::Sat) => Ok(()),
            Some(Answer::Unsat) => Err("the solution that was proposed is wrong".into()),
            _ => Err("a solution was proposed, and could not be verified".into()),
        }
    }

    fn interruptibly(&mut self, work: impl FnOnce(&mut Session)) {
        self.interrupt.set_checking(true);
        work(self);
        self.interrupt.set_checking(false);
    }
}
