//! What each tag may hold, and the reporting of all else.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyString, PyTuple};

use crate::xml_tag::Tag;

/// Starts the name of each `<attribute>` that holds what Open-PSA has no place for.
pub const OWN_NOTE: &str = "logiprob-";

fn allowed_attributes(tag: &str) -> &'static [&'static str] {
    match tag {
        "gate" | "basic-event" | "house-event" => &["name"],
        "define-gate" | "define-basic-event" | "define-house-event" | "define-component" => {
            &["name", "role"]
        }
        "opsa-mef" | "define-fault-tree" | "define-event-tree" | "event-tree" => &["name"],
        "define-functional-event" | "define-sequence" | "define-branch" | "define-rule" => {
            &["name"]
        }
        "sequence" | "branch" | "rule" => &["name"],
        "initiating-event" | "initiating-event-group" | "test-initiating-event" => &["name"],
        "set-gate" | "set-basic-event" | "set-house-event" | "set-parameter" => {
            &["name", "direction"]
        }
        "constant" | "float" | "int" | "bool" => &["value"],
        "define-initiating-event" | "define-initiating-event-group" => &["name", "event-tree"],
        "define-parameter" => &["name", "role", "unit"],
        "define-CCF-group" => &["name", "role", "model"],
        "parameter" => &["name", "unit"],
        "system-mission-time" => &["unit"],
        "test-functional-event" => &["name", "state"],
        "event" => &["name", "type"],
        "atleast" => &["min"],
        "cardinality" => &["min", "max"],
        "factor" => &["level"],
        "fork" => &["functional-event"],
        "path" => &["state"],
        _ => &[],
    }
}

/// The text of a definition's `<label>`.
#[pyfunction]
pub fn label_of(py: Python<'_>, tag: &Tag) -> PyResult<Option<String>> {
    for child in tag.each_child(py) {
        let child = child?.borrow();
        if child.name == "label" {
            return Ok(Some(child.text.split_whitespace().collect::<Vec<_>>().join(" ")));
        }
    }
    Ok(None)
}

/// What `convert` left in a definition's `<attributes>`.
#[pyfunction]
pub fn own_notes<'py>(py: Python<'py>, tag: &Tag) -> PyResult<Bound<'py, PyDict>> {
    let notes = PyDict::new(py);
    for child in tag.each_child(py) {
        let child = child?.borrow();
        if child.name != "attributes" {
            continue;
        }
        for note in child.each_child(py) {
            let note = note?.borrow();
            if let Some(key) = note.get("name").and_then(|name| name.strip_prefix(OWN_NOTE)) {
                notes.set_item(key, note.get("value").map_or("", |value| value))?;
            }
        }
    }
    Ok(notes)
}

/// Reads the parts of tags. A subclass has the methods `report`, `warn` and `quoted`.
#[pyclass(frozen, subclass, module = "logiprob._core")]
pub struct Checker;

impl Checker {
    pub fn report(own: &Bound<Self>, tag: &Bound<Tag>, message: String) -> PyResult<()> {
        own.call_method1("report", (tag, message)).map(drop)
    }

    pub fn quoted(own: &Bound<Self>, text: &str) -> PyResult<String> {
        own.call_method1("quoted", (text,))?.extract()
    }

    fn warn_of_notes(own: &Bound<Self>, attributes: &Tag) -> PyResult<()> {
        for note in attributes.each_child(own.py()) {
            let note = note?;
            let name = note.borrow().get("name").map_or(String::new(), |name| name.to_string());
            if !name.starts_with(OWN_NOTE) {
                let cause = "is taken as a description, and changes no result";
                let message = format!("<attribute> {} {cause}", Self::quoted(own, &name)?);
                own.call_method1("warn", (note, message))?;
            }
        }
        Ok(())
    }
}

#[pymethods]
impl Checker {
    /// The arguments are those of the subclass.
    #[new]
    #[pyo3(signature = (*_arguments))]
    fn new(_arguments: &Bound<PyTuple>) -> Self {
        Checker
    }

    /// Reports the attributes and the text that a tag may not have.
    pub fn check(own: &Bound<Self>, tag: &Bound<Tag>) -> PyResult<()> {
        let Tag { name, attributes, text, .. } = &*tag.borrow();
        for (key, _) in attributes {
            let is_allowed = allowed_attributes(name).contains(&&**key);
            if !(is_allowed || key.starts_with("xmlns") || key.starts_with("xsi:")) {
                let key = Self::quoted(own, key)?;
                Self::report(
                    own,
                    tag,
                    format!("the attribute {key} of <{name}> is not supported"),
                )?;
            }
        }
        if !text.is_empty() {
            let stray = Self::quoted(own, text.trim())?;
            Self::report(own, tag, format!("<{name}> holds the stray text {stray}"))?;
        }
        Ok(())
    }

    /// An attribute that it must have; empty if it has not, which is reported.
    pub fn attribute(own: &Bound<Self>, tag: &Bound<Tag>, key: &str) -> PyResult<PyBackedStr> {
        let (py, parts) = (own.py(), tag.borrow());
        let written = parts.get(key);
        let value = written.map_or("", |value| value.trim());
        if value.is_empty() {
            Self::report(own, tag, format!("<{}> needs the attribute \"{key}\"", parts.name))?;
        }
        match written {
            Some(written) if written.len() == value.len() => Ok(written.clone_ref(py)),
            _ => PyString::new(py, value).try_into(),
        }
    }

    /// The same, of a tag that holds no other.
    pub fn leaf(own: &Bound<Self>, tag: &Bound<Tag>, key: &str) -> PyResult<PyBackedStr> {
        Self::check(own, tag)?;
        let parts = tag.borrow();
        if parts.count(own.py()) > 0 {
            Self::report(own, tag, format!("<{}> may hold no other tag", parts.name))?;
        }
        Self::attribute(own, tag, key)
    }

    /// The value of a `<constant>` or a `<bool>`.
    pub fn truth(own: &Bound<Self>, tag: &Bound<Tag>) -> PyResult<bool> {
        let value = Self::leaf(own, tag, "value")?;
        match &*value.to_lowercase() {
            "true" | "1" => Ok(true),
            "false" | "0" | "" => Ok(false),
            _ => {
                let (name, value) = (&tag.borrow().name, Self::quoted(own, &value)?);
                Self::report(own, tag, format!("<{name}> must be true or false, not {value}"))?;
                Ok(false)
            }
        }
    }

    /// The children of a definition or a container, but for those that only describe it.
    pub fn body<'py>(own: &Bound<'py, Self>, tag: &Bound<Tag>) -> PyResult<Vec<Bound<'py, Tag>>> {
        Self::check(own, tag)?;
        let mut body = Vec::new();
        for child in tag.borrow().each_child(own.py()) {
            let child = child?;
            let parts = child.borrow();
            match &*parts.name {
                "attributes" => Self::warn_of_notes(own, &parts)?,
                "label" => {}
                _ => body.push(child),
            }
        }
        Ok(body)
    }
}
