//! Formulas, from their steps in postfix order.

use std::sync::atomic::Ordering::Relaxed;

use logiprob_core::expression::{self as core, Dimension, NegativeMod, Real, Step};
use logiprob_core::law::Range;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

/// A number, or a function of some variables.
#[pyclass(frozen, from_py_object, module = "logiprob._core")]
#[derive(Clone)]
pub struct Formula {
    pub own: core::Formula,
    met: Option<NegativeMod>,
}

impl From<core::Formula> for Formula {
    fn from(own: core::Formula) -> Self {
        Formula { own, met: None }
    }
}

/// A range by the words that describe it.
pub fn range(words: &str) -> PyResult<Range> {
    Ok(match words {
        "" => Range::Any,
        "between 0 and 1" => Range::Probability,
        "above 0" => Range::Positive,
        "0 or more" => Range::NotNegative,
        "0 or 1" => Range::Flag,
        _ => return Err(PyValueError::new_err("unknown range")),
    })
}

impl Formula {
    pub fn real(&self) -> PyResult<Real> {
        let constant = self.own.constant().and_then(Result::ok);
        constant.ok_or_else(|| PyValueError::new_err("the formula has no one value"))
    }
}

#[pymethods]
impl Formula {
    /// A step is a formula, a float, or the name of an operation with its number of operands.
    #[new]
    fn new(steps: Vec<Bound<PyAny>>) -> PyResult<Self> {
        let (mut stack, met) = (Vec::new(), NegativeMod::default());
        for step in steps {
            let formula = if let Ok(operand) = step.cast::<Formula>() {
                operand.get().own.clone()
            } else if let Ok((name, count)) = step.extract::<(PyBackedStr, usize)>() {
                let operands = stack.split_off(stack.len().saturating_sub(count));
                core::Formula::apply(&name, operands, &met).map_err(PyValueError::new_err)?
            } else {
                core::Formula::number(step.extract::<f64>()?.into(), Dimension::PLAIN)
            };
            stack.push(formula);
        }
        let own = stack.pop().ok_or_else(|| PyValueError::new_err("there are no steps"))?;
        Ok(Formula { own, met: Some(met) })
    }

    /// The number that decimal digits spell, in hours to the power `power`.
    #[staticmethod]
    #[pyo3(signature = (digits, power = 0))]
    fn number(digits: &str, power: i32) -> Formula {
        let value = Real::parse(digits).unwrap_or(f64::INFINITY.into());
        core::Formula::number(value, Dimension { power, is_sure: true }).into()
    }

    #[staticmethod]
    fn variable(number: usize) -> Formula {
        core::Formula::variable(number, Dimension::PLAIN).into()
    }

    /// The same as others read it by its name: with no unit, it may be of any dimension.
    fn named(&self) -> Formula {
        let mut own = self.own.clone();
        own.dimension.is_sure &= own.dimension.power != 0;
        own.into()
    }

    fn substituted(&self, updates: Vec<(usize, Formula)>) -> Formula {
        let updates: Vec<_> = updates.into_iter().map(|(v, formula)| (v, formula.own)).collect();
        self.own.substituted(&updates).into()
    }

    #[getter]
    fn varies(&self) -> bool {
        self.own.constant().is_none()
    }

    #[getter]
    fn fault(&self) -> Option<String> {
        self.own.constant()?.err().map(|fault| fault.to_string())
    }

    #[getter]
    fn value(&self) -> PyResult<f64> {
        self.real().map(Real::value)
    }

    #[getter]
    fn complement(&self) -> PyResult<f64> {
        self.real().map(Real::complement)
    }

    #[getter]
    fn is_whole(&self) -> PyResult<bool> {
        Ok(self.real()?.whole().is_some())
    }

    #[getter]
    fn power(&self) -> i32 {
        self.own.dimension.power
    }

    #[getter]
    fn is_sure(&self) -> bool {
        self.own.dimension.is_sure
    }

    /// Whether a `mod` among its own steps has met a negative number so far.
    #[getter]
    fn met_negative_mod(&self) -> bool {
        self.met.as_ref().is_some_and(|met| met.load(Relaxed))
    }

    fn lies_in(&self, words: &str) -> PyResult<bool> {
        Ok(range(words)?.holds(self.real()?))
    }

    /// Whether it is a number with no dimension, and lies in this range.
    fn is_plain_in(&self, words: &str) -> PyResult<bool> {
        let (range, is_plain) = (range(words)?, self.own.dimension.power == 0);
        Ok(is_plain && matches!(self.own.constant(), Some(Ok(number)) if range.holds(number)))
    }

    fn moved_into(&self, words: &str) -> PyResult<Formula> {
        Ok(core::Formula::number(range(words)?.nearest(self.real()?), self.own.dimension).into())
    }

    /// A float is a constant, an int a variable, and a pair an operation.
    fn steps<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let step = |step| match step {
            Step::Constant(value) => Real::value(value).into_bound_py_any(py),
            Step::Variable(variable) => variable.into_bound_py_any(py),
            Step::Apply(name, count) => (name, count).into_bound_py_any(py),
        };
        self.own.steps().into_iter().map(step).collect()
    }
}

#[pyfunction]
pub fn function_names() -> Vec<&'static str> {
    core::function_names().collect()
}

#[pyfunction]
pub fn distribution_names() -> Vec<&'static str> {
    core::DISTRIBUTIONS.iter().map(|distribution| distribution.name).collect()
}

#[pyfunction]
pub fn takes(name: &str, count: usize) -> bool {
    core::takes(name, count)
}

#[pyfunction]
pub fn dimension_name(power: i32) -> String {
    core::dimension_name(power)
}
