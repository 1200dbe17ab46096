//! The distributions that a number may have. Each is one entry of [`DISTRIBUTIONS`].

use super::Real;
use crate::sample::{Quantiles, Shaped, normal_quantile, normal_quantiles};

/// A family of distributions.
#[derive(Debug)]
pub struct Distribution {
    /// As a model spells it.
    pub name: &'static str,
    /// Whether it takes so many arguments.
    pub(super) takes: fn(usize) -> bool,
    /// Whether the result has the dimension of the argument in this place.
    pub(super) is_measured: fn(usize) -> bool,
    /// What its arguments must be, in words and as a test.
    pub(super) rule: &'static str,
    pub(super) holds: fn(&[Real]) -> bool,
    pub(super) mean: fn(&[Real]) -> Real,
    /// The values that have these chances below them.
    pub(super) quantiles: fn(&[Real], &[f64]) -> Vec<Real>,
}

fn each(chances: &[f64], quantile: impl Fn(f64) -> Real) -> Vec<Real> {
    chances.iter().map(|&chance| quantile(chance)).collect()
}

fn by_score(chances: &[f64], quantile: impl Fn(f64) -> Real) -> Vec<Real> {
    each(&normal_quantiles(chances), quantile)
}

fn level(arguments: &[Real]) -> f64 {
    arguments.get(2).map_or(0.95, |level| level.value())
}

/// The ends and the weight of each bin of a histogram.
fn bins(arguments: &[Real]) -> impl Iterator<Item = [Real; 3]> {
    (1..arguments.len())
        .step_by(2)
        .map(|end| [arguments[end.saturating_sub(2)], arguments[end], arguments[end + 1]])
}

fn total_weight(arguments: &[Real]) -> Real {
    bins(arguments).fold(Real::ZERO, |sum, [_, _, weight]| sum + weight)
}

/// All of them.
pub static DISTRIBUTIONS: &[Distribution] = &[
    Distribution {
        name: "uniform",
        takes: |count| count == 2,
        is_measured: |_| true,
        rule: "uniform needs its lower end first",
        holds: |x| x[0] <= x[1],
        mean: |x| (x[0] + x[1]) / 2.0.into(),
        quantiles: |x, chances| each(chances, |chance| x[0] + (x[1] - x[0]) * chance.into()),
    },
    Distribution {
        name: "log_uniform",
        takes: |count| count == 2,
        is_measured: |_| true,
        rule: "log_uniform needs two ends above 0, the lower first",
        holds: |x| Real::ZERO < x[0] && x[0] <= x[1],
        mean: |x| if x[0] == x[1] { x[0] } else { (x[1] - x[0]) / (x[1].ln() - x[0].ln()) },
        quantiles: |x, chances| {
            let (low, span) = (x[0].value(), (x[1].ln() - x[0].ln()).value());
            each(chances, |chance| (low * (span * chance).exp()).min(x[1].value()).into())
        },
    },
    Distribution {
        name: "triangular",
        takes: |count| count == 3,
        is_measured: |_| true,
        rule: "triangular needs its lower end, its mode and its upper end, in that order",
        holds: |x| x[0] <= x[1] && x[1] <= x[2],
        mean: |x| (x[0] + x[1] + x[2]) / 3.0.into(),
        quantiles: |x, chances| {
            let [rising, falling, width] = [x[1] - x[0], x[2] - x[1], x[2] - x[0]].map(Real::value);
            each(chances, |chance| match chance * width < rising {
                true => x[0] + ((chance * width).sqrt() * rising.sqrt()).into(),
                false => x[2] - (((1.0 - chance) * width).sqrt() * falling.sqrt()).into(),
            })
        },
    },
    Distribution {
        name: "normal",
        takes: |count| count == 2,
        is_measured: |_| true,
        rule: "normal needs a deviation of 0 or more",
        holds: |x| x[1] >= Real::ZERO,
        mean: |x| x[0],
        quantiles: |x, chances| by_score(chances, |score| x[0] + x[1] * score.into()),
    },
    Distribution {
        name: "lognormal",
        takes: |count| count == 2 || count == 3,
        is_measured: |place| place == 0,
        rule: "lognormal needs a mean above 0, an error factor of 1 or more, and a level between \
               0.5 and 1",
        holds: |x| x[0] > Real::ZERO && x[1] >= Real::ONE && level(x) > 0.5 && level(x) < 1.0,
        mean: |x| x[0],
        quantiles: |x, chances| {
            let (mean, sigma) = (x[0].value(), x[1].value().ln() / normal_quantile(level(x)));
            by_score(chances, |score| (mean * ((score - sigma / 2.0) * sigma).exp()).into())
        },
    },
    Distribution {
        name: "exp_normal",
        takes: |count| count == 2,
        is_measured: |_| false,
        rule: "exp_normal needs a deviation of 0 or more",
        holds: |x| x[1] >= Real::ZERO,
        mean: |x| (x[0] + x[1] * x[1] / 2.0.into()).exp(),
        quantiles: |x, chances| {
            by_score(chances, |score| (x[0].value() + x[1].value() * score).exp().into())
        },
    },
    Distribution {
        name: "gamma",
        takes: |count| count == 2,
        is_measured: |place| place == 1,
        rule: "gamma needs a shape and a scale above 0",
        holds: |x| x[0].min(x[1]) > Real::ZERO,
        mean: |x| x[0] * x[1],
        quantiles: |x, chances| {
            let table = Quantiles::of(Shaped::Gamma(x[0].value()));
            each(chances, |chance| (x[1].value() * table.at(chance)).into())
        },
    },
    Distribution {
        name: "beta",
        takes: |count| count == 2,
        is_measured: |_| false,
        rule: "beta needs two shapes above 0",
        holds: |x| x[0].min(x[1]) > Real::ZERO,
        mean: |x| x[0] / (x[0] + x[1]),
        quantiles: |x, chances| {
            let table = Quantiles::of(Shaped::Beta(x[0].value(), x[1].value()));
            each(chances, |chance| table.at(chance).into())
        },
    },
    Distribution {
        name: "histogram",
        takes: |count| count >= 3 && count % 2 == 1,
        is_measured: |place| place % 2 == 1,
        rule: "histogram needs rising bounds, and weights of 0 or more that are not all 0",
        holds: |x| {
            bins(x).all(|[low, high, weight]| low < high && weight >= Real::ZERO)
                && total_weight(x) > Real::ZERO
        },
        mean: |x| {
            let sum = bins(x).fold(Real::ZERO, |sum, [a, b, weight]| sum + (a + b) * weight);
            sum / (total_weight(x) * 2.0.into())
        },
        quantiles: |x, chances| {
            let total = total_weight(x).value();
            each(chances, |chance| {
                let (mut left, mut value) = (chance * total, x[0]);
                for [low, high, weight] in bins(x).filter(|bin| bin[2] > Real::ZERO) {
                    if left > 0.0 {
                        value = low + (high - low) * (left / weight.value()).min(1.0).into();
                    }
                    left -= weight.value();
                }
                value
            })
        },
    },
];
