//! Compiled diagrams.

use std::sync::Arc;

use logiprob_core as core;
use pyo3::prelude::*;

use crate::family::Family;
use crate::laws::Chances;
use crate::watch::Limits;

/// One Boolean function of the elements.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Diagram(pub Arc<core::Diagram>);

#[pymethods]
impl Diagram {
    #[getter]
    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    #[getter]
    fn modules(&self) -> usize {
        self.0.modules()
    }

    #[getter]
    fn steps(&self) -> u64 {
        self.0.steps()
    }

    #[getter]
    fn constant(&self) -> Option<bool> {
        self.0.constant()
    }

    fn support(&self, py: Python<'_>) -> Vec<u32> {
        py.detach(|| self.0.support())
    }

    fn probability(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<(f64, f64)> {
        let (diagram, chances) = (Arc::clone(&self.0), Arc::clone(&chances.0));
        let work = move |budget: &_| diagram.probability(&chances, budget);
        Ok(limits.run_sized(py, self.0.nodes(), work)?.into())
    }

    fn minimal_sets(
        &self,
        py: Python<'_>,
        working: bool,
        value: bool,
        limits: &Limits,
    ) -> PyResult<Family> {
        let diagram = Arc::clone(&self.0);
        limits.run(py, move |budget| diagram.minimal_sets(working, value, budget)).map(Family::from)
    }
}
