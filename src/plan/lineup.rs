//! The line-up of a race.

use std::time::Duration;

use super::{Features, History, Name, Names, Probe, Purpose, Settings, Shape, times};
use crate::positivity::Theorem;

/// The greatest size of a problem that is tried without a backend.
const SMALL: usize = 120;
/// Beyond so many variables, a quantifier-free problem is more likely an encoding than an inequality.
const MANY_VARIABLES: usize = 40;
/// With no more, an inequality is often proved before a backend could start.
const FEW_VARIABLES: usize = 9;
/// More than all the strategies have that look for coefficients of a template.
const LARGE_SHARE: u32 = 48;

/// It keeps a backend from being paused just before it would answer a small problem.
const BACKENDS_OPENING_SHARE: u32 = 72;

/// More than all the others have on Horn clauses, so that of two processors z3 keeps one.
const HORN_SHARE: u32 = 200;

pub struct Plan {
    /// In the order of their first turns.
    pub slots: Vec<Slot>,
    /// How long the slots that are inline may take together, before any thread is started.
    pub inline: Duration,
    /// The same with one job. Those whose work is bounded then run to their end, so that the model does not
    /// depend on the clock.
    pub inline_alone: Duration,
    /// If set, those that start first run one by one for this long, before the others join.
    pub alone: Option<Duration>,
    pub ending: Ending,
    /// How long the race may take, within the user's limits.
    pub limit: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub name: Name,
    pub start: Start,
    /// Whether it is tried on the calling thread first. Between its checkpoints it then holds up everything.
    pub is_inline: bool,
    /// Its part of the processor time, relative to the others.
    pub share: u32,
    /// The same during the opening of a race.
    pub opening_share: u32,
    /// Whether it keeps the user's limits by itself, and so needs no budget.
    pub keeps_limits: bool,
    /// How long the others may go on once its backend has answered `unknown`.
    pub after_unknown: Option<Duration>,
}

/// When a strategy has its first turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    First,
    /// With those that need no backend.
    InProcess,
    Early,
    Normal,
    Last,
}

/// What ends a race before every strategy has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    FirstAnswer,
    /// The same, but after a model with an irrational or an open value the others get a moment more.
    FirstPlainAnswer,
    /// An answer without a trusted step.
    FirstProof,
    /// Only the limits do, so that all answers can be compared.
    Limits,
}

pub fn plan(features: &Features, settings: &Settings, history: &History, purpose: Purpose) -> Plan {
    let planner = Planner { features, settings, history, purpose };
    let mut slots = planner.slots();
    // A backend that has won has had its time as the lead.
    let is_favourite =
        |name: Name| history.winner == Some(name) && !Name::ON_THE_SCRIPT.contains(&name);
    let has_favourite =
        purpose == Purpose::Answer && slots.iter().any(|slot| is_favourite(slot.name));
    if has_favourite {
        for slot in &mut slots {
            let is_first = is_favourite(slot.name) || slot.name == Name::LastModel;
            slot.is_inline = false;
            slot.start = if is_first { Start::First } else { slot.start.max(Start::InProcess) };
        }
    }
    slots.sort_by_key(|slot| slot.start);
    let is_conic_first = |slot: &Slot| slot.name == Name::SumsOfSquares && features.is_dense();
    let alone = match slots.first().map(|slot| slot.name) {
        _ if has_favourite => Some(times::alone(history.time)),
        _ if slots.iter().any(is_conic_first) => Some(times::for_dense(features.monomials)),
        Some(Name::SecondBackend) if features.is_linear() => Some(times::ALONE_ON_LINEAR),
        _ => None,
    };
    let inline = match features.shape {
        Shape::Template => times::INLINE_ON_TEMPLATES,
        Shape::Goal | Shape::Lemma => times::INLINE,
    };
    let is_open_ended = |slot: &Slot| slot.is_inline && slot.name == Name::Inequalities;
    let inline_alone =
        if slots.iter().any(is_open_ended) { inline } else { times::HEAD_START_ALONE };
    Plan { slots, inline, inline_alone, alone, ending: planner.ending(), limit: limit(purpose) }
}

