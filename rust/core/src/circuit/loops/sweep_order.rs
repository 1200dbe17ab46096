//! An order of a network's vertices that keeps its frontier narrow.
//!
//! The frontier is the vertices that have been taken and still have a neighbour to come. Simple
//! rules give a first order. Where a sweep along that would be costly, a beam search (Inoue and
//! Minato, 2016) looks for a better one, for a small part of that cost.
//!
//! A sweep has a level for each link. It decides a vertex's links to earlier ones when it takes that
//! vertex, and first those that let the other end leave.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::{Budget, Stop};

const FIRST_BEAM: usize = 2;
const WIDEST_BEAM: usize = 4096;
/// What the search for one vertex of one order costs, in the terms of [`states`], with a margin.
const COST_OF_A_CHOICE: f64 = 200.0;
/// A frontier's states are counted this many times over, since it will not be gone at once.
const FORESIGHT: f64 = 3.0;

/// About how many states a frontier of each width has.
static STATES: [f64; 256] = {
    let (mut states, mut width) = ([1.0; 256], 1);
    while width < states.len() {
        states[width] = 3.0 * states[width - 1];
        width += 1;
    }
    states
};

fn states(width: usize) -> f64 {
    STATES[width.min(STATES.len() - 1)]
}

/// What it does to a frontier to take one more vertex.
#[derive(Clone, Copy, Default)]
struct Taking {
    /// Its neighbours in the frontier, and those of them that wait for it alone.
    met: usize,
    closed: usize,
    /// Its neighbours to come.
    waiting: usize,
}

impl Taking {
    fn width_after(self, width: usize) -> usize {
        width + usize::from(self.waiting > 0) - self.closed
    }

    /// About the states of its levels, from a frontier of this width.
    fn cost(self, width: usize) -> f64 {
        let between = (1..self.met).map(|decided| states(width + 1 - decided.min(self.closed)));
        between.sum::<f64>() + states(self.width_after(width))
    }
}

/// How many times over a frontier's states count, since they must also tell which parts hold the
/// terminals that have been taken. That is no matter while every vertex has been a terminal.
fn markings(width: usize, terminals: usize, others: usize) -> f64 {
    let fewer = terminals.min(others).min(width) as i32;
    (1.0 + width as f64 / 3.0).powi(fewer).min(states(width).sqrt())
}

/// About the states of a whole sweep.
fn cost(neighbours: &[Vec<usize>], is_terminal: &[bool], order: &[usize]) -> f64 {
    let (mut rank, mut takings) = (vec![0; order.len()], vec![Taking::default(); order.len()]);
    order.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
    for (others, &place) in neighbours.iter().zip(&rank) {
        let later = || others.iter().map(|&other| rank[other]).filter(|&other| other > place);
        takings[place].waiting = later().count();
        takings[place].met = others.len() - later().count();
        later().max().into_iter().for_each(|last| takings[last].closed += 1);
    }
    let (mut sum, mut width, mut taken) = (0.0, 0, [0; 2]);
    for (taking, &vertex) in takings.iter().zip(order) {
        if !neighbours[vertex].is_empty() {
            taken[usize::from(is_terminal[vertex])] += 1;
            sum += taking.cost(width) * markings(width, taken[1], taken[0]);
            width = taking.width_after(width);
        }
    }
    sum
}

/// The vertices of an undirected graph, given the neighbours of each and which are terminals.
pub(super) fn narrow_order(
    neighbours: &mut [Vec<usize>],
    is_terminal: &[bool],
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    for list in neighbours.iter_mut() {
        list.sort_unstable();
        list.dedup();
    }
    let neighbours = &*neighbours;
    let linked = (0..neighbours.len()).filter(|&vertex| !neighbours[vertex].is_empty());
    let Some(mut start) = linked.min_by_key(|&vertex| !is_terminal[vertex]) else {
        return Ok((0..neighbours.len()).collect());
    };
    let mut best = (f64::INFINITY, Vec::new());
    let offer = |best: &mut (f64, Vec<usize>), mut order: Vec<usize>| {
        for _ in 0..2 {
            if let own = cost(neighbours, is_terminal, &order)
                && own < best.0
            {
                *best = (own, order.clone());
            }
            order.reverse();
        }
    };
    // Each search ends at a vertex far from its start, and the next begins there.
    for _ in 0..3 {
        budget.check()?;
        let sweep = breadth_first(neighbours, start);
        start = sweep.iter().copied().rfind(|&last| !neighbours[last].is_empty()).unwrap_or(start);
        offer(&mut best, least_frontier(neighbours, &sweep));
        offer(&mut best, sweep);
    }
    let (count, mut beam) = (neighbours.len() as f64, FIRST_BEAM);
    let choices = |beam: usize| beam as f64 * count * (1.0 + count / 4096.0);
    while beam <= WIDEST_BEAM && choices(beam) < (best.0 / COST_OF_A_CHOICE).min(2e6) {
        offer(&mut best, beam_search(neighbours, beam, budget)?);
        beam *= 2;
    }
    Ok(best.1)
}

/// The start of an order.
#[derive(Default)]
struct Prefix {
    taken: Vec<u64>,
    /// Each with the number of its neighbours to come.
    frontier: Vec<(usize, usize)>,
    hash: u64,
    cost: f64,
}

