//! Whole-number weights of elements, by which sets are ranked and limited.
//!
//! A probability weighs its negative logarithm in fixed point. Sums of integers do not depend on
//! their order, so equal sets tie exactly, and a product too small for a float is still ranked.

use super::{Family, Item};
use crate::store::{Edge, pages};
use crate::{Budget, Stop};

pub(super) type Weight = i128;

/// Above any sum of weights, and safe to add a few times.
pub(super) const UNREACHABLE: Weight = 1 << 120;
const UNIT: f64 = (1u64 << 60) as f64;
/// The weight of probability 0, which is above that of any set without such an element.
const IMPOSSIBLE: Weight = 1 << 98;

/// A weight for each element. A set weighs the sum of its elements.
#[derive(Clone, Debug)]
pub struct Weights {
    /// One for each element, or none where each weighs 1.
    each: Option<Vec<Weight>>,
}

pub(super) fn of_probability(probability: f64) -> Weight {
    if probability > 0.0 { (-probability.min(1.0).ln() * UNIT) as Weight } else { IMPOSSIBLE }
}

impl Weights {
    /// Sets weigh their order: smaller sets come first.
    pub fn order() -> Weights {
        Weights { each: None }
    }

    /// More probable sets come first, and the smaller of two equally probable ones.
    pub fn probability(elements: &[f64]) -> Weights {
        Weights { each: Some(elements.iter().map(|&p| of_probability(p) + 1).collect()) }
    }

    /// Only the marked elements weigh anything.
    pub(super) fn marked(marked: &[bool], weight: Weight) -> Weights {
        Weights { each: Some(marked.iter().map(|&own| Weight::from(own) * weight).collect()) }
    }

    #[inline(always)]
    pub(super) fn of(&self, element: u32) -> Weight {
        self.each.as_ref().map_or(1, |each| each[element as usize])
    }
}

/// The weight of the best set under each node of a family.
pub(super) struct Extremes(Vec<Weight>);

impl Extremes {
    #[inline(always)]
    pub fn of(&self, edge: Edge) -> Weight {
        if edge == super::EMPTY { UNREACHABLE } else { self.0[edge.index()] }
    }

    #[inline(always)]
    pub fn of_item(&self, item: Item, weights: &Weights) -> Weight {
        match item {
            Item::Element(element) => weights.of(element),
            Item::Family(edge) => self.of(edge),
        }
    }

    /// `best` is `min` for the lightest sets and `max` for the heaviest.
    pub fn new(
        family: &Family,
        weights: &Weights,
        best: impl Fn(Weight, Weight) -> Weight,
        budget: &Budget,
    ) -> Result<Extremes, Stop> {
        let mut all = Extremes(vec![0]);
        pages::reserve(&mut all.0, family.nodes.len())?;
        for (turn, &node) in family.nodes.iter().enumerate().skip(1) {
            budget.check_turn(turn)?;
            let with = all.of_item(Item::of(node), weights) + all.of(node.high);
            all.0.push(if node.low == super::EMPTY { with } else { best(with, all.of(node.low)) });
        }
        Ok(all)
    }
}
