//! A cycle seen as a network: members are vertices, and inputs open the arcs between them.
//!
//! If each member is an or, or an and that reads one peer, then a member is true exactly when open
//! arcs lead to it from the source. Most cycles in practice are of this *linear* kind: rings of
//! switchboards, pipes, links. Any other cycle still has the shape of a network, which is enough
//! to order its inputs.

use std::collections::{BTreeSet, VecDeque};

use super::cycles::{Loop, Member};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub from: usize,
    pub to: usize,
    /// The input that opens it, unless it is always open.
    pub input: Option<u32>,
}

pub(crate) struct Network {
    pub arcs: Vec<Arc>,
    /// The vertex that is always true. It follows those of the members.
    pub source: usize,
    /// For each member, the vertex that it was merged into.
    pub vertex_of: Vec<usize>,
}

impl Member {
    fn is_linear(&self) -> bool {
        self.threshold == 1 || (self.threshold, self.inputs.len(), self.peers.len()) == (2, 1, 1)
    }
}

impl Loop {
    pub fn is_linear(&self) -> bool {
        self.members.iter().all(Member::is_linear)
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
    /// The network of a cycle. If it is linear, the vertex of `target` has that member's value.
    pub fn of(cycle: &Loop, target: Option<usize>) -> Network {
        let source = cycle.members.len();
        let mut arcs = Vec::new();
        for (to, member) in cycle.members.iter().enumerate() {
            let peers = member.peers.iter().map(|&peer| peer as usize);
            let inputs = member.inputs.iter().map(|&input| Some(input));
            if member.threshold == 1 {
                arcs.extend(peers.map(|from| Arc { from, to, input: None }));
                arcs.extend(inputs.map(|input| Arc { from: source, to, input }));
            } else {
                let mut inputs = inputs;
                arcs.extend(peers.map(|from| Arc { from, to, input: inputs.next().flatten() }));
                arcs.extend(inputs.map(|input| Arc { from: source, to, input }));
            }
        }
        let mut network = Network { arcs, source, vertex_of: (0..=source).collect() };
        // An open arc that is the only way into a vertex gives both ends one value. One that is
        // the only way out makes its start matter only through its end.
        network.contract(|arc| arc.to, None);
        network.contract(|arc| arc.from, target.map(|target| network.vertex_of[target]));
        network
    }

    /// Merges the two ends of each open arc that is the only one with its `end`, unless that is `kept`.
    fn contract(&mut self, end: impl Fn(&Arc) -> usize, kept: Option<usize>) {
        let mut degree = vec![0; self.source + 1];
        self.arcs.iter().for_each(|arc| degree[end(arc)] += 1);
        let mut leaders: Vec<_> = (0..=self.source).collect();
        for arc in &self.arcs {
            if arc.input.is_none() && degree[end(arc)] == 1 && Some(end(arc)) != kept {
                let from = representative(&mut leaders, arc.from);
                leaders[from] = representative(&mut leaders, arc.to);
            }
        }
        let ends = self.arcs.iter_mut().flat_map(|arc| [&mut arc.from, &mut arc.to]);
        for vertex in ends.chain(&mut self.vertex_of) {
            *vertex = representative(&mut leaders, *vertex);
        }
        self.arcs.retain(|arc| arc.from != arc.to);
    }

    /// For each vertex, those joined to it either way. The source is joined to none.
    pub fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.source + 1];
        for arc in self.arcs.iter().filter(|arc| arc.from != self.source) {
            neighbours[arc.from].push(arc.to);
            neighbours[arc.to].push(arc.from);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        neighbours
    }

    /// For each member, the last of the `places` of the inputs that open arcs into it.
    pub fn places(&self, places: &[f64]) -> Vec<Option<f64>> {
        let mut last = vec![None; self.source + 1];
        // The second time round, a vertex that only open arcs lead into takes after their starts.
        for open in [false, true] {
            for arc in self.arcs.iter().filter(|arc| arc.input.is_none() == open) {
                let place = arc.input.map_or(last[arc.from], |input| Some(places[input as usize]));
                last[arc.to] = last[arc.to].into_iter().chain(place).reduce(f64::max);
            }
        }
        self.vertex_of.iter().map(|&vertex| last[vertex]).collect()
    }

