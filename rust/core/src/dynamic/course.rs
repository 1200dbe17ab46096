//! All that can happen to a dynamic tree, as a graph without cycles.
//!
//! Stages are made from the last to the first, and two with the same future are one. That lumps
//! the chain, and shows most orders of simultaneous failures not to matter.

use rustc_hash::FxHashMap;

use crate::chain::Chain;
use crate::{Budget, Stop};

pub(super) const FAILED: u32 = 0;
pub(super) const SAFE: u32 = 1;

/// So many low bits of a rate are taken as rounding, which leaves 13 digits.
const NOISE: u32 = 8;
/// The options of a choice are alike if their Laplace transforms agree so well.
const ALIKE: f64 = 1e-11;
/// The ratio of the points at which they are compared, and how far beyond the rates those lie.
const STRIDE: f64 = 5.3;
const MARGIN: f64 = 1e6;

/// How a stage is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Way {
    /// After a time, by these rates. With none, never.
    Time,
    /// At once, by these probabilities.
    Chance,
    /// At once, as the order of simultaneous failures has it.
    Choice,
}

#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub way: Way,
    /// Earlier stages. None of them is left by chance, unless this one is by choice.
    pub exits: Vec<(u32, f64)>,
}

pub(super) struct Stages {
    all: Vec<Stage>,
    known: FxHashMap<(Way, Vec<(u32, u64)>), u32>,
    exits: usize,
}

impl Stages {
    pub fn new() -> Stages {
        let end = Stage { way: Way::Time, exits: Vec::new() };
        Stages { all: vec![end; 2], known: FxHashMap::default(), exits: 0 }
    }

    pub fn bytes(&self) -> usize {
        32 * self.exits + 128 * self.all.len()
    }

    /// With the exits of any stage that is left by `inner` in its place, and each target once.
    fn spread(&self, exits: Vec<(u32, f64)>, inner: Way) -> Vec<(u32, f64)> {
        let mut all = Vec::with_capacity(exits.len());
        for (target, weight) in exits {
            match &self.all[target as usize] {
                Stage { way, exits } if *way == inner => {
                    all.extend(exits.iter().map(|&(next, own)| (next, weight * own)));
                }
                _ => all.push((target, weight)),
            }
        }
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let runs = all.chunk_by(|a, b| a.0 == b.0);
        runs.map(|run| (run[0].0, run.iter().map(|exit| exit.1).sum())).collect()
    }

    fn add(&mut self, way: Way, exits: Vec<(u32, f64)>) -> u32 {
        match (way, &exits[..]) {
            (Way::Time, [] | [(SAFE, _)]) => return SAFE,
            (Way::Chance | Way::Choice, &[(only, _)]) => return only,
            _ => {}
        }
        let rounded = |weight: f64| (weight.to_bits() + (1 << (NOISE - 1))) >> NOISE;
        let key = exits.iter().map(|&(target, weight)| (target, rounded(weight))).collect();
        *self.known.entry((way, key)).or_insert_with(|| {
            self.exits += exits.len();
            self.all.push(Stage { way, exits });
            self.all.len() as u32 - 1
        })
    }

    pub fn by_time(&mut self, exits: Vec<(u32, f64)>) -> u32 {
        self.add(Way::Time, self.spread(exits, Way::Chance))
    }

    pub fn by_chance(&mut self, exits: Vec<(u32, f64)>) -> u32 {
        self.add(Way::Chance, self.spread(exits, Way::Chance))
    }

    pub fn by_choice(&mut self, options: Vec<u32>) -> u32 {
        let all = self.spread(options.into_iter().map(|own| (own, 1.0)).collect(), Way::Choice);
        self.add(Way::Choice, all.into_iter().map(|(own, _)| (own, 1.0)).collect())
    }
}

impl Stage {
    pub fn total(&self) -> f64 {
        self.exits.iter().map(|exit| exit.1).sum()
    }

    /// The sum of each weight times the value of its target.
    pub fn gather(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.exits.iter().map(|&(target, weight)| weight * value(target as usize)).sum()
    }
}

