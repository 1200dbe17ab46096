//! A chain over time, by the method that suits its size and its stiffness.
//!
//! | method | suits |
//! | --- | --- |
//! | uniformization | few jumps in the time asked for, or a chain that soon settles |
//! | squaring of a dense matrix | up to about a thousand states, however stiff |
//! | extrapolated implicit steps | large and stiff |

use super::dissection::Plan;
use super::implicit::Implicit;
use super::uniformization::Uniformized;
use super::{Chain, Unsolved, dense, dot};
use crate::{Budget, Stop};

/// Multiplications that take about a second.
const A_SECOND: f64 = 1e9;

/// For each time, in the order given, a number for each vector of weights.
#[derive(Clone, Debug, Default)]
pub struct Transient {
    /// The expected weight at the time.
    pub at: Vec<Vec<f64>>,
    /// Its integral up to the time.
    pub accumulated: Vec<Vec<f64>>,
    /// The probability of each state at the latest time.
    pub last: Vec<f64>,
}

/// A distribution at some time, and each weight's integral up to then.
#[derive(Clone)]
pub(super) struct Moment {
    pub time: f64,
    pub distribution: Vec<f64>,
    pub accumulated: Vec<f64>,
}

impl Moment {
    /// Goes on to a later time, given the distribution then and the time spent in each state.
    pub fn pass(
        &mut self,
        time: f64,
        (distribution, spent): (Vec<f64>, Vec<f64>),
        weights: &[&[f64]],
    ) {
        self.accumulated
            .iter_mut()
            .zip(weights)
            .for_each(|(sum, weights)| *sum += dot(&spent, weights));
        (self.time, self.distribution) = (time, distribution);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(test), allow(dead_code, reason = "only tests force a method"))]
pub(crate) enum Stepping {
    Uniformization,
    Squaring,
    Implicit,
}

impl Chain {
    /// The expected `weights` of the states at each of `times`, which are finite and not negative.
    pub fn transient(
        &self,
        initial: &[f64],
        times: &[f64],
        weights: &[&[f64]],
        budget: &Budget,
    ) -> Result<Transient, Unsolved> {
        self.transient_by(initial, times, weights, None, budget)
    }

    pub(crate) fn transient_by(
        &self,
        initial: &[f64],
        times: &[f64],
        weights: &[&[f64]],
        forced: Option<Stepping>,
        budget: &Budget,
    ) -> Result<Transient, Unsolved> {
        let _lease = budget.reserve::<u8>(self.bytes() + 160 * self.states())?;
        let mut order: Vec<_> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let sorted: Vec<_> = order.iter().map(|&place| times[place]).collect();
        let mut result = Transient {
            at: vec![vec![]; times.len()],
            accumulated: vec![vec![]; times.len()],
            last: vec![],
        };
        let mut record = |rank: usize, moment: &Moment| {
            result.at[order[rank]] =
                weights.iter().map(|weights| dot(&moment.distribution, weights)).collect();
            result.accumulated[order[rank]].clone_from(&moment.accumulated);
            if rank + 1 == order.len() {
                result.last.clone_from(&moment.distribution);
            }
        };
        let into = self.transposed(budget)?;
        let mut uniformized = Uniformized::new(self, &into);
        let mut now = Moment {
            time: 0.0,
            distribution: initial.to_vec(),
            accumulated: vec![0.0; weights.len()],
        };

        let (states, points) = (self.states() as f64, times.len() as f64);
        let jumps = uniformized.rate * sorted.last().copied().unwrap_or(0.0);
        let per_jump = 2.0 * self.transitions() as f64 + 4.0 * states;
        let by_jumps = (jumps + 30.0 * points) * per_jump;
        let by_squaring = (4.0 * jumps + 2.0).log2() * states * states * (states + points) / 2.0
            + 30.0 * (states + points) * per_jump;
        let is_dense = forced.map_or(by_squaring < by_jumps.min(4.0 * A_SECOND), |method| {
            method == Stepping::Squaring
        });
        if is_dense && jumps > 0.0 {
            dense::solve(&uniformized, &now, &sorted, weights, budget, record)?;
            return Ok(result);
        }

        // Uniformization may settle early, so it gets a trial, and then as much work as the implicit
        // method would take.
        let mut allowed = match forced {
            None if by_jumps > 2.0 * A_SECOND => A_SECOND / per_jump,
            Some(Stepping::Implicit) => 0.0,
            _ => f64::INFINITY,
        };
        let (mut plan, mut rank) = (None, 0);
        while let Some(&time) = sorted.get(rank) {
            if uniformized.advance(&mut now, time, weights, allowed, budget)? {
                record(rank, &now);
                rank += 1;
            } else if plan.is_some() {
                break;
            } else {
                let made = Plan::new([self, &into], None, budget).or_else(|stop| {
                    if stop == Stop::Memory { Ok(Plan::hopeless()) } else { Err(stop) }
                })?;
                let by_steps = (8.0 * made.work + 1000.0 * made.size as f64) * points.sqrt();
                let fits = made.size.saturating_mul(16) < budget.available();
                if forced.is_none() {
                    allowed = if fits && by_steps < by_jumps {
                        allowed + by_steps / per_jump / 4.0
                    } else {
                        f64::INFINITY
                    };
                }
                plan = Some(made);
            }
        }
        if let Some(plan) = &plan {
            let implicit = Implicit { both_ways: [self, &into], plan, weights, budget };
            for (rank, &time) in sorted.iter().enumerate().skip(rank) {
                implicit.advance(&mut now, time)?;
                record(rank, &now);
            }
        }
        Ok(result)
    }
}
