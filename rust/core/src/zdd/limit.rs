//! The sets of a family that weigh no more than a bound, without listing any.
//!
//! Each result holds for a whole interval of bounds, and is remembered with it (Minato and others,
//! 2022). Modules are first written out in place, since their sets differ in weight.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::algebra::Zdd;
use super::weights::{Extremes, UNREACHABLE, Weight, Weights, of_probability};
use super::{BASE, EMPTY, Family, Item};
use crate::budget::Lease;
use crate::store::{Edge, Halt};
use crate::{Budget, Stop, stack};

/// A generous size for one remembered result, with its share of the map.
const MEMO_BYTES: usize = 96;

/// A result, and the bounds from the first up to but without the second for which it holds.
type Limited = (Edge, Weight, Weight);

struct Flatten<'a> {
    family: &'a Family,
    zdd: Zdd<'a>,
    known: FxHashMap<[Edge; 3], Edge>,
    lease: Lease<'a>,
}

impl Flatten<'_> {
    /// Each set of `edge` joined with each set of `then`; and the sets of `besides`.
    fn expand(&mut self, edge: Edge, then: Edge, besides: Edge) -> Result<Edge, Halt> {
        if edge.is_terminal() {
            // A module's family lacks the empty set, so `besides` is empty at its base.
            return Ok(if edge == BASE { then } else { besides });
        }
        if let Some(&result) = self.known.get(&[edge, then, besides]) {
            return Ok(result);
        }
        self.zdd.store.step()?;
        let node = self.family.nodes[edge.index()];
        let with = self.expand(node.high, then, EMPTY)?;
        let without = self.expand(node.low, then, besides)?;
        let result = match Item::of(node) {
            Item::Element(_) => self.zdd.node(node.level, with, without)?,
            Item::Family(inner) => self.expand(inner, with, without)?,
        };
        self.lease.resize(self.lease.bytes() + MEMO_BYTES / 2)?;
        self.known.insert([edge, then, besides], result);
        Ok(result)
    }
}

struct Limit<'a> {
    family: &'a Family,
    weights: &'a Weights,
    lightest: Extremes,
    heaviest: Extremes,
    zdd: Zdd<'a>,
    /// By edge and least bound.
    known: BTreeMap<(Edge, Weight), (Edge, Weight)>,
    lease: Lease<'a>,
}

impl Limit<'_> {
    fn within(&mut self, edge: Edge, bound: Weight) -> Result<Limited, Halt> {
        if bound < self.lightest.of(edge) {
            return Ok((EMPTY, -UNREACHABLE, self.lightest.of(edge)));
        }
        if edge == BASE {
            return Ok((BASE, 0, UNREACHABLE));
        }
        // All the bounds that keep every set share one entry.
        let bound = bound.min(self.heaviest.of(edge));
        if let Some((&(_, from), &(result, to))) =
            self.known.range((edge, -UNREACHABLE)..=(edge, bound)).next_back()
            && bound < to
        {
            return Ok((result, from, to));
        }
        self.zdd.store.step()?;
        let node = self.family.nodes[edge.index()];
        let weight = self.lightest.of_item(Item::of(node), self.weights);
        let with = self.within(node.high, bound - weight)?;
        let without = self.within(node.low, bound)?;
        let (from, to) = ((with.1 + weight).max(without.1), (with.2 + weight).min(without.2));
        let result = self.zdd.node(node.level, with.0, without.0)?;
        self.lease.resize(self.lease.bytes() + MEMO_BYTES)?;
        self.known.insert((edge, from), (result, to));
        Ok((result, from, to))
    }
}

impl Family {
    /// The sets of at most `order` elements.
    pub fn with_order_at_most(&self, order: usize, budget: &Budget) -> Result<Family, Stop> {
        self.within(&Weights::order(), order as Weight, budget)
    }

    /// The sets whose elements' probabilities multiply to at least `least`. A product within a
    /// relative 1e-10 of it counts as reaching it, so that rounding drops no set at the limit.
    pub fn with_probability_at_least(
        &self,
        elements: &[f64],
        least: f64,
        budget: &Budget,
    ) -> Result<Family, Stop> {
        if least <= 0.0 {
            return Ok(self.clone());
        }
        let bound = of_probability(least) + of_probability(1.0 - 1e-10);
        self.within(&Weights::probability(elements), bound, budget)
    }

    /// The sets that hold some of the marked elements or, unless `holds`, none of them.
    pub fn meeting(&self, marked: &[bool], holds: bool, budget: &Budget) -> Result<Family, Stop> {
        let (each, bound) = if holds { (-1, -1) } else { (1, 0) };
        self.within(&Weights::marked(marked, each), bound, budget)
    }

    /// The same sets, with each module written out in place.
    pub(crate) fn flat(&self, budget: &Budget) -> Result<Family, Stop> {
        budget.begin(0);
        stack::deep(self.depth, || self.flatten(budget))
    }

    fn within(&self, weights: &Weights, bound: Weight, budget: &Budget) -> Result<Family, Stop> {
        budget.begin(0);
        stack::deep(self.depth, || {
            let family = &self.flatten(budget)?;
            let mut limit = Limit {
                family,
                weights,
                lease: budget.reserve::<[Weight; 3]>(family.nodes.len())?,
                lightest: Extremes::new(family, weights, Weight::min, budget)?,
                heaviest: Extremes::new(family, weights, Weight::max, budget)?,
                zdd: Zdd::new(budget)?,
                known: BTreeMap::new(),
            };
            let (root, ..) = limit.within(family.root, bound)?;
            self.frozen(limit.zdd, root)
        })
    }

    fn flatten(&self, budget: &Budget) -> Result<Family, Stop> {
        let (zdd, known) = (Zdd::new(budget)?, FxHashMap::default());
        let mut flatten = Flatten { family: self, zdd, known, lease: budget.lease() };
        let root = flatten.expand(self.root, BASE, EMPTY)?;
        self.frozen(flatten.zdd, root)
    }

    fn frozen(&self, zdd: Zdd, root: Edge) -> Result<Family, Stop> {
        let mut roots = [root];
        let nodes = zdd.store.freeze(&mut roots)?;
        Ok(Family::new(nodes, roots[0], self.depth))
    }
}
