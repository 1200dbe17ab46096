//! The gates through which all that is read of a cycle comes together.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::circuit::Literal;
use crate::circuit::cycles::Loop;
use crate::circuit::graph::{Graph, Kind};

/// Who reads each node, in the part of a graph under its root.
pub(super) struct Readers {
    pub of: Vec<Vec<usize>>,
    /// Whether it is a loop, or reads one directly or not.
    pub reads_a_loop: Vec<bool>,
    root: usize,
}

impl Readers {
    pub fn new(graph: &Graph, root: Literal) -> Readers {
        let (fanouts, size) = (graph.fanouts(root), graph.len());
        let (mut of, mut reads_a_loop) = (vec![Vec::new(); size], vec![false; size]);
        for (node, vertex) in graph.vertices.iter().enumerate().filter(|(n, _)| fanouts[*n] > 0) {
            reads_a_loop[node] = matches!(vertex.kind, Kind::Loop(_));
            for argument in &vertex.arguments {
                of[argument.node()].push(node);
                reads_a_loop[node] |= reads_a_loop[argument.node()];
            }
        }
        Readers { of, reads_a_loop, root: root.node() }
    }

    pub fn is_reached(&self, node: usize) -> bool {
        node == self.root || !self.of[node].is_empty()
    }
}

/// Monotone gates, each with whether its negation is the one that rises with the members: an or.
pub(super) struct Funnel {
    /// Those that read only the cycle, each other, and what reads no cycle.
    pub gates: Vec<(usize, bool)>,
    /// The gate where they all meet. It may read anything else too.
    pub end: (usize, bool),
}

impl Funnel {
    /// That of the cycle at `node`, if several members are read.
    ///
    /// A funnel with more gates than the cycle has members is a tree in its own right, which other
    /// orders suit better than that of a sweep.
    pub fn of(graph: &Graph, node: usize, cycle: &Loop, readers: &Readers) -> Option<Funnel> {
        let members = &readers.of[node];
        let mut falls: FxHashMap<_, _> = members.iter().map(|&member| (member, false)).collect();
        let mut pending: BTreeSet<_> =
            members.iter().flat_map(|&own| &readers.of[own]).copied().collect();
        let mut gates = Vec::new();
        while members.len() > 1 && gates.len() <= cycle.members.len() {
            let gate =
                pending.pop_first().filter(|&gate| graph.vertices[gate].kind == Kind::And)?;
            let arguments = graph.vertices[gate].arguments.iter();
            let mut ways =
                arguments.clone().filter_map(|a| Some(falls.get(&a.node())? != &a.is_negated()));
            let is_or = ways.next().filter(|&first| ways.all(|other| other == first))?;
            if pending.is_empty() {
                return Some(Funnel { gates, end: (gate, is_or) });
            }
            let is_foreign =
                |a: &Literal| readers.reads_a_loop[a.node()] && !falls.contains_key(&a.node());
            if arguments.clone().any(is_foreign) {
                return None;
            }
            falls.insert(gate, is_or);
            gates.push((gate, is_or));
            pending.extend(&readers.of[gate]);
        }
        None
    }
}
