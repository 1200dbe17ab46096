//! Systems in operation.

use std::sync::Arc;

use logiprob_core::Literal;
use logiprob_core::chain::ExploreError;
use logiprob_core::simulate::{self as core, Duration, Halt, MaintenancePolicy, Moments};
use pyo3::prelude::*;

use crate::automaton::{Automaton, raised};
use crate::circuit::Circuit;
use crate::dynamic;
use crate::laws::Law;
use crate::watch::{Limits, stopped};

/// The fields of each output's `Record`, and the moments of each element.
type Tally = (Vec<([Moments; 4], u64, u64, Vec<[u64; 2]>)>, Vec<[Moments; 3]>);

#[derive(FromPyObject)]
enum Repair<'py> {
    Fixed(f64),
    Random(PyRef<'py, Law>),
}

#[derive(FromPyObject)]
struct Policy<'py> {
    repair: Option<Repair<'py>>,
    inspections: Option<[f64; 2]>,
    replacement_age: f64,
    replacement_time: f64,
    pool: Option<usize>,
}

#[derive(FromPyObject)]
enum Process<'py> {
    Unit { law: PyRef<'py, Law>, policy: Policy<'py>, rivals: Vec<usize> },
    Dynamic { nodes: Vec<dynamic::Node<'py>>, top: usize },
    Model(Automaton),
}

fn process(process: Option<Process>) -> PyResult<core::Process> {
    let (law, policy, rivals) = match process {
        None => return Ok(core::Process::Absent),
        Some(Process::Model(automaton)) => return Ok(core::Process::Model(automaton.into())),
        Some(Process::Dynamic { nodes, top }) => {
            return dynamic::in_operation(nodes, top).map(core::Process::Dynamic);
        }
        Some(Process::Unit { law, policy, rivals }) => (law, policy, rivals),
    };
    if let Some(channel) = core::channel_of(&law.own) {
        return Ok(core::Process::Channel(channel));
    }
    let Policy { repair, inspections, replacement_age, replacement_time, pool } = policy;
    let repair = match repair {
        None => None,
        Some(Repair::Fixed(hours)) => Some(Duration::Fixed(hours)),
        Some(Repair::Random(law)) => Some(law.explain(Duration::of(&law.own))?),
    };
    let policy = MaintenancePolicy { repair, inspections, replacement_age, replacement_time, pool };
    law.explain(core::Unit::new(&law.own, policy, rivals)).map(core::Process::Unit)
}

/// A system in operation.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Operation(Arc<core::Operation>);

#[pymethods]
impl Operation {
    #[new]
    fn new(
        circuit: &Circuit,
        outputs: Vec<u32>,
        processes: Vec<Option<Process>>,
        crews: Vec<usize>,
        snapshot: Vec<f64>,
        horizon: f64,
    ) -> PyResult<Self> {
        let (circuit, outputs) =
            (Arc::clone(&circuit.0), outputs.into_iter().map(Literal).collect());
        let processes = processes.into_iter().map(process).collect::<PyResult<_>>()?;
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
