//! Small problems about one term whose value is known: it has that value, or it has not.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::draw::{one_in, pick};

/// A term with its sort. The arguments of a quantifier are its variable and its body.
#[derive(Clone)]
pub struct Term {
    pub head: String,
    pub arguments: Vec<Term>,
    pub sort: &'static str,
}

/// The only bound variable.
pub const BOUND: &str = "x";

/// Each name with its parameters and its sort.
pub const DECLARED: [(&str, &str, &str); 5] = [
    ("a", "", "Real"),
    ("b", "", "Real"),
    ("n", "", "Int"),
    ("f", "Real", "Real"),
    ("g", "Real", "Real"),
];

impl Term {
    pub fn mentions(&self, name: &str) -> bool {
        self.head == name || self.arguments.iter().any(|argument| argument.mentions(name))
    }

    pub fn is_quantifier(&self) -> bool {
        matches!(self.head.as_str(), "forall" | "exists")
    }

    pub fn is_closed(&self) -> bool {
        self.is_quantifier() || (self.head != BOUND && self.arguments.iter().all(Term::is_closed))
    }
}

fn apply(head: &str, sort: &'static str, arguments: impl Into<Vec<Term>>) -> Term {
    Term { head: head.into(), arguments: arguments.into(), sort }
}

fn whole(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn literal(value: &BigRational, sort: &'static str) -> Term {
    let point = if sort == "Real" { ".0" } else { "" };
    let [numerator, denominator] =
        [value.numer(), value.denom()].map(|part| apply(&format!("{part}{point}"), sort, []));
    if value.is_negative() {
        apply("-", sort, [literal(&-value, sort)])
    } else if value.is_integer() {
        numerator
    } else {
        apply("/", sort, [numerator, denominator])
    }
}

fn real(value: &BigRational) -> Term {
    literal(value, "Real")
}

fn integer(value: i64) -> Term {
    literal(&whole(value), "Int")
}

fn equal(left: Term, right: Term) -> Term {
    apply("=", "Bool", [left, right])
}

fn quantify(quantifier: &str, body: Term) -> Term {
    apply(quantifier, "Bool", [apply(BOUND, "Real", []), body])
}

/// A term, and its value in the planted model.
type Valued = (Term, BigRational);

struct Planter<'a> {
    rng: &'a mut Rng,
    /// The Real constants, and the bound variable if there is one.
    reals: Vec<(&'static str, BigRational)>,
    n: i64,
    /// `f` is affine.
    slope: BigRational,
    offset: BigRational,
    /// Two open terms might be the same one, so only one gets a planted value.
    has_open_value: bool,
}

impl Planter<'_> {
    fn term(&mut self, depth: usize) -> Valued {
        if depth == 0 {
            return self.leaf();
        }
        match self.rng.usize(..12) {
            0 | 1 => {
                let ((left, u), (right, v)) = (self.term(depth - 1), self.term(depth - 1));
                let (head, value) =
                    pick(self.rng, &[("+", &u + &v), ("-", &u - &v), ("*", &u * &v)]);
                (apply(head, "Real", [left, right]), value)
            }
            2 => {
                let ((dividend, u), (divisor, v)) = (self.leaf(), self.nonzero(depth - 1));
                (apply("/", "Real", [dividend, divisor]), u / v)
            }
            3 => self.whole_power(depth - 1),
            4 => self.root(depth - 1),
            5 => self.power_of_an_int(),
            6 => self.integer_division(),
            7 | 8 => {
                let argument = self.term(depth - 1);
                self.function(argument)
            }
            9 | 10 => {
                let (variable, _) = pick(self.rng, &self.reals);
                let ((term, _), slope) = self.polynomial(variable, depth);
                (apply("derivative", "Real", [term, apply(variable, "Real", [])]), slope)
            }
            _ if self.has_open_value => self.leaf(),
            _ => self.open_value(depth - 1),
        }
    }

    fn leaf(&mut self) -> Valued {
        if one_in(self.rng, 3) {
            let value = whole(self.rng.i64(-4..=4));
            return (real(&value), value);
        }
        let (name, value) = pick(self.rng, &self.reals);
        (apply(name, "Real", []), value)
    }

    /// Any term, shifted so that it has this value.
    fn with_value(&mut self, depth: usize, value: &BigRational) -> Term {
        let (term, old) = self.term(depth);
        if one_in(self.rng, 3) {
            return real(value);
        }
        apply("+", "Real", [term, real(&(value - old))])
    }

    fn nonzero(&mut self, depth: usize) -> Valued {
        let (term, value) = self.term(depth);
        if value.is_zero() {
            return (apply("+", "Real", [term, real(&whole(2))]), whole(2));
        }
        (term, value)
    }

    fn function(&self, (argument, value): Valued) -> Valued {
        (apply("f", "Real", [argument]), &self.slope * value + &self.offset)
    }

    fn whole_power(&mut self, depth: usize) -> Valued {
        let exponent = self.rng.i32(-2..=2);
        let (base, value) = if exponent < 0 { self.nonzero(depth) } else { self.term(depth) };
        let written = literal(&whole(exponent.into()), pick(self.rng, &["Int", "Real"]));
        (apply("^", "Real", [base, written]), value.pow(exponent))
    }

    fn root(&mut self, depth: usize) -> Valued {
        let (power, degree) = pick(self.rng, &[(1, 2), (1, 2), (-1, 2), (3, 2), (1, 3), (2, 3)]);
        let is_negative = degree == 3 && self.rng.bool();
        let root = whole(self.rng.i64(1..=3) * if is_negative { -1 } else { 1 });
        let base = self.with_value(depth, &root.pow(degree));
        let term = if (power, degree) == (1, 2) && self.rng.bool() {
            apply("sqrt", "Real", [base])
        } else {
            apply("^", "Real", [base, real(&BigRational::new(power.into(), degree.into()))])
        };
        (term, root.pow(power))
    }

    /// A negative power of an Int is a Real.
    fn power_of_an_int(&mut self) -> Valued {
        let ((base, value), exponent) = (self.nonzero_int(), self.rng.i32(-3..=-1));
        (apply("^", "Real", [base, integer(exponent.into())]), whole(value).pow(exponent))
    }

    fn nonzero_int(&mut self) -> (Term, i64) {
        let value = pick(self.rng, &[-3, 2, 10]);
        if one_in(self.rng, 3) { (apply("n", "Int", []), self.n) } else { (integer(value), value) }
    }

    fn integer_division(&mut self) -> Valued {
        let ((dividend, u), (divisor, v)) = (self.nonzero_int(), self.nonzero_int());
        let (head, value) = pick(self.rng, &[("div", u.div_euclid(v)), ("mod", u.rem_euclid(v))]);
        (apply("to_real", "Real", [apply(head, "Int", [dividend, divisor])]), whole(value))
    }

    /// A compound term that `derivative` takes, and its slope along `variable`.
    fn polynomial(&mut self, variable: &str, depth: usize) -> (Valued, BigRational) {
        let mut operand = || {
            if depth > 1 && self.rng.bool() {
                return self.polynomial(variable, depth - 1);
            }
            let leaf = self.leaf();
            let slope = whole((leaf.0.head == variable).into());
            (leaf, slope)
        };
        let (((left, u), du), ((right, v), dv)) = (operand(), operand());
        match self.rng.usize(..6) {
            0 => ((apply("+", "Real", [left, right]), u + v), du + dv),
            1 => ((apply("*", "Real", [left, right]), &u * &v), du * v + u * dv),
            2 => ((apply("^", "Real", [left, integer(2)]), &u * &u), whole(2) * u * du),
            3 => ((apply("/", "Real", [left, real(&whole(2))]), u / whole(2)), du / whole(2)),
            _ => (self.function((left, u)), &self.slope * du),
        }
    }

    /// A model may give it any value. `g` is the square root.
    fn open_value(&mut self, depth: usize) -> Valued {
        self.has_open_value = true;
        let zero = self.with_value(depth, &whole(0));
        let negative = self.with_value(depth, &whole(-4));
        let term = match self.rng.usize(..5) {
            0 => apply("/", "Real", [self.leaf().0, zero]),
            1 => apply("^", "Real", [zero, integer(-1)]),
            2 => apply("^", "Real", [negative, apply("0.5", "Real", [])]),
            3 => apply("sqrt", "Real", [negative]),
            _ => apply("g", "Real", [negative]),
        };
        (term, whole(self.rng.i64(-2..=5)))
    }
}

