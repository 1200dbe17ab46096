//! The distribution functions and quantiles of the normal, gamma and beta laws.

const CENTRE: [[f64; 6]; 2] = [
    [
        -39.69683028665376,
        220.9460984245205,
        -275.9285104469687,
        138.357751867269,
        -30.66479806614716,
        2.506628277459239,
    ],
    [
        -54.47609879822406,
        161.5858368580409,
        -155.6989798598866,
        66.80131188771972,
        -13.28068155288572,
        1.0,
    ],
];
const TAIL: [[f64; 6]; 2] = [
    [
        -0.007784894002430293,
        -0.3223964580411365,
        -2.400758277161838,
        -2.549732539343734,
        4.374664141464968,
        2.938163982698783,
    ],
    [0.0, 0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1.0],
];
const MIDDLE: f64 = 0.47575;

#[inline]
fn ratio(pair: &[[f64; 6]; 2], x: f64) -> f64 {
    let value = |terms: &[f64; 6]| terms[1..].iter().fold(terms[0], |sum, term| sum * x + term);
    value(&pair[0]) / value(&pair[1])
}

/// The standard normal quantile, to a relative 1.2e-9 (Acklam's rational approximations).
pub fn normal_quantile(p: f64) -> f64 {
    match p - 0.5 {
        offset if offset.abs() <= MIDDLE => offset * ratio(&CENTRE, offset * offset),
        offset => ratio(&TAIL, (-2.0 * libm::log(p.min(1.0 - p))).sqrt()).copysign(offset),
    }
}

/// The same for many. All first take the middle formula, in a loop with no branch.
pub fn normal_quantiles(chances: &[f64]) -> Vec<f64> {
    let middle = |p: &f64| (p - 0.5) * ratio(&CENTRE, (p - 0.5) * (p - 0.5));
    let mut scores: Vec<_> = chances.iter().map(middle).collect();
    for (score, &p) in scores.iter_mut().zip(chances) {
        if (p - 0.5).abs() > MIDDLE {
            *score = normal_quantile(p);
        }
    }
    scores
}

/// The chances below and above a standard normal value.
pub(super) fn normal_chances(z: f64) -> [f64; 2] {
    [-z, z].map(|z| libm::erfc(z / std::f64::consts::SQRT_2) / 2.0)
}

/// b0 + a1 / (b1 + a2 / (b2 + ...)) by Lentz's method. `term` gives an and bn.
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x.abs() < 1e-300 { 1e-300 } else { x };
    let (mut value, mut above, mut below) = (nonzero(first), nonzero(first), 0.0);
    for n in 1..10_000_000 {
        let (a, b) = term(f64::from(n));
        (above, below) = (nonzero(b + a / above), 1.0 / nonzero(b + a * below));
        value *= above * below;
        if (above * below - 1.0).abs() < 1e-15 || value.is_nan() {
            break;
        }
    }
    value
}

/// The chances below and above `x` of the gamma law of this shape and of scale 1.
pub fn gamma_chances(shape: f64, x: f64) -> [f64; 2] {
    let front = libm::exp(shape * libm::log(x) - x - libm::lgamma(shape));
    if x < shape + 1.0 {
        let (mut term, mut sum, mut n) = (1.0 / shape, 0.0, shape);
        while term > 1e-17 * sum {
            (sum, n) = (sum + term, n + 1.0);
            term *= x / n;
        }
        return [front * sum, 1.0 - front * sum];
    }
    let above = front
        / continued_fraction(x + 1.0 - shape, |n| (n * (shape - n), x + 1.0 - shape + 2.0 * n));
    [1.0 - above, above]
}

/// The same for the beta law, at the point whose logit is given.
fn beta_chances(a: f64, b: f64, logit: f64) -> [f64; 2] {
    let [x, rest] = [logit, -logit].map(logistic);
    let below = |a: f64, b: f64, x: f64, rest: f64| {
        let beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
        let term = |n: f64| {
            let m = (n / 2.0).floor();
            let above = if n == 2.0 * m { m * (b - m) } else { -(a + m) * (a + b + m) };
            (above * x / ((a + n - 1.0) * (a + n)), 1.0)
        };
        libm::exp(a * libm::log(x) + b * libm::log(rest) - beta) / a / continued_fraction(1.0, term)
    };
    if x < (a + 1.0) / (a + b + 2.0) {
        let chance = below(a, b, x, rest);
        return [chance, 1.0 - chance];
    }
    let chance = below(b, a, rest, x);
    [1.0 - chance, chance]
}

fn logistic(logit: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-logit))
}

/// A law whose quantiles have no closed form.
#[derive(Clone, Copy, Debug)]
pub enum Shaped {
    /// Of this shape and of scale 1.
    Gamma(f64),
    /// Of these two shapes.
    Beta(f64, f64),
}

impl Shaped {
    /// The logarithm or the logit of the quantile with these chances below and above it.
    pub(super) fn unbounded_quantile(self, chances: [f64; 2]) -> f64 {
        // Beyond these shapes the series are long, and the limiting forms good to seven digits.
        let z = || {
            if chances[0] < 0.5 {
                normal_quantile(chances[0])
            } else {
                -normal_quantile(chances[1])
            }
        };
        match self {
            Shaped::Gamma(shape) if shape > 1e6 => {
                return libm::log(shape)
                    + 3.0 * libm::log1p(z() / (9.0 * shape).sqrt() - 1.0 / (9.0 * shape));
            }
            Shaped::Beta(a, b) if a.min(b) > 1e7 => {
                return libm::log(a / b) + z() * (1.0 / a + 1.0 / b).sqrt();
            }
            Shaped::Beta(a, b) if b > 1e9 * a.max(1.0) => {
                return Shaped::Gamma(a).unbounded_quantile(chances) - libm::log(b);
            }
            _ => {}
        }
        let (mut low, mut high) = (-700.0, 700.0);
        for _ in 0..56 {
            let middle = (low + high) / 2.0;
            let [below, above] = match self {
                Shaped::Gamma(shape) => gamma_chances(shape, libm::exp(middle)),
                Shaped::Beta(a, b) => beta_chances(a, b, middle),
            };
            let is_low = if chances[0] < 0.5 { below < chances[0] } else { above > chances[1] };
            (low, high) = if is_low { (middle, high) } else { (low, middle) };
        }
        (low + high) / 2.0
    }

    pub(super) fn bounded(self, value: f64) -> f64 {
        match self {
            Shaped::Gamma(_) => libm::exp(value),
            Shaped::Beta(..) => logistic(value),
        }
    }

    /// The value that has the chance `p` below it.
    pub fn quantile(self, p: f64) -> f64 {
        self.bounded(self.unbounded_quantile([p, 1.0 - p]))
    }
}
