//! A small chain at any times, by squaring its matrix of transition probabilities.
//!
//! The matrix for a short step comes from uniformization, and no entry is ever negative. Scaling each
//! row back to sum 1 after a squaring keeps the rounding from doubling with the time.

use super::kernels::{add_all_scaled, vectorized};
use super::transient::Moment;
use super::uniformization::Uniformized;
use super::{dot, normalize};
use crate::{Budget, Stop};

fn times_matrix(vector: &[f64], matrix: &[Vec<f64>]) -> Vec<f64> {
    let mut product = vec![0.0; vector.len()];
    let terms = vector.iter().zip(matrix).map(|(&share, row)| (share, &row[..]));
    vectorized(
        #[inline(always)]
        || add_all_scaled(&mut product, terms.filter(|&(share, _)| share > 0.0)),
    );
    normalize(&mut product);
    product
}

/// Gives `record` the moment at each of `times`, which are in rising order.
pub(super) fn solve(
    chain: &Uniformized,
    start: &Moment,
    times: &[f64],
    weights: &[&[f64]],
    budget: &Budget,
    mut record: impl FnMut(usize, &Moment),
) -> Result<(), Stop> {
    let states = chain.states();
    let _lease = budget.reserve::<f64>(states * (2 * states + times.len()))?;
    // A power of two, so that each time splits exactly into a remainder and doubled steps.
    let mut step = (0.5 / chain.rate).log2().floor().exp2();
    let mut moments = vec![start.clone(); times.len()];
    for (moment, time) in moments.iter_mut().zip(times) {
        moment.pass(time % step, chain.stride(&start.distribution, time % step, budget)?, weights);
    }
    // For each state, its distribution a step later; for each weight, what each state gathers in a step.
    let (mut matrix, mut gathered) = (Vec::new(), vec![Vec::new(); weights.len()]);
    for state in 0..states {
        let alone: Vec<_> = (0..states).map(|other| f64::from(other == state)).collect();
        let (row, spent) = chain.stride(&alone, step, budget)?;
        gathered.iter_mut().zip(weights).for_each(|(all, weights)| all.push(dot(&spent, weights)));
        matrix.push(row);
    }
    while times.last().is_some_and(|&latest| step <= latest) {
        for (moment, _) in
            moments.iter_mut().zip(times).filter(|(_, time)| **time % (2.0 * step) >= step)
        {
            budget.check()?;
            moment
                .accumulated
                .iter_mut()
                .zip(&gathered)
                .for_each(|(sum, all)| *sum += dot(&moment.distribution, all));
            moment.distribution = times_matrix(&moment.distribution, &matrix);
        }
        for all in &mut gathered {
            *all = matrix
                .iter()
                .zip(&*all)
                .map(|(row, first_half)| first_half + dot(row, all))
                .collect();
        }
        let squared = matrix.iter().map(|row| budget.check().map(|()| times_matrix(row, &matrix)));
        matrix = squared.collect::<Result<_, _>>()?;
        step *= 2.0;
    }
    moments.iter().enumerate().for_each(|(rank, moment)| record(rank, moment));
    Ok(())
}
