//! A module's minimal sets within a limit, gate by gate.
//!
//! All elements rest in one state, and a set is those that have left it. Any function is its value
//! at rest, changed by each of a chain of ever smaller monotone functions (Markov, 1958). A
//! monotone function has one such change, whose minimal sets are its own. So negations are exact
//! too, where the usual way of deleting terms is an approximation.

use std::collections::VecDeque;

use super::families::{Families, Item};
use super::limit::Cost;
use crate::circuit::Literal;
use crate::circuit::cycles::Loop;
use crate::circuit::graph::Kind;
use crate::circuit::modules::Module;
use crate::store::{Edge, Halt};
use crate::zdd::{BASE, EMPTY};
use crate::{Budget, Stop};

const FIRST_COLLECTION: usize = 1 << 21;

/// A function, as far as the sets within the limit go.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Chain {
    pub at_rest: bool,
    /// The minimal sets of each change. None is empty.
    pub changes: Vec<Edge>,
}

impl Chain {
    fn constant(value: bool) -> Chain {
        Chain { at_rest: value, changes: Vec::new() }
    }

    fn single(at_rest: bool, change: Edge) -> Chain {
        Chain { at_rest, changes: Vec::from_iter((change != EMPTY).then_some(change)) }
    }

    fn negated_if(mut self, negate: bool) -> Chain {
        self.at_rest ^= negate;
        self
    }

    /// The minimal sets that have made this many changes, or more.
    pub fn after(&self, changes: usize) -> Edge {
        changes.checked_sub(1).map_or(BASE, |last| self.changes.get(last).copied().unwrap_or(EMPTY))
    }

    fn value_after(&self, changes: usize) -> bool {
        self.at_rest != (changes % 2 == 1)
    }
}

/// A module under way. A gate that halts is done again from its start.
pub(super) struct Gates<'a> {
    module: &'a Module,
    pub families: Families<'a>,
    limits: Vec<Cost>,
    /// For each node so far, the most that the probability can be that one of the sets occurs which
    /// it has dropped, and which it has kept.
    pub dropped: Vec<f64>,
    pub kept: Vec<f64>,
    /// The node under way.
    node: usize,
    /// The members of a loop, or the one function of any other node, while a later gate reads it.
    values: Vec<Vec<Chain>>,
    last_reader: Vec<u32>,
    collect_at: usize,
}

impl<'a> Gates<'a> {
    /// `levels` holds each level's variable, its value at rest, and its item.
    pub fn new(
        module: &'a Module,
        levels: &[(u32, bool, Item)],
        limits: Vec<Cost>,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let mut gates = Gates {
            module,
            families: Families::new(levels.iter().map(|level| level.2).collect(), budget)?,
            limits,
            dropped: vec![0.0; module.nodes()],
            kept: vec![0.0; module.nodes()],
            node: 0,
            values: vec![vec![Chain::constant(true)]; module.first_gate()],
            last_reader: module.last_readers(),
            collect_at: FIRST_COLLECTION,
        };
        for (level, &(variable, at_rest, item)) in (0..).zip(levels) {
            let is_constant = item.cost == Cost::ENDLESS && item.probability == 0.0;
            let alone =
                if is_constant { EMPTY } else { gates.families.node(level, BASE, EMPTY)? };
            gates.node = 1 + variable as usize;
            let change = gates.within_limit(alone, BASE)?;
            gates.kept[gates.node] = gates.families.facts(change).mass;
            gates.values[gates.node] = vec![Chain::single(at_rest, change)];
        }
        Ok(gates)
    }

    fn within_limit(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        let (kept, dropped) = self.families.product(f, g, self.limits[self.node])?;
        self.dropped[self.node] += dropped;
        Ok(kept)
    }

    /// Trains share their supports, and a set of one that holds a set of the other needs no partner.
    fn product(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        if f == BASE || g == BASE {
            return Ok(f.max(g));
        }
        let (own, other) = (self.families.without(f, g)?, self.families.without(g, f)?);
        let rest = self.within_limit(own, other)?;
        let (first, second) = (self.families.without(f, own)?, self.families.without(g, other)?);
        let common = self.families.union(first, second)?;
        self.families.union(common, rest)
    }

    /// The and of any two functions. Each change starts at the least sets, beyond the last change,
    /// where it has the other value.
    fn and(&mut self, a: &Chain, b: &Chain) -> Result<Chain, Halt> {
        match (a.at_rest, &a.changes[..], b.at_rest, &b.changes[..]) {
            (true, [], ..) | (.., false, []) => return Ok(b.clone()),
            (false, [], ..) | (.., true, []) => return Ok(a.clone()),
            (true, &[f], true, &[g]) => return Ok(Chain::single(true, self.families.union(f, g)?)),
            (false, &[f], false, &[g]) => return Ok(Chain::single(false, self.product(f, g)?)),
            _ => {}
        }
        let mut result = Chain::constant(a.at_rest && b.at_rest);
        loop {
            let (made, mut next) = (result.changes.len(), EMPTY);
            for (i, j) in
                (0..=a.changes.len()).flat_map(|i| (0..=b.changes.len()).map(move |j| (i, j)))
            {
                if (a.value_after(i) && b.value_after(j)) != result.value_after(made) {
                    let mut least = BASE;
                    for needed in [result.after(made), a.after(i), b.after(j)] {
                        least = self.product(least, needed)?;
                        least = self.families.without(least, a.after(i + 1))?;
                        least = self.families.without(least, b.after(j + 1))?;
                    }
                    next = self.families.union(next, least)?;
                }
            }
            if next == EMPTY {
                return Ok(result);
            }
            result.changes.push(next);
        }
    }

