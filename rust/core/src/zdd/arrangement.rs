//! Families that were found apart, brought into one store under one order of their elements.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::algebra::Zdd;
use super::{BASE, EMPTY, Family, Item};
use crate::store::{Edge, Halt, Node};
use crate::{Budget, Stop};

/// A store smaller than this is not worth collecting.
pub(super) const FEW_NODES: usize = 1 << 18;

/// A family with no modules, and the number that each of its elements has in the common order.
pub(super) struct Flat<'a> {
    family: Family,
    numbers: &'a [u32],
}

impl<'a> Flat<'a> {
    pub fn new(family: &Family, numbers: &'a [u32], budget: &Budget) -> Result<Self, Stop> {
        Ok(Flat { family: family.flat(budget)?, numbers })
    }

    fn element(&self, node: Node) -> usize {
        self.numbers[node.level as usize / 2] as usize
    }

    /// The pairs of elements of which the first stands directly above the second somewhere.
    pub fn precedences(&self) -> FxHashSet<(usize, usize)> {
        let nodes = &self.family.nodes;
        let below = |&node: &Node| {
            let children = [node.high, node.low].into_iter().filter(|edge| !edge.is_terminal());
            children.map(move |edge| (self.element(node), self.element(nodes[edge.index()])))
        };
        nodes[1..].iter().flat_map(below).collect()
    }

    /// The family in a store that holds nothing else but `kept`, with its elements at `levels`.
    ///
    /// A node whose element stays above all that it reads is just copied. Any other sinks.
    pub fn moved_to(
        &self,
        zdd: &mut Zdd,
        levels: &[u32],
        mut kept: Option<&mut Edge>,
    ) -> Result<Edge, Halt> {
        let nodes = &self.family.nodes;
        let _lease = zdd.store.budget().reserve::<[usize; 3]>(nodes.len())?;
        let mut last_reader = vec![usize::MAX; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            last_reader[node.high.index()] = index;
            last_reader[node.low.index()] = index;
        }
        let image = |images: &[Edge], edge: Edge| {
            if edge.is_terminal() { edge } else { images[edge.index()] }
        };
        let (mut images, mut live) = (vec![BASE], FEW_NODES.max(nodes.len()));
        for (index, &node) in nodes.iter().enumerate().skip(1) {
            zdd.store.step()?;
            let with = zdd.adding(image(&images, node.high), levels[self.element(node)])?;
            images.push(zdd.either(with, image(&images, node.low))?);
            if zdd.store.len() > 4 * live {
                let needed = images.iter_mut().zip(&last_reader).filter(|(_, last)| **last > index);
                let roots = needed.map(|(image, _)| image).chain(kept.as_deref_mut());
                zdd.store.collect(&mut roots.collect::<Vec<_>>())?;
                live = live.max(zdd.store.len());
            }
        }
        Ok(if self.family.root == EMPTY { EMPTY } else { image(&images, self.family.root) })
    }
}

/// An order of the elements below `count` that keeps all the `pairs` if any does.
/// Where they form a cycle, the element that comes first in `preferred` is taken next.
pub(super) fn order_keeping(
    count: usize,
    pairs: &FxHashSet<(usize, usize)>,
    preferred: &[usize],
) -> Vec<usize> {
    let (mut below, mut above) = (vec![Vec::new(); count], vec![0; count]);
    for &(upper, lower) in pairs {
        below[upper].push(lower);
        above[lower] += 1;
    }
    let ranks = levels_of(preferred);
    let mut waiting: BTreeSet<_> = (0..count).map(|own| (above[own] > 0, ranks[own])).collect();
    let mut order = Vec::with_capacity(count);
    while let Some((_, rank)) = waiting.pop_first() {
        order.push(preferred[rank as usize]);
        for &lower in &below[preferred[rank as usize]] {
            above[lower] -= 1;
            if above[lower] == 0 && waiting.remove(&(true, ranks[lower])) {
                waiting.insert((false, ranks[lower]));
            }
        }
    }
    order
}

/// The place of each element in an order.
pub(super) fn levels_of(order: &[usize]) -> Vec<u32> {
    let mut levels = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&element, level)| levels[element] = level);
    levels
}

/// The family of `root` on its own, given the element at each of the `depth` levels.
pub(super) fn extracted(
    zdd: &Zdd,
    root: Edge,
    element: impl Fn(u32) -> u32,
    depth: usize,
) -> Result<Family, Stop> {
    let (budget, count) = (zdd.store.budget(), root.index() + 1);
    let _lease = budget.reserve::<(Node, Edge)>(count)?;
    // An image that is not a terminal marks a node that the root reaches.
    let mut images = vec![BASE; count];
    images[root.index()] = root;
    for index in (1..count).rev() {
        budget.check_turn(index)?;
        if !images[index].is_terminal() {
            let node = zdd.store.node(Edge::to(index));
            (images[node.high.index()], images[node.low.index()]) = (node.high, node.low);
        }
    }
    let image =
        |images: &[Edge], edge: Edge| if edge.is_terminal() { edge } else { images[edge.index()] };
    let mut nodes = vec![Node::TERMINAL];
    for index in 1..count {
        if !images[index].is_terminal() {
            let Node { level, high, low } = zdd.store.node(Edge::to(index));
            images[index] = Edge::to(nodes.len());
            nodes.push(Node { level, high: image(&images, high), low: image(&images, low) });
        }
    }
    let item = |level| Item::Element(element(level));
    Ok(Family::labelled(nodes, item, image(&images, root), depth))
}
