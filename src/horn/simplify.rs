//! A clause without the variables that its equations define. Front ends write one for every value.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, as_variable, equation, has_value, parameter, substitute};
use super::{Horn, clause::Predicate};
use crate::algebra::{Constraint, Poly, Rational, Sort, Var};
use crate::problem::{Entailment, Formula};

/// No variable gives way to a polynomial of a higher degree.
pub const MAX_DEGREE: usize = 6;

impl Horn {
    pub fn simplified(&self) -> Horn {
        self.with(self.clauses.iter().filter_map(|it| it.clone().simplified(&self.predicates)))
    }
}

impl Clause {
    /// An equivalent clause, or `None` if its guard is plainly false.
    pub fn simplified(mut self, predicates: &[Predicate]) -> Option<Clause> {
        let inputs = self.name_inputs(predicates);
        // The inputs that have one value, which stands in their place everywhere but in the body.
        let mut fixed = Vec::new();
        loop {
            self.guard = tidy(self.guard);
            let values = definitions(&self.guard, &inputs);
            if values.is_empty() {
                break;
            }
            let of_inputs = values.iter().filter(|(var, _)| inputs.contains(var));
            fixed.extend(of_inputs.map(|(var, value)| (*var, value.clone())));
            let body = std::mem::take(&mut self.body);
            self = Clause { body, ..self.substitute(&|var| values.get(&var)) };
        }
        fixed.sort();
        let fixed = fixed.iter().map(|(var, value)| has_value(*var, value));
        self.guard = Formula::and(fixed.chain([self.guard]));
        (self.guard != Formula::FALSE).then(|| self.renumbered())
    }

    /// Makes the arguments in the body distinct variables, and returns those.
    fn name_inputs(&mut self, predicates: &[Predicate]) -> FxHashSet<Var> {
        let (mut inputs, mut links, first) = (FxHashSet::default(), Vec::new(), self.free_index());
        for application in &mut self.body {
            let parameters = &predicates[application.predicate].parameters;
            for (argument, own) in application.arguments.iter_mut().zip(parameters) {
                let fits = |var: Var| var.sort() == own.sort() && inputs.insert(var);
                if !as_variable(argument).is_some_and(fits) {
                    let name = parameter(first + links.len(), own.sort());
                    links.push(has_value(name, argument));
                    inputs.insert(name);
                    *argument = name.into();
                }
            }
        }
        self.guard = Formula::and(links.into_iter().chain([self.guard.clone()]));
        inputs
    }

    /// With its variables numbered as they occur. One that only instances have becomes zero.
    fn renumbered(self) -> Clause {
        let image = |(index, var): (usize, Var)| (var, parameter(index, var.sort()).into());
        let images: FxHashMap<Var, Poly> = self.vars().unique().enumerate().map(image).collect();
        let zero = Poly::zero();
        self.substitute(&|var| images.get(&var).or(Some(&zero)))
    }
}

/// Values for some variables, none of which has another of them in it. One of the `inputs` gets a number
/// or nothing.
fn definitions(guard: &Formula, inputs: &FxHashSet<Var>) -> FxHashMap<Var, Poly> {
    let mut values = FxHashMap::<Var, Poly>::default();
    for conjunct in guard.conjuncts() {
        let poly = match conjunct {
            Formula::Literal(var, truth) => equation(*var, Rational::from(*truth)).poly,
            Formula::Atom(atom) if atom.is_equality() => atom.poly.clone(),
            _ => continue,
        };
        let poly = poly.substitute(|var| values.get(&var)).primitive();
        let is_single = poly.vars().count() == 1;
        let solution = solve_for(&poly, |var| is_single || !inputs.contains(&var));
        let Some((var, value)) = solution.filter(|(var, value)| is_moderate(guard, *var, value))
        else {
            continue;
        };
        for other in values.values_mut().filter(|other| other.has_var(var)) {
            *other = other.with_value(var, &value);
        }
        values.insert(var, value);
    }
    values
}

/// A product is put in only where that multiplies no degree, and not for a variable of another's value.
fn is_moderate(guard: &Formula, var: Var, value: &Poly) -> bool {
    let is_linear_in_it = |atom: &Constraint| {
        atom.poly.terms().iter().all(|(it, _)| it.degree() == 1 || !it.vars().contains(&var))
    };
    value.degree() <= 1 || (value.degree() <= MAX_DEGREE && guard.atoms().all(is_linear_in_it))
}

/// The last variable that `is_wanted` accepts and that `poly = 0` defines, and its value.
pub fn solve_for(poly: &Poly, is_wanted: impl Fn(Var) -> bool) -> Option<(Var, Poly)> {
    let linear = poly.terms().iter().filter(|(monomial, _)| monomial.degree() == 1);
    let vars = linear.map(|(monomial, _)| monomial.vars()[0]).rev().filter(|var| is_wanted(*var));
    let once = vars.filter(|var| poly.vars().filter(|other| other == var).count() == 1);
    once.map(|var| (var, poly.solved_for(var))).find(|(var, value)| match var.sort() {
        Sort::Real => true,
        Sort::Int => value.is_integral(),
        Sort::Bool => value.degree() == 0,
    })
}

/// Of parallel bounds among the conjuncts only the strongest stays, and opposite ones make an equation.
fn tidy(guard: Formula) -> Formula {
    let (mut atoms, mut others) = (Vec::<Constraint>::new(), Vec::new());
    let mut bounds = FxHashMap::default();
    for conjunct in guard.conjuncts().iter().unique() {
        match conjunct {
            Formula::Atom(atom) if atom.is_equality() => atoms.push(atom.clone()),
            Formula::Atom(atom) => match bounds.entry((atom.poly.variable_part(), atom.relation)) {
                Entry::Vacant(place) => {
                    place.insert(atoms.len());
                    atoms.push(atom.clone());
                }
                Entry::Occupied(place) => {
                    let old = &mut atoms[*place.get()];
                    if atom.poly.constant_term() < old.poly.constant_term() {
                        *old = atom.clone();
                    }
                }
            },
            other => others.push(other.clone()),
        }
    }
    let atoms = Entailment::new(atoms, None).hypotheses.into_iter().map(Formula::Atom);
    Formula::and(atoms.chain(others))
}

/// The formula with numbers for some variables.
pub fn assign(formula: &Formula, values: &FxHashMap<Var, Poly>) -> Formula {
    substitute(formula, &|var| values.get(&var))
}
