use super::*;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation, Role, Sort, Var};

fn random_poly(rng: &mut fastrand::Rng) -> Poly {
    let vars = (0..3).map(|index| Monomial::from(Var::new(Role::Bound, Sort::Real, index)));
    let monomials = vars.chain([Monomial::one()]);
    monomials.map(|m| (m, (rng.i64(-3..=3) * rng.i64(0..2)).into())).collect()
}

fn assert_refutes(constraints: &[Constraint], weights: &[(usize, Rational)]) {
    let used = || weights.iter().map(|(index, weight)| (&constraints[*index], weight));
    assert!(used().all(|(constraint, weight)| constraint.is_equality() || weight.is_positive()));
    let sum: Poly = used().map(|(constraint, weight)| constraint.poly.scaled(weight)).sum();
    let strict = used().any(|(constraint, _)| constraint.is_strict());
    let sum = sum.as_constant().expect("the variables cancel");
    assert!(sum.is_negative() || (sum.is_zero() && strict), "{constraints:?}");
}

#[test]
fn every_outcome_carries_its_own_proof() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut seen = [0; 3];
    for _ in 0..3000 {
        let relations = [Relation::Weak, Relation::Weak, Relation::Strict, Relation::Equal];
        let mut constraints: Vec<_> = (0..rng.usize(1..7))
            .map(|_| Constraint::new(random_poly(&mut rng), relations[rng.usize(..4)]))
            .collect();
        let mut simplex = Simplex::with(usize::MAX, &constraints);
        if let Feasibility::Infeasible(weights) = simplex.solve() {
            assert_refutes(&constraints, &weights);
            seen[0] += 1;
            continue;
        }
        let objective = random_poly(&mut rng);
        let optimum = simplex.maximize(&objective);
        let point = simplex.point();
        assert!(constraints.iter().all(|constraint| constraint.holds(&point)));
        match optimum {
            Optimum::Finite { value, attained } => {
                assert_eq!(objective.evaluate(&point) == value, attained);
                constraints.push(Constraint::strict(&objective - &value.into()));
                simplex.assert(&constraints[constraints.len() - 1]);
                let Feasibility::Infeasible(weights) = simplex.solve() else {
                    panic!("not optimal: {constraints:?}")
                };
                assert_refutes(&constraints, &weights);
                seen[1] += 1;
            }
            Optimum::Unbounded(ray) => {
                let slope = |poly: &Poly| poly.evaluate(&ray) - poly.constant_term();
                assert!(slope(&objective).is_positive());
                assert!(constraints.iter().all(|c| !slope(&c.poly).is_negative()));
                seen[2] += 1;
            }
            Optimum::Undecided => panic!("there is no work limit"),
        }
    }
    assert!(seen.iter().all(|count| *count > 100), "{seen:?}");
}
