//! Families of sets of elements, kept as zero-suppressed decision diagrams.

pub(crate) mod algebra;
mod arrangement;
mod count;
mod difference;
mod editing;
mod frequency;
mod limit;
mod list;
mod means;
mod minimal;
mod substitution;
mod sums;
mod unions;
mod weights;

use crate::store::{Edge, Node};
pub use list::{Listing, Ranking};
pub use substitution::Substitution;
pub use weights::Weights;

/// The family whose only set is the empty set.
pub(crate) const BASE: Edge = Edge::TRUE;
/// The family of no sets.
pub(crate) const EMPTY: Edge = Edge::FALSE;

/// What a node adds to the sets of its high edge.
#[derive(Clone, Copy)]
pub(crate) enum Item {
    Element(u32),
    /// Any one set of a module's family, which is not empty and lacks the empty set.
    Family(Edge),
}

impl Item {
    /// An edge to a node is even, which leaves the odd codes to elements.
    pub fn code(self) -> u32 {
        match self {
            Item::Element(element) => 2 * element + 1,
            Item::Family(edge) => edge.0,
        }
    }

    #[inline(always)]
    fn of(node: Node) -> Item {
        if node.level % 2 == 1 {
            Item::Element(node.level / 2)
        } else {
            Item::Family(Edge(node.level))
        }
    }
}

/// A family of sets of elements. However many sets it has, none is stored on its own.
#[derive(Clone, Debug)]
pub struct Family {
    /// Each node comes after all that it reads, and holds an [`Item`] in place of a level.
    nodes: Vec<Node>,
    root: Edge,
    /// No walk from the root passes more nodes than this.
    depth: usize,
}

impl Family {
    pub(crate) fn new(nodes: Vec<Node>, root: Edge, depth: usize) -> Family {
        Family { nodes, root, depth }
    }

    /// The family of nodes that hold levels, given the item of each level.
    pub(crate) fn labelled(
        mut nodes: Vec<Node>,
        item: impl Fn(u32) -> Item,
        root: Edge,
        depth: usize,
    ) -> Family {
        nodes[1..].iter_mut().for_each(|node| node.level = item(node.level).code());
        Family::new(nodes, root, depth)
    }

    /// The number of nodes that hold it.
    pub fn nodes(&self) -> usize {
        self.nodes.len() - 1
    }
}