impl Prefix {
    fn has(&self, vertex: usize) -> bool {
        self.taken[vertex / 64] >> (vertex % 64) & 1 == 1
    }

    /// Tells `offer` each vertex that may come next. `tallies` is all zeros before and after.
    fn choices(
        &self,
        neighbours: &[Vec<usize>],
        tallies: &mut [Taking],
        mut offer: impl FnMut(usize, Taking),
    ) {
        let onward = |vertex: usize| neighbours[vertex].iter().filter(|&&other| !self.has(other));
        for &(vertex, waiting) in &self.frontier {
            for &other in onward(vertex) {
                tallies[other].met += 1;
                tallies[other].closed += usize::from(waiting == 1);
            }
        }
        for &vertex in self.frontier.iter().flat_map(|&(vertex, _)| onward(vertex)) {
            if let taking @ Taking { met: 1.., .. } = std::mem::take(&mut tallies[vertex]) {
                offer(vertex, Taking { waiting: neighbours[vertex].len() - taking.met, ..taking });
            }
        }
        if self.frontier.is_empty() {
            for vertex in (0..neighbours.len()).filter(|&vertex| !self.has(vertex)) {
                offer(vertex, Taking { met: 0, closed: 0, waiting: neighbours[vertex].len() });
            }
        }
    }

    /// Becomes `earlier` with one more vertex.
    fn follow(&mut self, earlier: &Prefix, choice: &Choice, neighbours: &[usize]) {
        self.taken.clone_from(&earlier.taken);
        self.taken[choice.vertex / 64] |= 1 << (choice.vertex % 64);
        self.frontier.clone_from(&earlier.frontier);
        for (other, waiting) in &mut self.frontier {
            *waiting -= usize::from(neighbours.binary_search(other).is_ok());
        }
        let waiting = neighbours.iter().filter(|&&other| !self.has(other)).count();
        self.frontier.push((choice.vertex, waiting));
        self.frontier.retain(|&(_, waiting)| waiting > 0);
        (self.hash, self.cost) = (choice.hash, choice.cost);
    }
}

/// The prefix at some place in the beam, with one more vertex.
struct Choice {
    place: usize,
    vertex: usize,
    hash: u64,
    cost: f64,
    /// The cost with a guess at what is to come.
    score: f64,
}

/// Lengthens the `beam` most promising starts of an order, vertex by vertex.
fn beam_search(
    neighbours: &[Vec<usize>],
    beam: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let (count, mut rng) = (neighbours.len(), Rng::with_seed(beam as u64));
    let keys: Vec<_> = (0..count).map(|_| rng.u64(..)).collect();
    let mut prefixes = vec![Prefix { taken: vec![0; count.div_ceil(64)], ..Prefix::default() }];
    let (mut longer, mut ranked, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let (mut tallies, mut history) = (vec![Taking::default(); count], Vec::new());
    for _ in 0..count {
        budget.check()?;
        for (place, prefix) in prefixes.iter().enumerate() {
            let links: usize = prefix.frontier.iter().map(|(_, waiting)| waiting).sum();
            let width = prefix.frontier.len();
            prefix.choices(neighbours, &mut tallies, |vertex, taking| {
                let (cost, hash) = (prefix.cost + taking.cost(width), prefix.hash ^ keys[vertex]);
                let open = (links + taking.waiting - taking.met) as f64;
                let ahead = states(taking.width_after(width)) * FORESIGHT * (1.0 + open / 4.0);
                ranked.push(Choice { place, vertex, hash, cost, score: cost + ahead });
            });
        }
        let key = |choice: &Choice| (choice.score.to_bits(), choice.hash, choice.place);
        if ranked.len() > 4 * beam {
            ranked.select_nth_unstable_by_key(4 * beam, key);
            ranked.truncate(4 * beam);
        }
        ranked.sort_unstable_by_key(key);
        seen.clear();
        ranked.retain(|choice| seen.len() < beam && seen.insert(choice.hash));
        longer.resize_with(ranked.len(), Prefix::default);
        for (prefix, choice) in longer.iter_mut().zip(&ranked) {
            prefix.follow(&prefixes[choice.place], choice, &neighbours[choice.vertex]);
        }
        std::mem::swap(&mut prefixes, &mut longer);
        history.push(Vec::from_iter(
            ranked.drain(..).map(|choice| [choice.place as u32, choice.vertex as u32]),
        ));
    }
    let backwards = history.iter().rev().scan(0, |place, choices| {
        let [earlier, vertex] = choices[*place];
        *place = earlier as usize;
        Some(vertex as usize)
    });
    let mut order: Vec<_> = backwards.collect();
    order.reverse();
    Ok(order)
}

/// The order of Cuthill and McKee (1969): by distance, and vertices of low degree first.
fn breadth_first(neighbours: &[Vec<usize>], start: usize) -> Vec<usize> {
    let (mut seen, mut order) = (vec![false; neighbours.len()], Vec::new());
    for start in [start].into_iter().chain(0..neighbours.len()) {
        let is_new = !std::mem::replace(&mut seen[start], true);
        let mut queue = VecDeque::from_iter(is_new.then_some(start));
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
