//! The text of a Boolean expression. From tightest to loosest: not, and, xor, or.

use std::collections::hash_map::Entry;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyString;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Expressions;
use super::tokens::{Kind, Token, Tokens};

/// An opening bracket, or the start of the text.
struct Bracket<'py> {
    negated: bool,
    threshold: Option<Bound<'py, PyAny>>,
    /// Where its unfinished and, xor and or start among the operands, and where it does itself.
    starts: [usize; 4],
}

struct Parser<'a, 'py> {
    text: &'a str,
    make: Expressions<'py>,
    number: Bound<'py, PyAny>,
    error: Bound<'py, PyAny>,
    max_depth: usize,
    /// One expression for each name.
    references: FxHashMap<&'a str, Bound<'py, PyAny>>,
    operands: Vec<Bound<'py, PyAny>>,
    innermost: Bracket<'py>,
    outer: Vec<Bracket<'py>>,
    /// Whether the next operand is.
    negated: bool,
}

impl<'a, 'py> Parser<'a, 'py> {
    fn fault<T>(&self, token: Option<&Token>, cause: &str) -> PyResult<T> {
        let place = token.map(|token| {
            let start = self.text[..token.start].chars().count();
            (start, start + token.text.chars().count())
        });
        Err(PyErr::from_value(self.error.call1((cause, place))?))
    }

    fn push(&mut self, operand: Bound<'py, PyAny>, negated: bool) -> PyResult<()> {
        self.operands.push(if negated { operand.bitnot()? } else { operand });
        Ok(())
    }

    /// Takes a token where an operand must start, and tells whether one is still wanted.
    fn take_operand(&mut self, token: &Token<'a>) -> PyResult<bool> {
        let operand = match token.kind {
            Kind::Name(name) => match self.references.entry(name) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => {
                    new.insert(self.make.reference(&PyString::new(self.number.py(), name))?).clone()
                }
            },
            Kind::Constant(value) => self.make.constant(value),
            Kind::Not => {
                self.negated = !self.negated;
                return Ok(true);
            }
            Kind::Open => return self.open(token, None).map(|()| true),
            Kind::OpenVote(threshold) => return self.open(token, Some(threshold)).map(|()| true),
            Kind::BareVote => {
                return self.fault(Some(token), "atleast is written atleast(k, a, b, ...)");
            }
            _ => return self.fault(Some(token), "expected a name, not {}"),
        };
        let negated = std::mem::take(&mut self.negated);
        self.push(operand, negated).map(|()| false)
    }

    /// Takes a token that follows an operand, and tells whether another operand is wanted.
    fn take_operator(&mut self, token: &Token) -> PyResult<bool> {
        match token.kind {
            Kind::And => {}
            Kind::Xor => self.end_runs(1)?,
            Kind::Or => self.end_runs(2)?,
            Kind::Comma if self.innermost.threshold.is_some() => self.end_runs(3)?,
            Kind::Comma => return self.fault(Some(token), "a comma stands outside atleast(...)"),
            Kind::Close => return self.close(token).map(|()| false),
            _ => return self.fault(Some(token), "expected &, | or ^ before {}"),
        }
        Ok(true)
    }

    fn open(&mut self, token: &Token, threshold: Option<&str>) -> PyResult<()> {
        if self.outer.len() >= self.max_depth {
            let cause = format!("brackets are nested more than {} deep", self.max_depth);
            return self.fault(Some(token), &cause);
        }
        let bracket = Bracket {
            negated: std::mem::take(&mut self.negated),
            threshold: threshold.map(|text| self.number.call1((text,))).transpose()?,
            starts: [self.operands.len(); 4],
        };
        self.outer.push(std::mem::replace(&mut self.innermost, bracket));
        Ok(())
    }

    fn close(&mut self, token: &Token) -> PyResult<()> {
        let Some(outer) = self.outer.pop() else {
            return self.fault(Some(token), "a \")\" closes nothing");
        };
        self.end_runs(3)?;
        let Bracket { negated, threshold, starts } = std::mem::replace(&mut self.innermost, outer);
        let whole = match threshold {
            Some(threshold) => self.make.vote(threshold, self.operands.drain(starts[3]..))?,
            None => self.operands.remove(starts[3]),
        };
        self.push(whole, negated)
    }

    /// Ends the tightest runs, each of which becomes an operand of the next.
    fn end_runs(&mut self, count: usize) -> PyResult<()> {
        let py = self.number.py();
        let operators = [intern!(py, "and"), intern!(py, "xor"), intern!(py, "or")];
        for (operator, start) in operators.into_iter().zip(self.innermost.starts).take(count) {
            if self.operands.len() > start + 1 {
                let gate = self.make.gate(operator, self.operands.drain(start..))?;
                self.operands.push(gate);
            }
        }
        self.innermost.starts[..count].fill(self.operands.len());
        Ok(())
    }
}

/// The expression that a text states. `constants` are false and true, and `number` reads the k of
/// a vote. `error` makes the exception from a cause and from the span of the token at fault, if
/// there is one; `{}` in the cause stands for that token.
#[pyfunction]
pub fn parse_logic<'py>(
    text: &str,
    max_depth: usize,
    constants: [Bound<'py, PyAny>; 2],
    number: Bound<'py, PyAny>,
    error: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = number.py();
    let mut parser = Parser {
        text,
        make: Expressions::new(constants),
        number,
        error,
        max_depth,
        references: FxHashMap::with_capacity_and_hasher(16, FxBuildHasher),
        operands: Vec::with_capacity(16),
        innermost: Bracket { negated: false, threshold: None, starts: [0; 4] },
        outer: Vec::new(),
        negated: false,
    };
    let (mut tokens, mut wants_operand, mut is_empty) = (Tokens::new(py, text), true, true);
    while let Some(token) = tokens.next()? {
        is_empty = false;
        wants_operand =
            if wants_operand { parser.take_operand(&token) } else { parser.take_operator(&token) }?;
    }
    if wants_operand {
        let cause = if is_empty { "it is empty" } else { "a name is missing at its end" };
        return parser.fault(None, cause);
    }
    if !parser.outer.is_empty() {
        return parser.fault(None, "a \"(\" is never closed");
    }
    parser.end_runs(3)?;
    Ok(parser.operands.remove(0))
}
