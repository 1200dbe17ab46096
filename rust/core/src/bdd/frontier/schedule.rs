//! The plan of a sweep over a network: when each arc is decided, and where each vertex is kept.
//!
//! A state is a matrix of bits that says which vertices lead to which along the open arcs decided
//! so far. A vertex has a row while arcs into it are undecided, and a column while arcs out of it
//! are. Row 0 is the source's and column 0 the target's, for the whole sweep.

use std::collections::VecDeque;

use crate::circuit::network::{Arc, Network};
use crate::store::Edge;

/// The most columns that a row can hold.
const MAX_COLUMNS: usize = 64;

/// What one level of the sweep does to a state, in this order.
#[derive(Default)]
pub(super) struct Stage {
    /// The input that this level decides. The first level decides none.
    pub input: Option<u32>,
    /// Row and column of each vertex that enters with both: it leads to itself.
    pub entering: Vec<(usize, u32)>,
    /// Column of the start and row of the end, of the arcs that the input opens.
    pub opened: Vec<(u32, usize)>,
    /// The same of the arcs that are always open.
    pub open: Vec<(u32, usize)>,
    pub leaving_rows: Vec<usize>,
    pub leaving_columns: u64,
    /// Whether arcs from the source remain to be decided after this level.
    pub source_waits: bool,
    /// Whether arcs into the target do.
    pub target_waits: bool,
}

impl Stage {
    /// The function that this level decides, given that of each input.
    pub fn decides(&self, inputs: &[Edge]) -> Edge {
        self.input.map_or(Edge::FALSE, |input| inputs[input as usize])
    }
}

pub(super) struct Schedule {
    pub stages: Vec<Stage>,
    pub rows: usize,
    pub columns: usize,
}

/// Hands out the numbers of rows or of columns, and takes them back.
struct Slots {
    of_vertex: Vec<Option<usize>>,
    /// For each vertex, its undecided arcs of the direction that needs such a slot.
    waiting: Vec<usize>,
    free: Vec<usize>,
    count: usize,
}

impl Slots {
    /// Slot 0 belongs to `owner` for good.
    fn new(vertices: usize, owner: usize, ends: impl Iterator<Item = usize>) -> Slots {
        let mut slots = Slots {
            of_vertex: vec![None; vertices],
            waiting: vec![0; vertices],
            free: vec![],
            count: 1,
        };
        ends.for_each(|vertex| slots.waiting[vertex] += 1);
        slots.of_vertex[owner] = Some(0);
        slots
    }

    fn enter(&mut self, vertex: usize) -> Option<usize> {
        if self.of_vertex[vertex].is_none() && self.waiting[vertex] > 0 {
            let slot = self.free.pop().unwrap_or(self.count);
            self.count = self.count.max(slot + 1);
            self.of_vertex[vertex] = Some(slot);
        }
        self.of_vertex[vertex]
    }

    /// Counts one of the vertex's arcs as decided, and gives its slot if that was the last.
    fn decide(&mut self, vertex: usize) -> Option<usize> {
        self.waiting[vertex] -= 1;
        let slot = self.of_vertex[vertex].filter(|_| self.waiting[vertex] == 0);
        self.free.extend(slot);
        slot
    }
}

impl Schedule {
    /// The sweep that decides the inputs in `order`, unless its frontier is too wide.
    pub fn new(network: &Network, target: usize, order: &[u32]) -> Option<Schedule> {
        let (source, vertices) = (network.source, network.source + 1);
        let mut arcs = network.arcs.clone();
        // Nothing that happens after the target is reached can matter.
        arcs.retain(|arc| arc.from != target);
        let mut rows = Slots::new(vertices, source, arcs.iter().map(|arc| arc.to));
        let mut columns = Slots::new(vertices, target, arcs.iter().map(|arc| arc.from));
        let mut entered = vec![false; vertices];
        let mut stages = Vec::new();
        for (level, arcs) in by_level(network, arcs, order).into_iter().enumerate() {
            let input = level.checked_sub(1).map(|place| order[place]);
            let mut stage = Stage { input, ..Stage::default() };
            for arc in &arcs {
                for vertex in [arc.from, arc.to].into_iter().filter(|&vertex| vertex != source) {
                    if !std::mem::replace(&mut entered[vertex], true)
                        && let (Some(row), Some(column)) =
                            (rows.enter(vertex), columns.enter(vertex))
                    {
                        stage.entering.push((row, column as u32));
                    }
                }
                // The source has a column only while it is needed, and leads to itself there.
                if arc.from == source && !std::mem::replace(&mut entered[source], true) {
                    stage.entering.push((0, columns.enter(source)? as u32));
                }
                let link = (columns.of_vertex[arc.from]? as u32, rows.of_vertex[arc.to]?);
                if arc.input.is_some() { &mut stage.opened } else { &mut stage.open }.push(link);
            }
            if columns.count > MAX_COLUMNS {
                return None;
            }
            for arc in &arcs {
                stage.leaving_rows.extend(rows.decide(arc.to));
                stage.leaving_columns |= columns.decide(arc.from).map_or(0, |column| 1 << column);
            }
            stage.source_waits = columns.waiting[source] > 0;
            stage.target_waits = rows.waiting[target] > 0;
            stages.push(stage);
        }
        Some(Schedule { stages, rows: rows.count, columns: columns.count })
    }
}

/// The arcs of each level. An arc that is always open waits until both its ends have been met.
fn by_level(network: &Network, arcs: Vec<Arc>, order: &[u32]) -> Vec<Vec<Arc>> {
    let mut level_of = vec![0; order.len()];
    (1..).zip(order).for_each(|(level, &input)| level_of[input as usize] = level);
    let mut met = vec![None; network.source + 1];
    for arc in &arcs {
        let Some(level) = arc.input.map(|input| level_of[input as usize]) else { continue };
        for vertex in [arc.from, arc.to] {
            met[vertex] = Some(met[vertex].map_or(level, |first: usize| first.min(level)));
        }
    }
    // A vertex that no input touches is met with a neighbour.
    let neighbours = network.neighbours();
    let mut queue: Vec<_> = (0..network.source).filter(|&vertex| met[vertex].is_some()).collect();
    queue.sort_by_key(|&vertex| met[vertex]);
    let mut queue = VecDeque::from(queue);
    while let Some(vertex) = queue.pop_front() {
        for &other in &neighbours[vertex] {
            if met[other].is_none() {
                met[other] = met[vertex];
                queue.push_back(other);
            }
        }
    }
    let mut levels = vec![Vec::new(); order.len() + 1];
    for arc in arcs {
        let both_met = met[arc.from].max(met[arc.to]).unwrap_or(0);
        levels[arc.input.map_or(both_met, |input| level_of[input as usize])].push(arc);
    }
    levels
}
