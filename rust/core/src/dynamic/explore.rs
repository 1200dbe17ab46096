//! From a dynamic tree to its course, depth first. Nothing is repaired, so no state comes back.

use rustc_hash::FxHashMap;

use super::course::{Course, FAILED, SAFE, Stages};
use super::relevance::Relevance;
use super::state::{Cell, Status};
use super::symmetry::Symmetry;
use super::{Kind, Tree};
use crate::budget::Lease;
use crate::{Budget, Stop, stack};

/// What the table and the allocator add to a state's own bytes.
const OVERHEAD: usize = 64;
/// A step of the search takes the stack of so many levels of a diagram.
const LEVELS_PER_STEP: usize = 4;

/// Where a partial exploration ends.
#[derive(Clone, Copy, Debug)]
pub struct Horizon {
    /// How many steps in time it follows.
    pub steps: u32,
    /// Whether one more fails the top, which gives an upper bound; or else makes it safe.
    pub is_fatal: bool,
}

struct Explorer<'a> {
    tree: &'a Tree,
    budget: &'a Budget,
    lease: Lease<'a>,
    /// For each node, whether it can matter if it fails before or after another in one instant.
    is_racing: Vec<bool>,
    relevance: Relevance,
    symmetry: Symmetry,
    horizon: Option<Horizon>,
    /// How many steps in time have led to the present state, where there is a horizon.
    depth: usize,
    is_partial: bool,
    /// The stage of each state, by that number.
    known: Vec<FxHashMap<Box<[Cell]>, u32>>,
    states: usize,
    stages: Stages,
}

impl Tree {
    fn racing(&self) -> Vec<bool> {
        let is_own_event = |&input: &u32| {
            self.nodes[input as usize].event().is_some() && self.owners[input as usize].len() == 1
        };
        let mut pending: Vec<_> = (0..self.nodes.len())
            .filter(|&place| match self.nodes[place].kind {
                Kind::Event(_) | Kind::Vote(_) => false,
                Kind::Spare => !self.nodes[place].inputs.iter().all(is_own_event),
                _ => true,
            })
            .collect();
        let mut racing = vec![false; self.nodes.len()];
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut racing[place], true) {
                let node = &self.nodes[place];
                pending.extend(node.inputs.iter().chain(node.triggers()).map(|&own| own as usize));
            }
        }
        racing
    }

    /// All that can happen until the top fails. None if the start itself breaks a restriction.
    pub fn explore(
        &self,
        horizon: Option<Horizon>,
        budget: &Budget,
    ) -> Result<Option<Course>, Stop> {
        let Some(mut start) = self.start() else { return Ok(None) };
        let events = self.nodes.iter().filter_map(|node| node.event());
        let steps: usize = events.map(|event| usize::from(event.phases) + 1).sum();
        stack::deep(LEVELS_PER_STEP * steps, || {
            let mut explorer = Explorer {
                tree: self,
                budget,
                lease: budget.lease(),
                is_racing: self.racing(),
                relevance: Relevance::default(),
                symmetry: Symmetry::of(self, budget)?,
                horizon,
                depth: 0,
                is_partial: false,
                known: vec![
                    FxHashMap::default();
                    horizon.map_or(0, |own| steps.min(own.steps as usize)) + 1
                ],
                states: 0,
                stages: Stages::new(),
            };
            let first = explorer.stage(&mut start)?;
            Course::new(explorer.stages, first, explorer.states, explorer.is_partial, budget)
                .map(Some)
        })
    }
}

impl Explorer<'_> {
    fn stage(&mut self, state: &mut [Cell]) -> Result<u32, Stop> {
        match state[self.tree.top].status() {
            Status::Failed => return Ok(FAILED),
            Status::Safe => return Ok(SAFE),
            _ => {}
        }
        self.relevance.forget(self.tree, state);
        self.symmetry.arrange(state);
        if let Some(&stage) = self.known[self.depth].get(&state[..]) {
            return Ok(stage);
        }
        let stage = match self.at_once(state)? {
            Some(stage) => stage,
            None => self.in_time(state)?,
        };
        self.known[self.depth].insert(state[..].into(), stage);
        self.states += 1;
        self.budget.check_turn(4 * self.states + 3)?;
        self.lease.resize(self.states * (size_of_val(state) + OVERHEAD) + self.stages.bytes())?;
        Ok(stage)
    }

    /// What the failures that take no time lead to, if any is due.
    fn at_once(&mut self, state: &[Cell]) -> Result<Option<u32>, Stop> {
        let (tree, mut next, mut options) = (self.tree, state.to_vec(), Vec::new());
        for is_racing in [false, true] {
            for (place, node) in tree.nodes.iter().enumerate() {
                let is_due = self.is_racing[place] == is_racing && state[place].is_working();
                let Some(event) = node.event().filter(|_| is_due) else { continue };
                let Some([withstands, fails]) = event.shock(state[place], state) else { continue };
                if !tree.fail(place, state, &mut next) {
                    continue;
                }
                let mut outcomes = vec![(self.stage(&mut next)?, fails)];
                if withstands > 0.0 {
                    outcomes.push((self.stage(&mut tree.spared(place, state))?, withstands));
                }
                options.push(self.stages.by_chance(outcomes));
                if !is_racing {
                    return Ok(options.pop());
                }
            }
        }
        Ok((!options.is_empty()).then(|| self.stages.by_choice(options)))
    }

    fn in_time(&mut self, state: &[Cell]) -> Result<u32, Stop> {
        let (tree, mut next, mut exits) = (self.tree, state.to_vec(), Vec::new());
        for (place, (node, &own)) in tree.nodes.iter().zip(state).enumerate() {
            let Some(event) = node.event().filter(|_| own.is_working()) else { continue };
            let rate = event.rate_at(own);
            // While its failure would break a restriction, its clock stands still.
            if rate > 0.0 && tree.fail(place, state, &mut next) {
                if own.count() + 1 < usize::from(event.phases) {
                    next.copy_from_slice(state);
                    next[place].set_count(own.count() + 1);
                }
                exits.push((self.later(&mut next)?, rate));
            }
        }
        Ok(self.stages.by_time(exits))
    }

    /// The stage of a state that a step in time leads to.
    fn later(&mut self, state: &mut [Cell]) -> Result<u32, Stop> {
        let Some(horizon) = self.horizon else { return self.stage(state) };
        if self.depth + 1 == self.known.len() && state[self.tree.top].is_working() {
            self.is_partial = true;
            return Ok(if horizon.is_fatal { FAILED } else { SAFE });
        }
        self.depth += 1;
        let stage = self.stage(state);
        self.depth -= 1;
        stage
    }
}
