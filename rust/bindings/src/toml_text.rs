//! TOML text as Python values that keep their line numbers, which `tomllib` does not give.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use toml::de::{DeTable, DeValue};

/// A line, the text that is at fault there, and the cause.
type Fault = (usize, String, String);

struct Converter<'a, 'py> {
    line_ends: Vec<usize>,
    number: &'a Bound<'py, PyAny>,
}

impl<'py> Converter<'_, 'py> {
    fn line(&self, offset: usize) -> usize {
        1 + self.line_ends.partition_point(|&end| end < offset)
    }

    fn table(&self, table: &DeTable, depth: usize) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(self.number.py());
        for (key, value) in table {
            let located = (self.line(key.span().start), self.value(value.get_ref(), depth + 1)?);
            dict.set_item(key.get_ref().as_ref(), located)?;
        }
        Ok(dict)
    }

    /// Dates, and whatever lies deeper than any model does, become `None`, which no reader accepts.
    fn value(&self, value: &DeValue, depth: usize) -> PyResult<Bound<'py, PyAny>> {
        let py = self.number.py();
        match value {
            _ if depth > 16 => Ok(py.None().into_bound(py)),
            DeValue::String(text) => text.as_ref().into_bound_py_any(py),
            DeValue::Integer(whole) if whole.radix() == 10 => self.number.call1((whole.as_str(),)),
            DeValue::Integer(whole) if whole.as_str().len() <= 64 => {
                // The parser recovers from a fault such as "0x" with digits that are none.
                let exact = py.get_type::<PyInt>().call1((whole.as_str(), whole.radix()));
                exact.map_or(Ok(py.None().into_bound(py)), |exact| self.number.call1((exact,)))
            }
            DeValue::Float(real) => self.number.call1((real.as_str(),)),
            DeValue::Boolean(truth) => truth.into_bound_py_any(py),
            DeValue::Integer(_) | DeValue::Datetime(_) => Ok(py.None().into_bound(py)),
            DeValue::Table(table) => Ok(self.table(table, depth)?.into_any()),
            DeValue::Array(array) => {
                let list = PyList::empty(py);
                for item in array.iter() {
                    list.append((
                        self.line(item.span().start),
                        self.value(item.get_ref(), depth + 1)?,
                    ))?;
                }
                Ok(list.into_any())
            }
        }
    }
}

/// The top table, in which each value stands as `(line, value)`, and all faults of syntax.
/// Numbers are made by calling `number` with their digits, so that none is rounded.
#[pyfunction]
pub fn parse_toml<'py>(
    text: &str,
    number: &Bound<'py, PyAny>,
) -> PyResult<(Bound<'py, PyDict>, Vec<Fault>)> {
    let (table, errors) = number.py().detach(|| DeTable::parse_recoverable(text));
    let converter =
        Converter { line_ends: text.match_indices('\n').map(|(at, _)| at).collect(), number };
    let faults = errors.iter().map(|error| {
        let span = error.span().unwrap_or(0..0);
        let found = text.get(span.clone()).unwrap_or_default().chars().take(60).collect();
        (converter.line(span.start), found, error.message().to_owned())
    });
    Ok((converter.table(table.get_ref(), 0)?, faults.collect()))
}
