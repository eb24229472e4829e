//! A certificate for people: ordinary notation, with the user's names and line numbers.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::check::describe;
use super::{
    Argument, Certificate, Checked, Evidence, Instance, Lemma, Location, Model, Multiplier, Names,
    Point, Residues, Rule, Summand, Support,
};
use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Var};
use crate::problem::{Assertion, Entailment, Induction};

pub fn explain(checked: &Checked, names: &Names) -> String {
    let (assertions, mut lines) = (checked.assertions(), Vec::new());
    match checked.certificate() {
        Certificate::Sat(model) => explain_model(model, assertions, names, &mut lines),
        Certificate::Unsat(refutation) => {
            let counters = assertions.iter().filter_map(|assertion| assertion.counter);
            let inductions = refutation.consequences.inductions.iter().zip(counters);
            lines.extend(inductions.map(|(it, counter)| induction(it, counter, names)));
            for (position, values) in &refutation.consequences.instantiations {
                let values = values.iter().map(|value| infix(value, names));
                let title = describe(*position, &assertions[*position]);
                lines.push(format!("{title} holds at ({}).", values.format(", ")));
            }
            for [a, b] in
                refutation.consequences.congruences.iter().map(|it| it.map(|var| names.symbol(var)))
            {
                lines.push(format!("If {a} and {b} have equal arguments, they are equal."));
            }
            lines.push(match refutation.instances.is_empty() {
                true => "No values satisfy the assertions.".into(),
                false => "No values satisfy the assertions at all of these points together:".into(),
            });
            lines.extend(refutation.instances.iter().map(|it| instance(it, assertions, names)));
            explain_argument(&refutation.argument, names, "", &mut lines);
        }
    }
    explain_terms(assertions, names, &mut lines);
    lines.join("\n")
}

fn induction(Induction { claim, end }: &Induction, counter: Var, names: &Names) -> String {
    let text = |term| claim.text(term, &|var| names.symbol(var));
    let (parameter, counter) = (claim.parameters().map(text).join(" "), names.symbol(counter));
    format!(
        "By induction, {} holds at {parameter} = {}, unless it fails at 0 or just after some {counter}.",
        text(claim.root()),
        infix(end, names)
    )
}

/// Says what the variables stand for that `lines` have in place of terms.
fn explain_terms(assertions: &[Arc<Assertion>], names: &Names, lines: &mut Vec<String>) {
    let words = |line: &str| {
        line.split([' ', '(', ')', '*', '^', ','])
            .map(|it| it.trim_start_matches('-').to_owned())
            .collect_vec()
    };
    let mut used: FxHashSet<String> = lines.iter().flat_map(|line| words(line)).collect();
    let all = assertions
        .iter()
        .flat_map(|it| it.defined_unknowns())
        .unique_by(|(var, _)| *var)
        .collect_vec();
    for (var, definition) in all.into_iter().rev() {
        if used.contains(&names.symbol(*var)) {
            let term = definition.infix(|poly| infix(poly, names));
            used.extend(words(&term));
            lines.push(format!("where {} stands for {term}", names.symbol(*var)));
        }
    }
}

fn explain_model(
    model: &Model,
    assertions: &[Arc<Assertion>],
    names: &Names,
    lines: &mut Vec<String>,
) {
    if !model.definitions.is_empty() {
        lines.push("With these definitions:".into());
        lines.extend(model.definitions.iter().map(|definition| format!("  {definition}")));
    }
    lines.push("These values satisfy every assertion:".into());
    for var in names.unknowns() {
        let value = match (model.irrational.get(&var), var.sort()) {
            (Some(text), _) => text.clone(),
            (None, Sort::Bool) => model.values.is_true(var).to_string(),
            (None, _) => model.values.get(var).to_string(),
        };
        lines.push(format!("  {} = {value}", names.symbol(var)));
    }
    for (position, (assertion, support)) in assertions.iter().zip(&model.support).enumerate() {
        let title = describe(position, assertion);
        if let (Support::Negation(argument), Some(negation)) = (support, &assertion.negation) {
            lines.push(format!("{title}: its negation is contradictory:"));
            explain_argument(argument, &names.within_negation(negation), "  ", lines);
            continue;
        }
        let Support::Entailments(all) = support else {
            lines.push(format!("{title}: trusted, on the word of a backend"));
            continue;
        };
        if all.is_empty() {
            lines.push(format!("{title}: true by evaluation"));
        }
        for (&index, evidence) in all.iter() {
            let entailment = &assertion.entailments[index];
            let names = names.within(assertion, entailment);
            let claim = entailment.instantiate(&model.values);
            lines.push(format!("{title}:  {}", implication(&claim, &names)));
            let terms = assertion
                .definitions
                .iter()
                .filter(|(var, term)| term.is_analytic() && var.is_bound());
            for (var, term) in terms {
                let term = term.infix(|poly| infix(&poly.instantiate(&model.values), &names));
                lines.push(format!("  where {} stands for {term}", names.symbol(*var)));
            }
            match evidence {
                Evidence::Trusted => lines.push("  trusted, on the word of a backend".into()),
                Evidence::Lemma(lemma) => {
                    lines.push(format!("  because {}", reason(lemma, &claim, &names)))
                }
                Evidence::Argument(argument) => {
                    lines.push(
                        "  because the premises and the negated goal are contradictory:".into(),
                    );
                    explain_argument(argument, &names, "  ", lines);
                }
            }
        }
    }
}

