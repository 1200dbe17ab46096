//! The elements at enough points of a mission to give the mean of any cut.
//!
//! A cut's unavailability is the mean of a product. It occurs as often as it ends, and once more if
//! it holds at last. Across a jump, the product falls by the integral of its slope on a straight way.

use super::Mission;
use super::integral::{NODES, Panel, Quadrature};
use super::pairs::one_way;
use crate::{Budget, Family, Stop};

/// The probability that some elements are all down, and how often they come to be or cease to be.
#[derive(Clone, Copy)]
pub(crate) struct Outage {
    pub probability: f64,
    pub frequency: f64,
}

impl Outage {
    pub const OF_NOTHING: Outage = Outage { probability: 1.0, frequency: 0.0 };

    pub fn and(self, other: Outage) -> Outage {
        Outage {
            probability: self.probability * other.probability,
            frequency: self.frequency * other.probability + self.probability * other.frequency,
        }
    }
}

/// The mean of a cut is a weighted sum of its outages at the points.
pub struct Samples {
    /// For each element that is read, its outage at each point.
    pub(crate) elements: Vec<Vec<Outage>>,
    /// For each point, the weights of the probability and of the frequency.
    pub(crate) weights: Vec<[f64; 2]>,
}

impl Samples {
    /// Makes the outages of a group's variables those of its modes.
    fn exclude(&mut self, group: &[usize]) {
        for point in 0..self.weights.len() {
            let (mut none_yet, mut restored) = (1.0, 0.0);
            for &mode in group {
                let own = &mut self.elements[mode][point];
                own.frequency = (own.frequency * none_yet - own.probability * restored).max(0.0);
                own.probability *= none_yet;
                (none_yet, restored) = (none_yet - own.probability, restored + own.frequency);
            }
        }
    }
}

impl Mission {
    fn outages(&self, times: &[f64], with_repairs: bool) -> Result<Vec<Vec<Outage>>, Stop> {
        let mut all = vec![Vec::new(); self.laws.len()];
        let mut chances = vec![[0.0; 2]; times.len()];
        for &element in &self.read {
            let (law, mut flows) = (&self.laws[element], vec![[0.0; 2]; times.len()]);
            law.fill(times, &mut chances)?;
            if with_repairs && law.curve.is_repaired() {
                law.fill_intensities(times, &chances, |_| (0.0, self.horizon), &mut flows)?;
            }
            let both = chances.iter().zip(flows);
            all[element] =
                both.map(|(q, w)| Outage { probability: q[1], frequency: w[1] }).collect();
        }
        Ok(all)
    }

    /// Those for the mean unavailability of the cuts of a family, or else for their mean frequency.
    ///
    /// `groups` are the exclusive ones. None if the integral does not converge.
    pub fn samples(
        &self,
        cuts: &Family,
        groups: &[Vec<usize>],
        is_frequency: bool,
        budget: &Budget,
    ) -> Result<Option<Samples>, Stop> {
        let sums = |times: &[f64]| {
            let mut sums = Vec::new();
            for times in times.chunks(16 * NODES) {
                for chances in self.chances(times)? {
                    budget.check()?;
                    let failed: Vec<_> = chances.iter().map(|chance| chance[1]).collect();
                    sums.push(cuts.rare_event_sum(&failed, budget)?);
                }
            }
            Ok(sums)
        };
        let Some((mut times, weights)) = self.rule_for(sums)? else { return Ok(None) };
        let both = |weight| if is_frequency { [0.0, weight] } else { [weight, 0.0] };
        let mut weights: Vec<_> = weights.into_iter().map(both).collect();
        if is_frequency {
            times.push(self.horizon);
            weights.push([1.0 / self.horizon, 0.0]);
        }
        let jumps = if is_frequency { 2 * NODES * self.tests.len() } else { 0 };
        let _lease = budget.reserve::<Outage>((times.len() + jumps) * self.read.len())?;
        let mut samples = Samples { elements: self.outages(&times, is_frequency)?, weights };
        if is_frequency {
            self.at_jumps(budget, |chances, repeats| {
                let way = Panel { from: 0.0, to: 1.0, repeats: repeats / self.horizon };
                for (part, weight) in Quadrature::get().points(way) {
                    samples.weights.push([0.0, weight]);
                    for &element in &self.read {
                        let [frequency, stays] =
                            one_way(chances[element][0], chances[element][1])[1];
                        let probability = stays + part * frequency;
                        samples.elements[element].push(Outage { probability, frequency });
                    }
                }
                Ok::<_, Stop>(())
            })?;
        }
        groups.iter().for_each(|group| samples.exclude(group));
        Ok(Some(samples))
    }
}
