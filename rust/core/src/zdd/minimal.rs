//! The minimal sets of elements whose change of state gives a function a value (Rauzy, 1993).
//!
//! With all elements in one state, each module has a resting value. A minimal set of the whole
//! takes, for each module that it needs, a minimal set that moves the module off that value. This
//! holds whether or not the function is monotone.

use super::algebra::Zdd;
use super::{BASE, EMPTY, Family, Item};
use crate::circuit::modules::Source;
use crate::store::{Edge, Halt, Node, pages};
use crate::{Budget, Diagram, Stop, stack};

/// No family has this edge.
const UNKNOWN: Edge = Edge(u32::MAX);

struct Search<'a> {
    diagram: &'a Diagram,
    zdd: Zdd<'a>,
    /// The resting value of each level's variable.
    resting: Vec<bool>,
    /// Whether the part being searched is wanted false.
    negated: bool,
    /// The minimal sets of each edge of the diagram.
    found: Vec<Edge>,
}

impl Search<'_> {
    fn minimal(&mut self, f: Edge) -> Result<Edge, Halt> {
        if f.is_terminal() {
            return Ok(if f == Edge::TRUE { BASE } else { EMPTY });
        }
        if self.found[f.0 as usize] != UNKNOWN {
            return Ok(self.found[f.0 as usize]);
        }
        self.zdd.store.step()?;
        let node = self.diagram.nodes[f.index()];
        let resting = self.resting[node.level as usize];
        let (moved, still) = if resting { (node.low, node.high) } else { (node.high, node.low) };
        let influence = self.diagram.variables[node.level as usize].influence;
        let influence = influence.negated_if(resting != self.negated);
        let without = self.minimal(still.negated_if(f.is_negated()))?;
        let mut with = EMPTY;
        if influence.raises && without != BASE {
            with = self.minimal(moved.negated_if(f.is_negated()))?;
            // If moving this variable can only raise the function, a minimal set without it is a
            // solution with it too. No other can then lie strictly above it: a difference will do.
            with = match influence.lowers {
                true => self.zdd.without(with, without)?,
                false => self.zdd.difference(with, without)?,
            };
        }
        self.found[f.0 as usize] = self.zdd.node(node.level, with, without)?;
        Ok(self.found[f.0 as usize])
    }
}

impl Diagram {
    /// The minimal sets of elements that give the function the value `value` by being in the state
    /// `working`, while all others are in the opposite state.
    ///
    /// The minimal cuts of a criterion are `minimal_sets(false, false, ..)`, and its shortest paths
    /// `minimal_sets(true, true, ..)`.
    pub fn minimal_sets(
        &self,
        working: bool,
        value: bool,
        budget: &Budget,
    ) -> Result<Family, Stop> {
        let (nodes, roots) = self.minimal_parts(working, value, budget)?;
        let item = |level: u32| match self.variables[level as usize].source {
            Source::Element(element) => Item::Element(element),
            Source::Module(part) => Item::Family(roots[part as usize]),
        };
        Ok(Family::labelled(nodes, item, roots[roots.len() - 1], self.variables.len()))
    }

    /// The same as sets of levels: the nodes of all the parts' families, and the root of each.
    pub(super) fn minimal_parts(
        &self,
        working: bool,
        value: bool,
        budget: &Budget,
    ) -> Result<(Vec<Node>, Vec<Edge>), Stop> {
        budget.begin(0);
        stack::deep(2 * self.depth(), || {
            let _lease = budget.reserve::<[Edge; 2]>(self.nodes.len())?;
            let (resting, wanted) = self.departures(!working, value);
            let found = pages::filled(UNKNOWN, 2 * self.nodes.len())?;
            let mut search =
                Search { diagram: self, zdd: Zdd::new(budget)?, resting, negated: false, found };
            let mut roots = Vec::with_capacity(self.parts.len());
            for (part, wanted) in self.parts.iter().zip(wanted) {
                search.negated = !wanted;
                roots.push(search.minimal(part.root.negated_if(!wanted))?);
            }
            Ok((search.zdd.store.freeze(&mut roots)?, roots))
        })
    }
}
