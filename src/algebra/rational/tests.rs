//! Our rationals against those of `num`.

use num_rational::BigRational;

use super::Rational;

#[test]
fn agrees_with_big_rationals_around_the_word_boundary() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut part = || match rng.u8(..7) {
        0 => i64::MAX - rng.i64(0..3),
        1 => i64::MIN + rng.i64(0..3),
        2 => rng.i64(..) | 1,
        3 => 1 << rng.u32(..63),
        _ => rng.i64(1..20),
    };
    for _ in 0..5000 {
        let x = Rational::new(part(), part()) * Rational::from(part());
        let y = Rational::new(part(), part());
        let (a, b) = (x.to_big(), y.to_big());
        assert_eq!((&x + &y).to_big(), &a + &b);
        assert_eq!((&x - &y).to_big(), &a - &b);
        assert_eq!((&x * &y).to_big(), &a * &b);
        assert_eq!((&x / &y).to_big(), &a / &b);
        assert_eq!((&x + &y) - &x, y);
        assert_eq!((&x * &y) / &x, y);
        assert!((&x - &x).is_zero() && (&x * Rational::ZERO).denominator().is_one());
        assert!((&x / x.gcd(&y)).gcd(&(&y / x.gcd(&y))).is_one());
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!(x.floor().to_big(), a.floor());
        assert_eq!(x.ceil().to_big(), a.ceil());
        assert_eq!(x.to_string(), a.to_string());
        assert_eq!(Rational::parse(&x.to_string()).as_ref(), Some(&x));
        assert_eq!(x.bits(), a.numer().bits().max(a.denom().bits()));
        assert_eq!(x.pow(3).root(3).as_ref(), Some(&x));
        let float = x.pow(7).to_f64();
        let exact = Rational::from_f64(float).unwrap();
        assert_eq!(Some(exact.to_big()), BigRational::from_float(float));
        assert!(((exact / x.pow(7)).to_f64() - 1.0).abs() < 1e-15);
    }
}
