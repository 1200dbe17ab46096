//! The state graph of a structural automaton (Volochiy), by breadth-first search from its rules.

use super::Chain;
use super::guards::Guards;
use super::packing::StateSet;
use crate::expression::{Formula, MAX_COUNT, Real};
use crate::{Budget, Stop};

/// How far the probabilities of a rule's outcomes may be from summing to 1.
pub(super) const SUM_TOLERANCE: f64 = 1e-9;

/// One way in which an event can turn out.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Given that the event happens.
    pub probability: Formula,
    /// Each variable that changes, and its new value. All read the old state.
    pub updates: Vec<(usize, Formula)>,
}

/// An event in one situation.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Where it can happen.
    pub when: Formula,
    /// How often it does there.
    pub rate: Formula,
    /// Their probabilities sum to 1.
    pub outcomes: Vec<Outcome>,
    /// What each firing adds to the rewards of these numbers.
    pub rewards: Vec<(usize, Formula)>,
}

/// Integer variables, and the rules that change them.
#[derive(Clone, Debug)]
pub struct Automaton {
    /// The variables' initial values.
    pub state: Vec<f64>,
    /// What may have happened to those values before time 0.
    pub start: Vec<Outcome>,
    /// Its events.
    pub rules: Vec<Rule>,
    /// The states where this holds are one absorbing state.
    pub critical: Formula,
    /// The other states work where this holds.
    pub up: Formula,
    /// What each reward earns per hour in a state.
    pub rewards: Vec<Formula>,
}

/// The part of an automaton that is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the field of its name")]
pub enum Site {
    Start,
    Rule(usize),
    Critical,
    Up,
    Reward(usize),
}

/// What is wrong there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// A formula divides by zero, or has no finite value for another reason.
    Undefined,
    /// The rate is this, which is negative.
    Rate(f64),
    /// An outcome has this probability.
    Probability(f64),
    /// The outcomes' probabilities have this sum.
    Sum(f64),
    /// This variable gets this value, which is not whole.
    NotWhole(usize, f64),
    /// There are too many states, or a value is too large. This variable spans most values.
    Unbounded(usize),
}

/// Why there is no graph.
#[derive(Clone, Debug, PartialEq)]
pub enum ExploreError {
    /// The automaton is at fault in the state with these values.
    Model(Site, Fault, Vec<f64>),
    /// The budget ended the work.
    Stopped(Stop),
}

impl From<Stop> for ExploreError {
    fn from(stop: Stop) -> Self {
        ExploreError::Stopped(stop)
    }
}

/// One outcome of one rule in one state: source, rule, outcome, target and rate.
pub type Arc = (u32, usize, usize, u32, f64);

/// The states that an automaton can reach, numbered as they were found.
#[derive(Debug)]
pub struct StateSpace {
    automaton: Automaton,
    states: StateSet,
    /// The number of the critical state, if it is reached.
    pub critical: Option<u32>,
}

/// What exploration finds.
#[derive(Debug)]
pub struct Explored {
    /// The states.
    pub space: StateSpace,
    /// The rates between them.
    pub chain: Chain,
    /// The probability of each at time 0.
    pub initial: Vec<f64>,
    /// Whether each works.
    pub up: Vec<bool>,
    /// For each reward, what each state earns per hour, by itself and through its events.
    pub rewards: Vec<Vec<f64>>,
    /// Whether each rule ever fires.
    pub fired: Vec<bool>,
}

#[inline(always)]
pub(super) fn value(formula: &Formula, state: &[f64]) -> Result<f64, Fault> {
    formula.value_in_state(state).map(Real::value).map_err(|_| Fault::Undefined)
}

/// The rule's rate in a state, which is 0 where it cannot happen.
#[inline(always)]
pub(super) fn rate_of(rule: &Rule, state: &[f64]) -> Result<f64, Fault> {
    if value(&rule.when, state)? == 0.0 { Ok(0.0) } else { rate_if_enabled(rule, state) }
}

#[inline(always)]
fn rate_if_enabled(rule: &Rule, state: &[f64]) -> Result<f64, Fault> {
    let rate = value(&rule.rate, state)?;
    if rate < 0.0 { Err(Fault::Rate(rate)) } else { Ok(rate) }
}

