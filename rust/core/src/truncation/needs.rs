//! What the rest of a function asks of each gate, from the structure alone.
//!
//! An and-gate that is false at rest changes only if all its false arguments do. What those cost
//! that share no variable with an argument comes off that argument's limit. And an error in that
//! argument matters only as often as they have changed.

use super::limit::Cost;
use crate::circuit::graph::{Kind, Vertex};
use crate::circuit::modules::Module;
use crate::circuit::support::Support;
use crate::{Budget, Stop};

/// A node's value at rest, and the least that a set which changes it can cost.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub value: bool,
    pub least: Cost,
}

pub(super) struct Needs<'a> {
    module: &'a Module,
    rests: Vec<Rest>,
    /// For each gate, whether each argument shares no variable with the others.
    alone: Vec<Vec<bool>>,
}

impl<'a> Needs<'a> {
    /// Those of a module whose variables have these rests.
    pub fn new(module: &'a Module, variables: Vec<Rest>, budget: &Budget) -> Result<Self, Stop> {
        let _lease = budget.reserve::<u64>(module.nodes() * Support::words(variables.len()))?;
        let count = variables.len();
        let mut supports = vec![Support::none(count)];
        supports.extend((0..count).map(|variable| Support::of(variable, count)));
        let constant = Rest { value: true, least: Cost::ENDLESS };
        let mut needs =
            Needs { module, rests: [vec![constant], variables].concat(), alone: vec![] };
        let mut solutions = Vec::new();
        for (node, gate) in (module.first_gate()..).zip(&module.gates) {
            budget.check_turn(node)?;
            let own = gate.arguments.iter().map(|argument| &supports[argument.node()]);
            let (all, shared) = Support::all_and_shared(own.clone());
            needs.alone.push(own.map(|support| !support.overlaps(&shared)).collect());
            supports.push(all);
            let rest = needs.rest_of(node, gate, &mut solutions);
            needs.rests.push(rest);
        }
        Ok(needs)
    }

    pub fn root(&self) -> Rest {
        let rest = self.rests[self.module.root.node()];
        Rest { value: rest.value != self.module.root.is_negated(), ..rest }
    }

    fn arguments(&self, node: usize) -> impl Iterator<Item = (Rest, bool)> + Clone {
        let alone = &self.alone[node - self.module.first_gate()];
        self.module.arguments(node).iter().zip(alone).map(|(argument, &is_alone)| {
            let rest = self.rests[argument.node()];
            (Rest { value: rest.value != argument.is_negated(), ..rest }, is_alone)
        })
    }

    /// `solutions` holds the node of each earlier loop, and its members at rest.
    fn rest_of(&self, node: usize, gate: &Vertex, solutions: &mut Vec<(usize, Vec<u64>)>) -> Rest {
        let rests = self.arguments(node).map(|(rest, _)| rest);
        let cheapest = rests.clone().fold(Cost::ENDLESS, |least, own| least.least(own.least));
        let holding = rests.clone().filter(|rest| rest.value).count();
        match &gate.kind {
            Kind::And if holding < gate.arguments.len() => {
                let costs: Vec<_> = rests.map(|rest| rest.least).collect();
                let (_, least) = self.beside(node, &costs, Cost::ZERO, Cost::plus, Cost::greatest);
                Rest { value: false, least }
            }
            Kind::AtLeast(threshold) => {
                let value = holding >= *threshold as usize;
                let needed = holding.abs_diff(*threshold as usize) + usize::from(value);
                let movable = self.arguments(node).filter(|(rest, _)| rest.value == value);
                let are_alone = movable.clone().all(|(_, is_alone)| is_alone);
                let costs = movable.map(|(rest, _)| rest.least);
                Rest { value, least: Cost::of_cheapest(costs, needed, are_alone) }
            }
            Kind::Xor => Rest { value: holding % 2 == 1, least: cheapest },
            Kind::Loop(cycle) => {
                let inputs: Vec<_> = rests.map(|rest| u64::from(rest.value)).collect();
                solutions.push((node, cycle.solve(&inputs)));
                Rest { value: true, least: cheapest }
            }
            Kind::Member(member) => {
                let place = solutions.partition_point(|own| own.0 < gate.arguments[0].node());
                Rest { value: solutions[place].1[*member as usize] & 1 == 1, least: cheapest }
            }
            _ => Rest { value: true, least: cheapest },
        }
    }

