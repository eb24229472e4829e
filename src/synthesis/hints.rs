//! What the problem itself suggests for a function. Variables are matched with parameters by name.

use itertools::Itertools;

use super::body::{Body, parameters};
use super::workshop::Workshop;
use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Var};
use crate::engine::Task;
use crate::problem::{Assertion, UnknownFunction};

#[derive(Default)]
pub struct Hints {
    /// Whether it is a witness, or is applied inside the arguments of an unknown function.
    pub is_inner: bool,
    /// Linear conditions on its parameters, to split on.
    pub conditions: Vec<Constraint>,
    /// For a witness: the values at which a hypothesis is zero, or stationary.
    pub solutions: Vec<Poly>,
}

pub fn hints(workshop: &Workshop, task: &Task, functions: &[UnknownFunction]) -> Vec<Hints> {
    // With a constant for each function, the hypotheses show the rest.
    let mut script = workshop.script.clone();
    let constants = functions
        .iter()
        .map(|it| {
            script
                .supply
                .fresh(Role::Unknown, if it.result == Sort::Int { Sort::Int } else { Sort::Real })
        })
        .collect_vec();
    let body = |(function, var): (&UnknownFunction, &Var)| match function.result {
        Sort::Bool => Body::Holds(Constraint::weak((*var).into())),
        _ => Body::Number((*var).into()),
    };
    let draft = Workshop::draft(
        task,
        &script,
        functions,
        &functions.iter().zip(&constants).map(body).collect_vec(),
        &constants,
    );
    let assertions = draft.map_or(Vec::new(), |(draft, _)| draft.problem.assertions());

    let inside = functions
        .iter()
        .flat_map(|it| workshop.applications(it))
        .flat_map(|it| it.descendants().skip(2));
    let inside = inside.filter_map(|it| it.head()).unique().collect_vec();
    let of = |(function, constant): (&UnknownFunction, &Var)| {
        let mut hints = Hints {
            is_inner: function.assertion.is_some() || inside.contains(&function.name.as_str()),
            ..Hints::default()
        };
        for assertion in &assertions {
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

impl Hints {
    fn learn(
        &mut self,
        function: &UnknownFunction,
        constant: Var,
        assertion: &Assertion,
        hypothesis: &Constraint,
    ) {
        let own = parameters(function);
        let parameter = |var: Var| {
            let name = assertion.bound_names.get(var.index()).filter(|_| var.is_bound())?;
            own.get(function.parameters.iter().position(|(it, _)| it.as_ref() == Some(name))?)
                .copied()
        };
        // The other variables count as zero.
        let over_parameters = |poly: &Poly| {
            poly.assign(|var| parameter(var).is_none().then_some(Rational::ZERO))
                .renamed(|var| parameter(var).unwrap_or(var))
        };
        if hypothesis.poly.degree() == 1
            && !hypothesis.is_equality()
            && hypothesis.poly.vars().all(|var| parameter(var).is_some())
        {
            self.conditions.push(hypothesis.map(over_parameters));
        }
        if let [.., lower, leading] = &hypothesis.poly.coefficients(constant)[..]
            && let Some(leading) = leading.as_constant().filter(|_| function.assertion.is_some())
        {
            let degree = Rational::from(hypothesis.poly.coefficients(constant).len() as i64 - 1);
            let solution = over_parameters(lower).scaled(&-(leading * degree).recip());
            self.solutions.extend(Some(solution).filter(|it| {
                it.degree() > 0 && (function.result == Sort::Real || it.is_integral())
            }));
        }
    }
}
