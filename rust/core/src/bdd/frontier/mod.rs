//! One member of a cycle, by frontier-based construction (Sekine, Imai and Tani, 1995).
//!
//! Iteration to a fixed point builds a diagram for every member at every stage, most of them far
//! larger than the answer. A sweep instead decides the inputs from the top down and keeps only
//! what the decided arcs mean for the undecided ones. Its levels are then reduced from the bottom.
//!
//! | network | what a state holds |
//! | --- | --- |
//! | undirected, with any terminals | `partitions` |
//! | directed, with one target | `reach` |
//! | any other | `implications` |

mod implications;
mod layers;
mod partitions;
mod reach;
mod schedule;
mod states;

use super::Bdd;
use crate::Chance;
use crate::circuit::cycles::Loop;
use crate::circuit::network::Network;
use crate::store::{Edge, Halt, Node, pages};
use layers::Layers;
use schedule::Schedule;
use states::{CUT_OFF, Code, Level};

/// The code of a state that was not followed.
const DROPPED: Code = Code::MAX;

/// A sweep under way. A step that halts leaves it as it was.
pub(crate) struct Sweep {
    /// The input of each level but the first, which decides none.
    order: Vec<u32>,
    inputs: Vec<Edge>,
    /// The states of the level being expanded, until all levels are.
    states: Option<Box<dyn Level>>,
    levels: Vec<Vec<[Code; 2]>>,
    level_bytes: usize,
    /// The function of each code of the level last reduced.
    below: Vec<Edge>,
    /// The nodes of those functions, if they are kept out of the store.
    layers: Option<Layers>,
    /// The bytes charged to the store for all this.
    charged: usize,
}

impl Sweep {
    /// A sweep for one member of a cycle, unless its frontier is too wide.
    pub fn new(bdd: &Bdd, cycle: &Loop, member: usize, inputs: &[Edge]) -> Option<Self> {
        let network = Network::of(cycle, Some(member))?;
        // A constant has no level. It keeps its place in the order that suits the network.
        let mut order: Vec<u32> = (0..inputs.len() as u32).collect();
        let is_variable = |input: &u32| !inputs[*input as usize].is_terminal();
        let mut variables: Vec<_> = order.iter().copied().filter(is_variable).collect();
        variables.sort_by_key(|&input| bdd.level(inputs[input as usize]));
        order
            .iter_mut()
            .filter(|input| is_variable(input))
            .zip(variables)
            .for_each(|(place, input)| *place = input);
        let target = network.vertex_of[member];
        let states = partitions::first_level(&network, target, &order).or_else(|| {
            let is_linear = network.arcs.iter().all(|arc| arc.starts.len() == 1);
            let schedule = Schedule::new(network, target, &order)?;
            if is_linear {
                Some(reach::first_level(schedule))
            } else {
                implications::first_level(schedule)
            }
        })?;
        Some(Sweep {
            order,
            inputs: inputs.to_vec(),
            states: Some(states),
            levels: Vec::new(),
            level_bytes: 0,
            below: vec![Edge::TRUE, Edge::FALSE],
            layers: None,
            charged: 0,
        })
    }

    /// Tells it that no operation will read its function. It then keeps its nodes out of the store,
    /// provided that each input is a variable of its own.
    pub fn be_last(&mut self, bdd: &Bdd) {
        let inputs = self.order.iter().map(|&input| self.inputs[input as usize]);
        let variables = inputs.filter(|input| !input.is_terminal());
        let tops: Vec<_> = variables.map(|input| bdd.store.node(input)).collect();
        let are_plain = tops.iter().all(|top| top.high.is_terminal() && top.low.is_terminal());
        if are_plain && tops.is_sorted_by(|a, b| a.level < b.level) {
            self.layers = Some(Layers::new());
        }
    }

    /// The nodes that the function of a finished sweep points into, if they are not in the store.
    pub fn into_nodes(self) -> Option<Vec<Node>> {
        let mut nodes = self.layers?.nodes;
        nodes.shrink_to_fit();
        Some(nodes)
    }

    /// Expands or reduces one level, and gives the member's function after the last.
    pub fn step(&mut self, bdd: &mut Bdd) -> Result<Option<Edge>, Halt> {
        if self.states.is_some() {
            self.expand(bdd)?;
        } else if let Some(last) = self.levels.len().checked_sub(1) {
            self.charge(bdd)?;
            let (input, level) = (self.decided_at(last), &self.levels[last]);
            self.below = match &mut self.layers {
                None => self.reduce(bdd, last, &self.below, Edge::FALSE)?,
                Some(layers) => {
                    bdd.store.add_steps(level.len() as u64);
                    // A constant input leads both ways to one code, and so makes no node.
                    let variable = (bdd.level(input), input.is_negated());
                    layers.add(variable, level, &self.below, bdd.store.budget())?
                }
            };
            self.level_bytes -= size_of_val(&level[..]);
            self.levels.pop();
        } else {
            let kept = self.layers.as_ref().map_or(0, |layers| size_of_val(&layers.nodes[..]));
            bdd.store.recharge(self.charged, kept)?;
            return Ok(Some(self.below[2]));
        }
        Ok(None)
    }

