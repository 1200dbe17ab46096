//! A finished diagram with some elements made constant (Bryant's restriction, part by part).

use rustc_hash::FxHashMap;

use super::{Diagram, Part};
use crate::circuit::modules::Source;
use crate::store::{Edge, Node};

fn moved(edge: Edge, images: &[Edge]) -> Edge {
    images[edge.index()].negated_if(edge.is_negated())
}

impl Diagram {
    /// The function where some elements are known to work, or to have failed. It takes no steps.
    pub fn given(&self, known: &[(u32, bool)]) -> Diagram {
        let known: FxHashMap<u32, bool> = known.iter().copied().collect();
        let mut result = self.restricted(self.elements, |element| known.get(&element).copied());
        (result.stats.steps, result.stats.lost_steps) = (0, 0);
        result
    }

    /// A function of `elements` elements, where `fixed` gives the value of some, and of any others.
    pub(crate) fn restricted(
        &self,
        elements: usize,
        fixed: impl Fn(u32) -> Option<bool>,
    ) -> Diagram {
        let mut result = self.shell(elements);
        result.variables = self.variables.clone();
        let mut images = vec![Edge::TRUE; self.nodes.len()];
        let mut reached = vec![false; self.nodes.len()];
        for part in &self.parts {
            let value = |node: &Node| match self.variables[node.level as usize].source {
                Source::Element(element) => fixed(element),
                Source::Module(inner) => result.parts[inner as usize].constant(),
            };
            reached[part.root.index()] = true;
            for index in part.nodes.clone().rev() {
                if let (true, node) = (reached[index], &self.nodes[index]) {
                    reached[node.high.index()] |= value(node) != Some(false);
                    reached[node.low.index()] |= value(node) != Some(true);
                }
            }
            let (first, mut unique) = (result.nodes.len(), FxHashMap::default());
            for index in part.nodes.clone().filter(|&index| reached[index]) {
                let node = &self.nodes[index];
                let (high, low) = (moved(node.high, &images), moved(node.low, &images));
                images[index] = match value(node) {
                    Some(false) => low,
                    None if high != low => {
                        let flip = high.is_negated();
                        let (high, low) = (high.negated_if(flip), low.negated_if(flip));
                        let edge = unique.entry((node.level, high.0, low.0)).or_insert_with(|| {
                            result.nodes.push(Node { level: node.level, high, low });
                            Edge::to(result.nodes.len() - 1)
                        });
                        edge.negated_if(flip)
                    }
                    _ => high,
                };
            }
            let (nodes, root) = (first..result.nodes.len(), moved(part.root, &images));
            result.parts.push(Part { nodes, levels: part.levels.clone(), root });
        }
        result.without_unread()
    }

    fn shell(&self, elements: usize) -> Diagram {
        Diagram { stats: self.stats, ..Diagram::empty(elements) }
    }

    /// The same without the nodes, levels and parts that the function does not read.
    fn without_unread(&self) -> Diagram {
        let (mut nodes, mut levels) =
            (vec![false; self.nodes.len()], vec![false; self.variables.len()]);
        let mut parts = vec![false; self.parts.len()];
        parts[self.parts.len() - 1] = true;
        for (place, part) in self.parts.iter().enumerate().rev() {
            nodes[part.root.index()] |= parts[place];
            for index in part.nodes.clone().rev() {
                if let (true, node) = (nodes[index], self.nodes[index]) {
                    (nodes[node.high.index()], nodes[node.low.index()]) = (true, true);
                    levels[node.level as usize] = true;
                    if let Source::Module(inner) = self.variables[node.level as usize].source {
                        parts[inner as usize] = true;
                    }
                }
            }
        }
        let mut result = self.shell(self.elements);
        let mut images = vec![Edge::TRUE; nodes.len()];
        let (mut new_levels, mut new_parts) = (vec![0; levels.len()], vec![0; parts.len()]);
        for (place, part) in self.parts.iter().enumerate().filter(|&(place, _)| parts[place]) {
            let (first_node, first_level) = (result.nodes.len(), result.variables.len());
            for level in part.levels.clone().filter(|&level| levels[level]) {
                let mut variable = self.variables[level];
                if let Source::Module(inner) = &mut variable.source {
                    *inner = new_parts[*inner as usize];
                }
                new_levels[level] = result.variables.len() as u32;
                result.variables.push(variable);
            }
            for index in part.nodes.clone().filter(|&index| nodes[index]) {
                let Node { level, high, low } = self.nodes[index];
                let (high, low) = (moved(high, &images), moved(low, &images));
                images[index] = Edge::to(result.nodes.len());
                result.nodes.push(Node { level: new_levels[level as usize], high, low });
            }
            new_parts[place] = result.parts.len() as u32;
            result.parts.push(Part {
                nodes: first_node..result.nodes.len(),
                levels: first_level..result.variables.len(),
                root: moved(part.root, &images),
            });
        }
        result
    }
}
