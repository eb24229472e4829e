//! What the guards say of the arguments of a predicate alone. It suggests bounds, and phases.

use std::borrow::Cow;

use itertools::Itertools;

use super::clause::{Application, Clause, Graph, Horn};
use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Var};

const MAX_DEGREE: usize = 4;
const MAX_DIVISOR: i64 = 16;
/// Of a guard with disjunctions, so many atoms are looked at.
const MAX_ATOMS: usize = 40;
const MAX_CLAUSES: usize = 24;

impl Horn {
    /// Over the parameters of `predicate`, from the clauses that have it.
    pub fn conditions(&self, graph: &Graph, predicate: usize) -> Vec<Constraint> {
        let of_clause = |clause: &Clause| {
            let own = clause.applications().filter(|it| it.predicate == predicate);
            own.flat_map(|it| self.project(clause, it, Vec::new())).collect_vec()
        };
        self.around(graph, predicate).flat_map(of_clause).unique().collect()
    }

    /// The conditions that `clause` has on the predicates in its body.
    pub fn tests(&self, clause: &Clause) -> Vec<(usize, Constraint)> {
        let on = |it: &Application| {
            self.project(clause, it, Vec::new())
                .into_iter()
                .map(|test| (it.predicate, test))
                .collect_vec()
        };
        clause.body.iter().flat_map(on).collect()
    }

    /// What the clauses make of the `conditions` of the other predicates in them, for `predicate`.
    pub fn conditions_of_neighbours(
        &self,
        graph: &Graph,
        predicate: usize,
        conditions: &[Vec<Constraint>],
    ) -> Vec<Constraint> {
        let mut found = Vec::new();
        for clause in self.around(graph, predicate) {
            let others = clause.applications().filter(|it| it.predicate != predicate);
            let at = |other: &Application| {
                let theirs = conditions[other.predicate].iter();
                theirs.map(|it| weakened(it).map(|poly| other.of(poly))).collect_vec()
            };
            let theirs = others.flat_map(at).collect_vec();
            for own in
                clause.applications().filter(|it| it.predicate == predicate && !theirs.is_empty())
            {
                found.extend(self.project(clause, own, theirs.clone()));
            }
        }
        found.into_iter().unique().collect()
    }

    /// The first clauses that have `predicate`, and the queries before all.
    fn around(&self, graph: &Graph, predicate: usize) -> impl Iterator<Item = &Clause> {
        let numbers = graph.outgoing[predicate].iter().chain(&graph.incoming[predicate]).unique();
        let clauses = numbers.map(|number| &self.clauses[*number]);
        clauses.sorted_by_key(|clause| clause.head.is_some()).take(MAX_CLAUSES)
    }

    /// What is left over the parameters of the guard and of `more`, once linear equations have taken the
    /// other variables away.
    fn project(
        &self,
        clause: &Clause,
        application: &Application,
        more: Vec<Constraint>,
    ) -> Vec<Constraint> {
        let parameters = &self.predicates[application.predicate].parameters;
        let outer = |var: Var| Var::new(Role::Auxiliary, var.sort(), var.index());
        let pairs = application.arguments.iter().zip(parameters);
        let links = pairs.map(|(it, var)| Constraint::equal(it - &outer(*var).into()));
        let mut all = links.chain(clause.constraints().map(Cow::into_owned)).collect_vec();
        let certain = all.len();
        if !clause.is_path() {
            all.extend(clause.guard.atoms().take(MAX_ATOMS).cloned());
        }
        all.extend(more);
        for index in 0..certain {
            let equation = all[index].clone();
            if equation.is_equality()
                && equation.poly.degree() == 1
                && let Some(var) = equation.poly.vars().find(|var| var.is_bound())
            {
                let value = equation.poly.solved_for(var);
                for other in all.iter_mut().filter(|it| it.poly.has_var(var)) {
                    other.poly = other.poly.with_value(var, &value);
                }
            }
        }
        all.retain(|it| (1..=MAX_DEGREE).contains(&it.poly.degree()));
        all.retain(|it| it.poly.vars().all(|var| !var.is_bound() && var.sort() != Sort::Bool));
        let renamed = |poly: &Poly| poly.renamed(|var| parameters[var.index()]).primitive();
        all.iter().map(|it| it.map(renamed)).collect()
    }
}

impl Clause {
    /// The predicate, the term and the divisor of each division of its first arguments by a small number.
    pub fn remainders(&self) -> Vec<(usize, Poly, i64)> {
        let Some(first) = self.body.first() else {
            return Vec::new();
        };
        let is_parameter = |var: Var| var.index() < first.arguments.len();
        let constraints = self.constraints().map(Cow::into_owned).collect_vec();
        let remainder = |var: Var| {
            let (dividend, divisor) = as_quotient(&constraints, var, is_parameter)?;
            let divisor = divisor.to_i64().filter(|it| (2..=MAX_DIVISOR).contains(it))?;
            let term = dividend.variable_part();
            (term.degree() == 1).then(|| (first.predicate, term.clone().max(-&term), divisor))
        };
        self.guard.vars().unique().filter(|var| !is_parameter(*var)).filter_map(remainder).collect()
    }
}

/// Only its term matters.
fn weakened(condition: &Constraint) -> Constraint {
    Constraint::weak(condition.poly.clone())
}

/// The dividend and the divisor, if `constraints` leave the Int `var` no value but their quotient. All
/// variables in the dividend are known.
pub fn as_quotient(
    constraints: &[Constraint],
    var: Var,
    is_known: impl Fn(Var) -> bool,
) -> Option<(Poly, Rational)> {
    let split = |constraint: &Constraint| {
        let (factor, rest) = constraint.poly.divide_by(var);
        let is_plain =
            !constraint.is_strict() && constraint.poly.is_integral() && rest.vars().all(&is_known);
        Some((factor.as_constant().filter(|it| is_plain && !it.is_zero())?, rest))
    };
    // Each says `factor * var + rest >= 0`.
    let mut bounds = Vec::new();
    for constraint in constraints {
        if let Some((factor, rest)) = split(constraint) {
            bounds.extend(constraint.is_equality().then(|| (-&factor, -&rest)));
            bounds.push((factor, rest));
        }
    }
    itertools::iproduct!(&bounds, &bounds).find_map(|((divisor, below), (opposite, dividend))| {
        let width = (below + dividend).as_constant()?;
        (divisor.is_positive() && *opposite == -divisor && width < *divisor)
            .then(|| (dividend.clone(), divisor.clone()))
    })
}
