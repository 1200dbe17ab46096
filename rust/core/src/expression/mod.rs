//! The arithmetic of models: one evaluator for a point, for times, for trials and for states.
//!
//! A [`Formula`] is built from the bottom up, and what reads no variable is worked out as it is
//! built. A variable is the time, the chance at which a distribution is drawn, or a part of a state.
//!
//! ```
//! use logiprob_core::expression::{Dimension, Formula, Real};
//!
//! let nines = Formula::number(Real::parse("0.999999999").unwrap(), Dimension::PLAIN);
//! let less = Formula::apply("-", vec![Formula::variable(0, Dimension::PLAIN), nines], &Default::default())?;
//! assert_eq!(less.value(&[1.0]).unwrap().value(), 1e-9);
//! # Ok::<(), String>(())
//! ```

mod columns;
mod crossings;
mod dimension;
mod distribution;
mod function;
mod operation;
mod real;

use std::convert::Infallible;
use std::sync::Arc;

use crate::law::Tested;
pub(crate) use columns::{Column, Columns};
pub use dimension::{Dimension, dimension_name};
pub use distribution::{DISTRIBUTIONS, Distribution};
use function::{FUNCTIONS, Function};
use operation::Operation;
pub use operation::{NegativeMod, function_names, takes};
pub use real::Real;

/// Evaluation recurses as deep as a formula is, and takes a step for each of its parts.
const MAX_DEPTH: usize = 2000;
const MAX_SIZE: usize = 10_000_000;
/// The greatest size of a state's variable.
pub(crate) const MAX_COUNT: f64 = 1e15;
/// A double holds every whole number up to this.
const MAX_WHOLE: f64 = (1u64 << 53) as f64;

/// Why a formula has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It divides by zero.
    DivisionByZero,
    /// Some number in it is too large or too small for a double.
    OutOfRange,
    /// A function is not defined for its argument.
    NoValue,
    /// The arguments of a function break this rule.
    Rule(&'static str),
}

impl std::fmt::Display for Fault {
    /// The text follows the formula's own in a sentence.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Fault::DivisionByZero => f.write_str("divides by zero"),
            Fault::OutOfRange => f.write_str(
                "is out of range: numbers must be 0 or lie between 1e-307 and 1e308 in size",
            ),
            Fault::NoValue => f.write_str(
                "has no value: it takes a root, power, logarithm or remainder that does not exist",
            ),
            Fault::Rule(rule) => write!(f, "has no value: {rule}"),
        }
    }
}

#[derive(Clone, Debug)]
enum Node {
    Constant(Real),
    Variable(usize),
    /// A fault counts only if its branch is taken.
    Undefined(Fault),
    Apply(Operation, Arc<[Node]>),
}

impl Node {
    #[inline(always)]
    fn value(&self, variables: &[f64]) -> Result<Real, Fault> {
        match self {
            Node::Constant(value) => Ok(*value),
            Node::Variable(variable) => Ok(variables[*variable].into()),
            Node::Undefined(fault) => Err(*fault),
            Node::Apply(operation, operands) => apply(operation, operands, variables),
        }
    }

    /// The same in doubles, for a part that has a whole bound.
    #[inline(always)]
    fn counted(&self, variables: &[f64]) -> f64 {
        match self {
            Node::Apply(operation, operands) => count(operation, operands, variables),
            Node::Variable(variable) => variables[*variable],
            _ => self.constant().map_or(f64::NAN, Real::value),
        }
    }

    #[inline(always)]
    fn constant(&self) -> Option<Real> {
        if let Node::Constant(value) = self { Some(*value) } else { None }
    }

    fn varies(&self) -> bool {
        matches!(self, Node::Variable(_) | Node::Apply(..))
    }

    /// Visits each part after its operands.
    fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        if let Node::Apply(_, operands) = self {
            operands.iter().for_each(|operand| operand.walk(visit));
        }
        visit(self);
    }

    fn substituted(&self, updates: &[(usize, Formula)]) -> Node {
        match self {
            Node::Variable(own) => {
                let update = updates.iter().find(|(variable, _)| variable == own);
                update.map_or(self, |(_, formula)| &formula.node).clone()
            }
            Node::Apply(operation, operands) => {
                let operands = operands.iter().map(|operand| operand.substituted(updates));
                Node::Apply(operation.clone(), operands.collect())
            }
            _ => self.clone(),
        }
    }
}

fn apply(operation: &Operation, operands: &[Node], variables: &[f64]) -> Result<Real, Fault> {
    operation.apply(
        operands.len(),
        #[inline(always)]
        |place| operands[place].value(variables),
    )
}

fn count(operation: &Operation, operands: &[Node], variables: &[f64]) -> f64 {
    let operand = {
        #[inline(always)]
        |place: usize| Ok::<_, Infallible>(operands[place].counted(variables))
    };
    let Ok(value) = operation.count_or(operands.len(), &operand, || Ok(f64::NAN));
    value
}

/// One step of a formula in postfix order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A number, which is infinite in a branch that has no value.
    Constant(Real),
    /// The variable of this number.
    Variable(usize),
    /// An operation by its name, and its number of operands.
    Apply(&'static str, usize),
}

