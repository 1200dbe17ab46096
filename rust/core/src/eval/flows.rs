//! How fast a probability changes as the elements' chances do, at many points at once.
//!
//! Each value on the tape carries its derivative. What cancels in that is the rounding of the
//! probability times the elements' intensities. An output occurs at least as often as it is
//! probable, so a count of its occurrences loses no more digits than the elements have failures.

use super::Chance;
use super::cycle::Arranged;
use super::tape::{Code, LANES, Lanes, Route, Tape};
use crate::store::pages;
use crate::{Budget, Stop};

impl Code {
    fn slopes(&self, values: &mut [Lanes], slopes: &mut [Lanes]) -> [f64; LANES] {
        for run in &self.runs {
            let [p, q] = run.chance.map(|slot| values[slot as usize].0);
            let [dp, dq] = run.chance.map(|slot| slopes[slot as usize].0);
            for &[result, high, low] in &self.instructions[run.instructions.clone()] {
                let (mut value, other) = (values[high as usize].0, values[low as usize].0);
                let (mut slope, other_slope) = (slopes[high as usize].0, slopes[low as usize].0);
                for lane in 0..LANES {
                    let own = dp[lane] * value[lane] + dq[lane] * other[lane];
                    slope[lane] = own + p[lane] * slope[lane] + q[lane] * other_slope[lane];
                    value[lane] = p[lane] * value[lane] + q[lane] * other[lane];
                }
                (values[result as usize].0, slopes[result as usize].0) = (value, slope);
            }
        }
        slopes[self.result as usize].0
    }
}

impl Tape {
    /// Its probability at each of some times, or else the derivative of that.
    ///
    /// `load` takes an element, and times with the place of the first that is wanted. It writes the
    /// element's chances from there on, and the derivatives of its chance to work.
    pub(super) fn along(
        &self,
        at: &Arranged,
        is_derivative: bool,
        budget: &Budget,
        load: impl Fn(usize, (&[f64], usize), &mut [Chance], &mut [f64]) -> Result<(), Stop>,
    ) -> Result<Vec<f64>, Stop> {
        let points = at.times.len();
        let _lease = budget.reserve::<[Lanes; 2]>(self.slots)?;
        let mut slopes = pages::filled(Lanes([0.0; LANES]), self.slots)?;
        let (mut values, mut results) = (self.workspace()?, Vec::with_capacity(points));
        for first in (0..points).step_by(LANES) {
            budget.check()?;
            let count = LANES.min(points - first);
            for (slot, &element) in (2..).step_by(2).zip(&self.elements) {
                let Some(times) = at.for_element(element as usize, first) else { continue };
                let (mut chances, mut own) = ([[1.0, 0.0]; LANES], [0.0; LANES]);
                load(element as usize, (times, first), &mut chances[..count], &mut own[..count])?;
                (values[slot].0, values[slot + 1].0) =
                    (chances.map(|c| c[0]), chances.map(|c| c[1]));
                (slopes[slot].0, slopes[slot + 1].0) = (own, own.map(|slope| -slope));
            }
            if !is_derivative {
                results.extend(&self.run(&mut values, count, budget)?[..count]);
                continue;
            }
            let (composite, value) = match &self.route {
                Route::Code(code) => {
                    results.extend(&code.slopes(&mut values, &mut slopes)[..count]);
                    continue;
                }
                Route::Composite(composite, value) => (composite, *value),
            };
            for lane in 0..count {
                let mut chances = vec![[1.0, 0.0]; composite.elements];
                let slots = || (2..).step_by(2).zip(self.elements.iter().map(|&e| e as usize));
                slots().for_each(|(slot, e)| chances[e] = [0, 1].map(|n| values[slot + n].0[lane]));
                let each = composite.birnbaum(&chances, budget)?;
                let sum: f64 = slots().map(|(slot, e)| each[e].value * slopes[slot].0[lane]).sum();
                results.push(if value { sum } else { -sum });
            }
        }
        Ok(at.restored(&results))
    }
}
