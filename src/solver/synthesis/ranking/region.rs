//! A polyhedron, and the vertex or ray at which a claim fails on it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{
    Constraint, Feasibility, Monomial, Optimum, Poly, Role, Simplex, Sort, Valuation, Var,
};

const MAX_WORK: usize = 20_000_000;

/// The closure of some premises. Each monomial in the bound variables is a coordinate of its own.
pub struct Region {
    simplex: Simplex,
    coordinates: FxHashMap<Monomial, Var>,
}

pub enum Finding {
    Holds,
    /// The unknowns break this consequence of the claim.
    Cut(Constraint),
    Undecided,
}

impl Region {
    /// With `has_products`, the products of two linear premises are premises too. `None` if it is empty.
    pub fn new(premises: &[Constraint], has_products: bool) -> Option<Region> {
        let mut region =
            Region { simplex: Simplex::new(MAX_WORK), coordinates: FxHashMap::default() };
        let products = if has_products { products(premises) } else { Vec::new() };
        for premise in premises.iter().chain(&products) {
            let poly = region.linear(&premise.poly);
            let closed = if premise.is_equality() { Constraint::equal } else { Constraint::weak };
            region.simplex.assert(&closed(poly));
        }
        (!matches!(region.simplex.solve(), Feasibility::Infeasible(_))).then_some(region)
    }

    /// The polynomial over the coordinates and the unknowns.
    pub fn linear(&mut self, poly: &Poly) -> Poly {
        let mut term = |monomial: &Monomial| {
            let (bound, unknowns) = monomial.split_bound();
            if bound.is_one() {
                return unknowns;
            }
            let fresh = Var::new(Role::Bound, Sort::Real, self.coordinates.len());
            unknowns.times(&(*self.coordinates.entry(bound).or_insert(fresh)).into())
        };
        poly.terms().iter().map(|(monomial, factor)| (term(monomial), factor.clone())).collect()
    }

    /// Whether an inequality over the coordinates holds throughout, at these values of its unknowns.
    pub fn examine(&self, claim: &Constraint, values: &Valuation) -> Finding {
        let mut simplex = self.simplex.clone();
        if !matches!(simplex.solve(), Feasibility::Feasible) {
            return Finding::Undecided;
        }
        match simplex.maximize(&-&claim.poly.instantiate(values)) {
            Optimum::Finite { value, .. } if claim.relation.holds(&-&value) => Finding::Holds,
            Optimum::Finite { .. } => Finding::Cut(claim.map(|it| it.at_point(&simplex.point()))),
            Optimum::Unbounded(ray) => {
                let at_origin = claim.poly.at_point(&Valuation::default());
                Finding::Cut(Constraint::weak(
                    (&claim.poly.at_point(&ray) - &at_origin).primitive(),
                ))
            }
            Optimum::Undecided => Finding::Undecided,
        }
    }
}

/// Those of two inequalities, of an equation and a variable, and the squares of the variables.
fn products(premises: &[Constraint]) -> Vec<Constraint> {
    let vars = premises.iter().flat_map(|it| it.poly.vars()).unique().map(Poly::from).collect_vec();
    let (equations, inequalities): (Vec<_>, Vec<_>) =
        premises.iter().filter(|it| it.poly.degree() == 1).partition(|it| it.is_equality());
    let multiples = equations.iter().cartesian_product(&vars).map(|(it, var)| &it.poly * var);
    let pairs = inequalities
        .iter()
        .enumerate()
        .flat_map(|(at, first)| inequalities[at..].iter().map(|second| &first.poly * &second.poly));
    let positive = pairs.chain(vars.iter().map(|var| var * var));
    multiples.map(Constraint::equal).chain(positive.map(Constraint::weak)).collect()
}
