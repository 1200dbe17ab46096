//! The normal form of a circuit: an acyclic graph in which equal gates are one node.
//!
//! An or is a negated and of negations, and a whole cycle is one opaque gate. The constructors
//! fold constants and trivial gates, so no gate but a loop has a constant argument.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Literal;
use super::cycles::Loop;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    True,
    Variable(u32),
    And,
    Xor,
    AtLeast(u32),
    /// The least solution of a cycle, given its inputs. It is read only by `Member` gates.
    Loop(Arc<Loop>),
    /// One member of the loop that is its argument.
    Member(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Vertex {
    pub kind: Kind,
    pub arguments: Vec<Literal>,
}

/// Vertex 0 is the constant, and every vertex comes after its arguments.
#[derive(Debug)]
pub(crate) struct Graph {
    pub vertices: Vec<Vertex>,
    /// From the hash of a vertex to its literal. A collision only forgoes some sharing.
    known: FxHashMap<u64, Literal>,
}

impl std::ops::Index<Literal> for Graph {
    type Output = Vertex;

    fn index(&self, literal: Literal) -> &Vertex {
        &self.vertices[literal.node()]
    }
}

impl Graph {
    pub fn new() -> Graph {
        let constant = Vertex { kind: Kind::True, arguments: Vec::new() };
        Graph { vertices: vec![constant], known: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.vertices.len()
    }

    /// Adds a gate, or finds it, or returns what it simplifies to. A variable is added each time.
    pub fn add(&mut self, kind: &Kind, arguments: Vec<Literal>) -> Literal {
        match kind {
            Kind::True => Literal::TRUE,
            Kind::Variable(_) => self.push(Vertex { kind: kind.clone(), arguments }),
            Kind::And => self.and(arguments),
            Kind::Xor => self.xor(arguments),
            Kind::AtLeast(threshold) => self.at_least(*threshold, arguments),
            Kind::Loop(_) | Kind::Member(_) => self.intern(kind.clone(), arguments),
        }
    }

    fn push(&mut self, vertex: Vertex) -> Literal {
        self.vertices.push(vertex);
        Literal::of(self.len() - 1)
    }

    fn intern(&mut self, kind: Kind, arguments: Vec<Literal>) -> Literal {
        let vertex = Vertex { kind, arguments };
        let hash = FxBuildHasher.hash_one(&vertex);
        if let Some(&literal) = self.known.get(&hash).filter(|&&found| self[found] == vertex) {
            return literal;
        }
        let literal = self.push(vertex);
        self.known.insert(hash, literal);
        literal
    }

    pub fn and(&mut self, mut arguments: Vec<Literal>) -> Literal {
        arguments.retain(|&argument| argument != Literal::TRUE);
        arguments.sort_unstable();
        arguments.dedup();
        match arguments[..] {
            [] => Literal::TRUE,
            [only] => only,
            [Literal::FALSE, ..] => Literal::FALSE,
            _ if arguments.windows(2).any(|pair| pair[0] == !pair[1]) => Literal::FALSE,
            _ => self.intern(Kind::And, arguments),
        }
    }

    pub fn or(&mut self, arguments: Vec<Literal>) -> Literal {
        !self.and(arguments.into_iter().map(|argument| !argument).collect())
    }

    fn xor(&mut self, mut arguments: Vec<Literal>) -> Literal {
        arguments.sort_unstable();
        let (mut flip, mut kept) = (false, Vec::new());
        for argument in arguments {
            let plain = Literal::of(argument.node());
            flip ^= argument.is_negated();
            if plain == Literal::TRUE {
                flip = !flip;
            } else if kept.pop_if(|last| *last == plain).is_none() {
                kept.push(plain);
            }
        }
        match kept[..] {
            [] => Literal::FALSE,
            [only] => only,
            _ => self.intern(Kind::Xor, kept),
        }
        .negated_if(flip)
    }

    fn at_least(&mut self, mut threshold: u32, mut arguments: Vec<Literal>) -> Literal {
        arguments.sort_unstable();
        let mut kept = Vec::new();
        for argument in arguments.into_iter().filter(|&argument| argument != Literal::FALSE) {
            // Of a literal and its negation exactly one is true.
            if argument == Literal::TRUE || kept.pop_if(|last| *last == !argument).is_some() {
                threshold = threshold.saturating_sub(1);
            } else {
                kept.push(argument);
            }
        }
        let count = kept.len() as u32;
        match threshold {
            0 => Literal::TRUE,
            _ if threshold > count => Literal::FALSE,
            _ if threshold == count => self.and(kept),
            1 => self.or(kept),
            // Of a vote and its dual, the one whose first argument is plain is kept.
            _ if kept[0].is_negated() => {
                let dual = kept.into_iter().map(|argument| !argument).collect();
                !self.intern(Kind::AtLeast(count - threshold + 1), dual)
            }
            _ => self.intern(Kind::AtLeast(threshold), kept),
        }
    }

    /// For each vertex, how often the part under `root` reads it; the root counts as read once.
    pub fn fanouts(&self, root: Literal) -> Vec<u32> {
        let mut fanouts = vec![0; self.len()];
        fanouts[root.node()] = 1;
        for (node, vertex) in self.vertices.iter().enumerate().rev() {
            if fanouts[node] > 0 {
                vertex.arguments.iter().for_each(|argument| fanouts[argument.node()] += 1);
            }
        }
        fanouts
    }

    /// A new graph for the part under `root`. For each vertex, arguments first, `rule` gets the
    /// new graph, the vertex's number and the images of earlier vertices, and gives its image.
    pub fn rebuild(
        &self,
        root: Literal,
        mut rule: impl FnMut(&mut Graph, usize, &[Literal]) -> Literal,
    ) -> (Graph, Literal) {
        let fanouts = self.fanouts(root);
        let mut graph = Graph::new();
        graph.vertices.reserve(self.len());
        graph.known.reserve(self.known.len());
        let mut images = vec![Literal::TRUE; self.len()];
        for node in (1..self.len()).filter(|&node| fanouts[node] > 0) {
            images[node] = rule(&mut graph, node, &images);
        }
        (graph, root.through(&images))
    }

    /// Adds a vertex of another graph, whose arguments have the given images.
    pub fn copy(&mut self, vertex: &Vertex, images: &[Literal]) -> Literal {
        self.add(&vertex.kind, vertex.arguments.iter().map(|a| a.through(images)).collect())
    }
}