/// Whether any choice changes the law of the time to failure.
///
/// The Laplace transforms are rational functions, so those that agree at many points are equal.
fn choices_matter(stages: &[Stage], budget: &Budget) -> Result<bool, Stop> {
    let rates = || stages.iter().filter(|own| own.way == Way::Time).map(Stage::total);
    let slowest = rates().filter(|&rate| rate > 0.0).fold(f64::INFINITY, f64::min);
    let end = rates().fold(0.0, f64::max) * MARGIN;
    let points = std::iter::successors(Some(slowest / MARGIN), |point| Some(point * STRIDE));
    for point in points.take_while(|&point| point < end).chain([1.0]) {
        // The transform of the time to failure, and one less that.
        let mut values = vec![[1.0, 0.0], [0.0, 1.0]];
        for stage in &stages[2..] {
            budget.check_turn(values.len())?;
            let [failed, rest] = [0, 1].map(|side| stage.gather(|own| values[own][side]));
            let first = values[stage.exits[0].0 as usize];
            let differs = |&(own, _): &(u32, f64)| {
                let mut sides = values[own as usize].iter().zip(first);
                sides.any(|(value, other): (&f64, f64)| (value - other).abs() > ALIKE * other)
            };
            values.push(match stage.way {
                Way::Time => [failed, rest + point].map(|sum| sum / (stage.total() + point)),
                Way::Chance => [failed, rest],
                Way::Choice if stage.exits.iter().any(differs) => return Ok(true),
                Way::Choice => first,
            });
        }
    }
    Ok(false)
}

/// The stages of a dynamic tree.
#[derive(Debug)]
pub struct Course {
    pub(super) stages: Vec<Stage>,
    pub(super) first: usize,
    /// How many states of the tree were explored.
    pub states: usize,
    /// Whether the order of simultaneous failures changes the law of its time to failure.
    pub is_order_dependent: bool,
    /// Whether a horizon has cut it short.
    pub is_partial: bool,
}

impl Course {
    pub(super) fn new(
        mut stages: Stages,
        mut first: u32,
        states: usize,
        is_partial: bool,
        budget: &Budget,
    ) -> Result<Course, Stop> {
        let has_choices = stages.all.iter().any(|own| own.way == Way::Choice);
        let is_order_dependent = has_choices && choices_matter(&stages.all, budget)?;
        if has_choices && !is_order_dependent {
            let (old, mut images) =
                (std::mem::replace(&mut stages, Stages::new()), vec![FAILED, SAFE]);
            for Stage { way, mut exits } in old.all.into_iter().skip(2) {
                exits.iter_mut().for_each(|exit| exit.0 = images[exit.0 as usize]);
                images.push(match way {
                    Way::Time => stages.by_time(exits),
                    Way::Chance => stages.by_chance(exits),
                    Way::Choice => exits[0].0,
                });
            }
            first = images[first as usize];
        }
        Ok(Course {
            stages: stages.all,
            first: first as usize,
            states,
            is_order_dependent,
            is_partial,
        })
    }

    /// Its chain, whose state 0 is the failure, and the initial distribution; unless order decides.
    pub fn chain(&self, budget: &Budget) -> Result<Option<(Chain, Vec<f64>)>, Stop> {
        if self.is_order_dependent {
            return Ok(None);
        }
        let own = &self.stages[self.first];
        let start =
            if own.way == Way::Chance { own.exits.clone() } else { vec![(self.first as u32, 1.0)] };
        let (mut numbers, mut reached) = (vec![u32::MAX; self.stages.len()], vec![FAILED]);
        numbers[FAILED as usize] = 0;
        let mut number = |stage: u32, reached: &mut Vec<u32>| {
            if numbers[stage as usize] == u32::MAX {
                numbers[stage as usize] = reached.len() as u32;
                reached.push(stage);
            }
            numbers[stage as usize]
        };
        let start: Vec<_> = start.iter().map(|&(own, p)| (number(own, &mut reached), p)).collect();
        let (mut transitions, mut done) = (Vec::new(), 0);
        while let Some(&stage) = reached.get(done) {
            for &(target, rate) in &self.stages[stage as usize].exits {
                transitions.push((done as u32, number(target, &mut reached), rate));
            }
            done += 1;
        }
        let mut initial = vec![0.0; reached.len()];
        start.into_iter().for_each(|(state, p)| initial[state as usize] = p);
        Ok(Some((Chain::new(reached.len(), &transitions, budget)?, initial)))
    }
}
