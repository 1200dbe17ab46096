//! The definitions of a model, and the rules by which a name or a path finds one.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit, intern};

use super::tags::{Checker, label_of, own_notes};
use crate::xml_tag::Tag;

const DATA: [&str; 3] = ["define-basic-event", "define-house-event", "define-parameter"];
const LOGIC: [&str; 3] = ["define-gate", "define-component", "define-CCF-group"];
const OF_EVENT_TREES: [&str; 4] = [
    "define-event-tree",
    "define-rule",
    "define-initiating-event",
    "define-initiating-event-group",
];

/// The tags that a container may hold, or `None` if this is no container.
fn contents(container: &str) -> Option<&'static [&'static [&'static str]]> {
    Some(match container {
        "opsa-mef" => &[&DATA, &LOGIC, &OF_EVENT_TREES, &["define-fault-tree", "model-data"]],
        "define-fault-tree" => &[&LOGIC, &DATA, &["model-data"]],
        "define-component" => &[&LOGIC, &DATA],
        "model-data" => &[&DATA, &["model-data"]],
        _ => return None,
    })
}

/// An event or a parameter.
#[pyclass(module = "logiprob._core")]
pub struct Definition {
    #[pyo3(get)]
    pub kind: PyBackedStr,
    /// It is unique: a private one's is its whole path.
    #[pyo3(get, set)]
    pub name: Py<PyString>,
    /// The path of its container, with a dot at its end.
    #[pyo3(get)]
    pub scope: Py<PyString>,
    #[pyo3(get)]
    tag: Py<Tag>,
    #[pyo3(get)]
    pub body: Py<PyTuple>,
    #[pyo3(get)]
    label: Option<String>,
    /// The definitions that read it.
    #[pyo3(get)]
    pub readers: Py<PyList>,
    #[pyo3(get, set)]
    group: Option<String>,
    /// The expression that all references to it share.
    pub occurrence: Option<Py<PyAny>>,
}

#[pymethods]
impl Definition {
    #[new]
    fn new(
        kind: PyBackedStr,
        name: Py<PyString>,
        scope: Py<PyString>,
        tag: Bound<Tag>,
        body: Vec<Bound<Tag>>,
    ) -> PyResult<Self> {
        let (py, parts) = (tag.py(), tag.borrow());
        let label = if parts.count(py) > body.len() { label_of(py, &parts)? } else { None };
        let (body, readers) = (PyTuple::new(py, body)?.unbind(), PyList::empty(py).unbind());
        let (tag, group, occurrence) = (tag.unbind(), None, None);
        Ok(Definition { kind, name, scope, tag, body, label, readers, group, occurrence })
    }

    /// The gates of a faulty model may read each other.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.readers)
    }
}

/// Events share one space of names, and parameters have another.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Space {
    #[pyo3(get)]
    public: Py<PyDict>,
    #[pyo3(get)]
    paths: Py<PyDict>,
    /// Whether some name is private or holds a dot. If none does, no path hides a public name.
    may_hide: AtomicBool,
}

impl Space {
    fn empty(py: Python<'_>) -> PyResult<Py<Space>> {
        let [public, paths] = [(); 2].map(|()| PyDict::new(py).unbind());
        Py::new(py, Space { public, paths, may_hide: AtomicBool::new(false) })
    }
}

#[pymethods]
impl Space {
    /// What a name means in a scope: its own, a public one, or one of a scope around it.
    pub fn find<'py>(
        &self,
        py: Python<'py>,
        name: PyBackedStr,
        mut scope: &str,
    ) -> PyResult<Option<Bound<'py, Definition>>> {
        let within = |scope: &str| self.paths.bind(py).get_item([scope, &name].concat());
        let may_be_hidden = self.may_hide.load(Relaxed) || name.contains('.');
        let mut found = if may_be_hidden { within(scope)? } else { None };
        if found.is_none() {
            found = self.public.bind(py).get_item(&name)?;
        }
        while let (None, Some(inner)) = (&found, scope.strip_suffix('.')) {
            scope = &scope[..inner.rfind('.').map_or(0, |dot| dot + 1)];
            found = within(scope)?;
        }
        Ok(found.map(Bound::cast_into).transpose()?)
    }
}

/// A tag, the scope that it stands in, and whether it is private.
type Placed<'py> = (Bound<'py, Tag>, Bound<'py, PyString>, bool);

/// All that some files define. A subclass has the method `find`, which reports what is not found.
#[pyclass(frozen, subclass, module = "logiprob._core")]
pub struct Names {
    pub checker: Py<Checker>,
    #[pyo3(get)]
    events: Py<Space>,
    #[pyo3(get)]
    parameters: Py<Space>,
    #[pyo3(get)]
    definitions: Py<PyList>,
    #[pyo3(get)]
    of_event_trees: Py<PyList>,
}

impl Names {
    fn is_private(&self, tag: &Bound<Tag>, inherited: bool) -> PyResult<bool> {
        let Some(role) = tag.borrow().get("role").map(|role| role.trim().to_lowercase()) else {
            return Ok(inherited);
        };
        if role != "public" && role != "private" {
            let checker = self.checker.bind(tag.py());
            let role = Checker::quoted(checker, &role)?;
            Checker::report(
                checker,
                tag,
                format!("role is \"public\" or \"private\", not {role}"),
            )?;
        }
        Ok(role == "private")
    }

    fn report_twice(&self, name: &str, tag: &Bound<Tag>, first: &Tag) -> PyResult<()> {
        let (py, checker) = (tag.py(), self.checker.bind(tag.py()));
        let (name, line, file) = (Checker::quoted(checker, name)?, first.line, first.file());
        let mut message =
            format!("{name} is defined twice, also on line {line}").into_pyobject(py)?.into_any();
        if file.bind(py).as_any().ne(tag.borrow().file())? {
            // The name of a file need not be valid Unicode.
            message = message.add(" of ")?.add(file)?;
        }
        checker.call_method1("report", (tag, message)).map(drop)
    }

