//! The stand-in for one module, gate by gate.

use super::estimate::{Estimate, Pruning};
use crate::bdd::{Bdd, Weighed};
use crate::circuit::graph::Kind;
use crate::circuit::modules::Module;
use crate::circuit::support::Support;
use crate::store::{Edge, Halt, Node};
use crate::{Budget, Chance};

/// What a module's parent knows of it.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// Of its stand-in.
    pub chance: Chance,
    /// Its edge means something only if it is a terminal.
    pub estimate: Estimate,
}

pub(super) struct Outcome {
    pub summary: Summary,
    pub nodes: Vec<Node>,
    pub steps: u64,
}

#[derive(Clone)]
pub(super) struct Operand {
    pub estimate: Estimate,
    support: Support,
}

impl Operand {
    /// One that is taken to depend on everything.
    pub fn entangled(estimate: Estimate) -> Operand {
        Operand { estimate, support: Support::everything() }
    }
}

impl Pruning<'_> {
    /// At least `threshold` of the operands.
    pub fn at_least(
        &mut self,
        threshold: usize,
        mut operands: Vec<Operand>,
    ) -> Result<Estimate, Halt> {
        let (_, shared) = Support::all_and_shared(operands.iter().map(|own| &own.support));
        // An independent operand scales the error of all before it, so those come last.
        operands.sort_by_cached_key(|o| {
            (!o.support.overlaps(&shared), !self.bdd.level(o.estimate.edge))
        });
        let mut seen = Support::none(self.weighed.levels.len());
        // `row[j]` says that j of the operands so far are true.
        let mut row = vec![!Estimate::TRUE; threshold + 1];
        row[0] = Estimate::TRUE;
        for (taken, operand) in operands.iter().enumerate() {
            let independent = !seen.overlaps(&operand.support);
            let least = (threshold + taken + 1).saturating_sub(operands.len()).max(1);
            for j in (least..=threshold.min(taken + 1)).rev() {
                self.bdd.store.step()?;
                let anew = self.and(row[j - 1], operand.estimate, independent)?;
                row[j] = self.or(row[j], anew, independent && j == 1)?;
            }
            seen.add(&operand.support);
        }
        Ok(row[threshold])
    }

    fn xor(&mut self, operands: &[Operand]) -> Result<Estimate, Halt> {
        operands.iter().try_fold(!Estimate::TRUE, |odd, &Operand { estimate, .. }| {
            let (stays, turns) =
                (self.and(odd, !estimate, false)?, self.and(!odd, estimate, false)?);
            self.or(stays, turns, false)
        })
    }
}

/// Builds a module whose variables, in `order`, have the summaries `leaves`.
pub(super) fn estimate(
    module: &Module,
    order: &[u32],
    leaves: &[Summary],
    threshold: f64,
    quota: u64,
    budget: &Budget,
) -> Result<Outcome, Halt> {
    let levels = order.iter().map(|&variable| leaves[variable as usize].chance).collect();
    let errors = leaves.iter().flat_map(|leaf| leaf.estimate.missed).sum();
    let mut pruning =
        Pruning { bdd: Bdd::new(budget)?, weighed: Weighed::new(levels), threshold, errors };
    pruning.bdd.store.set_quota(quota);
    let _lease = budget.reserve::<u64>(module.nodes() * Support::words(order.len()))?;
    let constant = Operand { estimate: Estimate::TRUE, support: Support::none(order.len()) };
    let mut values = vec![constant; module.first_gate()];
    for (level, &variable) in order.iter().enumerate() {
        let value = &mut values[1 + variable as usize];
        value.estimate = leaves[variable as usize].estimate;
        value.support = Support::of(level, order.len());
        if !value.estimate.edge.is_terminal() {
            value.estimate.edge = pruning.bdd.variable(level as u32)?;
        }
    }
    let (last_reader, mut collect_at) = (module.last_readers(), 1 << 16);
    let operands_of = |values: &[Operand], node: usize| -> Vec<Operand> {
        let operand = |literal: &crate::Literal| {
            let value = &values[literal.node()];
            Operand {
                estimate: value.estimate.negated_if(literal.is_negated()),
                support: value.support.clone(),
            }
        };
        module.arguments(node).iter().map(operand).collect()
    };
    // A loop's inputs are read until its last member is.
    let needed_until = |node: usize, loop_inputs: &[u32]| last_reader[node].max(loop_inputs[node]);
    let mut loop_inputs = vec![0; module.nodes()];
    for (node, gate) in (module.first_gate()..).zip(&module.gates) {
        for argument in gate.arguments.iter().filter(|_| matches!(gate.kind, Kind::Loop(_))) {
            loop_inputs[argument.node()] = last_reader[node].max(loop_inputs[argument.node()]);
        }
    }
    for (node, gate) in (module.first_gate()..).zip(&module.gates) {
        let operands = operands_of(&values, node);
        let (support, _) = Support::all_and_shared(operands.iter().map(|own| &own.support));
        let estimate = match gate.kind {
            Kind::And => pruning.at_least(operands.len(), operands)?,
            Kind::AtLeast(threshold) => pruning.at_least(threshold as usize, operands)?,
            Kind::Xor => pruning.xor(&operands)?,
            Kind::Member(member) => {
                let (cycle, place) = module.loop_of(node);
                let inputs: Vec<_> =
                    operands_of(&values, place).iter().map(|input| input.estimate).collect();
                pruning.member(cycle, member as usize, &inputs)?
            }
            Kind::Loop(_) | Kind::True | Kind::Variable(_) => Estimate::TRUE,
        };
        values.push(Operand { estimate, support });
        if pruning.bdd.store.len() >= collect_at {
            let live = values
                .iter_mut()
                .enumerate()
                .filter(|(n, _)| needed_until(*n, &loop_inputs) as usize > node);
            let mut roots: Vec<&mut Edge> =
                live.map(|(_, value)| &mut value.estimate.edge).collect();
            pruning.weighed.collect(&mut pruning.bdd, &mut roots)?;
            collect_at = collect_at.max(2 * pruning.bdd.store.len());
        }
    }
    let mut estimate = values[module.root.node()].estimate.negated_if(module.root.is_negated());
    let (chance, steps) = (pruning.chance(estimate.edge)?, pruning.bdd.store.steps());
    let nodes = pruning.bdd.store.freeze(std::slice::from_mut(&mut estimate.edge))?;
    Ok(Outcome { summary: Summary { chance, estimate }, nodes, steps })
}
