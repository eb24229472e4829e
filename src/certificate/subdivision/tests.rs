//! Random subdivisions of random systems: what is accepted has no solution, and has lemmas that say so.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::{Axis, Cell, Cells, Split, Subdivision};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation, Role, Sort, Valuation, Var};
use crate::certificate::Argument;

const RELATIONS: [Relation; 3] = [Relation::Weak, Relation::Strict, Relation::Equal];

fn vars() -> [Var; 2] {
    [0, 1].map(|index| Var::new(Role::Bound, Sort::Real, index))
}

fn axis(rng: &mut Rng, var: Var) -> Axis {
    let slope = Rational::from(rng.choice([-2, -1, 1, 1, 3]).unwrap());
    let poly = &Poly::from(var).scaled(&slope) + &Rational::from(rng.i64(-1..=1)).into();
    match rng.choice(RELATIONS).filter(|_| rng.bool()) {
        Some(relation) => Axis::Bound(Constraint::new(poly, relation)),
        None => Axis::Free(poly),
    }
}

fn hypothesis(rng: &mut Rng) -> Constraint {
    let monomials = Monomial::all_up_to(&vars(), 3, 10).unwrap();
    let term = |_| (rng.choice(&monomials).unwrap().clone(), rng.i64(-3..=2).into());
    Constraint::new((0..3).map(term).collect(), rng.choice(RELATIONS).unwrap())
}

/// Splits at random until a cell is closed or deep. A deep one names any hypothesis.
fn cells(rng: &mut Rng, cell: &Cell, hypotheses: &[Constraint], depth: usize) -> Cells {
    let closed = cell.forms.iter().find(|(at, it)| cell.excludes(hypotheses[*at].relation, it));
    let (i, j) = (rng.usize(..3), rng.usize(..3));
    let split = match cell.axes.iter().position(|axis| axis.bound().is_none()) {
        Some(free) if rng.u8(..4) > 0 => Split::Sign(free),
        _ if i == j && rng.bool() => Split::Sign(i),
        _ if i == j => Split::Positive(i),
        _ => Split::Cut([i, j], Rational::new(rng.i64(1..3), rng.i64(1..3))),
    };
    match (closed, [true, false].map(|holds| cell.part(&split, holds, |_, _| true))) {
        (None, [Some(a), Some(b)]) if depth < 6 => {
            let sides = [a, b].map(|part| cells(rng, &part, hypotheses, depth + 1));
            Cells::Split(split, sides.into())
        }
        _ => Cells::Against(closed.map_or(0, |(at, _)| *at)),
    }
}

/// Checks splits and lemmas as the checker does.
fn refutes(argument: &Argument, known: &[Constraint]) -> bool {
    match argument {
        Argument::Lemma(lemma) => lemma.refutes(known.iter()).is_ok(),
        Argument::Split(constraint, cases) => Argument::split(constraint)
            .into_iter()
            .zip_eq(cases)
            .all(|(side, case)| refutes(case, &[known, &[side]].concat())),
        _ => false,
    }
}

#[test]
fn what_is_accepted_has_no_solution() {
    let (rng, mut accepted) = (&mut Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let axes = vars().map(|var| axis(rng, var)).into_iter().chain([Axis::one()]).collect_vec();
        let hypotheses = (0..3).map(|_| hypothesis(rng)).collect_vec();
        let cells = cells(rng, &Cell::whole(&axes, &hypotheses).unwrap(), &hypotheses, 0);
        let subdivision = Subdivision { axes, hypotheses, cells };
        if subdivision.check().is_err() {
            continue;
        }
        accepted += usize::from(subdivision.cells.count() > 2);
        let premises = subdivision.premises().cloned().collect_vec();
        assert!(refutes(&subdivision.as_lemmas().unwrap(), &premises), "{subdivision:?}");
        for (x, y) in iproduct!(-6..=6, -6..=6) {
            let point: Valuation =
                vars().into_iter().zip([x, y].map(|it| Rational::new(it, 3))).collect();
            assert!(!premises.iter().all(|it| it.holds(&point)), "{subdivision:?}");
        }
    }
    assert!(accepted > 100, "{accepted}");
}
