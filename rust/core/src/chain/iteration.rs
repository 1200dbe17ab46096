//! The stationary distribution by symmetric Gauss-Seidel iteration, with a proof of its accuracy.
//!
//! A small residual proves nothing on a stiff chain. So take one state out, and the others satisfy
//! x M = b for an M-matrix M. If y M is at least the residual's size in every state, then y bounds
//! the error in every state. Such a y is found by more sweeps, or else the result is not used.
//! The proof reads only x and y, so it holds however they were found.

use super::acceleration::{Acceleration, DEPTH};
use super::{Chain, flushed, normalize, place_of_greatest};
use crate::{Budget, Stop};

/// Each probability is proved to this relative error, or to `ABSOLUTE`.
const RELATIVE: f64 = 2e-10;
const ABSOLUTE: f64 = 1e-40;
/// The proof is tried when no probability changes by more than the first of these in a step, and
/// again at the second, which is near the rounding.
const SETTLED: [f64; 2] = [1e-13, 4e-15];
/// Acceleration waits for changes under this. While probabilities still grow by orders of magnitude,
/// it would take that growth for an error and undo it.
const NEAR: f64 = 0.1;
/// A round is a sweep back and a sweep forth.
const ROUNDS_IN_A_STEP: usize = 4;
/// The numbers for each state that plain iteration keeps, and those that acceleration adds.
pub(super) const VECTORS: [usize; 2] = [11, 2 * (DEPTH + 1)];

pub(super) struct Iteration {
    /// The rates into each state from the states before it, and from those after it.
    earlier: Chain,
    later: Chain,
    exits: Vec<f64>,
    /// Their reciprocals.
    stays: Vec<f64>,
    pub distribution: Vec<f64>,
    pub is_accelerated: bool,
}

/// The least distance from its goal that an iteration has had after each step.
struct Course {
    distances: Vec<f64>,
    /// The rounds that it may take.
    patience: usize,
}

impl Course {
    fn new(patience: usize) -> Course {
        Course { distances: Vec::new(), patience }
    }

    /// Takes in a step, and tells whether a distance of 1 looks to be within the patience.
    fn is_promising(&mut self, distance: f64) -> bool {
        let least = self.distances.last().map_or(distance, |least| least.min(distance));
        self.distances.push(least);
        let (steps, most) = (self.distances.len(), self.patience / ROUNDS_IN_A_STEP);
        let gain = (self.distances[steps / 2] / least).ln() / steps.div_ceil(2) as f64;
        steps < most && (8 * steps <= most || 2.0 * gain * most as f64 >= least.ln())
    }
}

impl Iteration {
    /// Starts on an irreducible chain.
    pub fn new(chain: &Chain, budget: &Budget) -> Result<Self, Stop> {
        let earlier = chain.transposed_part(|from, to| from < to, budget)?;
        let later = chain.transposed_part(|from, to| from > to, budget)?;
        let exits = chain.exit_rates();
        let stays = exits.iter().map(|rate| 1.0 / rate).collect();
        let mut distribution = vec![0.0; chain.states()];
        distribution[0] = 1.0;
        for state in 1..chain.states() {
            let inflow = earlier.gather(state, &distribution);
            distribution[state] = (inflow / exits[state]).clamp(1e-200, 1e100);
        }
        normalize(&mut distribution);
        Ok(Iteration { earlier, later, exits, stays, distribution, is_accelerated: false })
    }

    #[inline(always)]
    fn inflow(&self, state: usize, values: &[f64]) -> f64 {
        self.earlier.gather(state, values) + self.later.gather(state, values)
    }

    /// Some rounds. The flow from the states that a sweep has yet to reach is still what the sweep
    /// before it found, and is kept in `flows`. So each sweep reads only half of the rates.
    #[inline(always)]
    fn step(
        &self,
        values: &mut [f64],
        flows: &mut [f64],
        value: impl Fn(usize, f64) -> f64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let states = 0..self.exits.len();
        for state in states.clone() {
            flows[state] = self.earlier.gather(state, values);
        }
        for _ in 0..ROUNDS_IN_A_STEP {
            budget.check()?;
            for state in states.clone().rev() {
                let flow = self.later.gather(state, values);
                (values[state], flows[state]) = (value(state, flows[state] + flow), flow);
            }
            for state in states.clone() {
                let flow = self.earlier.gather(state, values);
                (values[state], flows[state]) = (value(state, flows[state] + flow), flow);
            }
        }
        Ok(())
    }

