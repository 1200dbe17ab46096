//! The values of a circuit's gates, kept up to date as its elements change one by one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Circuit, Connective, Literal};
use crate::components::for_each_component;
use crate::{Budget, Stop};

/// The part of a circuit under some outputs, as units: single gates and whole cycles.
#[derive(Debug)]
pub(crate) struct Wiring<'a> {
    circuit: &'a Circuit,
    /// The nodes of each unit, with its equations last. A unit comes after those that it reads.
    units: Vec<Vec<usize>>,
    /// For each node, the other units that read it.
    readers: Vec<Vec<u32>>,
    /// For each node of a cycle, the nodes of that cycle that read it.
    peers: Vec<Vec<u32>>,
    /// The value of each node while all elements work.
    rest: Vec<bool>,
}

impl<'a> Wiring<'a> {
    pub fn new(circuit: &'a Circuit, outputs: &[Literal], budget: &Budget) -> Result<Self, Stop> {
        let (nodes, mut units) = (circuit.nodes(), Vec::new());
        let successor = |node: usize, k: usize| circuit.arguments(node).get(k).map(|a| a.node());
        for_each_component(
            nodes,
            outputs.iter().map(|o| o.node()),
            successor,
            budget,
            |members| {
                let mut unit: Vec<_> = members.iter().map(|&node| node as usize).collect();
                unit.sort_by_key(|&node| {
                    (circuit.connective(node) == Some(Connective::Equation), node)
                });
                units.extend(circuit.connective(unit[0]).map(|_| unit));
            },
        )?;
        let mut readers = vec![Vec::new(); nodes];
        for (number, unit) in (0..).zip(&units) {
            for argument in unit.iter().flat_map(|&node| circuit.arguments(node)) {
                let own = &mut readers[argument.node()];
                let is_inside = circuit.components.of_node[unit[0]].is_some()
                    && circuit.on_one_cycle(unit[0], argument.node());
                if own.last() != Some(&number) && !is_inside {
                    own.push(number);
                }
            }
        }
        let mut peers = vec![Vec::new(); nodes];
        for &node in circuit.components.members.iter().flatten() {
            let read = circuit.arguments(node).iter().map(|argument| argument.node());
            read.filter(|&own| circuit.on_one_cycle(node, own))
                .for_each(|own| peers[own].push(node as u32));
        }
        let mut wiring = Wiring { circuit, units, readers, peers, rest: Vec::new() };
        let mut rest = vec![true; nodes];
        wiring.units.iter().for_each(|unit| wiring.solve(unit, &mut rest));
        wiring.rest = rest;
        Ok(wiring)
    }

    fn value(&self, node: usize, values: &[bool]) -> bool {
        let arguments = self.circuit.arguments(node);
        let mut truths = arguments.iter().map(|a| values[a.node()] != a.is_negated());
        match self.circuit.connective(node) {
            Some(Connective::Or) => truths.any(|truth| truth),
            Some(Connective::Xor) => truths.fold(false, |odd, truth| odd != truth),
            Some(Connective::AtLeast(k)) => truths.filter(|&truth| truth).count() >= k as usize,
            _ => truths.all(|truth| truth),
        }
    }

    /// A cycle's equations start false and can only turn true, which gives its least solution.
    fn solve(&self, unit: &[usize], values: &mut [bool]) {
        if self.circuit.components.of_node[unit[0]].is_none() {
            values[unit[0]] = self.value(unit[0], values);
            return;
        }
        unit.iter().for_each(|&node| values[node] = false);
        let is_equation = |node: usize| self.circuit.connective(node) == Some(Connective::Equation);
        // The other gates are first made to agree with the equations, each after its arguments.
        let (gates, equations) = unit.split_at(unit.partition_point(|&node| !is_equation(node)));
        gates.iter().for_each(|&node| values[node] = self.value(node, values));
        let mut stale = equations.to_vec();
        while let Some(node) = stale.pop() {
            let value = self.value(node, values) || (values[node] && is_equation(node));
            if std::mem::replace(&mut values[node], value) != value {
                stale.extend(self.peers[node].iter().map(|&reader| reader as usize));
            }
        }
    }
}

pub(crate) struct Live<'a> {
    wiring: &'a Wiring<'a>,
    values: Vec<bool>,
    stale: BinaryHeap<Reverse<u32>>,
    is_stale: Vec<bool>,
    before: Vec<bool>,
}

impl<'a> Live<'a> {
    pub fn new(wiring: &'a Wiring) -> Self {
        let is_stale = vec![false; wiring.units.len()];
        Live {
            wiring,
            values: wiring.rest.clone(),
            stale: BinaryHeap::new(),
            is_stale,
            before: Vec::new(),
        }
    }

    /// All elements work again. It must have been settled.
    pub fn reset(&mut self) {
        self.values.copy_from_slice(&self.wiring.rest);
    }

    pub fn set(&mut self, element: usize, works: bool) {
        if std::mem::replace(&mut self.values[1 + element], works) != works {
            self.touch(1 + element);
        }
    }

    pub fn works(&self, element: usize) -> bool {
        self.values[1 + element]
    }

    fn touch(&mut self, node: usize) {
        for &unit in &self.wiring.readers[node] {
            if !std::mem::replace(&mut self.is_stale[unit as usize], true) {
                self.stale.push(Reverse(unit));
            }
        }
    }

    /// Passes the changes on to all gates.
    pub fn settle(&mut self) {
        while let Some(Reverse(number)) = self.stale.pop() {
            let unit = &self.wiring.units[number as usize];
            self.is_stale[number as usize] = false;
            self.before.clear();
            self.before.extend(unit.iter().map(|&node| self.values[node]));
            self.wiring.solve(unit, &mut self.values);
            for (place, &node) in unit.iter().enumerate() {
                if self.values[node] != self.before[place] {
                    self.touch(node);
                }
            }
        }
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal.node()] != literal.is_negated()
    }
}

impl Circuit {
    /// The value of each node, where just these elements have failed.
    pub fn values(&self, failed: &[usize], budget: &Budget) -> Result<Vec<bool>, Stop> {
        let nodes: Vec<_> = (0..self.nodes()).map(Literal::of).collect();
        let wiring = Wiring::new(self, &nodes, budget)?;
        let mut live = Live::new(&wiring);
        failed.iter().for_each(|&element| live.set(element, false));
        live.settle();
        Ok(nodes.into_iter().map(|node| live.holds(node)).collect())
    }
}
