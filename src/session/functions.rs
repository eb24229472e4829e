//! Unknown functions: who looks for them, and the script as it reads with their definitions.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::Session;
use super::last_check::Assumption;
use crate::engine::{self, Contender, Ending, Limits, Problem, Start};
use crate::problem::{Entry, Outside, Reread, Script, Statement, Supplement};
use crate::smtlib::Reading;
use crate::strategy::Portfolio;
use crate::synthesis::{self, Growth, HornClauses, Instances, NAMES, Workshop};

/// The time for finding our own answer, when evidence is asked for one that a backend gave.
const CERTIFYING: Duration = Duration::from_secs(4);

impl Session {
    pub(super) fn script(&self, assumptions: &[Assumption]) -> Script {
        Script::new(&self.stack, assumptions.iter().map(|it| it.text.as_str()))
    }

    /// Whether the problem may be ours but for unknown functions and alternation. Without a quantifier, a
    /// backend does better on functions.
    pub(super) fn has_unknown_functions(
        &self,
        problem: &Problem,
        assumptions: &[Assumption],
    ) -> bool {
        let is_arithmetic = |entry: &Entry| match (
            &entry.statement,
            entry.source.root().head().unwrap_or_default(),
        ) {
            (Statement::Declaration, "declare-fun") => self
                .stack
                .signature
                .reading(entry.term().text())
                .and_then(Reading::profile)
                .is_some(),
            (Statement::Declaration, head) => {
                matches!(head, "define-fun" | "define-const" | "define-sort")
            }
            (statement, _) => !matches!(statement, Statement::Forwarded | Statement::Unsupported),
        };
        let is_wanted =
            |text: &str| ["forall", "exists", "derivative"].iter().any(|word| text.contains(word));
        let entries = self.stack.entries();
        let is_function = |entry: &Entry| {
            matches!(entry.statement, Statement::Declaration)
                && entry.source.root().head() == Some("declare-fun")
        };
        // A witness takes no case away.
        let is_hopeless = |outside: &Outside| match outside {
            Outside::Limit(_) => true,
            Outside::Cases => !entries.iter().any(is_function),
            _ => false,
        };
        !problem.is_native()
            && (entries.iter().any(|it| it.has_quantifier || it.has_derivative)
                || assumptions.iter().any(|it| is_wanted(&it.text)))
            && !problem.outside().any(is_hopeless)
            && !self.is_left_to_backend()
            && entries.iter().all(is_arithmetic)
    }

    pub(super) fn synthesizers(
        &mut self,
        assumptions: &[Assumption],
        limits: &Limits,
    ) -> Vec<Contender> {
        let settings = Workshop::settings(&self.options.search);
        let portfolio = self.inner_portfolio.get_or_insert_with(|| {
            Arc::new(Mutex::new(Portfolio::new(settings, self.statistics.clone())))
        });
        let workshop = Workshop {
            portfolio: portfolio.clone(),
            script: self.script(assumptions),
            objectives: self.objectives().map(|(_, it)| it).collect(),
            limits: Limits { deadline: limits.budget.or(limits.deadline), ..limits.clone() },
        };
        let [horn, templates, instances] = NAMES;
        let early = |contender| Contender { start: Start::Early, ..contender };
        let mut all = vec![
            early(Contender::new(horn, 64, Arc::new(Mutex::new(HornClauses(workshop.clone()))))),
            early(Contender::new(templates, 32, Arc::new(Mutex::new(Growth(workshop.clone()))))),
            Contender::new(instances, 8, Arc::new(Mutex::new(Instances(workshop)))),
        ];
        all.retain(|it| self.options.search.selects(it.name, false));
        all
    }

    /// Replaces a backend's word by a proof, unless its model has been reported.
    pub(super) fn prove_by_synthesis(&mut self, limits: &Limits) {
        let Some(last) =
            self.last.as_ref().filter(|it| it.reported.model.is_none() && it.standings.is_empty())
        else {
            return;
        };
        let (problem, assumptions) = (last.problem.clone(), last.assumptions.clone());
        let decided = last
            .outcome
            .as_ref()
            .ok()
            .filter(|it| !it.is_proved() && it.checked.supplement.is_empty());
        let Some(decided) =
            decided.filter(|_| self.has_unknown_functions(&problem, &assumptions)).cloned()
        else {
            return;
        };
        let limits = limits.at_most(CERTIFYING);
        let mut contenders = self.synthesizers(&assumptions, &limits);
        let [_, templates, instances] = NAMES;
        contenders.retain(|it| it.name != if decided.is_sat() { instances } else { templates });
        let outcome = engine::race(
            contenders,
            &self.portfolio.engine.task(problem),
            &limits,
            Ending::FirstProof,
            vec![decided],
        );
        if let Some(last) = &mut self.last {
            last.outcome = outcome;
        }
    }

    /// The definitions in the last model, if they are ours.
    pub(super) fn definitions(&self) -> Option<&Supplement> {
        Some(&self.last.as_ref()?.checked()?.supplement).filter(|it| !it.functions.is_empty())
    }

    /// The script with those definitions. A function that has been declared since is zero.
    pub(super) fn interpreted(&self) -> Option<Reread> {
        let (definitions, script) =
            (self.definitions()?, self.script(&self.last.as_ref()?.assumptions));
        script
            .interpret(&mut |it| definitions.definition(it).or_else(|| synthesis::zero(it)), &[])
            .ok()
    }
}
