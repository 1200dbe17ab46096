//! A chain over time, by the method that suits its size and its stiffness.
//!
//! | method | suits |
//! | --- | --- |
//! | uniformization | few jumps in the time asked for, or a chain that soon settles |
//! | squaring of a dense matrix | up to about a thousand states, however stiff |
//! | extrapolated implicit steps | large and stiff |
//!
//! The choice is by counted work, in multiplications, and never by the clock.

use super::implicit::Implicit;
use super::uniformization::Uniformized;
use super::{Chain, Unsolved, dense, dot};
use crate::{Budget, Stop};

/// So little work is not worth a plan for the implicit method, which is the least exact.
const BRIEF: f64 = 2e8;
/// The most work for squaring, or for uniformization after the implicit method has failed.
const BEARABLE: f64 = 4e9;
/// Jumps of uniformization that cost about as much as that plan.
const PLANNING: f64 = 400.0;

/// For each time, in the order given, a number for each vector of weights.
#[derive(Clone, Debug, Default)]
pub struct Transient {
    /// The expected weight at the time.
    pub at: Vec<Vec<f64>>,
    /// Its integral up to the time.
    pub accumulated: Vec<Vec<f64>>,
    /// The probability of each state at the latest time.
    pub last: Vec<f64>,
}

/// A distribution at some time, and each weight's integral up to then.
#[derive(Clone)]
pub(super) struct Moment {
    pub time: f64,
    pub distribution: Vec<f64>,
    pub accumulated: Vec<f64>,
}

impl Moment {
    /// Goes on to a later time, given the distribution then and the time spent in each state.
    pub fn pass(
        &mut self,
        time: f64,
        (distribution, spent): (Vec<f64>, Vec<f64>),
        weights: &[&[f64]],
    ) {
        self.accumulated
            .iter_mut()
            .zip(weights)
            .for_each(|(sum, weights)| *sum += dot(&spent, weights));
        (self.time, self.distribution) = (time, distribution);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(test), allow(dead_code, reason = "only tests force a method"))]
pub(crate) enum Stepping {
    Uniformization,
    Squaring,
    Implicit,
}

impl Chain {
    /// The expected `weights` of the states at each of `times`, which are finite and not negative.
    pub fn transient(
        &self,
        initial: &[f64],
        times: &[f64],
        weights: &[&[f64]],
        budget: &Budget,
    ) -> Result<Transient, Unsolved> {
        self.transient_by(initial, times, weights, None, budget)
    }

    pub(crate) fn transient_by(
        &self,
        initial: &[f64],
        times: &[f64],
        weights: &[&[f64]],
        forced: Option<Stepping>,
        budget: &Budget,
    ) -> Result<Transient, Unsolved> {
        let _lease = budget.reserve::<u8>(self.bytes() + 160 * self.states())?;
        let mut order: Vec<_> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let sorted: Vec<_> = order.iter().map(|&place| times[place]).collect();
        let mut result = Transient {
            at: vec![vec![]; times.len()],
            accumulated: vec![vec![]; times.len()],
            last: vec![],
        };
        let record = |rank: usize, moment: &Moment| {
            result.at[order[rank]] =
                weights.iter().map(|weights| dot(&moment.distribution, weights)).collect();
            result.accumulated[order[rank]].clone_from(&moment.accumulated);
            if rank + 1 == order.len() {
                result.last.clone_from(&moment.distribution);
            }
        };
        let start = Moment {
            time: 0.0,
            distribution: initial.to_vec(),
            accumulated: vec![0.0; weights.len()],
        };
        self.pass_through(start, &sorted, weights, forced, budget, record)?;
        Ok(result)
    }

    /// Gives `record` the moment at each of `times`, which are in rising order.
    fn pass_through(
        &self,
        start: Moment,
        times: &[f64],
        weights: &[&[f64]],
        forced: Option<Stepping>,
        budget: &Budget,
        mut record: impl FnMut(usize, &Moment),
    ) -> Result<(), Unsolved> {
        let into = self.transposed(budget)?;
        let mut uniformized = Uniformized::new(self, &into);
        let (states, points) = (self.states() as f64, times.len() as f64);
        let jumps = uniformized.rate * times.last().copied().unwrap_or(0.0);
        let per_jump = 2.0 * self.transitions() as f64 + 4.0 * states;
        let by_jumps = (jumps + 30.0 * points) * per_jump;
        let by_squaring = (4.0 * jumps + 2.0).log2() * states * states * (states + points) / 2.0
            + 30.0 * (states + points) * per_jump;
        let is_dense = jumps > 0.0
            && forced.map_or(by_squaring < by_jumps.min(BEARABLE), |method| {
                method == Stepping::Squaring
            });
        // The work that is sure to be enough, and the work that the implicit method may take.
        let sure = if is_dense { by_squaring } else { by_jumps };
        let allowed = match forced {
            Some(Stepping::Implicit) => f64::INFINITY,
            None if sure > BRIEF => sure / 2.0,
            _ => 0.0,
        };

        let (mut now, mut done) = (start.clone(), 0);
        // Takes `now` through the times that are left while `advance` can, and tells if it could.
        let mut go_on = |advance: &mut dyn FnMut(&mut Moment, f64) -> Result<bool, Unsolved>| {
            while done < times.len() && advance(&mut now, times[done])? {
                record(done, &now);
                done += 1;
            }
            Ok::<_, Unsolved>(done == times.len())
        };
        // Uniformization may settle early, so it gets a share of each piece of work before that.
        let may_settle = forced.is_none() && !is_dense;
        let mut jump = |now: &mut Moment, time, most| {
            Ok(uniformized.advance(now, time, weights, most, budget)?)
        };
        if may_settle && go_on(&mut |now, time| jump(now, time, PLANNING))? {
            return Ok(());
        }
        if allowed > 0.0
            && let Some(mut implicit) = Implicit::new([self, &into], weights, allowed, budget)?
            && let by_steps = implicit.likely_work(points)
            && by_steps < allowed
        {
            let most = PLANNING + by_steps / per_jump / 8.0;
            if may_settle && go_on(&mut |now, time| jump(now, time, most))? {
                return Ok(());
            }
            // With no weights, it is the distribution itself that is asked for.
            let is_last = |time| !weights.is_empty() && times.last() == Some(&time);
            match go_on(&mut |now, time| implicit.advance(now, time, is_last(time))) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(
                    Unsolved::NotConverged | Unsolved::OutOfRange | Unsolved::Stopped(Stop::Memory),
                ) if sure < BEARABLE && forced.is_none() => {}
                Err(reason) => return Err(reason),
            }
        }
        if is_dense {
            dense::solve(&uniformized, &start, times, weights, budget, record)?;
        } else {
            go_on(&mut |now, time| jump(now, time, f64::INFINITY))?;
        }
        Ok(())
    }
}
