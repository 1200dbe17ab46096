//! The definitions of a model, and the rules by which a name or a path finds one.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit, intern};
use rustc_hash::FxHashMap;

use super::tags::{Checker, Checks, label_of, notes_in};
use crate::xml_tag::{Tag, TagRef};

const DATA: [&str; 3] = ["define-basic-event", "define-house-event", "define-parameter"];
const LOGIC: [&str; 3] = ["define-gate", "define-component", "define-CCF-group"];
const SUBSTITUTION: &str = "define-substitution";
const OF_EVENT_TREES: [&str; 7] = [
    "define-event-tree",
    "define-rule",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-alignment",
];

/// The tags that a container may hold, or `None` if this is no container.
fn contents(container: &str) -> Option<&'static [&'static [&'static str]]> {
    Some(match container {
        "opsa-mef" => {
            &[&DATA, &LOGIC, &OF_EVENT_TREES, &["define-fault-tree", "model-data", SUBSTITUTION]]
        }
        "define-fault-tree" => &[&LOGIC, &DATA, &["model-data", SUBSTITUTION]],
        "define-component" => &[&LOGIC, &DATA, &[SUBSTITUTION]],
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
    tag: Tag,
    /// The formula or the expression that it states.
    #[pyo3(get)]
    pub body: Option<Tag>,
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
        py: Python<'_>,
        kind: PyBackedStr,
        name: Py<PyString>,
        scope: Py<PyString>,
        tag: Tag,
        body: Option<Tag>,
    ) -> Self {
        let (readers, group, occurrence) = (PyList::empty(py).unbind(), None, None);
        Definition { kind, name, scope, tag, body, readers, group, occurrence }
    }

    #[getter]
    fn label(&self) -> Option<String> {
        label_of(&self.tag)
    }

    #[getter]
    fn place<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.tag.place(py)
    }

    /// The gates of a faulty model may read each other.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.readers)
    }
}

/// Events share one space of names, and parameters have another.
#[pyclass(module = "logiprob._core")]
#[derive(Default)]
pub struct Space {
    definitions: Vec<Py<Definition>>,
    /// The number of each public definition, by its name.
    public: FxHashMap<String, usize>,
    /// The number of each definition, by its scope and its name.
    paths: FxHashMap<String, usize>,
    /// Room to join a scope and a name in.
    path: String,
}

fn in_order(numbers: &FxHashMap<String, usize>) -> Vec<&str> {
    let mut names: Vec<_> = numbers.iter().map(|(name, &number)| (number, &**name)).collect();
    names.sort_unstable();
    names.into_iter().map(|(_, name)| name).collect()
}

impl Space {
    fn within(&mut self, scope: &str, name: &str) -> Option<usize> {
        self.path.clear();
        self.path.extend([scope, name]);
        self.paths.get(&self.path).copied()
    }

    fn add(&mut self, definition: Py<Definition>, path: Option<String>, public: Option<&str>) {
        let number = self.definitions.len();
        self.definitions.push(definition);
        self.paths.extend(path.map(|path| (path, number)));
        self.public.extend(public.map(|name| (name.into(), number)));
    }
}

#[pymethods]
impl Space {
    /// What a name means in a scope: its own, a public one, or one of a scope around it.
    pub fn find(&mut self, name: &str, mut scope: &str) -> Option<&Py<Definition>> {
        let mut found = self.within(scope, name).or_else(|| self.public.get(name).copied());
        while let (None, Some(inner)) = (found, scope.strip_suffix('.')) {
            scope = &scope[..inner.rfind('.').map_or(0, |dot| dot + 1)];
            found = self.within(scope, name);
        }
        found.map(|number| &self.definitions[number])
    }

    /// The definition of just this path.
    fn at(&self, path: &str) -> Option<&Py<Definition>> {
        self.paths.get(path).map(|&number| &self.definitions[number])
    }

    /// Adds a public definition that has no path.
    fn admit(&mut self, name: &str, definition: Py<Definition>) {
        self.add(definition, None, Some(name));
    }

    /// The public names and all the paths, in the order of their definitions.
    fn listed(&self) -> (Vec<&str>, Vec<&str>) {
        (in_order(&self.public), in_order(&self.paths))
    }
}

