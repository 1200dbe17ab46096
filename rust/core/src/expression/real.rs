//! Numbers as the sum of two doubles (Dekker, 1971), each with a bound on its rounding error.
//!
//! They hold about 31 digits, and any number of them next to 1, so `1 - (1 - 1e-200)` is 1e-200.
//! What lies within the error is dropped. So `1 - 0.7 - 0.3` is 0, `floor(1/3*3)` is 1, and two
//! numbers are equal if rounding could be all that parts them.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;

use crate::Chance;
use crate::twofold::{exact_product, exact_sum};

const EPSILON: f64 = f64::EPSILON;
const LN_2: Real = Real { high: std::f64::consts::LN_2, low: 2.3190468138462996e-17, error: 1e-32 };
/// The greatest whole exponent that is taken by multiplication, which is the more exact way.
const MAX_MULTIPLIED: f64 = 1024.0;

/// A number of a model. It is NaN where it has no value.
#[derive(Clone, Copy, Debug)]
pub struct Real {
    high: f64,
    low: f64,
    error: f64,
}

impl From<f64> for Real {
    #[inline(always)]
    fn from(value: f64) -> Real {
        Real { high: value, low: 0.0, error: 0.0 }
    }
}

impl From<bool> for Real {
    #[inline(always)]
    fn from(truth: bool) -> Real {
        Real::from(f64::from(truth))
    }
}

impl Real {
    /// 0.
    pub const ZERO: Real = Real { high: 0.0, low: 0.0, error: 0.0 };
    /// 1.
    pub const ONE: Real = Real { high: 1.0, low: 0.0, error: 0.0 };

    #[inline(always)]
    fn new(high: f64, low: f64, error: f64) -> Real {
        if !high.is_finite() || low == 0.0 && error == 0.0 {
            return Real::from(high);
        }
        match exact_sum(high, low) {
            (high, _) if high.abs() <= error => Real { high: 0.0, low: 0.0, error },
            (high, low) if low.abs() <= error => Real { high, low: 0.0, error },
            (high, low) => Real { high, low, error },
        }
    }

    /// A double that some function has rounded.
    pub(crate) fn rounded(value: f64) -> Real {
        Real { high: value, low: 0.0, error: 2.0 * EPSILON * value.abs() }
    }

    /// The number that decimal digits such as `-1.5e-3` spell, unless a double cannot hold it.
    pub fn parse(text: &str) -> Option<Real> {
        let high: f64 = text.parse().ok()?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        if !high.is_normal() {
            return (digits == BigInt::ZERO).then_some(Real::ZERO);
        }
        let tens = exponent.parse::<i64>().ok()? - fraction.len() as i64;
        let (significand, twos) = libm::frexp(high);
        let (significand, twos) = (libm::ldexp(significand, 53) as i64, i64::from(twos) - 53);
        // The text and the double, as whole multiples of one fraction.
        let ten_to = |power: i64| BigInt::from(10).pow(power.max(0) as u32);
        let written = (digits * ten_to(tens)) << (-twos).max(0);
        let stored = (BigInt::from(significand) * ten_to(-tens)) << twos.max(0);
        let low = ratio(written - stored, ten_to(-tens) << (-twos).max(0));
        Some(Real { high, low, error: EPSILON * low.abs() })
    }

    /// The probability of failure, with the digits of both sides of a chance.
    pub(crate) fn failure_of([works, failed]: Chance) -> Real {
        if failed <= works { failed.into() } else { Real::ONE - works.into() }
    }

    /// The nearest double.
    #[inline(always)]
    pub fn value(self) -> f64 {
        self.high
    }

    /// One less it.
    #[inline(always)]
    pub fn complement(self) -> f64 {
        if self.is_double() { 1.0 - self.high } else { (Real::ONE - self).high }
    }

    #[inline(always)]
    fn is_double(self) -> bool {
        self.low == 0.0 && self.error == 0.0
    }

    /// The whole number that it is, if any.
    #[inline(always)]
    pub fn whole(self) -> Option<f64> {
        if self.is_double() && self.high == self.high as i64 as f64 {
            return Some(self.high);
        }
        let nearest = self.high.round();
        (self == nearest.into()).then_some(nearest)
    }

    pub(crate) fn floor(self) -> Real {
        match self.whole() {
            Some(whole) => whole.into(),
            None if self.high == self.high.floor() => Real::new(self.high, self.low.floor(), 0.0),
            None => self.high.floor().into(),
        }
    }

    pub(crate) fn abs(self) -> Real {
        if self.high < 0.0 { -self } else { self }
    }

    pub(crate) fn min(self, other: Real) -> Real {
        if other < self { other } else { self }
    }

    pub(crate) fn max(self, other: Real) -> Real {
        if other > self { other } else { self }
    }

    /// The remainder that is not negative.
    pub(crate) fn modulo(self, divisor: Real) -> Real {
        let size = divisor.abs();
        self - size * (self / size).floor()
    }

    fn times_power_of_two(self, power: i32) -> Real {
        let [high, low, error] = [self.high, self.low, self.error].map(|x| libm::ldexp(x, power));
        Real::new(high, low, error)
    }

