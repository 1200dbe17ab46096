//! Strongly connected components (Tarjan, 1972), without recursion.

use crate::{Budget, Stop};

const UNSEEN: u32 = u32::MAX;
const CLOSED: u32 = u32::MAX - 1;

/// Gives `found` each component that `starts` reach, after all those that it reaches.
///
/// `successor(node, k)` is the k-th successor of a node, while there is one.
pub(crate) fn for_each_component(
    nodes: usize,
    starts: impl Iterator<Item = usize>,
    successor: impl Fn(usize, usize) -> Option<usize>,
    budget: &Budget,
    mut found: impl FnMut(&[u32]),
) -> Result<(), Stop> {
    // A node's place among the open ones, and the lowest such place that it is known to reach.
    let mut low = vec![UNSEEN; nodes];
    let (mut open, mut path) = (Vec::<u32>::new(), Vec::new());
    let mut turn = 0;
    for start in starts {
        let mut entering = Some(start).filter(|&start| low[start] == UNSEEN);
        loop {
            turn += 1;
            budget.check_turn(turn)?;
            if let Some(node) = entering.take() {
                low[node] = open.len() as u32;
                path.push((node, open.len(), 0));
                open.push(node as u32);
            }
            let Some((node, place, next)) = path.last_mut() else { break };
            match successor(*node, *next) {
                Some(child) if low[child] == UNSEEN => entering = Some(child),
                Some(child) => (low[*node], *next) = (low[*node].min(low[child]), *next + 1),
                None => {
                    if low[*node] as usize == *place {
                        found(&open[*place..]);
                        open.drain(*place..).for_each(|member| low[member as usize] = CLOSED);
                    }
                    path.pop();
                }
            }
        }
    }
    Ok(())
}

/// The components that `starts` reach, given the successors of each node.
///
/// Each comes after those that it reaches, and lists its nodes from the last that was met.
pub fn components(successors: &[Vec<usize>], starts: &[usize]) -> Vec<Vec<u32>> {
    let (mut found, budget) = (Vec::new(), Budget::unlimited());
    let successor = |node: usize, k: usize| successors[node].get(k).copied();
    let keep = |members: &[u32]| found.push(members.iter().rev().copied().collect());
    for_each_component(successors.len(), starts.iter().copied(), successor, &budget, keep)
        .expect("an unlimited budget never ends");
    found
}
