//! Failure laws, and the chances that they give at one time.

use std::sync::{Arc, Mutex, PoisonError};

use logiprob_core::{Chance, Curve, Law, Stop, Test};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyByteArray;

use crate::tape::{Doubles, as_bytes};
use crate::watch::stopped;

/// Where a law that is written in Python leaves its error, as it stops the core.
type Failure = Arc<Mutex<Option<PyErr>>>;

/// A curve's name, its numbers, the law's share, and the function of an external law.
type Description = (PyBackedStr, Vec<f64>, (f64, f64), Option<Py<PyAny>>);

/// The law of each variable of a circuit.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Laws {
    pub each: Arc<[Law]>,
    failure: Failure,
}

/// The chance of each variable of a circuit.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Chances(pub Arc<[Chance]>);

fn external(function: Py<PyAny>, failure: Failure) -> Curve {
    Curve::External(Arc::new(move |times| {
        let called =
            Python::try_attach(|py| function.call1(py, (times,))?.extract::<Vec<Chance>>(py));
        called.ok_or(Stop::Cancelled)?.map_err(|error| {
            *failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            Stop::Cancelled
        })
    }))
}

fn curve(
    name: &str,
    numbers: &[f64],
    function: Option<Py<PyAny>>,
    failure: &Failure,
) -> PyResult<Curve> {
    Ok(match (name, numbers, function) {
        ("constant", &[p, q], _) => Curve::Constant([p, q]),
        ("exponential", &[rate], _) => Curve::Exponential { rate },
        ("weibull", &[scale, shape, shift], _) => Curve::Weibull { scale, shape, shift },
        ("lognormal", &[median, sigma], _) => Curve::Lognormal { median, sigma },
        ("repairable", &[rate, repair_rate, p, q], _) => {
            Curve::Repairable { rate, repair_rate, initial: [p, q] }
        }
        ("tested", &[rate, repair_rate, interval, first], _) => {
            Curve::Tested { rate, repair_rate, first, interval }
        }
        (
            "tested",
            &[
                rate,
                repair_rate,
                interval,
                first,
                test_rate,
                failure,
                duration,
                available,
                coverage,
                bad_restart,
            ],
            _,
        ) => {
            let test = Test {
                rate: test_rate,
                failure,
                duration,
                available: available != 0.0,
                coverage,
                bad_restart,
            };
            Curve::Inspected { rate, repair_rate, first, interval, test }
        }
        ("external", _, Some(function)) => external(function, Arc::clone(failure)),
        (other, ..) => return Err(PyValueError::new_err(format!("unknown law {other:?}"))),
    })
}

fn law((name, numbers, share, function): Description, failure: &Failure) -> PyResult<Law> {
    Ok(Law { curve: curve(&name, &numbers, function, failure)?, share: share.into() })
}

/// The chances to work and to have failed under one curve, for each row of its numbers.
#[pyfunction]
pub fn chances_over<'py>(
    name: &str,
    rows: &Bound<'py, PyAny>,
    width: usize,
    time: f64,
) -> PyResult<[Bound<'py, PyByteArray>; 2]> {
    let (py, rows, failure) = (rows.py(), Doubles::of(rows)?, Failure::default());
    let at = |numbers| Law::from(curve(name, numbers, None, &failure)?).at(time).map_err(stopped);
    let chances =
        py.detach(|| rows.as_slice().chunks_exact(width).map(at).collect::<PyResult<Vec<_>>>())?;
    let side =
        |side: usize| as_bytes(py, &chances.iter().map(|both| both[side]).collect::<Vec<_>>());
    Ok([side(0)?, side(1)?])
}

impl Laws {
    /// The outcome of a call that used these laws, with a law's own error if that ended it.
    pub fn explain<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        let failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
        outcome.map_err(|error| failure.unwrap_or(error))
    }
}

#[pymethods]
impl Laws {
    #[new]
    fn new(laws: Vec<Description>) -> PyResult<Self> {
        let failure = Failure::default();
        let each = laws.into_iter().map(|description| law(description, &failure));
        Ok(Laws { each: each.collect::<PyResult<_>>()?, failure })
    }

    fn at(&self, py: Python<'_>, time: f64) -> PyResult<Chances> {
        let chances =
            py.detach(|| self.each.iter().map(|law| law.at(time)).collect::<Result<_, _>>());
        self.explain(chances.map(Chances).map_err(stopped))
    }
}

#[pymethods]
impl Chances {
    fn side(&self, working: bool) -> Vec<f64> {
        self.0.iter().map(|chance| chance[usize::from(!working)]).collect()
    }

    fn with_working(&self, variables: Vec<usize>) -> PyResult<Chances> {
        let mut chances = self.0.to_vec();
        for variable in variables {
            *chances.get_mut(variable).ok_or_else(|| PyIndexError::new_err(variable))? = [1.0, 0.0];
        }
        Ok(Chances(chances.into()))
    }
}
