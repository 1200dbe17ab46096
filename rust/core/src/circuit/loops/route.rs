//! The route of a sweep through a cycle: the order of its junctions, and of the inputs that it meets.

use rustc_hash::{FxHashMap, FxHashSet};

use super::junctions::{Junction, Junctions, SOURCE};
use super::sweep_order::{Terminals, narrow_order};
use crate::circuit::Literal;
use crate::{Budget, Stop};

impl Junction {
    /// The other junctions that it reads.
    fn read(&self) -> impl Iterator<Item = usize> {
        self.ways.keys().chain(&self.needs).copied().filter(|&other| other != SOURCE)
    }

    /// Whether it only gathers what it needs. That is taken in as it comes, and keeps none waiting.
    fn is_result(&self) -> bool {
        self.is_always_open() && self.onward.is_empty() && self.needed_by.is_empty()
    }
}

/// Some junctions as an undirected graph.
struct Sketch {
    /// The junction of each vertex. The last may be the source.
    junctions: Vec<usize>,
    vertex_of: FxHashMap<usize, usize>,
    neighbours: Vec<Vec<usize>>,
    terminals: Terminals,
}

impl Sketch {
    /// That of the junctions that `wanted` read.
    fn of(all: &[Junction], wanted: &[usize]) -> Sketch {
        let (mut seen, mut pending) = (vec![false; all.len()], wanted.to_vec());
        while let Some(junction) = pending.pop() {
            if !std::mem::replace(&mut seen[junction], true) {
                pending.extend(all[junction].read());
            }
        }
        let junctions: Vec<_> = (0..all.len()).filter(|&junction| seen[junction]).collect();
        let vertex_of: FxHashMap<_, _> = junctions.iter().copied().zip(0..).collect();
        let mut neighbours = vec![Vec::new(); junctions.len()];
        let mut is_terminal = vec![false; junctions.len()];
        wanted.iter().for_each(|junction| is_terminal[vertex_of[junction]] = true);
        for (vertex, own) in junctions.iter().map(|&junction| &all[junction]).enumerate() {
            for other in own.read().map(|other| vertex_of[&other]) {
                if own.is_result() {
                    is_terminal[other] = true;
                } else if other != vertex {
                    neighbours[vertex].push(other);
                    neighbours[other].push(vertex);
                }
            }
        }
        // A way back from the only terminal would not matter.
        let has_one_end = is_terminal.iter().filter(|&&flag| flag).count() == 1;
        let is_directed = junctions.iter().zip(&is_terminal).any(|(&junction, &is_terminal)| {
            let own = &all[junction];
            let lacks_twin = |(&from, by): (&usize, &Literal)| {
                from != SOURCE && all[from].ways.get(&junction) != Some(by)
            };
            let is_one_way = !(has_one_end && is_terminal) && own.ways.iter().any(lacks_twin);
            is_one_way || !(own.needs.is_empty() || own.is_result())
        });
        if is_directed {
            is_terminal.fill(false);
        }
        let terminals = Terminals { flags: is_terminal, is_directed };
        let mut sketch = Sketch { junctions, vertex_of, neighbours, terminals };
        sketch.add_source(all);
        sketch
    }

    /// The source holds a place in the frontier from its first way to its last. If it has more ways
    /// than any junction, it does so all along, and as a vertex it would only make all seem near.
    fn add_source(&mut self, all: &[Junction]) {
        let own = |vertex: usize| &all[self.junctions[vertex]];
        let (source, vertices) = (self.junctions.len(), 0..self.junctions.len());
        let is_fed = |&vertex: &usize| own(vertex).ways.contains_key(&SOURCE);
        let (sure, fed): (Vec<_>, Vec<_>) =
            vertices.clone().filter(is_fed).partition(|&vertex| own(vertex).is_always_open());
        for vertex in sure.into_iter().filter(|&vertex| own(vertex).needs.is_empty()) {
            self.terminals.flags[vertex] = true;
        }
        if vertices.clone().any(|vertex| own(vertex).ways.len() + 1 >= fed.len()) {
            fed.iter().for_each(|&vertex| self.neighbours[vertex].push(source));
            self.neighbours.push(fed);
            self.terminals.flags.push(true);
            self.junctions.push(SOURCE);
            self.vertex_of.insert(SOURCE, source);
        }
    }
}

impl Junctions {
    /// The junctions that `wanted` read, in an order for a sweep, and their literals as it meets
    /// them: that of a junction itself, and then those of its ways from and to earlier ones. Among
    /// those, a way whose earlier end waits for no other comes first, since that end can then leave.
    pub(super) fn route(
        &self,
        wanted: &[usize],
        budget: &Budget,
    ) -> Result<(Vec<usize>, Vec<Literal>), Stop> {
        let Sketch { junctions, vertex_of, mut neighbours, terminals } =
            Sketch::of(&self.all, wanted);
        let order = narrow_order(&mut neighbours, &terminals, budget)?;
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
        let leaves_at: Vec<_> = order
            .iter()
            .map(|&vertex| neighbours[vertex].iter().map(|&other| rank[other]).max())
            .collect();
        let (mut route, mut timed) = (Vec::new(), Vec::new());
        for (place, junction) in order.iter().map(|&vertex| junctions[vertex]).enumerate() {
            let Some(own) = self.all.get(junction) else { continue };
            route.push(junction);
            timed.push(((place, None), own.own));
            for (from, &by) in &own.ways {
                let other = vertex_of.get(from).map_or(place, |&vertex| rank[vertex]);
                let (early, late) = (place.min(other), place.max(other));
                timed.push(((late, Some((leaves_at[early] != Some(late), early))), by));
            }
        }
        timed.sort_by_key(|(time, _)| *time);
        let mut seen = FxHashSet::from_iter([Literal::TRUE]);
        let inputs = timed.into_iter().map(|(_, literal)| literal);
        Ok((route, inputs.filter(|&literal| seen.insert(literal)).collect()))
    }
}
