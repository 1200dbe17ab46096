//! Failure laws, and the chances that they give at one time.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use logiprob_core::law::{self as core, Aspect, Curve, Invalid, Key};
use logiprob_core::simulate::{Unit, channel_of};
use logiprob_core::{Chance, Stop};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{IntoPyDict, PyList, PyTuple};

use crate::expression::{Formula, range};
use crate::watch::stopped;

pyo3::create_exception!(
    logiprob._core,
    NoLaw,
    pyo3::exceptions::PyException,
    "Some numbers give no law. The argument says why."
);

/// An object with a method for each question, which leaves its error here as it stops the core.
#[derive(Debug)]
pub struct Caller {
    object: Py<PyAny>,
    identity: String,
    failure: Mutex<Option<PyErr>>,
}

impl core::Caller for Caller {
    fn identity(&self) -> &str {
        &self.identity
    }

    fn answer(&self, question: &str, keys: &[(String, f64)], at: &[f64]) -> Result<Vec<f64>, Stop> {
        let called = Python::try_attach(|py| {
            let keys = keys.iter().cloned().into_py_dict(py)?;
            self.object.call_method1(py, question, (keys, at))?.extract(py)
        });
        called.ok_or(Stop::Cancelled)?.map_err(|error| {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            Stop::Cancelled
        })
    }
}

/// The error of the caller that ended a call, or else the call's own.
fn explained<'a>(callers: impl IntoIterator<Item = &'a Arc<Caller>>, error: PyErr) -> PyErr {
    let failure =
        |own: &Arc<Caller>| own.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
    callers.into_iter().filter_map(failure).last().unwrap_or(error)
}

fn invalid(cause: Invalid) -> PyErr {
    match cause {
        Invalid::Rule(rule) => NoLaw::new_err(rule),
        Invalid::Sum(sum) => {
            let shown = (sum * 1e12).round() / 1e12;
            NoLaw::new_err(format!("its elements exclude each other, but their q sum to {shown}"))
        }
        Invalid::Stopped(stop) => stopped(stop),
    }
}

pub fn aspect(name: &str) -> PyResult<Aspect> {
    Ok(match name {
        "mission" => Aspect::Mission,
        "life" => Aspect::Life,
        "steady" => Aspect::Steady,
        "point" => Aspect::Point,
        "operation" => Aspect::Operation,
        _ => return Err(PyValueError::new_err("unknown aspect")),
    })
}

/// A key's name, its range in words, and its formula.
pub fn key((name, words, formula): (String, PyBackedStr, Formula)) -> PyResult<Key> {
    Ok(Key { name, range: range(&words)?, formula: formula.own })
}

/// A law as a model states it.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Description {
    pub own: Arc<core::Description>,
    caller: Option<Arc<Caller>>,
}

#[pymethods]
impl Description {
    #[new]
    fn new(family: String, keys: &Bound<PyList>, caller: Option<Bound<PyAny>>) -> PyResult<Self> {
        let identity = caller.as_ref().map(|own| own.getattr("identity")?.extract()).transpose()?;
        let caller = caller.zip(identity).map(|(object, identity)| {
            Arc::new(Caller { object: object.unbind(), identity, failure: Mutex::default() })
        });
        let keys = keys.iter().map(|own| key(own.extract()?)).collect::<PyResult<_>>()?;
        let own = core::Description { family, keys, caller: caller.clone().map(|own| own as _) };
        Ok(Description { own: Arc::new(own), caller })
    }

    fn law(&self) -> PyResult<Law> {
        let own = self.own.law().map_err(|cause| explained(&self.caller, invalid(cause)))?;
        Ok(Law { own, caller: self.caller.clone() })
    }
}

/// The law of one variable.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Law {
    pub own: core::Law,
    caller: Option<Arc<Caller>>,
}

impl Law {
    pub fn explain<T>(&self, outcome: Result<T, Stop>) -> PyResult<T> {
        outcome.map_err(|stop| explained(&self.caller, stopped(stop)))
    }
}

#[pymethods]
impl Law {
    fn __eq__(&self, other: &Law) -> bool {
        self.own == other.own
    }

    fn at(&self, time: f64) -> PyResult<(f64, f64)> {
        self.explain(self.own.at(time)).map(Into::into)
    }

    fn lacks(&self, name: &str) -> PyResult<Option<&'static str>> {
        self.explain(self.own.lacks(aspect(name)?))
    }

    fn is_restored(&self, horizon: f64) -> PyResult<bool> {
        self.explain(self.own.is_restored(horizon))
    }

    fn under(&self, name: &str) -> PyResult<Law> {
        Ok(Law { own: self.explain(self.own.under(aspect(name)?))?, caller: self.caller.clone() })
    }

    fn found_by(&self, members: Vec<PyRef<Law>>) -> PyResult<Law> {
        let members: Vec<_> = members.iter().map(|law| &law.own).collect();
        Ok(Law { own: self.own.found_by(&members).map_err(invalid)?, caller: self.caller.clone() })
    }

    #[getter]
    fn is_tested(&self) -> bool {
        !self.own.curve.tests().is_empty()
    }

    /// Whether it is a channel, or has tests that are not perfect or not of one series.
    #[getter]
    fn has_own_maintenance(&self) -> bool {
        channel_of(&self.own).is_some()
    }

    #[getter]
    fn is_tested_imperfectly(&self) -> bool {
        self.own.curve.tests().iter().any(|own| own.test.is_some())
    }

    #[getter]
    fn is_channel(&self) -> bool {
        matches!(self.own.curve, Curve::Channel(_))
    }

    #[getter]
    fn is_constant(&self) -> bool {
        self.own.is_constant()
    }

    #[getter]
    fn is_timeless(&self) -> bool {
        self.own.is_timeless()
    }

    #[getter]
    fn is_timed(&self) -> bool {
        matches!(self.own.curve, Curve::Timed(_))
    }

    /// Whether it surely works or has surely failed, if it is a constant 1 or 0.
    #[getter]
    fn sure(&self) -> Option<bool> {
        match self.own.curve {
            Curve::Constant([works, failed]) if works == 0.0 || failed == 0.0 => Some(works > 0.0),
            _ => None,
        }
    }

    #[getter]
    fn exponential_rate(&self) -> Option<f64> {
        if let Curve::Exponential { rate } = self.own.curve { Some(rate) } else { None }
    }

    #[getter]
    fn mttr(&self) -> Option<f64> {
        self.own.mttr
    }

    #[getter]
    fn why_not_simulated(&self) -> Option<&'static str> {
        Unit::refusal(&self.own)
    }
}

