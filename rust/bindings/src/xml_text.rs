//! XML as a tree of Python objects that know their lines. Entities are refused, never expanded.

use std::borrow::Cow;
use std::collections::HashMap;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use xmlparser::{ElementEnd, ExternalId, StrSpan, Token, Tokenizer};

/// A tag whose end has not been read.
struct Open<'py, 'a> {
    name: &'a str,
    line: usize,
    attributes: Bound<'py, PyDict>,
    children: Bound<'py, PyList>,
    text: Bound<'py, PyList>,
}

struct Reader<'py, 'a> {
    text: &'a str,
    make: Bound<'py, PyAny>,
    max_depth: usize,
    /// A place in the text, and its line.
    counted: (usize, usize),
    names: HashMap<&'a str, Bound<'py, PyString>>,
    path: Vec<Open<'py, 'a>>,
    root: Option<Bound<'py, PyAny>>,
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

    fn name(&mut self, name: &'a str) -> Bound<'py, PyString> {
        self.names.entry(name).or_insert_with(|| PyString::intern(self.make.py(), name)).clone()
    }

    fn unescaped(&mut self, span: StrSpan<'a>) -> PyResult<Cow<'a, str>> {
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
        let (py, line) = (self.make.py(), self.line(place));
        let (children, text) = (PyList::empty(py), PyList::empty(py));
        self.path.push(Open { name, line, attributes: PyDict::new(py), children, text });
        Ok(())
    }

    fn close(&mut self, written: Option<&str>, place: usize) -> PyResult<()> {
        let Some(Open { name, line, attributes, children, text }) = self.path.pop() else {
            return self.fault(place, "not valid XML: an end tag closes nothing".into());
        };
        if written.is_some_and(|written| written != name) {
            let cause = format!("<{}> of line {line} is closed by another tag", shortened(name));
            return self.fault(place, format!("not valid XML: {cause}"));
        }
        let name = self.name(name);
        let tag = self.make.call1((name, attributes, children, text, line))?;
        match self.path.last() {
            Some(parent) => parent.children.append(tag)?,
            None => self.root = Some(tag),
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str) -> PyResult<()> {
        match self.path.last() {
            Some(open) if !text.trim().is_empty() || !open.text.is_empty() => {
                open.text.append(text)
            }
            _ => Ok(()),
        }
    }

    fn take(&mut self, token: Token<'a>) -> PyResult<()> {
        match token {
            Token::ElementStart { prefix, local, span } => {
                self.open(self.whole(prefix, local), span.start())
            }
            Token::Attribute { prefix, local, value, span } => {
                let (key, value) = (self.name(self.whole(prefix, local)), self.unescaped(value)?);
                let Some(open) = self.path.last() else { return Ok(()) };
                if open.attributes.contains(&key)? {
                    return self
                        .fault(span.start(), format!("not valid XML: {key} is given twice"));
                }
                open.attributes.set_item(key, value)
            }
            Token::ElementEnd { end: ElementEnd::Empty, span } => self.close(None, span.start()),
            Token::ElementEnd { end: ElementEnd::Close(prefix, local), span } => {
                self.close(Some(self.whole(prefix, local)), span.start())
            }
            Token::Text { text } => self.unescaped(text).and_then(|text| self.add_text(&text)),
            Token::Cdata { text, .. } => self.add_text(&text),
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

/// The root. `make` is called with each tag's name, attributes, children, texts and line, and the
/// text starts on `first_line`. A fault raises ValueError with its line and its cause.
#[pyfunction]
pub fn parse_xml<'py>(
    text: &str,
    first_line: usize,
    max_depth: usize,
    make: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let (names, path) = (HashMap::new(), Vec::new());
    let mut reader =
        Reader { text, make, max_depth, counted: (0, first_line), names, path, root: None };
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
