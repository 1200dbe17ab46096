//! Boolean formulas, as expressions that are true in failure.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::names::{Definition, Names};
use super::tags::Checks;
use crate::logic::Expressions;
use crate::xml_tag::{Tag, TagRef};

/// Reads the formulas of one model.
#[pyclass(frozen, module = "logiprob._core")]
pub struct FormulaReader {
    names: Py<Names>,
    constants: [Py<PyAny>; 2],
    connect: Py<PyAny>,
}

/// The reading of one formula.
struct Reading<'a, 'py> {
    names: &'a Bound<'py, Names>,
    checks: Checks<'a, 'py>,
    make: Expressions<'py>,
    /// Gives the words for whatever states the formula.
    subject: &'a dyn Fn() -> String,
    scope: &'a str,
    readers: &'a [Bound<'py, Definition>],
    variant: Option<Bound<'py, PyAny>>,
}

impl<'py> Reading<'_, 'py> {
    fn event(&self, tag: TagRef) -> PyResult<Bound<'py, PyAny>> {
        let py = self.names.py();
        let Some(found) = self.definition(tag)? else { return Ok(self.make.constant(false)) };
        for reader in self.readers {
            found.borrow().readers.bind(py).append(reader)?;
        }
        if let Some(variant) = &self.variant {
            let name = variant.call1((&found,))?.cast_into()?;
            return self.occurrence(&found.borrow(), &name);
        }
        if let Some(shared) = &found.borrow().occurrence {
            return Ok(shared.bind(py).clone());
        }
        let name = found.borrow().name.bind(py).clone();
        let shared = self.occurrence(&found.borrow(), &name)?;
        found.borrow_mut().occurrence = Some(shared.clone().unbind());
        Ok(shared)
    }

    fn definition(&self, tag: TagRef) -> PyResult<Option<Bound<'py, Definition>>> {
        let (py, name) = (self.names.py(), self.checks.leaf(tag, "name")?);
        let kind = tag.get("type").unwrap_or(tag.name());
        let space = self.names.get().space(kind);
        let found = space.borrow_mut(py).find(name, self.scope).map(|own| own.bind(py).clone());
        if found.as_ref().is_none_or(|found| found.borrow().kind != kind) {
            // It has the words for a name that is missing, or of another kind.
            let arguments = (tag.owned(), kind, name, self.scope, (self.subject)());
            self.names.call_method1("find", arguments)?;
        }
        Ok(found)
    }

    /// A basic event is the failure of the element of its name.
    fn occurrence(
        &self,
        event: &Definition,
        name: &Bound<'py, PyString>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let reference = self.make.reference(name)?;
        if event.kind == "basic-event" { reference.bitnot() } else { Ok(reference) }
    }
}

#[pymethods]
impl FormulaReader {
    /// `constants` are false and true. `connect` gives the expression of a tag from its operands,
    /// for each connective that is not simply their and or their or.
    #[new]
    fn new(names: Py<Names>, constants: [Py<PyAny>; 2], connect: Py<PyAny>) -> Self {
        FormulaReader { names, constants, connect }
    }

    /// The expression of a formula, which `subject` states in `scope`. Each event in it gains
    /// these `readers`, and is read under the name that `variant` gives it, if there is that.
    fn read<'py>(
        &self,
        py: Python<'py>,
        top: &Tag,
        subject: &str,
        scope: &str,
        readers: Vec<Bound<'py, Definition>>,
        variant: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.expression(py, top.view(), &|| subject.into(), scope, &readers, variant)
    }

    /// That of a gate as it is written, if it has one.
    fn of_gate<'py>(&self, gate: Bound<'py, Definition>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, parts) = (gate.py(), gate.borrow());
        let Some(top) = parts.body.clone() else { return Ok(None) };
        let (name, scope) = (parts.name.clone_ref(py), parts.scope.clone_ref(py));
        // A faulty gate may read itself.
        drop(parts);
        let subject = || format!("gate {name}");
        self.expression(py, top.view(), &subject, scope.to_str(py)?, &[gate], None).map(Some)
    }
}

impl FormulaReader {
    fn expression<'py>(
        &self,
        py: Python<'py>,
        top: TagRef,
        subject: &dyn Fn() -> String,
        scope: &str,
        readers: &[Bound<'py, Definition>],
        variant: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (names, checks) = (self.names.bind(py), self.names.get().checks(py));
        let make = Expressions::new(self.constants.each_ref().map(|own| own.bind(py).clone()));
        let reading = Reading { names, checks, make, subject, scope, readers, variant };
        let (mut done, mut pending) = (Vec::with_capacity(16), Vec::with_capacity(16));
        pending.push((top, false));
        while let Some((tag, is_ready)) = pending.pop() {
            let expression = match tag.name() {
                name if is_ready => {
                    checks.check(tag)?;
                    let operands = done.drain(done.len() - tag.children().len()..);
                    match (name, operands.len()) {
                        ("and", 1..) => reading.make.gate(intern!(py, "and"), operands)?,
                        ("or", 1..) => reading.make.gate(intern!(py, "or"), operands)?,
                        _ => {
                            let operands = PyTuple::new(py, operands)?;
                            self.connect.bind(py).call1((tag.owned(), operands))?
                        }
                    }
                }
                "gate" | "basic-event" | "house-event" | "event" => reading.event(tag)?,
                "and" | "or" | "not" | "xor" | "iff" | "nand" | "nor" | "imply" | "atleast"
                | "cardinality" => {
                    pending.push((tag, true));
                    pending.extend(tag.children().rev().map(|child| (child, false)));
                    continue;
                }
                "constant" | "bool" => reading.make.constant(checks.truth(tag)?),
                name => {
                    checks.report(tag, format!("<{name}> is not supported in a formula"))?;
                    reading.make.constant(false)
                }
            };
            done.push(expression);
        }
        Ok(done.remove(0))
    }
}