    /// Iterates, and tells whether the distribution is proved. It gives up as soon as that looks
    /// like taking more than `patience` rounds.
    pub fn converge(&mut self, patience: usize, budget: &Budget) -> Result<bool, Stop> {
        for tolerance in SETTLED {
            if !self.settle(tolerance, patience, budget)? {
                break;
            }
            if self.is_proved(patience, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Iterates until no probability changes by more than `tolerance`, and tells whether it did.
    fn settle(&mut self, tolerance: f64, patience: usize, budget: &Budget) -> Result<bool, Stop> {
        let mut values = std::mem::take(&mut self.distribution);
        let (mut before, mut flows, mut weights) = (values.clone(), values.clone(), values.clone());
        let (mut acceleration, mut course) = (Acceleration::default(), Course::new(patience));
        let value = |state: usize, inflow: f64| match inflow * self.stays[state] {
            value if value > 1e200 => 1e200,
            value => flushed(value),
        };
        loop {
            before.copy_from_slice(&values);
            self.step(&mut values, &mut flows, value, budget)?;
            normalize(&mut values);
            let mut change = 0.0;
            for ((weight, new), old) in weights.iter_mut().zip(&values).zip(&before) {
                *weight = 1.0 / (new + ABSOLUTE / RELATIVE);
                change = f64::max(change, (new - old).abs() * *weight);
            }
            if change <= tolerance || !course.is_promising(change / tolerance) {
                self.distribution = values;
                return Ok(change <= tolerance);
            }
            if self.is_accelerated && change < NEAR {
                flows.copy_from_slice(&values);
                acceleration.extrapolate(&before, &mut values, &weights);
                values.iter_mut().zip(&flows).for_each(|(x, plain)| *x = x.max(0.25 * plain));
                normalize(&mut values);
            }
        }
    }

    /// The size of a state's residual, with all that rounding may hide in it.
    fn residual(&self, state: usize) -> f64 {
        let outflow = self.distribution[state] * self.exits[state];
        (outflow - self.inflow(state, &self.distribution)).abs()
            + self.rounding(state) * outflow
            + 1e-60 * self.exits[state]
    }

    /// A bound on the relative rounding of the flow into a state.
    fn rounding(&self, state: usize) -> f64 {
        let terms = |part: &Chain| part.offsets[state + 1] - part.offsets[state];
        (4 + terms(&self.earlier) + terms(&self.later)) as f64 * f64::EPSILON
    }

    /// Looks for a y with y M at twice the residuals.
    ///
    /// Sweeps over M alone would take as long as the chain takes to reach the state left out. So they
    /// go over the whole chain, in which that state drains all the sources. That leaves a multiple
    /// of x free, which is chosen to make y 0 there.
    fn is_proved(&self, patience: usize, budget: &Budget) -> Result<bool, Stop> {
        let (x, states) = (&self.distribution, 0..self.exits.len());
        let busiest = place_of_greatest(x.iter().zip(&self.exits).map(|(x, exit)| x * exit));
        let mut sources: Vec<_> = states.clone().map(|state| 2.0 * self.residual(state)).collect();
        let weights: Vec<_> = self.exits.iter().zip(&sources).map(|(e, s)| e / s).collect();
        sources[busiest] = 0.0;
        sources[busiest] = -sources.iter().sum::<f64>();
        let (mut y, mut before, mut flows) = (vec![0.0; x.len()], x.clone(), x.clone());
        let (mut acceleration, mut course) = (Acceleration::default(), Course::new(patience));
        loop {
            before.copy_from_slice(&y);
            let value = |state: usize, inflow: f64| (sources[state] + inflow) * self.stays[state];
            self.step(&mut y, &mut flows, value, budget)?;
            let multiple = y[busiest] / x[busiest];
            y.iter_mut().zip(x).for_each(|(y, x)| *y -= multiple * x);
            y[busiest] = 0.0;
            let covers = |state: usize| {
                let outflow = y[state] * self.exits[state] * (1.0 - 1e-13 - self.rounding(state));
                y[state] >= 0.0 && outflow - self.inflow(state, &y) >= 0.5 * sources[state]
            };
            if states.clone().filter(|&state| state != busiest).all(covers) {
                return Ok(y.iter().zip(x).all(|(y, x)| *y <= RELATIVE * x + ABSOLUTE));
            }
            let changes = states.clone().map(|state| (y[state] - before[state]) * weights[state]);
            let change = changes.map(f64::abs).fold(0.0, f64::max);
            // Once y is at rest, rounding is what keeps it from covering the residuals.
            if change < 1e-6 || !course.is_promising(change) {
                return Ok(false);
            }
            if self.is_accelerated {
                acceleration.extrapolate(&before, &mut y, &weights);
            }
        }
    }
}