fn implication(claim: &Entailment, names: &Names) -> String {
    let comparison = |it| comparison(it, names);
    let goal = (claim.goal()).and_then(|goal| claim.hypotheses[goal].violations().next());
    let goal = goal.as_ref().map_or("false".into(), comparison);
    match claim.premises() {
        [] => goal,
        premises => format!("{}  =>  {goal}", premises.iter().map(comparison).join(",  ")),
    }
}

fn comparison(constraint: &Constraint, names: &Names) -> String {
    format!("{} {} 0", infix(&constraint.poly, names), constraint.relation.symbol())
}

fn reason(lemma: &Lemma, claim: &Entailment, names: &Names) -> String {
    let negated_goal = claim.goal().map(|goal| &claim.hypotheses[goal]);
    let used = (lemma.hypotheses.iter()).position(|hypothesis| Some(hypothesis) == negated_goal);
    let identity = identity(lemma, used, names);
    match used {
        Some(_) => identity,
        None => format!("the premises would make the right side positive in  {identity}"),
    }
}

fn instance(instance: &Instance, assertions: &[Arc<Assertion>], names: &Names) -> String {
    let assertion = &assertions[instance.assertion];
    let entailment = &assertion.entailments[instance.entailment];
    let names = names.within(assertion, entailment);
    let curve = |curve: &[Point]| {
        let n = Var::new(Role::Auxiliary, Sort::Int, 0);
        let term = |var, (power, point): (usize, &Point)| {
            Some((vec![n; power].into_iter().collect(), point.get(&var)?.clone()))
        };
        let value = |var| {
            curve.iter().enumerate().filter_map(|it| term(var, it)).collect::<Poly>().infix(|_| "n")
        };
        entailment
            .bound_vars()
            .into_iter()
            .map(|var| format!("{} = {}", names.symbol(var), value(var)))
            .join(", ")
    };
    let location = match &instance.location {
        Location::At(at) => format!("at {}", curve(std::slice::from_ref(at))),
        Location::Terms(terms) => {
            let coordinate = |(var, term): (&Var, &Poly)| {
                format!("{} = {}", names.symbol(*var), infix(term, &names))
            };
            format!("at {}", terms.iter().map(coordinate).format(", "))
        }
        Location::Far(far) => format!("at {} for a large n", curve(far)),
        Location::Near(near) => format!("at {} for a small n > 0", curve(near)),
        Location::Last { curve: orbit, .. } => {
            format!("at {} for the last n that its steps reach", curve(orbit))
        }
        Location::Crossing(it) => {
            let far =
                if it.inside.len().max(it.outside.len()) > 1 { ", for a large n" } else { "" };
            let (number, from, to) = (it.premise + 1, curve(&it.inside), curve(&it.outside));
            format!("where premise {number} ceases to hold between {from} and {to}{far}")
        }
    };
    format!("  {} {location}", describe(instance.assertion, assertion))
}

