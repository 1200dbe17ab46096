//! A cycle seen as a network: members are vertices, and inputs open the arcs between them.
//!
//! If each member is an or, or an and that reads one peer, then a member is true exactly when open
//! arcs lead to it from the source. Most cycles in practice are of this *linear* kind: rings of
//! switchboards, pipes, links. An and of several peers is an arc with several starts.

use super::cycles::{Loop, Member};

#[derive(Clone, Debug)]
pub(crate) struct Arc {
    /// It needs them all.
    pub starts: Vec<usize>,
    pub to: usize,
    /// The input that opens it, unless it is always open.
    pub input: Option<u32>,
}

impl Arc {
    pub fn new(from: usize, to: usize, input: Option<u32>) -> Arc {
        Arc { starts: vec![from], to, input }
    }

    pub fn ends(&self) -> impl Iterator<Item = usize> + Clone {
        self.starts.iter().copied().chain([self.to])
    }
}

pub(crate) struct Network {
    pub arcs: Vec<Arc>,
    /// The vertex that is always true. It follows those of the members.
    pub source: usize,
    /// For each member, the vertex that it was merged into.
    pub vertex_of: Vec<usize>,
}

impl Member {
    fn is_and(&self) -> bool {
        self.inputs.len() <= 1
            && !self.peers.is_empty()
            && self.threshold as usize == self.inputs.len() + self.peers.len()
    }
}

impl Loop {
    /// Whether the member is read by none, and only combines others.
    fn is_result(&self, member: usize) -> bool {
        self.members.iter().all(|other| !other.peers.contains(&(member as u32)))
    }

    /// Whether it is linear, but perhaps for one and of the members that are wanted.
    pub fn is_linear(&self) -> bool {
        let mut others = (0..self.members.len()).filter(|&place| {
            let member = &self.members[place];
            member.threshold != 1 && !(member.is_and() && member.peers.len() == 1)
        });
        others.next().is_none_or(|first| others.next().is_none() && self.is_result(first))
    }
}

/// The leader of a node's class in a union-find forest.
pub(super) fn representative(leaders: &mut [usize], mut node: usize) -> usize {
    while leaders[node] != node {
        leaders[node] = leaders[leaders[node]];
        node = leaders[node];
    }
    node
}

impl Network {
    /// The network of a cycle that has no votes. With a `target`, only what that member needs is kept.
    pub fn of(cycle: &Loop, target: Option<usize>) -> Option<Network> {
        let source = cycle.members.len();
        let mut arcs = Vec::new();
        for (to, member) in cycle.members.iter().enumerate() {
            let peers = member.peers.iter().map(|&peer| peer as usize);
            if member.threshold == 1 {
                arcs.extend(peers.map(|from| Arc::new(from, to, None)));
                arcs.extend(member.inputs.iter().map(|&input| Arc::new(source, to, Some(input))));
            } else {
                let input = member.inputs.first().copied();
                arcs.push(member.is_and().then_some(Arc { starts: peers.collect(), to, input })?);
            }
        }
        let mut network = Network { arcs, source, vertex_of: (0..=source).collect() };
        if let Some(target) = target {
            let is_read = network.behind(target, |_| true);
            network.arcs.retain(|arc| is_read[arc.to]);
        }
        // An open arc that is the only way into a vertex gives both ends one value. One that is
        // the only way out makes its start matter only through its end.
        network.contract(|arc| std::slice::from_ref(&arc.to), None);
        network.contract(|arc| &arc.starts, target.map(|target| network.vertex_of[target]));
        Some(network)
    }

    /// Which vertices `target` is or reads, through those whose number of arcs in `passes`.
    pub fn behind(&self, target: usize, passes: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut into = vec![Vec::new(); self.source + 1];
        self.arcs.iter().for_each(|arc| into[arc.to].push(arc));
        let (mut found, mut pending) = (vec![false; into.len()], vec![target]);
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut found[vertex], true) && passes(into[vertex].len()) {
                pending.extend(into[vertex].iter().flat_map(|arc| &arc.starts));
            }
        }
        found
    }

    /// For each vertex, the number of arcs that have it among their `ends`.
    pub fn degrees(&self, ends: impl Fn(&Arc) -> &[usize]) -> Vec<usize> {
        let mut degrees = vec![0; self.source + 1];
        self.arcs.iter().flat_map(ends).for_each(|&end| degrees[end] += 1);
        degrees
    }

    /// Merges the two ends of each open arc that is the only one with its `end`, unless that is `kept`.
    fn contract(&mut self, end: impl Fn(&Arc) -> &[usize], kept: Option<usize>) {
        let (degrees, mut leaders) = (self.degrees(&end), Vec::from_iter(0..=self.source));
        for arc in self.arcs.iter().filter(|arc| arc.input.is_none() && arc.starts.len() == 1) {
            if degrees[end(arc)[0]] == 1 && Some(end(arc)[0]) != kept {
                let from = representative(&mut leaders, arc.starts[0]);
                leaders[from] = representative(&mut leaders, arc.to);
            }
        }
        let ends = self.arcs.iter_mut().flat_map(|arc| arc.starts.iter_mut().chain([&mut arc.to]));
        for vertex in ends.chain(&mut self.vertex_of) {
            *vertex = representative(&mut leaders, *vertex);
        }
        self.arcs.retain_mut(|arc| {
            arc.starts.sort_unstable();
            arc.starts.dedup();
            !arc.starts.contains(&arc.to)
        });
    }

    /// For each member, the last of the `places` of the inputs that open arcs into it.
    pub fn places(&self, places: &[f64]) -> Vec<Option<f64>> {
        let mut last: Vec<Option<f64>> = vec![None; self.source + 1];
        // The second time round, a vertex that only open arcs lead into takes after their starts.
        for open in [false, true] {
            for arc in self.arcs.iter().filter(|arc| arc.input.is_none() == open) {
                let starts = arc.starts.iter().filter_map(|&start| last[start]).reduce(f64::max);
                let place = arc.input.map_or(starts, |input| Some(places[input as usize]));
                last[arc.to] = last[arc.to].into_iter().chain(place).reduce(f64::max);
            }
        }
        self.vertex_of.iter().map(|&vertex| last[vertex]).collect()
    }
}
