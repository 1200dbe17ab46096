//! A finished diagram as flat arrays, and the numbers that follow from it.

mod law;
mod probability;

use std::ops::Range;

use crate::circuit::modules::{Influence, Module, Source};
use crate::store::{Edge, Node};
pub use law::{Curve, External, Law};
pub use probability::Chance;

/// The diagram of one module.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub nodes: Range<usize>,
    pub levels: Range<usize>,
    pub root: Edge,
}

impl Part {
    pub fn constant(&self) -> Option<bool> {
        self.root.is_terminal().then_some(self.root == Edge::TRUE)
    }
}

/// What one level of a diagram decides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub source: Source,
    /// On the function of its own part.
    pub influence: Influence,
}

/// One Boolean function of the elements: a BDD for each of its independent modules.
///
/// It holds structure only, so one diagram serves any element probabilities.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub(crate) elements: usize,
    /// The terminal, then the nodes of each part, children first.
    pub(crate) nodes: Vec<Node>,
    /// The levels of all the parts, numbered on from one part to the next.
    pub(crate) variables: Vec<Variable>,
    /// Each part comes after those that it reads, and the last is the function.
    pub(crate) parts: Vec<Part>,
    steps: u64,
}

impl Diagram {
    pub(crate) fn empty(elements: usize) -> Diagram {
        Diagram {
            elements,
            nodes: vec![Node::TERMINAL],
            variables: vec![],
            parts: vec![],
            steps: 0,
        }
    }

    /// Adds a module's frozen diagram, whose levels hold the module's variables in `order`.
    pub(crate) fn append(
        &mut self,
        module: &Module,
        order: &[u32],
        nodes: &[Node],
        root: Edge,
        steps: u64,
    ) {
        let (first_node, first_level) = (self.nodes.len(), self.variables.len());
        let shift = |edge: Edge| match edge.is_terminal() {
            true => edge,
            false => Edge(edge.0 + Edge::to(first_node - 1).0),
        };
        self.nodes.extend(nodes[1..].iter().map(|node| Node {
            level: node.level + first_level as u32,
            high: shift(node.high),
            low: shift(node.low),
        }));
        let influences = module.influences();
        self.variables.extend(order.iter().map(|&variable| Variable {
            source: module.variables[variable as usize],
            influence: influences[variable as usize],
        }));
        self.parts.push(Part {
            nodes: first_node..self.nodes.len(),
            levels: first_level..self.variables.len(),
            root: shift(root),
        });
        self.steps += steps;
    }

    pub(crate) fn top(&self) -> &Part {
        &self.parts[self.parts.len() - 1]
    }

    /// The number of decision nodes.
    pub fn nodes(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The number of independent modules, the whole function being one.
    pub fn modules(&self) -> usize {
        self.parts.len()
    }

    /// The work that building it took. It is the same on every run, whatever the machine's load.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The function's value, if that does not depend on the elements.
    pub fn constant(&self) -> Option<bool> {
        self.top().constant()
    }

    /// The elements on which the function depends, in rising order.
    pub fn support(&self) -> Vec<u32> {
        let mut read = vec![false; self.variables.len()];
        self.nodes[1..].iter().for_each(|node| read[node.level as usize] = true);
        let (mut pending, mut elements) = (vec![self.top()], Vec::new());
        while let Some(part) = pending.pop() {
            for level in part.levels.clone().filter(|&level| read[level]) {
                match self.variables[level].source {
                    Source::Element(element) => elements.push(element),
                    Source::Module(inner) => pending.push(&self.parts[inner as usize]),
                }
            }
        }
        elements.sort_unstable();
        elements
    }

    /// The value of each level's variable, and of the function, given each element's.
    pub(crate) fn assign(&self, element: impl Fn(u32) -> bool) -> (Vec<bool>, bool) {
        let (mut levels, mut parts) = (Vec::new(), Vec::new());
        for part in &self.parts {
            levels.extend(self.variables[part.levels.clone()].iter().map(|v| match v.source {
                Source::Element(index) => element(index),
                Source::Module(inner) => parts[inner as usize],
            }));
            let mut edge = part.root;
            while !edge.is_terminal() {
                let node = self.nodes[edge.index()];
                let child = if levels[node.level as usize] { node.high } else { node.low };
                edge = child.negated_if(edge.is_negated());
            }
            parts.push(edge == Edge::TRUE);
        }
        (levels, parts[parts.len() - 1])
    }

    /// The function's value when `works` tells which elements work.
    pub fn value(&self, works: impl Fn(u32) -> bool) -> bool {
        self.assign(works).1
    }
}
