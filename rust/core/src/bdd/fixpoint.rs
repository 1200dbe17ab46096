//! The least solution of any cycle, by iteration from all false.
//!
//! The members are monotone, so any order of updates reaches the same solution.

use std::collections::VecDeque;

use super::Bdd;
use super::combine::Combination;
use crate::circuit::cycles::Loop;
use crate::store::{Edge, Halt};

/// A cycle being solved. A step that halts leaves it as it was.
pub(crate) struct Fixpoint<'a> {
    cycle: &'a Loop,
    readers: Vec<Vec<u32>>,
    inputs: Vec<Edge>,
    values: Vec<Edge>,
    /// Members that may be out of date.
    stale: VecDeque<u32>,
    is_stale: Vec<bool>,
    update: Option<(usize, Combination)>,
}

impl<'a> Fixpoint<'a> {
    pub fn new(cycle: &'a Loop, inputs: Vec<Edge>) -> Self {
        let count = cycle.members.len();
        Fixpoint {
            cycle,
            readers: cycle.readers(),
            inputs,
            values: vec![Edge::FALSE; count],
            stale: (0..count as u32).collect(),
            is_stale: vec![true; count],
            update: None,
        }
    }

    /// Does one operation, or gives the members' values when none is out of date.
    pub fn step(&mut self, bdd: &mut Bdd) -> Result<Option<Vec<Edge>>, Halt> {
        let Some((member, combination)) = &mut self.update else {
            let Some(member) = self.stale.pop_front() else {
                return Ok(Some(std::mem::take(&mut self.values)));
            };
            self.is_stale[member as usize] = false;
            let gate = &self.cycle.members[member as usize];
            let inputs = gate.inputs.iter().map(|&input| self.inputs[input as usize]);
            let operands = inputs.chain(gate.peers.iter().map(|&peer| self.values[peer as usize]));
            let combination =
                Combination::at_least(bdd, gate.threshold as usize, operands.collect());
            self.update = Some((member as usize, combination));
            return Ok(None);
        };
        if let Some(value) = combination.step(bdd)? {
            if std::mem::replace(&mut self.values[*member], value) != value {
                for &reader in &self.readers[*member] {
                    if !std::mem::replace(&mut self.is_stale[reader as usize], true) {
                        self.stale.push_back(reader);
                    }
                }
            }
            self.update = None;
        }
        Ok(None)
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Edge> {
        let update = self.update.iter_mut().flat_map(|(_, combination)| combination.roots());
        self.inputs.iter_mut().chain(&mut self.values).chain(update)
    }
}
