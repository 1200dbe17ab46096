//! A module as a product of small tables over binary indices.
//!
//! Each variable and each gate has an index for its *value*. An and-gate is not one table over all
//! its arguments, which would tie each of them to every other. It has a second index, its *flag*,
//! which says that some argument taken in so far is false. Two tables that hold one flag are joined
//! by an or of their flags, and the gate's own table turns the final flag into its value.

use crate::bdd::build::Problem;
use crate::circuit::Literal;
use crate::circuit::graph::{Graph, Kind};

/// Twice a node's number for its value, and one more for its flag.
pub(super) type Index = u32;

pub(super) fn value_of(node: usize) -> Index {
    2 * node as Index
}

pub(super) fn is_flag(index: Index) -> bool {
    index & 1 == 1
}

/// One table. Place 1 of an index means true.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Factor {
    /// The chance of a variable of the module, which stands at a node.
    Variable { variable: u32, node: u32 },
    /// The gate at this node is true unless its flag is.
    Gate { node: u32 },
    /// This argument raises the flag of the gate at a node by being false.
    Argument { literal: Literal, node: u32 },
}

impl Factor {
    pub fn indices(self) -> Vec<Index> {
        match self {
            Factor::Variable { node, .. } => vec![2 * node],
            Factor::Gate { node } => vec![2 * node, 2 * node + 1],
            Factor::Argument { literal, node } => vec![value_of(literal.node()), 2 * node + 1],
        }
    }
}

/// Summed over all indices but the root's value, their product is the root's chance.
#[derive(Clone, Debug)]
pub(super) struct Factors {
    pub list: Vec<Factor>,
    pub nodes: usize,
    pub root: Literal,
}

fn at_least(graph: &mut Graph, threshold: usize, arguments: &[Literal]) -> Literal {
    // `row[j]` says that j of the arguments so far are true.
    let mut row = vec![Literal::FALSE; threshold + 1];
    row[0] = Literal::TRUE;
    for (taken, &argument) in arguments.iter().enumerate() {
        let least = (threshold + taken + 1).saturating_sub(arguments.len()).max(1);
        for j in (least..=threshold.min(taken + 1)).rev() {
            let anew = graph.and(vec![row[j - 1], argument]);
            row[j] = graph.or(vec![row[j], anew]);
        }
    }
    row[threshold]
}

fn xor(graph: &mut Graph, a: Literal, b: Literal) -> Literal {
    let ways = vec![graph.and(vec![a, !b]), graph.and(vec![!a, b])];
    graph.or(ways)
}

/// The module in and-gates alone, unless it has a cycle.
fn in_and_gates(Problem { module, constants }: Problem) -> Option<(Graph, Literal)> {
    let (mut graph, mut images) = (Graph::new(), vec![Literal::TRUE]);
    for (variable, constant) in (0..).zip(constants) {
        images.push(match constant {
            Some(value) => Literal::FALSE.negated_if(*value),
            None => graph.add(&Kind::Variable(variable), vec![]),
        });
    }
    for gate in &module.gates {
        let arguments: Vec<_> = gate.arguments.iter().map(|a| a.through(&images)).collect();
        images.push(match gate.kind {
            Kind::And => graph.and(arguments),
            Kind::AtLeast(threshold) => at_least(&mut graph, threshold as usize, &arguments),
            Kind::Xor => arguments.iter().fold(Literal::FALSE, |odd, &a| xor(&mut graph, odd, a)),
            _ => return None,
        });
    }
    Some((graph, module.root.through(&images)))
}

impl Factors {
    /// Those of a module, unless it has a cycle or no gate is left of it.
    pub fn of(problem: Problem) -> Option<Factors> {
        let (graph, root) = in_and_gates(problem)?;
        let (fanouts, mut list) = (graph.fanouts(root), Vec::new());
        for (node, vertex) in (0..).zip(&graph.vertices).filter(|&(n, _)| fanouts[n as usize] > 0) {
            match vertex.kind {
                Kind::Variable(variable) => list.push(Factor::Variable { variable, node }),
                _ => list.push(Factor::Gate { node }),
            }
            list.extend(vertex.arguments.iter().map(|&literal| Factor::Argument { literal, node }));
        }
        (list.len() > 1).then_some(Factors { list, nodes: graph.len(), root })
    }

    /// The number of indices.
    pub fn indices(&self) -> usize {
        2 * self.nodes
    }

    /// The one index that is never summed out.
    pub fn output(&self) -> Index {
        value_of(self.root.node())
    }
}