/// How some elements depend on each other.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Group(pub core::Group);

#[pymethods]
impl Group {
    #[new]
    fn new(model: String, members: usize, splits_rate: bool) -> Self {
        Group(core::Group { model, members, splits_rate })
    }

    fn laws(&self, given: Vec<PyRef<Law>>, factors: Vec<Formula>) -> PyResult<Vec<Law>> {
        let laws: Vec<_> = given.iter().map(|law| law.own.clone()).collect();
        let factors = factors.iter().map(Formula::real).collect::<PyResult<Vec<_>>>()?;
        let found = self.0.laws(&laws, &factors).map_err(invalid)?;
        Ok(found.into_iter().map(|own| Law { own, caller: given[0].caller.clone() }).collect())
    }
}

/// The law of each variable of a circuit.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Laws {
    pub each: Arc<[core::Law]>,
    callers: Vec<Arc<Caller>>,
    /// The chances at the last few times, and the frequencies: each output asks for them again.
    /// They are not kept where a caller has a say.
    recent: Mutex<Vec<(f64, Arc<[Chance]>)>>,
    frequencies: OnceLock<Py<PyTuple>>,
}

const TIMES_KEPT: usize = 2;

impl Laws {
    fn of(each: Arc<[core::Law]>, callers: Vec<Arc<Caller>>) -> Self {
        Laws { each, callers, recent: Mutex::default(), frequencies: OnceLock::new() }
    }

    /// The outcome of a call that used these laws, with a law's own error if that ended it.
    pub fn explain<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        outcome.map_err(|error| explained(&self.callers, error))
    }

    fn of_each<T, All: FromIterator<T>>(
        &self,
        value: impl Fn(&core::Law) -> Result<T, Stop>,
    ) -> PyResult<All> {
        self.explain(self.each.iter().map(value).collect::<Result<_, _>>().map_err(stopped))
    }
}

#[pymethods]
impl Laws {
    /// A variable that has no law surely works.
    #[new]
    fn new(laws: Vec<Option<PyRef<Law>>>) -> Self {
        let own = |law: &Option<PyRef<Law>>| match law {
            Some(law) => law.own.clone(),
            None => Curve::Constant([1.0, 0.0]).into(),
        };
        let callers = laws.iter().flatten().filter_map(|law| law.caller.clone()).collect();
        Laws::of(laws.iter().map(own).collect(), callers)
    }

    fn under(&self, name: &str) -> PyResult<Laws> {
        let aspect = aspect(name)?;
        Ok(Laws::of(self.of_each(|law| law.under(aspect))?, self.callers.clone()))
    }

    fn at(&self, py: Python<'_>, time: f64) -> PyResult<Chances> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = recent().iter().find(|(own, _)| own.to_bits() == time.to_bits()) {
            return Ok(Chances(Arc::clone(known)));
        }
        let chances: Arc<[Chance]> = py.detach(|| self.of_each(|law| law.at(time)))?;
        if self.callers.is_empty() {
            let mut recent = recent();
            recent.insert(0, (time, Arc::clone(&chances)));
            recent.truncate(TIMES_KEPT);
        }
        Ok(Chances(chances))
    }

    /// The failures per hour of each in the long run; 0 for one that has no long run.
    fn frequencies(&self, py: Python<'_>) -> PyResult<Py<PyTuple>> {
        if let Some(known) = self.frequencies.get() {
            return Ok(known.clone_ref(py));
        }
        let each: Vec<f64> = self.of_each(|law| match law.lacks(Aspect::Steady)? {
            None => Ok(law.long_run()?.1),
            Some(_) => Ok(0.0),
        })?;
        let each = PyTuple::new(py, each)?.unbind();
        if self.callers.is_empty() {
            self.frequencies.get_or_init(|| each.clone_ref(py));
        }
        Ok(each)
    }

    /// The times on both sides of each jump of some variables; None if there are too many.
    fn around_jumps(&self, variables: Vec<usize>, horizon: f64) -> Option<Vec<f64>> {
        let tests = variables.iter().flat_map(|&own| self.each[own].curve.tests()).collect();
        let instants = core::instants(tests, (0.0, horizon))?;
        Some(instants.into_iter().flat_map(|time| [time, core::just_after(time)]).collect())
    }
}

/// The chance of each variable of a circuit.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Chances(pub Arc<[Chance]>);

#[pymethods]
impl Chances {
    fn side(&self, working: bool) -> Vec<f64> {
        self.0.iter().map(|chance| chance[usize::from(!working)]).collect()
    }

    /// The same where some variables surely work, or have surely failed.
    fn given(&self, variables: Vec<usize>, working: bool) -> PyResult<Chances> {
        let mut chances = self.0.to_vec();
        for variable in variables {
            let own = chances.get_mut(variable).ok_or_else(|| PyIndexError::new_err(variable))?;
            *own = [f64::from(working), f64::from(!working)];
        }
        Ok(Chances(chances.into()))
    }
}
