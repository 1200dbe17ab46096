//! Where a chain is in the long run, and how long it takes to settle.
//!
//! Everything comes down to the stationary distribution of an irreducible chain. The states that are
//! left for good become one too, by a restart through one added state.

use super::dissection::Plan;
use super::elimination::Factors;
use super::iteration::{Iteration, VECTORS};
use super::{Chain, Unsolved, normalize, place_of_greatest};
use crate::components::for_each_component;
use crate::{Budget, Stop};

/// Up to this many states, elimination comes first if it is cheap.
const DIRECT_FIRST: usize = 20_000;
/// Multiplications of the elimination that take as long as a round of iteration, for each transition.
const PER_ROUND: f64 = 16.0;
/// Rounds of iteration that are tried before elimination, and when elimination is too large.
const PATIENCE: [usize; 2] = [400, 40_000];
/// The most sweeps that look for a way back from every state.
const SWEEPS: usize = 16;

/// The ways to a stationary distribution. Tests force each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Automatic,
    #[cfg(test)]
    Iteration,
}

impl Chain {
    /// The distribution of an irreducible chain. With `is_exacting`, that of the last state must
    /// keep its digits however small it is.
    fn stationary(
        &self,
        is_exacting: bool,
        method: Method,
        budget: &Budget,
    ) -> Result<Vec<f64>, Unsolved> {
        if self.states() == 1 {
            return Ok(vec![1.0]);
        }
        let _lease = budget.reserve::<u8>(2 * self.bytes() + 8 * VECTORS[0] * self.states())?;
        let mut iteration = Iteration::new(self, budget)?;
        // Without the restart, the passing states fall apart into their own stages again.
        let reference_by = |guess: &[f64]| match is_exacting {
            true => self.states() - 1,
            false => place_of_greatest(guess.iter().copied()),
        };
        let per_round = PER_ROUND * self.transitions() as f64;
        let is_small = self.states() <= DIRECT_FIRST && method == Method::Automatic;
        if is_small {
            let (into, reference) =
                (self.transposed(budget)?, reference_by(&iteration.distribution));
            let cheap = per_round * PATIENCE[0] as f64;
            match Plan::within(cheap, [self, &into], Some(reference), budget) {
                Ok(Some(plan)) => return self.eliminate(&into, reference, plan, budget),
                Ok(None) | Err(Stop::Memory) => {}
                Err(stop) => return Err(stop.into()),
            }
        }
        let converges = |iteration: &mut Iteration, patience, may_accelerate: bool| {
            let room = budget.reserve::<f64>(VECTORS[1] * self.states());
            iteration.is_accelerated = may_accelerate && room.is_ok();
            let is_proved = iteration.converge(patience, budget)?;
            let last = iteration.distribution[self.states() - 1];
            Ok::<_, Stop>(is_proved && (!is_exacting || last > 1e-30))
        };
        if converges(&mut iteration, PATIENCE[0], true)? {
            return Ok(iteration.distribution);
        }
        let (into, reference) = (self.transposed(budget)?, reference_by(&iteration.distribution));
        let plan = Plan::new([self, &into], Some(reference), budget);
        // Iteration gets as much more work as elimination would take.
        let affordable = plan.as_ref().map_or(f64::MAX, |plan| plan.work / per_round) as usize;
        if affordable > PATIENCE[0] || method != Method::Automatic {
            // Plain iteration is the slower, but cannot go astray.
            for may_accelerate in [true, false] {
                let patience = affordable.clamp(PATIENCE[0], PATIENCE[1]);
                if converges(&mut iteration, patience, may_accelerate)? {
                    return Ok(iteration.distribution);
                }
            }
        }
        if method != Method::Automatic {
            return Err(Unsolved::NotConverged);
        }
        drop(iteration);
        match plan
            .map_err(Unsolved::from)
            .and_then(|plan| self.eliminate(&into, reference, plan, budget))
        {
            Err(Unsolved::Stopped(Stop::Memory)) if !is_small => Err(Unsolved::NotConverged),
            outcome => outcome,
        }
    }

    /// Times between visits to one state. That must be a likely one, or the others' times overflow.
    fn eliminate(
        &self,
        into: &Chain,
        mut reference: usize,
        mut plan: Plan,
        budget: &Budget,
    ) -> Result<Vec<f64>, Unsolved> {
        for _ in 0..3 {
            let factors = Factors::new([self, into], &plan, 0.0, budget)?;
            let mut times = vec![0.0; self.states()];
            self.row(reference).for_each(|(state, rate)| times[state] = rate);
            factors.solve(&mut times, budget)?;
            if !factors.is_out_of_range {
                times[reference] = 1.0;
                normalize(&mut times);
                return Ok(times);
            }
            drop(factors);
            reference = place_of_greatest(times.into_iter());
            plan = Plan::new([self, into], Some(reference), budget)?;
        }
        Err(Unsolved::OutOfRange)
    }

    /// The chain on `members`, in their order. With `restart`, all other states are one last state,
    /// which leads back to the members at those rates. `local` is all `u32::MAX` before and after.
    pub(super) fn within(
        &self,
        members: &[u32],
        restart: Option<&[f64]>,
        local: &mut [u32],
        budget: &Budget,
    ) -> Result<Chain, Stop> {
        members.iter().zip(0..).for_each(|(&state, place)| local[state as usize] = place);
        let outside = members.len() as u32;
        let chain =
            Chain::by_rows(members.len() + usize::from(restart.is_some()), budget, |place, row| {
                match (members.get(place), restart) {
                    (Some(&state), _) => row.extend(
                        self.row(state as usize).map(|(to, rate)| (local[to].min(outside), rate)),
                    ),
                    (None, rates) => row.extend(
                        members
                            .iter()
                            .zip(0..)
                            .filter_map(|(&state, to)| Some((to, rates?[state as usize]))),
                    ),
                }
            });
        members.iter().for_each(|&state| local[state as usize] = u32::MAX);
        chain
    }

