//! A clause as a function of the arguments of one of its applications.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Role, Sort, Var};
use crate::horn::clause::{Application, Clause, as_variable, has_value, substitute};
use crate::horn::conditions::as_quotient;
use crate::horn::invariant::{Invariant, Quotients, image};
use crate::horn::simplify::solve_for;
use crate::problem::Formula;

/// The guard and the other applications of a clause, over the parameters of one predicate and quotients.
pub struct Edge {
    quotients: Quotients,
    guard: Formula,
    others: Vec<Application>,
}

impl Edge {
    /// `None` unless the arguments of `own` determine all variables of the clause, so that no quantifier
    /// is needed.
    pub fn new(
        clause: &Clause,
        own: &Application,
        parameters: &[Var],
        others: &[Application],
    ) -> Option<Edge> {
        // The variables of the clause become unknowns, to make room for the parameters.
        let unknown = |var: Var| (var, Var::new(Role::Unknown, var.sort(), var.index()).into());
        let renaming: FxHashMap<Var, Poly> = clause.vars().map(unknown).collect();
        let rename = |poly: &Poly| poly.substitute(|var| renaming.get(&var));
        let (mut values, mut links) = (FxHashMap::default(), Vec::new());
        for (argument, parameter) in own.arguments.iter().map(rename).zip(parameters) {
            match as_variable(&argument).filter(|var| var.sort() == parameter.sort()) {
                Some(var) if !values.contains_key(&var) => {
                    drop(values.insert(var, Poly::from(*parameter)))
                }
                _ => links.push(has_value(*parameter, &argument)),
            }
        }
        let guard = substitute(&clause.guard, &|var| renaming.get(&var));
        let mut edge = Edge {
            quotients: Quotients::default(),
            guard: Formula::and(links.into_iter().chain([guard])),
            others: others.iter().map(|application| application.map(rename)).collect(),
        };
        loop {
            edge.guard = substitute(&edge.guard, &|var| values.get(&var));
            for application in &mut edge.others {
                *application = application.map(|poly| poly.substitute(|var| values.get(&var)));
            }
            let arguments = edge.others.iter().flat_map(|it| &it.arguments).flat_map(Poly::vars);
            let open = arguments
                .chain(edge.guard.vars())
                .filter(|var| is_open(*var))
                .unique()
                .collect_vec();
            if open.is_empty() {
                return Some(edge);
            }
            values = FxHashMap::from_iter([edge.determine(&open)?]);
        }
    }

    /// One of the `open` variables, and the only value that the guard leaves it.
    fn determine(&mut self, open: &[Var]) -> Option<(Var, Poly)> {
        let mut constraints = Vec::<Constraint>::new();
        for conjunct in self.guard.conjuncts() {
            match conjunct {
                Formula::Literal(var, truth) if is_open(*var) => {
                    return Some((*var, if *truth { Poly::one() } else { Poly::zero() }));
                }
                Formula::Atom(atom) => constraints.push(atom.clone()),
                _ => {}
            }
        }
        let mut equations = constraints.iter().filter(|it| it.is_equality());
        equations.find_map(|it| solve_for(&it.poly.primitive(), is_open)).or_else(|| {
            open.iter().filter(|var| var.sort() == Sort::Int).find_map(|var| {
                let (dividend, divisor) = as_quotient(&constraints, *var, |var| !is_open(var))?;
                Some((*var, self.quotients.of(dividend, divisor)))
            })
        })
    }

    /// The guard, and the invariant of each other application, over `quotients`.
    pub fn under(
        &self,
        model: &[Invariant],
        parameters: &[Poly],
        quotients: &mut Quotients,
    ) -> (Formula, Vec<Formula>) {
        let images = quotients.import(&self.quotients, parameters);
        let image = |var| image(var, parameters, &images);
        let holds = |application: &Application| {
            let arguments = application.map(|poly| poly.substitute(image)).arguments;
            model[application.predicate].at(&arguments, quotients)
        };
        (substitute(&self.guard, &image), self.others.iter().map(holds).collect())
    }
}

fn is_open(var: Var) -> bool {
    var.role() == Role::Unknown
}