    fn input_at(&self, level: usize) -> Option<usize> {
        level.checked_sub(1).map(|place| self.order[place] as usize)
    }

    fn decided_at(&self, level: usize) -> Edge {
        self.input_at(level).map_or(Edge::FALSE, |input| self.inputs[input])
    }

    fn charge(&mut self, bdd: &mut Bdd) -> Result<(), Halt> {
        let scratch = self.states.as_ref().map_or(0, |states| states.scratch_bytes());
        let next = self.levels.last().filter(|_| self.states.is_none()).map_or(0, Vec::len);
        let nodes = self.layers.as_ref().map_or(0, |layers| layers.bytes_with(next));
        let needed = self.level_bytes + scratch + nodes + 2 * size_of_val(&self.below[..]);
        bdd.store.recharge(self.charged, needed)?;
        self.charged = needed;
        Ok(())
    }

    fn expand(&mut self, bdd: &mut Bdd) -> Result<(), Halt> {
        bdd.store.step()?;
        self.charge(bdd)?;
        let input = self.decided_at(self.levels.len());
        let Some(states) = &mut self.states else { return Ok(()) };
        let known = input.is_terminal().then_some(input == Edge::TRUE);
        let mut level = states.advance(self.levels.len(), known, &mut bdd.store)?;
        if self.levels.len() == self.order.len() {
            // What is not reached by the end never is.
            level.as_flattened_mut().iter_mut().for_each(|code| *code = CUT_OFF.min(*code));
            self.states = None;
        }
        self.level_bytes += size_of_val(&level[..]);
        self.levels.push(level);
        if let (None, Some(layers)) = (&self.states, &mut self.layers) {
            layers.expect(self.levels.iter().map(Vec::len).sum());
        }
        Ok(())
    }

    /// The function of each code of a level, given those of the next and that of a dropped state.
    fn reduce(
        &self,
        bdd: &mut Bdd,
        level: usize,
        below: &[Edge],
        dropped: Edge,
    ) -> Result<Vec<Edge>, Halt> {
        let input = self.decided_at(level);
        let mut above = below[..2].to_vec();
        pages::reserve(&mut above, 2 + self.levels[level].len())?;
        for codes in &self.levels[level] {
            bdd.store.step()?;
            let [high, low] =
                codes.map(|code| below.get(code as usize).copied().unwrap_or(dropped));
            above.push(bdd.select(input, high, low)?);
        }
        Ok(above)
    }

    /// The whole sweep without the states that are less likely than `threshold`, given the inputs'
    /// chances. It gives where the member is surely true, where it may be, and where that is unknown.
    pub fn pruned(
        mut self,
        bdd: &mut Bdd,
        chances: &[Chance],
        threshold: f64,
    ) -> Result<[Edge; 3], Halt> {
        let mut weights = vec![1.0];
        while self.states.is_some() {
            let chance = self.input_at(self.levels.len()).map_or([0.0, 1.0], |i| chances[i]);
            self.expand(bdd)?;
            let (Some(states), Some(level)) = (&mut self.states, self.levels.last_mut()) else {
                break;
            };
            let mut next = vec![0.0; 2 + 2 * level.len()];
            for (codes, weight) in level.iter().zip(&weights) {
                (0..2).for_each(|side| next[codes[side] as usize] += weight * chance[side]);
            }
            weights.clear();
            let renumbered = next[2..].iter().map(|&weight| {
                weights.extend((weight >= threshold).then_some(weight));
                if weight >= threshold { 1 + weights.len() as Code } else { DROPPED }
            });
            let renumbered: Vec<_> = [0, 1].into_iter().chain(renumbered).collect();
            level.iter_mut().flatten().for_each(|code| *code = renumbered[*code as usize]);
            states.retain(&|state| renumbered[2 + state] != DROPPED);
        }
        let mut functions =
            [[Edge::TRUE, Edge::FALSE], [Edge::TRUE, Edge::TRUE], [Edge::FALSE, Edge::TRUE]];
        for [reached, dropped] in &mut functions {
            let mut below = vec![*reached, Edge::FALSE];
            for level in (0..self.levels.len()).rev() {
                below = self.reduce(bdd, level, &below, *dropped)?;
            }
            *reached = below[2];
        }
        bdd.store.recharge(self.charged, 0)?;
        Ok(functions.map(|[function, _]| function))
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Edge> {
        let stored = if self.layers.is_none() { &mut self.below[..] } else { &mut [] };
        self.inputs.iter_mut().chain(stored)
    }
}
