//! An order of a network's vertices that keeps its frontier narrow.
//!
//! The frontier is the vertices that have been taken and still have a neighbour to come. Simple
//! rules give a first order. Where a sweep along that would be costly, a beam search looks
//! for a better one, for a small part of that cost.
//!
//! A sweep has a level for each link. It decides a vertex's links to earlier ones when it takes that
//! vertex, and first those that let the other end leave.

use std::collections::{BTreeSet, VecDeque};

use super::beam::beam_search;
use crate::{Budget, Stop};

const FIRST_BEAM: usize = 2;
const WIDEST_BEAM: usize = 4096;
/// What the search for one vertex of one order costs, in the terms of [`states`], with a margin.
const COST_OF_A_CHOICE: f64 = 200.0;
/// After this many widths of beam that gain little, each further one must be twice as cheap.
const PATIENCE: i32 = 2;

/// About how many states a frontier of each width has.
static STATES: [f64; 256] = {
    let (mut states, mut width) = ([1.0; 256], 1);
    while width < states.len() {
        states[width] = 3.0 * states[width - 1];
        width += 1;
    }
    states
};

pub(super) fn states(width: usize) -> f64 {
    STATES[width.min(STATES.len() - 1)]
}

/// What it does to a frontier to take one more vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct Taking {
    /// Its neighbours in the frontier, and those of them that wait for it alone.
    pub met: usize,
    pub closed: usize,
    /// Its neighbours to come.
    pub waiting: usize,
}

impl Taking {
    pub fn width_after(self, width: usize) -> usize {
        width + usize::from(self.waiting > 0) - self.closed
    }

    /// About the states of its levels, from a frontier of this width.
    pub fn cost(self, width: usize) -> f64 {
        let between = (1..self.met).map(|decided| states(width + 1 - decided.min(self.closed)));
        between.sum::<f64>() + states(self.width_after(width))
    }
}

/// The vertices at which the paths of a network start and end.
pub(super) struct Terminals {
    /// For each vertex. In a directed network, only those where paths start count.
    pub flags: Vec<bool>,
    pub is_directed: bool,
}

impl Terminals {
    /// Those that have a neighbour.
    fn linked(&self, neighbours: &[Vec<usize>]) -> impl Iterator<Item = usize> {
        (0..neighbours.len()).filter(|&vertex| self.flags[vertex] && !neighbours[vertex].is_empty())
    }

    /// How many times over a frontier's states count, after these terminals and other vertices.
    ///
    /// An undirected state must also tell which parts hold terminals, unless all do. A directed one
    /// tells which vertex leads to which, and can forget much of that once it has the source.
    fn factor(&self, width: usize, [others, terminals]: [usize; 2]) -> f64 {
        let most = states(width).sqrt();
        if self.is_directed {
            return if terminals == 0 { most } else { 1.0 };
        }
        (1.0 + width as f64 / 3.0).powi(terminals.min(others).min(width) as i32).min(most)
    }
}

/// About the states of a whole sweep.
fn cost(neighbours: &[Vec<usize>], terminals: &Terminals, order: &[usize]) -> f64 {
    let (mut rank, mut takings) = (vec![0; order.len()], vec![Taking::default(); order.len()]);
    order.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
    for (others, &place) in neighbours.iter().zip(&rank) {
        let later = || others.iter().map(|&other| rank[other]).filter(|&other| other > place);
        takings[place].waiting = later().count();
        takings[place].met = others.len() - later().count();
        later().max().into_iter().for_each(|last| takings[last].closed += 1);
    }
    // A source that is no vertex is there from the start.
    let (mut sum, mut width) = (0.0, 0);
    let mut taken = [0, usize::from(terminals.linked(neighbours).next().is_none())];
    // The last terminal adds few states, since all those that join it to the rest are settled.
    let most = terminals.linked(neighbours).count().saturating_sub(1).max(1);
    for (taking, &vertex) in takings.iter().zip(order) {
        if !neighbours[vertex].is_empty() {
            taken[usize::from(terminals.flags[vertex])] += 1;
            sum += taking.cost(width) * terminals.factor(width, [taken[0], taken[1].min(most)]);
            width = taking.width_after(width);
        }
    }
    sum
}

