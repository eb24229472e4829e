//! The plan as a table.

use std::time::Duration;

use itertools::Itertools;

use super::{
    Ending, Features, History, Lead, Name, Outline, Probe, Purpose, ScriptFeatures, Settings,
    Shape, lead, plan,
};

const SECOND: Duration = Duration::from_secs(1);

/// A problem in our fragment, with z3 for a backend.
fn native(shape: Shape, degree: usize) -> Features {
    Features {
        shape,
        degree,
        is_native: true,
        size: 10,
        offered: [Name::PassThrough].into_iter().collect(),
        script: ScriptFeatures { is_backend_known: true, ..ScriptFeatures::default() },
        ..Features::default()
    }
}

fn offering(names: &[Name]) -> Features {
    let offered = names
        .iter()
        .copied()
        .chain([Name::PassThrough, Name::Templates, Name::Instances])
        .collect();
    Features { is_native: false, offered, ..native(Shape::Goal, 0) }
}

fn with_functions() -> Features {
    offering(&[Name::Rankings, Name::Pieces, Name::Induction])
}

fn horn_clauses() -> Features {
    offering(&[Name::Horn, Name::Spacer, Name::SpacersEvidence])
}

/// The first few slots, each with its share.
fn opening(features: &Features, settings: &Settings, history: History, purpose: Purpose) -> String {
    let slots = plan(features, settings, &history, purpose).slots;
    slots.iter().take(4).map(|slot| format!("{}:{}", slot.name, slot.share)).join(" ")
}

#[test]
fn who_starts_first() {
    let template = native(Shape::Template, 1);
    let inequality = Features {
        nonlinear_variables: Some(3),
        offered: Name::ON_THE_SCRIPT.into_iter().collect(),
        ..native(Shape::Goal, 0)
    };
    let dense = Features { is_conic: true, monomials: 200, ..native(Shape::Template, 4) };
    let forwarded = ScriptFeatures { is_left_to_backend: true, ..ScriptFeatures::default() };
    let bound = Purpose::Probe(Probe::Bound { after: SECOND });
    #[rustfmt::skip]
    let table = [
        (template.clone(), Purpose::Answer, "simplex:1 first-instances:1 linear:4 sums-of-squares:4"),
        (Features { size: 500, ..template.clone() }, Purpose::Answer, "linear:4 sums-of-squares:4 counterexamples:4 widening:3"),
        (Features { is_conic: true, ..native(Shape::Lemma, 4) }, Purpose::Answer, "simplex:1 sums-of-squares:96 pass-through:48 linear:4"),
        (dense.clone(), Purpose::Answer, "sums-of-squares:96 simplex:1 first-instances:1 linear:4"),
        (dense, Purpose::Probe(Probe::BeforeAscent), ""),
        (inequality.clone(), Purpose::Answer, "second-backend:48 simplex:1 first-instances:1 inequalities:32"),
        (inequality, Purpose::CoreTrial { after: SECOND }, "simplex:1 first-instances:1 inequalities:32 pass-through:48"),
        (with_functions(), Purpose::Answer, "pass-through:48 rankings:64 pieces:96 templates:32"),
        (with_functions(), Purpose::ProofByFunctions { is_sat: false }, "pieces:96 instances:8 induction:8"),
        (with_functions(), Purpose::BetterFunctions, "rankings:64 pieces:96 templates:32 instances:8"),
        (horn_clauses(), Purpose::Answer, "pass-through:200 horn:64 spacer:24 templates:32"),
        (horn_clauses(), Purpose::ProofByFunctions { is_sat: false }, "horn:64 spacer:200 spacer:24 instances:2"),
        (Features { script: forwarded, ..template.clone() }, Purpose::Answer, "pass-through:48"),
        (template.clone(), Purpose::Probe(Probe::Linear), "simplex:1 first-instances:1 linear:4"),
        (template.clone(), bound, "counterexamples:4"),
        (template.clone(), Purpose::Proof { is_sat: true }, "certifier:16"),
        (template, Purpose::Proof { is_sat: false }, "certifier:16 counterexamples:2 simplex:1 sums-of-squares:1"),
    ];
    for (features, purpose, expected) in table {
        let found = opening(&features, &Settings::default(), History::default(), purpose);
        assert_eq!(found, expected, "{features:?} {purpose:?}");
    }
}

