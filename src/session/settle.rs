//! A better model, before anything is said of one. Whoever wants only the answer does not wait for this.

use std::time::Duration;

use super::Session;
use crate::engine::{Decided, GRACE, GaveUp, arbitrate};
use crate::proxy::RIVAL;
use crate::strategy::Participants;

/// How long the main backend gets to match the second one's `sat`.
const PATIENCE: Duration = Duration::from_secs(10);

impl Session {
    /// Looks for a plain model in place of an awkward one, and in place of the second backend's word
    /// for a model about which somebody can be asked.
    pub(super) fn settle_model(&mut self) {
        let Some(last) = self.last.as_mut().filter(|it| !it.is_settled && it.standings.is_empty())
        else {
            return;
        };
        last.is_settled = true;
        let is_wanting = |it: &&Decided| {
            it.is_sat() && !it.is_proved() && (it.is_awkward() || it.strategy == RIVAL)
        };
        let Some(first) = last.outcome.as_ref().ok().filter(is_wanting).cloned() else {
            return;
        };
        let (problem, question, time) = (last.problem.clone(), last.question.clone(), last.time);
        let (guest, patience) = match first.strategy {
            RIVAL => (self.guest(self.mirrors.main(), &problem, &question), PATIENCE),
            _ => (None, GRACE),
        };
        let participants = Participants { guests: guest.as_slice(), ..Participants::default() };
        let limits = self.limits_outside_a_check().at_most(patience.max(time));
        if let Ok(other) = self.portfolio.check(problem, &limits, participants)
            && let Some(last) = &mut self.last
        {
            let answers =
                if first.strategy == RIVAL { vec![other, first] } else { vec![first, other] };
            last.outcome = arbitrate(answers, &self.statistics).ok_or_else(GaveUp::untried);
        }
    }
}
