//! Parts of a tree that can change places, so that states which differ only by that are one.
//!
//! Like inputs of a vote are matched by a walk down both. A match is used only once it has been
//! checked to map the whole tree onto itself, so a poor match loses speed and never exactness.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::state::Cell;
use super::{Kind, Node, Tree};
use crate::{Budget, Stop};

/// Parts that can change places in any way. Each lists its nodes in the same order.
type Class = Vec<Vec<usize>>;

pub(super) struct Symmetry {
    /// The inner ones come first.
    classes: Vec<Class>,
    parts: Vec<Vec<Cell>>,
}

fn is_unordered(node: &Node) -> bool {
    matches!(node.kind, Kind::Vote(_) | Kind::Exclusion)
}

/// The same but for its triggers, which are compared apart.
fn bare(kind: &Kind) -> Kind {
    let mut kind = kind.clone();
    if let Kind::Event(event) = &mut kind {
        event.triggers.clear();
    }
    kind
}

/// A number for each node, which is equal for those with like subtrees.
fn colours(tree: &Tree) -> Vec<u64> {
    let mut colours: Vec<u64> = Vec::new();
    for node in &tree.nodes {
        let mut inputs: Vec<_> = node.inputs.iter().map(|&own| colours[own as usize]).collect();
        if is_unordered(node) {
            inputs.sort_unstable();
        }
        let mut hasher = FxHasher::default();
        (format!("{:?}", bare(&node.kind)), inputs, node.triggers().len()).hash(&mut hasher);
        colours.push(hasher.finish());
    }
    colours
}

/// Pairs of nodes that would change places with two others, if their surroundings are alike.
fn matched(tree: &Tree, colours: &[u64], first: usize, second: usize) -> Option<Vec<[usize; 2]>> {
    let (mut pairs, mut done) = (vec![[first, second]], 0);
    let mut partner = FxHashMap::from_iter([(first, second), (second, first)]);
    while let Some(&pair) = pairs.get(done) {
        done += 1;
        let numbers = |list: &[u32]| list.iter().map(|&own| own as usize).collect::<Vec<_>>();
        let nodes = pair.map(|own| &tree.nodes[own]);
        let lists = [
            (nodes.map(|node| numbers(&node.inputs)), is_unordered(nodes[0])),
            (nodes.map(|node| numbers(node.triggers())), true),
            (pair.map(|own| tree.restrictions[own].clone()), true),
        ];
        for ([mut left, mut right], is_free) in lists {
            if is_free {
                let both: Vec<_> = left.iter().copied().filter(|own| right.contains(own)).collect();
                for list in [&mut left, &mut right] {
                    list.retain(|own| !both.contains(own) && !partner.contains_key(own));
                    list.sort_by_key(|&own| (colours[own], own));
                }
            }
            if left.len() != right.len() {
                return None;
            }
            for (a, b) in left.into_iter().zip(right).filter(|(a, b)| a != b) {
                match (partner.insert(a, b), partner.insert(b, a)) {
                    (None, None) => pairs.push([a, b]),
                    old if old == (Some(b), Some(a)) => {}
                    _ => return None,
                }
            }
        }
    }
    Some(pairs)
}

fn keeps_the_tree(tree: &Tree, pairs: &[[usize; 2]]) -> bool {
    let mut images: Vec<_> = (0..tree.nodes.len() as u32).collect();
    pairs.iter().for_each(|&[a, b]| images.swap(a, b));
    let is_mapped = |list: &[u32], twins: &[u32], is_free: bool| {
        let mut lists = [list.iter().map(|&own| images[own as usize]).collect(), twins.to_vec()];
        if is_free {
            lists.iter_mut().for_each(|list| list.sort_unstable());
        }
        lists[0] == lists[1]
    };
    images[tree.top] as usize == tree.top
        && tree.nodes.iter().zip(&images).all(|(node, &image)| {
            let twin = &tree.nodes[image as usize];
            bare(&node.kind) == bare(&twin.kind)
                && is_mapped(&node.inputs, &twin.inputs, is_unordered(node))
                && is_mapped(node.triggers(), twin.triggers(), true)
                && is_mapped(node.woken_by.as_slice(), twin.woken_by.as_slice(), false)
        })
}

impl Symmetry {
    pub fn of(tree: &Tree, budget: &Budget) -> Result<Symmetry, Stop> {
        let (colours, mut classes) = (colours(tree), Vec::new());
        for node in tree.nodes.iter().filter(|node| is_unordered(node)) {
            let mut left: Vec<_> = node.inputs.iter().rev().map(|&own| own as usize).collect();
            while let Some(first) = left.pop() {
                let mut class = Class::new();
                for place in (0..left.len()).rev() {
                    budget.check_turn(place)?;
                    let other = left[place];
                    let is_like = other != first && colours[other] == colours[first];
                    let pairs = is_like.then(|| matched(tree, &colours, first, other)).flatten();
                    let Some(mut pairs) = pairs.filter(|own| keeps_the_tree(tree, own)) else {
                        continue;
                    };
                    pairs.sort_unstable();
                    let [own, twin]: [Vec<_>; 2] =
                        [0, 1].map(|side| pairs.iter().map(|p| p[side]).collect());
                    if class.is_empty() {
                        class.push(own);
                    } else if class[0] != own || overlaps(&class, &twin) {
                        continue;
                    }
                    class.push(twin);
                    left.remove(place);
                }
                classes.extend((!class.is_empty()).then_some(class));
            }
        }
        Ok(Symmetry { classes, parts: Vec::new() })
    }

    /// Puts the parts of each class in a fixed order.
    pub fn arrange(&mut self, state: &mut [Cell]) {
        for class in &self.classes {
            self.parts.resize(self.parts.len().max(class.len()), Vec::new());
            let parts = &mut self.parts[..class.len()];
            for (cells, nodes) in parts.iter_mut().zip(class) {
                cells.clear();
                cells.extend(nodes.iter().map(|&node| state[node]));
            }
            parts.sort_unstable();
            for (cells, nodes) in parts.iter().zip(class) {
                nodes.iter().zip(cells).for_each(|(&node, &cell)| state[node] = cell);
            }
        }
    }
}

fn overlaps(class: &Class, nodes: &[usize]) -> bool {
    class.iter().flatten().any(|node| nodes.contains(node))
}