#[test]
fn options_confine_the_line_up() {
    let named = |name| Settings { strategies: vec![name], ..Settings::default() };
    let quick = Settings { quick: true, ..Settings::default() };
    #[rustfmt::skip]
    let table = [
        (native(Shape::Lemma, 2), quick.clone(), "simplex:1 linear:4 products:2"),
        (with_functions(), quick, "pass-through:48"),
        (native(Shape::Lemma, 1), named(Name::Nonlinear), "nonlinear:2"),
        (native(Shape::Lemma, 1), named(Name::Horn), ""),
        (native(Shape::Lemma, 1), Settings { core_refinement: true, ..Settings::default() }, "core-refinement:1"),
    ];
    for (features, settings, expected) in table {
        assert_eq!(
            opening(&features, &settings, History::default(), Purpose::Answer),
            expected,
            "{settings:?}"
        );
    }
}

#[test]
fn the_last_model_takes_the_place_of_the_small_queries() {
    let history = History { has_model: true, ..History::default() };
    let found =
        opening(&native(Shape::Template, 1), &Settings::default(), history, Purpose::Answer);
    assert_eq!(found, "last-model:4 linear:4 sums-of-squares:4 counterexamples:4");
}

#[test]
fn who_is_tried_on_the_calling_thread() {
    let inequality = Features { nonlinear_variables: Some(3), ..native(Shape::Goal, 0) };
    let table = [
        (native(Shape::Template, 1), "simplex first-instances"),
        (Features { size: 500, ..native(Shape::Template, 1) }, ""),
        (Features { has_large_powers: true, ..native(Shape::Template, 1) }, ""),
        (inequality.clone(), "inequalities"),
        (Features { nonlinear_variables: Some(20), ..inequality.clone() }, ""),
        (Features { has_large_powers: true, ..inequality }, ""),
    ];
    for (features, expected) in table {
        let slots =
            plan(&features, &Settings::default(), &History::default(), Purpose::Answer).slots;
        let found = slots.iter().filter(|slot| slot.is_inline).map(|slot| slot.name).join(" ");
        assert_eq!(found, expected, "{features:?}");
    }
}

#[test]
fn how_a_race_ends() {
    let (plain, optimizing) =
        (native(Shape::Lemma, 1), Features { has_objectives: true, ..native(Shape::Lemma, 1) });
    #[rustfmt::skip]
    let table = [
        (&plain, Purpose::Answer, Ending::FirstAnswer, None),
        (&optimizing, Purpose::Answer, Ending::FirstPlainAnswer, None),
        (&optimizing, Purpose::Probe(Probe::Full { slowest: SECOND }), Ending::FirstPlainAnswer, Some(4)),
        (&plain, Purpose::CoreTrial { after: SECOND }, Ending::FirstAnswer, Some(4)),
        (&plain, Purpose::Proof { is_sat: false }, Ending::FirstProof, Some(2)),
    ];
    for (features, purpose, ending, seconds) in table {
        let plan = plan(features, &Settings::default(), &History::default(), purpose);
        assert_eq!(
            (plan.ending, plan.limit),
            (ending, seconds.map(Duration::from_secs)),
            "{purpose:?}"
        );
    }
}

#[test]
fn who_leads_a_conversation() {
    let script = ScriptFeatures {
        is_backend_known: true,
        is_incremental: true,
        ..ScriptFeatures::default()
    };
    let offered = Name::ON_THE_SCRIPT.into_iter().collect();
    let plain = Outline { is_native: true, is_plain: true, offered, script, ..Outline::default() };
    let foreign = Outline { is_native: false, is_plain: false, ..plain };
    let template = Outline { is_plain: false, has_work_for_us: true, ..plain };
    let steered = ScriptFeatures { is_steered: true, ..script };
    #[rustfmt::skip]
    let table = [
        (plain, None, "second-backend, then all"),
        (plain, Some(Name::PassThrough), "pass-through, then all"),
        (Outline { script: ScriptFeatures { is_imitated: true, ..script }, ..plain }, None, "pass-through, then all"),
        (Outline { script: ScriptFeatures { is_incremental: false, ..script }, ..plain }, None, "all"),
        (Outline { has_objectives: true, ..plain }, None, "all"),
        (foreign, None, "pass-through, then all"),
        (Outline { script: steered, ..foreign }, None, "pass-through alone"),
        (template, None, "all"),
        (template, Some(Name::Linear), "all"),
        (template, Some(Name::PassThrough), "pass-through, then all"),
    ];
    for (outline, winner, expected) in table {
        let found =
            match lead(&outline, &Settings::default(), &History { winner, ..History::default() }) {
                Some(Lead { name, alone: Some(_) }) => format!("{name}, then all"),
                Some(Lead { name, alone: None }) => format!("{name} alone"),
                None => "all".into(),
            };
        assert_eq!(found, expected, "{outline:?} {winner:?}");
    }
}
