//! Bounds on a function that was not built exactly.

use std::sync::Arc;

use logiprob_core as core;
use pyo3::prelude::*;

use crate::watch::Limits;

/// What is known of a function that was not built exactly.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Bounds(pub Arc<core::Bounds>);

#[pymethods]
impl Bounds {
    #[getter]
    fn range(&self) -> ((f64, f64), (f64, f64)) {
        self.0.range.map(Into::into).into()
    }

    fn dominant_cuts(
        &self,
        py: Python<'_>,
        value: bool,
        failed: Vec<f64>,
        count: usize,
        limits: &Limits,
    ) -> PyResult<Vec<Vec<u32>>> {
        let bounds = Arc::clone(&self.0);
        limits.run(py, move |budget| bounds.dominant_cuts(value, &failed, count, budget))
    }
}
