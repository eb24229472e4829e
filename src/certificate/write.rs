//! A certificate as text, in the format of `docs/certificates.md`.

use std::sync::Arc;

use itertools::Itertools;

use super::evidence::VERSION;
use super::{
    Argument, Axis, Cells, Certificate, Checked, Enclosure, Evidence, Instance, Lemma, Location,
    Model, Multiplier, Names, Point, Residues, Rule, Split, Support, Taylor,
};
use crate::algebra::{Constraint, End, Monomial, Poly, Rational, Sort};
use crate::problem::{Assertion, Induction, Outside};
use crate::smtlib::print;

/// The certificate for the `check`-th `check-sat` of a script, counted from 1.
pub fn write(checked: &Checked, check: u64, names: &Names) -> String {
    let assertions = checked.assertions();
    let (answer, lines) = match checked.certificate() {
        Certificate::Sat(model) => ("sat", model_lines(model, assertions, names)),
        Certificate::Unsat(refutation) => {
            let inductions =
                refutation.consequences.inductions.iter().map(|it| induction(it, names));
            let instantiations =
                refutation.consequences.instantiations.iter().map(|(position, values)| {
                    let values = values.iter().map(|value| format!(" {}", poly(value, names)));
                    format!("(instantiate {}{})", position + 1, values.format(""))
                });
            let congruences = refutation.consequences.congruences.iter();
            let congruences = congruences.map(|pair| {
                format!("(congruence {})", pair.map(|var| names.symbol(var)).join(" "))
            });
            let instances = refutation.instances.iter().map(|it| instance(it, assertions, names));
            let last = argument(&refutation.argument, names, 1);
            (
                "unsat",
                inductions
                    .chain(instantiations)
                    .chain(congruences)
                    .chain(instances)
                    .chain([last])
                    .collect(),
            )
        }
    };
    let body: String = lines.iter().map(|line| format!("\n  {line}")).collect();
    format!("(certificate (version {VERSION}) (check {check}) (answer {answer}){body})")
}

fn model_lines(model: &Model, assertions: &[Arc<Assertion>], names: &Names) -> Vec<String> {
    let value = |var| match (model.irrational.get(&var), model.values.get(var)) {
        _ if model.exact.contains_key(&var) => {
            format!("(exact {} {})", names.symbol(var), poly(&model.exact[&var], names))
        }
        (Some(text), _) => format!("(irrational {} {})", names.symbol(var), print::string(text)),
        (None, value) if var.sort() == Sort::Bool => {
            format!("(value {} {})", names.symbol(var), !value.is_zero())
        }
        (None, value) => format!("(value {} {value})", names.symbol(var)),
    };
    let mut lines = model.definitions.iter().map(|definition| definition.to_string()).collect_vec();
    lines.extend(names.unknowns().map(value));
    let listed = assertions.iter().take_while(|it| it.outside != Some(Outside::Recursion));
    for (position, (assertion, support)) in listed.zip(&model.support).enumerate() {
        let entailment = |(&index, evidence): (&usize, &Evidence)| {
            let names = names.within(assertion, &assertion.entailments[index]);
            let evidence = match evidence {
                Evidence::Lemma(it) => lemma(it, &names, 3),
                Evidence::Argument(it) => argument(it, &names, 2),
                Evidence::Trusted => "(trusted)".into(),
            };
            format!("\n    (entailment {} {evidence})", index + 1)
        };
        let support = match support {
            Support::Entailments(all) => all.iter().map(entailment).collect(),
            Support::Negation(it) => {
                let names = assertion.negation.as_ref().map(|it| names.within_negation(it));
                format!("\n    (negation {})", argument(it, &names.unwrap_or_default(), 2))
            }
            Support::Trusted => " (trusted)".to_owned(),
        };
        lines.push(format!("(assertion {}{support})", position + 1));
    }
    lines
}

