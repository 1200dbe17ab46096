//! A cycle as the vertices of a functional integrity scheme, and back.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::circuit::Literal;
use crate::circuit::cycles::{Loop, Member};
use crate::circuit::graph::{Graph, Kind};
use crate::{Budget, Stop};

/// The start of a way that needs no junction.
pub(super) const SOURCE: usize = usize::MAX;

/// True when its own literal is, and all its needs, and some way into it.
#[derive(Clone)]
pub(super) struct Junction {
    pub own: Literal,
    pub needs: BTreeSet<usize>,
    /// The start of each way, and the literal that opens it.
    pub ways: BTreeMap<usize, Literal>,
    /// The junctions that have a way from it, and those that need it.
    pub onward: BTreeSet<usize>,
    pub needed_by: BTreeSet<usize>,
}

impl Default for Junction {
    fn default() -> Junction {
        let (needs, onward, needed_by) = Default::default();
        Junction { own: Literal::TRUE, needs, ways: BTreeMap::new(), onward, needed_by }
    }
}

impl Junction {
    /// The start of its one way, and what opens that.
    pub fn only_way(&self) -> Option<(usize, Literal)> {
        self.ways.first_key_value().filter(|_| self.ways.len() == 1).map(|(&from, &by)| (from, by))
    }

    pub fn is_always_open(&self) -> bool {
        self.ways.get(&SOURCE) == Some(&Literal::TRUE)
    }
}

/// The first are the members of the cycle.
pub(super) struct Junctions {
    pub all: Vec<Junction>,
}

impl Junctions {
    pub fn of(cycle: &Loop, inputs: &[Literal], graph: &mut Graph) -> Junctions {
        let mut junctions = Junctions { all: vec![Junction::default(); cycle.members.len()] };
        for (place, member) in cycle.members.iter().enumerate() {
            let own: Vec<_> = member.inputs.iter().map(|&input| inputs[input as usize]).collect();
            let mut peers: Vec<_> = member.peers.iter().map(|&peer| peer as usize).collect();
            match member.threshold as usize {
                1 => junctions.set_any(place, &peers, graph.or(own)),
                all if all == own.len() + peers.len() => {
                    junctions.set_all(place, &peers, graph.and(own))
                }
                threshold => {
                    peers.extend(own.into_iter().map(|input| junctions.any(&[], input)));
                    let vote = junctions.at_least(threshold, &peers);
                    junctions.set_all(place, &[vote], Literal::TRUE);
                }
            }
        }
        junctions
    }

    fn set_any(&mut self, junction: usize, peers: &[usize], input: Literal) {
        self.set_way(SOURCE, junction, input);
        peers.iter().for_each(|&peer| self.set_way(peer, junction, Literal::TRUE));
    }

    fn set_all(&mut self, junction: usize, peers: &[usize], input: Literal) {
        self.all[junction].own = input;
        if let [only] = *peers {
            return self.set_way(only, junction, Literal::TRUE);
        }
        self.set_way(SOURCE, junction, Literal::TRUE);
        peers.iter().for_each(|&peer| self.add_need(peer, junction));
    }

    pub fn add(&mut self) -> usize {
        self.all.push(Junction::default());
        self.all.len() - 1
    }

    /// A new junction for the or of some others and an input.
    pub fn any(&mut self, peers: &[usize], input: Literal) -> usize {
        let junction = self.add();
        self.set_any(junction, peers, input);
        junction
    }

    /// The same for their and.
    pub fn all(&mut self, peers: &[usize], input: Literal) -> usize {
        let junction = self.add();
        self.set_all(junction, peers, input);
        junction
    }

    fn at_least(&mut self, threshold: usize, peers: &[usize]) -> usize {
        // `row[j]` says that j of the peers so far are true.
        let mut row = vec![self.any(&[], Literal::FALSE); threshold + 1];
        row[0] = self.any(&[], Literal::TRUE);
        for (taken, &peer) in peers.iter().enumerate() {
            let least = (threshold + taken + 1).saturating_sub(peers.len()).max(1);
            for j in (least..=threshold.min(taken + 1)).rev() {
                let anew = if j == 1 { peer } else { self.all(&[row[j - 1], peer], Literal::TRUE) };
                row[j] = self.any(&[row[j], anew], Literal::FALSE);
            }
        }
        row[threshold]
    }

    /// A way from a junction to itself adds nothing to the least solution.
    pub fn set_way(&mut self, from: usize, to: usize, by: Literal) {
        if from != to && by != Literal::FALSE {
            self.all[to].ways.insert(from, by);
            if from != SOURCE {
                self.all[from].onward.insert(to);
            }
        }
    }

    pub fn add_need(&mut self, needed: usize, by: usize) {
        self.all[by].needs.insert(needed);
        self.all[needed].needed_by.insert(by);
    }

    /// Adds the loop that `wanted` need to a graph, and gives their literals.
    pub fn written(
        &self,
        wanted: &[usize],
        graph: &mut Graph,
        budget: &Budget,
    ) -> Result<Vec<Literal>, Stop> {
        let (order, mut inputs) = self.route(wanted, budget)?;
        let rank: FxHashMap<_, _> = order.iter().copied().zip(0..).collect();
        let mut places: FxHashMap<_, _> = inputs.iter().copied().zip(0..).collect();
        let mut place = |literal: Literal| {
            *places.entry(literal).or_insert_with(|| {
                inputs.push(literal);
                inputs.len() as u32 - 1
            })
        };
        // Each junction is the member of its rank, and the members inside it follow them all.
        let (mut members, mut inner) = (Vec::new(), Vec::new());
        let mut add = |member: Member| {
            inner.push(member);
            (order.len() + inner.len()) as u32 - 1
        };
        for junction in order.iter().map(|&junction| &self.all[junction]) {
            let mut any = Member { threshold: 1, inputs: vec![], peers: vec![] };
            for (from, &by) in &junction.ways {
                match (rank.get(from), by) {
                    (None, Literal::TRUE) if !junction.needs.is_empty() => {}
                    (None, _) => any.inputs.push(place(by)),
                    (Some(&peer), Literal::TRUE) => any.peers.push(peer),
                    (Some(&peer), _) => {
                        any.peers.push(add(Member::all(vec![place(by)], vec![peer])))
                    }
                }
            }
            let own = Vec::from_iter((junction.own != Literal::TRUE).then(|| place(junction.own)));
            let mut peers: Vec<_> = junction.needs.iter().map(|needed| rank[needed]).collect();
            if own.is_empty() && peers.is_empty() {
                members.push(any);
            } else {
                if peers.is_empty() || !junction.is_always_open() {
                    peers.push(add(any));
                }
                members.push(Member::all(own, peers));
            }
        }
        members.append(&mut inner);
        let solution = graph.add(&Kind::Loop(Arc::new(Loop { members })), inputs);
        Ok(wanted.iter().map(|own| graph.add(&Kind::Member(rank[own]), vec![solution])).collect())
    }
}
