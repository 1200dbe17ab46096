//! The chances of elements in many trials at once.

use std::sync::Arc;

use logiprob_core::law::{self as core, Faulty};
use logiprob_core::{Mission, sample};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyByteArray;

use crate::expression::Formula;
use crate::laws::{Description, Group, Laws, aspect, key};
use crate::mission::{Crossing, counted};
use crate::tape::{Doubles, Tape, as_bytes};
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

impl Span<'_> {
    /// The number of its trials, and what gives their chances in one dimension.
    fn sample(self) -> PyResult<(usize, impl Fn(usize) -> Vec<f64> + Send + Sync + use<>)> {
        let Span { seed, total, first, end, chances } = self;
        let (given, count) =
            (chances.as_ref().map(Doubles::of).transpose()?, (end - first) as usize);
        Ok((count, move |dimension: usize| match &given {
            Some(rows) => rows.as_slice()[dimension * count..][..count].to_vec(),
            None => sample::hypercube(seed, dimension as u64, total, first..end),
        }))
    }
}

/// The laws in operation, the variables that are read and the horizon; the tape of failure; and
/// what to count, if the mean is that of the frequency.
#[derive(FromPyObject)]
struct Mean<'py>(PyRef<'py, Laws>, Vec<usize>, f64, PyRef<'py, Tape>, Option<Crossing<'py>>);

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
        let (uncertain, aspect) = (Arc::clone(&self.0), aspect(name)?);
        let (count, chances) = span.sample()?;
        let drawn = limits.run(py, move |budget| {
            core::draw_chances(&uncertain, (aspect, time), count, &chances, budget)
        })?;
        let drawn = drawn.map_err(|Faulty(trial)| FaultyTrial::new_err(trial))?;
        Ok(Drawn(Arc::new(drawn), count))
    }

    /// The values of other numbers in the same trials, and how many were moved into their range.
    #[staticmethod]
    fn numbers<'py>(
        py: Python<'py>,
        keys: Vec<(String, PyBackedStr, Formula)>,
        span: Span,
    ) -> PyResult<Vec<(Bound<'py, PyByteArray>, usize)>> {
        let keys = keys.into_iter().map(key).collect::<PyResult<Vec<_>>>()?;
        let (count, chances) = span.sample()?;
        let drawn = py.detach(|| core::draw_numbers(&keys, count, &chances));
        let drawn = drawn.map_err(|Faulty(trial)| FaultyTrial::new_err(trial))?;
        drawn.iter().map(|(values, moved)| Ok((as_bytes(py, values)?, *moved))).collect()
    }

    /// A mean over the mission in each trial, and the draws that were moved.
    fn means(
        &self,
        py: Python<'_>,
        span: Span,
        mean: Mean,
        limits: &Limits,
    ) -> PyResult<(Vec<f64>, Drawn)> {
        let Mean(laws, read, horizon, tape, crossing) = mean;
        let (uncertain, (count, chances)) = (Arc::clone(&self.0), span.sample()?);
        let (others, tape) = (Arc::clone(&laws.each), Arc::clone(&tape.0));
        let counter = crossing.map(|own| own.counter(Arc::clone(&tape)));
        let found = limits.run(py, move |budget| {
            core::draw_laws(&uncertain, &others, count, &chances, |laws| {
                match (Mission::new(laws, read.clone(), horizon, budget)?, &counter) {
                    (None, _) => Ok(None),
                    (Some(mission), None) => mission.mean(&tape, 1, budget),
                    (Some(mission), Some(counter)) => {
                        Ok(counted(counter(&mission, budget))?.0.map(|count| count / horizon))
                    }
                }
            })
        });
        let (means, drawn) =
            laws.explain(found)?.map_err(|Faulty(trial)| FaultyTrial::new_err(trial))?;
        Ok((means, Drawn(Arc::new(drawn), count)))
    }
}

#[pymethods]
impl Drawn {
    #[getter]
    fn moved(&self) -> Vec<Vec<usize>> {
        self.0.moved.clone()
    }
}
