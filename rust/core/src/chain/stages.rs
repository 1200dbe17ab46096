//! The states of a chain in stages, such that no transition leads back to an earlier stage.
//!
//! A stage is a strongly connected component. Elimination solves one after another, so a
//! transition that is never undone, such as a permanent fault, makes no fill.

use std::ops::Range;

use super::Chain;
use crate::components::for_each_component;
use crate::{Budget, Stop};

pub(super) struct Stages {
    /// The component of each state. A state that is left out has `u32::MAX`.
    numbers: Vec<u32>,
    /// The states, component by component, and where each stage lies among them.
    order: Vec<u32>,
    places: Vec<Range<usize>>,
    /// Each row lists the rates into its state from earlier stages.
    entering: Chain,
}

impl Stages {
    /// Those of all the states of a chain but one.
    pub fn new(chain: &Chain, without: Option<usize>, budget: &Budget) -> Result<Stages, Stop> {
        let states = chain.states();
        let _lease = budget.reserve::<u8>(chain.bytes() + 64 * states)?;
        let is_kept = |state: usize| Some(state) != without;
        let successor =
            |state, k| chain.successor(state, k).map(|to| if is_kept(to) { to } else { state });
        let (mut numbers, mut order, mut places) = (vec![u32::MAX; states], Vec::new(), Vec::new());
        let starts = (0..states).filter(|&state| is_kept(state));
        for_each_component(states, starts, successor, budget, |members| {
            let first = order.len();
            order.extend(members);
            order[first..].sort_unstable();
            members.iter().for_each(|&state| numbers[state as usize] = places.len() as u32);
            places.push(first..order.len());
        })?;
        let is_onward = |from, to| is_kept(from) && is_kept(to) && numbers[from] != numbers[to];
        let entering = chain.transposed_part(is_onward, budget)?;
        // In order of depth, the stages follow the states' own numbers, which spares the cache.
        let mut depths = vec![0; places.len()];
        for (number, place) in places.iter().enumerate().rev() {
            budget.check_turn(number)?;
            let sources = order[place.clone()].iter().flat_map(|&to| entering.row(to as usize));
            let deepest = sources.map(|(from, _)| depths[numbers[from] as usize]).max();
            depths[number] = deepest.map_or(0, |depth: u32| depth + 1);
        }
        places.sort_by_cached_key(|place| {
            let first = order[place.start];
            (depths[numbers[first as usize] as usize], first)
        });
        Ok(Stages { numbers, order, places, entering })
    }

    /// The states of each stage, from the first.
    pub fn members(&self) -> impl Iterator<Item = &[u32]> {
        self.places.iter().map(|place| &self.order[place.clone()])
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
        8 * self.order.len() + 16 * self.places.len() + self.entering.bytes()
    }
}
