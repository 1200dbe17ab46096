//! An orthogonal form read off a diagram: its paths to true exclude each other.

use crate::circuit::modules::Source;
use crate::eval::Part;
use crate::store::{Edge, Node};
use crate::zdd::{BASE, EMPTY, Item};
use crate::{Budget, Diagram, Family, Stop};

/// A family of terms, and roughly how many they are.
#[derive(Clone, Copy)]
struct Terms(Edge, f64);

const NONE: Terms = Terms(EMPTY, 0.0);
const ALL: Terms = Terms(BASE, 1.0);

/// That the variable at a level has a value.
type Literal = (u32, bool);

struct Paths<'a> {
    diagram: &'a Diagram,
    nodes: Vec<Node>,
    /// By edge of the diagram.
    terms: Vec<Terms>,
}

impl Paths<'_> {
    fn item(&self, (level, value): Literal) -> (Item, f64) {
        match self.diagram.variables[level as usize].source {
            Source::Element(element) => (Item::Element(2 * element + u32::from(!value)), 1.0),
            Source::Module(part) => {
                let root = self.diagram.parts[part as usize].root.negated_if(!value);
                let Terms(family, count) = self.terms[root.0 as usize];
                (Item::Family(family), count)
            }
        }
    }

    /// `literal & then | besides`.
    fn join(&mut self, literal: Literal, then: Terms, besides: Terms) -> Terms {
        if then.0 == EMPTY {
            return besides;
        }
        let (item, count) = self.item(literal);
        self.nodes.push(Node { level: item.code(), high: then.0, low: besides.0 });
        Terms(Edge::to(self.nodes.len() - 1), (count * then.1 + besides.1).min(1e150))
    }

    fn decide(&mut self, (level, value): Literal, then: Terms, otherwise: Terms) -> Terms {
        let otherwise = self.join((level, !value), otherwise, NONE);
        self.join((level, value), then, otherwise)
    }

    /// The literals of which `edge` is the conjunction, if it is one.
    fn conjunction(&self, mut edge: Edge) -> Option<Vec<Literal>> {
        let mut literals = Vec::new();
        while !edge.is_terminal() {
            let children = self.diagram.children(edge);
            let refused = children.iter().position(|&child| child == Edge::FALSE)?;
            literals.push((self.diagram.nodes[edge.index()].level, refused == 1));
            edge = children[1 - refused];
        }
        Some(literals)
    }

    fn add(&mut self, part: &Part, budget: &Budget) -> Result<(), Stop> {
        for root in [part.root, !part.root].into_iter().filter(|root| !root.is_terminal()) {
            let Some(mut literals) = self.conjunction(root) else { continue };
            // In !a | a & !b | a & b & !c, each literal multiplies the terms of all later ones.
            // Exchanging neighbours shows that this order gives the fewest.
            let cost = |&(level, value): &Literal| {
                (self.item((level, value)).1 - 1.0) / self.item((level, !value)).1
            };
            literals.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
            let (mut holds, mut fails) = (ALL, NONE);
            for literal in literals.into_iter().rev() {
                (holds, fails) =
                    (self.decide(literal, holds, NONE), self.decide(literal, fails, ALL));
            }
            (self.terms[root.0 as usize], self.terms[(!root).0 as usize]) = (holds, fails);
            return Ok(());
        }
        for code in 2 * part.nodes.start..2 * part.nodes.end {
            budget.check_turn(code)?;
            let [high, low] =
                self.diagram.children(Edge(code as u32)).map(|child| self.terms[child.0 as usize]);
            self.terms[code] = self.decide((self.diagram.nodes[code / 2].level, true), high, low);
        }
        Ok(())
    }
}

impl Diagram {
    /// Terms, as sets of literals, of which exactly one holds where the function is true.
    pub fn orthogonal_form(&self, budget: &Budget) -> Result<Family, Stop> {
        let _lease = budget.reserve::<([Terms; 2], [Node; 8])>(self.nodes.len())?;
        let mut paths = Paths {
            diagram: self,
            nodes: vec![Node::TERMINAL],
            terms: vec![NONE; 2 * self.nodes.len()],
        };
        paths.terms[Edge::TRUE.0 as usize] = ALL;
        self.parts.iter().try_for_each(|part| paths.add(part, budget))?;
        Ok(Family::new(
            paths.nodes,
            paths.terms[self.top().root.0 as usize].0,
            2 * self.variables.len(),
        ))
    }
}
