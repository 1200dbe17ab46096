//! Boolean formulas, as expressions that are true in failure.

use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::names::{Definition, Names};
use super::tags::Checker;
use crate::logic::Expressions;
use crate::xml_tag::Tag;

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
    checker: &'a Bound<'py, Checker>,
    make: Expressions<'py>,
    /// Gives the words for whatever states the formula.
    subject: &'a dyn Fn() -> String,
    scope: &'a str,
    readers: &'a [Bound<'py, Definition>],
    variant: Option<Bound<'py, PyAny>>,
}

impl<'py> Reading<'_, 'py> {
    fn event(&self, tag: &Bound<'py, Tag>) -> PyResult<Bound<'py, PyAny>> {
        let py = tag.py();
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

    fn definition(&self, tag: &Bound<'py, Tag>) -> PyResult<Option<Bound<'py, Definition>>> {
        let (name, parts) = (Checker::leaf(self.checker, tag, "name")?, tag.borrow());
        let (py, kind) = (tag.py(), parts.get("type").unwrap_or(&parts.name));
        let found = self.names.get().space(kind).get().find(py, name.clone_ref(py), self.scope)?;
        if found.as_ref().is_none_or(|found| found.borrow().kind != *kind) {
            // It has the words for a name that is missing, or of another kind.
            self.names.call_method1("find", (tag, kind, name, self.scope, (self.subject)()))?;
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
        top: Bound<'py, Tag>,
        subject: &str,
        scope: &str,
        readers: Vec<Bound<'py, Definition>>,
        variant: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.expression(top, &|| subject.into(), scope, &readers, variant)
    }

    /// That of a gate as it is written, if it has one.
    fn of_gate<'py>(&self, gate: Bound<'py, Definition>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, parts) = (gate.py(), gate.borrow());
        let Some(top) = parts.body.bind(py).iter().next() else { return Ok(None) };
        let (name, scope) = (parts.name.clone_ref(py), parts.scope.clone_ref(py));
        // A faulty gate may read itself.
        drop(parts);
        let subject = || format!("gate {name}");
        self.expression(top.cast_into()?, &subject, scope.to_str(py)?, &[gate], None).map(Some)
    }
}

impl FormulaReader {
    fn expression<'py>(
        &self,
        top: Bound<'py, Tag>,
        subject: &dyn Fn() -> String,
        scope: &str,
        readers: &[Bound<'py, Definition>],
        variant: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = top.py();
        let (names, checker) = (self.names.bind(py), self.names.get().checker.bind(py));
        let make = Expressions::new(self.constants.each_ref().map(|own| own.bind(py).clone()))?;
        let reading = Reading { names, checker, make, subject, scope, readers, variant };
        let (mut done, mut pending) = (Vec::with_capacity(16), Vec::with_capacity(16));
        pending.push((top, false));
        while let Some((tag, is_ready)) = pending.pop() {
            let parts = tag.borrow();
            let expression = match &*parts.name {
                name if is_ready => {
                    Checker::check(checker, &tag)?;
                    let operands = done.drain(done.len() - parts.count(py)..);
                    if matches!(name, "and" | "or") && operands.len() > 0 {
                        reading.make.gate(parts.name.as_py_str().bind(py), operands)?
                    } else {
                        self.connect.bind(py).call1((&tag, PyTuple::new(py, operands)?))?
                    }
                }
                "gate" | "basic-event" | "house-event" | "event" => reading.event(&tag)?,
                "and" | "or" | "not" | "xor" | "iff" | "nand" | "nor" | "imply" | "atleast"
                | "cardinality" => {
                    pending.push((tag, true));
                    for child in parts.each_child(py).rev() {
                        pending.push((child?, false));
                    }
                    continue;
                }
                "constant" | "bool" => reading.make.constant(Checker::truth(checker, &tag)?),
                name => {
                    Checker::report(
                        checker,
                        &tag,
                        format!("<{name}> is not supported in a formula"),
                    )?;
                    reading.make.constant(false)
                }
            };
            done.push(expression);
        }
        Ok(done.remove(0))
    }
}
