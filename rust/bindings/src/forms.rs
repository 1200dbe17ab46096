//! Polynomials, and the orthogonalization of a given DNF.

use std::sync::{Arc, Mutex, PoisonError};

use logiprob_core::{self as core, Stop};
use num_bigint::{BigInt, BigUint};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use crate::family::{batch, named};
use crate::watch::Limits;

/// A polynomial in direct form.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Polynomial(pub core::Polynomial);

#[pymethods]
impl Polynomial {
    fn count(&self, py: Python<'_>, limits: &Limits) -> PyResult<BigUint> {
        let polynomial = self.0.clone();
        limits.run(py, move |budget| polynomial.count(budget))
    }

    fn listing(&self) -> Monomials {
        Monomials(Mutex::new(self.0.monomials()))
    }
}

/// The terms of a polynomial as they lie.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Monomials(Mutex<core::Monomials>);

#[pymethods]
impl Monomials {
    fn take<'py>(
        &self,
        names: &Bound<'py, PyTuple>,
    ) -> PyResult<(Vec<BigInt>, Bound<'py, PyList>)> {
        let mut coefficients = Vec::new();
        let sets = names.py().detach(|| {
            let mut terms = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            batch(&mut terms.by_ref().map(|(coefficient, set)| {
                coefficients.push(coefficient);
                set
            }))
        });
        Ok((coefficients, named(&sets, names)?))
    }
}

/// An orthogonal form that is made anew each time it is counted or listed.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Orthogonalization(pub core::Orthogonalization);

#[pymethods]
impl Orthogonalization {
    #[new]
    fn new(py: Python<'_>, terms: Vec<Vec<u32>>, limits: &Limits) -> PyResult<Self> {
        limits.run(py, move |budget| core::Orthogonalization::new(&terms, budget)).map(Self)
    }

    fn count(&self, py: Python<'_>, limits: &Limits) -> PyResult<u64> {
        let form = self.0.clone();
        limits.run(py, move |budget| form.count(budget))
    }

    fn listing(&self) -> Pieces {
        Pieces(Arc::new(Mutex::new(self.0.clone())))
    }
}

/// The terms of an orthogonalization, as they are made.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Pieces(Arc<Mutex<core::Orthogonalization>>);

#[pymethods]
impl Pieces {
    fn take<'py>(
        &self,
        names: &Bound<'py, PyTuple>,
        limits: &Limits,
    ) -> PyResult<Bound<'py, PyList>> {
        let form = Arc::clone(&self.0);
        let terms = limits.run(names.py(), move |budget| {
            let (mut form, mut outcome) = (form.lock().map_err(|_| Stop::Cancelled)?, Ok(()));
            let next = || form.next_term(budget).map_err(|stop| outcome = Err(stop)).ok()?;
            let terms = batch(&mut std::iter::from_fn(next));
            outcome.map(|()| terms)
        })?;
        named(&terms, names)
    }
}
