//! Circuits, from lists of gates.

use std::sync::Arc;

use logiprob_core::{
    self as core, Budget, CompileError, Connective, Gate, Limited, Literal, Solved,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::bounds::Bounds;
use crate::composite::Composite;
use crate::diagram::Diagram;
use crate::laws::Chances;
use crate::truncation::{Sought, Truncated};
use crate::watch::{Limits, stopped};

/// Boolean equations over elements.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Circuit(pub Arc<core::Circuit>);

fn gate((name, threshold, arguments): (PyBackedStr, u32, Vec<u32>)) -> PyResult<Gate> {
    let connective = match &*name {
        "and" => Connective::And,
        "or" => Connective::Or,
        "xor" => Connective::Xor,
        "atleast" => Connective::AtLeast(threshold),
        "equation" => Connective::Equation,
        other => return Err(PyValueError::new_err(format!("unknown connective {other:?}"))),
    };
    Ok(Gate { connective, arguments: arguments.into_iter().map(Literal).collect() })
}

#[pyfunction]
pub fn components(successors: Vec<Vec<usize>>, starts: Vec<usize>) -> Vec<Vec<u32>> {
    core::components(&successors, &starts)
}

impl Circuit {
    fn check_fixed(&self, fixed: &[(u32, bool)]) -> PyResult<()> {
        let known = fixed.iter().all(|&(element, _)| (element as usize) < self.0.elements());
        known.then_some(()).ok_or_else(|| PyValueError::new_err("no such element"))
    }

    fn literal(&self, code: u32) -> PyResult<Literal> {
        let known = Literal(code).node() < self.0.nodes();
        known.then_some(Literal(code)).ok_or_else(|| PyValueError::new_err("no such literal"))
    }
}

#[pymethods]
impl Circuit {
    #[new]
    fn new(
        py: Python<'_>,
        elements: usize,
        gates: Vec<(PyBackedStr, u32, Vec<u32>)>,
    ) -> PyResult<Self> {
        let gates = gates.into_iter().map(gate).collect::<PyResult<_>>()?;
        let circuit = py.detach(|| core::Circuit::new(elements, gates));
        Ok(Circuit(Arc::new(circuit.map_err(|error| PyValueError::new_err(error.to_string()))?)))
    }

    fn cycles(&self, py: Python<'_>) -> Vec<(Vec<usize>, bool)> {
        py.detach(|| self.0.cycles().into_iter().map(|c| (c.equations, c.negated)).collect())
    }

    fn reached(&self, outputs: Vec<u32>) -> PyResult<Vec<usize>> {
        let outputs = outputs.into_iter().map(|code| self.literal(code));
        Ok(self.0.reached(&outputs.collect::<PyResult<Vec<_>>>()?))
    }

    fn values(&self, py: Python<'_>, failed: Vec<usize>) -> PyResult<Vec<bool>> {
        py.detach(|| self.0.values(&failed, &Budget::unlimited())).map_err(stopped)
    }

    fn compile(
        &self,
        py: Python<'_>,
        output: u32,
        fixed: Vec<(u32, bool)>,
        limits: &Limits,
    ) -> PyResult<Diagram> {
        let diagram = self.compile_within(py, output, fixed, u64::MAX, limits)?;
        Ok(diagram.expect("steps without limit do not run out"))
    }

    fn compile_within(
        &self,
        py: Python<'_>,
        output: u32,
        fixed: Vec<(u32, bool)>,
        most_steps: u64,
        limits: &Limits,
    ) -> PyResult<Option<Diagram>> {
        let (circuit, output) = (Arc::clone(&self.0), self.literal(output)?);
        self.check_fixed(&fixed)?;
        let work = move |budget: &_| circuit.compile_within(output, &fixed, most_steps, budget);
        Ok(run(py, limits, work)?.map(|diagram| Diagram(Arc::new(diagram))))
    }

    fn solve(
        &self,
        py: Python<'_>,
        output: u32,
        fixed: Vec<(u32, bool)>,
        limits: &Limits,
    ) -> PyResult<Py<PyAny>> {
        let (circuit, output) = (Arc::clone(&self.0), self.literal(output)?);
        self.check_fixed(&fixed)?;
        match run(py, limits, move |budget| circuit.solve(output, &fixed, budget))? {
            Solved::Diagram(diagram) => Diagram(Arc::new(diagram)).into_py_any(py),
            Solved::Composite(composite) => Composite(Arc::new(composite)).into_py_any(py),
        }
    }

    fn sets_within(
        &self,
        py: Python<'_>,
        output: u32,
        fixed: Vec<(u32, bool)>,
        sought: Sought,
        may_build: bool,
        limits: &Limits,
    ) -> PyResult<Py<PyAny>> {
        let (circuit, output) = (Arc::clone(&self.0), self.literal(output)?);
        self.check_fixed(&fixed)?;
        if sought.probabilities.len() != circuit.elements() {
            return Err(PyValueError::new_err("one probability for each element"));
        }
        let work = move |budget: &_| {
            circuit.sets_within(output, &fixed, sought.borrowed(), may_build, budget)
        };
        match run(py, limits, work)? {
            Limited::Diagram(diagram) => Diagram(Arc::new(diagram)).into_py_any(py),
            Limited::Truncated(found) => Truncated::new(py, found)?.into_py_any(py),
        }
    }

    fn join(
        &self,
        py: Python<'_>,
        outputs: Vec<u32>,
        fixed: Vec<(u32, bool)>,
        most_steps: u64,
        limits: &Limits,
    ) -> PyResult<Option<Joint>> {
        let outputs = outputs.into_iter().map(|code| self.literal(code));
        let (circuit, outputs) = (Arc::clone(&self.0), outputs.collect::<PyResult<Vec<_>>>()?);
        self.check_fixed(&fixed)?;
        let work = move |budget: &_| circuit.join(&outputs, &fixed, most_steps, budget);
        Ok(run(py, limits, work)?.map(|joint| Joint(Arc::new(joint))))
    }

    fn bounds(
        &self,
        py: Python<'_>,
        output: u32,
        chances: &Chances,
        most_steps: u64,
        limits: &Limits,
    ) -> PyResult<Bounds> {
        let (circuit, output, chances) =
            (Arc::clone(&self.0), self.literal(output)?, Arc::clone(&chances.0));
        let work = move |budget: &_| circuit.bounds(output, &chances, most_steps, budget);
        Ok(Bounds(Arc::new(run(py, limits, work)?)))
    }
}

/// Several outputs that were built together.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Joint(Arc<core::Joint>);

#[pymethods]
impl Joint {
    fn output(&self, py: Python<'_>, place: usize, limits: &Limits) -> PyResult<Diagram> {
        let joint = Arc::clone(&self.0);
        Ok(Diagram(Arc::new(limits.run(py, move |_| Ok(joint.output(place)))?)))
    }
}

fn run<T: Send + 'static>(
    py: Python<'_>,
    limits: &Limits,
    work: impl FnOnce(&Budget) -> Result<T, CompileError> + Send + 'static,
) -> PyResult<T> {
    let outcome = limits.run(py, move |budget| match work(budget) {
        Err(CompileError::Stopped(stop)) => Err(stop),
        other => Ok(other),
    })?;
    outcome.map_err(|error| PyValueError::new_err(error.to_string()))
}
