//! One member of a linear cycle, by frontier-based construction (Sekine, Imai and Tani, 1995).
//!
//! Iteration to a fixed point builds a diagram for every member at every stage, most of them far
//! larger than the answer. A sweep instead decides the inputs from the top down and keeps only
//! what the decided arcs mean for the undecided ones. Its levels are then reduced from the bottom.

mod schedule;
mod states;

use super::Bdd;
use crate::Chance;
use crate::circuit::cycles::Loop;
use crate::circuit::network::Network;
use crate::store::{Edge, Halt, pages};
use schedule::{Schedule, Stage};
use states::{Code, Level, States};

/// The code of a state that was not followed.
const DROPPED: Code = Code::MAX;

/// A sweep under way. A step that halts leaves it as it was.
pub(crate) struct Sweep {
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
        let states: Box<dyn Level> = match (rows, columns) {
            (..=8, ..=16) => Box::new(States::<u16, 8>::initial(rows)),
            (..=16, ..=16) => Box::new(States::<u16, 16>::initial(rows)),
            (_, ..=32) => Box::new(States::<u32, 0>::initial(rows)),
            _ => Box::new(States::<u64, 0>::initial(rows)),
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
        if self.states.is_some() {
            self.expand(bdd)?;
        } else if let Some(last) = self.levels.len().checked_sub(1) {
            self.charge(bdd)?;
            self.below = self.reduce(bdd, last, &self.below, Edge::FALSE)?;
            self.level_bytes -= size_of_val(&self.levels[last][..]);
            self.levels.pop();
        } else {
            bdd.store.recharge(self.charged, 0)?;
            return Ok(Some(self.below[2]));
        }
        Ok(None)
    }

    fn charge(&mut self, bdd: &mut Bdd) -> Result<(), Halt> {
        let scratch = self.states.as_ref().map_or(0, |states| states.scratch_bytes());
        let needed = self.level_bytes + scratch + 2 * size_of_val(&self.below[..]);
        bdd.store.recharge(self.charged, needed)?;
        self.charged = needed;
        Ok(())
    }

    fn expand(&mut self, bdd: &mut Bdd) -> Result<(), Halt> {
        bdd.store.step()?;
        self.charge(bdd)?;
        let Some(states) = &mut self.states else { return Ok(()) };
        let stage = &self.stages[self.levels.len()];
        let input = stage.decides(&self.inputs);
        let known = input.is_terminal().then_some(input == Edge::TRUE);
        let level = states.advance(stage, known, &mut bdd.store)?;
        self.level_bytes += size_of_val(&level[..]);
        self.levels.push(level);
        if self.levels.len() == self.stages.len() {
            self.states = None;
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
        let input = self.stages[level].decides(&self.inputs);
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
            let chance =
                self.stages[self.levels.len()].input.map_or([0.0, 1.0], |i| chances[i as usize]);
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
        self.inputs.iter_mut().chain(&mut self.below)
    }
}