/// A tag, the scope that it stands in, and whether it is private.
type Placed<'py, T> = (T, Bound<'py, PyString>, bool);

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
    pub fn checks<'a, 'py>(&'a self, py: Python<'py>) -> Checks<'a, 'py> {
        Checks(self.checker.bind(py))
    }

    fn is_private(&self, py: Python<'_>, tag: TagRef, inherited: bool) -> PyResult<bool> {
        let Some(role) = tag.get("role").map(|role| role.trim().to_lowercase()) else {
            return Ok(inherited);
        };
        if role != "public" && role != "private" {
            let role = self.checks(py).quoted(&role)?;
            self.checks(py)
                .report(tag, format!("role is \"public\" or \"private\", not {role}"))?;
        }
        Ok(role == "private")
    }

    fn report_twice(&self, py: Python<'_>, name: &str, tag: Tag, first: &Tag) -> PyResult<()> {
        let (name, line, file) = (self.checks(py).quoted(name)?, first.line(), first.file());
        let mut message =
            format!("{name} is defined twice, also on line {line}").into_pyobject(py)?.into_any();
        if file.bind(py).as_any().ne(tag.file())? {
            // The name of a file need not be valid Unicode.
            message = message.add(" of ")?.add(file)?;
        }
        self.checker.call_method1(py, "report", (tag, message)).map(drop)
    }

    fn refuse(&self, py: Python<'_>, tag: TagRef, container: &str) -> PyResult<()> {
        let name = tag.name();
        let cause = if name.contains("extern") { ": it would load native code" } else { "" };
        self.checks(py).report(tag, format!("<{name}> is not supported in <{container}>{cause}"))
    }

    /// The scope within a container. `seen` has the container of each scope so far.
    fn scope_in<'py>(
        &self,
        container: TagRef,
        outer: Bound<'py, PyString>,
        seen: &Bound<'py, PyDict>,
    ) -> PyResult<Bound<'py, PyString>> {
        if !container.name().starts_with("define") {
            return Ok(outer);
        }
        let py = outer.py();
        let name = self.checks(py).attribute(container, "name")?;
        let path = [outer.to_str()?, name].concat();
        match seen.get_item(&path)? {
            Some(first) => self.report_twice(py, &path, container.owned(), first.cast()?.get())?,
            None => seen.set_item(&path, container.owned())?,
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
        let (events, parameters) = (Py::new(py, Space::default())?, Py::new(py, Space::default())?);
        let [definitions, of_event_trees] = [(); 2].map(|()| PyList::empty(py).unbind());
        Ok(Names { checker, events, parameters, definitions, of_event_trees })
    }

    /// That of the definitions of a kind.
    pub fn space(&self, kind: &str) -> &Py<Space> {
        if kind == "parameter" { &self.parameters } else { &self.events }
    }

    /// Takes in the definitions under some roots. Gives the common-cause groups and the
    /// substitutions, and whether some tag was refused.
    fn collect<'py>(
        &self,
        py: Python<'py>,
        roots: Vec<Tag>,
    ) -> PyResult<(Vec<Placed<'py, Tag>>, bool)> {
        let (mut groups, mut is_incomplete, seen) = (Vec::new(), false, PyDict::new(py));
        let mut kinds = FxHashMap::default();
        let at_top = |root| (root, intern!(py, "").clone(), false);
        let mut pending: Vec<_> = roots.iter().rev().map(Tag::view).map(at_top).collect();
        while let Some((tag, scope, inherited)) = pending.pop() {
            let (is_private, name) = (self.is_private(py, tag, inherited)?, tag.name());
            if let Some(known) = contents(name) {
                let (scope, first) = (self.scope_in(tag, scope, &seen)?, pending.len());
                for child in self.checks(py).body(tag)? {
                    if known.iter().any(|names| names.contains(&child.name())) {
                        pending.push((child, scope.clone(), is_private));
                    } else {
                        self.refuse(py, child, name)?;
                        is_incomplete = true;
                    }
                }
                pending[first..].reverse();
            } else if OF_EVENT_TREES.contains(&name) {
                self.of_event_trees.bind(py).append(tag.owned())?;
            } else if name == "define-CCF-group" || name == SUBSTITUTION {
                groups.push((tag.owned(), scope, is_private));
            } else {
                let kind = || PyString::intern(py, name.trim_start_matches("define-"));
                let kind = kinds.entry(name).or_insert_with(kind).clone();
                self.define(kind.try_into()?, tag.owned(), scope, is_private)?;
            }
        }
        Ok((groups, is_incomplete))
    }

    /// Adds one definition, unless its name is missing or taken, which is reported.
    fn define<'py>(
        &self,
        kind: PyBackedStr,
        tag: Tag,
        scope: Bound<'py, PyString>,
        is_private: bool,
    ) -> PyResult<Option<Bound<'py, Definition>>> {
        let (py, checks) = (scope.py(), self.checks(scope.py()));
        let own = checks.attribute(tag.view(), "name")?;
        if own.is_empty() {
            return Ok(None);
        }
        let (mut space, body) = (self.space(&kind).borrow_mut(py), checks.body(tag.view())?);
        let (path, public) = ([scope.to_str()?, own].concat(), (!is_private).then_some(own));
        if let Some(&first) = space.paths.get(&path).or_else(|| space.public.get(public?)) {
            self.report_twice(py, own, tag.clone(), &space.definitions[first].borrow(py).tag)?;
            return Ok(None);
        }
        if let Some(&second) = body.get(1) {
            let (own, name) = (checks.quoted(own)?, second.name());
            checks.report(second, format!("{own} has a second definition here, <{name}>"))?;
        }
        let noted = notes_in(tag.view()).filter(|&(key, _)| key == "name").last();
        let name = PyString::new(py, noted.map(|(_, name)| name).or(public).unwrap_or(&path));
        let body = body.first().map(|first| first.owned());
        let definition =
            Definition::new(py, kind, name.unbind(), scope.unbind(), tag.clone(), body);
        let definition = Bound::new(py, definition)?;
        space.add(definition.clone().unbind(), Some(path), public);
        self.definitions.bind(py).append(&definition)?;
        Ok(Some(definition))
    }
}
