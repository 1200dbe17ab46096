//! Groups of dependent elements, turned exactly into independent variables.
//!
//! An element of a common-cause group works while its own variable and all its common events do.
//! Of an exclusive group, the i-th element has failed when the i-th variable is the first that has;
//! that variable takes its probability given that the earlier ones work.

use std::sync::Arc;

use super::{Channel, Curve, Hidden, Invalid, Law, Mode, Part};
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
    ///
    /// Channels always split their rate. A second factor beside beta is that of detected failures.
    pub fn laws(&self, given: &[Law], factors: &[Real]) -> Result<Vec<Law>, Invalid> {
        if self.model == "exclusive" {
            return modes(given);
        }
        let (law, has_beta_d) = (&given[0], self.model == "beta" && factors.len() > 1);
        let part = |size: usize| {
            let fraction = self.fraction(size, factors);
            let curve = match &law.curve {
                Curve::Channel(channel) => {
                    let detected = self.fraction(size, &factors[usize::from(has_beta_d)..]);
                    Curve::Channel(Arc::new(channel.part(fraction.value(), detected.value())))
                }
                _ if has_beta_d => Err(Invalid::Rule("beta_d needs elements that are channels"))?,
                curve if self.splits_rate => part_of_rate(curve, fraction.value(), size > 1)?,
                Curve::Timed(own) if own.family == "channel" => Err(NO_RATE)?,
                _ => {
                    let share = [fraction.value(), fraction.complement()];
                    return Ok(Law { share, part: Part::CommonCause, ..law.clone() });
                }
            };
            Ok(Law { curve, ..law.clone() })
        };
        (1..=self.members).map(part).collect()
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

const NO_RATE: Invalid = Invalid::Rule(
    "split = \"rate\" needs elements with just mttf or rate, and mttr; \
     or the law repairable, steady, tested or channel, with constant numbers",
);

/// A part of a curve's failure rate. A failure at the start is no part of a common cause.
fn part_of_rate(curve: &Curve, fraction: f64, is_common: bool) -> Result<Curve, Invalid> {
    Ok(match *curve {
        Curve::Exponential { rate } => Curve::Exponential { rate: rate * fraction },
        Curve::Repairable { rate, repair_rate, initial } => {
            let initial = if is_common { [1.0, 0.0] } else { initial };
            Curve::Repairable { rate: rate * fraction, repair_rate, initial }
        }
        Curve::Steady { rate, mttr } => Curve::Steady { rate: rate * fraction, mttr },
        Curve::Tested(tested) => Curve::Tested(tested.part(fraction, is_common)),
        _ => return Err(NO_RATE),
    })
}

impl Law {
    /// The same, where the first test of any of these elements finds it, and starts its repair.
    pub fn found_by(&self, members: &[&Law]) -> Result<Law, Invalid> {
        let first = |law: &&Law| law.curve.tests().first().map(|tested| tested.first);
        let firsts: Vec<_> = members.iter().filter_map(first).collect();
        let curve = match &self.curve {
            _ if firsts.is_empty() => return Ok(self.clone()),
            Curve::Tested(tested) => match Hidden::found_from(*tested, firsts)? {
                hidden if hidden.later.is_empty() => Curve::Tested(hidden.tested),
                hidden => {
                    let hidden = vec![hidden];
                    Curve::Channel(
                        Channel { detected: 0.0, mttr: 0.0, lasting: 0.0, hidden }.into(),
                    )
                }
            },
            Curve::Channel(channel) => {
                let mut channel = Channel::clone(channel);
                channel.hidden[0] = Hidden::found_from(channel.hidden[0].tested, firsts)?;
                Curve::Channel(channel.into())
            }
            curve => curve.clone(),
        };
        Ok(Law { curve, ..self.clone() })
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
    if given.iter().any(|law| law.mttr.is_some()) {
        let both = |(law, &rate): (&Law, &f64)| [rate, law.mttr.map_or(0.0, f64::recip)];
        let rates: Arc<[_]> = given.iter().zip(&rates).map(both).collect();
        for (place, law) in laws.iter_mut().enumerate() {
            law.mode = Some(Mode { rates: Arc::clone(&rates), place });
        }
    }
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
