//! The functions that a number may call, other than its signs and its distributions.

use super::{Fault, Real};
use crate::law::{Curve, Test, Tested};

/// A function of numbers.
#[derive(Debug)]
pub struct Function {
    /// As a model spells it.
    pub name: &'static str,
    /// Whether it takes so many arguments.
    pub(super) takes: fn(usize) -> bool,
    /// Whether the result has the dimension of its arguments.
    pub(super) is_measured: bool,
    pub(super) value: fn(&[Real]) -> Result<Real, Fault>,
}

type Value = fn(&[Real]) -> Result<Real, Fault>;

const fn unary(name: &'static str, value: Value) -> Function {
    Function { name, takes: |count| count == 1, is_measured: false, value }
}

const fn binary(name: &'static str, value: Value) -> Function {
    Function { name, takes: |count| count == 2, is_measured: true, value }
}

const fn of_many(name: &'static str, value: Value) -> Function {
    Function { name, takes: |count| count >= 1, is_measured: true, value }
}

/// The probability of failure under a law, whose last argument is the time.
const fn of_law(name: &'static str, takes: fn(usize) -> bool, value: Value) -> Function {
    Function { name, takes, is_measured: false, value }
}

fn in_doubles(function: fn(f64) -> f64, arguments: &[Real]) -> Result<Real, Fault> {
    Ok(Real::rounded(function(arguments[0].value())))
}

/// The remainder that has the sign of the dividend.
pub(super) fn remainder(dividend: Real, divisor: Real) -> Real {
    if dividend < Real::ZERO { -(-dividend).modulo(divisor) } else { dividend.modulo(divisor) }
}

fn failure(curve: Option<Curve>, arguments: &[Real], rule: &'static str) -> Result<Real, Fault> {
    let sound = curve.filter(|_| arguments.iter().all(|x| x.value() >= 0.0));
    let chance = sound.and_then(|curve| curve.at(arguments[arguments.len() - 1].value()).ok());
    chance.map(Real::failure_of).ok_or(Fault::Rule(rule))
}

/// The law that the arguments of `periodic_test` state, without the time.
pub(super) fn periodic_test(arguments: &[Real]) -> Option<Tested> {
    let perfect = |rate, repair_rate, interval, first| {
        (interval > 0.0).then_some(Tested { rate, repair_rate, first, interval, test: None })
    };
    match arguments.iter().map(|x| x.value()).collect::<Vec<_>>()[..] {
        [rate, interval, first] => perfect(rate, f64::INFINITY, interval, first),
        [rate, repair_rate, interval, first] => perfect(rate, repair_rate, interval, first),
        [rate, in_test, repair, interval, first, failure, duration, works, coverage, restart] => {
            let available = works != 0.0;
            let test = Test {
                rate: in_test,
                failure,
                duration,
                available,
                coverage,
                bad_restart: restart,
            };
            let sound = duration <= interval && failure.max(coverage).max(restart) <= 1.0;
            let plain = perfect(rate, repair, interval, first).filter(|_| sound)?;
            Some(Tested { test: Some(test), ..plain })
        }
        _ => None,
    }
}

/// All of them.
pub static FUNCTIONS: &[Function] = &[
    unary("exp", |x| Ok(x[0].exp())),
    unary("ln", |x| Ok(x[0].ln())),
    unary("log10", |x| Ok(x[0].ln() / Real::from(10.0).ln())),
    unary("sqrt", |x| Ok(x[0].sqrt())),
    unary("floor", |x| Ok(x[0].floor())),
    unary("ceil", |x| Ok(-(-x[0]).floor())),
    unary("sin", |x| in_doubles(f64::sin, x)),
    unary("cos", |x| in_doubles(f64::cos, x)),
    unary("tan", |x| in_doubles(f64::tan, x)),
    unary("asin", |x| in_doubles(f64::asin, x)),
    unary("acos", |x| in_doubles(f64::acos, x)),
    unary("atan", |x| in_doubles(f64::atan, x)),
    unary("sinh", |x| in_doubles(f64::sinh, x)),
    unary("cosh", |x| in_doubles(f64::cosh, x)),
    unary("tanh", |x| in_doubles(f64::tanh, x)),
    Function { is_measured: true, ..unary("abs", |x| Ok(x[0].abs())) },
    binary("rem", |x| Ok(remainder(x[0], x[1]))),
    binary("modulo", |x| Ok(x[0].modulo(x[1]))),
    of_many("min", |x| Ok(x.iter().copied().fold(x[0], Real::min))),
    of_many("max", |x| Ok(x.iter().copied().fold(x[0], Real::max))),
    of_many("mean", |x| {
        Ok(x.iter().fold(Real::ZERO, |sum, &term| sum + term) / (x.len() as f64).into())
    }),
    of_law(
        "exponential",
        |count| count == 2,
        |x| {
            let curve = Curve::Exponential { rate: x[0].value() };
            failure(Some(curve), x, "exponential needs a rate and a time of 0 or more")
        },
    ),
    of_law(
        "glm",
        |count| count == 4,
        |x| {
            let (initial, rate) = ([x[0].complement(), x[0].value()], x[1].value());
            let curve = Curve::Repairable { rate, repair_rate: x[2].value(), initial };
            let rule = "glm needs a probability, and then two rates and a time of 0 or more";
            failure((initial[0] >= 0.0).then_some(curve), x, rule)
        },
    ),
    of_law(
        "weibull",
        |count| count == 4,
        |x| {
            let [scale, shape, shift] = [x[0], x[1], x[2]].map(Real::value);
            let curve = (scale.min(shape) > 0.0).then_some(Curve::Weibull { scale, shape, shift });
            let rule = "weibull needs a scale and a shape above 0, and a shift and a time of 0 or \
                        more";
            failure(curve, x, rule)
        },
    ),
    of_law(
        "periodic_test",
        |count| [4, 5, 11].contains(&count),
        |x| {
            let rule = "periodic_test needs numbers of 0 or more, probabilities of at most 1, and \
                        an interval that is above 0 and holds the test";
            failure(periodic_test(&x[..x.len() - 1]).map(Curve::Tested), x, rule)
        },
    ),
];
