//! A formula without quantifiers as a nonlinear program, in a frame and without the variables that its
//! equations define.

use itertools::Itertools;

use super::numeric::{Numeric, uniform};
use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Valuation, Var};
use crate::problem::{Entailment, Formula};
use crate::reduce::{bounds, frame_for};

const MAX_VARIABLES: usize = 200;
const MAX_TERMS: usize = 30_000;
/// A definition is not put in where that could give more terms than that, or a higher degree, or where it
/// has longer numbers.
const MAX_DEGREE: usize = 8;
const MAX_BITS: u64 = 256;

pub struct Program {
    /// A Bool counts as a number that is positive for `true`.
    pub vars: Vec<Var>,
    /// Each variable is its centre plus its unit times its coordinate.
    pub axes: Vec<Axis>,
    pub root: Node,
    pub gain: Numeric,
    /// Each in terms of `vars` and of the later ones.
    definitions: Vec<(Var, Poly)>,
    /// The terms of all atoms, which is what one evaluation costs.
    pub size: usize,
}

pub struct Axis {
    pub centre: Rational,
    pub unit: Rational,
    /// The coordinates of the bounds.
    range: Option<[f64; 2]>,
}

pub enum Node {
    Atom(Atom),
    And(Vec<Node>),
    Or(Vec<Node>),
}

pub struct Atom {
    pub exact: Constraint,
    pub numeric: Numeric,
}

impl Program {
    /// `None` if it has an Int, or is too large, or `stop` says so.
    pub fn new(formula: &Formula, gain: &Poly, stop: &dyn Fn() -> bool) -> Option<Program> {
        let size =
            |formula: &Formula| formula.atoms().map(|it| it.poly.terms().len()).sum::<usize>();
        (size(formula) <= MAX_TERMS && formula.vars().all(|var| var.sort() != Sort::Int))
            .then_some(())?;
        (formula.vars().unique().count() <= MAX_VARIABLES).then_some(())?;
        let mut formula = formula.map(&mut |leaf| match leaf {
            Formula::Literal(var, true) => Formula::Atom(Constraint::strict((*var).into())),
            Formula::Literal(var, false) => Formula::Atom(Constraint::strict(-&Poly::from(*var))),
            _ => leaf.clone(),
        });
        let (mut gain, mut definitions) = (gain.clone(), Vec::new());
        while let Some((var, value)) = definition(&formula, &gain) {
            (!stop()).then_some(())?;
            formula = formula.map(&mut |leaf| match leaf {
                Formula::Atom(atom) => Formula::atom(atom.map(|it| it.with_value(var, &value))),
                _ => leaf.clone(),
            });
            gain = gain.with_value(var, &value);
            definitions.push((var, value));
        }
        let vars = formula.vars().chain(gain.vars()).sorted_unstable().dedup().collect_vec();
        let coordinates =
            (0..vars.len()).map(|at| Var::new(Role::Bound, Sort::Real, at)).collect_vec();
        let bound =
            |poly: &Poly| poly.renamed(|var| coordinates[vars.partition_point(|it| *it < var)]);
        let mut asserted = formula.asserted_atoms().map(|it| it.map(bound)).collect_vec();
        // The other polynomials tell of the origin and the units too, but bound nothing.
        let others = formula.atoms().map(|it| &it.poly).chain([&gain]);
        let others = others.map(|it| Entailment::of_emptiness(vec![Constraint::strict(bound(it))]));
        let others = others.filter(|it| bounds(&it.hypotheses).is_empty());
        let frame = frame_for(
            &others.chain([Entailment::of_emptiness(asserted.clone())]).collect_vec(),
            &[],
        );
        asserted = frame.enter_all(&asserted).0;
        let ranges = bounds(&asserted);
        let axis = |var: &Var| {
            let image = frame.enter(&(*var).into());
            let range = ranges.get(var).map(|ends| ends.each_ref().map(Rational::to_f64));
            Axis { centre: image.constant_term(), unit: image.coefficient(&(*var).into()), range }
        };
        let numeric = |poly: &Poly| Numeric::new(&frame.enter(&bound(poly)), &coordinates);
        Some(Program {
            axes: coordinates.iter().map(axis).collect(),
            root: Node::new(&formula, &numeric),
            gain: numeric(&gain),
            size: 1 + size(&formula) + gain.terms().len(),
            definitions,
            vars,
        })
    }

    /// Within the bounds, or where there are none within `spread` units.
    pub fn random_coordinate(&self, at: usize, spread: f64, rng: &mut fastrand::Rng) -> f64 {
        match self.axes[at].range {
            Some([low, high]) => low + (high - low) * rng.f64(),
            None => spread * uniform(rng),
        }
    }