fn limit(purpose: Purpose) -> Option<Duration> {
    Some(match purpose {
        Purpose::Answer | Purpose::Evaluation | Purpose::Probe(Probe::Linear) => return None,
        Purpose::CoreTrial { after } => times::for_a_core_trial(after),
        Purpose::PlainModel { after } => times::FOR_A_PLAIN_MODEL.max(after),
        Purpose::LastingModel { after } => times::FOR_A_LASTING_MODEL.max(after),
        Purpose::Witnesses | Purpose::Proof { .. } => times::FOR_A_PROOF,
        Purpose::ProofByFunctions { .. } => times::FOR_A_PROOF_BY_FUNCTIONS,
        Purpose::Definitions => times::FOR_DEFINITIONS,
        Purpose::BetterFunctions => times::FOR_BETTER_FUNCTIONS,
        Purpose::Probe(Probe::BeforeAscent) => times::BEFORE_AN_ASCENT,
        Purpose::Probe(Probe::Bound { after }) => times::for_a_bound(after),
        Purpose::Probe(Probe::Usual { slowest, .. } | Probe::Full { slowest }) => {
            times::for_a_probe(slowest)
        }
    })
}

impl Slot {
    fn new(name: Name, start: Start, share: u32) -> Slot {
        Slot {
            name,
            start,
            is_inline: false,
            share,
            opening_share: share,
            keeps_limits: false,
            after_unknown: None,
        }
    }
}

struct Planner<'a> {
    features: &'a Features,
    settings: &'a Settings,
    history: &'a History,
    purpose: Purpose,
}

