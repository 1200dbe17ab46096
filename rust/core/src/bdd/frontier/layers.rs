//! The nodes of a sweep that is the whole of its module, made level by level outside the store.
//!
//! No operation will read them, so each need only differ from the others of its level. A table for
//! one level fits in the processor's cache, where the store's table of all nodes does not.

use super::states::Code;
use crate::store::{Edge, MAX_NODES, Node, pages};
use crate::{Budget, Stop};

pub(super) struct Layers {
    /// The terminal, and then children before parents.
    pub nodes: Vec<Node>,
    /// The index of each node of the level under way, by its hash.
    table: Vec<u32>,
}

fn table_size(states: usize) -> usize {
    (3 * states).next_power_of_two()
}

impl Layers {
    pub fn new() -> Layers {
        Layers { nodes: vec![Node::TERMINAL], table: Vec::new() }
    }

    /// Makes room at once for the nodes of this many states, if the system has it. Only what is used
    /// takes memory.
    pub fn expect(&mut self, states: usize) {
        _ = pages::reserve(&mut self.nodes, 1 + states);
    }

    /// The most that it holds once a level of this many states has been added.
    pub fn bytes_with(&self, states: usize) -> usize {
        (self.nodes.len() + states) * size_of::<Node>()
            + self.table.capacity().max(table_size(states)) * size_of::<u32>()
    }

    /// Adds the `states` that decide the variable at `level`, or its negation, and gives the function
    /// of each code. Those of the next level are `below`.
    pub fn add(
        &mut self,
        (level, is_negated): (u32, bool),
        states: &[[Code; 2]],
        below: &[Edge],
        budget: &Budget,
    ) -> Result<Vec<Edge>, Stop> {
        let (most, size) = (self.nodes.len() + states.len(), table_size(states.len()));
        if most > MAX_NODES {
            return Err(Stop::Memory);
        }
        if most > self.nodes.capacity() {
            pages::reserve(&mut self.nodes, most + most / 2)?;
        }
        self.table.clear();
        pages::reserve(&mut self.table, size)?;
        self.table.resize(size, 0);
        let mut above = pages::filled(Edge::TRUE, 2 + states.len())?;
        above[..2].copy_from_slice(&below[..2]);
        let side = usize::from(is_negated);
        for (turn, (codes, function)) in states.iter().zip(&mut above[2..]).enumerate() {
            budget.check_turn(turn)?;
            let (high, low) = (below[codes[side] as usize], below[codes[1 - side] as usize]);
            let flip = high.is_negated();
            let node = Node { level, high: high.negated_if(flip), low: low.negated_if(flip) };
            *function = if high == low { high } else { self.intern(node).negated_if(flip) };
        }
        Ok(above)
    }

    #[inline(always)]
    fn intern(&mut self, node: Node) -> Edge {
        let mask = self.table.len() - 1;
        let mut at = node.hash() as usize & mask;
        while let index @ 1.. = self.table[at] as usize {
            if self.nodes[index] == node {
                return Edge::to(index);
            }
            at = (at + 1) & mask;
        }
        self.table[at] = self.nodes.len() as u32;
        self.nodes.push(node);
        Edge::to(self.nodes.len() - 1)
    }
}
