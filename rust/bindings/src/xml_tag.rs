//! An XML element that knows its file and its line.

use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{IntoPyDict, PyDict, PyString, PyTuple};

/// A file's name, and the class of places, which is a named tuple of a file and a line.
pub struct File {
    pub name: Py<PyString>,
    pub place_class: Py<PyAny>,
}

/// An XML element.
#[pyclass(module = "logiprob._core")]
pub struct Tag {
    pub file: Arc<File>,
    #[pyo3(get)]
    pub line: usize,
    #[pyo3(get, set)]
    pub name: PyBackedStr,
    pub attributes: Vec<(PyBackedStr, PyBackedStr)>,
    /// A tuple of tags. Python frees nested tuples without deep recursion.
    #[pyo3(get, set)]
    pub children: Py<PyTuple>,
    /// Empty if it is all blank.
    #[pyo3(get)]
    pub text: String,
}

impl Tag {
    pub fn get(&self, key: &str) -> Option<&PyBackedStr> {
        self.attributes.iter().find(|(own, _)| **own == *key).map(|(_, value)| value)
    }

    pub fn count(&self, py: Python<'_>) -> usize {
        self.children.bind(py).len()
    }

    pub fn each_child<'py>(
        &self,
        py: Python<'py>,
    ) -> impl DoubleEndedIterator<Item = PyResult<Bound<'py, Tag>>> + use<'py> {
        self.children.bind(py).iter().map(|child| Ok(child.cast_into()?))
    }
}

#[pymethods]
impl Tag {
    #[getter]
    pub fn file(&self) -> &Py<PyString> {
        &self.file.name
    }

    #[getter]
    fn place<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let fields = (&self.file.name, self.line);
        py.get_type::<PyTuple>()
            .call_method1(intern!(py, "__new__"), (&self.file.place_class, fields))
    }

    /// A copy.
    #[getter]
    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.attributes.iter().map(|(key, value)| (key, value)).into_py_dict(py)
    }

    #[setter]
    fn set_attributes(&mut self, attributes: &Bound<PyDict>) -> PyResult<()> {
        self.attributes = attributes.items().extract()?;
        Ok(())
    }

    /// A new tag at the same place.
    fn beside(&self, name: PyBackedStr, children: Py<PyTuple>) -> Tag {
        let (file, line) = (Arc::clone(&self.file), self.line);
        Tag { file, line, name, attributes: Vec::new(), children, text: String::new() }
    }
}
