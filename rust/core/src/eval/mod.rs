//! A finished diagram as flat arrays, and the numbers that follow from it.

mod batch;
mod composite;
mod conditional;
mod cycle;
mod departures;
mod effects;
mod flows;
mod gradient;
mod integral;
mod mission;
mod monotone;
mod pairs;
mod probability;
mod restrict;
mod samples;
mod schedule;
mod stretches;
mod tape;
mod words;

use std::ops::Range;

use crate::Stats;
use crate::circuit::modules::{Influence, Module, Source};
use crate::store::{Edge, Node};
pub use batch::Column;
pub use composite::Composite;
pub(crate) use composite::{Engine, Piece};
pub use departures::{Crossing, Uncounted};
pub use effects::Effect;
pub use integral::MeanLife;
pub use mission::Mission;
pub use pairs::Change;
pub use probability::Chance;
pub(crate) use probability::tidy;
pub(crate) use samples::Outage;
pub use samples::Samples;
pub use tape::Tape;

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

impl Variable {
    /// Those of a module, in its own order.
    pub fn all_of(module: &Module) -> Vec<Variable> {
        let pairs = module.variables.iter().zip(module.influences());
        pairs.map(|(&source, influence)| Variable { source, influence }).collect()
    }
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
    pub(crate) stats: Stats,
}

impl Diagram {
    pub(crate) fn empty(elements: usize) -> Diagram {
        Diagram {
            elements,
            nodes: vec![Node::TERMINAL],
            variables: vec![],
            parts: vec![],
            stats: Stats::default(),
        }
    }

    /// Adds a module's frozen diagram, whose levels hold the module's variables in `order`.
    pub(crate) fn append(&mut self, module: &Module, order: &[u32], nodes: &[Node], root: Edge) {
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
        let variables = Variable::all_of(module);
        self.variables.extend(order.iter().map(|&variable| variables[variable as usize]));
        self.parts.push(Part {
            nodes: first_node..self.nodes.len(),
            levels: first_level..self.variables.len(),
            root: shift(root),
        });
    }

    /// A module's frozen diagram alone, whose elements are the module's variables.
    pub(crate) fn of_module(module: &Module, order: &[u32], nodes: &[Node], root: Edge) -> Diagram {
        let mut diagram = Diagram::empty(module.variables.len());
        diagram.append(module, order, nodes, root);
        let levels = diagram.variables.iter_mut().zip(order);
        levels.for_each(|(variable, &own)| variable.source = Source::Element(own));
        diagram
    }

    pub(crate) fn top(&self) -> &Part {
        &self.parts[self.parts.len() - 1]
    }

    /// The most levels that any one part has.
    pub(crate) fn depth(&self) -> usize {
        self.parts.iter().map(|part| part.levels.len()).max().unwrap_or(0)
    }

    /// The function of an edge that is not terminal, with its first variable true and false.
    #[inline(always)]
    pub(crate) fn children(&self, edge: Edge) -> [Edge; 2] {
        let node = self.nodes[edge.index()];
        [node.high, node.low].map(|child| child.negated_if(edge.is_negated()))
    }

    /// Each node from 1 on, children first, as what it decides and its high and low edges. An edge
    /// is twice a node's number, plus one if negated, and node 0 is true.
    pub fn decisions(&self) -> impl Iterator<Item = (Source, u32, u32)> {
        let source = |node: &Node| self.variables[node.level as usize].source;
        self.nodes[1..].iter().map(move |node| (source(node), node.high.0, node.low.0))
    }

    /// The edge of each module, among [`Self::decisions`]. The last is the function's.
    pub fn roots(&self) -> impl Iterator<Item = u32> {
        self.parts.iter().map(|part| part.root.0)
    }

    /// The number of decision nodes.
    pub fn nodes(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The number of independent modules, the whole function being one.
    pub fn modules(&self) -> usize {
        self.parts.len()
    }

    /// Where the work of building it went.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The function's value, if that does not depend on the elements.
    pub fn constant(&self) -> Option<bool> {
        self.top().constant()
    }

    /// The elements on which the function depends, from the top of the diagram down, with those of
    /// each module in the place of its variable.
    pub fn order(&self) -> Vec<u32> {
        let mut read = vec![false; self.variables.len()];
        self.nodes[1..].iter().for_each(|node| read[node.level as usize] = true);
        let (mut pending, mut elements) =
            (vec![Source::Module(self.parts.len() as u32 - 1)], Vec::new());
        while let Some(source) = pending.pop() {
            match source {
                Source::Element(element) => elements.push(element),
                Source::Module(part) => {
                    let levels =
                        self.parts[part as usize].levels.clone().rev().filter(|&level| read[level]);
                    pending.extend(levels.map(|level| self.variables[level].source));
                }
            }
        }
        elements
    }

    /// The value of each level's variable, and of the function, given each element's.
    fn assign(&self, element: impl Fn(u32) -> bool) -> (Vec<bool>, bool) {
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

    /// With all elements in the state `working`: the resting value of each level's variable; and for
    /// each part the opposite of its resting value, but `value` for the last.
    pub(crate) fn departures(&self, working: bool, value: bool) -> (Vec<bool>, Vec<bool>) {
        let (resting, _) = self.assign(|_| working);
        let mut wanted = vec![value; self.parts.len()];
        for (variable, &resting) in self.variables.iter().zip(&resting) {
            if let Source::Module(part) = variable.source {
                wanted[part as usize] = !resting;
            }
        }
        (resting, wanted)
    }

    /// The function's value when `works` tells which elements work.
    pub fn value(&self, works: impl Fn(u32) -> bool) -> bool {
        self.assign(works).1
    }
}
