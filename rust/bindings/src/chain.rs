//! Markov chains, and vectors over their states.

use std::sync::Arc;

use logiprob_core::chain::{self as core, Unsolved};
use logiprob_core::{Budget, Stop};
use pyo3::exceptions::{PyArithmeticError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::tape::as_bytes;
use crate::watch::Limits;

/// A number for each state. As a set of states, it holds those whose number is not 0.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Vector(pub Arc<[f64]>);

impl Vector {
    fn mask(&self) -> Vec<bool> {
        self.0.iter().map(|&value| value != 0.0).collect()
    }
}

#[pymethods]
impl Vector {
    #[new]
    pub fn new(values: Vec<f64>) -> Self {
        Vector(values.into())
    }

    fn dot(&self, py: Python<'_>, other: &Vector) -> f64 {
        py.detach(|| core::dot(&self.0, &other.0))
    }

    /// Its numbers in the states that `states` holds, and 0 elsewhere.
    fn within(&self, states: &Vector) -> Vector {
        Vector(
            self.0
                .iter()
                .zip(states.mask())
                .map(|(&value, held)| if held { value } else { 0.0 })
                .collect(),
        )
    }

    /// The set of the states that it does not hold.
    fn others(&self) -> Vector {
        Vector(self.0.iter().map(|&value| f64::from(value == 0.0)).collect())
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        as_bytes(py, &self.0)
    }
}

/// The rates between states.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Chain(pub Arc<core::Chain>);

type Table = Vec<Vec<f64>>;

impl Chain {
    /// A chain that cannot be solved raises ArithmeticError, whose argument says why.
    fn solve<T: Send + 'static>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        work: impl FnOnce(&core::Chain, &Budget) -> Result<T, Unsolved> + Send + 'static,
    ) -> PyResult<T> {
        let chain = Arc::clone(&self.0);
        let outcome = limits.run(py, move |budget| match work(&chain, budget) {
            Ok(result) => Ok(Ok(result)),
            Err(Unsolved::Stopped(stop)) => Err::<_, Stop>(stop),
            Err(Unsolved::NotConverged) => Ok(Err("convergence")),
            Err(Unsolved::OutOfRange) => Ok(Err("range")),
        });
        outcome?.map_err(PyArithmeticError::new_err)
    }
}

#[pymethods]
impl Chain {
    #[new]
    fn new(
        py: Python<'_>,
        states: usize,
        transitions: Vec<(u32, u32, f64)>,
        limits: &Limits,
    ) -> PyResult<Self> {
        if transitions.iter().any(|&(from, to, _)| from.max(to) as usize >= states) {
            return Err(PyValueError::new_err("no such state"));
        }
        Ok(Chain(Arc::new(
            limits.run(py, move |budget| core::Chain::new(states, &transitions, budget))?,
        )))
    }

    #[getter]
    fn states(&self) -> usize {
        self.0.states()
    }

    #[getter]
    fn transitions(&self) -> usize {
        self.0.transitions()
    }

    /// How many of the states that `among` holds have no way out, and the first.
    fn dead_ends(&self, among: &Vector) -> (usize, Option<usize>) {
        let found = || self.0.dead_ends().filter(|&state| among.0[state] != 0.0);
        (found().count(), found().next())
    }

    /// The compressed rows, with every number as a double.
    fn rows<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyByteArray>; 3]> {
        let (offsets, targets, rates) = self.0.rows();
        let offsets: Vec<_> = offsets.iter().map(|&offset| offset as f64).collect();
        let targets: Vec<_> = targets.iter().map(|&target| f64::from(target)).collect();
        Ok([as_bytes(py, &offsets)?, as_bytes(py, &targets)?, as_bytes(py, rates)?])
    }

    /// The chain up to its first failure, its initial distribution, and the states that are up.
    fn stopped_at_failure(
        &self,
        py: Python<'_>,
        initial: &Vector,
        up: &Vector,
        limits: &Limits,
    ) -> PyResult<(Chain, Vector, Vector)> {
        let (initial, up) = (Arc::clone(&initial.0), up.mask());
        let core::Stopped { chain, initial } = self.solve(py, limits, move |chain, budget| {
            Ok(chain.stopped_at_failure(&initial, &up, budget)?)
        })?;
        let up = (1..chain.states()).map(|_| 1.0).chain([0.0]).collect();
        Ok((Chain(Arc::new(chain)), Vector::new(initial), Vector(up)))
    }

    fn failure_rates(&self, py: Python<'_>, up: &Vector) -> Vector {
        py.detach(|| Vector::new(self.0.failure_rates(&up.mask())))
    }

    fn long_run(&self, py: Python<'_>, initial: &Vector, limits: &Limits) -> PyResult<Vector> {
        let initial = Arc::clone(&initial.0);
        self.solve(py, limits, move |chain, budget| chain.long_run(&initial, budget))
            .map(Vector::new)
    }

    fn closed_classes(&self, py: Python<'_>, initial: &Vector, limits: &Limits) -> PyResult<usize> {
        let initial = Arc::clone(&initial.0);
        self.solve(py, limits, move |chain, budget| Ok(chain.closed_classes(&initial, budget)?))
    }

    fn mean_time_up(
        &self,
        py: Python<'_>,
        initial: &Vector,
        up: &Vector,
        limits: &Limits,
    ) -> PyResult<f64> {
        let (initial, up) = (Arc::clone(&initial.0), up.mask());
        self.solve(py, limits, move |chain, budget| chain.mean_time_up(&initial, &up, budget))
    }

    /// By time and by weight, the expectation and its integral; and the distribution at the latest time.
    fn transient(
        &self,
        py: Python<'_>,
        initial: &Vector,
        times: Vec<f64>,
        weights: Vec<PyRef<'_, Vector>>,
        limits: &Limits,
    ) -> PyResult<(Table, Table, Vector)> {
        let (initial, weights): (_, Vec<_>) =
            (Arc::clone(&initial.0), weights.iter().map(|w| Arc::clone(&w.0)).collect());
        let found = self.solve(py, limits, move |chain, budget| {
            chain.transient(
                &initial,
                &times,
                &weights.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
                budget,
            )
        })?;
        Ok((found.at, found.accumulated, Vector::new(found.last)))
    }
}
