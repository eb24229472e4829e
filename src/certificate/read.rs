//! Text to a certificate. Nothing is believed here: [`check`](super::check) decides.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::evidence::VERSION;
use super::{
    Argument, Axis, Cells, Certificate, Crossing, Enclosure, Evidence, Instance, Invalid, Lemma,
    Location, Model, Multiplier, Names, Point, Proof, Refutation, Residues, Rule, Split, Step,
    Subdivision, Summand, Support, Taylor, with_consequences, with_definitions,
};
use crate::algebra::{Constraint, End, Interval, Monomial, Poly, Rational, Relation, Sort, Var};
use crate::problem::{
    Assertion, Consequences, Entailment, Induction, Instantiation, Outside, System,
};
use crate::smtlib::{Interpretation, Kind, Place, ScriptError, Sexp, Signature, Term};

const MAX_CASE_DEPTH: usize = 500;
const MAX_NUMBER_BYTES: usize = 100_000;

type Parsed<T> = Result<T, ScriptError>;

/// The text of a certificate, of which the heading has been read.
pub struct Stored<'a> {
    /// Which `check-sat` it is for, counted from 1.
    pub check: u64,
    pub version: u32,
    answer: Sexp<'a>,
    body: Vec<Sexp<'a>>,
}

impl<'a> Stored<'a> {
    pub fn new(text: Sexp<'a>) -> Result<Self, Invalid> {
        heading(text).map_err(unreadable)
    }

    /// The certificate for `system`, in which `signature` has the names.
    pub fn read(
        &self,
        system: &Arc<System>,
        signature: &mut Signature,
    ) -> Result<Certificate, Invalid> {
        let is_preface = |part: &Sexp| match self.answer.text() {
            "sat" => matches!(part.head(), Some("define-fun" | "define-witness")),
            _ => matches!(part.head(), Some("induction" | "instantiate" | "congruence")),
        };
        let (preface, body): (Vec<_>, Vec<_>) = self.body.iter().copied().partition(is_preface);
        match (self.answer.text(), &body[..]) {
            ("sat", _) => {
                let definitions = preface.iter().map(|part| definition(*part, signature));
                let definitions = definitions.collect::<Result<Vec<_>, _>>()?;
                let negated: FxHashSet<usize> = body.iter().filter_map(negated_position).collect();
                let is_negated = |position, _: &Term| negated.contains(&position);
                let assertions = &with_definitions(system, &definitions, &is_negated)?.assertions;
                let names = Names::of_unknowns(signature.constants(), assertions);
                let model = model(&body, assertions, &names).map_err(unreadable)?;
                Ok(Certificate::Sat(Model { definitions, ..model }))
            }
            ("unsat", [instances @ .., last]) => {
                let consequences = consequences(&preface, system, signature).map_err(unreadable)?;
                let assertions = &with_consequences(system, &consequences)?.assertions;
                let names = Names::of_unknowns(signature.constants(), assertions);
                let instances =
                    all(instances, |it| instance(it, assertions, &names)).map_err(unreadable)?;
                let argument = argument(*last, &names, 0).map_err(unreadable)?;
                Ok(Certificate::Unsat(Refutation { consequences, instances, argument }))
            }
            _ => Err(unreadable(expected(self.answer, "sat, or unsat with an argument"))),
        }
    }
}

pub fn unreadable(error: ScriptError) -> Invalid {
    Invalid(format!("in the certificate, {error}"))
}

/// Its operators are the standard ones. Failing that, it may use what the script defines.
fn definition(text: Sexp, signature: &mut Signature) -> Result<Arc<Interpretation>, Invalid> {
    let definition =
        Signature::default().interpretation(text).or_else(|_| signature.interpretation(text));
    definition.map(Arc::new).map_err(|error| {
        let name = text.items().nth(1).map_or("", Sexp::text);
        unreadable(error.place.error(format!("the definition of {name} is wrong: {}", error.cause)))
    })
}

/// The position in `(assertion N (negation ...))`.
fn negated_position(text: &Sexp) -> Option<usize> {
    let [_, number, support] = text.exactly().filter(|_| text.head() == Some("assertion"))?;
    position(number).ok().filter(|_| support.head() == Some("negation"))
}

