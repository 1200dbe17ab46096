//! Failure laws, and the chances that they give at one time.

use std::sync::Arc;

use logiprob_core::{Chance, Curve, Law};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::watch::stopped;

/// The law of each variable of a circuit.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Laws(pub Arc<[Law]>);

/// The chance of each variable of a circuit.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Chances(pub Arc<[Chance]>);

fn curve(name: &str, numbers: &[f64]) -> PyResult<Curve> {
    Ok(match (name, numbers) {
        ("constant", &[p, q]) => Curve::Constant([p, q]),
        ("exponential", &[rate]) => Curve::Exponential { rate },
        _ => return Err(PyValueError::new_err(format!("unknown law {name:?}"))),
    })
}

#[pymethods]
impl Laws {
    #[new]
    fn new(laws: Vec<(PyBackedStr, Vec<f64>)>) -> PyResult<Self> {
        let laws = laws.iter().map(|(name, numbers)| curve(name, numbers).map(Law::from));
        Ok(Laws(laws.collect::<PyResult<_>>()?))
    }

    fn at(&self, py: Python<'_>, time: f64) -> PyResult<Chances> {
        let chances = py.detach(|| self.0.iter().map(|law| law.at(time)).collect::<Result<_, _>>());
        Ok(Chances(chances.map_err(stopped)?))
    }
}

#[pymethods]
impl Chances {
    fn side(&self, working: bool) -> Vec<f64> {
        self.0.iter().map(|chance| chance[usize::from(!working)]).collect()
    }
}
