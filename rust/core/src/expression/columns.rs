//! Formulas in many trials at once. Their variables are the chances at which they are drawn.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::operation::{Operation, finite};
use super::{Formula, Node, Real};
use crate::law::Range;

/// A value for each trial, or one for all. It is not finite where there is none.
#[derive(Clone)]
pub(crate) struct Column(Rc<Vec<Real>>);

impl Column {
    #[inline(always)]
    pub fn at(&self, trial: usize) -> Real {
        self.0[trial.min(self.0.len() - 1)]
    }

    /// Moves the values outside a range to its end, and counts them; or gives a trial without one.
    pub fn move_into(&mut self, range: Range) -> Result<usize, usize> {
        if let Some(trial) = self.0.iter().position(|value| !value.value().is_finite()) {
            return Err(trial);
        }
        let outside = self.0.iter().filter(|&&value| !range.holds(value)).count();
        if outside > 0 {
            let values = Rc::make_mut(&mut self.0).iter_mut();
            values.filter(|value| !range.holds(**value)).for_each(|x| *x = range.nearest(*x));
        }
        Ok(outside)
    }
}

pub(crate) struct Columns<'a> {
    trials: usize,
    /// The chances of one dimension of the sample.
    chances: &'a dyn Fn(usize) -> Vec<f64>,
    /// Of the parts that several formulas share, by their addresses.
    shared: FxHashMap<*const Node, Column>,
}

impl<'a> Columns<'a> {
    /// The formulas that it is asked for must outlive it.
    pub fn new(trials: usize, chances: &'a dyn Fn(usize) -> Vec<f64>) -> Self {
        Columns { trials, chances, shared: FxHashMap::default() }
    }

    pub fn of(&mut self, formula: &Formula) -> Column {
        self.column(&formula.node)
    }

    fn column(&mut self, node: &Node) -> Column {
        let values = match node {
            Node::Constant(value) => vec![*value],
            Node::Undefined(_) => vec![f64::NAN.into()],
            Node::Variable(own) => (self.chances)(*own).into_iter().map(Real::from).collect(),
            Node::Apply(operation, operands) if Arc::strong_count(operands) == 1 => {
                self.apply(operation, operands)
            }
            Node::Apply(operation, operands) => {
                if !self.shared.contains_key(&operands.as_ptr()) {
                    let column = Column(Rc::new(self.apply(operation, operands)));
                    self.shared.insert(operands.as_ptr(), column);
                }
                return self.shared[&operands.as_ptr()].clone();
            }
        };
        Column(Rc::new(values))
    }

    fn apply(&mut self, operation: &Operation, operands: &[Node]) -> Vec<Real> {
        if let Operation::Draw(distribution) = operation
            && let [arguments @ .., Node::Variable(dimension)] = operands
            && let Some(arguments) =
                arguments.iter().map(Node::constant).collect::<Option<Vec<_>>>()
            && distribution.checked(&arguments).is_ok()
        {
            return (distribution.quantiles)(&arguments, &(self.chances)(*dimension));
        }
        let columns: Vec<_> = operands.iter().map(|operand| self.column(operand)).collect();
        let value =
            |trial| operation.apply(columns.len(), |place| finite(columns[place].at(trial)));
        (0..self.trials).map(|trial| value(trial).unwrap_or(f64::NAN.into())).collect()
    }
}
