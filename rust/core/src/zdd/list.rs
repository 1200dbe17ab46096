//! The sets of a family one at a time: as they lie, or lightest first.
//!
//! A set is a walk from the root to the base. Taking a module's item enters that module's family,
//! and the walk goes on from a stack of pending edges when it reaches the base there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::weights::{Extremes, Weight, Weights};
use super::{BASE, EMPTY, Family, Item};
use crate::store::Edge;
use crate::{Budget, Stop};

/// Many stacks that share their lower parts. A stack is named by a number, and 0 is the empty one.
#[derive(Default)]
pub(super) struct Stacks(Vec<(u32, usize)>);

impl Stacks {
    pub fn push(&mut self, stack: usize, value: u32) -> usize {
        self.0.push((value, stack));
        self.0.len()
    }

    fn pop(&self, stack: usize) -> Option<(u32, usize)> {
        stack.checked_sub(1).map(|top| self.0[top])
    }

    /// The values of one, in rising order.
    pub fn sorted(&self, stack: usize) -> Vec<u32> {
        let links = std::iter::successors(self.pop(stack), |&(_, rest)| self.pop(rest));
        let mut values: Vec<_> = links.map(|(value, _)| value).collect();
        values.sort_unstable();
        values
    }
}

/// A walk that has come as far as `at`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Walk {
    at: Edge,
    pending: usize,
    chosen: usize,
}

impl Walk {
    fn start(family: &Family) -> Option<Walk> {
        (family.root != EMPTY).then_some(Walk { at: family.root, pending: 0, chosen: 0 })
    }

    /// The walks that go on with the item of the next node and without it; `None` at the end.
    fn fork(mut self, family: &Family, stacks: &mut Stacks) -> Option<(Walk, Walk)> {
        while self.at == BASE {
            let (edge, rest) = stacks.pop(self.pending)?;
            (self.at, self.pending) = (Edge(edge), rest);
        }
        let node = family.nodes[self.at.index()];
        let with = match Item::of(node) {
            Item::Element(element) => {
                Walk { at: node.high, chosen: stacks.push(self.chosen, element), ..self }
            }
            Item::Family(inner) => {
                Walk { at: inner, pending: stacks.push(self.pending, node.high.0), ..self }
            }
        };
        Some((with, Walk { at: node.low, ..self }))
    }
}

/// Every set once, each in rising order of elements, in memory that does not grow.
pub struct Listing {
    family: Arc<Family>,
    stacks: Stacks,
    /// Walks still to be finished, each with the size of `stacks` when it was set aside.
    walks: Vec<(Walk, usize)>,
}

impl Listing {
    /// Starts at the first set.
    pub fn new(family: Arc<Family>) -> Listing {
        let walks = Walk::start(&family).map(|walk| (walk, 0)).into_iter().collect();
        Listing { family, stacks: Stacks::default(), walks }
    }
}

impl Iterator for Listing {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        let (mut walk, size) = self.walks.pop()?;
        self.stacks.0.truncate(size);
        while let Some((with, without)) = walk.fork(&self.family, &mut self.stacks) {
            if without.at != EMPTY {
                self.walks.push((without, self.stacks.0.len()));
            }
            walk = with;
        }
        Some(self.stacks.sorted(walk.chosen))
    }
}

/// The sets from the lightest on. Knowing the lightest set under each node, it walks straight to
/// each next set and keeps the turns not taken in a heap, so k sets cost k walks.
pub struct Ranking {
    family: Arc<Family>,
    weights: Weights,
    lightest: Extremes,
    stacks: Stacks,
    /// Each walk with the weight of its lightest ending.
    walks: BinaryHeap<(Reverse<Weight>, Walk)>,
}

impl Ranking {
    /// Starts at the lightest set.
    pub fn new(family: Arc<Family>, weights: Weights, budget: &Budget) -> Result<Ranking, Stop> {
        let _lease = budget.reserve::<Weight>(family.nodes.len())?;
        let lightest = Extremes::new(&family, &weights, Weight::min, budget)?;
        let start = Walk::start(&family).map(|walk| (Reverse(lightest.of(walk.at)), walk));
        let walks = start.into_iter().collect();
        Ok(Ranking { family, weights, lightest, stacks: Stacks::default(), walks })
    }

    /// The next `count` sets, or as many as are left, each in rising order of elements.
    pub fn take(&mut self, count: usize, budget: &Budget) -> Result<Vec<Vec<u32>>, Stop> {
        let (mut sets, mut listed, mut lease) = (Vec::new(), 0, budget.lease());
        while sets.len() < count {
            budget.check()?;
            let Some(set) = self.next_set() else { break };
            listed += size_of_val(&set) + size_of_val(&set[..]);
            sets.push(set);
            let walks = self.walks.len() * size_of::<(Weight, Walk)>();
            lease.resize(listed + walks + size_of_val(&self.stacks.0[..]))?;
        }
        Ok(sets)
    }

    fn next_set(&mut self) -> Option<Vec<u32>> {
        let (Reverse(weight), mut walk) = self.walks.pop()?;
        while let Some((with, without)) = walk.fork(&self.family, &mut self.stacks) {
            if without.at == EMPTY {
                walk = with;
                continue;
            }
            let taken = match with.chosen == without.chosen {
                true => self
                    .stacks
                    .pop(with.pending)
                    .map_or(0, |(edge, _)| self.lightest.of(Edge(edge))),
                false => {
                    self.stacks.pop(with.chosen).map_or(0, |(element, _)| self.weights.of(element))
                }
            };
            let excess = taken + self.lightest.of(with.at) - self.lightest.of(without.at);
            let (best, other) = if excess <= 0 { (with, without) } else { (without, with) };
            self.walks.push((Reverse(weight + excess.abs()), other));
            walk = best;
        }
        Some(self.stacks.sorted(walk.chosen))
    }
}
