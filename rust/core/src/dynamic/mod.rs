//! Dynamic fault trees, with the rules of Volk, Junges and Katoen (2018).
//!
//! [`modules`] finds the parts of a tree in which the order of failures matters. Each is explored
//! into a [`Course`], which is a Markov chain unless the order of simultaneous failures decides.

mod course;
mod explore;
mod extremes;
mod modules;
mod relevance;
mod sequences;
mod state;
mod symmetry;

pub use course::Course;
pub use explore::Horizon;
pub use modules::{Module, modules};

use crate::Chance;

/// The most phases of an event, and the most inputs of a spare gate.
pub const MAX_COUNT: usize = state::MAX_COUNT;

/// A basic event.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// The rate of leaving each phase while it is active.
    pub rate: f64,
    /// The same while it is dormant.
    pub dormant_rate: f64,
    /// How many it passes through to fail.
    pub phases: u16,
    /// The chance to withstand one throw of a coin: at the start, or when its `triggers` fail.
    pub coin: Chance,
    /// Without a `coin` that is thrown for them, the failure of any of these fails it.
    pub triggers: Vec<u32>,
    /// Whether the coin is thrown for the triggers.
    pub is_thrown_on_trigger: bool,
}

/// What a node does with its inputs.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// It has no inputs.
    Event(Event),
    /// Fails when so many have failed.
    Vote(usize),
    /// Fails when all have failed from the first to the last; if strict, no two in one step.
    PriorityAnd {
        /** Whether a tie counts as out of order. */
        is_strict: bool,
    },
    /// Fails when the first fails before any other.
    PriorityOr {
        /** Whether a tie counts as out of order. */
        is_strict: bool,
    },
    /// Uses them in turn, and fails when none is left to claim.
    Spare,
    /// Lets them fail only from the first to the last.
    Sequence,
    /// Lets only one fail.
    Exclusion,
}

/// An event, a gate or a restriction.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// What it is.
    pub kind: Kind,
    /// Earlier nodes.
    pub inputs: Vec<u32>,
    /// The input of spare gates with which it is activated, unless it is active from the start.
    pub woken_by: Option<u32>,
}

impl Node {
    fn event(&self) -> Option<&Event> {
        if let Kind::Event(event) = &self.kind { Some(event) } else { None }
    }

    fn is_restriction(&self) -> bool {
        matches!(self.kind, Kind::Sequence | Kind::Exclusion)
    }

    fn triggers(&self) -> &[u32] {
        self.event().map_or(&[], |event| &event.triggers)
    }
}

/// One dynamic module.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(crate) nodes: Vec<Node>,
    pub(crate) top: usize,
    /// For each node, the spare gates that have it as an input, with its place there.
    pub(crate) owners: Vec<Vec<(usize, usize)>>,
    /// For each input of a spare gate, the events and spare gates that it activates.
    sleepers: Vec<Vec<usize>>,
    /// For each node, the restrictions above it.
    pub(crate) restrictions: Vec<Vec<usize>>,
}

impl Tree {
    /// None unless each node's inputs come before it, and all numbers are in their ranges.
    pub fn new(nodes: Vec<Node>, top: usize) -> Option<Tree> {
        let count = nodes.len();
        let is_sound = |(place, node): (usize, &Node)| {
            let mut others = node.triggers().iter().chain(&node.woken_by);
            let counted = match &node.kind {
                Kind::Event(event) => usize::from(event.phases),
                Kind::Spare => node.inputs.len(),
                _ => node.inputs.len().min(1).max(matches!(node.kind, Kind::Vote(_)).into()),
            };
            node.inputs.iter().all(|&input| (input as usize) < place)
                && others.all(|&other| (other as usize) < count)
                && (1..=MAX_COUNT).contains(&counted)
        };
        if top >= count || !nodes.iter().enumerate().all(is_sound) {
            return None;
        }
        let (mut owners, mut sleepers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut restrictions = vec![Vec::new(); count];
        for (place, node) in nodes.iter().enumerate().rev() {
            if let Some(waker) = node.woken_by {
                sleepers[waker as usize].push(place);
            }
            let mut above = restrictions[place].clone();
            above.extend(node.is_restriction().then_some(place));
            for (position, &input) in node.inputs.iter().enumerate() {
                let own = &mut restrictions[input as usize];
                own.extend(&above);
                own.sort_unstable();
                own.dedup();
                if node.kind == Kind::Spare {
                    owners[input as usize].push((place, position));
                }
            }
        }
        Some(Tree { nodes, top, owners, sleepers, restrictions })
    }
}
