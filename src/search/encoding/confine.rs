//! Making a formula linear by confining one factor of each product to a few values.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Role, Sort, Var, VarSupply};
use crate::backend::{Block, Choice};
use crate::problem::Formula;

/// The values that a variable may take. Each but the last has a condition that selects it.
struct Domain {
    cases: Vec<(Formula, Rational)>,
    otherwise: Rational,
}

pub struct Confinement<'a> {
    pub supply: &'a mut VarSupply,
    domains: FxHashMap<Var, Domain>,
    memberships: Vec<Formula>,
    choices: Vec<Choice>,
    products: FxHashMap<(Var, Poly), Var>,
}

impl<'a> Confinement<'a> {
    pub fn new(supply: &'a mut VarSupply) -> Self {
        Confinement {
            supply,
            domains: FxHashMap::default(),
            memberships: Vec::new(),
            choices: Vec::new(),
            products: FxHashMap::default(),
        }
    }

    /// Confines a variable to zero and the given values.
    pub fn confine(&mut self, var: Var, values: impl Iterator<Item = Rational>) {
        let is = |value: &Rational| {
            Formula::atom(Constraint::equal(&Poly::from(var) - &value.clone().into()))
        };
        // An unknown is shared between blocks, so its own value selects. A multiplier is private.
        let is_private = var.role() == Role::Auxiliary;
        let case = |value| match is_private {
            true => (
                Formula::Literal(self.supply.auxiliary(Sort::Bool), true),
                value,
            ),
            false => (is(&value), value),
        };
        let domain = Domain {
            cases: values.map(case).collect(),
            otherwise: Rational::ZERO,
        };
        if is_private {
            self.choices.push(domain.times(var, &Poly::one()));
        } else {
            let conditions = domain.cases.iter().map(|(condition, _)| condition.clone());
            self.memberships
                .push(Formula::or(conditions.chain([is(&domain.otherwise)])));
        }
        self.domains.insert(var, domain);
    }

    /// The block for `formula`, which is linear if each product has at most one free factor.
    /// It constrains nothing unless `guard` is true.
    pub fn finish(mut self, formula: Formula, guard: Option<Var>) -> Arc<Block> {
        let formula = match self.domains.is_empty() {
            true => formula,
            false => formula.map(&mut |leaf| match leaf {
                Formula::Atom(atom) if atom.poly.degree() > 1 => {
                    Formula::atom(atom.map(|poly| self.linearize(poly)))
                }
                _ => leaf.clone(),
            }),
        };
        let formula = Formula::and(self.memberships.into_iter().chain([formula]));
        let unless = guard.map(|guard| Formula::Literal(guard, false));
        Block::new(
            Formula::or(unless.into_iter().chain([formula])),
            self.choices,
        )
    }

    fn linearize(&mut self, poly: &Poly) -> Poly {
        let confined = |monomial: &Monomial| {
            monomial
                .vars()
                .iter()
                .rev()
                .copied()
                .find(|var| self.domains.contains_key(var))
        };
        let mut cofactors = BTreeMap::<Var, Vec<_>>::new();
        for (monomial, _) in poly
            .terms()
            .iter()
            .filter(|(monomial, _)| monomial.degree() > 1)
        {
            cofactors.extend(confined(monomial).map(|var| (var, Vec::new())));
        }
        let mut terms = Vec::new();
        for (monomial, factor) in poly.terms() {
            let group = confined(monomial)
                .and_then(|var| Some((cofactors.get_mut(&var)?, monomial.without(var)?)));
            match group {
                Some((cofactor, rest)) => cofactor.push((rest, factor.clone())),
                None => terms.push((monomial.clone(), factor.clone())),
            }
        }
        for (var, cofactor) in cofactors {
            terms.push((self.product(var, cofactor.into()).into(), Rational::ONE));
        }
        terms.into()
    }

    /// A variable that equals `var * cofactor`.
    fn product(&mut self, var: Var, cofactor: Poly) -> Var {
        let key = (var, cofactor);
        if let Some(product) = self.products.get(&key) {
            return *product;
        }
        let (cofactor, product) = (self.linearize(&key.1), self.supply.auxiliary(Sort::Real));
        self.choices
            .push(self.domains[&var].times(product, &cofactor));
        self.products.insert(key, product);
        product
    }
}

impl Domain {
    /// Defines `product` as the confined variable times `cofactor`.
    fn times(&self, product: Var, cofactor: &Poly) -> Choice {
        let cases = self
            .cases
            .iter()
            .map(|(condition, value)| (condition.clone(), cofactor.scaled(value)));
        Choice {
            var: product,
            cases: cases.collect(),
            otherwise: cofactor.scaled(&self.otherwise),
        }
    }
}