fn explain_argument(argument: &Argument, names: &Names, indent: &str, lines: &mut Vec<String>) {
    match argument {
        Argument::Evident => lines.push(format!("{indent}The contradiction is immediate.")),
        Argument::Lemma(lemma) => lines.push(format!(
            "{indent}They would make the right side positive in  {}",
            identity(lemma, None, names)
        )),
        Argument::Residues(Residues { modulus, hypotheses }) => {
            let hypotheses = hypotheses.iter().map(|it| comparison(it, names)).join(" and ");
            lines.push(format!("{indent}No residues modulo {modulus} allow {hypotheses}."))
        }
        Argument::Subdivide(subdivision) => {
            const MAX_SUMMANDS: usize = 200;
            let is_short = subdivision.summands() <= MAX_SUMMANDS;
            if let Some(lemmas) = is_short.then(|| subdivision.as_lemmas()).flatten() {
                return explain_argument(&lemmas, names, indent, lines);
            }
            lines.push(format!(
                "{indent}On each of {} cells of the domain, the signs of its Bernstein coefficients exclude one of these:",
                subdivision.cells.count()
            ));
            let hypotheses = subdivision.hypotheses.iter();
            lines.extend(hypotheses.map(|it| format!("{indent}  {}", comparison(it, names))));
        }
        Argument::Cases(_, cases) => {
            for (index, case) in cases.iter().enumerate() {
                lines.push(format!("{indent}Case {} of {}:", index + 1, cases.len()));
                explain_argument(case, names, &format!("{indent}  "), lines);
            }
        }
        Argument::Decide(var, sides) => {
            for (truth, side) in [true, false].iter().zip(sides.iter()) {
                lines.push(format!("{indent}If {} is {truth}:", names.symbol(*var)));
                explain_argument(side, names, &format!("{indent}  "), lines);
            }
        }
        Argument::Propagate(rest) => explain_argument(rest, names, indent, lines),
        Argument::Branch(poly, sides) => {
            for (relation, side) in ["<= 0", ">= 1"].iter().zip(sides.iter()) {
                lines.push(format!("{indent}If {} {relation}:", infix(poly, names)));
                explain_argument(side, names, &format!("{indent}  "), lines);
            }
        }
        Argument::Split(constraint, cases) => {
            for (side, case) in Argument::split(constraint).iter().zip(cases) {
                lines.push(format!("{indent}If {}:", comparison(side, names)));
                explain_argument(case, names, &format!("{indent}  "), lines);
            }
        }
        Argument::Derive(steps, rest) => {
            let conclusions = steps.iter().flat_map(|step| step.conclusion());
            lines.extend(
                conclusions
                    .map(|it| format!("{indent}It follows that {}.", comparison(&it, names))),
            );
            explain_argument(rest, names, indent, lines);
        }
        Argument::Enclose(steps, rest) => {
            for step in steps {
                let grounds = match step.rule {
                    Rule::Taylor(_) => "Taylor's theorem",
                    Rule::Law(_) => "a law of the functions",
                    Rule::Intervals(_) => "intervals",
                };
                lines.push(format!(
                    "{indent}By {grounds}, {}.",
                    comparison(&step.conclusion, names)
                ));
            }
            explain_argument(rest, names, indent, lines);
        }
        Argument::Trusted(subject) => {
            lines.push(format!("{indent}Trusted: a backend found no model of {subject}."))
        }
    }
}

/// `goal = sum of multiplier * generator`, with the negated goal's summands moved to the left.
fn identity(lemma: &Lemma, goal: Option<usize>, names: &Names) -> String {
    let is_left = |summand: &&Summand| goal.is_some_and(|goal| summand.factors == [goal]);
    let (left, right): (Vec<_>, Vec<_>) = lemma.proof.summands.iter().partition(is_left);
    let joined = joined(&left);
    let left = joined.as_ref().map_or(left, |summand| vec![summand]);
    let side = |summands: Vec<&Summand>, sign: Rational| {
        let product = |summand: &Summand| {
            let factors =
                summand.factors.iter().map(|index| lemma.hypotheses[*index].poly.scaled(&sign));
            let factors = factors.map(|factor| format!("({})", infix(&factor, names)));
            let multiplier = Some(multiplier(&summand.multiplier, names));
            multiplier
                .filter(|text| text != "1" || summand.factors.is_empty())
                .into_iter()
                .chain(factors)
                .join("*")
        };
        if summands.is_empty() { "0".into() } else { summands.into_iter().map(product).join(" + ") }
    };
    format!("{} = {}", side(left, -Rational::ONE), side(right, Rational::ONE))
}

/// One summand for several that are numbers times the same factors.
fn joined(summands: &[&Summand]) -> Option<Summand> {
    let number = |summand: &&Summand| match &summand.multiplier {
        Multiplier::Squares(squares) => Poly::sum_of_squares(squares).as_constant(),
        Multiplier::Free(_) => None,
    };
    let multiplier = Multiplier::weight(summands.iter().map(number).sum::<Option<_>>()?);
    Some(Summand { factors: summands.first()?.factors.clone(), multiplier })
}

fn multiplier(multiplier: &Multiplier, names: &Names) -> String {
    let square = |(weight, base): &(Rational, Poly)| match base.as_constant() {
        Some(constant) => (weight * &constant * &constant).to_string(),
        None if weight.is_one() => format!("({})^2", infix(base, names)),
        None => format!("{weight}*({})^2", infix(base, names)),
    };
    match multiplier {
        Multiplier::Free(poly) => format!("({})", infix(poly, names)),
        Multiplier::Squares(squares) if squares.len() == 1 => square(&squares[0]),
        Multiplier::Squares(squares) => format!("({})", squares.iter().map(square).join(" + ")),
    }
}

fn infix(poly: &Poly, names: &Names) -> String {
    poly.infix(|var| names.symbol(var))
}
