//! Functions of which some module is summed out.

use std::sync::Arc;

use logiprob_core::{self as core, Budget, Chance, Stop};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::diagram::{bytes_of, influential, stats_dict, words_of};
use crate::laws::Chances;
use crate::tape::Tape;
use crate::watch::Limits;

/// One Boolean function of the elements, as far as numbers go.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Composite(pub Arc<core::Composite>);

impl Composite {
    fn at<T: Send + 'static>(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
        work: fn(&core::Composite, &[Chance], &Budget) -> Result<T, Stop>,
    ) -> PyResult<T> {
        let (composite, chances) = (Arc::clone(&self.0), Arc::clone(&chances.0));
        limits.run(py, move |budget| work(&composite, &chances, budget))
    }
}

#[pymethods]
impl Composite {
    #[new]
    fn new(bytes: &[u8]) -> PyResult<Self> {
        let composite = core::Composite::from_words(&words_of(bytes));
        Ok(Composite(Arc::new(composite.ok_or_else(|| PyValueError::new_err("not a function"))?)))
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (bytes_of(self.0.to_words()),)
    }

    #[getter]
    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    /// The products that one point takes.
    #[getter]
    fn work(&self) -> f64 {
        self.0.work()
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        stats_dict(py, self.0.stats(), self.0.nodes(), self.0.work())
    }

    fn probability(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<(f64, f64)> {
        Ok(self.at(py, chances, limits, core::Composite::probability)?.into())
    }

    /// The values, and the errors of those that have lost digits.
    fn birnbaum(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<(Vec<f64>, Vec<f64>)> {
        let slopes = self.at(py, chances, limits, core::Composite::birnbaum)?;
        Ok(slopes.into_iter().map(|slope| (slope.value, slope.error)).unzip())
    }

    fn conditionals(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<Vec<[Chance; 2]>> {
        self.at(py, chances, limits, core::Composite::conditionals)
    }

    fn influential(&self, py: Python<'_>, limits: &Limits) -> PyResult<Vec<(u32, (bool, bool))>> {
        let composite = Arc::clone(&self.0);
        limits.run(py, move |budget| composite.influences(budget)).map(influential)
    }

    fn tape(&self, value: bool) -> Tape {
        Tape(Arc::new(Arc::clone(&self.0).tape(value)))
    }
}

/// Does one piece of the work that was handed to the `workers` of some limits.
#[pyfunction]
pub fn eliminate_piece(
    py: Python<'_>,
    work: &[u8],
    piece: usize,
    limits: &Limits,
) -> PyResult<Vec<f64>> {
    let words = words_of(work);
    let numbers =
        limits.run(py, move |budget| core::eliminate_piece(&words, piece, budget).transpose())?;
    numbers.ok_or_else(|| PyValueError::new_err("not an elimination"))
}
