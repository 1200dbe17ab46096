//! From the caller's circuit to the normal form of one output.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cycles::{Loop, Member};
use super::graph::{Graph, Kind};
use super::{Circuit, Connective, Literal};

impl Circuit {
    /// The graph under `output` with the `fixed` elements constant, or `None` if it reads a cycle that has no least solution.
    pub(crate) fn normalize(
        &self,
        output: Literal,
        fixed: &[(u32, bool)],
    ) -> Option<(Graph, Literal)> {
        self.normalize_all(&[output], fixed).map(|(graph, roots)| (graph, roots[0]))
    }

    /// The same for several outputs.
    pub(crate) fn normalize_all(
        &self,
        outputs: &[Literal],
        fixed: &[(u32, bool)],
    ) -> Option<(Graph, Vec<Literal>)> {
        let mut graph = Graph::new();
        let mut images = vec![Literal::TRUE; self.nodes()];
        let mut entered = vec![false; self.nodes()];
        for &(element, works) in fixed {
            images[1 + element as usize] = Literal::FALSE.negated_if(works);
            entered[1 + element as usize] = true;
        }
        // Depth first and left to right, so that the numbering keeps the order as written.
        let mut stack: Vec<_> = outputs.iter().rev().map(|output| (output.node(), false)).collect();
        while let Some((node, ready)) = stack.pop() {
            let component = self.components.of_node[node];
            let alone = [node];
            let members = component.map_or(&alone[..], |c| &self.components.members[c as usize]);
            if ready && component.is_some() {
                self.add_loop(members, &mut graph, &mut images)?;
            } else if ready {
                images[node] = self.add_node(node, &mut graph, &images);
            } else if !entered[node] {
                members.iter().for_each(|&member| entered[member] = true);
                stack.push((node, true));
                let arguments = members.iter().flat_map(|&member| self.arguments(member));
                stack.extend(arguments.rev().map(|argument| (argument.node(), false)));
            }
        }
        Some((graph, outputs.iter().map(|output| output.through(&images)).collect()))
    }

    fn add_node(&self, node: usize, graph: &mut Graph, images: &[Literal]) -> Literal {
        let arguments = self.arguments(node).iter().map(|a| a.through(images)).collect();
        match self.connective(node) {
            None if node == 0 => Literal::TRUE,
            None => graph.add(&Kind::Variable(node as u32 - 1), arguments),
            Some(Connective::And | Connective::Equation) => graph.and(arguments),
            Some(Connective::Or) => graph.or(arguments),
            Some(Connective::Xor) => graph.add(&Kind::Xor, arguments),
            Some(Connective::AtLeast(threshold)) => graph.add(&Kind::AtLeast(threshold), arguments),
        }
    }

    fn add_loop(&self, nodes: &[usize], graph: &mut Graph, images: &mut [Literal]) -> Option<()> {
        let negated = self.signs(nodes).ok()?;
        let (mut members, mut inputs) = (Vec::new(), Vec::new());
        let mut places = FxHashMap::default();
        for (&node, &negated) in nodes.iter().zip(&negated) {
            let count = self.arguments(node).len() as u32;
            let plain = match self.connective(node)? {
                Connective::And | Connective::Equation => count,
                Connective::Or => 1,
                Connective::AtLeast(threshold) => threshold.min(count + 1),
                Connective::Xor => return None,
            };
            let mut threshold = if negated { count + 1 - plain } else { plain };
            let (mut peers, mut outside) = (Vec::new(), Vec::new());
            for argument in self.arguments(node) {
                match nodes.binary_search(&argument.node()) {
                    Ok(peer) => peers.push(peer as u32),
                    Err(_) => outside.push(argument.through(images).negated_if(negated)),
                }
            }
            // What an and or an or reads from outside becomes one gate, which may be a module.
            if outside.len() > 1 && threshold == count {
                threshold = peers.len() as u32 + 1;
                outside = vec![graph.and(outside)];
            } else if outside.len() > 1 && threshold == 1 {
                outside = vec![graph.or(outside)];
            }
            let own = outside.into_iter().map(|input| {
                *places.entry(input).or_insert_with(|| {
                    inputs.push(input);
                    inputs.len() as u32 - 1
                })
            });
            members.push(Member { threshold, inputs: own.collect(), peers });
        }
        let solution = graph.add(&Kind::Loop(Arc::new(Loop { members })), inputs);
        for (member, (&node, &negated)) in (0..).zip(nodes.iter().zip(&negated)) {
            images[node] = graph.add(&Kind::Member(member), vec![solution]).negated_if(negated);
        }
        Some(())
    }
}
