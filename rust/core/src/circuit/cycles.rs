//! Cycles: strongly connected components, and whether each has a least solution.
//!
//! It has one when its equations read each other only under an even number of negations and
//! outside any xor. Every gate of the component then has a fixed sign, and De Morgan's laws turn
//! the component into monotone threshold gates.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Circuit, Connective};
use crate::Budget;
use crate::components::for_each_component;

/// A cycle of equations, standing for its strongly connected component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// The nodes of the equations. Each reads the next, and the last reads the first.
    pub equations: Vec<usize>,
    /// Whether the first reads the next under a negation or an xor: there is no least solution.
    pub negated: bool,
}

#[derive(Debug, Default)]
pub(super) struct Components {
    /// For each node, its place in `members`, if it lies on a cycle.
    pub of_node: Vec<Option<u32>>,
    /// The nodes of each component that has a cycle, in rising order.
    pub members: Vec<Vec<usize>>,
}

impl Components {
    pub fn of(circuit: &Circuit) -> Components {
        let nodes = circuit.nodes();
        let mut found = Components { of_node: vec![None; nodes], members: Vec::new() };
        let successor =
            |node: usize, k: usize| circuit.arguments(node).get(k).map(|argument| argument.node());
        let outcome =
            for_each_component(nodes, 0..nodes, successor, &Budget::unlimited(), |members| {
                let first = members[0] as usize;
                if members.len() > 1
                    || circuit.arguments(first).iter().any(|argument| argument.node() == first)
                {
                    found.add(members.iter().map(|&member| member as usize).collect());
                }
            });
        debug_assert!(outcome.is_ok(), "the budget is unlimited");
        found
    }

    fn add(&mut self, mut members: Vec<usize>) {
        members.sort_unstable();
        members.iter().for_each(|&node| self.of_node[node] = Some(self.members.len() as u32));
        self.members.push(members);
    }
}

impl Circuit {
    /// One cycle for each group of equations that read each other: a negated one if there is any.
    pub fn cycles(&self) -> Vec<Cycle> {
        let witness = |members: &Vec<usize>| {
            let (from, to, negated) = match self.signs(members) {
                Err((from, to)) => (from, to, true),
                Ok(_) => {
                    let first = self.equations(members).next()?;
                    (first, first, false)
                }
            };
            let mut equations = vec![from];
            if !negated {
                equations.extend(self.equations_between(from, from));
            } else if from != to {
                equations.push(to);
                equations.extend(self.equations_between(to, from));
            }
            Some(Cycle { equations, negated })
        };
        self.components.members.iter().filter_map(witness).collect()
    }

    fn is_equation(&self, node: usize) -> bool {
        self.connective(node) == Some(Connective::Equation)
    }

    fn equations(&self, members: &[usize]) -> impl Iterator<Item = usize> {
        members.iter().copied().filter(|&node| self.is_equation(node))
    }

    pub(super) fn on_one_cycle(&self, node: usize, other: usize) -> bool {
        self.components.of_node[node] == self.components.of_node[other]
    }

    /// Whether each member of a component is read negated by its equations; or else an equation
    /// of the component and another that it reads negated.
    pub(super) fn signs(&self, members: &[usize]) -> Result<Vec<bool>, (usize, usize)> {
        let mut seen = vec![[false; 2]; members.len()];
        for equation in self.equations(members) {
            let mut stack = vec![(equation, false)];
            while let Some((node, negated)) = stack.pop() {
                let either = self.connective(node) == Some(Connective::Xor);
                for argument in self.arguments(node) {
                    let Ok(place) = members.binary_search(&argument.node()) else { continue };
                    let sign = negated != argument.is_negated();
                    for sign in [sign, sign != either] {
                        if !self.is_equation(argument.node()) {
                            if !std::mem::replace(&mut seen[place][usize::from(sign)], true) {
                                stack.push((argument.node(), sign));
                            }
                        } else if sign {
                            return Err((equation, argument.node()));
                        }
                    }
                }
            }
        }
        Ok(seen.into_iter().map(|[_, negated]| negated).collect())
    }

    /// The equations strictly inside a shortest path between two nodes of one component.
    fn equations_between(&self, from: usize, to: usize) -> Vec<usize> {
        let mut came_from = FxHashMap::default();
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front().filter(|_| !came_from.contains_key(&to)) {
            for next in self.arguments(node).iter().map(|argument| argument.node()) {
                if self.on_one_cycle(node, next) && !came_from.contains_key(&next) {
                    came_from.insert(next, node);
                    queue.push_back(next);
                }
            }
        }
        let back = std::iter::successors(Some(came_from[&to]), |node| came_from.get(node).copied());
        let mut inside: Vec<_> = back.take_while(|&node| node != from).collect();
        inside.retain(|&node| self.is_equation(node));
        inside.reverse();
        inside
    }
}

/// A strongly connected component as monotone threshold gates, to be solved from all false.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Loop {
    pub members: Vec<Member>,
}

/// True when at least `threshold` of its inputs and peers are.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub threshold: u32,
    /// Places among the arguments of the loop's gate.
    pub inputs: Vec<u32>,
    /// Other members.
    pub peers: Vec<u32>,
}

impl Member {
    pub fn all(inputs: Vec<u32>, peers: Vec<u32>) -> Member {
        Member { threshold: (inputs.len() + peers.len()) as u32, inputs, peers }
    }
}

/// In which of 64 states at least `threshold` of the operands are true.
pub(crate) fn at_least(threshold: u32, operands: impl Iterator<Item = u64>) -> u64 {
    let mut row = vec![0; threshold as usize + 1];
    row[0] = u64::MAX;
    for operand in operands {
        (1..row.len()).rev().for_each(|j| row[j] |= row[j - 1] & operand);
    }
    row[row.len() - 1]
}

impl Loop {
    /// The value of each member in 64 states, given that of each input.
    pub fn solve(&self, inputs: &[u64]) -> Vec<u64> {
        let (mut members, readers) = (vec![0; self.members.len()], self.readers());
        let mut stale: Vec<_> = (0..members.len() as u32).collect();
        while let Some(place) = stale.pop().map(|place| place as usize) {
            let gate = &self.members[place];
            let own = gate.inputs.iter().map(|&input| inputs[input as usize]);
            let peers = gate.peers.iter().map(|&peer| members[peer as usize]);
            let value = at_least(gate.threshold, own.chain(peers));
            if std::mem::replace(&mut members[place], value) != value {
                stale.extend(&readers[place]);
            }
        }
        members
    }

    /// For each member, the members that read it.
    pub fn readers(&self) -> Vec<Vec<u32>> {
        let mut readers = vec![Vec::new(); self.members.len()];
        for (reader, member) in (0..).zip(&self.members) {
            member.peers.iter().for_each(|&peer| readers[peer as usize].push(reader));
        }
        readers
    }
}
