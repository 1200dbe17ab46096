//! Minimal sets within a limit, found without a diagram.

use logiprob_core as core;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::diagram::stats_dict;
use crate::family::Family;

/// Which sets are sought.
#[derive(FromPyObject)]
pub struct Sought {
    working: bool,
    value: bool,
    max_order: Option<usize>,
    min_probability: Option<f64>,
    pub probabilities: Vec<f64>,
}

impl Sought {
    pub fn borrowed(&self) -> core::Sought<'_> {
        let limit =
            core::Limit { order: self.max_order, probability: self.min_probability.unwrap_or(0.0) };
        core::Sought {
            working: self.working,
            value: self.value,
            limit,
            probabilities: &self.probabilities,
        }
    }
}

/// All the sets within a limit, and perhaps others.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Truncated {
    #[pyo3(get)]
    family: Py<Family>,
    #[pyo3(get)]
    is_complete: bool,
    #[pyo3(get)]
    range: (f64, f64),
    nodes: usize,
    stats: core::Stats,
}

impl Truncated {
    pub fn new(py: Python<'_>, found: core::Truncated) -> PyResult<Self> {
        let core::Truncated { family, is_complete, range, stats } = found;
        let (nodes, family) = (family.nodes(), Py::new(py, Family::from(family))?);
        Ok(Truncated { family, is_complete, range: range.into(), nodes, stats })
    }
}

#[pymethods]
impl Truncated {
    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        stats_dict(py, self.stats, self.nodes, 0.0)
    }
}
