//! The chances of elements in many trials at once.

use std::sync::Arc;

use logiprob_core::law::{self as core, Faulty};
use logiprob_core::sample;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::expression::Formula;
use crate::laws::{Description, Group, aspect, key};
use crate::tape::Doubles;
use crate::watch::Limits;

pyo3::create_exception!(
    logiprob._core,
    FaultyTrial,
    pyo3::exceptions::PyException,
    "The numbers of a trial give no law. The argument is its place among those that were asked for."
);

#[derive(FromPyObject)]
struct Uncertain<'py> {
    laws: Vec<PyRef<'py, Description>>,
    group: Option<PyRef<'py, Group>>,
    factors: Vec<(String, PyBackedStr, Formula)>,
    variables: Vec<(usize, usize)>,
}

/// Some trials of a Latin hypercube, unless `chances` has a row for each dimension of a sample.
#[derive(FromPyObject)]
struct Span<'py> {
    seed: u64,
    total: u64,
    first: u64,
    end: u64,
    chances: Option<Bound<'py, PyAny>>,
}

/// The elements and groups whose numbers are distributions.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Trials(Arc<[core::Uncertain]>);

/// Their chances in some trials.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Drawn(pub Arc<core::Drawn>, pub usize);

#[pymethods]
impl Trials {
    #[new]
    fn new(uncertain: Vec<Uncertain>) -> PyResult<Self> {
        let converted = |Uncertain { laws, group, factors, variables }| {
            let factors = factors.into_iter().map(key).collect::<PyResult<_>>()?;
            let laws = laws.iter().map(|law| Arc::clone(&law.own)).collect();
            Ok(core::Uncertain {
                laws,
                group: group.map(|own| (own.0.clone(), factors)),
                variables,
            })
        };
        uncertain.into_iter().map(converted).collect::<PyResult<_>>().map(Trials)
    }

    fn draw(
        &self,
        py: Python<'_>,
        span: Span,
        name: &str,
        time: f64,
        limits: &Limits,
    ) -> PyResult<Drawn> {
        let Span { seed, total, first, end, chances } = span;
        let (uncertain, aspect, count) =
            (Arc::clone(&self.0), aspect(name)?, (end - first) as usize);
        let given = chances.as_ref().map(Doubles::of).transpose()?;
        let drawn = limits.run(py, move |budget| {
            let chances = |dimension: usize| match &given {
                Some(rows) => rows.as_slice()[dimension * count..][..count].to_vec(),
                None => sample::hypercube(seed, dimension as u64, total, first..end),
            };
            core::draw_chances(&uncertain, (aspect, time), count, &chances, budget)
        })?;
        let drawn = drawn.map_err(|Faulty(trial)| FaultyTrial::new_err(trial))?;
        Ok(Drawn(Arc::new(drawn), count))
    }
}

#[pymethods]
impl Drawn {
    #[getter]
    fn moved(&self) -> Vec<Vec<usize>> {
        self.0.moved.clone()
    }
}