    /// The `count` inputs in an order that leaves few vertices half done at any point.
    pub fn narrow_order(&self, count: usize) -> Vec<usize> {
        let neighbours = self.neighbours();
        let mut start = self.vertex_of[0];
        let mut sweeps = Vec::new();
        // Each search ends at a vertex far from its start, and the next begins there.
        for _ in 0..3 {
            let sweep = breadth_first(&neighbours, start);
            sweeps.push(least_frontier(&neighbours, &sweep));
            start = sweep[sweep.len() - 1];
            sweeps.push(sweep);
        }
        let orders = sweeps.iter().map(|sweep| self.inputs_along(sweep, count));
        let best = orders.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or_else(Vec::new, |(_, order)| order)
    }

    /// An estimate of the cost of a sweep over the vertices, and the inputs as it meets them.
    fn inputs_along(&self, sweep: &[usize], count: usize) -> (f64, Vec<usize>) {
        let mut rank = vec![0; self.source + 1];
        sweep.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
        let mut when = vec![(usize::MAX, 0); count];
        let mut leaves: Vec<_> = (0..sweep.len()).collect();
        for arc in &self.arcs {
            let from = rank[if arc.from == self.source { arc.to } else { arc.from }];
            let (early, late) = (from.min(rank[arc.to]), from.max(rank[arc.to]));
            leaves[early] = leaves[early].max(late);
            if let Some(input) = arc.input {
                when[input as usize] = when[input as usize].min((late, early));
            }
        }
        let mut leaving = vec![0; sweep.len()];
        leaves.iter().for_each(|&place| leaving[place] += 1);
        let (mut width, mut cost) = (0, 0.0);
        for leaving in leaving {
            width += 1 - leaving;
            cost += 3f64.powi(width.min(500));
        }
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by_key(|&input| when[input]);
        (cost, order)
    }
}

/// The order of Cuthill and McKee (1969): by distance, and vertices of low degree first.
fn breadth_first(neighbours: &[Vec<usize>], start: usize) -> Vec<usize> {
    let mut seen = vec![false; neighbours.len()];
    seen[start] = true;
    let (mut queue, mut order) = (VecDeque::from([start]), Vec::new());
    while let Some(vertex) = queue.pop_front() {
        order.push(vertex);
        let mut next = neighbours[vertex].clone();
        next.retain(|&other| !std::mem::replace(&mut seen[other], true));
        next.sort_by_key(|&other| neighbours[other].len());
        queue.extend(next);
    }
    order
}

/// Always takes the vertex that widens the frontier least; `sweep` gives the start and breaks ties.
/// This follows one branch at a time where a search by distance would open them all.
fn least_frontier(neighbours: &[Vec<usize>], sweep: &[usize]) -> Vec<usize> {
    let mut rank = vec![0; neighbours.len()];
    sweep.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
    let mut waiting: Vec<_> = neighbours.iter().map(Vec::len).collect();
    // How many vertices of the frontier wait for this one alone.
    let mut closes = vec![0i64; neighbours.len()];
    let mut taken = vec![false; neighbours.len()];
    // A vertex's score only falls, so its best entry is met first and the others are skipped.
    let mut candidates = BTreeSet::from([(0, 0, 0)]);
    let mut order = Vec::new();
    while let Some((_, _, place)) = candidates.pop_first() {
        let vertex = sweep[place];
        if std::mem::replace(&mut taken[vertex], true) {
            continue;
        }
        order.push(vertex);
        neighbours[vertex].iter().for_each(|&other| waiting[other] -= 1);
        for &other in neighbours[vertex].iter().chain([&vertex]) {
            let changed = match (taken[other], waiting[other]) {
                (false, _) => Some(other),
                (true, 1) => neighbours[other].iter().copied().find(|&last| !taken[last]),
                (true, _) => None,
            };
            if let Some(next) = changed {
                closes[next] += i64::from(taken[other]);
                let growth = i64::from(waiting[next] > 0) - closes[next];
                candidates.insert((growth, usize::MAX - order.len(), rank[next]));
            }
        }
    }
    order
}
