//! Many points in one call: rows of probabilities or times, shared among threads.

use std::sync::Mutex;

use super::Chance;
use super::tape::{LANES, Lanes, Tape};
use crate::law::Law;
use crate::store::pages;
use crate::{Budget, Stop, stack};

/// Simple steps that make a share of the work worth handing out, and worth a thread.
const SHARE: usize = 1 << 19;
const WORTH_A_THREAD: usize = 8 * SHARE;

/// Where an element's chance comes from in each row of a matrix.
#[derive(Clone, Copy, Debug)]
pub enum Column {
    /// It is the same in all rows.
    Fixed(Chance),
    /// This column holds the probability that it works.
    Works(usize),
    /// This column holds the probability that it has failed.
    Fails(usize),
}

impl Tape {
    /// The probability for each row of `matrix`, whose rows are `width` long and lie one after
    /// another. A row that gives an element a number outside 0 to 1 has the result NaN.
    ///
    /// # Panics
    /// If `width` is 0, or `columns` lacks an element or names a column that is not there.
    pub fn over_rows(
        &self,
        matrix: &[f64],
        width: usize,
        columns: &[Column],
        threads: usize,
        budget: &Budget,
    ) -> Result<Vec<f64>, Stop> {
        let last = (matrix.len() / width).saturating_sub(1);
        self.over(matrix.len() / width, threads, budget, |first, inputs| {
            let rows: [&[f64]; LANES] =
                std::array::from_fn(|lane| &matrix[last.min(first + lane) * width..][..width]);
            let mut faults = [0; LANES];
            for (&element, pair) in self.elements.iter().zip(inputs.chunks_exact_mut(2)) {
                let (column, side) = match columns[element as usize] {
                    Column::Works(column) => (column, 0),
                    Column::Fails(column) => (column, 1),
                    Column::Fixed(chance) => {
                        pair.copy_from_slice(&chance.map(|value| Lanes([value; LANES])));
                        continue;
                    }
                };
                let given = rows.map(|row| row[column]);
                let other = given.map(|value| 1.0 - value);
                for lane in 0..LANES {
                    // The product is negative or NaN for anything but a probability.
                    let sound = given[lane] * other[lane] >= 0.0;
                    faults[lane] |= u64::from(!sound);
                }
                (pair[side].0, pair[1 - side].0) = (given, other);
            }
            Ok(faults.map(|fault| fault == 0))
        })
    }

    /// The probability at each of `points` points, given for each element its chances to work and
    /// to have failed: one for all points, or one for each.
    ///
    /// # Panics
    /// If `chances` lacks an element, or has a slice of another length.
    pub fn over_columns(
        &self,
        chances: &[[&[f64]; 2]],
        points: usize,
        threads: usize,
        budget: &Budget,
    ) -> Result<Vec<f64>, Stop> {
        self.over(points, threads, budget, |first, inputs| {
            let sides = self.elements.iter().flat_map(|&element| chances[element as usize]);
            for (side, lanes) in sides.zip(inputs) {
                match side {
                    &[only] => lanes.0 = [only; LANES],
                    _ if first + LANES <= points => {
                        lanes.0.copy_from_slice(&side[first..][..LANES])
                    }
                    _ => lanes.0 = std::array::from_fn(|lane| side[(first + lane).min(points - 1)]),
                }
            }
            Ok([true; LANES])
        })
    }

    /// The probability at each time, given the law of each element.
    ///
    /// # Panics
    /// If `laws` lacks an element.
    pub fn over_times(
        &self,
        laws: &[Law],
        times: &[f64],
        threads: usize,
        budget: &Budget,
    ) -> Result<Vec<f64>, Stop> {
        // An external law is slow to call, so it is asked once for all the times.
        let mut lease = budget.lease();
        let mut asked = Vec::new();
        for law in self.elements.iter().map(|&element| &laws[element as usize]) {
            let mut chances = Vec::new();
            if law.is_external() {
                budget.check()?;
                lease.resize(lease.bytes() + times.len() * size_of::<Chance>())?;
                chances = pages::filled([0.0; 2], times.len())?;
                law.fill(times, &mut chances)?;
            }
            asked.push(chances);
        }
        self.over(times.len(), threads, budget, |first, inputs| {
            let points = first..times.len().min(first + LANES);
            let mut chances = [[1.0, 0.0]; LANES];
            for ((&element, asked), pair) in
                self.elements.iter().zip(&asked).zip(inputs.chunks_exact_mut(2))
            {
                match asked.get(points.clone()) {
                    Some(known) => chances[..known.len()].copy_from_slice(known),
                    None => laws[element as usize]
                        .fill(&times[points.clone()], &mut chances[..points.len()])?,
                }
                (pair[0].0, pair[1].0) = (chances.map(|c| c[0]), chances.map(|c| c[1]));
            }
            Ok([true; LANES])
        })
    }

    /// `load` fills the elements' slots for the points from a given one on, and says which are sound.
    fn over(
        &self,
        points: usize,
        threads: usize,
        budget: &Budget,
        load: impl Fn(usize, &mut [Lanes]) -> Result<[bool; LANES], Stop> + Sync,
    ) -> Result<Vec<f64>, Stop> {
        let cost = 1 + self.size() + 4 * self.elements.len();
        let threads = if self.is_divided() { 1 } else { threads };
        let threads =
            threads.min(points.saturating_mul(cost) / WORTH_A_THREAD).min(points / LANES).max(1);
        let _results = budget.reserve::<f64>(points)?;
        let _workspaces = budget.reserve::<Lanes>(threads * self.slots)?;
        let mut results = pages::filled(0.0, points)?;
        let share = (SHARE / cost + 1).next_multiple_of(LANES);
        let shares = Mutex::new((0..).step_by(share).zip(results.chunks_mut(share)));
        let work = || {
            let mut slots = self.workspace()?;
            while let Some((start, results)) =
                shares.lock().ok().and_then(|mut shares| shares.next())
            {
                budget.check()?;
                for (first, results) in (start..).step_by(LANES).zip(results.chunks_mut(LANES)) {
                    let sound = load(first, &mut slots[2..2 + 2 * self.elements.len()])?;
                    let values =
                        self.run(&mut slots, results.len(), budget)?.into_iter().zip(sound);
                    for (result, (value, sound)) in results.iter_mut().zip(values) {
                        *result = if sound { value } else { f64::NAN };
                    }
                }
            }
            Ok(())
        };
        stack::together(threads, 0, work)?;
        Ok(results)
    }
}
