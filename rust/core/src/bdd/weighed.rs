//! The chances of the functions of a store that is still growing.

use super::Bdd;
use crate::store::Edge;
use crate::{Chance, Stop};

pub(crate) struct Weighed {
    /// The chance of each level's variable.
    pub levels: Vec<Chance>,
    nodes: Vec<Chance>,
    charged: usize,
}

impl Weighed {
    pub fn new(levels: Vec<Chance>) -> Weighed {
        Weighed { levels, nodes: vec![[1.0, 0.0]], charged: 0 }
    }

    /// The chance of an edge that is no younger than one that [`Self::chance`] was asked for.
    #[inline(always)]
    pub fn known(&self, edge: Edge) -> Chance {
        let [plain, negated] = self.nodes[edge.index()];
        if edge.is_negated() { [negated, plain] } else { [plain, negated] }
    }

    pub fn chance(&mut self, bdd: &mut Bdd, edge: Edge) -> Result<Chance, Stop> {
        let needed = (edge.index() + 1) * size_of::<Chance>();
        if needed > self.charged {
            bdd.store.recharge(self.charged, needed + needed / 4)?;
            self.charged = needed + needed / 4;
        }
        for index in self.nodes.len()..=edge.index() {
            let node = bdd.store.node(Edge::to(index));
            let (high, low, [p, q]) =
                (self.known(node.high), self.known(node.low), self.levels[node.level as usize]);
            self.nodes.push([0, 1].map(|side| p * high[side] + q * low[side]));
        }
        Ok(self.known(edge))
    }

    /// Collects the store's garbage, which renumbers its nodes.
    pub fn collect(&mut self, bdd: &mut Bdd, roots: &mut [&mut Edge]) -> Result<(), Stop> {
        self.nodes.truncate(1);
        bdd.store.collect(roots)
    }
}
