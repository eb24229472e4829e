//! A check as a backend is asked it, and what can be read from its answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use itertools::Itertools;

use super::contents::{Content, Contents};
use super::transcript::tracked;
use super::{Mirror, Preamble, Transcript, complaint, expressions, labels, values_of};
use crate::backend::{Cancellation, Failure, Need, Profile, Solution, Status};
use crate::problem::{Assumption, Stack};
use crate::smtlib::{Check, Spelled, alias, print};

#[derive(Clone)]
pub struct Question {
    /// No other question has it.
    pub id: u64,
    pub transcript: Transcript,
    pub assumptions: Vec<Spelled>,
    /// The whole command, if it has a tactic.
    pub tactic: Option<String>,
    /// The sum of the time limits in the tactic, in milliseconds.
    pub tactic_limit: Option<u64>,
    /// Commands for this check only.
    pub extras: Vec<String>,
    /// Whether a `query` or a `check-synth` has posed it.
    pub is_posed: bool,
    /// Of the assumptions.
    contents: Contents,
}

fn next_id() -> u64 {
    static NEXT_ID: AtomicU64 = AtomicU64::new(0);
    NEXT_ID.fetch_add(1, Relaxed)
}

fn is_literal(term: &str) -> bool {
    let atom = term.strip_prefix("(not ").and_then(|rest| rest.strip_suffix(')')).unwrap_or(term);
    !atom.starts_with('(') && !matches!(atom, "true" | "false")
}

impl Question {
    pub fn new(transcript: Transcript, assumptions: Vec<Spelled>) -> Self {
        Question {
            id: next_id(),
            transcript,
            assumptions,
            tactic: None,
            tactic_limit: None,
            extras: Vec::new(),
            is_posed: false,
            contents: Contents::default(),
        }
    }

    /// The user's own `check`, if that was a command, on a `stack` that `transcript` follows.
    pub fn of_check(
        transcript: Transcript,
        stack: &Stack,
        check: Option<Check>,
        assumptions: &[Assumption],
    ) -> Self {
        let spelled = assumptions.iter().map(|assumption| transcript.spell(assumption)).collect();
        let mut question = Question::new(transcript, spelled);
        if let Some(check) = check {
            question.tactic =
                check.has_tactic().then(|| question.transcript.spell_command(stack, check.0));
            question.tactic_limit = check.milliseconds();
            question.contents = Contents::of_text(check.0)
                .with(Content::Derivative, stack.signature.has_derivative(check.0));
        }
        let assumed = assumptions.iter().map(|it| Contents::of_assertion(&it.assertion));
        question.contents = assumed.fold(question.contents, |all, one| all | one);
        question
    }

    /// Another question, with these commands added.
    pub fn with(&self, extras: Vec<String>) -> Question {
        Question { id: next_id(), extras: [self.extras.clone(), extras].concat(), ..self.clone() }
    }

    /// A plain check of the assertions and assumptions whose positions in the system `keeps` accepts.
    pub fn subset(&self, keeps: impl Fn(usize) -> bool) -> Question {
        let mut positions = 0..;
        let mut keeps_next = || positions.next().is_some_and(&keeps);
        let transcript =
            self.transcript.excerpt(|at| !self.transcript.lines[at].is_assertion() || keeps_next());
        let assumptions = self.assumptions.iter().filter(|_| keeps_next()).cloned().collect();
        Question { contents: self.contents, ..Question::new(transcript, assumptions) }
    }

    /// The same question, with a selector for each named assertion, and under another preamble if one is given.
    pub(super) fn tracked(&self, preamble: Option<&Arc<Preamble>>) -> Question {
        let mut question = Question { tactic: None, ..self.clone() };
        question.transcript.is_tracked = true;
        question.transcript.preamble = preamble
            .cloned()
            .unwrap_or_else(|| self.transcript.preamble.with("produce-unsat-assumptions").into());
        // Not every solver assumes more than literals, or prints a term back as it was written.
        for (index, term) in
            question.assumptions.iter_mut().enumerate().filter(|(_, it)| !is_literal(&it.text))
        {
            let selector = alias::selector(format_args!("a{index}"));
            question.extras.push(tracked(&selector, &term.text));
            term.text = selector;
        }
        question
    }

