//! The exact facts about the elementary functions. Each is in any textbook of calculus.

use crate::algebra::Elementary::{self, *};
use crate::algebra::{Constraint, Poly, Rational, Valuation, Var};
use crate::certificate::proof::multiply;
use crate::problem::Definition;

/// The highest power that a law takes out of `exp` or `log`.
const MAX_POWER: usize = 12;

/// `value` is a variable that stands for `function` of `argument`.
#[derive(Clone, Debug)]
pub struct Application {
    pub function: Elementary,
    pub argument: Poly,
    pub value: Var,
}

/// Conditions, and what holds where they do.
pub type Implication = (Vec<Constraint>, Constraint);

impl Application {
    /// Those among some terms.
    pub fn among<'a>(terms: impl IntoIterator<Item = &'a (Var, Definition)>) -> Vec<Application> {
        let application = |(value, definition): &(Var, Definition)| match definition {
            Definition::Analytic(function, argument) => {
                Some(Application { function: *function, argument: argument.clone(), value: *value })
            }
            _ => None,
        };
        terms.into_iter().filter_map(application).collect()
    }

    /// With values for the unknowns in its argument.
    pub fn instantiate(&self, values: &Valuation) -> Application {
        Application { argument: self.argument.instantiate(values), ..self.clone() }
    }
}