/// The probability of an outcome, and in `changes` what it does, if it can happen.
#[inline(always)]
pub(super) fn take(
    outcome: &Outcome,
    state: &[f64],
    changes: &mut Vec<(usize, f64)>,
) -> Result<f64, Fault> {
    let probability = value(&outcome.probability, state)?;
    if !(-1e-15..=1.0 + SUM_TOLERANCE).contains(&probability) {
        return Err(Fault::Probability(probability));
    }
    changes.clear();
    for (variable, formula) in outcome.updates.iter().filter(|_| probability > 0.0) {
        let new = formula.value_in_state(state).map_err(|_| Fault::Undefined)?;
        if new.value().abs() > MAX_COUNT {
            return Err(Fault::Unbounded(*variable));
        }
        changes.push((*variable, new.whole().ok_or(Fault::NotWhole(*variable, new.value()))?));
    }
    Ok(probability.max(0.0))
}

struct Search<'a> {
    automaton: &'a Automaton,
    states: StateSet,
    critical: Option<u32>,
    max_states: usize,
    changes: Vec<(usize, f64)>,
    key: Vec<u64>,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Adds to `row` where the outcomes lead from a state, which is `from` if it has a number.
    #[inline(always)]
    fn branch(
        &mut self,
        site: Site,
        outcomes: &[Outcome],
        rate: f64,
        (from, state): (Option<usize>, &[f64]),
        row: &mut Vec<(u32, f64)>,
    ) -> Result<(), ExploreError> {
        let at_fault = |fault| ExploreError::Model(site, fault, state.to_vec());
        let mut sum = 0.0;
        for outcome in outcomes {
            let probability = take(outcome, state, &mut self.changes).map_err(at_fault)?;
            sum += probability;
            if probability > 0.0 {
                row.push((self.target(from, state)?, rate * probability));
            }
        }
        if (sum - 1.0).abs() > SUM_TOLERANCE {
            return Err(at_fault(Fault::Sum(sum)));
        }
        if self.states.len() > self.max_states {
            return Err(at_fault(Fault::Unbounded(self.states.widest())));
        }
        Ok(())
    }

    #[inline(always)]
    fn target(&mut self, from: Option<usize>, state: &[f64]) -> Result<u32, ExploreError> {
        if from.is_none() {
            self.changes.splice(..0, state.iter().copied().enumerate());
        }
        while !self.states.pack(from, &self.changes, &mut self.key) {
            self.states.widen(&self.changes, self.budget)?;
        }
        let vacancy = match self.states.find(&self.key) {
            Ok(known) => return Ok(known),
            Err(vacancy) => vacancy,
        };
        if self.automaton.critical.constant() != Some(Ok(Real::ZERO)) {
            let mut next = state.to_vec();
            self.changes.iter().for_each(|&(variable, value)| next[variable] = value);
            let holds = value(&self.automaton.critical, &next);
            if holds.map_err(|fault| ExploreError::Model(Site::Critical, fault, next))? != 0.0 {
                return Ok(*self.critical.get_or_insert_with(|| self.states.add_blank()));
            }
        }
        Ok(self.states.add(&self.key, vacancy, self.budget)?)
    }
}

