//! XML as a tree of tags that know their lines. Entities are refused, never expanded.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyString, PyTuple};
use rustc_hash::FxHashMap;
use xmlparser::{ElementEnd, ExternalId, StrSpan, Token, Tokenizer};

use crate::xml_tag::{File, Tag};

/// A tag whose end has not been read.
struct Open<'a> {
    name: &'a str,
    line: usize,
    attributes: Vec<(PyBackedStr, PyBackedStr)>,
    /// Where its children start among the closed tags.
    first_child: usize,
    text: String,
}

struct Reader<'py, 'a> {
    py: Python<'py>,
    text: &'a str,
    file: Arc<File>,
    max_depth: usize,
    /// A place in the text, and its line.
    counted: (usize, usize),
    /// Each name of a tag or an attribute, and the last tag that has had it as a key.
    names: FxHashMap<&'a str, (PyBackedStr, usize)>,
    /// One string for equal values, as most are names that stand several times.
    values: FxHashMap<&'a str, PyBackedStr>,
    /// The number of tags that have been opened.
    opened: usize,
    path: Vec<Open<'a>>,
    /// Those whose parent is still open.
    closed: Vec<Bound<'py, Tag>>,
    root: Option<Bound<'py, Tag>>,
}

fn character(entity: &str) -> Option<char> {
    let named = [("lt", '<'), ("gt", '>'), ("amp", '&'), ("apos", '\''), ("quot", '"')];
    let Some(digits) = entity.strip_prefix('#') else {
        return named.iter().find(|(name, _)| *name == entity).map(|&(_, character)| character);
    };
    let code = digits.strip_prefix('x').map_or(digits.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(code.ok()?).filter(|&c| c >= ' ' || c.is_ascii_whitespace())
}

fn shortened(text: &str) -> String {
    text.chars().take(80).collect()
}

impl<'py, 'a> Reader<'py, 'a> {
    fn line(&mut self, place: usize) -> usize {
        let passed = &self.text.as_bytes()[self.counted.0..place.max(self.counted.0)];
        let line = self.counted.1 + passed.iter().filter(|&&byte| byte == b'\n').count();
        self.counted = (place.max(self.counted.0), line);
        line
    }

    fn fault<T>(&mut self, place: usize, cause: String) -> PyResult<T> {
        Err(PyValueError::new_err((self.line(place), cause)))
    }

    fn whole(&self, prefix: StrSpan, local: StrSpan) -> &'a str {
        &self.text[if prefix.is_empty() { local.start() } else { prefix.start() }..local.end()]
    }

    fn name(&mut self, name: &'a str) -> PyResult<&mut (PyBackedStr, usize)> {
        Ok(match self.names.entry(name) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert((PyString::intern(self.py, name).try_into()?, 0)),
        })
    }

    fn unescaped(&mut self, span: StrSpan<'a>) -> PyResult<Cow<'a, str>> {
        if !span.as_str().bytes().any(|byte| byte == b'&') {
            return Ok(Cow::Borrowed(span.as_str()));
        }
        let mut pieces = span.as_str().split('&');
        let mut text = Cow::Borrowed(pieces.next().unwrap_or(""));
        for piece in pieces {
            let Some((entity, rest)) = piece.split_once(';') else {
                return self.fault(span.start(), "not valid XML: write & as &amp;".into());
            };
            let Some(character) = character(entity) else {
                let cause = format!("the XML entity \"{}\" is not defined", shortened(entity));
                return self.fault(span.start(), cause);
            };
            text.to_mut().extend([character].into_iter().chain(rest.chars()));
        }
        Ok(text)
    }

    fn open(&mut self, name: &'a str, place: usize) -> PyResult<()> {
        if self.path.len() == self.max_depth {
            return self.fault(place, format!("tags are nested more than {} deep", self.max_depth));
        }
        let (line, first_child) = (self.line(place), self.closed.len());
        self.path.push(Open {
            name,
            line,
            attributes: Vec::new(),
            first_child,
            text: String::new(),
        });
        self.opened += 1;
        Ok(())
    }

    fn close(&mut self, written: Option<&str>, place: usize) -> PyResult<()> {
        let Some(Open { name, line, attributes, first_child, text }) = self.path.pop() else {
            return self.fault(place, "not valid XML: an end tag closes nothing".into());
        };
        if written.is_some_and(|written| written != name) {
            let cause = format!("<{}> of line {line} is closed by another tag", shortened(name));
            return self.fault(place, format!("not valid XML: {cause}"));
        }
        let (py, file) = (self.py, Arc::clone(&self.file));
        let name = self.name(name)?.0.clone_ref(py);
        let children = PyTuple::new(py, self.closed.drain(first_child..))?.unbind();
        let tag = Bound::new(py, Tag { file, line, name, attributes, children, text })?;
        if self.path.is_empty() {
            self.root = Some(tag);
        } else {
            self.closed.push(tag);
        }
        Ok(())
    }

    fn add_attribute(&mut self, key: &'a str, value: StrSpan<'a>, place: usize) -> PyResult<()> {
        let (py, opened) = (self.py, self.opened);
        let value = match self.unescaped(value)? {
            Cow::Borrowed(written) => match self.values.entry(written) {
                Entry::Occupied(known) => known.get().clone_ref(py),
                Entry::Vacant(new) => {
                    new.insert(PyString::new(py, written).try_into()?).clone_ref(py)
                }
            },
            Cow::Owned(unescaped) => PyString::new(py, &unescaped).try_into()?,
        };
        let (name, last_holder) = self.name(key)?;
        if std::mem::replace(last_holder, opened) == opened {
            return self.fault(place, format!("not valid XML: {key} is given twice"));
        }
        let name = name.clone_ref(py);
        if let Some(open) = self.path.last_mut() {
            // Most tags have one attribute, and a list would start with room for four.
            open.attributes.reserve_exact(usize::from(open.attributes.is_empty()));
            open.attributes.push((name, value));
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        if let Some(open) = self.path.last_mut()
            && !(open.text.is_empty() && text.trim_ascii_start().trim_start().is_empty())
        {
            open.text.push_str(text);
        }
    }

    fn take(&mut self, token: Token<'a>) -> PyResult<()> {
        match token {
            Token::ElementStart { prefix, local, span } => {
                self.open(self.whole(prefix, local), span.start())
            }
            Token::Attribute { prefix, local, value, span } => {
                self.add_attribute(self.whole(prefix, local), value, span.start())
            }
            Token::ElementEnd { end: ElementEnd::Empty, span } => self.close(None, span.start()),
            Token::ElementEnd { end: ElementEnd::Close(prefix, local), span } => {
                self.close(Some(self.whole(prefix, local)), span.start())
            }
            Token::Text { text } => self.unescaped(text).map(|text| self.add_text(&text)),
            Token::Cdata { text, .. } => {
                self.add_text(&text);
                Ok(())
            }
            Token::EntityDeclaration { name, span, .. } => {
                let cause = format!("the XML entity \"{}\" is not supported", shortened(&name));
                self.fault(span.start(), cause)
            }
            Token::DtdStart { external_id: Some(id), span, .. }
            | Token::EmptyDtd { external_id: Some(id), span, .. } => {
                let (ExternalId::System(path) | ExternalId::Public(_, path)) = id;
                let cause = format!("the external DTD \"{}\" is not supported", shortened(&path));
                self.fault(span.start(), cause)
            }
            // Defaults for attributes would otherwise be passed over.
            Token::DtdEnd { span } if self.text[..span.start()].contains("<!ATTLIST") => {
                self.fault(span.start(), "<!ATTLIST> is not supported".into())
            }
            _ => Ok(()),
        }
    }

    fn truncated<T>(&mut self) -> PyResult<T> {
        let cause = self.path.last().map_or("the file holds no tag".into(), |open| {
            let (name, line) = (shortened(open.name), open.line);
            format!("the file ends inside <{name}> of line {line}; is it truncated?")
        });
        self.fault(self.text.trim_end().len(), format!("not valid XML: {cause}"))
    }
}

/// The root. The text starts on `first_line` of `file`, and `place_class` is the named tuple of a
/// file and a line. A fault raises ValueError with its line and its cause.
#[pyfunction]
pub fn parse_xml<'py>(
    text: &str,
    first_line: usize,
    max_depth: usize,
    file: Bound<'py, PyString>,
    place_class: Py<PyAny>,
) -> PyResult<Bound<'py, Tag>> {
    let mut reader = Reader {
        py: file.py(),
        text,
        file: Arc::new(File { name: file.unbind(), place_class }),
        max_depth,
        counted: (0, first_line),
        names: FxHashMap::default(),
        values: FxHashMap::default(),
        opened: 0,
        path: Vec::new(),
        closed: Vec::new(),
        root: None,
    };
    for token in Tokenizer::from(text) {
        match token {
            Ok(token) => reader.take(token)?,
            Err(_) if !text.trim_end().ends_with('>') && reader.root.is_none() => {
                return reader.truncated();
            }
            Err(error) => {
                let line = first_line + error.pos().row as usize - 1;
                return Err(PyValueError::new_err((line, format!("not valid XML: {error}"))));
            }
        }
    }
    reader.root.take().map_or_else(|| reader.truncated(), Ok)
}
