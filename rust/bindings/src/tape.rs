//! Evaluation at many points in one call.

use std::sync::Arc;

use logiprob_core::{self as core, Column, MeanLife};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::laws::{Chances, Laws};
use crate::trials::Drawn;
use crate::watch::Limits;

/// The probability of one value of a function, prepared for many points.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Tape(pub Arc<core::Tape>);

/// Doubles that lie one after another in a Python object, which is kept alive and unresized.
pub struct Doubles(PyBuffer<f64>);

impl Doubles {
    pub fn of(array: &Bound<'_, PyAny>) -> PyResult<Doubles> {
        let buffer = PyBuffer::get(array)?;
        match buffer.is_c_contiguous() {
            true => Ok(Doubles(buffer)),
            false => Err(PyValueError::new_err("the array must be contiguous")),
        }
    }

    pub fn as_slice(&self) -> &[f64] {
        if self.0.item_count() == 0 {
            return &[];
        }
        // SAFETY: the buffer is contiguous, aligned for f64 and of this length, and its export keeps
        // the memory in place. As with NumPy's own functions that release the GIL, the caller must
        // not write to the array during the call; no index is ever taken from its values.
        unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), self.0.item_count()) }
    }
}

pub fn as_bytes<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        let pairs = bytes.chunks_exact_mut(size_of::<f64>()).zip(values);
        pairs.for_each(|(bytes, value)| bytes.copy_from_slice(&value.to_ne_bytes()));
        Ok(())
    })
}

#[pymethods]
impl Tape {
    /// `variables` names the variable of each column, and `working` says which side the columns give.
    fn over_rows<'py>(
        &self,
        matrix: &Bound<'py, PyAny>,
        variables: Vec<usize>,
        working: bool,
        others: &Chances,
        threads: usize,
        limits: &Limits,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (py, tape, rows) = (matrix.py(), Arc::clone(&self.0), Doubles::of(matrix)?);
        let mut columns: Vec<_> = others.0.iter().copied().map(Column::Fixed).collect();
        for (place, &variable) in variables.iter().enumerate() {
            columns[variable] = if working { Column::Works(place) } else { Column::Fails(place) };
        }
        let work = move |budget: &_| {
            tape.over_rows(rows.as_slice(), variables.len(), &columns, threads, budget)
        };
        as_bytes(py, &limits.run(py, work)?)
    }

    /// `columns` holds variables with their chances to work and to have failed at each point.
    fn over_columns<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<(usize, Bound<'py, PyAny>, Bound<'py, PyAny>)>,
        points: usize,
        others: &Chances,
        threads: usize,
        limits: &Limits,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (tape, others) = (Arc::clone(&self.0), Arc::clone(&others.0));
        let columns = columns.iter().map(|(v, p, q)| Ok((*v, [Doubles::of(p)?, Doubles::of(q)?])));
        let columns = columns.collect::<PyResult<Vec<_>>>()?;
        let work = move |budget: &_| {
            let mut chances: Vec<_> = others.iter().map(|both| [&both[..1], &both[1..]]).collect();
            for (variable, sides) in &columns {
                chances[*variable] = sides.each_ref().map(Doubles::as_slice);
            }
            tape.over_columns(&chances, points, threads, budget)
        };
        as_bytes(py, &limits.run(py, work)?)
    }

    fn over_trials<'py>(
        &self,
        py: Python<'py>,
        drawn: &Drawn,
        others: &Chances,
        threads: usize,
        limits: &Limits,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (tape, others) = (Arc::clone(&self.0), Arc::clone(&others.0));
        let (drawn, trials) = (Arc::clone(&drawn.0), drawn.1);
        let work = move |budget: &_| {
            let mut chances: Vec<_> = others.iter().map(|both| [&both[..1], &both[1..]]).collect();
            drawn.chances().for_each(|(variable, sides)| chances[variable] = sides);
            tape.over_columns(&chances, trials, threads, budget)
        };
        as_bytes(py, &limits.run(py, work)?)
    }

    fn over_times<'py>(
        &self,
        laws: &Laws,
        times: &Bound<'py, PyAny>,
        threads: usize,
        limits: &Limits,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (py, tape, each) = (times.py(), Arc::clone(&self.0), Arc::clone(&laws.each));
        let times = PyBuffer::get(times)?.to_vec(py)?;
        let work = move |budget: &_| tape.over_times(&each, &times, threads, budget);
        as_bytes(py, &laws.explain(limits.run(py, work))?)
    }

    /// The integral, or None if it does not converge; and the probability of lasting for ever.
    fn mean_life(
        &self,
        py: Python<'_>,
        laws: &Laws,
        threads: usize,
        limits: &Limits,
    ) -> PyResult<(Option<f64>, f64)> {
        let (tape, each) = (Arc::clone(&self.0), Arc::clone(&laws.each));
        Ok(
            match laws
                .explain(limits.run(py, move |budget| tape.mean_life(&each, threads, budget)))?
            {
                MeanLife::Finite(mean) => (Some(mean), 0.0),
                MeanLife::Immortal(probability) => (Some(f64::INFINITY), probability),
                MeanLife::Divergent => (None, 0.0),
            },
        )
    }
}
