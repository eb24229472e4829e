//! Unsat cores. One is found on request, and serves both `get-unsat-core` and `get-unsat-assumptions`,
//! so that the two are unsatisfiable together.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::check::question;
use super::last_check::Assumption;
use super::{Answer, Reply, Session};
use crate::backend::{Cancellation, Status};
use crate::engine::{Limits, Problem, irreducible_subset, lock, supervise};
use crate::proxy::{Question, expressions};
use crate::strategy::Participants;

/// One trial may take this long beyond a multiple of the check itself. If it fails, the core is
/// larger than it need be, and no less unsatisfiable.
const TRIAL_PATIENCE: Duration = Duration::from_secs(1);
/// The whole may take as long as so many trials that fail.
const TRIALS_IN_FULL: u32 = 8;
/// Up to so many names are each tried for whether the core can do without them.
const FEW: usize = 32;

impl Session {
    /// Assumptions are part of the core too, as they are in z3.
    pub(super) fn get_unsat_core(&mut self) -> Result<Reply, String> {
        let (core, names) = (self.core()?, self.names_of_items());
        Ok(Reply::list(core.into_iter().filter_map(|position| names[position].as_ref())))
    }

    pub(super) fn get_unsat_assumptions(&mut self) -> Result<Reply, String> {
        let (core, names) = (self.core()?, self.names_of_items());
        let asserted = self.stack.entries().iter().filter_map(|it| it.assertion()).count();
        let assumed = core.into_iter().filter(|position| *position >= asserted);
        Ok(Reply::list(assumed.filter_map(|position| names[position].as_ref())))
    }

    /// For each item of the last check, what a core calls it. One without a name is in every core.
    fn names_of_items(&self) -> Vec<Option<String>> {
        let asserted = self.stack.entries().iter().filter(|entry| entry.assertion().is_some());
        let assumed = self.last.iter().flat_map(|last| &last.assumptions);
        let labels = asserted.map(|entry| entry.label().map(|label| label.to_string()));
        labels.chain(assumed.map(|it| Some(it.text.clone()))).collect()
    }

    /// The positions of the named items that are to blame.
    fn core(&mut self) -> Result<Vec<usize>, String> {
        let last = self.last_answer(Answer::Unsat, "unsat core")?;
        if let Some(core) = &last.core {
            return Ok(core.clone());
        }
        let (problem, assumptions) = (last.problem.clone(), last.assumptions.clone());
        let patience = TRIAL_PATIENCE + last.time * 3;
        let (limits, names) =
            (self.limits().at_most(patience * TRIALS_IN_FULL), self.names_of_items());

        let mut suspects = names.iter().positions(Option::is_some).collect_vec();
        let at_hand = self.core_at_hand(&names, &limits);
        let mut blamed = at_hand.clone();
        if blamed.is_none() && suspects.len() > FEW {
            let limits = limits.at_most(patience);
            let is_ours = problem.is_native() || !last.is_passed_through();
            blamed = is_ours.then(|| self.portfolio.core(problem.clone(), &limits).ok()).flatten();
            blamed = blamed.or_else(|| self.core_of_another_check(&names, &limits));
        }
        if let Some(blamed) = &blamed {
            suspects.retain(|position| blamed.binary_search(position).is_ok());
        }
        let is_on = last.question.transcript.preamble.is_on("produce-unsat-cores");
        let is_final = !problem.is_native() && (at_hand.is_some() || (is_on && blamed.is_some()));
        if !is_final && (suspects.len() <= FEW || blamed.is_none()) {
            // Deletion drops what comes first, and that is to be the assumptions.
            suspects.reverse();
            suspects = irreducible_subset(suspects, |kept| {
                let mut is_kept = names.iter().map(Option::is_none).collect_vec();
                for position in kept {
                    is_kept[*position] = true;
                }
                let limits = limits.reached().is_none().then(|| limits.at_most(patience))?;
                Some(self.is_unsatisfiable(&problem, &assumptions, &is_kept, &limits))
            });
            suspects.reverse();
        }
        if let Some(last) = &mut self.last {
            last.core = Some(suspects.clone());
        }
        Ok(suspects)
    }

