//! Gate graphs: the circuit that a caller states, and what is done to it before a diagram is built.
//!
//! ```text
//! Circuit --cycles--> Graph --loops, rewrite--> Graph --modules--> [Module] --order--> levels
//! ```

pub(crate) mod cycles;
pub(crate) mod graph;
pub(crate) mod live;
mod loops;
pub(crate) mod modules;
pub(crate) mod network;
mod normalize;
pub(crate) mod order;
pub(crate) mod rewrite;
pub(crate) mod support;

pub use cycles::Cycle;

/// A constant, an element or a gate, or the negation of one.
///
/// Its code is twice a node's number, plus one if negated. Node 0 is the constant true, the
/// elements follow from 1, and the gates follow the elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub u32);

impl Literal {
    /// The constant true.
    pub const TRUE: Literal = Literal(0);
    /// The constant false.
    pub const FALSE: Literal = Literal(1);

    /// The plain literal of a node.
    pub fn of(node: usize) -> Literal {
        Literal(2 * node as u32)
    }

    /// The number of its node.
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it negates its node.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its negation if `negate`, or else itself.
    pub fn negated_if(self, negate: bool) -> Literal {
        Literal(self.0 ^ u32::from(negate))
    }

    /// The same literal, where each node has been replaced by `images[node]`.
    pub(crate) fn through(self, images: &[Literal]) -> Literal {
        images[self.node()].negated_if(self.is_negated())
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// What a gate computes from its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    /// All are true.
    And,
    /// Some argument is true.
    Or,
    /// An odd number are true.
    Xor,
    /// At least this many are true. A repeated argument counts each time.
    AtLeast(u32),
    /// A name for its one argument. It alone may refer to later gates, and so close a cycle.
    Equation,
}

/// A connective and its arguments.
#[derive(Clone, Debug)]
pub struct Gate {
    /// What it computes.
    pub connective: Connective,
    /// What it reads.
    pub arguments: Vec<Literal>,
}

/// A circuit that cannot be given a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    /// The gate at this node reads a node that it may not, or is an equation without one argument.
    Gate(usize),
    /// There are more nodes than literals can number.
    TooLarge,
}

impl std::fmt::Display for Malformed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Malformed::Gate(node) => write!(f, "the gate at node {node} has wrong arguments"),
            Malformed::TooLarge => f.write_str("the circuit has too many nodes"),
        }
    }
}

impl std::error::Error for Malformed {}

/// Boolean equations over elements. Cycles take their least solution.
#[derive(Debug)]
pub struct Circuit {
    elements: usize,
    gates: Vec<Gate>,
    components: cycles::Components,
}

impl Circuit {
    /// A circuit of `elements` elements and these gates, numbered as [`Literal`] describes.
    pub fn new(elements: usize, gates: Vec<Gate>) -> Result<Circuit, Malformed> {
        let nodes = elements.saturating_add(1 + gates.len());
        if nodes >= 1 << 28 {
            return Err(Malformed::TooLarge);
        }
        for (node, gate) in (elements + 1..).zip(&gates) {
            let sound = match gate.connective {
                Connective::Equation => matches!(gate.arguments[..], [only] if only.node() < nodes),
                _ => gate.arguments.iter().all(|argument| argument.node() < node),
            };
            if !sound {
                return Err(Malformed::Gate(node));
            }
        }
        let mut circuit = Circuit { elements, gates, components: Default::default() };
        circuit.components = cycles::Components::of(&circuit);
        Ok(circuit)
    }

    /// The number of elements.
    pub fn elements(&self) -> usize {
        self.elements
    }

    /// The number of nodes: the constant, the elements and the gates.
    pub fn nodes(&self) -> usize {
        1 + self.elements + self.gates.len()
    }

    /// The nodes that `outputs` read, directly or not, and their own, in rising order.
    ///
    /// # Panics
    /// If an output is not a literal of this circuit.
    pub fn reached(&self, outputs: &[Literal]) -> Vec<usize> {
        let mut seen = vec![false; self.nodes()];
        let mut stack = outputs.to_vec();
        while let Some(literal) = stack.pop() {
            if !std::mem::replace(&mut seen[literal.node()], true) {
                stack.extend(self.arguments(literal.node()));
            }
        }
        (0..self.nodes()).filter(|&node| seen[node]).collect()
    }

    fn connective(&self, node: usize) -> Option<Connective> {
        node.checked_sub(self.elements + 1).map(|gate| self.gates[gate].connective)
    }

    fn arguments(&self, node: usize) -> &[Literal] {
        node.checked_sub(self.elements + 1).map_or(&[], |gate| &self.gates[gate].arguments)
    }
}
