//! The exact facts about the elementary functions. Each is in any textbook of calculus.

use crate::algebra::Elementary::{self, *};
use crate::algebra::{Constraint, Poly, Rational, Valuation, Var};
use crate::certificate::proof::multiply;
use crate::problem::Definition;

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
        // Symmetry.
        [f @ (Sin | Tanh | Asin | Atan), g] if f == g => {
            law(if_equal(x[0], &-x[1]), equal(y[0], &-y[1]))
        }
        [Cos, Cos] => law(if_equal(x[0], &-x[1]), equal(y[0], y[1])),
        [Exp, Exp] => law(if_equal(x[0], &-x[1]), equal(&(y[0] * y[1]), one)),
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
