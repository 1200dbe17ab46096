//! Random walks of an automaton. States are worked out as they are met, so there may be any number.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::explore::{SUM_TOLERANCE, rate_of, take, value};
use super::{Automaton, ExploreError, Fault, Outcome, Site};
use crate::sample::unit;

/// All that is known of the states is forgotten when there are more.
const STATES_KEPT: usize = 1 << 17;

struct State {
    values: Vec<f64>,
    is_up: bool,
    /// Each way out, after the sum of the rates up to and with it. `None` until it is first left.
    exits: Option<Vec<(f64, usize)>>,
}

pub(crate) struct Walker<'a> {
    automaton: &'a Automaton,
    numbers: FxHashMap<Vec<i64>, usize>,
    states: Vec<State>,
    start: Vec<(f64, usize)>,
    at: usize,
}

fn choose(ways: &[(f64, usize)], rng: &mut Rng) -> usize {
    let mark = unit(rng.u64(..)) * ways[ways.len() - 1].0;
    ways[ways.partition_point(|way| way.0 < mark).min(ways.len() - 1)].1
}

impl<'a> Walker<'a> {
    pub fn new(automaton: &'a Automaton) -> Self {
        Walker { automaton, numbers: FxHashMap::default(), states: vec![], start: vec![], at: 0 }
    }

    fn number(&mut self, values: Vec<f64>) -> Result<usize, ExploreError> {
        let key: Vec<_> = values.iter().map(|&value| value as i64).collect();
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let holds = |site, formula| match value(formula, &values) {
            Ok(truth) => Ok(truth != 0.0),
            Err(fault) => Err(ExploreError::Model(site, fault, values.clone())),
        };
        let is_critical = holds(Site::Critical, &self.automaton.critical)?;
        let is_up = !is_critical && holds(Site::Up, &self.automaton.up)?;
        self.numbers.insert(key, self.states.len());
        self.states.push(State { values, is_up, exits: is_critical.then(Vec::new) });
        Ok(self.states.len() - 1)
    }

    fn branch(
        &mut self,
        site: Site,
        (outcomes, rate): (&[Outcome], f64),
        state: &[f64],
        ways: &mut Vec<(f64, usize)>,
    ) -> Result<(), ExploreError> {
        let at_fault = |fault| ExploreError::Model(site, fault, state.to_vec());
        let (mut sum, mut changes) = (0.0, Vec::new());
        for outcome in outcomes {
            let probability = take(outcome, state, &mut changes).map_err(at_fault)?;
            let mut next = state.to_vec();
            changes.iter().for_each(|&(variable, value)| next[variable] = value);
            sum += probability;
            if probability > 0.0 && (site == Site::Start || next != state) {
                let before = ways.last().map_or(0.0, |way| way.0);
                ways.push((before + rate * probability, self.number(next)?));
            }
        }
        if (sum - 1.0).abs() > SUM_TOLERANCE { Err(at_fault(Fault::Sum(sum))) } else { Ok(()) }
    }

    /// Goes to an initial state.
    pub fn start(&mut self, rng: &mut Rng) -> Result<(), ExploreError> {
        if self.start.is_empty() {
            let (automaton, mut ways) = (self.automaton, Vec::new());
            self.branch(Site::Start, (&automaton.start, 1.0), &automaton.state, &mut ways)?;
            self.start = ways;
        }
        self.at = choose(&self.start, rng);
        Ok(())
    }

    pub fn is_up(&self) -> bool {
        self.states[self.at].is_up
    }

    /// How long it stays where it is, which may be for ever.
    pub fn stay(&mut self, rng: &mut Rng) -> Result<f64, ExploreError> {
        if self.states[self.at].exits.is_none() {
            let (state, mut ways) = (self.states[self.at].values.clone(), Vec::new());
            if self.states.len() > STATES_KEPT {
                *self = Walker::new(self.automaton);
                self.at = self.number(state.clone())?;
            }
            for (number, rule) in self.automaton.rules.iter().enumerate() {
                let site = Site::Rule(number);
                let rate = rate_of(rule, &state)
                    .map_err(|fault| ExploreError::Model(site, fault, state.clone()))?;
                if rate > 0.0 {
                    self.branch(site, (&rule.outcomes, rate), &state, &mut ways)?;
                }
            }
            self.states[self.at].exits = Some(ways);
        }
        let rate = self.states[self.at]
            .exits
            .as_ref()
            .and_then(|ways| ways.last())
            .map_or(0.0, |way| way.0);
        Ok(-libm::log(unit(rng.u64(..))) / rate)
    }

    /// Moves on, after a stay that has ended.
    pub fn leave(&mut self, rng: &mut Rng) {
        if let Some(ways) = &self.states[self.at].exits {
            self.at = choose(ways, rng);
        }
    }
}