/// The laws about these applications, in this order.
pub fn laws(terms: &[&Application]) -> Vec<Implication> {
    let functions: Vec<_> = terms.iter().map(|it| it.function).collect();
    let x: Vec<_> = terms.iter().map(|it| &it.argument).collect();
    let values: Vec<Poly> = terms.iter().map(|it| it.value.into()).collect();
    let (y, one): (Vec<_>, _) = (values.iter().collect(), &Poly::one());

    let above = |a: &Poly, b: &Poly| Constraint::strict(a - b);
    let at_least = |a: &Poly, b: &Poly| Constraint::weak(a - b);
    let equal = |a: &Poly, b: &Poly| Constraint::equal(a - b);
    let if_equal = |a: &Poly, b: &Poly| vec![at_least(a, b), at_least(b, a)];
    let (zero, half) = (&Poly::zero(), |a: &Poly| a.scaled(&Rational::new(1, 2)));

    // Equal arguments give equal results, even outside the domain.
    let congruence = matches!(functions[..], [f, g] if f == g);
    let congruence = congruence.then(|| (if_equal(x[0], x[1]), equal(y[0], y[1])));

    let mut laws = Vec::new();
    let mut law = |conditions: Vec<Constraint>, conclusion| {
        let domains = terms.iter().flat_map(|it| it.function.domain(&it.argument));
        laws.push((domains.chain(conditions).collect(), conclusion));
    };
    // Ranges and signs.
    for compare in [above, at_least] as [fn(&Poly, &Poly) -> Constraint; 2] {
        match functions[..] {
            [Exp] => law(vec![], compare(y[0], zero)),
            [Tanh] => [y[0], &-y[0]].into_iter().for_each(|it| law(vec![], compare(one, it))),
            [Atan, Pi] => {
                [y[0], &-y[0]].into_iter().for_each(|it| law(vec![], compare(&half(y[1]), it)))
            }
            [Sin, Pi] => {
                law(vec![compare(x[0], zero), compare(y[1], x[0])], compare(y[0], zero));
                law(vec![compare(zero, x[0]), compare(x[0], &-y[1])], compare(zero, y[0]));
            }
            [Cos, Pi] => {
                let within = [x[0], &-x[0]].map(|it| compare(&half(y[1]), it));
                law(within.into(), compare(y[0], zero));
            }
            // These are strictly monotone.
            [f @ (Exp | Log | Tanh | Asin | Acos | Atan), g] if f == g => {
                let (high, low) = if f == Acos { (y[1], y[0]) } else { (y[0], y[1]) };
                law(vec![compare(x[0], x[1])], compare(high, low));
                law(vec![compare(high, low)], compare(x[0], x[1]));
            }
            _ => {}
        }
    }
    match functions[..] {
        [Asin, Pi] => {
            [y[0], &-y[0]].into_iter().for_each(|it| law(vec![], at_least(&half(y[1]), it)))
        }
        [Acos, Pi] => law(vec![], at_least(y[1], y[0])),
        [f @ (Sin | Cos), Pi] => {
            let multiple = x[0].coefficient(&terms[1].value.into());
            if let Some(value) = f.at_multiple_of_pi(&multiple) {
                law(if_equal(x[0], &y[1].scaled(&multiple)), equal(y[0], &value.into()));
            }
        }
        // Symmetry, and powers.
        [f @ (Sin | Tanh | Asin | Atan), g] if f == g => {
            law(if_equal(x[0], &-x[1]), equal(y[0], &-y[1]))
        }
        [Cos, Cos] => law(if_equal(x[0], &-x[1]), equal(y[0], y[1])),
        [Exp, Exp] => {
            law(if_equal(x[0], &-x[1]), equal(&(y[0] * y[1]), one));
            let is_multiple = |k: &usize| x[0].scaled(&(*k as i64).into()) == *x[1];
            if let Some(k) = (2..=MAX_POWER).find(is_multiple) {
                law(vec![], equal(&y[0].pow(k), y[1]));
            }
        }
        [Log, Log] if x[0].terms().len() == 1 => {
            if let Some(k) = (2..=MAX_POWER).find(|k| x[0].pow(*k) == *x[1]) {
                law(vec![], equal(&y[0].scaled(&(k as i64).into()), y[1]));
            }
        }
        [Sin, Cos] => law(if_equal(x[0], x[1]), equal(&(&y[0].pow(2) + &y[1].pow(2)), one)),
        // The second undoes the first.
        [Exp, Log] | [Log, Exp] | [Asin, Sin] | [Acos, Cos] => {
            law(if_equal(x[1], y[0]), equal(y[1], x[0]))
        }
        [Atan, Sin, Cos] => {
            let conditions = [if_equal(x[1], y[0]), if_equal(x[2], y[0])].concat();
            law(conditions, equal(y[1], &(x[0] * y[2])));
        }
        // A half turn changes the sign, and `cos` is a quarter turn ahead of `sin`.
        [f @ (Sin | Cos), g @ (Sin | Cos), Pi] => {
            let multiple = (x[1] - x[0]).coefficient(&terms[2].value.into());
            let lead = Rational::new(i64::from(g == Cos) - i64::from(f == Cos), 2);
            if let Some(half_turns) = (&multiple + lead).to_i64() {
                let image = if half_turns % 2 == 0 { y[0].clone() } else { -y[0] };
                law(if_equal(&(x[1] - x[0]), &y[2].scaled(&multiple)), equal(y[1], &image));
            }
        }
        // The addition theorems.
        [Exp, Exp, Exp] => law(if_equal(&(x[0] + x[1]), x[2]), equal(&(y[0] * y[1]), y[2])),
        [Log, Log, Log] => {
            if let Ok(product) = multiply(x[0], x[1]) {
                law(if_equal(&product, x[2]), equal(&(y[0] + y[1]), y[2]));
            }
        }
        [Sin, Cos, Sin, Cos, f @ (Sin | Cos)] => {
            let conditions =
                [if_equal(x[0], x[1]), if_equal(x[2], x[3]), if_equal(&(x[0] + x[2]), x[4])];
            let sum = match f {
                Sin => &(y[0] * y[3]) + &(y[1] * y[2]),
                _ => &(y[1] * y[3]) - &(y[0] * y[2]),
            };
            law(conditions.concat(), equal(&sum, y[4]));
        }
        _ => {}
    }
    laws.extend(congruence);
    laws
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Relation, Role, Sort};

    fn approximate(function: Elementary, x: f64) -> f64 {
        match function {
            Pi => std::f64::consts::PI,
            Exp => x.exp(),
            Log => {
                if x > 1e-9 {
                    x.ln()
                } else {
                    f64::NAN
                }
            }
            Sin => x.sin(),
            Cos => x.cos(),
            Tanh => x.tanh(),
            Asin => x.asin(),
            Acos => x.acos(),
            Atan => x.atan(),
        }
    }

    /// Terms at arguments that are related in all the ways that the laws ask for, with the variables' values.
    fn terms(rng: &mut fastrand::Rng) -> (Vec<Application>, Vec<f64>) {
        let var = |index| Var::new(Role::Unknown, Sort::Real, index);
        let mut values = vec![rng.f64() * 6.0 - 3.0, rng.f64() * 6.0 - 3.0];
        let [x, y, pi, first] = [0, 1, 2, 3].map(|index| Poly::from(var(index)));
        let turn = pi.scaled(&Rational::new(rng.i64(-14..14), [2, 6][rng.usize(..2)]));
        let pool = [
            &x + &y,
            &x * &y,
            -&x,
            &x + &x,
            x.pow(3),
            &x + &turn,
            turn,
            first,
            y.clone(),
            y,
            x.clone(),
            x.clone(),
        ];
        let families: [&[Elementary]; 5] =
            [&[Sin, Cos], &[Exp, Log], &[Sin, Cos, Atan], &[Sin, Cos, Asin, Acos], &[Tanh, Atan]];
        let family = families[rng.usize(..families.len())];
        let mut terms = Vec::new();
        for index in 2..10 {
            let (function, argument) = match index {
                2 => (Pi, Poly::zero()),
                3 => (family[rng.usize(..family.len())], x.clone()),
                _ => (family[rng.usize(..family.len())], pool[rng.usize(..pool.len())].clone()),
            };
            // An open value is some function of the argument.
            let at = evaluate(&argument, &values);
            values.push(
                Some(approximate(function, at)).filter(|it| !it.is_nan()).unwrap_or(7.0 - at * at),
            );
            terms.push(Application { function, argument, value: var(index) });
        }
        (terms, values)
    }

    fn evaluate(poly: &Poly, values: &[f64]) -> f64 {
        let product = |vars: &[Var]| vars.iter().map(|var| values[var.index()]).product::<f64>();
        poly.terms()
            .iter()
            .map(|(monomial, factor)| factor.to_f64() * product(monomial.vars()))
            .sum()
    }

    #[test]
    fn each_law_holds_where_its_conditions_do() {
        let (mut rng, mut counts) = (fastrand::Rng::with_seed(3), [0; 6]);
        for _ in 0..3000 {
            let (terms, values) = terms(&mut rng);
            if values.iter().any(|it| it.abs() > 100.0) {
                continue;
            }
            let mut tuples: Vec<Vec<_>> = (0..120)
                .map(|count| (0..1 + count % 3).map(|_| &terms[rng.usize(..terms.len())]).collect())
                .collect();
            let circles = itertools::iproduct!(&terms, &terms).filter(|(a, b)| {
                (a.function, b.function) == (Sin, Cos) && a.argument == b.argument
            });
            let angles = itertools::iproduct!(circles.clone(), circles, &terms);
            tuples.extend(angles.map(|((a, b), (c, d), sum)| vec![a, b, c, d, sum]));
            for tuple in tuples {
                let is_met =
                    |it: &Constraint| it.truth().unwrap_or(evaluate(&it.poly, &values) > 1e-9);
                for (_, law) in
                    laws(&tuple).iter().filter(|(conditions, _)| conditions.iter().all(is_met))
                {
                    let value = evaluate(&law.poly, &values);
                    assert!(
                        value > -1e-7 && (law.relation != Relation::Equal || value < 1e-7),
                        "{law:?} {tuple:?}"
                    );
                    counts[tuple.len()] += 1;
                }
            }
        }
        assert!([1, 2, 3, 5].iter().all(|size| counts[*size] > 20), "{counts:?}");
    }
}
