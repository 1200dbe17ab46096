//! State models: the graph that rules generate, and the continuous-time Markov chain on it.
//!
//! Reliability chains are stiff, and their interesting probabilities tiny. So the solvers add and
//! multiply non-negative numbers wherever they can, and an iterative result is returned only with
//! evidence that it has converged.

mod acceleration;
mod dense;
mod dissection;
mod elimination;
mod explore;
mod guards;
mod implicit;
mod iteration;
mod kernels;
mod long_run;
mod packing;
mod stages;
mod stopping;
mod transient;
mod uniformization;
pub(crate) mod walk;

use crate::{Budget, Stop};
pub use explore::{Arc, Automaton, ExploreError, Explored, Fault, Outcome, Rule, Site, StateSpace};
pub use stopping::Stopped;
pub use transient::Transient;
#[cfg(test)]
pub(crate) use {long_run::Method, transient::Stepping};

/// Why a chain was not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// The budget ended the work.
    Stopped(Stop),
    /// No method that fits in memory could show that it had converged.
    NotConverged,
    /// Parts of the chain reach each other too seldom for floating point: under 1e-120 a step.
    OutOfRange,
}

impl From<Stop> for Unsolved {
    fn from(stop: Stop) -> Self {
        Unsolved::Stopped(stop)
    }
}

/// The rates between distinct states, row by row.
#[derive(Clone, Debug)]
pub struct Chain {
    offsets: Vec<usize>,
    targets: Vec<u32>,
    rates: Vec<f64>,
}

impl Chain {
    fn empty() -> Chain {
        Chain { offsets: vec![0], targets: Vec::new(), rates: Vec::new() }
    }

    /// Adds the next state's row. Rates to one state add up; rates of 0, and to itself, are dropped.
    fn push_row(&mut self, row: &mut [(u32, f64)]) {
        let state = self.states() as u32;
        row.sort_unstable_by_key(|&(target, _)| target);
        for run in row.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0 != state) {
            let rate: f64 = run.iter().map(|&(_, rate)| rate).sum();
            if rate > 0.0 {
                self.targets.push(run[0].0);
                self.rates.push(rate);
            }
        }
        self.offsets.push(self.targets.len());
    }

    /// The chain whose row for each state is filled by `row`.
    fn by_rows(
        states: usize,
        budget: &Budget,
        mut row: impl FnMut(usize, &mut Vec<(u32, f64)>),
    ) -> Result<Chain, Stop> {
        let (mut chain, mut entries) = (Chain::empty(), Vec::new());
        for state in 0..states {
            budget.check_turn(state)?;
            entries.clear();
            row(state, &mut entries);
            chain.push_row(&mut entries);
        }
        Ok(chain)
    }

    /// The chain of these transitions, each a source, a target and a rate that is not negative.
    ///
    /// # Panics
    /// If a transition names a state that there is not.
    pub fn new(
        states: usize,
        transitions: &[(u32, u32, f64)],
        budget: &Budget,
    ) -> Result<Chain, Stop> {
        let mut rows = vec![Vec::new(); states];
        for &(from, to, rate) in transitions {
            assert!((to as usize) < states, "no such state");
            rows[from as usize].push((to, rate));
        }
        Chain::by_rows(states, budget, |state, row| row.append(&mut rows[state]))
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of pairs of distinct states with a rate between them.
    pub fn transitions(&self) -> usize {
        self.targets.len()
    }

    /// The compressed rows: where each starts, and the targets and rates of them all.
    pub fn rows(&self) -> (&[usize], &[u32], &[f64]) {
        (&self.offsets, &self.targets, &self.rates)
    }

    /// The states that have no way out.
    pub fn dead_ends(&self) -> impl Iterator<Item = usize> {
        (0..self.states()).filter(|&state| self.offsets[state] == self.offsets[state + 1])
    }

    /// For each state that is `up`, its rate into those that are not.
    pub fn failure_rates(&self, up: &[bool]) -> Vec<f64> {
        let failing = |state: usize| {
            self.row(state)
                .filter(|&(target, _)| up[state] && !up[target])
                .fold(0.0, |sum, (_, rate)| sum + rate)
        };
        (0..self.states()).map(failing).collect()
    }

    fn bytes(&self) -> usize {
        8 * self.offsets.len() + 12 * self.targets.len()
    }

    #[inline(always)]
    fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.offsets[state]..self.offsets[state + 1];
        self.targets[range.clone()]
            .iter()
            .zip(&self.rates[range])
            .map(|(&target, &rate)| (target as usize, rate))
    }

    /// The sum over a row of each rate times the value of its target.
    #[inline(always)]
    fn gather(&self, state: usize, values: &[f64]) -> f64 {
        self.row(state).fold(0.0, |sum, (other, rate)| sum + rate * values[other])
    }

    /// The target of a state's k-th transition, if it has so many.
    #[inline(always)]
    fn successor(&self, state: usize, k: usize) -> Option<usize> {
        let place = self.offsets[state] + k;
        (place < self.offsets[state + 1]).then(|| self.targets[place] as usize)
    }

    fn exit_rates(&self) -> Vec<f64> {
        (0..self.states())
            .map(|state| self.row(state).fold(0.0, |sum, (_, rate)| sum + rate))
            .collect()
    }

    /// Each row lists the rates into its state.
    fn transposed(&self, budget: &Budget) -> Result<Chain, Stop> {
        self.transposed_part(|_, _| true, budget)
    }

    /// The same with only the transitions whose source and target `is_kept` accepts.
    fn transposed_part(
        &self,
        is_kept: impl Fn(usize, usize) -> bool,
        budget: &Budget,
    ) -> Result<Chain, Stop> {
        let is_kept = &is_kept;
        let kept = |state| self.row(state).filter(move |&(target, _)| is_kept(state, target));
        let mut offsets = vec![0; self.states() + 2];
        (0..self.states()).flat_map(kept).for_each(|(target, _)| offsets[target + 2] += 1);
        (2..offsets.len()).for_each(|place| offsets[place] += offsets[place - 1]);
        let count = offsets[offsets.len() - 1];
        let (mut targets, mut rates) = (vec![0; count], vec![0.0; count]);
        for state in 0..self.states() {
            budget.check_turn(state)?;
            for (target, rate) in kept(state) {
                let place = &mut offsets[target + 1];
                (targets[*place], rates[*place]) = (state as u32, rate);
                *place += 1;
            }
        }
        offsets.pop();
        Ok(Chain { offsets, targets, rates })
    }
}

/// The sum of the products, compensated for rounding (Neumaier, 1974).
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (sum, lost) = a.iter().zip(b).fold((0.0f64, 0.0), |(sum, lost), (a, b)| {
        let (term, next) = (a * b, sum + a * b);
        (next, lost + if sum.abs() >= term.abs() { sum - next + term } else { term - next + sum })
    });
    sum + lost
}

/// Arithmetic on subnormal numbers is slow, and nothing so small can matter.
#[inline(always)]
fn flushed(value: f64) -> f64 {
    if value < 1e-280 { 0.0 } else { value }
}

fn normalize(values: &mut [f64]) {
    let scale = 1.0 / values.iter().sum::<f64>();
    values.iter_mut().for_each(|value| *value = flushed(*value * scale));
}

fn place_of_greatest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
}
