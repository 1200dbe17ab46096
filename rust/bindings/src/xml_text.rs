//! XML as a tree of tags that know their lines. Entities are refused, never expanded.

use std::borrow::Cow;
use std::iter::Peekable;
use std::str::MatchIndices;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use rustc_hash::FxHashMap;
use xmlparser::{ElementEnd, ExternalId, StrSpan, Token, Tokenizer};

use crate::xml_tag::{File, Node, Span, Tag, Tree};

/// A tag whose end has not been read.
struct Open<'a> {
    name: &'a str,
    line: usize,
    attributes: Span,
    /// Where its children start among the closed tags.
    first_child: usize,
    /// Where its text starts among those of the open tags.
    first_letter: usize,
}

struct Reader<'a> {
    text: &'a str,
    has_entities: bool,
    tree: Tree,
    max_depth: usize,
    /// The line that has been reached, and the ends of that and of the later ones.
    line: usize,
    line_ends: Peekable<MatchIndices<'a, char>>,
    /// Each name of a tag or an attribute, and the last tag that has had it as a key.
    names: FxHashMap<&'a str, (Span, usize)>,
    /// The number of tags that have been opened.
    opened: usize,
    path: Vec<Open<'a>>,
    /// Those of the open tags, one after another.
    texts: String,
    /// The nodes whose parent is still open.
    closed: Vec<u32>,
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

impl<'a> Reader<'a> {
    fn line(&mut self, place: usize) -> usize {
        while self.line_ends.next_if(|&(end, _)| end < place).is_some() {
            self.line += 1;
        }
        self.line
    }

    fn fault<T>(&mut self, place: usize, cause: String) -> PyResult<T> {
        Err(PyValueError::new_err((self.line(place), cause)))
    }

    fn whole(&self, prefix: StrSpan, local: StrSpan) -> &'a str {
        &self.text[if prefix.is_empty() { local.start() } else { prefix.start() }..local.end()]
    }

    fn name(&mut self, name: &'a str) -> &mut (Span, usize) {
        self.names.entry(name).or_insert_with(|| (self.tree.add_string(name), 0))
    }

    fn unescaped(&mut self, span: StrSpan<'a>) -> PyResult<Cow<'a, str>> {
        if !(self.has_entities && span.as_str().contains('&')) {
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
        let open = Open {
            name,
            line: self.line(place),
            attributes: Span::new(self.tree.attributes.len(), self.tree.attributes.len()),
            first_child: self.closed.len(),
            first_letter: self.texts.len(),
        };
        self.path.push(open);
        self.opened += 1;
        Ok(())
    }

    fn close(&mut self, written: Option<&str>, place: usize) -> PyResult<()> {
        let Some(Open { name, line, attributes, first_child, first_letter }) = self.path.pop()
        else {
            return self.fault(place, "not valid XML: an end tag closes nothing".into());
        };
        if written.is_some_and(|written| written != name) {
            let cause = format!("<{}> of line {line} is closed by another tag", shortened(name));
            return self.fault(place, format!("not valid XML: {cause}"));
        }
        let (name, text) = (self.name(name).0, self.tree.add_string(&self.texts[first_letter..]));
        self.texts.truncate(first_letter);
        let start = self.tree.children.len();
        self.tree.children.extend(self.closed.drain(first_child..));
        let children = Span::new(start, self.tree.children.len());
        self.closed.push(self.tree.nodes.len().try_into()?);
        self.tree.nodes.push(Node { line, name, text, attributes, children });
        Ok(())
    }

    fn add_attribute(&mut self, key: &'a str, value: StrSpan<'a>, place: usize) -> PyResult<()> {
        let (value, opened) = (self.unescaped(value)?, self.opened);
        let (name, last_holder) = self.name(key);
        if std::mem::replace(last_holder, opened) == opened {
            return self.fault(place, format!("not valid XML: {key} is given twice"));
        }
        let attribute = [*name, self.tree.add_string(&value)];
        self.tree.attributes.push(attribute);
        if let Some(open) = self.path.last_mut() {
            open.attributes = Span::new(open.attributes.range().start, self.tree.attributes.len());
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        if let Some(open) = self.path.last()
            && (self.texts.len() > open.first_letter
                || !text.trim_ascii_start().trim_start().is_empty())
        {
            self.texts.push_str(text);
        }
    }

    fn has_root(&self) -> bool {
        self.path.is_empty() && !self.closed.is_empty()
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

/// The root, and the names of all tags and attributes. The text starts on `first_line` of `file`,
/// and `place_class` is the named tuple of a file and a line. A fault raises ValueError with its
/// line and its cause.
#[pyfunction]
pub fn parse_xml(
    text: &str,
    first_line: usize,
    max_depth: usize,
    file: Py<PyString>,
    place_class: Py<PyAny>,
) -> PyResult<(Tag, Vec<&str>)> {
    let mut reader = Reader {
        text,
        has_entities: text.contains('&'),
        tree: Tree::new(Arc::new(File { name: file, place_class })),
        max_depth,
        line: first_line,
        line_ends: text.match_indices('\n').peekable(),
        names: FxHashMap::default(),
        opened: 0,
        path: Vec::new(),
        texts: String::new(),
        closed: Vec::new(),
    };
    for token in Tokenizer::from(text) {
        match token {
            Ok(token) => reader.take(token)?,
            Err(_) if !text.trim_end().ends_with('>') && !reader.has_root() => {
                return reader.truncated();
            }
            Err(error) => {
                let line = first_line + error.pos().row as usize - 1;
                return Err(PyValueError::new_err((line, format!("not valid XML: {error}"))));
            }
        }
    }
    if !reader.has_root() {
        return reader.truncated();
    }
    Ok((reader.tree.into_root(), reader.names.into_keys().collect()))
}
