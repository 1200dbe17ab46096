//! The families of failure laws. A new one is a variant of [`Curve`], and its arms in this file.
//!
//! Each computes both probabilities directly, so the smaller keeps its relative precision.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use super::channel::Channel;
use super::description::{Description, External, Invalid, Keys};
use super::modes::Mode;
use super::tested::{Course, Test, Tested};
use super::tolerance;
use crate::expression::Real;
use crate::sample::{Shaped, gamma_chances, normal_quantile};
use crate::{Chance, Stop};

/// With more, the two sides of an Erlang law would keep fewer than ten digits.
const MAX_PHASES: f64 = 1e4;

/// The chance to work as a function of time. Times and rates must not be negative.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Curve {
    /// The same at all times.
    Constant(Chance),
    /// Fails at a constant rate.
    Exponential { rate: f64 },
    /// May fail to start, with the chance `initial`, and then fails at a constant rate.
    Demand { initial: Chance, rate: f64 },
    /// Survives with probability exp(-((t - shift) / scale)^shape), and surely until `shift`.
    Weibull { scale: f64, shape: f64, shift: f64 },
    /// Passes through `shape` phases, and leaves each at this rate.
    Erlang { shape: f64, rate: f64 },
    /// The logarithm of its life is normal, with mean ln(median) and deviation `sigma`.
    Lognormal { median: f64, sigma: f64 },
    /// Fails and is repaired at constant rates, from the chance `initial` at time 0.
    Repairable { rate: f64, repair_rate: f64, initial: Chance },
    /// The same, where that has gone on for ever before time 0.
    Steady { rate: f64, mttr: f64 },
    /// Fails unseen, and is tested.
    Tested(Tested),
    /// Fails in several ways, which diagnostics or tests find.
    Channel(Arc<Channel>),
    /// A mode of an exclusive group, under repair.
    Mode(Mode),
    /// A distribution of its life that the caller computes.
    Foreign(External),
    /// A state model that the caller solves: for its reliability, or else for its availability.
    Model { external: External, has_repair: bool, is_availability: bool },
    /// Its numbers are formulas of the time.
    Timed(Arc<Description>),
}

/// The chance to have survived a cumulative hazard.
fn survival(hazard: f64) -> Chance {
    if hazard < 0.5 {
        let failed = -(-hazard).exp_m1();
        [1.0 - failed, failed]
    } else {
        let works = (-hazard).exp();
        [works, 1.0 - works]
    }
}

/// Survival at a constant rate. A rate of 0 is survived even for ever.
pub(super) fn exponential(rate: f64, time: f64) -> Chance {
    survival(if rate == 0.0 { 0.0 } else { rate * time })
}

/// The chance `then[0]` where `first` holds, and `then[1]` where it does not.
pub(super) fn mix(first: Chance, then: [Chance; 2]) -> Chance {
    [0, 1].map(|side| first[0] * then[0][side] + first[1] * then[1][side])
}

/// The chance to work in the long run, where lives and repairs of these means take turns.
pub(super) fn renewal(mean_life: f64, mttr: f64) -> Chance {
    match mttr / mean_life {
        odds if odds.is_finite() => [1.0 / (1.0 + odds), odds / (1.0 + odds)],
        _ if mean_life.is_infinite() => [1.0, 0.0],
        _ => [0.0, 1.0],
    }
}

/// The chance to work, given the probability to have failed.
#[inline(always)]
pub(super) fn chance_of(failed: Real) -> Chance {
    [failed.complement(), failed.value()]
}

/// The chance that `p` or `q` states.
#[inline(always)]
fn stated_chance(keys: &Keys) -> Result<Chance, Invalid> {
    match keys.get("p") {
        Some(works) => Ok([works.value(), works.complement()]),
        None => keys.real("q").map(chance_of),
    }
}