impl Planner<'_> {
    fn slots(&self) -> Vec<Slot> {
        let cheap = Names::from_iter(Name::CHEAP);
        let members = |names: Names| {
            Name::MEMBERS
                .into_iter()
                .filter(move |name| names.contains(*name))
                .filter_map(|name| self.member(name))
        };
        let all = || members(Names::from_iter(Name::MEMBERS));
        match self.purpose {
            Purpose::Proof { is_sat } => self.provers(is_sat),
            _ if self.features.script.is_left_to_backend => Vec::from_iter(self.pass_through()),
            Purpose::Answer => {
                let on_the_script = self.second_backend().into_iter().chain(self.pass_through());
                on_the_script.chain(self.on_functions()).chain(all()).collect()
            }
            Purpose::CoreTrial { .. }
            | Purpose::LastingModel { .. }
            | Purpose::Probe(Probe::Full { .. }) => all().chain(self.pass_through()).collect(),
            Purpose::Evaluation
            | Purpose::PlainModel { .. }
            | Purpose::Witnesses
            | Purpose::Definitions => all().collect(),
            Purpose::Probe(Probe::BeforeAscent) if self.features.is_dense() => Vec::new(),
            Purpose::Probe(Probe::Linear | Probe::BeforeAscent) => members(cheap).collect(),
            Purpose::Probe(Probe::Bound { .. }) => {
                Vec::from_iter(self.member(Name::Counterexamples))
            }
            Purpose::Probe(Probe::Usual { winners, .. }) => {
                let usual =
                    Name::CHEAP.into_iter().fold(winners.with(Name::SumsOfSquares), Names::with);
                members(usual.with(Name::Enclosures).with(Name::FinerEnclosures))
                    .chain(self.pass_through())
                    .collect()
            }
            Purpose::BetterFunctions => self.on_functions().collect(),
            Purpose::ProofByFunctions { is_sat } => {
                let useless: &[Name] = match is_sat {
                    true => &[Name::Instances, Name::Induction, Name::Quotients, Name::Unfolding],
                    false => &[Name::Rankings, Name::Polynomials, Name::Templates],
                };
                let has_evidence = self.features.offered.contains(Name::SpacersEvidence)
                    && self.settings.allows(Name::Spacer);
                let evidence = has_evidence
                    .then(|| Slot::new(Name::SpacersEvidence, Start::Early, HORN_SHARE));
                self.on_functions()
                    .filter(|slot| !useless.contains(&slot.name))
                    .chain(evidence)
                    .collect()
            }
        }
    }

    fn ending(&self) -> Ending {
        match self.purpose {
            Purpose::Proof { .. } | Purpose::ProofByFunctions { .. } => Ending::FirstProof,
            Purpose::BetterFunctions => Ending::FirstAnswer,
            _ if self.features.script.is_left_to_backend => Ending::FirstAnswer,
            _ if self.settings.cross_check => Ending::Limits,
            Purpose::Answer | Purpose::CoreTrial { .. } if !self.features.has_objectives => {
                Ending::FirstAnswer
            }
            _ => Ending::FirstPlainAnswer,
        }
    }

    fn member(&self, name: Name) -> Option<Slot> {
        // Those who name the loop also expect the refutations that need no instance.
        let is_implied = name == Name::Inequalities && self.settings.selects(Name::Counterexamples);
        if !(is_implied || self.settings.selects(name)) || !self.suits(name) {
            return None;
        }
        let features = self.features;
        let is_template = features.shape == Shape::Template;
        let (start, opening_share, share) = match name {
            Name::LastModel => (Start::InProcess, 4, 4),
            Name::Simplex | Name::FirstInstances => (Start::InProcess, 1, 1),
            Name::Enclosures if is_template => (Start::Normal, 3, 3),
            Name::Enclosures => (Start::InProcess, 96, 96),
            Name::FinerEnclosures if features.is_conic => (Start::Normal, 8, 48),
            Name::FinerEnclosures => (Start::Normal, 2, 3),
            // The constraints beside a template are seldom contradictory by themselves.
            Name::Inequalities if is_template => (Start::Last, 2, 2),
            Name::Inequalities
                if features.is_native && features.nonlinear_variables > Some(MANY_VARIABLES) =>
            {
                (Start::Normal, 4, 4)
            }
            Name::Inequalities => (Start::InProcess, 32, 32),
            Name::SumsOfSquares if self.features.is_dense() => (Start::First, 96, 96),
            // A conic program is likely to find a model, and instances are what shows that there is none.
            Name::SumsOfSquares if features.is_conic => (Start::InProcess, 32, 96),
            Name::Counterexamples if features.is_conic => (Start::Normal, 8, 24),
            // These decide most templates at once, and most of the others come from the next three.
            Name::Linear | Name::Counterexamples if is_template => (Start::Normal, 48, 4),
            Name::SumsOfSquares if is_template => (Start::Normal, 16, 4),
            Name::SecondOpinion if is_template => (Start::Normal, 12, 3),
            Name::Widening if is_template => (Start::Normal, 6, 3),
            Name::Linear | Name::Counterexamples => (Start::Normal, 8, 4),
            Name::LocalSearch => (Start::Normal, 4, 24),
            Name::SumsOfSquares | Name::Invariants => (Start::Normal, 4, 4),
            Name::Widening | Name::SecondOpinion => (Start::Normal, 3, 3),
            Name::Products | Name::OtherGrid | Name::Nonlinear => (Start::Normal, 2, 2),
            _ => (Start::Normal, 1, 1),
        };
        let is_inline = match name {
            _ if start != Start::InProcess || features.is_dense() || features.has_large_powers => {
                false
            }
            Name::Simplex | Name::FirstInstances => {
                is_template || features.nonlinear_variables.is_none()
            }
            Name::Inequalities => {
                features.is_native
                    && !features.is_analytic
                    && features.nonlinear_variables <= Some(FEW_VARIABLES)
            }
            _ => false,
        };
        Some(Slot { is_inline, opening_share, ..Slot::new(name, start, share) })
    }

    /// Whether a member is for this problem and these settings.
    fn suits(&self, name: Name) -> bool {
        let Planner { features, settings, history, .. } = self;
        let is_free = features.is_native && !settings.core_refinement;
        let is_quantified = features.shape != Shape::Goal;
        let is_probe = matches!(self.purpose, Purpose::Probe(_));
        // Starting a backend takes longer than solving a small problem, so those get a moment without
        // one. Not so if the user has chosen backends, or if earlier checks are likely to have one running.
        let is_for_this_process = features.size <= SMALL
            && features.is_native
            && settings.is_unconfined()
            && settings.backends.iter().all(|name| name == "none")
            && !history.has_model;
        // In a conversation, a linear goal is for the backends that have it already.
        let is_left_to_residents = features.script.is_incremental
            && !history.has_lead_failed
            && !(is_quantified
                || features.nonlinear_variables.is_some()
                || features.has_objectives)
            && settings.strategies.is_empty()
            && self.pass_through().is_some();
        match name {
            Name::LastModel => is_free && history.has_model && !is_probe,
            Name::Simplex => is_for_this_process,
            Name::FirstInstances => {
                is_for_this_process && (features.degree <= 1 || features.shape == Shape::Template)
            }
            Name::Enclosures => features.is_analytic,
            Name::FinerEnclosures => features.is_analytic && is_free && is_quantified,
            _ if is_left_to_residents => false,
            Name::Inequalities => {
                settings.is_unconfined() && features.nonlinear_variables.is_some()
            }
            Name::LocalSearch => {
                is_free
                    && !is_quantified
                    && !is_probe
                    && settings.is_unconfined()
                    && features.nonlinear_variables.is_some()
            }
            Name::Products => {
                is_free && features.degree > 1 && settings.theorem != Some(Theorem::Farkas)
            }
            Name::SumsOfSquares => is_free && is_quantified,
            Name::Counterexamples => settings.is_unconfined(),
            Name::Invariants => {
                features.is_native && settings.is_unconfined() && features.degree > 1 && !is_probe
            }
            Name::AssumeSat => is_free && is_quantified && !settings.assume_sat,
            Name::SecondOpinion => is_free && features.has_two_nonlinear_backends,
            Name::Quantified => is_free && (settings.theorem.is_none() || !is_quantified),
            Name::CoreRefinement => {
                features.is_native && (is_quantified || settings.core_refinement)
            }
            _ => is_free,
        }
    }

    fn pass_through(&self) -> Option<Slot> {
        let Planner { features, settings, .. } = self;
        let script = &features.script;
        let is_ours = features.is_native && !script.is_left_to_backend;
        let is_needed = !is_ours || features.has_terms;
        // Of an unknown solver we ask no more than we must.
        let is_welcome = match is_needed {
            true => settings.allows(Name::PassThrough),
            false => {
                settings.selects(Name::PassThrough)
                    && settings.is_unconfined()
                    && script.is_backend_known
            }
        };
        (is_welcome && features.offered.contains(Name::PassThrough)).then_some(())?;
        let (start, share) = match features.shape {
            _ if !is_ours && self.is_horn() => (Start::First, HORN_SHARE),
            _ if !is_ours => (Start::First, LARGE_SHARE),
            // A backend's model is an arbitrary one, where ours is the best of its neighbourhood.
            Shape::Lemma if features.has_objectives && !features.has_terms => (Start::Last, 1),
            Shape::Goal | Shape::Lemma => (Start::Early, self.backends_share()),
            Shape::Template if features.has_terms => (Start::Normal, 6),
            Shape::Template => (Start::Last, 1),
        };
        let is_second = self.purpose == Purpose::Answer
            && self.second_backend().is_some_and(|other| other.start == Start::First);
        let after_unknown = match (is_ours, script.is_steered) {
            (false, true) if features.offered.contains(Name::Unfolding) => {
                Some(times::AFTER_UNKNOWN)
            }
            (false, true) => Some(times::AFTER_STEERED_UNKNOWN),
            (false, false) if features.offered.contains(Name::Templates) => {
                Some(times::AFTER_UNKNOWN_ON_FUNCTIONS)
            }
            (false, false) => Some(times::AFTER_UNKNOWN),
            (true, _)
                if features.is_analytic
                    && features.shape == Shape::Goal
                    && !script.has_time_limit =>
            {
                Some(times::AFTER_UNKNOWN_ON_ANALYTIC_TERMS)
            }
            (true, true) if !script.has_time_limit => Some(times::AFTER_UNKNOWN),
            (true, _) => None,
        };
        let slot =
            Slot::new(Name::PassThrough, if is_second { Start::Early } else { start }, share);
        let opening_share = if is_second { share.max(BACKENDS_OPENING_SHARE) } else { share };
        Some(Slot {
            opening_share,
            keeps_limits: script.backend_keeps_limits,
            after_unknown,
            ..slot
        })
    }

    fn second_backend(&self) -> Option<Slot> {
        let Planner { features, settings, .. } = self;
        let suits = features.offered.contains(Name::SecondBackend)
            && features.shape != Shape::Template
            && settings.is_unconfined()
            && settings.selects(Name::SecondBackend);
        // In a conversation the main backend is running already.
        let start = if self.history.has_checked { Start::Normal } else { Start::First };
        let slot = Slot::new(Name::SecondBackend, start, self.backends_share());
        suits.then_some(Slot { opening_share: slot.share.max(BACKENDS_OPENING_SHARE), ..slot })
    }

    /// Of each backend that has the script. We have less to add to them on an encoding, and little on a linear goal.
    fn backends_share(&self) -> u32 {
        match self.features.nonlinear_variables {
            _ if !self.features.is_native => LARGE_SHARE,
            _ if self.features.is_linear() => 3 * LARGE_SHARE,
            Some(count) if count > MANY_VARIABLES => 2 * LARGE_SHARE,
            _ => LARGE_SHARE,
        }
    }

    fn is_horn(&self) -> bool {
        self.features.offered.contains(Name::Spacer)
    }

    fn on_functions(&self) -> impl Iterator<Item = Slot> {
        // On Horn clauses, the first two have the first turns.
        let (start, instances) =
            if self.is_horn() { (Start::Normal, 2) } else { (Start::Early, 8) };
        let slots = [
            // It decides most of what it can at once.
            Slot { opening_share: HORN_SHARE, ..Slot::new(Name::Horn, Start::Early, 64) },
            Slot::new(Name::Spacer, Start::Normal, 24),
            Slot::new(Name::Rankings, Start::Early, 64),
            Slot::new(Name::Pieces, start, 96),
            Slot::new(Name::Polynomials, start, 128),
            Slot::new(Name::Templates, start, 32),
            Slot::new(Name::Instances, Start::Normal, instances),
            Slot::new(Name::Induction, Start::Normal, 8),
            Slot::new(Name::Quotients, Start::Normal, 8),
            Slot::new(Name::Unfolding, Start::Early, 32),
        ];
        slots.into_iter().filter(|slot| {
            // The coefficients of a template are no divisors.
            let suits = slot.name != Name::Quotients || self.features.shape == Shape::Lemma;
            suits && self.features.offered.contains(slot.name) && self.settings.selects(slot.name)
        })
    }

    /// Strategies that need no backend look for a model while a refutation is being proved, so one that
    /// rests on a wrong word can be overturned.
    fn provers(&self, is_sat: bool) -> Vec<Slot> {
        let features = self.features;
        let has_inequalities =
            features.shape != Shape::Goal && features.nonlinear_variables.is_some();
        let all = [
            (Name::Certifier, 16, true),
            (Name::Counterexamples, 2, !is_sat),
            (Name::Inequalities, 4, !is_sat && has_inequalities),
            (Name::Enclosures, 32, features.is_analytic),
            (Name::Simplex, 1, !is_sat && features.is_native),
            (Name::SumsOfSquares, 1, !is_sat && features.is_native),
        ];
        let chosen = all.into_iter().filter(|(.., takes_part)| *takes_part);
        chosen.map(|(name, share, _)| Slot::new(name, Start::Normal, share)).collect()
    }
}
