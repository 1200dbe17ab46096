//! What can still change the top event. The rest of a state is forgotten, so that states merge.

use super::state::Cell;
use super::{Kind, Tree};

/// Room for the walk, which is taken for every transition.
#[derive(Default)]
pub(super) struct Relevance {
    is_read: Vec<bool>,
    pending: Vec<usize>,
}

impl Relevance {
    #[inline(always)]
    fn read(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_read[node], true) {
            self.pending.push(node);
        }
    }

    /// The spare gates that use an input, or may come to.
    fn read_users(&mut self, input: usize, tree: &Tree, state: &[Cell]) {
        for &(gate, place) in &tree.owners[input] {
            let (own, used) = (state[gate], state[gate].count());
            if own.is_working() && (used == place || used < place && state[input].is_free()) {
                self.read(gate);
            }
        }
    }

    /// Nothing that it forgets could be read again later, since a node never starts to work again.
    pub fn forget(&mut self, tree: &Tree, state: &mut [Cell]) {
        self.is_read.clear();
        self.is_read.resize(state.len(), false);
        self.read(tree.top);
        while let Some(place) = self.pending.pop() {
            let (node, own) = (&tree.nodes[place], state[place]);
            if !own.is_working() {
                continue;
            }
            if let Some(waker) = node.woken_by.filter(|_| !own.is_active()) {
                self.read_users(waker as usize, tree, state);
            }
            match &node.kind {
                Kind::Event(event) => {
                    event.triggers.iter().for_each(|&trigger| self.read(trigger as usize));
                    tree.restrictions[place].iter().for_each(|&above| self.read(above));
                }
                Kind::Spare => {
                    self.read(node.inputs[own.count()] as usize);
                    for &spare in &node.inputs[own.count() + 1..] {
                        if state[spare as usize].is_free() {
                            self.read(spare as usize);
                            self.read_users(spare as usize, tree, state);
                        }
                    }
                }
                _ => node.inputs.iter().for_each(|&input| self.read(input as usize)),
            }
        }
        for (cell, _) in state.iter_mut().zip(&self.is_read).filter(|(_, is_read)| !**is_read) {
            *cell = Cell::default();
        }
    }
}