    /// Adds the values of the defined variables, and makes those of the Bools 0 or 1.
    pub fn complete(&self, mut values: Valuation) -> Valuation {
        for (var, value) in self.definitions.iter().rev() {
            values.set(*var, value.evaluate(&values));
        }
        for var in self.vars.iter().filter(|var| var.sort() == Sort::Bool) {
            values.set(*var, values.get(*var).is_positive().into());
        }
        values
    }
}

/// A variable that an asserted equation gives as a polynomial in others: the one that is used least.
fn definition(formula: &Formula, gain: &Poly) -> Option<(Var, Poly)> {
    let polys = || formula.atoms().map(|it| &it.poly);
    let uses = polys().flat_map(Poly::vars).counts();
    let equations = formula.asserted_atoms().filter(|it| it.is_equality()).map(|it| &it.poly);
    let candidates = equations.flat_map(|equation| {
        let counts = equation.vars().counts();
        let linear =
            equation.terms().iter().filter(|(it, _)| it.degree() == 1).map(|(it, _)| it.vars()[0]);
        linear.filter(move |var| counts[var] == 1).map(move |var| (var, equation))
    });
    let is_moderate = |(var, equation): &(Var, &Poly)| {
        let (size, mut expansion) = (equation.terms().len() as f64 - 1.0, 0.0);
        for (monomial, _) in polys().chain([gain]).flat_map(Poly::terms) {
            let power = monomial.vars().iter().filter(|other| *other == var).count();
            if power > 0
                && monomial.degree() + power * (equation.degree() - 1)
                    > MAX_DEGREE.max(equation.degree()).max(monomial.degree())
            {
                return false;
            }
            expansion += size.powi(power as i32);
        }
        expansion <= MAX_TERMS as f64
            && equation.terms().iter().all(|(_, it)| it.bits() <= MAX_BITS)
    };
    let (var, equation) = candidates.sorted_by_key(|(var, _)| uses[var]).find(is_moderate)?;
    Some((var, equation.solved_for(var)))
}

impl Node {
    fn new(formula: &Formula, numeric: &dyn Fn(&Poly) -> Numeric) -> Node {
        let all = |parts: &[Formula]| parts.iter().map(|it| Node::new(it, numeric)).collect();
        match formula {
            Formula::Atom(atom) => {
                Node::Atom(Atom { exact: atom.clone(), numeric: numeric(&atom.poly).normalised() })
            }
            Formula::And(parts) => Node::And(all(parts)),
            Formula::Or(parts) => Node::Or(all(parts)),
            Formula::Literal(..) | Formula::Entailment(_) => Node::Or(Vec::new()),
        }
    }

    /// How far the formula is from holding with this `margin` in each inequality. For a conjunction that is
    /// the norm of its parts, and for a disjunction the reciprocal of the sum of their reciprocals, so that
    /// each part has a pull.
    pub fn violation(&self, point: &[f64], margin: f64) -> f64 {
        match self {
            Node::Atom(atom) => atom.shortfall(point, margin).abs(),
            Node::And(parts) => {
                parts.iter().map(|it| it.violation(point, margin).powi(2)).sum::<f64>().sqrt()
            }
            Node::Or(parts) => {
                parts.iter().map(|it| it.violation(point, margin).recip()).sum::<f64>().recip()
            }
        }
    }

    /// Adds `weight` times the gradient of the `violation` to `sum`.
    pub fn add_gradient(
        &self,
        point: &[f64],
        margin: f64,
        violation: f64,
        weight: f64,
        sum: &mut [f64],
    ) {
        let (parts, power) = match self {
            _ if violation == 0.0 => return,
            Node::Atom(atom) => {
                let sign = atom.shortfall(point, margin).signum();
                return atom.numeric.add_gradient(point, -sign * weight, sum);
            }
            Node::And(parts) => (parts, 1),
            Node::Or(parts) => (parts, -2),
        };
        for part in parts {
            let own = part.violation(point, margin);
            part.add_gradient(point, margin, own, weight * (own / violation).powi(power), sum);
        }
    }

    /// The atoms of the conjunctive branch that is violated least.
    pub fn branch(&self, point: &[f64], margin: f64) -> Vec<&Atom> {
        match self {
            Node::Atom(atom) => vec![atom],
            Node::And(parts) => parts.iter().flat_map(|it| it.branch(point, margin)).collect(),
            Node::Or(parts) => {
                let rated = parts.iter().map(|it| (it.violation(point, margin), it));
                let best = rated.min_by(|a, b| a.0.total_cmp(&b.0));
                best.map_or(Vec::new(), |(_, part)| part.branch(point, margin))
            }
        }
    }
}

impl Atom {
    /// By how much its polynomial would have to rise.
    pub fn shortfall(&self, point: &[f64], margin: f64) -> f64 {
        let value = self.numeric.at(point);
        if self.exact.is_equality() { -value } else { (margin - value).max(0.0) }
    }
}
