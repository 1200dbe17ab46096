//! The least and the greatest probability of failure, over all orders of simultaneous failures.
//!
//! The best order may depend on the time that is left. So values go backwards from the end of the
//! mission by uniformization, in stretches over which one order is the best (Buchholz and Schulz,
//! 2011). A stretch at whose ends no one order is the best is halved.

use super::course::{Course, FAILED, Stage, Way};
use crate::{Budget, Chance, Stop};

/// An option that is better by a smaller part of its value is no better.
const TOLERANCE: f64 = 1e-10;
/// The most jumps that a stretch is expected to have.
const LONGEST: f64 = 32.0;
/// A stretch that is a smaller part of the time is taken as it is.
const SHORTEST: f64 = 1e-7;
const TRIES: usize = 4;

struct Search<'a> {
    stages: &'a [Stage],
    /// That of each stage which is left after a time.
    totals: Vec<f64>,
    rate: f64,
    /// The most failures in a row, each of which takes a jump.
    depth: usize,
    is_greatest: bool,
    /// The option that each choice takes.
    taken: Vec<u32>,
    budget: &'a Budget,
}

impl Search<'_> {
    fn is_better(&self, own: Chance, other: Chance) -> bool {
        let (more, less) = if self.is_greatest { (own, other) } else { (other, own) };
        // The smaller side has the digits.
        if other[1] < other[0] {
            more[1] > less[1] * (1.0 + TOLERANCE)
        } else {
            less[0] > more[0] * (1.0 + TOLERANCE)
        }
    }

    /// Gives values to the stages that take no time.
    fn resolve(&self, values: &mut [Chance]) {
        for (place, stage) in self.stages.iter().enumerate() {
            values[place] = match stage.way {
                Way::Time => continue,
                Way::Chance => [0, 1].map(|side| stage.gather(|own| values[own][side])),
                Way::Choice => values[self.taken[place] as usize],
            };
        }
    }

    /// Takes the best options for these values, and tells whether it had them already.
    fn improve(&mut self, values: &mut [Chance]) -> bool {
        let mut was_best = true;
        for (place, stage) in self.stages.iter().enumerate() {
            if stage.way == Way::Chance {
                values[place] = [0, 1].map(|side| stage.gather(|own| values[own][side]));
            } else if stage.way == Way::Choice {
                for &(option, _) in &stage.exits {
                    let [own, old] = [option, self.taken[place]].map(|own| values[own as usize]);
                    if self.is_better(own, old) {
                        (self.taken[place], was_best) = (option, false);
                    }
                }
                values[place] = values[self.taken[place] as usize];
            }
        }
        was_best
    }

    /// The values with `hours` more to go.
    fn advanced(&self, start: &[Chance], hours: f64) -> Result<Vec<Chance>, Stop> {
        let (jumps, mut values) = (self.rate * hours, start.to_vec());
        let (mut weight, mut sums) = ((-jumps).exp(), vec![[0.0; 2]; start.len()]);
        for jump in 1..(3.0 * jumps) as usize + self.depth + 30 {
            self.budget.check()?;
            self.resolve(&mut values);
            for (sum, value) in sums.iter_mut().zip(&values) {
                *sum = [0, 1].map(|side| sum[side] + weight * value[side]);
            }
            // Each stage reads only earlier ones, which keep their old values until it is done.
            for (place, stage) in self.stages.iter().enumerate().rev() {
                if stage.way == Way::Time {
                    let stays = (self.rate - self.totals[place]).max(0.0);
                    let moved = |side: usize| stage.gather(|own| values[own][side]);
                    values[place] =
                        [0, 1].map(|side| (stays * values[place][side] + moved(side)) / self.rate);
                }
            }
            weight *= jumps / jump as f64;
        }
        Ok(sums)
    }

    /// The same under options that are the best at both ends, if there are such.
    fn stretch(&mut self, start: &[Chance], hours: f64) -> Result<(Vec<Chance>, bool), Stop> {
        let mut tries = 0;
        loop {
            tries += 1;
            let mut end = self.advanced(start, hours)?;
            let is_settled = self.improve(&mut end);
            if is_settled || tries == TRIES {
                return Ok((end, is_settled && self.improve(&mut start.to_vec())));
            }
        }
    }
}

impl Course {
    /// The chance to last for a finite time, under the orders that make failure least or most likely.
    pub fn extreme(&self, time: f64, is_greatest: bool, budget: &Budget) -> Result<Chance, Stop> {
        let stages = &self.stages[..];
        let _lease = budget.reserve::<[Chance; 6]>(stages.len())?;
        let total = |own: &Stage| if own.way == Way::Time { own.total() } else { 0.0 };
        let (totals, mut depths): (Vec<_>, Vec<usize>) =
            (stages.iter().map(total).collect(), vec![]);
        for stage in stages {
            let below = stage.exits.iter().map(|&(own, _)| depths[own as usize] + 1);
            depths.push(below.max().unwrap_or(0));
        }
        let (rate, depth) = (totals.iter().copied().fold(0.0, f64::max), depths[self.first]);
        let taken = stages.iter().map(|own| own.exits.first().map_or(0, |exit| exit.0)).collect();
        let mut search = Search { stages, totals, rate, depth, is_greatest, taken, budget };
        let mut values = vec![[1.0, 0.0]; stages.len()];
        values[FAILED as usize] = [0.0, 1.0];
        search.improve(&mut values);
        let (mut done, mut hours) = (0.0, f64::INFINITY);
        while done < time && rate > 0.0 {
            // Options that changed places twice within a stretch would not be seen.
            let longest = (done / 8.0).clamp(0.125 / rate, LONGEST / rate).min(time / 8.0);
            hours = hours.min(longest).min(time - done);
            let (end, is_best) = search.stretch(&values, hours)?;
            if is_best || hours <= SHORTEST * time.min(done.max(1.0 / rate)) {
                done = if hours == time - done { time } else { done + hours };
                (values, hours) = (end, 2.0 * hours);
            } else {
                hours /= 2.0;
            }
        }
        Ok(values[self.first].map(|side| side.min(1.0)))
    }
}
