//! Anderson's acceleration (1965) of an iteration towards a fixed point.
//!
//! The next step starts from that combination of the latest results whose changes cancel best.
//! This subtracts, and may go astray, so its caller must check what it arrives at.

use std::collections::VecDeque;

use super::kernels::{add_all_scaled, rough_dot, vectorized};

/// How many earlier steps are combined with the latest.
pub(super) const DEPTH: usize = 5;
/// The states that are worked on together, while they are in the processor's cache.
const BATCH: usize = 256;
/// A step is left out if less than this share of it is independent of the later ones.
const INDEPENDENT: f64 = 1e-10;

/// What a step gave, and how far that was from where it began.
#[derive(Default)]
struct Step {
    result: Vec<f64>,
    change: Vec<f64>,
}

/// The latest steps, from the newest to the oldest.
#[derive(Default)]
pub(super) struct Acceleration {
    steps: VecDeque<Step>,
}

/// The normal equations of a least-squares problem. The last column is their right side.
type Equations = [[f64; DEPTH + 1]; DEPTH];

/// Their solution for the first `count` unknowns, by Gauss-Jordan elimination.
fn solved(mut rows: Equations, count: usize) -> [f64; DEPTH] {
    let sizes: [f64; DEPTH] = std::array::from_fn(|k| rows[k][k]);
    let is_sound = |rows: &Equations, k: usize| rows[k][k] > INDEPENDENT * sizes[k];
    for k in 0..count {
        let pivot = rows[k];
        if is_sound(&rows, k) {
            for other in (0..count).filter(|&other| other != k) {
                let factor = rows[other][k] / pivot[k];
                rows[other].iter_mut().zip(pivot).for_each(|(own, x)| *own -= factor * x);
            }
        } else {
            rows[k] = [0.0; DEPTH + 1];
        }
    }
    std::array::from_fn(|k| if is_sound(&rows, k) { rows[k][DEPTH] / rows[k][k] } else { 0.0 })
}

impl Acceleration {
    /// Takes in a step from `before` to `values`, and makes those the start of the next.
    /// Each state's change counts by its weight.
    pub fn extrapolate(&mut self, before: &[f64], values: &mut [f64], weights: &[f64]) {
        let reused = if self.steps.len() > DEPTH { self.steps.pop_back() } else { None };
        let Step { mut result, mut change } = reused.unwrap_or_default();
        values.clone_into(&mut result);
        change.clear();
        change.extend(values.iter().zip(before).map(|(new, old)| new - old));
        self.steps.push_front(Step { result, change });
        vectorized(
            #[inline(always)]
            || {
                let shares = solved(self.equations(weights), self.steps.len() - 1);
                if shares.iter().all(|share| share.is_finite()) {
                    self.combine(shares, values);
                }
            },
        );
    }

    #[inline(always)]
    fn equations(&self, weights: &[f64]) -> Equations {
        let (mut rows, count) = ([[0.0; DEPTH + 1]; DEPTH], self.steps.len() - 1);
        let mut columns = [[0.0; BATCH]; DEPTH + 1];
        for (first, weights) in (0..).step_by(BATCH).zip(weights.chunks(BATCH)) {
            let (size, latest) = (weights.len(), &self.steps[0].change[first..][..weights.len()]);
            for i in 0..size {
                columns[DEPTH][i] = latest[i] * weights[i];
            }
            for (column, step) in columns.iter_mut().zip(self.steps.iter().skip(1)) {
                let earlier = &step.change[first..][..size];
                for i in 0..size {
                    column[i] = (latest[i] - earlier[i]) * weights[i];
                }
            }
            for j in 0..count {
                for k in (j..count).chain([DEPTH]) {
                    rows[j][k] += rough_dot(&columns[j][..size], &columns[k][..size]);
                }
            }
        }
        (0..count).for_each(|j| (0..j).for_each(|k| rows[j][k] = rows[k][j]));
        rows
    }

    /// Adds to the latest result these shares of the way to each earlier one.
    #[inline(always)]
    fn combine(&self, shares: [f64; DEPTH], values: &mut [f64]) {
        let mut ways = [[0.0; BATCH]; DEPTH];
        for (first, values) in (0..).step_by(BATCH).zip(values.chunks_mut(BATCH)) {
            for (way, step) in ways.iter_mut().zip(self.steps.iter().skip(1)) {
                for ((way, earlier), latest) in
                    way.iter_mut().zip(&step.result[first..]).zip(&*values)
                {
                    *way = earlier - latest;
                }
            }
            add_all_scaled(values, shares.into_iter().zip(ways.iter().map(|way| &way[..])));
        }
    }
}