/// Assertions, and their status if it is known.
pub fn problem(rng: &mut Rng) -> (Vec<Term>, Option<&'static str>) {
    let quantifier = pick(rng, &[None, None, Some("forall"), Some("exists")]);
    let names = ["a", "b"].into_iter().chain(quantifier.map(|_| BOUND));
    let mut planter = Planter {
        reals: names.map(|name| (name, whole(rng.i64(-6..=6)) / whole(2))).collect(),
        n: pick(rng, &[-7, -2, 3, 5]),
        slope: whole(pick(rng, &[-2, -1, 1, 3])),
        offset: whole(rng.i64(-3..=3)),
        has_open_value: false,
        rng,
    };
    let depth = planter.rng.usize(1..=2);
    let (term, value) = planter.term(depth);
    let Planter { rng, reals, n, slope, offset, has_open_value } = planter;

    let mut claim = if rng.bool() {
        equal(term, real(&value))
    } else {
        let margin = BigRational::one() / whole(10_000);
        apply("<", "Bool", [real(&(&value - &margin)), term, real(&(&value + &margin))])
    };
    let is_true = !one_in(rng, 3);
    if !is_true {
        claim = apply("not", "Bool", [claim]);
    }
    let mut assertions = Vec::new();
    for (name, value) in reals {
        let pin = equal(apply(name, "Real", []), real(&value));
        match quantifier.filter(|_| name == BOUND) {
            Some("forall") => claim = quantify("forall", apply("=>", "Bool", [pin, claim])),
            Some(_) => claim = quantify("exists", apply("and", "Bool", [pin, claim])),
            None if claim.mentions(name) => assertions.push(pin),
            None => {}
        }
    }
    if claim.mentions("n") {
        assertions.push(equal(apply("n", "Int", []), integer(n)));
    }

    let x = apply(BOUND, "Real", []);
    let mut define = |name, body| {
        assertions.push(quantify("forall", equal(apply(name, "Real", [x.clone()]), body)));
    };
    let has_free_function = claim.mentions("f") && rng.bool();
    if claim.mentions("f") && !has_free_function {
        let product = apply("*", "Real", [real(&slope), x.clone()]);
        define("f", apply("+", "Real", [product, real(&offset)]));
    }
    if claim.mentions("g") {
        define("g", apply("sqrt", "Real", [x.clone()]));
    }
    assertions.push(claim);
    let is_determined = !has_open_value && !has_free_function;
    (assertions, if is_true { Some("sat") } else { is_determined.then_some("unsat") })
}
