//! Automata, from their rules, and the states that they reach.

use std::sync::Arc;

use logiprob_core::chain::{self as core, ExploreError, Fault, Site};
use logiprob_core::expression;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::chain::{Chain, Vector};
use crate::expression::Formula;
use crate::watch::Limits;

pyo3::create_exception!(
    logiprob._core,
    RuleFault,
    PyException,
    "An automaton is at fault. The arguments are the site and its number, the fault, a variable, a value, and the state."
);

type Numbered = Vec<(usize, Formula)>;

#[derive(FromPyObject)]
struct Outcome {
    probability: Formula,
    updates: Numbered,
}

#[derive(FromPyObject)]
struct Rule {
    when: Formula,
    rate: Formula,
    outcomes: Vec<Outcome>,
    rewards: Numbered,
}

/// An object with the fields of the core's automaton.
#[derive(FromPyObject)]
pub struct Automaton {
    state: Vec<f64>,
    start: Vec<Outcome>,
    rules: Vec<Rule>,
    critical: Formula,
    up: Formula,
    earnings: Vec<Formula>,
}

fn numbered(pairs: Numbered) -> Vec<(usize, expression::Formula)> {
    pairs.into_iter().map(|(number, formula)| (number, formula.own)).collect()
}

fn outcomes(outcomes: Vec<Outcome>) -> Vec<core::Outcome> {
    let outcome = |Outcome { probability, updates }| core::Outcome {
        probability: probability.own,
        updates: numbered(updates),
    };
    outcomes.into_iter().map(outcome).collect()
}

impl From<Automaton> for core::Automaton {
    fn from(own: Automaton) -> Self {
        let rule = |rule: Rule| core::Rule {
            when: rule.when.own,
            rate: rule.rate.own,
            outcomes: outcomes(rule.outcomes),
            rewards: numbered(rule.rewards),
        };
        core::Automaton {
            state: own.state,
            start: outcomes(own.start),
            rules: own.rules.into_iter().map(rule).collect(),
            critical: own.critical.own,
            up: own.up.own,
            rewards: own.earnings.into_iter().map(|formula| formula.own).collect(),
        }
    }
}

pub fn raised(site: Site, fault: Fault, state: Vec<f64>) -> PyErr {
    let (site, number) = match site {
        Site::Start => ("start", 0),
        Site::Rule(number) => ("rule", number),
        Site::Critical => ("critical", 0),
        Site::Up => ("up", 0),
        Site::Reward(number) => ("reward", number),
    };
    let (fault, variable, value) = match fault {
        Fault::Undefined => ("undefined", 0, 0.0),
        Fault::Rate(value) => ("rate", 0, value),
        Fault::Probability(value) => ("probability", 0, value),
        Fault::Sum(value) => ("sum", 0, value),
        Fault::NotWhole(variable, value) => ("not whole", variable, value),
        Fault::Unbounded(variable) => ("unbounded", variable, 0.0),
    };
    RuleFault::new_err((site, number, fault, variable, value, state))
}

/// The states that an automaton reaches.
#[pyclass(frozen, module = "logiprob._core")]
pub struct StateSpace(core::StateSpace);

#[pymethods]
impl StateSpace {
    fn values(&self, first: usize, end: usize) -> Vec<Option<Vec<i64>>> {
        let whole = |values: Vec<f64>| values.into_iter().map(|value| value as i64).collect();
        (first..end).map(|state| self.0.values(state).map(whole)).collect()
    }

    fn ranges(&self, py: Python<'_>) -> Vec<(i64, i64)> {
        py.detach(|| self.0.ranges())
    }

    fn arcs(&self, first: usize, end: usize) -> Vec<core::Arc> {
        (first..end).flat_map(|state| self.0.arcs(state)).collect()
    }
}

/// The states, the chain, the initial distribution, the states that are up, the rewards, and
/// whether each rule fires.
type Found = (StateSpace, Chain, Vector, Vector, Vec<Vector>, Vec<bool>);

#[pyfunction]
pub fn explore(
    py: Python<'_>,
    automaton: Automaton,
    max_states: usize,
    limits: &Limits,
) -> PyResult<Found> {
    let automaton = core::Automaton::from(automaton);
    let found = limits.run(py, move |budget| match automaton.explore(max_states, budget) {
        Ok(found) => Ok(Ok(found)),
        Err(ExploreError::Stopped(stop)) => Err(stop),
        Err(ExploreError::Model(site, fault, state)) => Ok(Err((site, fault, state))),
    })?;
    let found = found.map_err(|(site, fault, state)| raised(site, fault, state))?;
    let (up, rewards) =
        (found.up.into_iter().map(f64::from), found.rewards.into_iter().map(Vector::new));
    let (initial, chain) = (Vector::new(found.initial), Chain(Arc::new(found.chain)));
    Ok((
        StateSpace(found.space),
        chain,
        initial,
        Vector(up.collect()),
        rewards.collect(),
        found.fired,
    ))
}
