//! Independent modules: parts of a graph that share nothing with the rest.
//!
//! A module gets a diagram of its own and is one variable in its parent's. A gate is a module when
//! it dominates all that it reads. The dominator tree also shows which *arguments* of an and-gate
//! form a module together, whatever the order in which they were written.

use super::Literal;
use super::cycles::Loop;
use super::graph::{Graph, Kind, Vertex};
use super::network::representative;

/// What a variable of a module stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// An element of the circuit.
    Element(u32),
    /// An earlier module.
    Module(u32),
}

impl Source {
    pub(crate) fn element(self) -> Option<u32> {
        if let Source::Element(element) = self { Some(element) } else { None }
    }
}

/// A function of independent variables. Node 0 is the constant, the variables follow from 1, and
/// the gates follow the variables, each after its arguments.
#[derive(Debug)]
pub(crate) struct Module {
    pub variables: Vec<Source>,
    pub gates: Vec<Vertex>,
    pub root: Literal,
}

/// Which ways a function can move when one variable turns true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Influence {
    /// From false to true.
    pub raises: bool,
    /// From true to false.
    pub lowers: bool,
}

impl Influence {
    pub(crate) const RAISES: Influence = Influence { raises: true, lowers: false };

    /// The influence of a variable that has the influence `inner` on one that has this.
    pub(crate) fn after(self, inner: Influence) -> Influence {
        Influence {
            raises: self.raises && inner.raises || self.lowers && inner.lowers,
            lowers: self.raises && inner.lowers || self.lowers && inner.raises,
        }
    }

    pub(crate) fn negated_if(self, negate: bool) -> Influence {
        if negate { Influence { raises: self.lowers, lowers: self.raises } } else { self }
    }
}

impl Module {
    pub fn first_gate(&self) -> usize {
        1 + self.variables.len()
    }

    pub fn nodes(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    pub fn gate(&self, node: usize) -> Option<&Vertex> {
        node.checked_sub(self.first_gate()).map(|gate| &self.gates[gate])
    }

    pub fn arguments(&self, node: usize) -> &[Literal] {
        self.gate(node).map_or(&[], |gate| &gate.arguments)
    }

    /// For each node, the last gate that reads it. The constant and the root are read to the end.
    pub fn last_readers(&self) -> Vec<u32> {
        let mut last = vec![u32::MAX; self.nodes()];
        for node in self.first_gate()..self.nodes() {
            self.arguments(node).iter().for_each(|argument| last[argument.node()] = node as u32);
        }
        last[0] = u32::MAX;
        last
    }

    pub fn has_loop(&self) -> bool {
        self.gates.iter().any(|gate| matches!(gate.kind, Kind::Loop(_)))
    }

    /// The loop that a member gate reads, and its node.
    pub fn loop_of(&self, member: usize) -> (&Loop, usize) {
        let node = self.arguments(member)[0].node();
        match self.gate(node).map(|gate| &gate.kind) {
            Some(Kind::Loop(cycle)) => (cycle, node),
            _ => unreachable!("a member reads a loop"),
        }
    }

    /// The number of arguments of all its gates.
    pub fn size(&self) -> usize {
        self.gates.iter().map(|gate| gate.arguments.len()).sum()
    }

    /// The influence of each variable on the root, as far as the gates show.
    pub fn influences(&self) -> Vec<Influence> {
        let mut all = vec![Influence::default(); self.nodes()];
        all[self.root.node()] = Influence::RAISES.negated_if(self.root.is_negated());
        for (gate, vertex) in self.gates.iter().enumerate().rev() {
            let either = vertex.kind == Kind::Xor;
            for argument in &vertex.arguments {
                let passed = all[self.first_gate() + gate].negated_if(argument.is_negated());
                all[argument.node()].raises |= passed.raises || either;
                all[argument.node()].lowers |= passed.lowers || either;
            }
        }
        all[1..self.first_gate()].to_vec()
    }
}

/// The dominator tree of the part of a graph under a root.
struct Dominators {
    parent: Vec<usize>,
    /// A further ancestor, spaced so that any ancestor is found in logarithmic time (Myers, 1983).
    jump: Vec<usize>,
    /// From 1 at the root; 0 for vertices that are not reached.
    depth: Vec<u32>,
    /// The least depth among the dominators of all that a vertex's subtree reads.
    escape: Vec<u32>,
}

/// The arguments of a vertex but for constants, which tie nothing together.
fn children(vertex: &Vertex) -> impl Iterator<Item = usize> {
    vertex.arguments.iter().map(|argument| argument.node()).filter(|&node| node != 0)
}

impl Dominators {
    fn of(graph: &Graph, root: usize) -> Dominators {
        let size = graph.len();
        let (parent, jump) = (vec![0; size], vec![root; size]);
        let mut tree =
            Dominators { parent, jump, depth: vec![0; size], escape: vec![u32::MAX; size] };
        (tree.parent[root], tree.depth[root]) = (root, 1);
        for node in (1..=root).rev() {
            let parent = tree.parent[node];
            if parent == 0 {
                continue;
            }
            if node != root {
                let (up, depth) = (tree.jump[parent], &mut tree.depth);
                let even = depth[parent] - depth[up] == depth[up] - depth[tree.jump[up]];
                tree.jump[node] = if even { tree.jump[up] } else { parent };
                depth[node] = depth[parent] + 1;
            }
            for child in children(&graph.vertices[node]) {
                let so_far = tree.parent[child];
                tree.parent[child] = if so_far == 0 { node } else { tree.meet(so_far, node) };
            }
        }
        for node in (1..=root).filter(|&node| tree.depth[node] > 0) {
            for child in children(&graph.vertices[node]) {
                tree.escape[node] = tree.escape[node].min(tree.depth[child] - 1);
            }
            let parent = tree.parent[node];
            tree.escape[parent] = tree.escape[parent].min(tree.escape[node]);
        }
        tree
    }

