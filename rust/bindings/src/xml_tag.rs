//! An XML element that knows its file and its line.
//!
//! The elements of a file lie in a few flat lists. Python gets an object only for one it asks for.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString, PyTuple};

/// A file's name, and the class of places, which is a named tuple of a file and a line.
pub struct File {
    pub name: Py<PyString>,
    pub place_class: Py<PyAny>,
}

/// A stretch of one of the lists of a tree. The size of a file is limited, so 32 bits are enough.
#[derive(Clone, Copy, Default)]
pub struct Span(u32, u32);

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        let narrow = |place| u32::try_from(place).expect("the text is shorter than 4 GiB");
        Span(narrow(start), narrow(end))
    }

    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// The parts of one element.
pub struct Node {
    pub line: usize,
    pub name: Span,
    pub text: Span,
    pub attributes: Span,
    pub children: Span,
}

/// The elements of a file, or one element that was made from others.
pub struct Tree {
    pub file: Arc<File>,
    pub strings: String,
    /// The root is the last.
    pub nodes: Vec<Node>,
    pub attributes: Vec<[Span; 2]>,
    /// Numbers of nodes, or of adopted tags if there are any.
    pub children: Vec<u32>,
    /// The children of an element that was made from others.
    adopted: Vec<Tag>,
}

impl Tree {
    pub fn new(file: Arc<File>) -> Tree {
        let (nodes, attributes, children, adopted) = Default::default();
        Tree { file, strings: String::new(), nodes, attributes, children, adopted }
    }

    pub fn add_string(&mut self, text: &str) -> Span {
        self.strings.push_str(text);
        Span::new(self.strings.len() - text.len(), self.strings.len())
    }

    pub fn into_root(self) -> Tag {
        Tag { number: self.nodes.len() - 1, tree: Arc::new(self) }
    }
}

impl Drop for Tree {
    /// Without recursion, as included files may nest deeper than the stack allows.
    fn drop(&mut self) {
        while let Some(tag) = self.adopted.pop() {
            if let Some(mut tree) = Arc::into_inner(tag.tree) {
                self.adopted.append(&mut tree.adopted);
            }
        }
    }
}

/// An element of a tree that something else keeps alive.
#[derive(Clone, Copy)]
pub struct TagRef<'a> {
    tree: &'a Arc<Tree>,
    number: usize,
}

impl<'a> TagRef<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.number]
    }

    fn string(self, span: Span) -> &'a str {
        &self.tree.strings[span.range()]
    }

    pub fn name(self) -> &'a str {
        self.string(self.node().name)
    }

    /// Empty if it is all blank.
    pub fn text(self) -> &'a str {
        self.string(self.node().text)
    }

    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let own = &self.tree.attributes[self.node().attributes.range()];
        own.iter().map(move |&[key, value]| (self.string(key), self.string(value)))
    }

    pub fn get(self, key: &str) -> Option<&'a str> {
        self.attributes().find(|&(own, _)| own == key).map(|(_, value)| value)
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = TagRef<'a>> + ExactSizeIterator {
        let tree = self.tree;
        tree.children[self.node().children.range()].iter().map(move |&number| {
            let number = number as usize;
            tree.adopted.get(number).map_or(TagRef { tree, number }, Tag::view)
        })
    }

    pub fn owned(self) -> Tag {
        Tag { tree: Arc::clone(self.tree), number: self.number }
    }
}

/// An XML element, which never changes. Two are equal if they are the same place in one tree.
#[pyclass(frozen, eq, hash, from_py_object, module = "logiprob._core")]
#[derive(Clone)]
pub struct Tag {
    tree: Arc<Tree>,
    number: usize,
}

impl PartialEq for Tag {
    fn eq(&self, other: &Tag) -> bool {
        Arc::ptr_eq(&self.tree, &other.tree) && self.number == other.number
    }
}

impl Hash for Tag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (Arc::as_ptr(&self.tree), self.number).hash(state);
    }
}

impl Tag {
    pub fn view(&self) -> TagRef<'_> {
        TagRef { tree: &self.tree, number: self.number }
    }

    fn made(&self, name: &str, keys: &[(String, String)], text: &str, children: Vec<Tag>) -> Tag {
        let mut tree = Tree::new(Arc::clone(&self.tree.file));
        for (key, value) in keys {
            let attribute = [tree.add_string(key), tree.add_string(value)];
            tree.attributes.push(attribute);
        }
        let node = Node {
            line: self.line(),
            name: tree.add_string(name),
            text: tree.add_string(text),
            attributes: Span::new(0, keys.len()),
            children: Span::new(0, children.len()),
        };
        tree.nodes.push(node);
        tree.children = (0..).take(children.len()).collect();
        tree.adopted = children;
        tree.into_root()
    }
}

#[pymethods]
impl Tag {
    #[getter]
    pub fn file(&self) -> &Py<PyString> {
        &self.tree.file.name
    }

    #[getter]
    pub fn line(&self) -> usize {
        self.view().node().line
    }

    #[getter]
    pub fn place<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let fields = (self.file(), self.line());
        py.get_type::<PyTuple>()
            .call_method1(intern!(py, "__new__"), (&self.tree.file.place_class, fields))
    }

    #[getter]
    fn name(&self) -> &str {
        self.view().name()
    }

    #[getter]
    fn text(&self) -> &str {
        self.view().text()
    }

    /// A copy.
    #[getter]
    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.view().attributes().into_py_dict(py)
    }

    /// A new tuple each time.
    #[getter]
    fn children<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.view().children().map(TagRef::owned))
    }

    /// A new tag at the same place.
    fn beside(&self, name: &str, children: Vec<Tag>) -> Tag {
        self.made(name, &[], "", children)
    }

    /// One with the same place and text, and these other parts.
    fn changed(&self, name: &str, attributes: &Bound<PyDict>, children: Vec<Tag>) -> PyResult<Tag> {
        let attributes: Vec<_> = attributes.items().extract()?;
        Ok(self.made(name, &attributes, self.text(), children))
    }
}