    pub(crate) fn sqrt(self) -> Real {
        let root = Real::from(self.high.sqrt());
        if root.high > 0.0 { root + (self - root * root) / (root + root) } else { root }
    }

    pub(crate) fn exp(self) -> Real {
        if self.high.abs() > 750.0 {
            return self.high.exp().into();
        }
        // Taylor's series for exp(x) - 1 at a 64th of what is left, which is then doubled back.
        let twos = (self.high / LN_2.high).round();
        let small = (self - LN_2 * twos.into()).times_power_of_two(-6);
        let (mut term, mut sum) = (small, small);
        for order in 2..14 {
            term = term * small / f64::from(order).into();
            sum = sum + term;
            if term.high.abs() <= 1e-33 * sum.high.abs() {
                break;
            }
        }
        let less_one = (0..6).fold(sum, |sum, _| sum * (sum + 2.0.into()));
        (less_one + Real::ONE).times_power_of_two(twos as i32)
    }

    pub(crate) fn ln(self) -> Real {
        if self.high <= 0.0 {
            return f64::NAN.into();
        }
        // Two terms of the series of ln(1 + x) correct the double's logarithm.
        let rough = Real::from(self.high.ln() + self.low / self.high);
        let rest = self / rough.exp() - Real::ONE;
        rough + rest - rest * rest / 2.0.into()
    }

    pub(crate) fn pow(self, exponent: Real) -> Real {
        match exponent.whole() {
            Some(whole) if (0.0..=MAX_MULTIPLIED).contains(&whole) => {
                let (mut left, mut square, mut product) = (whole as u32, self, Real::ONE);
                while left > 0 {
                    product = if left % 2 == 1 { product * square } else { product };
                    (left, square) = (left / 2, square * square);
                }
                product
            }
            _ if self.high == 0.0 => Real::from(if exponent.high > 0.0 { 0.0 } else { f64::NAN }),
            Some(whole) if (-MAX_MULTIPLIED..0.0).contains(&whole) => {
                (Real::ONE / self).pow(-exponent)
            }
            Some(whole) if self.high < 0.0 && whole % 2.0 == 0.0 => (-self).pow(exponent),
            Some(_) if self.high < 0.0 => -(-self).pow(exponent),
            _ => (self.ln() * exponent).exp(),
        }
    }
}

/// A quotient of large numbers, as a double.
fn ratio(numerator: BigInt, denominator: BigInt) -> f64 {
    let shift = 100 + denominator.bits() as i64 - numerator.bits() as i64;
    let quotient = (numerator << shift.max(0)) / (denominator << (-shift).max(0));
    libm::ldexp(i128::try_from(quotient).unwrap_or(0) as f64, -shift as i32)
}

impl Neg for Real {
    type Output = Real;
    #[inline(always)]
    fn neg(self) -> Real {
        Real { high: 0.0 - self.high, low: 0.0 - self.low, error: self.error }
    }
}

impl Add for Real {
    type Output = Real;
    #[inline(always)]
    fn add(self, other: Real) -> Real {
        let (high, rest) = exact_sum(self.high, other.high);
        if self.is_double() && other.is_double() {
            return Real::new(high, rest, 0.0);
        }
        let rounding = EPSILON * (self.low.abs() + other.low.abs() + rest.abs());
        Real::new(high, rest + (self.low + other.low), self.error + other.error + rounding)
    }
}

impl Sub for Real {
    type Output = Real;
    #[inline(always)]
    fn sub(self, other: Real) -> Real {
        self + -other
    }
}

impl Mul for Real {
    type Output = Real;
    #[inline(always)]
    fn mul(self, other: Real) -> Real {
        let (high, rest) = exact_product(self.high, other.high);
        if self.is_double() && other.is_double() {
            return Real::new(high, rest, 0.0);
        }
        let (left, right) = (self.high * other.low, self.low * other.high);
        let inherited = self.high.abs() * other.error + other.high.abs() * self.error;
        let rounding = 2.0 * EPSILON * (left.abs() + right.abs() + rest.abs());
        Real::new(high, rest + (left + right), inherited + rounding)
    }
}

impl Div for Real {
    type Output = Real;
    #[inline]
    fn div(self, other: Real) -> Real {
        let high = self.high / other.high;
        let (product, rest) = exact_product(high, other.high);
        let (left, cross) = ((self.high - product) - rest, high * other.low);
        let inherited = self.error + high.abs() * other.error;
        let rounding = 2.0 * EPSILON * (left.abs() + self.low.abs() + cross.abs());
        let low = (left + self.low - cross) / other.high;
        Real::new(high, low, (inherited + rounding) / other.high.abs())
    }
}

impl PartialEq for Real {
    #[inline(always)]
    fn eq(&self, other: &Real) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Real {
    #[inline(always)]
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        if self.is_double() && other.is_double() {
            return self.high.partial_cmp(&other.high);
        }
        (*self - *other).high.partial_cmp(&0.0)
    }
}
