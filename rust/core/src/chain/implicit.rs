//! A large stiff chain over time, by implicit Euler steps and Richardson's extrapolation.
//!
//! A step is the chain stopped after an exponential time, which elimination gives without
//! subtraction, whatever the stiffness. The span is crossed in 2, 4, 8, ... steps, and the results
//! are extrapolated to infinitely many, until two extrapolations agree.

use super::dissection::Plan;
use super::elimination::Factors;
use super::transient::Moment;
use super::{Chain, Unsolved, add_scaled, dot, normalize};
use crate::Budget;

/// How many of the latest results are extrapolated together.
const DEPTH: usize = 6;
/// A span that needs more doublings is halved, and that may happen this often on the way to one time.
const MAX_DOUBLINGS: u32 = 10;
const MAX_HALVINGS: usize = 64;
/// Two extrapolations agree if no weight differs by more than this, relative to its size,
const RELATIVE: f64 = 1e-10;
/// or than this, relative to the greatest weight of a state.
const ABSOLUTE: f64 = 1e-30;

pub(super) struct Implicit<'a> {
    pub both_ways: [&'a Chain; 2],
    pub plan: &'a Plan,
    pub weights: &'a [&'a [f64]],
    pub budget: &'a Budget,
}

impl Implicit<'_> {
    /// The distribution after `steps` steps, followed by its mean over them.
    fn cross(&self, start: &[f64], span: f64, steps: u32) -> Result<Vec<f64>, Unsolved> {
        let stopping = vec![f64::from(steps) / span; start.len()];
        let factors = Factors::new(self.both_ways, self.plan, &stopping, self.budget)?;
        if factors.is_out_of_range {
            return Err(Unsolved::OutOfRange);
        }
        let (mut now, mut mean) = (start.to_vec(), vec![0.0; start.len()]);
        for _ in 0..steps {
            self.budget.check()?;
            factors.solve(&mut now, self.budget)?;
            normalize(&mut now);
            add_scaled(&mut mean, 1.0 / f64::from(steps), &now);
        }
        now.append(&mut mean);
        Ok(now)
    }

    fn agree(&self, a: &[f64], b: &[f64]) -> bool {
        let gaps: Vec<_> = a.iter().zip(b).map(|(a, b)| (a - b).abs()).collect();
        let agree_in = |weights: &&[f64]| {
            let sizes: Vec<_> = weights.iter().map(|weight| weight.abs()).collect();
            dot(&gaps, &sizes)
                <= RELATIVE * dot(a, &sizes) + ABSOLUTE * sizes.iter().copied().fold(0.0, f64::max)
        };
        gaps.iter().sum::<f64>() <= RELATIVE && self.weights.iter().all(agree_in)
    }

    pub fn advance(&self, now: &mut Moment, time: f64) -> Result<(), Unsolved> {
        let (mut goals, mut halvings) = (vec![time], 0);
        while let Some(&goal) = goals.last() {
            if self.reach(now, goal)? {
                goals.pop();
            } else if halvings < MAX_HALVINGS {
                halvings += 1;
                goals.push(now.time.midpoint(goal));
            } else {
                return Err(Unsolved::NotConverged);
            }
        }
        Ok(())
    }

    /// Goes on to `time` in one span, if the extrapolation converges, and tells whether it did.
    fn reach(&self, now: &mut Moment, time: f64) -> Result<bool, Unsolved> {
        let (span, states) = (time - now.time, now.distribution.len());
        if span == 0.0 {
            return Ok(true);
        }
        let _lease = self.budget.reserve::<f64>(4 * DEPTH * states)?;
        let mut earlier: Vec<Vec<f64>> = Vec::new();
        for doublings in 1..=MAX_DOUBLINGS {
            let mut row = vec![self.cross(&now.distribution, span, 1 << doublings)?];
            for (order, cruder) in (1..DEPTH).zip(&earlier) {
                let better = row[order - 1]
                    .iter()
                    .zip(cruder)
                    .map(|(a, b)| a + (a - b) / f64::from((1 << order) - 1));
                row.push(better.collect());
            }
            // Where the chain has long settled, the plain result converges faster than any extrapolation.
            let settled = |half: usize| {
                let part = |all: &Vec<f64>| all[half * states..][..states].to_vec();
                let pairs = row.iter().zip(&earlier).rev().map(|(a, b)| (part(a), part(b)));
                pairs
                    .into_iter()
                    .find(|(a, b)| self.agree(a, b))
                    .map(|(a, _)| a.iter().map(|share| share.max(0.0)).collect::<Vec<_>>())
            };
            if let (Some(end), Some(mean)) = (settled(0), settled(1)) {
                now.pass(
                    time,
                    (end, mean.iter().map(|share| share * span).collect()),
                    self.weights,
                );
                return Ok(true);
            }
            earlier = row;
        }
        Ok(false)
    }
}
