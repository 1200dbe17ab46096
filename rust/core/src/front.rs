//! The designs that no other dominates, where small differences do not count.
//!
//! One design dominates another if it is nowhere worse by more than the tolerance, somewhere better
//! by more than it, and better on balance; or else if it is nowhere worse and somewhere better.
//! Being better on balance is an order, so domination has no cycles, and the relation has exactly
//! one kernel (von Neumann and Morgenstern, 1944): no design of the kernel dominates another, and
//! each of the rest is dominated by one of them.

use std::cmp::Ordering;

use crate::{Budget, Stop};

/// For each row of `values`, a row of the kernel that dominates it, or else itself.
///
/// Each column is to be made small, and has a tolerance.
///
/// # Panics
/// If there are no tolerances.
pub fn dominators(values: &[f64], tolerances: &[f64], budget: &Budget) -> Result<Vec<u32>, Stop> {
    let width = tolerances.len();
    let row = |place: u32| &values[place as usize * width..][..width];
    let _memory = budget.reserve::<[u64; 3]>(values.len() / width)?;
    let exact: Vec<_> = (0..width).filter(|&column| tolerances[column] == 0.0).collect();
    let balance = |place: u32| {
        let tolerant = row(place).iter().zip(tolerances).filter(|(_, tolerance)| **tolerance > 0.0);
        tolerant.map(|(value, tolerance)| value.clamp(-1e290, 1e290) / tolerance).sum::<f64>()
    };
    let first = |place: u32| exact.first().map_or(0.0, |&column| row(place)[column]);
    let mut order: Vec<_> = (0..(values.len() / width) as u32).map(|p| (first(p), p)).collect();
    order.sort_unstable_by(|&(first, a), &(second, b)| {
        let by = |column: usize| row(a)[column].total_cmp(&row(b)[column]);
        let then = |order: Ordering, column| order.then_with(|| by(column));
        first.total_cmp(&second).then_with(|| {
            let order = exact.iter().copied().fold(Ordering::Equal, then);
            (0..width)
                .fold(order.then_with(|| balance(a).total_cmp(&balance(b))), then)
                .then(a.cmp(&b))
        })
    });
    // So that a difference of just the tolerance is within it, however it was rounded.
    let slack: Vec<_> = tolerances.iter().map(|tolerance| tolerance * (1.0 + 1e-9)).collect();
    let dominates = |a: &[f64], b: &[f64]| {
        let columns = || a.iter().zip(b).zip(&slack);
        columns().all(|((a, b), slack)| *a <= b + slack)
            && (columns().any(|((a, b), slack)| a + slack < *b)
                || (columns().all(|((a, b), _)| a <= b) && a != b))
    };
    let (mut found, mut kept) = (vec![0; order.len()], Vec::<u32>::new());
    let mut last = None;
    for (turn, &(_, place)) in order.iter().enumerate() {
        if turn % 256 == 0 {
            budget.check()?;
        }
        found[place as usize] = match last.filter(|&last| row(last) == row(place)) {
            Some(twin) if found[twin as usize] == twin => place,
            Some(twin) => found[twin as usize],
            None => match kept.iter().rposition(|&own| dominates(row(own), row(place))) {
                Some(at) => {
                    // One that has dominated is likely to again, so it moves towards the search's start.
                    let nearer = (at + kept.len()) / 2;
                    kept.swap(at, nearer);
                    kept[nearer]
                }
                None => {
                    kept.push(place);
                    place
                }
            },
        };
        last = Some(place);
    }
    Ok(found)
}

/// For each row of `values`, whether some row of `others` is nowhere greater and somewhere less.
///
/// # Panics
/// If `width` is 0.
pub fn beaten(
    values: &[f64],
    others: &[f64],
    width: usize,
    budget: &Budget,
) -> Result<Vec<bool>, Stop> {
    let mut others: Vec<_> = others.chunks_exact(width).collect();
    let mut found = Vec::with_capacity(values.len() / width);
    for (turn, row) in values.chunks_exact(width).enumerate() {
        budget.check_turn(turn)?;
        let at = others
            .iter()
            .position(|other| other.iter().zip(row).all(|(a, b)| a <= b) && *other != row);
        at.inspect(|&at| others.swap(at, at / 2));
        found.push(at.is_some());
    }
    Ok(found)
}
