//! Capacities, and the Boolean expressions that tell their values.

use logiprob_core::capacity::{self as core, Decision, Operation, TooLarge, Trend};
use pyo3::exceptions::{PyIndexError, PyOverflowError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;

use crate::expression::Formula;
use crate::logic::Expressions;

/// Each method that adds a capacity gives its number. Too much raises `OverflowError`.
#[pyclass(module = "logiprob._core")]
#[derive(Default)]
pub struct Capacities {
    own: core::Capacities,
    inputs: Vec<Py<PyAny>>,
}

fn too_large(_: TooLarge) -> PyErr {
    PyOverflowError::new_err("a capacity has too many values")
}

#[pymethods]
impl Capacities {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn constant(&mut self, value: Formula) -> PyResult<usize> {
        self.own.constant(value.real()?).map_err(too_large)
    }

    fn choice(&mut self, condition: Py<PyAny>, high: usize, low: usize) -> PyResult<usize> {
        self.inputs.push(condition);
        self.own.choice(self.inputs.len() - 1, high, low).map_err(too_large)
    }

    fn multiple(&mut self, capacity: usize, factor: Formula) -> PyResult<usize> {
        self.own.multiple(capacity, factor.real()?).map_err(too_large)
    }

    fn combined(&mut self, operation: &str, a: usize, b: usize) -> PyResult<usize> {
        let how = match operation {
            "+" => Operation::Sum,
            "min" => Operation::Least,
            "max" => Operation::Greatest,
            _ => return Err(PyValueError::new_err("unknown operation")),
        };
        self.own.combined(how, a, b).map_err(too_large)
    }

    fn values(&self, capacity: usize) -> Vec<f64> {
        self.own.values(capacity).iter().map(|value| value.value() + 0.0).collect()
    }

    /// The expression that is `leaves[results[i]]` where a capacity has its i-th value. With
    /// `rises`, each of those implies the next. `constants` are false and true.
    fn logic<'py>(
        &self,
        capacity: usize,
        results: Vec<usize>,
        leaves: Vec<Bound<'py, PyAny>>,
        rises: bool,
        constants: [Bound<'py, PyAny>; 2],
    ) -> PyResult<Bound<'py, PyAny>> {
        if results.len() != self.own.values(capacity).len()
            || results.iter().any(|&result| result >= leaves.len())
        {
            return Err(PyIndexError::new_err("each value needs a leaf"));
        }
        let (py, trend) = (constants[0].py(), if rises { Trend::Rising } else { Trend::Mixed });
        let (own, count) = (&self.own, leaves.len());
        let (decisions, top) =
            py.detach(|| own.decisions(capacity, results, count, trend)).map_err(too_large)?;
        let (make, mut made) = (Expressions::new(constants), leaves);
        let both = |a, b| make.gate(intern!(py, "and"), [a, b].into_iter());
        for Decision { input, high, low, trend } in decisions {
            let (input, high, low) = (self.inputs[input].bind(py), &made[high], &made[low]);
            // Monotone logic is kept free of needless negations, as cuts and bounds read the gates.
            let high = match trend {
                Trend::Falling => high.clone(),
                _ => both(input.clone(), high.clone())?,
            };
            let low = match trend {
                Trend::Rising => low.clone(),
                _ => both(input.bitnot()?, low.clone())?,
            };
            made.push(make.gate(intern!(py, "or"), [high, low].into_iter())?);
        }
        Ok(made.swap_remove(top))
    }
}