    fn ancestor(&self, mut node: usize, depth: u32) -> usize {
        while self.depth[node] > depth {
            let far = self.jump[node];
            node = if self.depth[far] >= depth { far } else { self.parent[node] };
        }
        node
    }

    fn meet(&self, a: usize, b: usize) -> usize {
        let (mut a, mut b) = (self.ancestor(a, self.depth[b]), self.ancestor(b, self.depth[a]));
        while a != b {
            let step = if self.jump[a] == self.jump[b] { &self.parent } else { &self.jump };
            (a, b) = (step[a], step[b]);
        }
        a
    }

    fn is_module(&self, node: usize) -> bool {
        self.escape[node] >= self.depth[node]
    }
}

/// Gives a gate of their own to the arguments of an and-gate that form a module together.
fn isolate(graph: &Graph, root: Literal) -> (Graph, Literal) {
    let tree = Dominators::of(graph, root.node());
    let reached = || (1..graph.len()).filter(|&node| tree.depth[node] > 0);
    // Siblings in the tree fall into one cluster when one reads the other from within its subtree.
    let mut leaders: Vec<usize> = (0..graph.len()).collect();
    for node in reached() {
        for child in children(&graph.vertices[node]).filter(|&child| tree.parent[child] != node) {
            let sibling = representative(&mut leaders, tree.ancestor(node, tree.depth[child]));
            leaders[sibling] = representative(&mut leaders, child);
        }
    }
    let cluster: Vec<_> = (0..graph.len()).map(|node| representative(&mut leaders, node)).collect();
    let mut leaks = vec![false; graph.len()];
    reached().for_each(|node| leaks[cluster[node]] |= tree.escape[node] < tree.depth[node] - 1);
    graph.rebuild(root, |new, node, images| {
        let vertex = &graph.vertices[node];
        if vertex.kind != Kind::And {
            return new.copy(vertex, images);
        }
        let (closed, open): (Vec<Literal>, Vec<Literal>) = (vertex.arguments.iter())
            .partition(|a| tree.parent[a.node()] == node && !leaks[cluster[a.node()]]);
        let mut arguments: Vec<_> = open.iter().map(|a| a.through(images)).collect();
        arguments.push(new.and_by_classes(&closed, images, |a| Some(cluster[a.node()] as u32)));
        new.and(arguments)
    })
}

/// The modules of the function `root`, each after those that it reads. The last is the function.
pub(crate) fn split(graph: &Graph, root: Literal) -> Vec<Module> {
    let (mut graph, root) = isolate(graph, root);
    let tree = Dominators::of(&graph, root.node());
    let mut sources = vec![None; graph.len()];
    let mut local = vec![Literal::TRUE; graph.len()];
    let mut modules = Vec::new();
    for node in (0..graph.len()).filter(|&node| tree.depth[node] > 0) {
        let kind = &graph.vertices[node].kind;
        if let Kind::Variable(element) = *kind {
            sources[node] = Some(Source::Element(element));
        }
        // A loop has many values, so its members belong to the module that holds it.
        let is_function = !matches!(kind, Kind::Variable(_) | Kind::Loop(_));
        if node == root.node() || (is_function && tree.is_module(node)) {
            let top = if node == root.node() { root } else { Literal::of(node) };
            modules.push(extract(&mut graph, top, &sources, &mut local));
            sources[node] = Some(Source::Module(modules.len() as u32 - 1));
        }
    }
    modules
}

/// Moves the gates under `top` out of the graph, down to the vertices that have a source.
fn extract(
    graph: &mut Graph,
    top: Literal,
    sources: &[Option<Source>],
    local: &mut [Literal],
) -> Module {
    let (mut found, mut stack) = (Vec::new(), vec![top.node()]);
    while let Some(node) = stack.pop() {
        // Any literal but true marks a vertex as found, until it gets its number below.
        if node != 0 && std::mem::replace(&mut local[node], Literal::FALSE) == Literal::TRUE {
            found.push(node);
            stack.extend(children(&graph.vertices[node]).filter(|_| sources[node].is_none()));
        }
    }
    found.sort_unstable_by_key(|&node| (sources[node].is_none(), node));
    (1..).zip(&found).for_each(|(number, &node)| local[node] = Literal::of(number));
    let variables: Vec<_> = found.iter().map_while(|&node| sources[node]).collect();
    let gates = found[variables.len()..].iter().map(|&node| {
        let vertex = &mut graph.vertices[node];
        let mut arguments = std::mem::take(&mut vertex.arguments);
        arguments.iter_mut().for_each(|argument| *argument = argument.through(local));
        Vertex { kind: vertex.kind.clone(), arguments }
    });
    let module = Module { gates: gates.collect(), variables, root: top.through(local) };
    // The top is found once more, as a variable of its parent.
    local[top.node()] = Literal::TRUE;
    module
}