fn tested(keys: &Keys) -> Result<Tested, Invalid> {
    let (rate, interval) = (keys.rate()?, keys.number("interval")?);
    let test = Test {
        rate: keys.or("test_rate", rate),
        failure: keys.or("test_q", 0.0),
        duration: keys.or("test_duration", 0.0),
        available: keys.or("available_in_test", 1.0) != 0.0,
        coverage: keys.or("coverage", 1.0),
        bad_restart: keys.or("restart_q", 0.0),
    };
    if test.duration > interval {
        return Err(Invalid::Rule("test_duration must not exceed interval"));
    }
    let is_harmless = test.duration == 0.0 && test.failure == 0.0 && test.bad_restart == 0.0;
    let test = (!is_harmless || test.coverage < 1.0).then_some(test);
    let (repair_rate, first) = (keys.repair_rate(), keys.or("first_test", interval));
    Ok(Tested { rate, repair_rate, first, interval, test })
}

impl Curve {
    /// That of a family, from the values of its keys.
    #[inline(always)]
    pub(super) fn of(family: &str, keys: &Keys) -> Result<Curve, Invalid> {
        Ok(match family {
            "constant" => Curve::Constant(stated_chance(keys)?),
            "demand" => Curve::Demand { initial: stated_chance(keys)?, rate: keys.rate()? },
            "exponential" => Curve::Exponential { rate: keys.rate()? },
            "weibull" => Curve::Weibull {
                scale: keys.number("scale")?,
                shape: keys.number("shape")?,
                shift: keys.or("shift", 0.0),
            },
            "erlang" => match keys.real("shape")?.whole() {
                Some(shape) if shape <= MAX_PHASES => Curve::Erlang { shape, rate: keys.rate()? },
                _ => {
                    return Err(Invalid::Rule("shape counts its phases: a whole number to 10,000"));
                }
            },
            "lognormal" => {
                Curve::Lognormal { median: keys.number("median")?, sigma: keys.number("sigma")? }
            }
            "repairable" if keys.repair_rate().is_finite() => Curve::Repairable {
                rate: keys.rate()?,
                repair_rate: keys.repair_rate(),
                initial: chance_of(keys.get("initial_q").unwrap_or(Real::ZERO)),
            },
            "repairable" | "steady" => {
                Curve::Steady { rate: keys.rate()?, mttr: keys.or("mttr", 0.0) }
            }
            "tested" => Curve::Tested(tested(keys)?),
            "channel" => Curve::Channel(Arc::new(Channel::of(keys)?)),
            "tolerance" => Curve::Constant(tolerance::chance(keys)?),
            "foreign" => {
                let curve = Curve::Foreign(keys.external()?);
                // Its distribution may refuse its numbers.
                curve.at(1.0).map(|_| curve)?
            }
            "state model" | "repaired state model" => Curve::Model {
                external: keys.external()?,
                has_repair: family != "state model",
                is_availability: false,
            },
            _ => return Err(Invalid::Rule("the core has no such law")),
        })
    }

    /// That of failures at a constant rate, and of repairs which may take no time.
    pub(super) fn repaired(rate: f64, mttr: f64, initial: Chance) -> Curve {
        match 1.0 / mttr {
            f64::INFINITY => Curve::Steady { rate, mttr: 0.0 },
            repair_rate => Curve::Repairable { rate, repair_rate, initial },
        }
    }

    /// The chance at one time.
    #[inline(always)]
    pub fn at(&self, time: f64) -> Result<Chance, Stop> {
        let mut chance = [[0.0; 2]];
        self.fill(&[time], &mut chance)?;
        Ok(chance[0])
    }

