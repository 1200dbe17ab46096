//! TOML text as Python values that keep their line numbers, which `tomllib` does not give.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyString};
use rustc_hash::FxHashMap;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A line, the text that is at fault there, and the cause.
type Fault = (usize, String, String);

struct Converter<'a, 'py> {
    text: &'a str,
    line_ends: Vec<usize>,
    /// The number of line ends before the last value. The next is mostly on that line or the next.
    passed: usize,
    /// One string for equal keys of inner tables.
    keys: FxHashMap<String, Bound<'py, PyString>>,
    number: &'a Bound<'py, PyAny>,
    /// Each inline table of one line, by its text and its depth.
    tables: FxHashMap<(&'a str, usize), Bound<'py, PyDict>>,
}

impl<'py> Converter<'_, 'py> {
    fn line(&mut self, offset: usize) -> usize {
        let is_before = |number: usize| self.line_ends.get(number).is_some_and(|&end| end < offset);
        let fits = |&count: &usize| (count == 0 || is_before(count - 1)) && !is_before(count);
        let near = [self.passed, self.passed + 1].into_iter().find(fits);
        self.passed = near.unwrap_or_else(|| self.line_ends.partition_point(|&end| end < offset));
        1 + self.passed
    }

    fn key(&mut self, key: &str, depth: usize) -> Bound<'py, PyString> {
        if depth < 2 {
            return PyString::new(self.number.py(), key);
        }
        if !self.keys.contains_key(key) {
            self.keys.insert(key.into(), PyString::new(self.number.py(), key));
        }
        self.keys[key].clone()
    }

    /// The value that starts at `offset` with its line, which is 0 if it is that of its holder.
    fn located(
        &mut self,
        offset: usize,
        value: Spanned<DeValue>,
        holder: usize,
        depth: usize,
    ) -> PyResult<(usize, Bound<'py, PyAny>)> {
        let line = self.line(offset);
        Ok((if line == holder { 0 } else { line }, self.value(value, line, depth + 1)?))
    }

    fn table(&mut self, table: DeTable, line: usize, depth: usize) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(self.number.py());
        for (key, value) in table {
            let located = self.located(key.span().start, value, line, depth)?;
            dict.set_item(self.key(key.get_ref(), depth), located)?;
        }
        Ok(dict)
    }

    /// Dates, and whatever lies deeper than any model does, become `None`, which no reader accepts.
    fn value(
        &mut self,
        value: Spanned<DeValue>,
        line: usize,
        depth: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, written) = (self.number.py(), self.text.get(value.span()).unwrap_or_default());
        match value.into_inner() {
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
            DeValue::Table(table) if is_inline(written) => {
                if let Some(known) = self.tables.get(&(written, depth)) {
                    return Ok(known.clone().into_any());
                }
                let dict = self.table(table, line, depth)?;
                self.tables.insert((written, depth), dict.clone());
                Ok(dict.into_any())
            }
            DeValue::Table(table) => Ok(self.table(table, line, depth)?.into_any()),
            DeValue::Array(array) => {
                let list = PyList::empty(py);
                for item in array {
                    list.append(self.located(item.span().start, item, line, depth)?)?;
                }
                Ok(list.into_any())
            }
        }
    }
}

/// Whether this is the whole text of a table, and on one line.
fn is_inline(written: &str) -> bool {
    written.starts_with('{') && written.ends_with('}') && !written.contains('\n')
}

/// The top table, in which each value stands as `(line, value)`, and all faults of syntax.
/// The line is 0 where it is that of the table or the list around the value, so inline tables
/// that are written alike are one object.
/// Numbers are made by calling `number` with their digits, so that none is rounded.
#[pyfunction]
pub fn parse_toml<'py>(
    text: &str,
    number: &Bound<'py, PyAny>,
) -> PyResult<(Bound<'py, PyDict>, Vec<Fault>)> {
    let (table, errors) = number.py().detach(|| DeTable::parse_recoverable(text));
    let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
    let (keys, tables) = Default::default();
    let mut converter = Converter { text, line_ends, passed: 0, keys, number, tables };
    let faults = errors.iter().map(|error| {
        let span = error.span().unwrap_or(0..0);
        let found = text.get(span.clone()).unwrap_or_default().chars().take(60).collect();
        (converter.line(span.start), found, error.message().to_owned())
    });
    let faults = faults.collect();
    Ok((converter.table(table.into_inner(), 0, 0)?, faults))
}