fn consequences(
    parts: &[Sexp],
    system: &System,
    signature: &mut Signature,
) -> Parsed<Consequences> {
    let [inductions, instantiations, congruences] =
        ["induction", "instantiate", "congruence"].map(|tag| {
            parts.iter().copied().filter(|part| part.head() == Some(tag)).collect::<Vec<_>>()
        });
    let mut names = Names::of_unknowns(signature.constants(), &system.assertions);
    names.add_counters((0..inductions.len()).map(|number| system.counter(number)));
    let induction = |text: Sexp| match text.exactly() {
        Some([_, parameters, sort, claim, end]) => Ok(Induction {
            claim: signature.claim(parameters, sort, claim)?,
            end: poly(end, &names)?,
        }),
        None => Err(expected(text, "an induction with a parameter, a sort, a claim and an end")),
    };
    Ok(Consequences {
        inductions: inductions.into_iter().map(induction).collect::<Parsed<_>>()?,
        instantiations: all(&instantiations, |text| instantiation(text, &names))?,
        congruences: all(&congruences, |text| match text.exactly() {
            Some([_, a, b]) => Ok([variable(a, &names)?, variable(b, &names)?]),
            None => Err(expected(text, "the names of two applications")),
        })?,
    })
}

fn instantiation(text: Sexp, names: &Names) -> Parsed<Instantiation> {
    match &tagged(text).1[..] {
        [assertion, values @ ..] => Ok((position(*assertion)?, all(values, |it| poly(it, names))?)),
        [] => Err(expected(text, "the number of an assertion")),
    }
}

