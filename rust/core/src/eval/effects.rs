//! What each element does to the mean probability of failure over a mission.

use super::{Chance, Mission, Tape};
use crate::law::Law;
use crate::{Budget, Stop};

/// The elements' chances are worked out for so many times at once.
const TIMES_AT_ONCE: usize = 256;

/// The means of: F1, the probability of failure given that the element has failed; F0, given that
/// it works; B = F1 - F0; its own probability of failure q; q B; (1 - q) B; and q F1.
pub type Effect = [f64; 7];

/// For each element at some chances: F1, F0 and B.
type Conditionals<'a> = dyn Fn(&[Chance]) -> Result<Vec<[f64; 3]>, Stop> + 'a;

/// Turns those of a group's variables into those of its modes, which exclude each other.
fn of_modes(group: &[usize], alone: &[[f64; 3]], chances: &mut [Chance], given: &mut [[f64; 3]]) {
    let mut none = 1.0;
    for &mode in group {
        (chances[mode][1], none) = (none * chances[mode][1], none * chances[mode][0]);
    }
    for &mode in group {
        let [if_failed, if_none, difference] = alone[mode];
        let mut sums = [none, none * if_none, none * difference];
        for &other in group.iter().filter(|&&other| other != mode) {
            let terms = [1.0, alone[other][0], difference - alone[other][2]];
            sums = [0, 1, 2].map(|place| sums[place] + chances[other][1] * terms[place]);
        }
        let works = sums[0];
        chances[mode][0] = works;
        given[mode] =
            if works > 0.0 { [if_failed, sums[1] / works, sums[2] / works] } else { alone[mode] };
    }
}

impl Mission {
    /// The chances of each element at some times. One that varies but is not read surely works.
    pub(super) fn chances(&self, times: &[f64]) -> Result<Vec<Vec<Chance>>, Stop> {
        let constant = |law: &Law| if law.is_constant() { law.at(0.0) } else { Ok([1.0, 0.0]) };
        let start = self.laws.iter().map(constant).collect::<Result<Vec<_>, _>>()?;
        let (mut points, mut own) = (vec![start; times.len()], vec![[0.0; 2]; times.len()]);
        for &element in &self.read {
            self.laws[element].fill(times, &mut own)?;
            points.iter_mut().zip(&own).for_each(|(point, &chance)| point[element] = chance);
        }
        Ok(points)
    }

    /// The effect of each element that is read; None if the integral does not converge.
    ///
    /// `tape` gives the probability of failure, and `groups` are the exclusive ones.
    pub fn effects(
        &self,
        tape: &Tape,
        conditionals: &Conditionals,
        groups: &[Vec<usize>],
        budget: &Budget,
    ) -> Result<Option<Vec<Effect>>, Stop> {
        let rule = self.rule_for(|times| tape.over_times(&self.laws, times, 1, budget))?;
        let Some((times, weights)) = rule else { return Ok(None) };
        let mut sums = vec![Effect::default(); self.laws.len()];
        for (times, weights) in times.chunks(TIMES_AT_ONCE).zip(weights.chunks(TIMES_AT_ONCE)) {
            for (chances, weight) in self.chances(times)?.into_iter().zip(weights) {
                budget.check()?;
                let (mut given, mut own) = (conditionals(&chances)?, chances.clone());
                for group in groups {
                    let mut sound = chances.clone();
                    group.iter().for_each(|&mode| sound[mode] = [1.0, 0.0]);
                    of_modes(group, &conditionals(&sound)?, &mut own, &mut given);
                }
                for ((sum, [f1, f0, b]), [p, q]) in sums.iter_mut().zip(given).zip(own) {
                    let terms = [f1, f0, b, q, q * b, p * b, q * f1];
                    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
                }
            }
        }
        Ok(Some(sums))
    }
}
