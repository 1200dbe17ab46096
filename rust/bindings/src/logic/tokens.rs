//! The tokens of a Boolean expression. Letters, digits and spaces are those of Python.

use pyo3::prelude::*;
use pyo3::types::PyString;

const VOTE: &str = "atleast";
/// In characters.
const LONGEST_THRESHOLD: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind<'a> {
    Name(&'a str),
    Constant(bool),
    Not,
    And,
    Xor,
    Or,
    Open,
    /// `atleast(k,` with the text of its k.
    OpenVote(&'a str),
    /// The word `atleast` without its bracket and its k.
    BareVote,
    Comma,
    Close,
    Unknown,
}

pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub text: &'a str,
    /// In bytes.
    pub start: usize,
}

pub struct Tokens<'a, 'py> {
    py: Python<'py>,
    text: &'a str,
    rest: &'a str,
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

fn sign(character: char) -> Kind<'static> {
    match character {
        '!' | '~' | '¬' => Kind::Not,
        '&' | '∧' | '·' => Kind::And,
        '^' | '⊕' => Kind::Xor,
        '|' | '∨' => Kind::Or,
        '(' => Kind::Open,
        ',' => Kind::Comma,
        ')' => Kind::Close,
        _ => Kind::Unknown,
    }
}

fn keyword(word: &str) -> Option<Kind<'static>> {
    let keywords = [
        ("not", Kind::Not),
        ("and", Kind::And),
        ("xor", Kind::Xor),
        ("or", Kind::Or),
        ("true", Kind::Constant(true)),
        ("false", Kind::Constant(false)),
        (VOTE, Kind::BareVote),
    ];
    keywords.into_iter().find(|(own, _)| own.eq_ignore_ascii_case(word)).map(|(_, kind)| kind)
}

/// The opening of a vote at the start of a text, and its length.
fn vote(text: &str) -> Option<(Kind<'_>, usize)> {
    let (_, rest) =
        text.split_at_checked(VOTE.len()).filter(|(word, _)| word.eq_ignore_ascii_case(VOTE))?;
    let inside = rest.trim_start_matches(is_space).strip_prefix('(')?;
    let (comma, _) = inside.char_indices().take(LONGEST_THRESHOLD + 1).find(|&(_, c)| c == ',')?;
    let threshold = inside[..comma].trim_matches(is_space);
    Some((Kind::OpenVote(threshold), text.len() - inside.len() + comma + 1))
}

/// The name in backquotes at the start of a text, and its length with them.
fn backquoted(text: &str) -> Option<(Kind<'_>, usize)> {
    let (name, _) = text.strip_prefix('`')?.split_once('`')?;
    (!name.is_empty()).then_some((Kind::Name(name), name.len() + 2))
}

impl<'a, 'py> Tokens<'a, 'py> {
    pub fn new(py: Python<'py>, text: &'a str) -> Self {
        Tokens { py, text, rest: text }
    }

    pub fn next(&mut self) -> PyResult<Option<Token<'a>>> {
        let rest = self.rest.trim_start_matches(is_space);
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let (kind, length) = match vote(rest).or_else(|| backquoted(rest)) {
            Some(found) => found,
            None if self.is_of_word(first)? => self.word(rest)?,
            None => (sign(first), first.len_utf8()),
        };
        self.rest = &rest[length..];
        Ok(Some(Token { kind, text: &rest[..length], start: self.text.len() - rest.len() }))
    }

    fn is_of_word(&self, character: char) -> PyResult<bool> {
        if character.is_ascii() {
            return Ok(character.is_ascii_alphanumeric() || character == '_');
        }
        let text = PyString::new(self.py, character.encode_utf8(&mut [0; 4]));
        text.call_method0(pyo3::intern!(self.py, "isalnum"))?.is_truthy()
    }

    /// The keyword or the name at the start of a text, and its length.
    fn word(&self, text: &'a str) -> PyResult<(Kind<'a>, usize)> {
        let mut word = text;
        for (place, character) in text.char_indices() {
            if !(matches!(character, '.' | '-') || self.is_of_word(character)?) {
                word = &text[..place];
                break;
            }
        }
        let found = if word.is_ascii() {
            keyword(word)
        } else {
            keyword(&PyString::new(self.py, word).call_method0("casefold")?.extract::<String>()?)
        };
        Ok((found.unwrap_or(Kind::Name(word)), word.len()))
    }
}