    fn or(&mut self, a: Chain, b: Chain) -> Result<Chain, Halt> {
        Ok(self.and(&a.negated_if(true), &b.negated_if(true))?.negated_if(true))
    }

    fn all(&mut self, mut operands: Vec<Chain>) -> Result<Chain, Halt> {
        // A product shrinks soonest with the rarest first. In a union each should lie above the rest.
        let key = |chain: &Chain| match chain.at_rest {
            true => -f64::from(self.families.zdd.store.node(chain.after(1)).level),
            false => self.families.facts(chain.after(1)).mass,
        };
        operands.sort_by(|a, b| key(a).total_cmp(&key(b)));
        let mut alike = [Chain::constant(true), Chain::constant(true)];
        for operand in &operands {
            let side = usize::from(operand.at_rest);
            alike[side] = self.and(&alike[side], operand)?;
        }
        self.and(&alike[0], &alike[1])
    }

    fn at_least(&mut self, threshold: usize, operands: Vec<Chain>) -> Result<Chain, Halt> {
        if threshold == operands.len() {
            return self.all(operands);
        }
        // `row[j]` says that j of the operands so far are true.
        let mut row = vec![Chain::constant(false); threshold + 1];
        row[0] = Chain::constant(true);
        for (taken, operand) in operands.iter().rev().enumerate() {
            let least = (threshold + taken + 1).saturating_sub(operands.len()).max(1);
            for j in (least..=threshold.min(taken + 1)).rev() {
                self.families.zdd.store.step()?;
                let anew = self.and(&row[j - 1], operand)?;
                row[j] = self.or(row[j].clone(), anew)?;
            }
        }
        Ok(row.swap_remove(threshold))
    }

    fn xor(&mut self, a: Chain, b: Chain) -> Result<Chain, Halt> {
        let both = self.and(&a, &b)?.negated_if(true);
        let either = self.or(a, b)?;
        self.and(&either, &both)
    }

    /// The least solution, by iteration from all false.
    fn solve(&mut self, cycle: &Loop, inputs: &[Chain]) -> Result<Vec<Chain>, Halt> {
        let (count, readers) = (cycle.members.len(), cycle.readers());
        let mut members = vec![Chain::constant(false); count];
        let (mut stale, mut is_stale) = (VecDeque::from_iter(0..count), vec![true; count]);
        while let Some(place) = stale.pop_front() {
            self.families.zdd.store.step()?;
            is_stale[place] = false;
            let gate = &cycle.members[place];
            let own = gate.inputs.iter().map(|&input| &inputs[input as usize]);
            let operands = own.chain(gate.peers.iter().map(|&peer| &members[peer as usize]));
            let value = self.at_least(gate.threshold as usize, operands.cloned().collect())?;
            if value != members[place] {
                members[place] = value;
                let readers = readers[place].iter().map(|&reader| reader as usize);
                stale.extend(
                    readers.filter(|&reader| !std::mem::replace(&mut is_stale[reader], true)),
                );
            }
        }
        Ok(members)
    }

    fn value(&self, literal: Literal) -> Chain {
        self.values[literal.node()][0].clone().negated_if(literal.is_negated())
    }

    /// A gate that is read elsewhere too may have sets beyond the limit of this one.
    fn operand(&mut self, literal: Literal) -> Result<Chain, Halt> {
        let mut chain = self.value(literal);
        for change in &mut chain.changes {
            *change = self.within_limit(*change, BASE)?;
        }
        chain.changes.retain(|&change| change != EMPTY);
        Ok(chain)
    }

    fn gate(&mut self, node: usize) -> Result<Vec<Chain>, Halt> {
        self.families.zdd.store.step()?;
        (self.node, self.dropped[node]) = (node, 0.0);
        let gate = &self.module.gates[node - self.module.first_gate()];
        let operands = gate.arguments.iter().map(|&argument| self.operand(argument));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        Ok(vec![match &gate.kind {
            Kind::And => self.all(operands)?,
            Kind::AtLeast(threshold) => self.at_least(*threshold as usize, operands)?,
            Kind::Xor => {
                operands.into_iter().try_fold(Chain::constant(false), |a, b| self.xor(a, b))?
            }
            Kind::Loop(cycle) => return self.solve(cycle, &operands),
            Kind::Member(member) => self.values[gate.arguments[0].node()][*member as usize].clone(),
            Kind::True | Kind::Variable(_) => unreachable!("a module's leaves are not gates"),
        }])
    }

    /// Works on until the module's function is known or `quota` steps have been done in all.
    pub fn run(&mut self, quota: u64) -> Result<Chain, Halt> {
        self.families.zdd.store.set_quota(quota);
        while let node = self.values.len()
            && node < self.module.nodes()
        {
            if self.families.zdd.store.len() >= self.collect_at {
                let chains = self.values.iter_mut().flatten();
                self.families
                    .collect(&mut chains.flat_map(|own| &mut own.changes).collect::<Vec<_>>())?;
                self.collect_at = self.collect_at.max(3 * self.families.zdd.store.len());
            }
            let value = self.gate(node)?;
            self.kept[node] = self.families.facts(value[0].after(1)).mass;
            self.values.push(value);
            let read = self.module.arguments(node).iter().map(|argument| argument.node());
            read.filter(|&own| self.last_reader[own] == node as u32)
                .for_each(|own| self.values[own].clear());
        }
        Ok(self.value(self.module.root))
    }
}