fn heading(text: Sexp<'_>) -> Parsed<Stored<'_>> {
    let ("certificate", parts) = tagged(text) else {
        return Err(expected(text, "a certificate"));
    };
    let field =
        |position: usize, name: &str| match parts.get(position).and_then(|part| part.exactly()) {
            Some([key, value]) if key.text() == name => Ok(value),
            _ => Err(expected(text, &format!("the {name} as part {}", position + 1))),
        };
    let version = field(0, "version")?;
    if !(1..=VERSION).any(|known| version.text() == known.to_string()) {
        let found = version.brief();
        return Err(version
            .error(format!("this release reads format versions 1 to {VERSION}, not {found}")));
    }
    let answer = field(2, "answer")?;
    let check = position(field(1, "check")?)? as u64 + 1;
    Ok(Stored {
        check,
        version: version.text().parse().unwrap_or_default(),
        answer,
        body: parts[3..].to_vec(),
    })
}

fn model(body: &[Sexp], assertions: &[Arc<Assertion>], names: &Names) -> Parsed<Model> {
    let (mut model, mut values) = (Model::default(), BTreeMap::new());
    for &part in body {
        let (tag, arguments) = tagged(part);
        match (tag, &arguments[..]) {
            ("value" | "irrational" | "exact", &[name, value]) => {
                let var = variable(name, names)?;
                let value = match (tag, var.sort(), value.text()) {
                    ("irrational", Sort::Real, _) => {
                        model.irrational.insert(var, value.content());
                        Rational::ZERO
                    }
                    ("exact", Sort::Real, _) => {
                        model.irrational.insert(var, value.to_string());
                        model.exact.insert(var, poly(value, names)?);
                        Rational::ZERO
                    }
                    ("value", Sort::Bool, truth @ ("true" | "false")) => (truth == "true").into(),
                    ("value", Sort::Real | Sort::Int, _) => number(value)?,
                    (_, sort, _) => {
                        return Err(expected(value, &format!("a value of sort {sort}")));
                    }
                };
                if values.insert(var, value).is_some() {
                    return Err(name.error(format!("{} has two values", name.text())));
                }
            }
            ("assertion", [number, parts @ ..]) => {
                let next = model.support.len();
                if position(*number)? != next {
                    return Err(number.error(format!("assertion {} is not covered", next + 1)));
                }
                model.support.push(support(parts, assertion(*number, assertions)?, names)?);
            }
            _ => return Err(expected(part, "a value or an assertion")),
        }
    }
    // The text does not list the recursive definitions, which come last and are always trusted.
    let unlisted = assertions.iter().skip(model.support.len());
    let recursive = unlisted.take_while(|it| it.outside == Some(Outside::Recursion)).count();
    model.support.extend(vec![Support::Trusted; recursive]);
    if let Some(var) = names.unknowns().find(|var| !values.contains_key(var)) {
        let place = body.first().map_or(Place::START, |part| part.place());
        return Err(place.error(format!("{} has no value", names.symbol(var))));
    }
    Ok(Model { values: values.into_iter().collect(), ..model })
}

fn support(parts: &[Sexp], assertion: &Assertion, names: &Names) -> Parsed<Support> {
    if matches!(parts, [only] if only.head() == Some("trusted")) {
        return Ok(Support::Trusted);
    }
    if let ([only], Some(negation)) = (parts, &assertion.negation)
        && let Some([_, refutation]) = only.exactly()
    {
        return Ok(Support::Negation(
            argument(refutation, &names.within_negation(negation), 0)?.into(),
        ));
    }
    let evidence = |part: Sexp| {
        let (Some("entailment"), Some([_, number, evidence])) = (part.head(), part.exactly())
        else {
            return Err(expected(part, "an entailment with its number and its evidence"));
        };
        let names = names.within(assertion, entailment(number, assertion)?);
        Ok(match evidence.head() {
            Some("trusted") => (position(number)?, Evidence::Trusted),
            Some("derive" | "enclose" | "split" | "branch" | "residues" | "subdivide") => {
                (position(number)?, Evidence::Argument(argument(evidence, &names, 0)?))
            }
            _ => (position(number)?, Evidence::Lemma(lemma(evidence, &names)?)),
        })
    };
    Ok(Support::Entailments(BTreeMap::from_iter(all(parts, evidence)?).into()))
}

fn instance(text: Sexp, assertions: &[Arc<Assertion>], names: &Names) -> Parsed<Instance> {
    let (Some("instance"), Some([_, outer, inner, location])) = (text.head(), text.exactly())
    else {
        return Err(expected(text, "an instance with two numbers and a location"));
    };
    let assertion = assertion(outer, assertions)?;
    let names = names.within(assertion, entailment(inner, assertion)?);
    let point = |text: Sexp| -> Parsed<Point> {
        let coordinate = |pair: Sexp| match pair.exactly() {
            Some([name, value]) => Ok((variable(name, &names)?, number(value)?)),
            None => Err(expected(pair, "a variable and its value")),
        };
        text.expect_list("coordinates")?.items().map(coordinate).collect()
    };
    let (tag, arguments) = tagged(location);
    let location = match (tag, &arguments[..]) {
        ("at", &[at]) => Location::At(point(at)?),
        ("terms", pairs) => {
            let coordinate = |pair: Sexp| match pair.exactly() {
                Some([name, term]) => Ok((variable(name, &names)?, poly(term, &names)?)),
                None => Err(expected(pair, "a variable and a polynomial")),
            };
            Location::Terms(all(pairs, coordinate)?.into_iter().collect())
        }
        ("far", curve) => Location::Far(all(curve, point)?),
        ("near", curve) => Location::Near(all(curve, point)?),
        ("last", [growth, curve @ ..]) => {
            Location::Last { curve: all(curve, point)?, growth: number(*growth)? }
        }
        ("crossing", &[premise, weight, inside, outside]) => {
            let curve =
                |end: Sexp| end.expect_list("points")?.items().map(point).collect::<Parsed<_>>();
            Location::Crossing(Box::new(Crossing {
                premise: position(premise)?,
                weight: number(weight)?,
                inside: curve(inside)?,
                outside: curve(outside)?,
            }))
        }
        _ => return Err(expected(location, "a location")),
    };
    Ok(Instance { assertion: position(outer)?, entailment: position(inner)?, location })
}

fn cells(text: Sexp, depth: usize) -> Parsed<Cells> {
    let (tag, parts) = tagged(text);
    let (split, holds, fails) = match (tag, &parts[..]) {
        _ if depth > MAX_CASE_DEPTH => return Err(text.error("the cells nest too deep")),
        _ if text.kind() == Kind::Number => return Ok(Cells::Against(position(text)?)),
        ("sign", &[axis, holds, fails]) => (Split::Sign(position(axis)?), holds, fails),
        ("positive", &[axis, holds, fails]) => (Split::Positive(position(axis)?), holds, fails),
        ("cut", &[i, j, ratio, holds, fails]) => {
            (Split::Cut([position(i)?, position(j)?], number(ratio)?), holds, fails)
        }
        _ => return Err(expected(text, "a split of the cell, or the number of a hypothesis")),
    };
    Ok(Cells::Split(split, [cells(holds, depth + 1)?, cells(fails, depth + 1)?].into()))
}

fn argument(text: Sexp, names: &Names, depth: usize) -> Parsed<Argument> {
    let hypothesis = |text: Sexp| match tagged(text) {
        ("hypothesis", parts) if parts.len() == 2 => constraint(parts[0], parts[1], names),
        _ => Err(expected(text, "a hypothesis")),
    };
    let (tag, arguments) = tagged(text);
    Ok(match (tag, &arguments[..]) {
        _ if depth > MAX_CASE_DEPTH => return Err(text.error("the cases nest too deep")),
        ("evident", []) => Argument::Evident,
        ("trusted", [subject]) => Argument::Trusted(subject.content()),
        ("cases", [number, cases @ ..]) => Argument::Cases(
            position(*number)?,
            all(cases, |case| argument(case, names, depth + 1))?,
        ),
        ("decide", &[name, then, otherwise]) => {
            let sides = [argument(then, names, depth + 1)?, argument(otherwise, names, depth + 1)?];
            Argument::Decide(variable(name, names)?, sides.into())
        }
        ("residues", [modulus, hypotheses @ ..]) => Argument::Residues(Residues {
            modulus: modulus.text().parse().map_err(|_| expected(*modulus, "a small modulus"))?,
            hypotheses: all(hypotheses, hypothesis)?,
        }),
        ("subdivide", &[axes, hypotheses, all_cells]) => {
            let axis = |text: Sexp| match tagged(text) {
                ("free", parts) if parts.len() == 1 => poly(parts[0], names).map(Axis::Free),
                _ => hypothesis(text).map(Axis::Bound),
            };
            let hypotheses = hypotheses.expect_list("hypotheses")?.items().map(hypothesis);
            Argument::Subdivide(Box::new(Subdivision {
                axes: axes.expect_list("axes")?.items().map(axis).collect::<Parsed<_>>()?,
                hypotheses: hypotheses.collect::<Parsed<_>>()?,
                cells: cells(all_cells, depth)?,
            }))
        }
        ("propagate", &[rest]) => Argument::Propagate(argument(rest, names, depth + 1)?.into()),
        ("branch", &[term, below, above]) => {
            let sides = [argument(below, names, depth + 1)?, argument(above, names, depth + 1)?];
            Argument::Branch(poly(term, names)?, sides.into())
        }
        ("split", [symbol, left, cases @ ..]) => Argument::Split(
            constraint(*symbol, *left, names)?,
            all(cases, |case| argument(case, names, depth + 1))?,
        ),
        ("derive", [steps @ .., rest]) => Argument::Derive(
            all(steps, |it| step(it, names))?,
            argument(*rest, names, depth + 1)?.into(),
        ),
        ("enclose", [steps @ .., rest]) => Argument::Enclose(
            all(steps, |it| enclosure(it, names))?,
            argument(*rest, names, depth + 1)?.into(),
        ),
        _ => Argument::Lemma(lemma(text, names)?),
    })
}

fn enclosure(text: Sexp, names: &Names) -> Parsed<Enclosure> {
    let (tag, parts) = tagged(text);
    let ("fact", &[symbol, left, rule, ref hypotheses @ ..]) = (tag, &parts[..]) else {
        return Err(expected(text, "a fact with its rule"));
    };
    let hypothesis = |text: Sexp| match (text.head(), text.exactly()) {
        (Some("hypothesis"), Some([_, symbol, left])) => constraint(symbol, left, names),
        _ => Err(expected(text, "a hypothesis")),
    };
    let end = |text: Sexp, word: &str, infinite: End| match text.text() == word {
        true => Ok(infinite),
        false => number(text).map(End::At),
    };
    let count = |text: Sexp| text.text().parse::<u32>().map_err(|_| expected(text, "a count"));
    let (tag, arguments) = tagged(rule);
    let rule = match (tag, &arguments[..]) {
        ("law", terms) => Rule::Law(all(terms, |it| variable(it, names))?),
        ("intervals", weights) => Rule::Intervals(all(weights, number)?),
        ("lower" | "upper", &[term, low, high, center, order, bits, ref coefficients @ ..]) => {
            Rule::Taylor(Taylor {
                term: variable(term, names)?,
                is_lower: tag == "lower",
                interval: Interval {
                    low: end(low, "-oo", End::MinusInfinity)?,
                    high: end(high, "oo", End::Infinity)?,
                },
                center: number(center)?,
                order: count(order)? as usize,
                bits: count(bits)?,
                coefficients: all(coefficients, number)?,
            })
        }
        _ => return Err(expected(rule, "the rule of an enclosure")),
    };
    let conclusion = constraint(symbol, left, names)?;
    Ok(Enclosure { hypotheses: all(hypotheses, hypothesis)?, conclusion, rule })
}

fn step(text: Sexp, names: &Names) -> Parsed<Step> {
    let (Some("step"), Some([_, divisors, summands])) = (text.head(), text.exactly()) else {
        return Err(expected(text, "a step with its divisors and a lemma"));
    };
    Ok(Step { divisors: positions(divisors)?, lemma: lemma(summands, names)? })
}

fn constraint(symbol: Sexp, left: Sexp, names: &Names) -> Parsed<Constraint> {
    let mut relations = [Relation::Weak, Relation::Strict, Relation::Equal].into_iter();
    let relation = relations.find(|relation| relation.symbol() == symbol.text());
    Ok(Constraint::new(poly(left, names)?, relation.ok_or_else(|| expected(symbol, ">=, > or ="))?))
}

fn positions(list: Sexp) -> Parsed<Vec<usize>> {
    list.expect_list("numbers")?.items().map(position).collect()
}

fn lemma(text: Sexp, names: &Names) -> Parsed<Lemma> {
    let ("lemma", parts) = tagged(text) else {
        return Err(expected(text, "a lemma"));
    };
    let (mut hypotheses, mut summands) = (Vec::new(), Vec::new());
    let square = |pair: Sexp| match pair.exactly() {
        Some([weight, base]) => Ok((number(weight)?, poly(base, names)?)),
        None => Err(expected(pair, "a weight and a polynomial")),
    };
    for part in parts {
        let (tag, arguments) = tagged(part);
        let (factors, multiplier) = match (tag, &arguments[..]) {
            ("hypothesis", &[symbol, left]) => {
                hypotheses.push(constraint(symbol, left, names)?);
                continue;
            }
            ("free", [factors, free]) => (factors, Multiplier::Free(poly(*free, names)?)),
            ("squares", [factors, squares @ ..]) => {
                (factors, Multiplier::Squares(all(squares, square)?))
            }
            _ => return Err(expected(part, "a hypothesis or a summand")),
        };
        summands.push(Summand { factors: positions(*factors)?, multiplier });
    }
    Ok(Lemma { hypotheses, proof: Proof { summands } })
}

fn poly(text: Sexp, names: &Names) -> Parsed<Poly> {
    let term = |text: Sexp| {
        let (tag, arguments) = tagged(text);
        match (tag, &arguments[..]) {
            ("*", [factor, vars @ ..]) => {
                Ok((Monomial::from_iter(all(vars, |var| variable(var, names))?), number(*factor)?))
            }
            _ => Ok((Monomial::one(), number(text)?)),
        }
    };
    match tagged(text) {
        ("+", terms) => Ok(all(&terms, term)?.into()),
        _ => Ok(vec![term(text)?].into()),
    }
}

fn number(text: Sexp) -> Parsed<Rational> {
    let word = Some(text.text())
        .filter(|word| text.kind() == Kind::Number && word.len() <= MAX_NUMBER_BYTES);
    word.and_then(Rational::parse).ok_or_else(|| expected(text, "a whole number or a fraction"))
}

/// The text counts from 1.
fn position(text: Sexp) -> Parsed<usize> {
    let number = text.text().parse::<u32>().ok().and_then(|number| number.checked_sub(1));
    number.map(|position| position as usize).ok_or_else(|| expected(text, "a number from 1 up"))
}

fn variable(text: Sexp, names: &Names) -> Parsed<Var> {
    let name = text.expect_symbol()?;
    names.var(name).ok_or_else(|| text.error(format!("the script has no {name} here")))
}

fn assertion<'a>(number: Sexp, assertions: &'a [Arc<Assertion>]) -> Parsed<&'a Assertion> {
    let missing = || number.error(format!("the script has no assertion {}", number.text()));
    Ok(assertions.get(position(number)?).ok_or_else(missing)?)
}

fn entailment<'a>(number: Sexp, assertion: &'a Assertion) -> Parsed<&'a Entailment> {
    let line = assertion.place.line;
    let missing = || {
        number.error(format!("the assertion on line {line} has no entailment {}", number.text()))
    };
    assertion.entailments.get(position(number)?).ok_or_else(missing)
}

fn tagged(text: Sexp<'_>) -> (&str, Vec<Sexp<'_>>) {
    (text.head().unwrap_or_default(), text.items().skip(1).collect())
}

fn all<T>(parts: &[Sexp], read: impl Fn(Sexp) -> Parsed<T>) -> Parsed<Vec<T>> {
    parts.iter().copied().map(read).collect()
}

fn expected(found: Sexp, what: &str) -> ScriptError {
    found.error(format!("expected {what}, found {}", found.head().unwrap_or(found.brief())))
}
