//! Groups of dependent elements, turned exactly into independent variables.
//!
//! An element of a common-cause group works while its own variable and all its common events do.
//! Of an exclusive group, the i-th element has failed when the i-th variable is the first that has;
//! that variable takes its probability given that the earlier ones work.

use super::{Curve, Invalid, Law, Part};
use crate::expression::Real;

/// How some elements depend on each other.
#[derive(Clone, Debug)]
pub struct Group {
    /// "exclusive", or a model of common causes: "beta", "mgl", "alpha" or "phi".
    pub model: String,
    /// The number of its elements.
    pub members: usize,
    /// Whether common causes take a fraction of the failure rate, and not of the probability.
    pub splits_rate: bool,
}

impl Group {
    /// The law of each mode of an exclusive group. Under common causes, whose members have the law
    /// `given[0]`, that of each event which fails k of them, for k from 1.
    pub fn laws(&self, given: &[Law], factors: &[Real]) -> Result<Vec<Law>, Invalid> {
        if self.model == "exclusive" {
            return modes(given);
        }
        let part = |fraction: Real| match given[0].curve {
            Curve::Exponential { rate } if self.splits_rate => {
                let curve = Curve::Exponential { rate: rate * fraction.value() };
                Ok(Law { curve, ..given[0].clone() })
            }
            _ if self.splits_rate => Err(Invalid::Rule(
                "split = \"rate\" needs elements with just mttf or rate, and mttr",
            )),
            _ => {
                let share = [fraction.value(), fraction.complement()];
                Ok(Law { share, part: Part::CommonCause, ..given[0].clone() })
            }
        };
        (1..=self.members).map(|size| part(self.fraction(size, factors))).collect()
    }

    /// The part of an element's failures that is one event of `size` elements.
    fn fraction(&self, size: usize, factors: &[Real]) -> Real {
        let events =
            || (1..size).fold(1.0, |count, k| count * (self.members - k) as f64 / k as f64).into();
        match &*self.model {
            "beta" if size == 1 => Real::ONE - factors[0],
            "beta" if size == self.members => factors[0],
            "beta" => Real::ZERO,
            "mgl" => {
                let reached = factors[..size - 1].iter().fold(Real::ONE, |all, &rho| all * rho);
                reached * (Real::ONE - *factors.get(size - 1).unwrap_or(&Real::ZERO)) / events()
            }
            "alpha" => {
                let weight = |size: usize| factors[size - 1] * (size as f64).into();
                let total = (1..=self.members).fold(Real::ZERO, |sum, k| sum + weight(k));
                weight(size) / total / events()
            }
            _ => factors[size - 1],
        }
    }
}

/// One failure, of which each mode takes a part in proportion to its weight.
fn shares(whole: &Curve, weights: &[f64]) -> Vec<Law> {
    let total: f64 = weights.iter().sum();
    let (total, mut later) = (if total > 0.0 { total } else { 1.0 }, 0.0);
    let mode = |weight: &f64| {
        let share = [weight / total, later / total];
        later += weight;
        Law { share, part: Part::Mode(None), ..whole.clone().into() }
    };
    let mut laws: Vec<_> = weights.iter().rev().map(mode).collect();
    laws.reverse();
    laws
}

fn constant_modes(failed: &[f64]) -> Result<Vec<Law>, Invalid> {
    let mut total = Real::from(failed.iter().sum::<f64>());
    if total.complement() < 1e-3 {
        // What is left of 1 has only the digits that the probabilities were written with.
        let written = |q: f64| Real::parse(&format!("{q:e}")).unwrap_or(Real::ZERO);
        total = failed.iter().fold(Real::ZERO, |sum, &q| sum + written(q));
    }
    if total.complement() < -1e-15 {
        return Err(Invalid::Sum(total.value()));
    }
    Ok(shares(&Curve::Constant([total.complement().max(0.0), total.value().min(1.0)]), failed))
}

fn modes(given: &[Law]) -> Result<Vec<Law>, Invalid> {
    let failed = |law: &Law| if let Curve::Constant([_, q]) = law.curve { Some(q) } else { None };
    if let Some(failed) = given.iter().map(failed).collect::<Option<Vec<_>>>() {
        return constant_modes(&failed);
    }
    let rate =
        |law: &Law| if let Curve::Exponential { rate } = law.curve { Some(rate) } else { None };
    let rates: Vec<_> = (given.iter().map(rate).collect::<Option<_>>())
        .ok_or(Invalid::Rule("its elements must all have p or q, or all have mttf or rate"))?;
    let mut laws = shares(&Curve::Exponential { rate: rates.iter().sum() }, &rates);
    let odds = given.iter().zip(&rates).map(|(law, rate)| Some(rate * law.mttr?));
    if let Some(odds) = odds.collect::<Option<Vec<_>>>() {
        let all: f64 = odds.iter().sum();
        let up = 1.0 / (1.0 + all);
        let steady = shares(&Curve::Constant([up, all * up]), &odds);
        for ((law, steady), rate) in laws.iter_mut().zip(steady).zip(rates) {
            law.part = Part::Mode(Some((steady.at(0.0)?, rate * up)));
        }
    }
    Ok(laws)
}
