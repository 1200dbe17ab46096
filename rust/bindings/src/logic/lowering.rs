//! From Boolean expressions to the numbered gates of a circuit.

use std::sync::Arc;

use logiprob_core::{self as core, Connective, Gate, Literal};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::circuit::Circuit;

/// The gates of some equations: one for each equation, and then those that they read.
#[pyclass(module = "logiprob._core")]
pub struct Gates {
    variables: usize,
    gates: Vec<Gate>,
    /// By the identity of expressions, which equations may share. Names are not among them.
    lowered: FxHashMap<usize, Literal>,
}

/// What gives the literal of a name, and the k of a vote, in one equation.
struct Context<'a, 'py> {
    equation: usize,
    literals: &'a Bound<'py, PyDict>,
    undefined: &'a Bound<'py, PyAny>,
    threshold: &'a Bound<'py, PyAny>,
}

impl<'py> Context<'_, 'py> {
    fn named(&self, name: &Bound<'py, PyAny>) -> PyResult<Literal> {
        match self.literals.get_item(name)? {
            Some(literal) => literal.extract().map(Literal),
            None => self.undefined.call1((self.equation, name)).map(|_| Literal::TRUE),
        }
    }
}

/// An expression whose operands are being lowered.
struct Open<'py> {
    expression: Bound<'py, PyAny>,
    operands: Bound<'py, PyTuple>,
    next: usize,
}

impl<'py> Open<'py> {
    fn new(expression: Bound<'py, PyAny>) -> PyResult<Self> {
        let operands = expression.getattr(intern!(expression.py(), "operands"))?.cast_into()?;
        Ok(Open { expression, operands, next: 0 })
    }
}

/// An operand. Names are looked up last, once the gates beside them are done.
enum Operand<'py> {
    Name(Bound<'py, PyAny>),
    Lowered(Literal),
}

fn identity(expression: &Bound<PyAny>) -> usize {
    expression.as_ptr() as usize
}

impl Gates {
    fn push(&mut self, connective: Connective, arguments: Vec<Literal>) -> Literal {
        self.gates.push(Gate { connective, arguments });
        Literal::of(self.variables + self.gates.len())
    }

    /// What an expression is, unless it still needs a gate.
    fn known<'py>(&self, expression: &Bound<'py, PyAny>) -> PyResult<Option<Operand<'py>>> {
        let name = expression.getattr(intern!(expression.py(), "name"))?;
        if name.is_truthy()? {
            return Ok(Some(Operand::Name(name)));
        }
        Ok(self.lowered.get(&identity(expression)).copied().map(Operand::Lowered))
    }

    fn literal_of<'py>(
        &mut self,
        top: Bound<'py, PyAny>,
        context: &Context<'_, 'py>,
    ) -> PyResult<Literal> {
        let literal = |operand| match operand {
            Operand::Name(name) => context.named(&name),
            Operand::Lowered(literal) => Ok(literal),
        };
        if let Some(known) = self.known(&top)? {
            return literal(known);
        }
        let (mut path, mut done) = (vec![Open::new(top)?], Vec::new());
        while let Some(open) = path.last_mut() {
            if open.next < open.operands.len() {
                let operand = open.operands.get_item(open.next)?;
                open.next += 1;
                match self.known(&operand)? {
                    Some(known) => done.push(known),
                    None => path.push(Open::new(operand)?),
                }
                continue;
            }
            let arguments = done.drain(done.len() - open.next..).map(literal);
            let own = self.gate(&open.expression, arguments.collect::<PyResult<_>>()?, context)?;
            self.lowered.insert(identity(&open.expression), own);
            done.push(Operand::Lowered(own));
            path.pop();
        }
        literal(done.remove(0))
    }

    fn gate<'py>(
        &mut self,
        expression: &Bound<'py, PyAny>,
        arguments: Vec<Literal>,
        context: &Context<'_, 'py>,
    ) -> PyResult<Literal> {
        let py = expression.py();
        let operator = expression.getattr(intern!(py, "operator"))?.cast_into::<PyString>()?;
        let connective = match (operator.to_str()?, &arguments[..]) {
            ("not", [first, ..]) => return Ok(!*first),
            ("and", _) => Connective::And,
            ("or", _) => Connective::Or,
            ("xor", _) => Connective::Xor,
            ("atleast", _) => {
                let stated = expression.getattr(intern!(py, "threshold"))?;
                let least = context.threshold.call1((context.equation, stated, arguments.len()))?;
                Connective::AtLeast(least.extract()?)
            }
            (other, _) => {
                return Err(PyValueError::new_err(format!("unknown connective {other:?}")));
            }
        };
        Ok(self.push(connective, arguments))
    }
}

#[pymethods]
impl Gates {
    #[new]
    fn new(variables: usize, equations: usize) -> Self {
        let unset = Gate { connective: Connective::Equation, arguments: vec![Literal::TRUE] };
        let lowered = FxHashMap::with_capacity_and_hasher(2 * equations, FxBuildHasher);
        Gates { variables, gates: vec![unset; equations], lowered }
    }

    /// Adds the and of some literals, and gives its own.
    fn add_and(&mut self, literals: Vec<u32>) -> u32 {
        self.push(Connective::And, literals.into_iter().map(Literal).collect()).0
    }

    /// Takes the expression of each equation. `undefined` is told of a name that is not among
    /// `literals`, and `threshold` gives the k of a vote from its quantity and its number of
    /// operands. The first argument of each is the number of the equation.
    fn lower<'py>(
        &mut self,
        expressions: Vec<Bound<'py, PyAny>>,
        literals: &Bound<'py, PyDict>,
        undefined: &Bound<'py, PyAny>,
        threshold: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        for (equation, expression) in expressions.into_iter().enumerate() {
            let context = Context { equation, literals, undefined, threshold };
            self.gates[equation].arguments[0] = self.literal_of(expression, &context)?;
        }
        Ok(())
    }

    fn circuit(&self, py: Python<'_>) -> PyResult<Circuit> {
        let circuit = py.detach(|| core::Circuit::new(self.variables, self.gates.clone()));
        Ok(Circuit(Arc::new(circuit.map_err(|error| PyValueError::new_err(error.to_string()))?)))
    }

    /// Each gate, in the form that `Circuit` takes.
    fn listed(&self) -> Vec<(&'static str, u32, Vec<u32>)> {
        let listed = self.gates.iter().map(|gate| {
            let (name, threshold) = match gate.connective {
                Connective::And => ("and", 0),
                Connective::Or => ("or", 0),
                Connective::Xor => ("xor", 0),
                Connective::AtLeast(threshold) => ("atleast", threshold),
                Connective::Equation => ("equation", 0),
            };
            (name, threshold, gate.arguments.iter().map(|literal| literal.0).collect())
        });
        listed.collect()
    }

    /// The `id` and the literal of each expression that is not a name.
    fn lowered(&self) -> Vec<(usize, u32)> {
        self.lowered.iter().map(|(&identity, literal)| (identity, literal.0)).collect()
    }
}