/// A number, or a function of some variables. Two are equal if their steps are.
#[derive(Clone, Debug)]
pub struct Formula {
    node: Node,
    /// What its units make of it.
    pub dimension: Dimension,
    depth: usize,
    size: usize,
    /// A bound on its size in any state, if it and all its parts are whole numbers there.
    whole_bound: Option<f64>,
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        self.steps() == other.steps()
    }
}

impl Formula {
    fn leaf(node: Node, dimension: Dimension) -> Formula {
        let whole_bound = match node {
            Node::Constant(value) => {
                value.whole().filter(|&whole| whole == value.value()).map(f64::abs)
            }
            Node::Variable(_) => Some(MAX_COUNT),
            _ => None,
        };
        let whole_bound = whole_bound.filter(|&bound| bound <= MAX_WHOLE);
        Formula { node, dimension, depth: 0, size: 1, whole_bound }
    }

    /// A constant.
    pub fn number(value: Real, dimension: Dimension) -> Formula {
        let node = operation::finite(value).map_or_else(Node::Undefined, Node::Constant);
        Formula::leaf(node, dimension)
    }

    /// The variable of this number.
    pub fn variable(number: usize, dimension: Dimension) -> Formula {
        Formula::leaf(Node::Variable(number), dimension)
    }

    /// The operation of this name on some operands, or why their dimensions do not allow it.
    pub fn apply(name: &str, operands: Vec<Formula>, met: &NegativeMod) -> Result<Formula, String> {
        let operation = Operation::named(name, operands.len(), met)
            .ok_or_else(|| format!("{name} does not take {} arguments", operands.len()))?;
        let dimensions: Vec<_> = operands.iter().map(|operand| operand.dimension).collect();
        let last = operands.last().and_then(|last| last.node.constant());
        let dimension = operation.dimension(&dimensions, last)?;
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        let size = 1 + operands.iter().map(|operand| operand.size).sum::<usize>();
        if depth > MAX_DEPTH || size > MAX_SIZE {
            return Err(format!(
                "with its parameters put in, it is more than {MAX_DEPTH} operations deep, or has \
                 more than {MAX_SIZE} of them"
            ));
        }
        let bounds: Option<Vec<_>> = operands.iter().map(|operand| operand.whole_bound).collect();
        let whole_bound = bounds
            .and_then(|bounds| operation.whole_bound(bounds.into_iter()))
            .filter(|&bound| bound <= MAX_WHOLE);
        let nodes: Arc<[Node]> = operands.into_iter().map(|operand| operand.node).collect();
        let is_lazy = matches!(operation, Operation::If | Operation::All | Operation::Any);
        if let Some(fault) =
            nodes.iter().find(|node| matches!(node, Node::Undefined(_)) && !is_lazy)
        {
            return Ok(Formula::leaf(fault.clone(), dimension));
        }
        if nodes.iter().any(Node::varies) {
            let node = Node::Apply(operation, nodes);
            return Ok(Formula { node, dimension, depth, size, whole_bound });
        }
        let node = apply(&operation, &nodes, &[]).map_or_else(Node::Undefined, Node::Constant);
        Ok(Formula::leaf(node, dimension))
    }

    /// Its value, or its fault, unless it reads a variable.
    pub fn constant(&self) -> Option<Result<Real, Fault>> {
        (!self.node.varies()).then(|| self.value(&[]))
    }

    /// Its value where the variables have these.
    ///
    /// # Panics
    /// If it reads a variable that is not there.
    #[inline(always)]
    pub fn value(&self, variables: &[f64]) -> Result<Real, Fault> {
        self.node.value(variables)
    }

    /// The same in a state, whose variables are whole and at most [`MAX_COUNT`] in size.
    ///
    /// Most conditions and updates only count and compare, which doubles do exactly and faster.
    #[inline(always)]
    pub(crate) fn value_in_state(&self, state: &[f64]) -> Result<Real, Fault> {
        match self.whole_bound {
            Some(_) => Ok(self.node.counted(state).into()),
            None => self.value(state),
        }
    }

    /// The same with formulas in place of some variables.
    pub fn substituted(&self, updates: &[(usize, Formula)]) -> Formula {
        let depth = updates.iter().map(|(_, formula)| formula.depth).max().unwrap_or(0);
        let node = self.node.substituted(updates);
        Formula { node, depth: self.depth + depth, whole_bound: None, ..*self }
    }

    /// Each step after its operands.
    pub fn steps(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        self.node.walk(&mut |node| {
            steps.push(match node {
                Node::Constant(value) => Step::Constant(*value),
                Node::Undefined(_) => Step::Constant(f64::INFINITY.into()),
                Node::Variable(variable) => Step::Variable(*variable),
                Node::Apply(operation, operands) => Step::Apply(operation.name(), operands.len()),
            });
        });
        steps
    }

    /// The law of each `periodic_test` in it of which only the time varies.
    pub(crate) fn periodic_tests(&self) -> Vec<Tested> {
        let mut found = Vec::new();
        self.node.walk(&mut |node| {
            if let Node::Apply(operation, operands) = node
                && let [numbers @ .., Node::Variable(_)] = &operands[..]
                && operation.name() == "periodic_test"
                && let Some(numbers) =
                    numbers.iter().map(Node::constant).collect::<Option<Vec<_>>>()
            {
                found.extend(function::periodic_test(&numbers));
            }
        });
        found
    }
}
