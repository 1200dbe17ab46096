//! The stationary distribution by symmetric Gauss-Seidel iteration, with a proof of its accuracy.
//!
//! A small residual proves nothing on a stiff chain. So take one state out, and the others satisfy
//! x M = b for an M-matrix M. If y M is at least the residual's size in every state, then y bounds
//! the error in every state. Such a y is found by a few more sweeps, or else the result is not used.

use super::{Chain, flushed, normalize, place_of_greatest};
use crate::{Budget, Stop};

/// Each probability is proved to this relative error, or to `ABSOLUTE`.
const RELATIVE: f64 = 2e-10;
const ABSOLUTE: f64 = 1e-40;
/// The proof is tried when no probability changes by more than this in a round.
const SETTLED: f64 = 1e-13;
const ROUNDS_BETWEEN_LOOKS: usize = 6;

pub(super) struct Iteration<'a> {
    into: &'a Chain,
    exits: Vec<f64>,
    /// Their reciprocals.
    stays: Vec<f64>,
    pub distribution: Vec<f64>,
}

impl<'a> Iteration<'a> {
    /// Starts on an irreducible chain, given with its transpose.
    pub fn new(chain: &Chain, into: &'a Chain) -> Self {
        let exits = chain.exit_rates();
        let stays = exits.iter().map(|rate| 1.0 / rate).collect();
        let mut iteration =
            Iteration { into, exits, stays, distribution: vec![0.0; chain.states()] };
        iteration.distribution[0] = 1.0;
        for state in 1..chain.states() {
            let inflow = into.gather(state, &iteration.distribution);
            iteration.distribution[state] = (inflow / iteration.exits[state]).clamp(1e-200, 1e100);
        }
        normalize(&mut iteration.distribution);
        iteration
    }

    /// A sweep back and a sweep forth. A state with no source keeps its value.
    #[inline(always)]
    fn round(
        &self,
        values: &mut [f64],
        source: impl Fn(usize) -> Option<f64>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let states = self.exits.len();
        for backwards in [true, false] {
            budget.check()?;
            for turn in 0..states {
                let state = if backwards { states - 1 - turn } else { turn };
                if let Some(source) = source(state) {
                    let value = (source + self.into.gather(state, values)) * self.stays[state];
                    values[state] = if value > 1e200 { 1e200 } else { flushed(value) };
                }
            }
        }
        Ok(())
    }

    /// Some rounds, and the greatest relative change in the last.
    fn improve(&self, values: &mut [f64], budget: &Budget) -> Result<f64, Stop> {
        (1..ROUNDS_BETWEEN_LOOKS).try_for_each(|_| self.round(values, |_| Some(0.0), budget))?;
        normalize(values);
        let before = values.to_vec();
        self.round(values, |_| Some(0.0), budget)?;
        let changes = values
            .iter()
            .zip(before)
            .map(|(new, old)| (new - old).abs() / (new + ABSOLUTE / RELATIVE));
        let change = changes.fold(0.0, f64::max);
        normalize(values);
        Ok(change)
    }

    /// Iterates, and tells whether the distribution is proved. It gives up as soon as that looks
    /// like taking more than `patience` rounds.
    pub fn converge(&mut self, patience: usize, budget: &Budget) -> Result<bool, Stop> {
        let (mut values, mut earlier, mut settled) =
            (std::mem::take(&mut self.distribution), f64::INFINITY, false);
        let mut rounds = 0;
        while !settled && rounds < patience {
            let change = self.improve(&mut values, budget)?;
            (settled, rounds) = (change <= SETTLED, rounds + ROUNDS_BETWEEN_LOOKS);
            let gain = (std::mem::replace(&mut earlier, change) / change).ln()
                / ROUNDS_BETWEEN_LOOKS as f64;
            if 8 * rounds > patience && 2.0 * gain * (patience as f64) < (change / SETTLED).ln() {
                break;
            }
        }
        self.distribution = values;
        Ok(settled && self.is_proved(patience, budget)?)
    }

    fn is_proved(&self, patience: usize, budget: &Budget) -> Result<bool, Stop> {
        let (x, states) = (&self.distribution, 0..self.exits.len());
        let outflow = |values: &[f64], state: usize| values[state] * self.exits[state];
        let busiest = place_of_greatest(states.clone().map(|state| outflow(x, state)));
        // The residual, with all that rounding may hide in it.
        let residual = |state: usize| {
            let terms = 4.0 + self.into.row(state).count() as f64;
            (outflow(x, state) - self.into.gather(state, x)).abs()
                + terms * f64::EPSILON * outflow(x, state)
                + 1e-60 * self.exits[state]
        };
        let residuals: Vec<_> = states.clone().map(residual).collect();
        let mut y = vec![0.0; x.len()];
        for _ in (0..patience).step_by(ROUNDS_BETWEEN_LOOKS) {
            let source = |state| (state != busiest).then(|| 4.0 * residuals[state]);
            (0..ROUNDS_BETWEEN_LOOKS).try_for_each(|_| self.round(&mut y, source, budget))?;
            if y.iter().zip(x).any(|(y, x)| *y > RELATIVE * x + ABSOLUTE) {
                break;
            }
            let covers = |state| {
                state == busiest
                    || outflow(&y, state) * (1.0 - 1e-13) - self.into.gather(state, &y)
                        >= residuals[state]
            };
            if states.clone().all(covers) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