    /// Whether a few sweeps show that the first state reaches all, and that all reach it. They read
    /// the rows in order, which is much faster than a search for the components.
    fn is_plainly_irreducible(&self, budget: &Budget) -> Result<bool, Stop> {
        let only_first: Vec<_> = (0..self.states()).map(|state| state == 0).collect();
        let (mut is_reached, mut returns) = (only_first.clone(), only_first);
        for state in 0..self.states() {
            if !is_reached[state] {
                return Ok(false);
            }
            self.row(state).for_each(|(to, _)| is_reached[to] = true);
        }
        let mut unknown: Vec<_> = (1..self.states()).collect();
        for _ in 0..SWEEPS {
            budget.check()?;
            let before = unknown.len();
            unknown.retain(|&state| {
                returns[state] = self.row(state).any(|(to, _)| returns[to]);
                !returns[state]
            });
            if unknown.len() == before {
                break;
            }
            unknown.reverse();
        }
        Ok(unknown.is_empty())
    }

    /// The closed classes that `initial` reaches, and the states that it passes through on the way.
    fn classes(&self, initial: &[f64], budget: &Budget) -> Result<(Vec<Vec<u32>>, Vec<u32>), Stop> {
        let _lease = budget.reserve::<[u64; 5]>(self.states())?;
        if self.is_plainly_irreducible(budget)? {
            return Ok((vec![(0..self.states() as u32).collect()], Vec::new()));
        }
        let (mut closed, mut passing, mut is_earlier) =
            (Vec::new(), Vec::new(), vec![false; self.states()]);
        let starts = (0..self.states()).filter(|&state| initial[state] > 0.0);
        let successor = |state, k| self.successor(state, k);
        for_each_component(self.states(), starts, successor, budget, |members| {
            let mut members = members.to_vec();
            members.sort_unstable();
            let is_left =
                members.iter().any(|&state| self.row(state as usize).any(|(to, _)| is_earlier[to]));
            members.iter().for_each(|&state| is_earlier[state as usize] = true);
            if is_left { passing.extend(members) } else { closed.push(members) }
        })?;
        passing.sort_unstable();
        Ok((closed, passing))
    }

    /// How many closed classes `initial` reaches.
    pub fn closed_classes(&self, initial: &[f64], budget: &Budget) -> Result<usize, Stop> {
        Ok(self.classes(initial, budget)?.0.len())
    }

    /// The expected time in each of the `passing` states.
    fn sojourns(
        &self,
        passing: &[u32],
        initial: &[f64],
        method: Method,
        budget: &Budget,
    ) -> Result<Vec<f64>, Unsolved> {
        let started: f64 = passing.iter().map(|&state| initial[state as usize]).sum();
        if started == 0.0 {
            return Ok(vec![0.0; passing.len()]);
        }
        let renewed =
            self.within(passing, Some(initial), &mut vec![u32::MAX; self.states()], budget)?;
        let mut times = renewed.stationary(true, method, budget)?;
        // The restart takes 1 / `started` on average, and each cycle stands for `started` of the chain.
        let restarting = times.pop().filter(|&share| share > 1e-120).ok_or(Unsolved::OutOfRange)?;
        times.iter_mut().for_each(|time| *time /= restarting);
        Ok(times)
    }

    /// The probability of each state in the long run, from the distribution `initial`.
    pub fn long_run(&self, initial: &[f64], budget: &Budget) -> Result<Vec<f64>, Unsolved> {
        self.long_run_by(initial, Method::Automatic, budget)
    }

    pub(crate) fn long_run_by(
        &self,
        initial: &[f64],
        method: Method,
        budget: &Budget,
    ) -> Result<Vec<f64>, Unsolved> {
        let (closed, passing) = self.classes(initial, budget)?;
        let mut entered = initial.to_vec();
        if closed.len() > 1 {
            for (&state, time) in
                passing.iter().zip(self.sojourns(&passing, initial, method, budget)?)
            {
                self.row(state as usize).for_each(|(to, rate)| entered[to] += time * rate);
            }
        }
        let (mut result, mut local) = (vec![0.0; self.states()], vec![u32::MAX; self.states()]);
        for class in &closed {
            let weight = if closed.len() == 1 {
                1.0
            } else {
                class.iter().map(|&state| entered[state as usize]).sum()
            };
            let shares = match class.len() == self.states() {
                true => self.stationary(false, method, budget)?,
                false => self
                    .within(class, None, &mut local, budget)?
                    .stationary(false, method, budget)?,
            };
            class
                .iter()
                .zip(shares)
                .for_each(|(&state, share)| result[state as usize] = weight * share);
        }
        Ok(result)
    }

    /// The mean time until the chain is in a state that is not `up`, which it must never leave.
    /// It is infinite if the chain can stay up for ever.
    pub fn mean_time_up(
        &self,
        initial: &[f64],
        up: &[bool],
        budget: &Budget,
    ) -> Result<f64, Unsolved> {
        let (closed, passing) = self.classes(initial, budget)?;
        if closed.iter().any(|class| up[class[0] as usize]) {
            return Ok(f64::INFINITY);
        }
        Ok(self
            .sojourns(&passing, initial, Method::Automatic, budget)?
            .iter()
            .fold(0.0, |sum, time| sum + time))
    }
}
