//! One member of a linear cycle, by frontier-based construction (Sekine, Imai and Tani, 1995).
//!
//! Iteration to a fixed point builds a diagram for every member at every stage, most of them far
//! larger than the answer. A sweep instead decides the inputs from the top down and keeps only
//! what the decided arcs mean for the undecided ones. Its levels are then reduced from the bottom.

mod schedule;
mod states;

use super::Bdd;
use crate::circuit::cycles::Loop;
use crate::circuit::network::Network;
use crate::store::{Edge, Halt, pages};
use schedule::{Schedule, Stage};
use states::{Code, Level, States};

/// A sweep under way. A step that halts leaves it as it was.
pub(super) struct Sweep {
    stages: Vec<Stage>,
    inputs: Vec<Edge>,
    /// The states of the level being expanded, until all levels are.
    states: Option<Box<dyn Level>>,
    levels: Vec<Vec<[Code; 2]>>,
    level_bytes: usize,
    /// The function of each code of the level last reduced.
    below: Vec<Edge>,
    /// The bytes charged to the store for all this.
    charged: usize,
}

impl Sweep {
    /// A sweep for one member of a linear cycle, unless its frontier is too wide.
    pub fn new(bdd: &Bdd, cycle: &Loop, member: usize, inputs: &[Edge]) -> Option<Self> {
        let network = Network::of(cycle, Some(member));
        let mut order: Vec<u32> = (0..inputs.len() as u32).collect();
        order.sort_by_key(|&input| bdd.level(inputs[input as usize]));
        // A constant has no level. It keeps its place in the order that suits the network.
        if inputs.iter().any(|input| input.is_terminal()) {
            let narrow = Network::of(cycle, None).narrow_order(inputs.len());
            let mut variables = order.into_iter();
            let place = |input: usize| match inputs[input].is_terminal() {
                true => Some(input as u32),
                false => variables.next(),
            };
            order = narrow.into_iter().filter_map(place).collect();
        }
        let Schedule { stages, rows, columns } =
            Schedule::new(&network, network.vertex_of[member], &order)?;
        let states: Box<dyn Level> = match columns {
            ..=16 => Box::new(States::<u16>::initial(rows)),
            17..=32 => Box::new(States::<u32>::initial(rows)),
            _ => Box::new(States::<u64>::initial(rows)),
        };
        Some(Sweep {
            stages,
            inputs: inputs.to_vec(),
            states: Some(states),
            levels: Vec::new(),
            level_bytes: 0,
            below: vec![Edge::TRUE, Edge::FALSE],
            charged: 0,
        })
    }

    /// Expands or reduces one level, and gives the member's function after the last.
    pub fn step(&mut self, bdd: &mut Bdd) -> Result<Option<Edge>, Halt> {
        let scratch = self.states.as_ref().map_or(0, |states| states.scratch_bytes());
        let needed = self.level_bytes + scratch + 2 * size_of_val(&self.below[..]);
        bdd.store.recharge(self.charged, needed)?;
        self.charged = needed;
        if let Some(states) = &mut self.states {
            let stage = &self.stages[self.levels.len()];
            let input = stage.decides(&self.inputs);
            let known = input.is_terminal().then_some(input == Edge::TRUE);
            let level = states.advance(stage, known, &mut bdd.store)?;
            self.level_bytes += size_of_val(&level[..]);
            self.levels.push(level);
            if self.levels.len() == self.stages.len() {
                self.states = None;
            }
            return Ok(None);
        }
        let Some(level) = self.levels.last() else {
            bdd.store.recharge(self.charged, 0)?;
            return Ok(Some(self.below[2]));
        };
        let input = self.stages[self.levels.len() - 1].decides(&self.inputs);
        let mut above = vec![Edge::TRUE, Edge::FALSE];
        pages::reserve(&mut above, 2 + level.len())?;
        for &[high, low] in level {
            bdd.store.step()?;
            above.push(bdd.select(input, self.below[high as usize], self.below[low as usize])?);
        }
        self.level_bytes -= size_of_val(&level[..]);
        self.below = above;
        self.levels.pop();
        Ok(None)
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.inputs.iter_mut().chain(&mut self.below)
    }
}