fn induction(Induction { claim, end }: &Induction, names: &Names) -> String {
    let text = |term| claim.text(term, &|var| names.symbol(var));
    let parameters = claim.parameters().map(|it| format!("({} Int)", text(it))).format(" ");
    format!("(induction ({parameters}) Bool {} {})", text(claim.root()), poly(end, names))
}

fn instance(instance: &Instance, assertions: &[Arc<Assertion>], names: &Names) -> String {
    let assertion = &assertions[instance.assertion];
    let names = names.within(assertion, &assertion.entailments[instance.entailment]);
    let point = |point: &Point| {
        let pairs = point.iter().map(|(var, value)| format!("({} {})", names.symbol(*var), value));
        format!("({})", pairs.format(" "))
    };
    let location = match &instance.location {
        Location::At(at) => format!("(at {})", point(at)),
        Location::Terms(terms) => {
            let pairs = terms
                .iter()
                .map(|(var, it)| format!(" ({} {})", names.symbol(*var), poly(it, &names)));
            format!("(terms{})", pairs.format(""))
        }
        Location::Near(curve) => format!("(near {})", curve.iter().map(point).format(" ")),
        Location::Far(curve) => format!("(far {})", curve.iter().map(point).format(" ")),
        Location::Last { curve, growth } => {
            format!("(last {growth} {})", curve.iter().map(point).format(" "))
        }
        Location::Crossing(it) => {
            let [inside, outside] =
                [&it.inside, &it.outside].map(|end| end.iter().map(point).join(" "));
            format!("(crossing {} {} ({inside}) ({outside}))", it.premise + 1, it.weight)
        }
    };
    format!("(instance {} {} {location})", instance.assertion + 1, instance.entailment + 1)
}

fn argument(it: &Argument, names: &Names, depth: usize) -> String {
    let each = |cases: &[Argument]| -> String {
        cases.iter().map(|case| new_line(depth + 1) + &argument(case, names, depth + 1)).collect()
    };
    let hypothesis = |it: &Constraint| {
        let (relation, poly) = (it.relation.symbol(), poly(&it.poly, names));
        format!("{}(hypothesis {relation} {poly})", new_line(depth + 1))
    };
    match it {
        Argument::Evident => "(evident)".into(),
        Argument::Lemma(it) => lemma(it, names, depth + 1),
        Argument::Residues(Residues { modulus, hypotheses }) => {
            format!("(residues {modulus}{})", hypotheses.iter().map(hypothesis).format(""))
        }
        Argument::Subdivide(subdivision) => {
            let axis = |axis: &Axis| match axis {
                Axis::Bound(bound) | Axis::Zero(bound) => hypothesis(bound),
                Axis::Free(free) => format!("{}(free {})", new_line(depth + 1), poly(free, names)),
            };
            format!(
                "(subdivide ({}) ({}){}{})",
                subdivision.axes.iter().map(axis).format(""),
                subdivision.hypotheses.iter().map(hypothesis).format(""),
                new_line(depth + 1),
                cells(&subdivision.cells)
            )
        }
        Argument::Cases(index, cases) => format!("(cases {}{})", index + 1, each(cases)),
        Argument::Decide(var, sides) => {
            format!("(decide {}{})", names.symbol(*var), each(&sides[..]))
        }
        Argument::Propagate(rest) => format!("(propagate {})", argument(rest, names, depth)),
        Argument::Branch(term, sides) => {
            format!("(branch {}{})", poly(term, names), each(&sides[..]))
        }
        Argument::Split(it, cases) => {
            format!("(split {} {}{})", it.relation.symbol(), poly(&it.poly, names), each(cases))
        }
        Argument::Derive(steps, rest) => {
            let steps = steps.iter().map(|step| {
                let divisors = step.divisors.iter().map(|index| index + 1).format(" ");
                format!(
                    "{}(step ({divisors}) {})",
                    new_line(depth + 1),
                    lemma(&step.lemma, names, depth + 2)
                )
            });
            format!("(derive{}{})", steps.format(""), each(std::slice::from_ref(rest)))
        }
        Argument::Enclose(steps, rest) => {
            let steps =
                steps.iter().map(|it| new_line(depth + 1) + &enclosure(it, names, depth + 2));
            format!("(enclose{}{})", steps.format(""), each(std::slice::from_ref(rest)))
        }
        Argument::Trusted(subject) => format!("(trusted {})", print::string(subject)),
    }
}

