//! The modes of an exclusive group under repair: a Markov chain in the shape of a star.

use std::sync::Arc;

use crate::Chance;

/// With so short a step, the terms of its series that are left out are below the rounding.
const STEP: f64 = 0.25;
const TERMS: u32 = 14;

/// One of the modes. Its variable has failed given that no earlier mode has.
#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    /// The rates of failure and of repair of each. A repair that takes no time has an infinite one.
    pub(super) rates: Arc<[[f64; 2]]>,
    pub(super) place: usize,
}

type Matrix = Vec<Vec<f64>>;

/// Scaling each row to sum to 1 keeps repeated squaring from compounding its rounding.
fn scaled(mut row: Vec<f64>) -> Vec<f64> {
    let sum: f64 = row.iter().sum();
    row.iter_mut().for_each(|part| *part /= sum);
    row
}

fn times(row: &[f64], matrix: &Matrix) -> Vec<f64> {
    let entry = |to: usize| row.iter().zip(matrix).map(|(part, from)| part * from[to]).sum();
    (0..row.len()).map(entry).collect()
}

impl Mode {
    /// The work for a group at one time grows as the fourth power of its size.
    pub(super) fn is_one_of_too_many(&self) -> bool {
        self.rates.len() > 24
    }

    /// The probability of each mode, and last of none: by uniformization over a step, and squaring.
    fn distribution(&self, time: f64) -> Vec<f64> {
        let none = self.rates.len();
        let mut jumps = vec![vec![0.0; none + 1]; none + 1];
        for (mode, &[rate, repair_rate]) in self.rates.iter().enumerate() {
            if repair_rate.is_finite() {
                (jumps[none][mode], jumps[mode][none]) = (rate, repair_rate);
            }
        }
        let fastest = jumps.iter().map(|row| row.iter().sum()).fold(0.0, f64::max);
        let squarings = (fastest * time / STEP).log2().ceil().clamp(0.0, 1000.0) as i32;
        let step = time * 0.5f64.powi(squarings);
        for (state, row) in jumps.iter_mut().enumerate() {
            row[state] = fastest - row.iter().sum::<f64>();
        }
        let over_step = |state: usize| {
            let mut term: Vec<_> = (0..=none).map(|own| f64::from(own == state)).collect();
            let mut sum = term.clone();
            for order in 1..=TERMS {
                term = times(&term, &jumps);
                for (sum, term) in sum.iter_mut().zip(&mut term) {
                    *term *= step / f64::from(order);
                    *sum += *term;
                }
            }
            scaled(sum)
        };
        let mut matrix: Matrix = (0..=none).map(over_step).collect();
        for _ in 0..squarings {
            matrix = matrix.iter().map(|row| scaled(times(row, &matrix))).collect();
        }
        matrix.swap_remove(none)
    }

    pub(super) fn at(&self, time: f64) -> Chance {
        let all = self.distribution(time);
        let (p, q) = (all[self.place + 1..].iter().sum::<f64>(), all[self.place]);
        if p + q > 0.0 { [p / (p + q), q / (p + q)] } else { [1.0, 0.0] }
    }

    /// How fast the repairs of all the modes raise the chance of its variable.
    pub(super) fn restoring(&self, time: f64) -> f64 {
        let all = self.distribution(time);
        let repairs = |mode: usize| match self.rates[mode] {
            [rate, f64::INFINITY] => rate * all[self.rates.len()],
            [_, repair_rate] => repair_rate * all[mode],
        };
        let given: f64 = all[self.place..].iter().sum();
        let earlier: f64 = (0..self.place).map(repairs).sum();
        let own = repairs(self.place) + all[self.place] / given * earlier;
        if given > 0.0 { own / given } else { 0.0 }
    }
}