    /// All that is assumed: in a tracked question the selectors, and then the user's assumptions.
    pub(super) fn assumed(&self) -> impl Iterator<Item = String> {
        let has_selectors = self.transcript.is_tracked && self.has(Content::Name);
        let selectors = self
            .transcript
            .lines
            .iter()
            .take_while(move |_| has_selectors)
            .filter_map(|line| line.selector());
        selectors.chain(self.assumptions.iter().map(|term| term.text.clone()))
    }

    /// Whether it may apply a function that an axiom defines by nonlinear arithmetic.
    pub fn has_wrapped_arithmetic(&self) -> bool {
        self.has(Content::Wrapper) && self.has(Content::Operation)
    }

    pub fn has(&self, content: Content) -> bool {
        (self.contents | self.transcript.contents()).has(content)
    }

    /// Whether we look for its unknown functions. A backend does better on those of an ordinary script
    /// without a quantifier.
    pub fn is_for_synthesis(&self) -> bool {
        self.is_posed || self.has(Content::Quantifier)
    }

    /// Whether it is likely to be one of many.
    pub fn is_incremental(&self) -> bool {
        self.transcript.scope > 0 || !self.assumptions.is_empty()
    }

    /// `sat` or `unsat`, if the backend says so and we may believe it.
    pub fn decide(
        &self,
        mirror: &mut Mirror,
        cancellation: &Cancellation,
    ) -> Result<Status, Failure> {
        let status = self.ask(mirror, cancellation)?;
        let assumed = || self.assumptions.iter().find_map(|term| term.inexact.as_deref());
        match (status, mirror.inexact().or_else(assumed)) {
            (Status::Sat, Some(function)) if mirror.profile().may_approximate => {
                Err(Failure::Undecided(print::string(&format!(
                    "(incomplete (approximated {function}))"
                ))))
            }
            (Status::Unknown, _) => {
                let reply =
                    expressions(&mirror.ask("(get-info :reason-unknown)", cancellation)?).pop();
                let reason = reply.as_ref().and_then(|reply| reply.root().items().nth(1));
                Err(Failure::Undecided(
                    reason.map_or(print::string("unknown"), |it| it.to_string()),
                ))
            }
            _ => Ok(status),
        }
    }

    /// Whether the user has told the backend how to search.
    pub fn is_steered(&self) -> bool {
        self.tactic.is_some() || self.transcript.preamble.steers_the_search()
    }

    pub fn ask(&self, mirror: &mut Mirror, cancellation: &Cancellation) -> Result<Status, Failure> {
        // The others assume only literals, and only in linear logics.
        let assumes_anything = mirror.profile().serves(Need::Quantifiers);
        let assumes =
            assumes_anything || self.transcript.preamble.is_on("produce-unsat-assumptions");
        match self.pose(mirror, assumes, cancellation) {
            Err(Failure::Refused(_))
                if assumes
                    && !assumes_anything
                    && !self.assumptions.is_empty()
                    && !mirror.is_retired() =>
            {
                let status = self.pose(mirror, false, cancellation)?;
                // It has no core that names the assumptions.
                if status == Status::Unsat {
                    mirror.forget_answer();
                }
                Ok(status)
            }
            // cvc5 finds some terms to be beyond the logic only when it solves.
            Err(Failure::Refused(_))
                if self.tactic.is_none() && mirror.leave_logic(&self.transcript) =>
            {
                self.pose(mirror, assumes, cancellation)
            }
            outcome => outcome,
        }
    }