fn enclosure(enclosure: &Enclosure, names: &Names, depth: usize) -> String {
    let constraint =
        |it: &Constraint| format!("{} {}", it.relation.symbol(), poly(&it.poly, names));
    let end = |end: &End| match end {
        End::MinusInfinity => "-oo".into(),
        End::At(value) => value.to_string(),
        End::Infinity => "oo".into(),
    };
    let rule = match &enclosure.rule {
        Rule::Law(terms) => format!("law {}", terms.iter().map(|it| names.symbol(*it)).format(" ")),
        Rule::Intervals(weights) => format!("intervals {}", weights.iter().format(" ")),
        Rule::Taylor(Taylor { term, is_lower, interval, center, order, bits, coefficients }) => {
            format!(
                "{} {} {} {} {center} {order} {bits} {}",
                if *is_lower { "lower" } else { "upper" },
                names.symbol(*term),
                end(&interval.low),
                end(&interval.high),
                coefficients.iter().format(" ")
            )
        }
    };
    let hypotheses = enclosure.hypotheses.iter();
    let hypotheses =
        hypotheses.map(|it| format!("{}(hypothesis {})", new_line(depth), constraint(it)));
    format!("(fact {} ({rule}){})", constraint(&enclosure.conclusion), hypotheses.format(""))
}

fn lemma(lemma: &Lemma, names: &Names, depth: usize) -> String {
    let hypotheses = lemma.hypotheses.iter();
    let hypotheses = hypotheses
        .map(|h| format!("(hypothesis {} {})", h.relation.symbol(), poly(&h.poly, names)));
    let summands = lemma.proof.summands.iter().map(|summand| {
        let factors = summand.factors.iter().map(|index| index + 1).format(" ");
        let square =
            |(weight, base): &(Rational, Poly)| format!("({weight} {})", poly(base, names));
        match &summand.multiplier {
            Multiplier::Free(it) => format!("(free ({factors}) {})", poly(it, names)),
            Multiplier::Squares(all) => {
                format!("(squares ({factors}) {})", all.iter().map(square).format(" "))
            }
        }
    });
    format!("(lemma{})", hypotheses.chain(summands).map(|line| new_line(depth) + &line).format(""))
}

fn poly(poly: &Poly, names: &Names) -> String {
    let term = |(monomial, factor): &(Monomial, Rational)| match monomial.vars() {
        [] => factor.to_string(),
        vars => format!("(* {factor} {})", vars.iter().map(|var| names.symbol(*var)).format(" ")),
    };
    match poly.terms() {
        [] => "0".into(),
        [only] => term(only),
        terms => format!("(+ {})", terms.iter().map(term).format(" ")),
    }
}

fn cells(it: &Cells) -> String {
    let (split, [holds, fails]) = match it {
        Cells::Against(hypothesis) => return (hypothesis + 1).to_string(),
        Cells::Split(split, sides) => (split, sides.each_ref().map(cells)),
    };
    match split {
        Split::Sign(axis) => format!("(sign {} {holds} {fails})", axis + 1),
        Split::Positive(axis) => format!("(positive {} {holds} {fails})", axis + 1),
        Split::Cut([i, j], ratio) => format!("(cut {} {} {ratio} {holds} {fails})", i + 1, j + 1),
    }
}

fn new_line(depth: usize) -> String {
    format!("\n{}", "  ".repeat(depth))
}
