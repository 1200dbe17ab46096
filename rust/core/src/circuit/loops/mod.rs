//! Each cycle rewritten for one narrow sweep.
//!
//! 1. The gates that combine its members into one result join it, so one sweep gives that result.
//! 2. Dead ends go, and links in series or in parallel become one input each. Those inputs are gates
//!    over the original links, and as a rule modules, so cuts and importance name the originals.
//! 3. Its inputs are put in an order that keeps few vertices half done at any point.

mod beam;
mod funnel;
mod junctions;
mod reduction;
mod route;
mod sweep_order;

use rustc_hash::FxHashMap;

use super::Literal;
use super::graph::{Graph, Kind};
use crate::{Budget, Stop};
use funnel::{Funnel, Readers};
use junctions::Junctions;

struct Rewriting<'a> {
    old: &'a Graph,
    new: Graph,
    images: Vec<Literal>,
    /// The arguments of a funnel that have joined a cycle, by gate and node: the first of them
    /// stands for all, and the rest are true.
    replaced: FxHashMap<(usize, usize), Literal>,
    is_done: Vec<bool>,
}

impl Rewriting<'_> {
    fn rewrite_loop(
        &mut self,
        node: usize,
        readers: &Readers,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let vertex = &self.old.vertices[node];
        let Kind::Loop(cycle) = &vertex.kind else { unreachable!("the node is a loop") };
        let inputs: Vec<_> = vertex.arguments.iter().map(|a| a.through(&self.images)).collect();
        let mut junctions = Junctions::of(cycle, &inputs, &mut self.new);
        let mut junction_of = FxHashMap::default();
        for &reader in &readers.of[node] {
            if let Kind::Member(member) = self.old.vertices[reader].kind {
                junction_of.insert(reader, member as usize);
            }
            self.is_done[reader] = true;
        }
        let Some(Funnel { gates, end }) = Funnel::of(self.old, node, cycle, readers) else {
            let kept: Vec<_> = readers.of[node].iter().map(|reader| junction_of[reader]).collect();
            let found = junctions.reduced(&kept, &mut self.new, budget)?;
            readers.of[node].iter().zip(found).for_each(|(&reader, own)| self.images[reader] = own);
            return Ok(());
        };
        let mut read = Vec::new();
        for &(gate, is_or) in gates.iter().chain([&end]) {
            let (peers, mut others): (Vec<Literal>, Vec<Literal>) = self.old.vertices[gate]
                .arguments
                .iter()
                .partition(|a| junction_of.contains_key(&a.node()));
            others.retain(|_| gate != end.0);
            let input = self.new.and(others.iter().map(|a| a.through(&self.images)).collect());
            read = peers.iter().map(|peer| peer.node()).collect();
            let peers: Vec<_> = read.iter().map(|peer| junction_of[peer]).collect();
            let own =
                if is_or { junctions.any(&peers, !input) } else { junctions.all(&peers, input) };
            junction_of.insert(gate, own);
            self.is_done[gate] |= gate != end.0;
        }
        let mut result =
            junctions.reduced(&[junction_of[&end.0]], &mut self.new, budget)?[0].negated_if(end.1);
        for peer in read {
            self.replaced.insert((end.0, peer), std::mem::replace(&mut result, Literal::TRUE));
        }
        Ok(())
    }

    fn copy(&mut self, node: usize) {
        let vertex = &self.old.vertices[node];
        let image = |argument: &Literal| match self.replaced.get(&(node, argument.node())) {
            Some(&image) => image,
            None => argument.through(&self.images),
        };
        let arguments = vertex.arguments.iter().map(image).collect();
        self.images[node] = self.new.add(&vertex.kind, arguments);
    }
}

/// The same function with each of its cycles rewritten.
pub(super) fn reduce_loops(
    graph: Graph,
    root: Literal,
    budget: &Budget,
) -> Result<(Graph, Literal), Stop> {
    if !graph.vertices.iter().any(|vertex| matches!(vertex.kind, Kind::Loop(_))) {
        return Ok((graph, root));
    }
    let (readers, size) = (Readers::new(&graph, root), graph.len());
    let (images, is_done) = (vec![Literal::TRUE; size], vec![false; size]);
    let mut rewriting = Rewriting {
        old: &graph,
        new: Graph::new(),
        images,
        replaced: FxHashMap::default(),
        is_done,
    };
    // What a funnel reads besides its cycle must be there before the cycle is.
    let mut nodes: Vec<_> = (1..size).filter(|&node| readers.is_reached(node)).collect();
    nodes.sort_by_key(|&node| readers.reads_a_loop[node]);
    for node in nodes {
        budget.check_turn(node)?;
        if let Kind::Loop(_) = graph.vertices[node].kind {
            rewriting.rewrite_loop(node, &readers, budget)?;
        } else if !rewriting.is_done[node] {
            rewriting.copy(node);
        }
    }
    Ok((rewriting.new, root.through(&rewriting.images)))
}