    /// For each argument of a gate, what the others amount to that must change for it to matter and
    /// are independent of it; and the same of all. `both` joins independent amounts, and `either` others.
    fn beside<T: Copy>(
        &self,
        node: usize,
        amounts: &[T],
        nothing: T,
        both: impl Fn(T, T) -> T,
        either: impl Fn(T, T) -> T,
    ) -> (Vec<T>, T) {
        let mut each = vec![nothing; amounts.len()];
        if self.module.gate(node).is_none_or(|gate| gate.kind != Kind::And) {
            return (each, nothing);
        }
        let (mut own, mut tied) = (Vec::new(), nothing);
        for ((rest, is_alone), &amount) in self.arguments(node).zip(amounts) {
            own.push(if is_alone && !rest.value { amount } else { nothing });
            tied = if is_alone || rest.value { tied } else { either(tied, amount) };
        }
        let (mut before, mut after) = (nothing, nothing);
        for (place, (_, is_alone)) in self.arguments(node).enumerate() {
            each[place] = if is_alone { both(before, tied) } else { before };
            before = both(before, own[place]);
        }
        for place in (0..each.len()).rev() {
            (each[place], after) = (both(each[place], after), both(after, own[place]));
        }
        (each, both(before, tied))
    }

    /// The limit of each node, given that of the root.
    pub fn limits(&self, root: Cost) -> Vec<Cost> {
        let mut limits = vec![Cost::NOTHING_FITS; self.module.nodes()];
        limits[self.module.root.node()] = root;
        for node in (self.module.first_gate()..self.module.nodes()).rev() {
            let costs: Vec<_> = self.arguments(node).map(|(rest, _)| rest.least).collect();
            let (extras, _) = self.beside(node, &costs, Cost::ZERO, Cost::plus, Cost::greatest);
            for (argument, extra) in self.module.arguments(node).iter().zip(extras) {
                limits[argument.node()] =
                    limits[argument.node()].greatest(limits[node].minus(extra));
            }
        }
        limits
    }

    /// The most that the probability can be that the root is wrong for the sets that were dropped,
    /// given for each node the same of those that it dropped itself, and of those that it kept.
    pub fn lost(&self, dropped: &[f64], kept: &[f64]) -> f64 {
        let (module, mut lost) = (self.module, dropped.to_vec());
        let mut weights = Vec::new();
        for node in module.first_gate()..module.nodes() {
            let read = module.arguments(node).iter().map(|argument| argument.node());
            let changed: Vec<_> =
                read.clone().map(|own| (kept[own] + lost[own]).min(1.0)).collect();
            let (factors, _) = self.beside(node, &changed, 1.0, |a, b| a * b, f64::min);
            let inherited: f64 = read.zip(&factors).map(|(own, factor)| lost[own] * factor).sum();
            lost[node] = (lost[node] + inherited).min(1.0);
            weights.push(factors);
        }
        // Going up counts a gate once for each way to it. Going down, it counts at most once.
        let mut matters = vec![0.0f64; module.nodes()];
        matters[module.root.node()] = 1.0;
        for (node, factors) in (module.first_gate()..module.nodes()).zip(weights).rev() {
            for (argument, factor) in module.arguments(node).iter().zip(factors) {
                matters[argument.node()] =
                    (matters[argument.node()] + matters[node] * factor).min(1.0);
            }
        }
        let sum: f64 = dropped.iter().zip(matters).map(|(own, matters)| own * matters).sum();
        sum.min(lost[module.root.node()])
    }
}