    /// Writes the chance at each of `times` to `chances`.
    #[inline(always)]
    pub(crate) fn fill(&self, times: &[f64], chances: &mut [Chance]) -> Result<(), Stop> {
        #[inline(always)]
        fn each(times: &[f64], chances: &mut [Chance], mut at: impl FnMut(f64) -> Chance) {
            chances.iter_mut().zip(times).for_each(|(chance, &time)| *chance = at(time));
        }
        match *self {
            Curve::Constant(chance) => chances.fill(chance),
            Curve::Exponential { rate } => each(times, chances, |time| exponential(rate, time)),
            Curve::Demand { initial, rate } => {
                each(times, chances, |time| mix(initial, [exponential(rate, time), [0.0, 1.0]]));
            }
            Curve::Weibull { scale, shape, shift } => {
                each(times, chances, |time| {
                    survival(((time - shift).max(0.0) / scale).powf(shape))
                });
            }
            Curve::Erlang { shape, rate } => each(times, chances, |time| match rate * time {
                hazard if hazard.is_infinite() => [0.0, 1.0],
                hazard if hazard > 0.0 => {
                    let [failed, works] = gamma_chances(shape, hazard);
                    [works, failed]
                }
                _ => [1.0, 0.0],
            }),
            Curve::Lognormal { median, sigma } => each(times, chances, |time| {
                let z = (time / median).ln() / (sigma * SQRT_2);
                [libm::erfc(z) / 2.0, libm::erfc(-z) / 2.0]
            }),
            Curve::Repairable { rate, repair_rate, initial } => {
                let both = rate + repair_rate;
                let steady = if both == 0.0 { initial } else { [repair_rate / both, rate / both] };
                each(times, chances, |time| mix(exponential(both, time), [initial, steady]));
            }
            Curve::Steady { rate, mttr } => chances.fill(renewal(1.0 / rate, mttr)),
            Curve::Tested(ref tested) => {
                let mut course = Course::new(tested, &[]);
                each(times, chances, |time| course.chance(time));
            }
            Curve::Channel(ref channel) => channel.fill(times, chances)?,
            Curve::Mode(ref mode) => each(times, chances, |time| mode.at(time)),
            Curve::Foreign(ref external) => external.fill("chances", times, chances)?,
            Curve::Model { ref external, is_availability, .. } => {
                let question = if is_availability { "availability" } else { "reliability" };
                external.fill(question, times, chances)?;
            }
            Curve::Timed(ref description) => description.fill(times, chances)?,
        }
        Ok(())
    }

    /// The rate at which it fails while it works, if that is constant.
    pub(crate) fn rate(&self) -> Option<f64> {
        match *self {
            Curve::Exponential { rate }
            | Curve::Demand { rate, .. }
            | Curve::Repairable { rate, .. }
            | Curve::Steady { rate, .. }
            | Curve::Tested(Tested { rate, .. }) => Some(rate),
            Curve::Channel(ref channel) => Some(channel.rate()),
            _ => None,
        }
    }

    /// Whether its own law has it work again after a failure.
    pub(crate) fn is_repaired(&self) -> bool {
        match *self {
            Curve::Repairable { repair_rate, .. } => repair_rate > 0.0,
            Curve::Steady { .. } | Curve::Tested(_) | Curve::Channel(_) | Curve::Mode(_) => true,
            Curve::Model { is_availability, .. } => is_availability,
            _ => false,
        }
    }

    /// The mean time from new to failure, or NaN if it has none.
    pub(super) fn mean_life(&self) -> Result<f64, Stop> {
        Ok(match *self {
            Curve::Weibull { scale, shape, shift } => {
                shift + scale * libm::tgamma(1.0 + 1.0 / shape)
            }
            Curve::Erlang { shape, rate } => shape / rate,
            Curve::Lognormal { median, sigma } => median * (sigma * sigma / 2.0).exp(),
            Curve::Foreign(ref external) => external.numbers("mean_life", &[])?[0],
            _ => self.rate().map_or(f64::NAN, |rate| 1.0 / rate),
        })
    }

    /// The time from new to failure that is outlasted with this chance.
    pub(crate) fn draw(&self, chance: f64) -> f64 {
        let hazard = || -libm::log(chance);
        match *self {
            Curve::Weibull { scale, shape, shift } => {
                shift + scale * libm::pow(hazard(), 1.0 / shape)
            }
            Curve::Erlang { shape, rate } => Shaped::Gamma(shape).quantile(1.0 - chance) / rate,
            Curve::Lognormal { median, sigma } => {
                median * libm::exp(-sigma * normal_quantile(chance))
            }
            _ => self.rate().map_or(f64::INFINITY, |rate| hazard() / rate),
        }
    }
}
