//! Systems in operation, from tuples.

use std::sync::Arc;

use logiprob_core::Literal;
use logiprob_core::chain::ExploreError;
use logiprob_core::simulate::{self as core, Care, Duration, Halt, Moments, Process};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyList;

use crate::automaton::{automaton, raised};
use crate::circuit::Circuit;
use crate::watch::{Limits, stopped};

type Law = (PyBackedStr, Vec<f64>);
/// The fields of a `Care`, in their order.
type Unit = (f64, Law, Option<Law>, Option<[f64; 2]>, f64, f64, Option<usize>, Vec<usize>);
/// The fields of each output's `Record`, and the moments of each element.
type Tally = (Vec<([Moments; 4], u64, u64, Vec<[u64; 2]>)>, Vec<[Moments; 3]>);

fn duration((name, numbers): Law) -> PyResult<Duration> {
    Ok(match (&*name, &numbers[..]) {
        ("fixed", &[hours]) => Duration::Fixed(hours),
        ("exponential", &[rate]) => Duration::Exponential { rate },
        ("weibull", &[scale, shape, shift]) => Duration::Weibull { scale, shape, shift },
        ("lognormal", &[median, sigma]) => Duration::Lognormal { median, sigma },
        ("table", &[_, _, ..]) => Duration::Table(numbers),
        _ => return Err(PyValueError::new_err("unknown law")),
    })
}

/// None is an absent element, a list an automaton's parts, and a tuple a unit.
fn process(code: &Bound<PyAny>) -> PyResult<Process> {
    if code.is_none() {
        return Ok(Process::Absent);
    }
    if code.is_instance_of::<PyList>() {
        let [state, start, rules, conditions] = code.extract::<[Bound<PyAny>; 4]>()?;
        return Ok(Process::Model(automaton(
            state.extract()?,
            &start,
            rules.extract()?,
            conditions.extract()?,
        )?));
    }
    let (initial, life, repair, inspections, replacement_age, replacement_time, pool, rivals): Unit = code.extract()?;
    let (life, repair) = (duration(life)?, repair.map(duration).transpose()?);
    Ok(Process::Unit(Care {
        initial,
        life,
        repair,
        inspections,
        replacement_age,
        replacement_time,
        pool,
        rivals,
    }))
}

/// A system in operation.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Operation(Arc<core::Operation>);

#[pymethods]
impl Operation {
    #[classattr]
    const TABULATED: [f64; 2] = core::TABULATED;

    #[new]
    fn new(
        circuit: &Circuit,
        outputs: Vec<u32>,
        processes: Vec<Bound<PyAny>>,
        crews: Vec<usize>,
        snapshot: Vec<f64>,
        horizon: f64,
    ) -> PyResult<Self> {
        let (circuit, outputs) =
            (Arc::clone(&circuit.0), outputs.into_iter().map(Literal).collect());
        let processes = processes.iter().map(process).collect::<PyResult<_>>()?;
        Ok(Operation(Arc::new(core::Operation {
            circuit,
            outputs,
            processes,
            crews,
            snapshot,
            horizon,
        })))
    }

    /// A state model's fault is a `RuleFault`, whose attribute `element` says whose it is.
    fn simulate(
        &self,
        py: Python<'_>,
        seed: u64,
        runs: (u64, u64),
        threads: usize,
        limits: &Limits,
    ) -> PyResult<Tally> {
        let operation = Arc::clone(&self.0);
        match limits
            .run(py, move |budget| Ok(operation.simulate(seed, runs.0..runs.1, threads, budget)))?
        {
            Ok(core::Tally { outputs, elements }) => {
                let outputs = outputs
                    .into_iter()
                    .map(|r| (r.moments, r.down_at_end, r.down_in_snapshot, r.periods));
                Ok((outputs.collect(), elements))
            }
            Err(Halt::Model(element, ExploreError::Model(site, fault, state))) => {
                let error = raised(site, fault, state);
                error.value(py).setattr("element", element)?;
                Err(error)
            }
            Err(Halt::Stopped(stop) | Halt::Model(_, ExploreError::Stopped(stop))) => {
                Err(stopped(stop))
            }
        }
    }
}
