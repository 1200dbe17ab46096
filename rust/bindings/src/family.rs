//! Families of sets, and the two ways to list them.

use std::sync::{Arc, Mutex, PoisonError};

use logiprob_core::{self as core, Budget, Stop, Substitution, Weights};
use num_bigint::BigUint;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use crate::forms::Orthogonalization;
use crate::watch::Limits;

/// The hypothesis, the source and the target of a substitution.
type Rule = (Vec<(usize, Vec<u32>)>, Vec<u32>, Option<Vec<u32>>);

/// A family of sets of numbers.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Family(pub Arc<core::Family>);

impl From<core::Family> for Family {
    fn from(family: core::Family) -> Self {
        Family(Arc::new(family))
    }
}

impl Family {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        work: impl FnOnce(Arc<core::Family>, &Budget) -> Result<T, Stop> + Send + 'static,
    ) -> PyResult<T> {
        let family = Arc::clone(&self.0);
        limits.run(py, move |budget| work(family, budget))
    }
}

#[pymethods]
impl Family {
    fn count(&self, py: Python<'_>, limits: &Limits) -> PyResult<BigUint> {
        self.run(py, limits, |family, budget| family.count(budget))
    }

    fn count_by_order(&self, py: Python<'_>, limits: &Limits) -> PyResult<Vec<(usize, BigUint)>> {
        self.run(py, limits, |family, budget| family.count_by_order(budget))
    }

    fn with_order_at_most(&self, py: Python<'_>, order: usize, limits: &Limits) -> PyResult<Self> {
        self.run(py, limits, move |family, budget| family.with_order_at_most(order, budget))
            .map(Family::from)
    }

    fn with_probability_at_least(
        &self,
        py: Python<'_>,
        each: Vec<f64>,
        least: f64,
        limits: &Limits,
    ) -> PyResult<Self> {
        self.run(py, limits, move |own, budget| own.with_probability_at_least(&each, least, budget))
            .map(Family::from)
    }

    fn meeting(
        &self,
        py: Python<'_>,
        marked: Vec<bool>,
        holds: bool,
        limits: &Limits,
    ) -> PyResult<Self> {
        self.run(py, limits, move |family, budget| family.meeting(&marked, holds, budget))
            .map(Family::from)
    }

    fn substituted(
        &self,
        py: Python<'_>,
        elements: usize,
        rules: Vec<Rule>,
        limits: &Limits,
    ) -> PyResult<Self> {
        let rule = |(hypothesis, source, target)| Substitution { hypothesis, source, target };
        let rules: Vec<_> = rules.into_iter().map(rule).collect();
        self.run(py, limits, move |family, budget| family.substituted(elements, &rules, budget))
            .map(Family::from)
    }

    /// Its sets that `other` lacks, and the reverse. `numbers` match the elements of the two.
    fn differences(
        &self,
        py: Python<'_>,
        other: &Family,
        numbers: [Vec<u32>; 2],
        limits: &Limits,
    ) -> PyResult<(Self, Self)> {
        let other = Arc::clone(&other.0);
        let [gone, come] = self.run(py, limits, move |own, budget| {
            let families = [(&*own, &*numbers[0]), (&*other, &*numbers[1])];
            core::Family::differences(families, budget)
        })?;
        Ok((gone.into(), come.into()))
    }

    fn rare_event_sum(&self, py: Python<'_>, each: Vec<f64>, limits: &Limits) -> PyResult<f64> {
        self.run(py, limits, move |family, budget| family.rare_event_sum(&each, budget))
    }

    fn min_cut_upper_bound(
        &self,
        py: Python<'_>,
        each: Vec<f64>,
        limits: &Limits,
    ) -> PyResult<f64> {
        self.run(py, limits, move |family, budget| family.min_cut_upper_bound(&each, budget))
    }

    fn rare_event_slopes(
        &self,
        py: Python<'_>,
        each: Vec<f64>,
        limits: &Limits,
    ) -> PyResult<Vec<f64>> {
        self.run(py, limits, move |family, budget| family.rare_event_slopes(&each, budget))
    }

    fn most_frequent(
        &self,
        py: Python<'_>,
        each: Vec<f64>,
        frequencies: Vec<f64>,
        count: usize,
        limits: &Limits,
    ) -> PyResult<Vec<Vec<u32>>> {
        self.run(py, limits, move |own, budget| {
            own.most_frequent(&each, &frequencies, count, budget)
        })
    }

    /// The classical orthogonalization of the DNF that this family of literals is.
    fn orthogonalization(&self, py: Python<'_>, limits: &Limits) -> PyResult<Orthogonalization> {
        self.run(py, limits, core::Orthogonalization::of_family).map(Orthogonalization)
    }

    fn listing(&self) -> Listing {
        Listing(Mutex::new(core::Listing::new(Arc::clone(&self.0))))
    }

    fn ranking(
        &self,
        py: Python<'_>,
        probabilities: Option<Vec<f64>>,
        limits: &Limits,
    ) -> PyResult<Ranking> {
        let family = Arc::clone(&self.0);
        let weights = probabilities.map_or_else(Weights::order, |each| Weights::probability(&each));
        let work = move |budget: &_| core::Ranking::new(family, weights, budget);
        Ok(Ranking(Arc::new(Mutex::new(limits.run_sized(py, self.0.nodes(), work)?))))
    }
}

/// Each set as a tuple of the `names` of its members.
pub fn named<'py>(sets: &[Vec<u32>], names: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyList>> {
    let py = names.py();
    let (list, names): (_, Vec<_>) = (PyList::empty(py), names.iter_borrowed().collect());
    for set in sets {
        py.check_signals()?;
        list.append(PyTuple::new(py, set.iter().map(|&member| names[member as usize]))?)?;
    }
    Ok(list)
}

/// The next sets, until they hold some tens of thousands of members in all.
pub fn batch(sets: &mut impl Iterator<Item = Vec<u32>>) -> Vec<Vec<u32>> {
    let (mut batch, mut members) = (Vec::new(), 0);
    while members < 1 << 15
        && let Some(set) = sets.next()
    {
        members += set.len() + 1;
        batch.push(set);
    }
    batch
}

/// The sets of a family as they lie.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Listing(Mutex<core::Listing>);

#[pymethods]
impl Listing {
    fn take<'py>(
        &self,
        py: Python<'py>,
        names: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyList>> {
        let sets = py.detach(|| batch(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner)));
        named(&sets, names)
    }
}

/// The sets of a family from the most probable, or the smallest, on.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Ranking(Arc<Mutex<core::Ranking>>);

#[pymethods]
impl Ranking {
    fn take<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        names: &Bound<'py, PyTuple>,
        limits: &Limits,
    ) -> PyResult<Bound<'py, PyList>> {
        let ranking = Arc::clone(&self.0);
        let work =
            move |budget: &_| ranking.lock().map_err(|_| Stop::Cancelled)?.take(count, budget);
        named(&limits.run(py, work)?, names)
    }
}
