//! The stand-in for one member of a cycle.

use super::estimate::{Estimate, Pruning};
use super::gates::Operand;
use crate::bdd::{Fixpoint, Sweep};
use crate::circuit::cycles::{Loop, Member};
use crate::store::{Edge, Halt};

impl Pruning<'_> {
    pub fn member(
        &mut self,
        cycle: &Loop,
        member: usize,
        inputs: &[Estimate],
    ) -> Result<Estimate, Halt> {
        let edges: Vec<_> = inputs.iter().map(|input| input.edge).collect();
        // A member is monotone in the inputs, so it errs only the way that one of them does.
        let mut missed = [0, 1].map(|side| inputs.iter().map(|input| input.missed[side]).sum());
        if let Some(sweep) = Sweep::new(&self.bdd, cycle, member, &edges) {
            let chances =
                edges.iter().map(|&edge| self.chance(edge)).collect::<Result<Vec<_>, _>>()?;
            let [surely, perhaps, unknown] =
                sweep.pruned(&mut self.bdd, &chances, self.threshold)?;
            let (at_stake, is_common) = (self.chance(unknown)?[0], self.chance(perhaps)?[0] > 0.5);
            missed[usize::from(is_common)] += at_stake;
            self.errors += at_stake;
            return self.estimate(if is_common { perhaps } else { surely }, missed, [1.0; 2]);
        }
        match self.iterate_exactly(cycle, edges)? {
            Some(members) => self.estimate(members[member], missed, [1.0; 2]),
            None => self.enclose(cycle, member, inputs),
        }
    }

    /// The least solution, if it takes no more steps than the threshold makes worth while.
    fn iterate_exactly(
        &mut self,
        cycle: &Loop,
        inputs: Vec<Edge>,
    ) -> Result<Option<Vec<Edge>>, Halt> {
        let (quota, allowed) = (self.bdd.store.quota(), (1e3 / self.threshold.sqrt()) as u64);
        self.bdd.store.set_quota(quota.min(self.bdd.store.steps().saturating_add(allowed)));
        let mut fixpoint = Fixpoint::new(cycle, inputs);
        let outcome = loop {
            match self.bdd.store.step().and_then(|()| fixpoint.step(&mut self.bdd)) {
                Ok(None) => {}
                Err(Halt::Quota) => break Ok(None),
                outcome => break outcome,
            }
        };
        self.bdd.store.set_quota(quota);
        outcome
    }

    /// Rounds of updates from all false stay below the least solution, and those from all true above.
    fn enclose(
        &mut self,
        cycle: &Loop,
        member: usize,
        inputs: &[Estimate],
    ) -> Result<Estimate, Halt> {
        let rounds = (2.0 - self.threshold.log10()) as usize;
        // Reading through an equation to its body lets one round carry a change all the way along.
        let body = |place: usize| match &cycle.members[place] {
            Member { threshold: 1, inputs, peers } if inputs.is_empty() && peers.len() == 1 => {
                peers[0] as usize
            }
            _ => place,
        };
        let mut ends = [!Estimate::TRUE, Estimate::TRUE];
        for end in &mut ends {
            let mut values = vec![*end; cycle.members.len()];
            for (place, gate) in
                cycle.members.iter().enumerate().cycle().take(rounds * values.len())
            {
                let inputs = gate.inputs.iter().map(|&input| inputs[input as usize]);
                let operands =
                    inputs.chain(gate.peers.iter().map(|&peer| values[body(peer as usize)]));
                values[place] = self.at_least(
                    gate.threshold as usize,
                    operands.map(Operand::entangled).collect(),
                )?;
            }
            *end = values[body(member)];
        }
        let [below, above] = ends;
        // P(member, but not `below`) is at most P(above) - P(below).
        let gap = (above.most[0] + below.most[1] - 1.0).max(0.0) + 1e-9;
        self.errors += gap;
        self.estimate(
            below.edge,
            [below.missed[0] + gap, below.missed[1]],
            [above.most[0], below.most[1]],
        )
    }
}
