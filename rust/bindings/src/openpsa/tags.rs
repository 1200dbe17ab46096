//! What each tag may hold, and the reporting of all else.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyTuple};

use crate::xml_tag::{Tag, TagRef};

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
        "sequence" | "branch" | "rule" | "consequence" | "consequence-group" => &["name"],
        "define-consequence" | "define-consequence-group" | "define-alignment" => &["name"],
        "define-phase" => &["name", "time-fraction"],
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
        "event" | "define-substitution" => &["name", "type"],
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
pub fn label_of(tag: &Tag) -> Option<String> {
    let label = tag.view().children().find(|child| child.name() == "label")?;
    Some(label.text().split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The key and the value of each note that `convert` left in a definition's `<attributes>`.
pub fn notes_in(tag: TagRef<'_>) -> impl Iterator<Item = (&str, &str)> {
    let lists = tag.children().filter(|child| child.name() == "attributes");
    lists.flat_map(TagRef::children).filter_map(|note| {
        Some((note.get("name")?.strip_prefix(OWN_NOTE)?, note.get("value").unwrap_or("")))
    })
}

/// What `convert` left in a definition's `<attributes>`.
#[pyfunction]
pub fn own_notes<'py>(py: Python<'py>, tag: &Tag) -> PyResult<Bound<'py, PyDict>> {
    notes_in(tag.view()).into_py_dict(py)
}

/// Reads the parts of tags. A subclass has the methods `report`, `warn` and `quoted`.
#[pyclass(frozen, subclass, module = "logiprob._core")]
pub struct Checker;

/// The work of a checker. Its methods of the same names say what each of these does.
#[derive(Clone, Copy)]
pub struct Checks<'a, 'py>(pub &'a Bound<'py, Checker>);

impl Checks<'_, '_> {
    pub fn report(self, tag: TagRef, message: String) -> PyResult<()> {
        self.0.call_method1("report", (tag.owned(), message)).map(drop)
    }

    pub fn quoted(self, text: &str) -> PyResult<String> {
        self.0.call_method1("quoted", (text,))?.extract()
    }

    fn warn_of_notes(self, attributes: TagRef) -> PyResult<()> {
        for note in attributes.children() {
            let name = note.get("name").unwrap_or("");
            if !name.starts_with(OWN_NOTE) {
                let cause = "is taken as a description, and changes no result";
                let message = format!("<attribute> {} {cause}", self.quoted(name)?);
                self.0.call_method1("warn", (note.owned(), message))?;
            }
        }
        Ok(())
    }

    pub fn check(self, tag: TagRef) -> PyResult<()> {
        let name = tag.name();
        for (key, _) in tag.attributes() {
            let is_allowed = allowed_attributes(name).contains(&key);
            if !(is_allowed || key.starts_with("xmlns") || key.starts_with("xsi:")) {
                let key = self.quoted(key)?;
                self.report(tag, format!("the attribute {key} of <{name}> is not supported"))?;
            }
        }
        if !tag.text().is_empty() {
            let stray = self.quoted(tag.text().trim())?;
            self.report(tag, format!("<{name}> holds the stray text {stray}"))?;
        }
        Ok(())
    }

    pub fn attribute<'t>(self, tag: TagRef<'t>, key: &str) -> PyResult<&'t str> {
        let value = tag.get(key).map_or("", str::trim);
        if value.is_empty() {
            self.report(tag, format!("<{}> needs the attribute \"{key}\"", tag.name()))?;
        }
        Ok(value)
    }

    pub fn leaf<'t>(self, tag: TagRef<'t>, key: &str) -> PyResult<&'t str> {
        self.check(tag)?;
        if tag.children().len() > 0 {
            self.report(tag, format!("<{}> may hold no other tag", tag.name()))?;
        }
        self.attribute(tag, key)
    }

    pub fn truth(self, tag: TagRef) -> PyResult<bool> {
        let value = self.leaf(tag, "value")?;
        match &*value.to_lowercase() {
            "true" | "1" => Ok(true),
            "false" | "0" | "" => Ok(false),
            _ => {
                let (name, value) = (tag.name(), self.quoted(value)?);
                self.report(tag, format!("<{name}> must be true or false, not {value}"))?;
                Ok(false)
            }
        }
    }

    pub fn body<'t>(self, tag: TagRef<'t>) -> PyResult<Vec<TagRef<'t>>> {
        self.check(tag)?;
        let mut body = Vec::with_capacity(tag.children().len());
        for child in tag.children() {
            match child.name() {
                "attributes" => self.warn_of_notes(child)?,
                "label" => {}
                _ => body.push(child),
            }
        }
        Ok(body)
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
    fn check(own: &Bound<Self>, tag: &Tag) -> PyResult<()> {
        Checks(own).check(tag.view())
    }

    /// An attribute that it must have; empty if it has not, which is reported.
    fn attribute<'t>(own: &Bound<Self>, tag: &'t Tag, key: &str) -> PyResult<&'t str> {
        Checks(own).attribute(tag.view(), key)
    }

    /// The same, of a tag that holds no other.
    fn leaf<'t>(own: &Bound<Self>, tag: &'t Tag, key: &str) -> PyResult<&'t str> {
        Checks(own).leaf(tag.view(), key)
    }

    /// The value of a `<constant>` or a `<bool>`.
    fn truth(own: &Bound<Self>, tag: &Tag) -> PyResult<bool> {
        Checks(own).truth(tag.view())
    }

    /// The children of a definition or a container, but for those that only describe it.
    fn body(own: &Bound<Self>, tag: &Tag) -> PyResult<Vec<Tag>> {
        Ok(Checks(own).body(tag.view())?.into_iter().map(TagRef::owned).collect())
    }
}
