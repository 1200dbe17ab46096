//! A diagram as a list of words, to pass between processes that run the same version.

use super::{Diagram, Part, Variable};
use crate::circuit::modules::{Influence, Source};
use crate::store::{Edge, Node};

impl Variable {
    pub(super) fn to_words(self) -> [u32; 3] {
        let signs = u32::from(self.influence.raises) | u32::from(self.influence.lowers) << 1;
        match self.source {
            Source::Element(element) => [0, element, signs],
            Source::Module(part) => [1, part, signs],
        }
    }

    pub(super) fn from_words(&[is_module, number, signs]: &[u32; 3]) -> Variable {
        Variable {
            source: if is_module == 1 { Source::Module(number) } else { Source::Element(number) },
            influence: Influence { raises: signs & 1 != 0, lowers: signs & 2 != 0 },
        }
    }

    /// Whether it stands for one of this many elements and modules.
    pub(super) fn is_among(self, elements: usize, modules: usize) -> bool {
        match self.source {
            Source::Element(element) => (element as usize) < elements,
            Source::Module(part) => (part as usize) < modules,
        }
    }
}

impl Diagram {
    /// All but its stats.
    pub fn to_words(&self) -> Vec<u32> {
        let counts = [self.elements, self.nodes.len() - 1, self.variables.len()];
        let nodes = self.nodes[1..].iter().map(|node| [node.level, node.high.0, node.low.0]);
        let variables = self.variables.iter().map(|variable| variable.to_words());
        let parts = self.parts.iter().map(|p| [p.nodes.end as u32, p.levels.end as u32, p.root.0]);
        let all = [counts.map(|count| count as u32)].into_iter().chain(nodes).chain(variables);
        all.chain(parts).flatten().collect()
    }

    /// The diagram that gave these words, or `None` if they are not those of a diagram.
    pub fn from_words(words: &[u32]) -> Option<Diagram> {
        let (&[elements, nodes, variables], rest) = words.as_chunks::<3>().0.split_first()?;
        let (nodes, rest) = rest.split_at_checked(nodes as usize)?;
        let (variables, parts) = rest.split_at_checked(variables as usize)?;
        let mut diagram = Diagram::empty(elements as usize);
        diagram.nodes.extend(nodes.iter().map(|&[level, high, low]| Node {
            level,
            high: Edge(high),
            low: Edge(low),
        }));
        diagram.variables.extend(variables.iter().map(Variable::from_words));
        let (mut first_node, mut first_level) = (1, 0);
        for &[nodes, levels, root] in parts {
            let (nodes, levels) = (first_node..nodes as usize, first_level..levels as usize);
            let within = |edge: Edge, end: usize| {
                edge.is_terminal() || (nodes.start..end).contains(&edge.index())
            };
            let sound_node = |(node, index): (&Node, usize)| {
                levels.contains(&(node.level as usize))
                    && within(node.high, index)
                    && within(node.low, index)
            };
            let sound_variable =
                |own: &Variable| own.is_among(diagram.elements, diagram.parts.len());
            let is_sound =
                diagram.nodes.get(nodes.clone())?.iter().zip(nodes.clone()).all(sound_node)
                    && diagram.variables.get(levels.clone())?.iter().all(sound_variable)
                    && within(Edge(root), nodes.end);
            (first_node, first_level) = (nodes.end, levels.end);
            diagram.parts.push(is_sound.then_some(Part { nodes, levels, root: Edge(root) })?);
        }
        (!parts.is_empty() && first_node == diagram.nodes.len()).then_some(diagram)
    }
}