impl Automaton {
    /// Its graph, unless that has more than `max_states` states.
    ///
    /// # Panics
    /// If a formula or an update names a variable or a reward that there is not.
    pub fn explore(self, max_states: usize, budget: &Budget) -> Result<Explored, ExploreError> {
        let (states, max_states) = (StateSet::around(&self.state), max_states.min(1 << 31));
        let mut search = Search {
            automaton: &self,
            states,
            critical: None,
            max_states,
            changes: vec![],
            key: vec![],
            budget,
        };
        let mut start = Vec::new();
        search.branch(Site::Start, &self.start, 1.0, (None, &self.state), &mut start)?;
        let (mut chain, mut up, mut fired) =
            (Chain::empty(), Vec::new(), vec![false; self.rules.len()]);
        let mut rewards = vec![Vec::new(); self.rewards.len()];
        let (mut state, mut row, mut lease) = (self.state.clone(), Vec::new(), budget.lease());
        let (guards, mut allowed) = (Guards::new(&self.rules, state.len()), Vec::new());
        budget.begin(0);
        while let number = chain.states()
            && number < search.states.len()
        {
            if number % 256 == 0 {
                budget.check()?;
                lease.resize(
                    search.states.bytes() + 2 * (chain.bytes() + number * 8 * rewards.len()),
                )?;
            }
            row.clear();
            let is_critical = search.critical == Some(number as u32);
            search.states.read(number, &mut state);
            let of = |site, formula: &Formula| match is_critical {
                true => Ok(0.0),
                false => value(formula, &state)
                    .map_err(|fault| ExploreError::Model(site, fault, state.clone())),
            };
            up.push(of(Site::Up, &self.up)? != 0.0);
            for (place, (earned, formula)) in rewards.iter_mut().zip(&self.rewards).enumerate() {
                earned.push(of(Site::Reward(place), formula)?);
            }
            for place in guards.candidates(&state, &mut allowed).filter(|_| !is_critical) {
                let (site, rule) = (Site::Rule(place), &self.rules[place]);
                let rate = match guards.is_decided[place] {
                    true => rate_if_enabled(rule, &state),
                    false => rate_of(rule, &state),
                };
                let rate = rate.map_err(|fault| ExploreError::Model(site, fault, state.clone()))?;
                if rate > 0.0 {
                    fired[place] = true;
                    search.branch(site, &rule.outcomes, rate, (Some(number), &state), &mut row)?;
                    for (reward, formula) in &rule.rewards {
                        rewards[*reward][number] += rate * of(site, formula)?;
                    }
                }
            }
            chain.push_row(&mut row);
        }
        let mut initial = vec![0.0; chain.states()];
        start.into_iter().for_each(|(state, probability)| initial[state as usize] += probability);
        super::normalize(&mut initial);
        let Search { states, critical, .. } = search;
        Ok(Explored {
            space: StateSpace { automaton: self, states, critical },
            chain,
            initial,
            up,
            rewards,
            fired,
        })
    }
}

impl StateSpace {
    /// The variables' values in a state; `None` for the critical state.
    pub fn values(&self, state: usize) -> Option<Vec<f64>> {
        let mut values = self.automaton.state.clone();
        self.states.read(state, &mut values);
        (self.critical != Some(state as u32)).then_some(values)
    }

    /// The least and the greatest value that each variable has or is given.
    pub fn ranges(&self) -> Vec<(i64, i64)> {
        let mut ranges: Vec<_> =
            self.automaton.state.iter().map(|&value| (value as i64, value as i64)).collect();
        let mut changes = Vec::new();
        for state in (0..self.states.len()).filter_map(|number| self.values(number)) {
            let firing = self
                .automaton
                .rules
                .iter()
                .filter(|rule| rate_of(rule, &state).is_ok_and(|rate| rate > 0.0));
            for outcome in firing.flat_map(|rule| &rule.outcomes) {
                let _ = take(outcome, &state, &mut changes);
                for &(variable, value) in &changes {
                    let (least, most) = &mut ranges[variable];
                    (*least, *most) = ((*least).min(value as i64), (*most).max(value as i64));
                }
            }
        }
        ranges
    }

    /// Every outcome that can happen in a state, those that change nothing included.
    pub fn arcs(&self, number: usize) -> Vec<Arc> {
        let (mut arcs, mut changes, mut key) = (Vec::new(), Vec::new(), Vec::new());
        let Some(state) = self.values(number) else { return arcs };
        for (place, rule) in self.automaton.rules.iter().enumerate() {
            let rate = rate_of(rule, &state).unwrap_or(0.0);
            for (alternative, outcome) in rule.outcomes.iter().enumerate().filter(|_| rate > 0.0) {
                let probability = take(outcome, &state, &mut changes).unwrap_or(0.0);
                let known = self
                    .states
                    .pack(Some(number), &changes, &mut key)
                    .then(|| self.states.find(&key).ok());
                if let Some(target) =
                    known.flatten().or(self.critical).filter(|_| probability > 0.0)
                {
                    arcs.push((number as u32, place, alternative, target, rate * probability));
                }
            }
        }
        arcs
    }
}