    fn refuse(&self, tag: &Bound<Tag>, container: &str) -> PyResult<()> {
        let name = &tag.borrow().name;
        let cause = if name.contains("extern") { ": it would load native code" } else { "" };
        let message = format!("<{name}> is not supported in <{container}>{cause}");
        Checker::report(self.checker.bind(tag.py()), tag, message)
    }

    /// The scope within a container. `seen` has the container of each scope so far.
    fn scope_in<'py>(
        &self,
        container: &Bound<'py, Tag>,
        outer: Bound<'py, PyString>,
        seen: &Bound<'py, PyDict>,
    ) -> PyResult<Bound<'py, PyString>> {
        if !container.borrow().name.starts_with("define") {
            return Ok(outer);
        }
        let py = container.py();
        let name = Checker::attribute(self.checker.bind(py), container, "name")?;
        let path = [outer.to_str()?, &name].concat();
        match seen.get_item(&path)? {
            Some(first) => self.report_twice(&path, container, &first.cast::<Tag>()?.borrow())?,
            None => seen.set_item(&path, container)?,
        }
        Ok(PyString::new(py, &(path + ".")))
    }
}

#[pymethods]
impl Names {
    /// Any further arguments are those of the subclass.
    #[new]
    #[pyo3(signature = (checker, *_arguments))]
    fn new(py: Python<'_>, checker: Py<Checker>, _arguments: &Bound<PyTuple>) -> PyResult<Self> {
        let (events, parameters) = (Space::empty(py)?, Space::empty(py)?);
        let [definitions, of_event_trees] = [(); 2].map(|()| PyList::empty(py).unbind());
        Ok(Names { checker, events, parameters, definitions, of_event_trees })
    }

    /// That of the definitions of a kind.
    pub fn space(&self, kind: &str) -> &Py<Space> {
        if kind == "parameter" { &self.parameters } else { &self.events }
    }

    /// Takes in the definitions under some roots. Gives the common-cause groups, and whether some
    /// tag was refused.
    fn collect<'py>(
        &self,
        py: Python<'py>,
        roots: Vec<Bound<'py, Tag>>,
    ) -> PyResult<(Vec<Placed<'py>>, bool)> {
        let (mut groups, mut is_incomplete, seen) = (Vec::new(), false, PyDict::new(py));
        let at_top = |root| (root, intern!(py, "").clone(), false);
        let mut pending: Vec<Placed> = roots.into_iter().rev().map(at_top).collect();
        while let Some((tag, scope, inherited)) = pending.pop() {
            let (is_private, parts) = (self.is_private(&tag, inherited)?, tag.borrow());
            let name = &*parts.name;
            if let Some(known) = contents(name) {
                let (scope, first) = (self.scope_in(&tag, scope, &seen)?, pending.len());
                for child in Checker::body(self.checker.bind(py), &tag)? {
                    if known.iter().any(|names| names.contains(&&*child.borrow().name)) {
                        pending.push((child, scope.clone(), is_private));
                    } else {
                        self.refuse(&child, name)?;
                        is_incomplete = true;
                    }
                }
                pending[first..].reverse();
            } else if OF_EVENT_TREES.contains(&name) {
                self.of_event_trees.bind(py).append(&tag)?;
            } else if name == "define-CCF-group" {
                groups.push((tag, scope, is_private));
            } else {
                let kind = PyString::new(py, name.trim_start_matches("define-")).try_into()?;
                self.define(kind, tag, scope, is_private)?;
            }
        }
        Ok((groups, is_incomplete))
    }

    /// Adds one definition, unless its name is missing or taken, which is reported.
    fn define<'py>(
        &self,
        kind: PyBackedStr,
        tag: Bound<'py, Tag>,
        scope: Bound<'py, PyString>,
        is_private: bool,
    ) -> PyResult<Option<Bound<'py, Definition>>> {
        let (py, checker) = (tag.py(), self.checker.bind(tag.py()));
        let own = Checker::attribute(checker, &tag, "name")?;
        if own.is_empty() {
            return Ok(None);
        }
        let (space, body) = (self.space(&kind).get(), Checker::body(checker, &tag)?);
        let (paths, public) = (space.paths.bind(py), space.public.bind(py));
        let path = PyString::new(py, &[scope.to_str()?, &own].concat());
        let mut first = paths.get_item(&path)?;
        if first.is_none() && !is_private {
            first = public.get_item(&own)?;
        }
        if let Some(first) = first {
            self.report_twice(&own, &tag, &first.cast::<Definition>()?.borrow().tag.borrow(py))?;
            return Ok(None);
        }
        if let Some(second) = body.get(1) {
            let (own, name) = (Checker::quoted(checker, &own)?, &second.borrow().name);
            Checker::report(
                checker,
                second,
                format!("{own} has a second definition here, <{name}>"),
            )?;
        }
        let mut name = if is_private { path.clone() } else { own.as_py_str().bind(py).clone() };
        if tag.borrow().count(py) > body.len()
            && let Some(noted) = own_notes(py, &tag.borrow())?.get_item(intern!(py, "name"))?
        {
            name = noted.cast_into()?;
        }
        let definition = Definition::new(kind, name.unbind(), scope.unbind(), tag, body)?;
        let definition = Bound::new(py, definition)?;
        if is_private || own.contains('.') {
            space.may_hide.store(true, Relaxed);
        }
        paths.set_item(path, &definition)?;
        if !is_private {
            public.set_item(own, &definition)?;
        }
        self.definitions.bind(py).append(&definition)?;
        Ok(Some(definition))
    }
}
