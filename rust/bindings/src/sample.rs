//! Samples, quantiles and fronts, on arrays of doubles.

use logiprob_core::front;
use logiprob_core::sample::{self, Shaped};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::tape::{Doubles, as_bytes};
use crate::watch::Limits;

type Bytes<'py> = PyResult<Bound<'py, PyByteArray>>;

/// A gamma law has one shape, and a beta law two.
fn shaped(shapes: &[f64]) -> PyResult<Shaped> {
    match *shapes {
        _ if !shapes.iter().all(|shape| *shape > 0.0 && shape.is_finite()) => {
            Err(PyValueError::new_err("a shape must be above 0"))
        }
        [shape] => Ok(Shaped::Gamma(shape)),
        [a, b] => Ok(Shaped::Beta(a, b)),
        _ => Err(PyValueError::new_err("there must be one shape or two")),
    }
}

#[pyfunction]
pub fn hypercube(
    py: Python<'_>,
    seed: u64,
    dimension: u64,
    total: u64,
    first: u64,
    end: u64,
) -> Bytes<'_> {
    as_bytes(py, &py.detach(|| sample::hypercube(seed, dimension, total, first..end)))
}

#[pyfunction]
pub fn quantile(shapes: Vec<f64>, chance: f64) -> PyResult<f64> {
    Ok(shaped(&shapes)?.quantile(chance))
}

#[pyfunction]
pub fn dominators<'py>(
    values: &Bound<'py, PyAny>,
    tolerances: Vec<f64>,
    limits: &Limits,
) -> Bytes<'py> {
    let (py, values) = (values.py(), Doubles::of(values)?);
    let found =
        limits.run(py, move |budget| front::dominators(values.as_slice(), &tolerances, budget))?;
    as_bytes(py, &found.into_iter().map(f64::from).collect::<Vec<_>>())
}

#[pyfunction]
pub fn beaten<'py>(
    values: &Bound<'py, PyAny>,
    others: &Bound<'py, PyAny>,
    width: usize,
    limits: &Limits,
) -> Bytes<'py> {
    let (py, values, others) = (values.py(), Doubles::of(values)?, Doubles::of(others)?);
    let found = limits.run(py, move |budget| {
        front::beaten(values.as_slice(), others.as_slice(), width, budget)
    })?;
    Ok(PyByteArray::new(py, &found.into_iter().map(u8::from).collect::<Vec<_>>()))
}