/// The vertices of an undirected graph, given the neighbours of each.
pub(super) fn narrow_order(
    neighbours: &mut [Vec<usize>],
    terminals: &Terminals,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    for list in neighbours.iter_mut() {
        list.sort_unstable();
        list.dedup();
    }
    let neighbours = &*neighbours;
    let root = terminals.linked(neighbours).next();
    let Some(mut start) = root.or_else(|| neighbours.iter().position(|list| !list.is_empty()))
    else {
        return Ok((0..neighbours.len()).collect());
    };
    let mut best = (f64::INFINITY, Vec::new());
    let offer = |best: &mut (f64, Vec<usize>), mut order: Vec<usize>| {
        for _ in 0..2 {
            if let own = cost(neighbours, terminals, &order)
                && own < best.0
            {
                *best = (own, order.clone());
            }
            order.reverse();
        }
    };
    let is_other = |vertex: usize| !terminals.flags[vertex] && !neighbours[vertex].is_empty();
    let root = root.filter(|_| (0..neighbours.len()).any(is_other));
    let far_end =
        |sweep: &[usize]| sweep.iter().copied().rfind(|&last| !neighbours[last].is_empty());
    // Each search ends at a vertex far from its start, and the next begins there. The fourth begins
    // far from all terminals.
    for turn in 0..if root.is_some() { 6 } else { 3 } {
        budget.check()?;
        if turn == 3 {
            let starts: Vec<_> = terminals.linked(neighbours).collect();
            start = far_end(&breadth_first(neighbours, &starts)).unwrap_or(start);
        }
        let sweep = breadth_first(neighbours, &[start]);
        start = far_end(&sweep).unwrap_or(start);
        offer(&mut best, least_frontier(neighbours, &sweep));
        offer(&mut best, sweep);
    }
    // A beam starts where it sees fit. Unless all vertices are terminals, another starts at one.
    let roots = &[None, root][..1 + usize::from(root.is_some())];
    let (count, mut beam, mut in_vain) = (neighbours.len() as f64, FIRST_BEAM, 0);
    let choices = |beam: usize| (roots.len() * beam) as f64 * count * (1.0 + count / 4096.0);
    while beam <= WIDEST_BEAM {
        let (before, doubt) = (best.0, 2f64.powi((in_vain - PATIENCE).max(0)));
        if choices(beam) >= (before / COST_OF_A_CHOICE / doubt).min(2e6) {
            break;
        }
        for &root in roots {
            offer(&mut best, beam_search(neighbours, root, beam, budget)?);
        }
        in_vain = if best.0 < 0.9 * before { 0 } else { in_vain + 1 };
        beam *= 2;
    }
    Ok(best.1)
}

/// The order of Cuthill and McKee (1969): by distance, and vertices of low degree first.
fn breadth_first(neighbours: &[Vec<usize>], starts: &[usize]) -> Vec<usize> {
    let (mut seen, mut order) = (vec![false; neighbours.len()], Vec::new());
    let all: Vec<_> = (0..neighbours.len()).collect();
    for starts in [starts].into_iter().chain(all.chunks(1)) {
        let new = starts.iter().filter(|&&start| !std::mem::replace(&mut seen[start], true));
        let mut queue: VecDeque<_> = new.copied().collect();
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            let mut next = neighbours[vertex].clone();
            next.retain(|&other| !std::mem::replace(&mut seen[other], true));
            next.sort_by_key(|&other| neighbours[other].len());
            queue.extend(next);
        }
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
    let mut candidates = BTreeSet::from_iter((0..sweep.len()).map(|place| (2, 0, place)));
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
