//! Templates whose coefficients occur linearly, and whose conditions have none.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::guards::Thresholds;
use crate::algebra::{
    Constraint, Feasibility, Monomial, Poly, Role, Simplex, Sort, Valuation, Var, VarSupply,
};
use crate::backend::Failure;
use crate::engine::Task;
use crate::plan::Settings;
use crate::problem::UnknownFunction;
use crate::solver::synthesis::body::{Body, parameters};
use crate::solver::synthesis::paths::Path;

/// The guards on so many terms give positive parts.
const MAX_TERMS: usize = 4;
/// The most pieces into which the templates may cut one path.
const MAX_PIECES: usize = 256;
const MAX_WORK: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Linear,
    /// A linear function, plus a multiple of each guard and a constant where that guard holds.
    PositiveParts,
    /// A linear function, plus one for each guard where that holds. The guards are those on so many terms.
    Piecewise(usize),
    Quadratic,
}

impl Kind {
    fn degree(self) -> usize {
        if self == Kind::Quadratic { 2 } else { 1 }
    }

    pub fn is_allowed(self, settings: &Settings) -> bool {
        let lowest = settings.min_template_degree.unwrap_or(0);
        (lowest..=settings.max_template_degree.unwrap_or(usize::MAX)).contains(&self.degree())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Linear => "linear functions",
            Kind::PositiveParts => "sums of positive parts",
            Kind::Piecewise(_) => "piecewise linear functions",
            Kind::Quadratic => "quadratic functions",
        })
    }
}

/// The sum of a polynomial, and of some that count only where their condition holds.
#[derive(Default)]
pub struct Template {
    plain: Poly,
    parts: Vec<(Constraint, Poly)>,
}

/// A part of a path on which each call is one polynomial.
#[derive(Clone)]
pub struct Piece {
    pub premises: Vec<Constraint>,
    values: FxHashMap<Var, Poly>,
}

impl Piece {
    /// The polynomial with the calls written out.
    pub fn of(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.values.get(&var))
    }
}

impl Template {
    pub fn instantiate(&self, values: &Valuation) -> Template {
        let parts = self.parts.iter().map(|(it, poly)| (it.clone(), poly.instantiate(values)));
        let parts = parts.filter(|(_, poly)| !poly.is_zero()).collect();
        Template { plain: self.plain.instantiate(values), parts }
    }

    pub fn body(&self, values: &Valuation) -> Body {
        Body::guarded_sum(self.plain.clone(), self.parts.clone()).instantiate(values)
    }
}

/// One for each function, and zero for a predicate. `None` if the kind needs guards and there are none.
pub fn templates(
    kind: Kind,
    functions: &[UnknownFunction],
    guards: &[Vec<Thresholds>],
    supply: &mut VarSupply,
) -> Option<Vec<Template>> {
    let terms = match kind {
        Kind::Linear | Kind::Quadratic => 0,
        Kind::PositiveParts => MAX_TERMS,
        Kind::Piecewise(terms) => terms,
    };
    let mut all = Vec::new();
    for (function, guards) in functions.iter().zip(guards) {
        let sort = function.result;
        if sort == Sort::Bool {
            all.push(Template::default());
            continue;
        }
        let fits = |var: &Var| sort == Sort::Real || var.sort() == Sort::Int;
        let vars = parameters(function).into_iter().filter(fits).collect_vec();
        let monomials = Monomial::all_up_to(&vars, kind.degree(), usize::MAX)?;
        let monomials = monomials.into_iter().map(Poly::from).collect_vec();
        let mut combination = |basis: &[Poly]| -> Poly {
            let term = |it: &Poly| it.times_monomial(&supply.fresh(Role::Unknown, sort).into());
            basis.iter().map(term).sum()
        };
        let plain = combination(&monomials);
        let mut parts = Vec::new();
        for (position, thresholds) in guards.iter().take(terms).enumerate() {
            // Each range of the first term gets coefficients of its own, which keeps the loops apart that a
            // program counter tells apart.
            let mut below = if position == 0 { plain.clone() } else { Poly::zero() };
            for guard in thresholds {
                let summand = match kind {
                    Kind::PositiveParts if guard.poly.vars().all(|var| fits(&var)) => {
                        combination(&[Poly::one(), guard.poly.clone()])
                    }
                    _ => {
                        let above = combination(&monomials);
                        &above - &std::mem::replace(&mut below, above.clone())
                    }
                };
                parts.push((guard.clone(), summand));
            }
        }
        all.push(Template { plain, parts });
    }
    (terms == 0 || all.iter().any(|it| !it.parts.is_empty())).then_some(all)
}

/// The pieces into which the conditions of the templates cut a path.
pub fn pieces(
    task: &Task,
    templates: &[Template],
    path: &Path,
    premises: &[Constraint],
) -> Result<Vec<Piece>, Failure> {
    let plain =
        path.calls.iter().map(|(var, call)| (*var, call.of(&templates[call.function].plain)));
    let whole = Piece { premises: premises.to_vec(), values: plain.collect() };
    let mut pieces = vec![(whole, Simplex::with(MAX_WORK, premises))];
    for (var, call) in &path.calls {
        for (condition, summand) in &templates[call.function].parts {
            let (condition, summand) = (condition.map(|it| call.of(it)), call.of(summand));
            let sides = condition.violations().map(|it| (it, false)).chain([(condition, true)]);
            let sides = sides.map(|(side, holds)| (side.tightened(), holds)).collect_vec();
            for (piece, simplex) in std::mem::take(&mut pieces) {
                let restricted = |(side, holds): &(Constraint, bool)| {
                    let mut simplex = simplex.clone();
                    simplex.assert(side);
                    let is_empty = matches!(simplex.solve(), Feasibility::Infeasible(_));
                    (!is_empty).then(|| (side.clone(), *holds, simplex))
                };
                let open = sides.iter().filter_map(restricted).collect_vec();
                let is_cut = open.len() > 1;
                for (side, holds, simplex) in open {
                    let mut piece = piece.clone();
                    piece.premises.extend(is_cut.then_some(side));
                    if holds {
                        piece.values.entry(*var).and_modify(|value| *value = &*value + &summand);
                    }
                    pieces.push((piece, simplex));
                }
            }
            if pieces.len() > MAX_PIECES {
                task.report(format!("the guards cut a path into over {MAX_PIECES} pieces"));
                return Err(Failure::TooLarge);
            }
        }
    }
    Ok(pieces.into_iter().map(|(piece, _)| piece).collect())
}
