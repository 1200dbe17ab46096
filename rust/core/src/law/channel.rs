//! A channel as IEC 61508 has it: dangerous failures of several kinds, each found in its own way.
//!
//! The kinds are independent, and the channel works while it has none. An event that fails several
//! tested elements at once is of the same form, with a series of tests for each of them.

use super::Curve;
use super::description::{Invalid, Keys};
use super::tested::{Course, Tested};
use crate::expression::Real;
use crate::{Chance, Stop};

/// Failures that stay unseen until a test.
#[derive(Clone, Debug, PartialEq)]
pub struct Hidden {
    /// Their law, with the first series of tests.
    pub tested: Tested,
    /// The first tests of further series, within an interval of that one and in rising order.
    pub later: Vec<f64>,
}

impl Hidden {
    pub(super) fn course(&self) -> Course<'_> {
        Course::new(&self.tested, &self.later)
    }

    /// The same, where series of tests start at each of these times.
    pub(super) fn found_from(tested: Tested, mut firsts: Vec<f64>) -> Result<Hidden, Invalid> {
        firsts.sort_by(f64::total_cmp);
        let (first, rounding) = (firsts[0], 1e-12 * (firsts[0] + tested.interval));
        let next = first + tested.interval;
        if firsts.iter().any(|&own| own > next + rounding) {
            return Err(Invalid::Rule("the first tests must lie within one interval"));
        }
        firsts.push(next);
        firsts.dedup_by(|later, earlier| *later - *earlier <= rounding);
        let duration = tested.test().duration;
        if firsts.windows(2).any(|pair| pair[1] - pair[0] < duration - rounding) {
            return Err(Invalid::Rule("the tests must start together, or else not overlap"));
        }
        let later = firsts.get(1..firsts.len() - 1).unwrap_or_default().to_vec();
        Ok(Hidden { tested: Tested { first, ..tested }, later })
    }
}

/// The kinds of failure of one channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// The rate of those that diagnostics find at once.
    pub detected: f64,
    /// The mean time to their restoration.
    pub mttr: f64,
    /// The rate of those that nothing finds.
    pub lasting: f64,
    /// Those that the proof test finds, and perhaps those that only an overhaul does.
    pub hidden: Vec<Hidden>,
}

/// The chance that two independent things both work.
fn both([p, q]: Chance, [other_p, other_q]: Chance) -> Chance {
    [p * other_p, q + p * other_q]
}

impl Channel {
    pub(super) fn of(keys: &Keys) -> Result<Channel, Invalid> {
        let (rate, mttr) = (keys.rate()?, keys.number("mttr")?);
        let diagnosed = keys.get("diagnostic_coverage").unwrap_or(Real::ZERO);
        let covered = keys.get("proof_test_coverage").unwrap_or(Real::ONE);
        let [found, missed] = [covered.value(), covered.complement()]
            .map(|part| rate * diagnosed.complement() * part);
        let repair_rate = 1.0 / keys.or("mrt", mttr);
        let hidden = |rate, first, interval| Hidden {
            tested: Tested { rate, repair_rate, first, interval, test: None },
            later: Vec::new(),
        };
        let interval = keys.number("interval")?;
        let mut channel = Channel {
            detected: rate * diagnosed.value(),
            mttr,
            lasting: missed,
            hidden: vec![hidden(found, keys.or("first_test", interval), interval)],
        };
        if let Some(overhaul) = keys.get("overhaul_interval").filter(|_| missed > 0.0) {
            channel.hidden.push(hidden(missed, overhaul.value(), overhaul.value()));
            channel.lasting = 0.0;
        }
        Ok(channel)
    }

    pub(super) fn rate(&self) -> f64 {
        self.detected + self.lasting + self.hidden.iter().map(|own| own.tested.rate).sum::<f64>()
    }

    /// A part of its undetected failures, and one of its detected failures.
    pub(super) fn part(&self, undetected: f64, detected: f64) -> Channel {
        let mut part = self.clone();
        (part.detected, part.lasting) = (self.detected * detected, self.lasting * undetected);
        part.hidden.iter_mut().for_each(|own| own.tested.rate *= undetected);
        part
    }

    /// The curves of the kinds that no test has a part in.
    pub(crate) fn untested(&self) -> impl Iterator<Item = Curve> {
        let detected = Curve::repaired(self.detected, self.mttr, [1.0, 0.0]);
        let both = [detected, Curve::Exponential { rate: self.lasting }];
        both.into_iter().filter(|curve| curve.rate() != Some(0.0))
    }

    pub(super) fn fill(&self, times: &[f64], chances: &mut [Chance]) -> Result<(), Stop> {
        chances.fill([1.0, 0.0]);
        for curve in self.untested() {
            for (chance, &time) in chances.iter_mut().zip(times) {
                *chance = both(*chance, curve.at(time)?);
            }
        }
        for mut course in self.hidden.iter().map(Hidden::course) {
            for (chance, &time) in chances.iter_mut().zip(times) {
                *chance = both(*chance, course.chance(time));
            }
        }
        Ok(())
    }

    /// Its failures and restorations per hour. Those of one kind count while it has no other.
    pub(super) fn fill_intensities(&self, times: &[f64], out: &mut [[f64; 2]]) -> Result<(), Stop> {
        let mut courses: Vec<_> = self.hidden.iter().map(Hidden::course).collect();
        for (out, &time) in out.iter_mut().zip(times) {
            let (mut works, mut sums) = (1.0, [0.0; 2]);
            let mut add = |own_works: f64, own: [f64; 2]| {
                sums = [0, 1].map(|side| sums[side] * own_works + works * own[side]);
                works *= own_works;
            };
            for curve in self.untested() {
                let chance = curve.at(time)?;
                add(chance[0], curve.steady_intensities(chance));
            }
            for course in &mut courses {
                let works = course.chance(time)[0];
                add(works, course.intensities(time, works));
            }
            *out = sums;
        }
        Ok(())
    }
}
