//! What the problem itself suggests for a function. Variables are matched with parameters by name.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::body::{Body, parameters};
use super::search::with_templates;
use crate::algebra::{Constraint, Poly, Radix, Rational, Role, Sort, Var};
use crate::engine::Task;
use crate::problem::{Assertion, System, UnknownFunction};
use crate::smtlib::Op;

#[derive(Default)]
pub struct Hints {
    /// Whether it is a witness, or is applied inside the arguments of an unknown function, or multiplies
    /// the derivative of one, as a controller does.
    pub is_inner: bool,
    /// Linear conditions on its parameters, to split on.
    pub conditions: Vec<Constraint>,
    /// For a witness: the values at which a hypothesis is zero, or stationary.
    pub solutions: Vec<Poly>,
    /// For an Int function: the quotients and remainders that a goal asks for.
    pub digits: Vec<Body>,
}

pub fn hints(task: &Task, functions: &[UnknownFunction]) -> Vec<Hints> {
    // With a constant for each function, the hypotheses show the rest.
    let system = &task.problem.system;
    let mut supply = system.supply.clone();
    let constants = functions
        .iter()
        .map(|it| {
            supply.fresh(Role::Unknown, if it.result == Sort::Int { Sort::Int } else { Sort::Real })
        })
        .collect_vec();
    let body = |(function, var): (&UnknownFunction, &Var)| match function.result {
        Sort::Bool => Body::Holds(Constraint::weak((*var).into())),
        _ => Body::Number((*var).into()),
    };
    let bodies = functions.iter().zip(&constants).map(body).collect_vec();
    let reduced = with_templates(task, functions, &bodies, supply);
    let assertions = reduced.as_ref().map_or(&[][..], |task| task.problem.assertions());

    let inner = inner_functions(system);
    let values: FxHashSet<Var> =
        constants.iter().copied().filter(|it| it.sort() == Sort::Int).collect();
    let radices = assertions.iter().map(|assertion| radices(assertion, &values)).collect_vec();
    let of = |(function, constant): (&UnknownFunction, &Var)| {
        let is_inner = function.is_witness || inner.contains(&*function.name);
        let mut hints = Hints { is_inner, ..Hints::default() };
        let is_wanted = task.checkpoint().is_ok();
        for (assertion, radices) in assertions.iter().zip(&radices).take_while(|_| is_wanted) {
            let digits = radices.iter().filter_map(|radix| digit(radix, *constant));
            let over_parameters = |poly: &Poly| over_parameters(poly, function, assertion);
            hints.digits.extend(digits.map(|body| body.map(&over_parameters)));
            for hypothesis in assertion.entailments.iter().flat_map(|it| &it.hypotheses).rev() {
                hints.learn(function, *constant, assertion, hypothesis);
            }
        }
        let vars = parameters(function).into_iter().map(Poly::from).collect_vec();
        let plain = vars
            .iter()
            .cloned()
            .chain(vars.iter().take(6).tuple_combinations().map(|(a, b)| a - b));
        let conditions = hints.conditions.into_iter().chain(plain.map(Constraint::weak));
        hints.conditions = conditions
            .unique_by(|it| it.violations().map(Constraint::tightened).chain([it.clone()]).min())
            .collect();
        hints.solutions = hints
            .solutions
            .into_iter()
            .unique()
            .sorted_by_key(|it| std::cmp::Reverse(it.degree()))
            .collect();
        hints
    };
    functions.iter().zip(&constants).map(of).collect()
}

/// The names of the functions that are applied inside the arguments of a function, or beside a derivative in
/// a product.
fn inner_functions(system: &System) -> FxHashSet<&str> {
    let mut names = FxHashSet::default();
    for term in system.terms() {
        let (mut inside, mut with_derivative) = (FxHashSet::default(), FxHashSet::default());
        for part in term.ids() {
            let arguments = term.arguments(part);
            if matches!(term.op(part), Op::Partial(_))
                || arguments.iter().any(|it| with_derivative.contains(it))
            {
                let factors = arguments
                    .iter()
                    .filter(|it| *term.op(part) == Op::Multiply && !with_derivative.contains(*it));
                inside.extend(factors.copied());
                with_derivative.insert(part);
            }
        }
        for part in term.ids().rev() {
            let function =
                if let Op::Apply(function) = term.op(part) { Some(&*function.name) } else { None };
            if inside.contains(&part) {
                names.extend(function);
            }
            if inside.contains(&part) || function.is_some() {
                inside.extend(term.arguments(part).iter().copied());
            }
        }
    }
    names
}

/// The parameter that has the name of a bound variable.
fn parameter(var: Var, function: &UnknownFunction, assertion: &Assertion) -> Option<Var> {
    let name = assertion.bound_names.get(var.index()).filter(|_| var.is_bound())?;
    let position = function.parameters.iter().position(|(it, _)| it.as_ref() == Some(name))?;
    parameters(function).get(position).copied()
}

/// The other variables count as zero.
fn over_parameters(poly: &Poly, function: &UnknownFunction, assertion: &Assertion) -> Poly {
    let parameter = |var: Var| parameter(var, function, assertion);
    poly.assign(|var| parameter(var).is_none().then_some(Rational::ZERO))
        .renamed(|var| parameter(var).unwrap_or(var))
}

/// The ways in which the goals of an assertion ask for these `values` of functions as digits.
fn radices(assertion: &Assertion, values: &FxHashSet<Var>) -> Vec<Radix> {
    let hypotheses = assertion.entailments.iter().flat_map(|it| &it.hypotheses);
    let failures = hypotheses.filter(|it| it.poly.vars().any(|var| values.contains(&var)));
    let wanted = failures.unique().flat_map(Constraint::violations).map(Constraint::tightened);
    Radix::all(&wanted.collect_vec(), |var| values.contains(&var))
}

/// The value of one of the digits, with `div` and `mod`.
fn digit(radix: &Radix, var: Var) -> Option<Body> {
    let position = radix.digits.iter().position(|it| it.var == var)?;
    let (heavier, own) = (&radix.digits[..position], &radix.digits[position]);
    let total = Body::Number(radix.total.clone());
    let rest =
        heavier.iter().fold(total, |rest, it| Body::Remainder(rest.into(), it.weight.clone()));
    let quotient = Body::Quotient(rest.into(), own.weight.scaled(&own.sign));
    let offset = Body::Number((&own.least * &own.sign).into());
    Some(if own.least.is_zero() { quotient } else { Body::Sum(vec![quotient, offset]) })
}

impl Hints {
    fn learn(
        &mut self,
        function: &UnknownFunction,
        constant: Var,
        assertion: &Assertion,
        hypothesis: &Constraint,
    ) {
        let parameter = |var: Var| parameter(var, function, assertion);
        let over_parameters = |poly: &Poly| over_parameters(poly, function, assertion);
        if hypothesis.poly.degree() == 1
            && !hypothesis.is_equality()
            && hypothesis.poly.vars().all(|var| parameter(var).is_some())
        {
            self.conditions.push(hypothesis.map(over_parameters));
        }
        if let [.., lower, leading] = &hypothesis.poly.coefficients(constant)[..]
            && let Some(leading) = leading.as_constant().filter(|_| function.is_witness)
        {
            let degree = Rational::from(hypothesis.poly.coefficients(constant).len() as i64 - 1);
            let solution = over_parameters(lower).scaled(&-(leading * degree).recip());
            self.solutions.extend(Some(solution).filter(|it| {
                it.degree() > 0 && (function.result == Sort::Real || it.is_integral())
            }));
        }
    }
}
