//! Automata, from nested tuples, and the states that they reach.

use std::sync::Arc;

use logiprob_core::chain::{self as core, ExploreError, Fault, Formula, Operation, Site};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::chain::{Chain, Vector};
use crate::watch::Limits;

pyo3::create_exception!(
    logiprob._core,
    RuleFault,
    PyException,
    "An automaton is at fault. The arguments are the site and its number, the fault, a variable, a value, and the state."
);

const OPERATIONS: [(&str, Operation); 20] = [
    ("+", Operation::Add),
    ("-", Operation::Subtract),
    ("*", Operation::Multiply),
    ("/", Operation::Divide),
    ("**", Operation::Power),
    ("mod", Operation::Modulo),
    ("min", Operation::Min),
    ("max", Operation::Max),
    ("<", Operation::Less),
    ("<=", Operation::LessOrEqual),
    ("==", Operation::Equal),
    ("!=", Operation::NotEqual),
    ("and", Operation::And),
    ("or", Operation::Or),
    ("if", Operation::If),
    ("not", Operation::Not),
    ("floor", Operation::Floor),
    ("abs", Operation::Abs),
    ("exp", Operation::Exp),
    ("ln", Operation::Ln),
];

type Any<'py> = Bound<'py, PyAny>;

/// A float is a constant, an int a variable, and a tuple an operation and a list of operands.
fn formula(code: &Any) -> PyResult<Formula> {
    if let Ok(variable) = code.extract() {
        return Ok(Formula::Variable(variable));
    }
    let Ok((name, operands)) = code.extract::<(PyBackedStr, Vec<Any>)>() else {
        return code.extract().map(Formula::Constant);
    };
    let known = OPERATIONS.iter().find(|(known, _)| *known == &*name);
    let (_, operation) = known.ok_or_else(|| PyValueError::new_err("unknown operation"))?;
    Ok(Formula::Apply(*operation, operands.iter().map(formula).collect::<PyResult<_>>()?))
}

fn numbered(pairs: &Any) -> PyResult<Vec<(usize, Formula)>> {
    pairs
        .extract::<Vec<(usize, Any)>>()?
        .iter()
        .map(|(number, code)| Ok((*number, formula(code)?)))
        .collect()
}

fn outcomes(pairs: &Any) -> PyResult<Vec<core::Outcome>> {
    let outcome = |(p, updates): &(Any, Any)| {
        Ok(core::Outcome { probability: formula(p)?, updates: numbered(updates)? })
    };
    pairs.extract::<Vec<(Any, Any)>>()?.iter().map(outcome).collect()
}

fn rule(code: &Any) -> PyResult<core::Rule> {
    let [when, rate, alternatives, rewards] = code.extract::<[Any; 4]>()?;
    Ok(core::Rule {
        when: formula(&when)?,
        rate: formula(&rate)?,
        outcomes: outcomes(&alternatives)?,
        rewards: numbered(&rewards)?,
    })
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

/// `conditions` holds `critical`, `up`, and then each reward.
pub fn automaton(
    state: Vec<f64>,
    start: &Any,
    rules: Vec<Any>,
    conditions: Vec<Any>,
) -> PyResult<core::Automaton> {
    let [critical, up, rewards @ ..] = &conditions[..] else {
        return Err(PyValueError::new_err("too few conditions"));
    };
    Ok(core::Automaton {
        state,
        start: outcomes(start)?,
        rules: rules.iter().map(rule).collect::<PyResult<_>>()?,
        critical: formula(critical)?,
        up: formula(up)?,
        rewards: rewards.iter().map(formula).collect::<PyResult<_>>()?,
    })
}

#[pyfunction]
pub fn explore(
    state: Vec<f64>,
    start: Any,
    rules: Vec<Any>,
    conditions: Vec<Any>,
    max_states: usize,
    limits: &Limits,
) -> PyResult<Found> {
    let automaton = automaton(state, &start, rules, conditions)?;
    let found =
        limits.run(start.py(), move |budget| match automaton.explore(max_states, budget) {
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