    /// The core of the backend that gave the answer, if the user has asked it for cores.
    fn core_at_hand(&self, names: &[Option<String>], limits: &Limits) -> Option<Vec<usize>> {
        let last = self.last.as_ref().filter(|last| last.is_passed_through())?;
        let (mirror, cancellation) = (self.mirrors.main()?, Cancellation::default());
        let blamed = supervise(limits, &cancellation, || {
            let mut mirror = Some(lock(&mirror)).filter(|it| it.holds(last.question.id))?;
            last.question.core(&mut mirror, self.has_labels(), &cancellation)
        });
        self.positions_of(&blamed?, names)
    }

    /// The core of a backend that is asked the last check again, with cores turned on.
    fn core_of_another_check(
        &self,
        names: &[Option<String>],
        limits: &Limits,
    ) -> Option<Vec<usize>> {
        let asked = &self.last.as_ref()?.question;
        let mut transcript = asked.transcript.clone();
        for (key, is_needed) in [
            ("produce-unsat-cores", self.has_labels()),
            ("produce-unsat-assumptions", !asked.assumptions.is_empty()),
        ] {
            if is_needed {
                transcript.preamble = transcript.preamble.with(key).into();
            }
        }
        let question = Question::new(transcript, asked.assumptions.clone(), None);
        let (mirror, cancellation) = (self.mirrors.side()?, Cancellation::default());
        let blamed = supervise(limits, &cancellation, || {
            let mut mirror = lock(&mirror);
            // Some solvers take these options only at the start.
            mirror.end();
            (question.ask(&mut mirror, &cancellation) == Ok(Status::Unsat)).then_some(())?;
            question.core(&mut mirror, self.has_labels(), &cancellation)
        });
        self.positions_of(&blamed?, names)
    }

    fn has_labels(&self) -> bool {
        self.stack.entries().iter().any(|entry| entry.label().is_some())
    }

    /// A backend prints a compound assumption in its own way, so one that we do not recognise may be
    /// any of them. With a name that we do not know, the core is of no use.
    fn positions_of(&self, blamed: &[String], names: &[Option<String>]) -> Option<Vec<usize>> {
        let plain = |name: &'_ String| name.trim_matches('|').to_owned();
        let known: FxHashSet<String> = names.iter().flatten().map(plain).collect();
        let strangers = blamed.iter().filter(|name| !known.contains(*name)).collect_vec();
        let first_assumed = names.len() - self.last.as_ref()?.assumptions.len();
        let is_compound =
            |text: &&String| expressions(text).pop().is_some_and(|it| it.root().is_list());
        if !strangers.iter().all(is_compound)
            || (!strangers.is_empty() && first_assumed == names.len())
        {
            return None;
        }
        let blamed: FxHashSet<&String> = blamed.iter().collect();
        let is_blamed = |position: &usize| {
            names[*position].as_ref().is_some_and(|name| blamed.contains(&plain(name)))
                || (*position >= first_assumed && !strangers.is_empty())
        };
        Some((0..names.len()).filter(is_blamed).collect())
    }

    fn is_unsatisfiable(
        &mut self,
        problem: &Problem,
        assumptions: &[Assumption],
        is_kept: &[bool],
        limits: &Limits,
    ) -> bool {
        let problem = problem.subset(|position| is_kept.get(position) != Some(&false));
        let (entries, mut flags) = (self.stack.entries().iter(), is_kept.iter());
        let keeps =
            entries.map(|it| it.assertion().is_none() || flags.next() == Some(&true)).collect_vec();
        let assumed = assumptions.iter().zip(flags).filter(|(_, is_kept)| **is_kept);
        let assumed = assumed.map(|(it, _)| it.clone()).collect_vec();
        let question =
            question(self.transcript().excerpt(|position| keeps[position]), &assumed, None);
        let guests = Vec::from_iter(self.guest(self.mirrors.side(), &problem, &question));
        let decided = match self.is_left_to_backend() {
            true => self.portfolio.delegate(problem, limits, &guests),
            false => self.portfolio.check(
                problem,
                limits,
                Participants { guests: &guests, only: None, is_hasty: true },
            ),
        };
        decided.is_ok_and(|decided| !decided.is_sat())
    }
}
