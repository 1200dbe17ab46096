//! A large stiff chain over time, by implicit Euler steps and Richardson's extrapolation.
//!
//! A step is the chain stopped after an exponential time, which elimination gives without
//! subtraction, whatever the stiffness. The span is crossed in ever more steps, and the results
//! are extrapolated to infinitely many, until two extrapolations agree.
//!
//! A state that is rare now may be the only way to a failure later. So a distribution that further
//! spans start from must agree in every state, and not only in the weights that are asked for.

use super::dissection::Plan;
use super::elimination::Factors;
use super::kernels::add_scaled;
use super::transient::Moment;
use super::{Chain, Unsolved, dot, normalize};
use crate::{Budget, Stop};

/// How many of the latest results are extrapolated together.
const DEPTH: usize = 9;
/// The steps of each crossing (Bulirsch's sequence). Slower growth would magnify the rounding.
const STEPS: [u32; 18] =
    [2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024];
/// A span that needs more is shortened, and that may happen this often on the way to one time.
const MAX_SHORTENINGS: usize = 64;
/// After a span that needs no more steps than this, the next may be twice as long.
const EASY: u32 = 256;
/// Two extrapolations agree if no weight differs by more than this, relative to its size,
const RELATIVE: f64 = 1e-10;
/// or than this, relative to the greatest weight of a state.
const ABSOLUTE: f64 = 1e-30;

/// The factorizations and the steps that one span usually takes.
const USUAL: [f64; 2] = [12.0, 400.0];

pub(super) struct Implicit<'a> {
    both_ways: [&'a Chain; 2],
    plan: Plan,
    weights: &'a [&'a [f64]],
    budget: &'a Budget,
    /// The multiplications that it may still take.
    allowed: f64,
}

fn agree_in_each_state(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= RELATIVE * a + ABSOLUTE)
}

impl<'a> Implicit<'a> {
    /// Plans the elimination, given the chain and its transpose, unless that needs too much.
    pub fn new(
        both_ways: [&'a Chain; 2],
        weights: &'a [&'a [f64]],
        allowed: f64,
        budget: &'a Budget,
    ) -> Result<Option<Self>, Stop> {
        match Plan::within(allowed / USUAL[0] * 2.0, both_ways, None, budget) {
            Ok(Some(plan)) if plan.bytes().saturating_mul(2) < budget.available() => {
                Ok(Some(Implicit { both_ways, plan, weights, budget, allowed }))
            }
            Ok(_) | Err(Stop::Memory) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// The work for so many factorizations and steps, with that of moving the numbers about.
    fn work(&self, [factorizations, steps]: [f64; 2]) -> f64 {
        let chain = self.both_ways[0];
        let step = self.plan.size as f64 + (chain.transitions() + 30 * chain.states()) as f64;
        factorizations * (self.plan.work / 2.0 + 10.0 * step) + steps * step
    }

    /// The work that it is likely to take for so many times. Short spans converge sooner.
    pub fn likely_work(&self, times: f64) -> f64 {
        self.work(USUAL) * (1.0 + (times - 1.0) / 4.0)
    }

    /// The distribution after `steps` steps, followed by its mean over them.
    fn cross(&self, start: &[f64], span: f64, steps: u32) -> Result<Vec<f64>, Unsolved> {
        let stopping = f64::from(steps) / span;
        let factors = Factors::new(self.both_ways, &self.plan, stopping, self.budget)?;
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

    fn agree_in_weights(&self, a: &[f64], b: &[f64]) -> bool {
        let gaps: Vec<_> = a.iter().zip(b).map(|(a, b)| (a - b).abs()).collect();
        let agree_in = |weights: &&[f64]| {
            let sizes: Vec<_> = weights.iter().map(|weight| weight.abs()).collect();
            dot(&gaps, &sizes)
                <= RELATIVE * dot(a, &sizes) + ABSOLUTE * sizes.iter().copied().fold(0.0, f64::max)
        };
        gaps.iter().sum::<f64>() <= RELATIVE && self.weights.iter().all(agree_in)
    }

    /// Goes on to `time`, unless that takes more work than is allowed, and tells which.
    /// With `is_last`, only the weights are wanted of the distribution then.
    pub fn advance(
        &mut self,
        now: &mut Moment,
        time: f64,
        is_last: bool,
    ) -> Result<bool, Unsolved> {
        let (mut span, mut shortenings) = (f64::INFINITY, 0);
        while now.time < time {
            let goal = time.min(now.time + span);
            match self.reach(now, goal, is_last && goal == time)? {
                Some(steps) if steps <= EASY => span *= 2.0,
                Some(_) => {}
                None if self.allowed < 0.0 => return Ok(false),
                None if shortenings == MAX_SHORTENINGS => return Err(Unsolved::NotConverged),
                None => (span, shortenings) = ((goal - now.time) / 3.0, shortenings + 1),
            }
        }
        Ok(true)
    }

    /// Goes on to `time` in one span, if the extrapolation converges, and gives the steps it took.
    fn reach(
        &mut self,
        now: &mut Moment,
        time: f64,
        is_last: bool,
    ) -> Result<Option<u32>, Unsolved> {
        let (span, states) = (time - now.time, now.distribution.len());
        if span == 0.0 {
            return Err(Unsolved::NotConverged);
        }
        let _lease = self.budget.reserve::<f64>(4 * DEPTH * states)?;
        let mut earlier: Vec<Vec<f64>> = Vec::new();
        for (place, steps) in STEPS.into_iter().enumerate() {
            self.allowed -= self.work([1.0, f64::from(steps)]);
            if self.allowed < 0.0 {
                break;
            }
            let mut row = vec![self.cross(&now.distribution, span, steps)?];
            for (order, cruder) in (1..DEPTH).zip(&earlier) {
                let fewer = f64::from(STEPS[place - order]);
                let onward = fewer / (f64::from(steps) - fewer);
                let better = row[order - 1].iter().zip(cruder).map(|(a, b)| a + (a - b) * onward);
                row.push(better.collect());
            }
            // Where the chain has long settled, the plain result converges faster than any extrapolation.
            let settled = |half: usize, in_each_state: bool| {
                let part = half * states..(half + 1) * states;
                let pairs = row.iter().zip(&earlier).rev();
                pairs
                    .map(|(a, b)| (&a[part.clone()], &b[part.clone()]))
                    .find(|(a, b)| {
                        (!in_each_state || agree_in_each_state(a, b)) && self.agree_in_weights(a, b)
                    })
                    .map(|(a, _)| a.iter().map(|share| share.max(0.0)).collect::<Vec<_>>())
            };
            if let Some(end) = settled(0, !is_last)
                && let Some(mean) = settled(1, false)
            {
                now.pass(
                    time,
                    (end, mean.iter().map(|share| share * span).collect()),
                    self.weights,
                );
                return Ok(Some(steps));
            }
            earlier = row;
        }
        Ok(None)
    }
}
