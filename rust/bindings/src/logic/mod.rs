//! Boolean expressions, which are Python objects: from text, and to the gates of a circuit.

mod lowering;
mod syntax;
mod tokens;

use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple, PyType};
use pyo3::{ffi, intern};

pub use lowering::Gates;
pub use syntax::parse_logic;

/// Makes instances of the class `Expression`.
pub struct Expressions<'py> {
    class: Bound<'py, PyType>,
    constants: [Bound<'py, PyAny>; 2],
}

impl<'py> Expressions<'py> {
    /// `constants` are the expressions false and true.
    pub fn new(constants: [Bound<'py, PyAny>; 2]) -> Self {
        Expressions { class: constants[0].get_type(), constants }
    }

    /// Fills the slots itself, which takes half the time of a call of `__init__`, and spares
    /// the collector of cycles the expression.
    fn make(
        &self,
        operator: &Bound<'py, PyString>,
        operands: Bound<'py, PyTuple>,
        name: &Bound<'py, PyString>,
        threshold: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.class.py();
        // SAFETY: the class is alive and the thread attached. `Expression` is a plain Python class,
        // so its instances are valid with empty slots. The result is a new reference, or null.
        let expression = unsafe {
            Bound::from_owned_ptr_or_err(py, ffi::PyType_GenericAlloc(self.class.as_type_ptr(), 0))?
        };
        // SAFETY: both are of types that the collector of cycles may track, and each deallocator
        // allows for an untracked object. These never change, so they are in no cycle.
        unsafe {
            ffi::PyObject_GC_UnTrack(expression.as_ptr().cast());
            ffi::PyObject_GC_UnTrack(operands.as_ptr().cast());
        }
        expression.setattr(intern!(py, "operator"), operator)?;
        expression.setattr(intern!(py, "operands"), operands)?;
        expression.setattr(intern!(py, "name"), name)?;
        expression.setattr(intern!(py, "threshold"), threshold)?;
        Ok(expression)
    }

    pub fn constant(&self, value: bool) -> Bound<'py, PyAny> {
        self.constants[usize::from(value)].clone()
    }

    pub fn reference(&self, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        let py = self.class.py();
        self.make(intern!(py, "name"), PyTuple::empty(py), name, None)
    }

    pub fn gate(
        &self,
        operator: &Bound<'py, PyString>,
        operands: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.class.py();
        self.make(operator, PyTuple::new(py, operands)?, intern!(py, ""), None)
    }

    fn vote(
        &self,
        threshold: Bound<'py, PyAny>,
        operands: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.class.py();
        let operands = PyTuple::new(py, operands)?;
        self.make(intern!(py, "atleast"), operands, intern!(py, ""), Some(threshold))
    }
}
