//! Uniformization (Jensen, 1953): the chain jumps at one rate, some jumps going nowhere, and the
//! distributions after each number of jumps are mixed with Poisson's weights.
//!
//! Once the states that can still be left have settled into one shape, which at most shrinks, all
//! later times follow in closed form.

use super::kernels::add_scaled;
use super::transient::Moment;
use super::{Chain, flushed, normalize};
use crate::{Budget, Stop};

/// Poisson's weights are followed down to this, which bounds the absolute error of a stride.
const TAIL: f64 = 1e-40;
/// The most jumps, on average, of one stride.
const STRIDE: f64 = 4000.0;
/// The shape has settled if no state's share changes by more than this while the time doubles.
const SETTLED: f64 = 1e-11;

/// The probability of each number of jumps, and of more than that number.
fn poisson(mean: f64) -> Vec<(f64, f64)> {
    let mode = mean as usize;
    let mut weights = vec![1.0; mode + 1];
    (0..mode).rev().for_each(|k| weights[k] = flushed(weights[k + 1] * (k + 1) as f64 / mean));
    while let last = weights[weights.len() - 1]
        && (last > TAIL || weights.len() < mode + 4)
    {
        weights.push(last * mean / weights.len() as f64);
    }
    normalize(&mut weights);
    let mut pairs: Vec<_> = weights.into_iter().map(|weight| (weight, 0.0)).collect();
    (1..pairs.len()).rev().for_each(|k| pairs[k - 1].1 = pairs[k].0 + pairs[k].1);
    pairs
}

pub(super) struct Uniformized<'a> {
    into: &'a Chain,
    pub rate: f64,
    exits: Vec<f64>,
    jumps: f64,
    /// An earlier time and the shape then.
    earlier: (f64, Vec<f64>),
    is_settled: bool,
}

impl<'a> Uniformized<'a> {
    pub fn new(chain: &Chain, into: &'a Chain) -> Self {
        let exits = chain.exit_rates();
        // The margin keeps the chance to stay, which is 1 less a ratio, from cancelling.
        let rate = 1.02 * exits.iter().copied().fold(0.0, f64::max);
        Uniformized { into, rate, exits, jumps: 0.0, earlier: (0.0, Vec::new()), is_settled: false }
    }

    pub fn states(&self) -> usize {
        self.exits.len()
    }

    /// The distribution `span` after `start`, and the time spent in each state on the way.
    pub fn stride(
        &self,
        start: &[f64],
        span: f64,
        budget: &Budget,
    ) -> Result<(Vec<f64>, Vec<f64>), Stop> {
        if self.rate * span == 0.0 {
            return Ok((start.to_vec(), start.iter().map(|share| share * span).collect()));
        }
        let (mut end, mut spent) = (vec![0.0; start.len()], vec![0.0; start.len()]);
        let (mut now, mut next, per_rate) =
            (start.to_vec(), vec![0.0; start.len()], 1.0 / self.rate);
        for (turn, (exactly, more)) in poisson(self.rate * span).into_iter().enumerate() {
            if start.len() > 1000 || turn % 64 == 0 {
                budget.check()?;
            }
            if exactly > 1e-60 {
                add_scaled(&mut end, exactly, &now);
            }
            add_scaled(&mut spent, more * per_rate, &now);
            for (state, next) in next.iter_mut().enumerate() {
                let stays = now[state] * (1.0 - self.exits[state] * per_rate);
                *next = stays + self.into.gather(state, &now) * per_rate;
                *next = if *next < 1e-200 { 0.0 } else { *next };
            }
            std::mem::swap(&mut now, &mut next);
        }
        normalize(&mut end);
        Ok((end, spent))
    }

    /// The shares of the states that can be left, among themselves.
    fn shape(&self, distribution: &[f64]) -> Vec<f64> {
        let mut shape: Vec<_> = distribution
            .iter()
            .zip(&self.exits)
            .map(|(&p, &exit)| if exit > 0.0 { p } else { 0.0 })
            .collect();
        if shape.iter().any(|&share| share > 0.0) {
            normalize(&mut shape);
        }
        shape
    }

    /// [`Self::stride`] for a settled shape.
    fn coast(&self, start: &[f64], span: f64) -> (Vec<f64>, Vec<f64>) {
        let is_live = |state: &usize| self.exits[*state] > 0.0;
        let states = 0..start.len();
        let live: f64 = states.clone().filter(is_live).map(|state| start[state]).sum();
        let outflow: f64 = states
            .clone()
            .filter(|state| !is_live(state))
            .map(|state| self.into.gather(state, start))
            .sum();
        let x = if live > 0.0 { outflow / live * span } else { 0.0 };
        // The integral of the decay over the span, and the integral of that.
        let once = span * if x > 0.0 { -(-x).exp_m1() / x } else { 1.0 };
        let twice = span
            * if x > 1e-3 {
                (span - once) / x
            } else {
                span * (0.5 - x / 6.0 + x * x / 24.0 - x * x * x / 120.0)
            };
        let each = states.map(|state| {
            match (is_live(&state), start[state], self.into.gather(state, start)) {
                (true, share, _) => (flushed(share * (-x).exp()), share * once),
                (false, share, 0.0) => (share, share * span),
                (false, share, inflow) => (share + inflow * once, share * span + inflow * twice),
            }
        });
        each.unzip()
    }

    /// Goes on to `time`, unless that takes more than `allowed` jumps in all, and tells which.
    pub fn advance(
        &mut self,
        now: &mut Moment,
        time: f64,
        weights: &[&[f64]],
        allowed: f64,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        while now.time < time {
            if self.is_settled {
                now.pass(time, self.coast(&now.distribution, time - now.time), weights);
                break;
            }
            if self.jumps >= allowed {
                return Ok(false);
            }
            let until = time
                .min(now.time + (self.rate * now.time).clamp(STRIDE / 16.0, STRIDE) / self.rate);
            let mean = self.rate * (until - now.time);
            self.jumps += mean + 13.0 * mean.sqrt() + 30.0;
            now.pass(until, self.stride(&now.distribution, until - now.time, budget)?, weights);
            if until >= 2.0 * self.earlier.0 && self.rate * until >= 100.0 {
                let shape = self.shape(&now.distribution);
                let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= SETTLED * a + TAIL;
                self.is_settled =
                    self.earlier.0 > 0.0 && shape.iter().zip(&self.earlier.1).all(agree);
                self.earlier = (until, shape);
            }
        }
        Ok(true)
    }
}