    /// A script without lines cannot leave its logic.
    fn suits_the_smt_core(&self) -> bool {
        self.tactic.is_none()
            && self.transcript.preamble.logic.as_deref() != Some("HORN")
            && !self.transcript.lines.is_empty()
            && !self.has(Content::Objective)
    }

    /// Unless the backend `assumes` them, the assumptions are asserted.
    fn pose(
        &self,
        mirror: &mut Mirror,
        assumes: bool,
        cancellation: &Cancellation,
    ) -> Result<Status, Failure> {
        let (profile, mut extras) = (mirror.profile(), self.extras.clone());
        if profile.has_z3_extensions && self.has(Content::Label) {
            let suits_the_core = self.suits_the_smt_core();
            mirror.drops_labels = !suits_the_core;
            // z3 takes to its SMT core after a `push`, which any extra brings.
            if suits_the_core && self.transcript.lines.last().is_none_or(|line| line.scope == 0) {
                extras.push("(assert true)".into());
            }
            let logic = self.transcript.preamble.logic.as_deref();
            if suits_the_core && logic.is_some_and(labels::suggests_sat_solver) {
                mirror.leave_logic(&self.transcript);
            }
        }
        let assumed = self.assumed().collect_vec();
        let command = match &self.tactic {
            Some(command) if profile.has_z3_extensions => command.clone(),
            _ if assumes && !assumed.is_empty() => {
                format!("(check-sat-assuming ({}))", assumed.join(" "))
            }
            _ => {
                extras.extend(assumed.iter().map(|term| format!("(assert {term})")));
                "(check-sat)".into()
            }
        };
        let text = mirror.check(&self.transcript, &extras, &command, self.id, cancellation)?;
        let replies = expressions(&text);
        // An option may have the model printed too, and a tactic that fails says why.
        match (&replies.iter().map(|it| it.root().text()).collect_vec()[..], complaint(&text)) {
            (["sat"] | ["sat", ""], None) => Ok(Status::Sat),
            (["unsat"], None) => Ok(Status::Unsat),
            (["unknown", ..] | [.., "unknown"], _) => Ok(Status::Unknown),
            (_, Some(cause)) => Err(Failure::Refused(format!("{} says: {cause}", profile.name))),
            _ => Err(mirror.discard(Failure::Broken(format!(
                "{} gave a reply that makes no sense",
                profile.name
            )))),
        }
    }

    /// The values of our constants, from a backend that holds its answer.
    pub fn values(
        &self,
        profile: &Profile,
        ask: impl FnOnce(&str) -> Result<String, Failure>,
    ) -> Result<[Solution; 2], Failure> {
        values_of(&self.transcript.constants(), profile, ask)
    }

    /// The names and the assumptions that the backend blames for its `unsat`. `None` unless it was
    /// told beforehand to keep track of them: most solvers end if they are asked all the same.
    pub fn core(
        &self,
        mirror: &mut Mirror,
        has_names: bool,
        cancellation: &Cancellation,
    ) -> Option<Vec<String>> {
        let mut requests = Vec::from_iter(has_names.then_some("unsat-core"));
        if !self.assumptions.is_empty() {
            let is_in_core = mirror.profile().has_z3_extensions
                && self.transcript.preamble.is_on("produce-unsat-cores");
            requests.push(if is_in_core { "unsat-core" } else { "unsat-assumptions" });
        }
        let mut blamed = Vec::new();
        for request in requests.into_iter().dedup() {
            let option = format!("produce-{}s", request.trim_end_matches('s'));
            (self.transcript.preamble.is_on(&option) && self.tactic.is_none()).then_some(())?;
            let text = mirror.ask(&format!("(get-{request})"), cancellation).ok()?;
            let reply = expressions(&text)
                .pop()
                .filter(|it| it.root().is_list() && complaint(&text).is_none())?;
            let items = reply.root().items();
            blamed.extend(
                items.map(|item| {
                    item.symbol().map_or_else(|| alias::restore(item), alias::original)
                }),
            );
        }
        Some(blamed)
    }
}
