//! The states of a chain in stages, such that no transition leads back to an earlier stage.
//!
//! A stage is a strongly connected component, or a few small ones. Elimination solves one after
//! another, so a transition that is never undone, such as a permanent fault, makes no fill.

use super::Chain;
use crate::components::for_each_component;
use crate::{Budget, Stop};

/// Components share a stage while it has no more states than this.
const SHARED: usize = 8;

pub(super) struct Stages {
    /// The stage of each state, counted from the last. A state that is left out has `u32::MAX`.
    numbers: Vec<u32>,
    /// The states, stage by stage from the last, and where each stage starts and ends among them.
    order: Vec<u32>,
    bounds: Vec<usize>,
    /// Each row lists the rates into its state from earlier stages.
    entering: Chain,
}

impl Stages {
    /// Those of all the states of a chain but one, given the chain and its transpose.
    pub fn new(
        [chain, into]: [&Chain; 2],
        without: Option<usize>,
        budget: &Budget,
    ) -> Result<Stages, Stop> {
        let states = chain.states();
        let _lease = budget.reserve::<[u64; 6]>(states)?;
        let is_kept = |state: usize| Some(state) != without;
        let successor =
            |state, k| chain.successor(state, k).map(|to| if is_kept(to) { to } else { state });
        let (mut numbers, mut order, mut bounds) = (vec![u32::MAX; states], Vec::new(), vec![0]);
        let starts = (0..states).filter(|&state| is_kept(state));
        for_each_component(states, starts, successor, budget, |members| {
            let first = order.len();
            order.extend(members);
            order[first..].sort_unstable();
            if bounds.len() > 1 && order.len() - bounds[bounds.len() - 2] <= SHARED {
                bounds.pop();
            }
            bounds.push(order.len());
            members.iter().for_each(|&state| numbers[state as usize] = bounds.len() as u32);
        })?;
        let entering = Chain::by_rows(states, budget, |state, row| {
            let is_earlier = |from: usize| is_kept(from) && numbers[from] > numbers[state];
            let rates = into.row(state).filter(|&(from, _)| is_earlier(from));
            row.extend(rates.map(|(from, rate)| (from as u32, rate)));
        })?;
        Ok(Stages { numbers, order, bounds, entering })
    }

    /// The states of each stage, from the first.
    pub fn members(&self) -> impl Iterator<Item = &[u32]> {
        self.bounds.windows(2).rev().map(|ends| &self.order[ends[0]..ends[1]])
    }

    #[inline(always)]
    pub fn are_together(&self, state: usize, other: usize) -> bool {
        self.numbers[state] == self.numbers[other]
    }

    /// What enters a state from the earlier stages, given the times spent in their states.
    #[inline(always)]
    pub fn inflow(&self, state: usize, times: &[f64]) -> f64 {
        self.entering.gather(state, times)
    }

    pub fn bytes(&self) -> usize {
        8 * (self.order.len() + self.bounds.len()) + self.entering.bytes()
    }
}
