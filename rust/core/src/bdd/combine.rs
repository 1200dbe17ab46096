//! One gate's diagram from its arguments' diagrams, in steps that can be interrupted and retried.

use super::Bdd;
use crate::store::{Edge, Halt};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    And,
    Or,
    Xor,
    AtLeast(usize),
}

/// A gate under way. A step that halts leaves it as it was.
pub(super) struct Combination {
    rule: Rule,
    /// Taken from the end, where the operands that start lowest in the order are. Each then lies
    /// above the result so far and is merely stacked on it.
    operands: Vec<Edge>,
    /// The result so far; for a vote, `row[j]` says that `j` of the operands taken are true.
    row: Vec<Edge>,
    taken: usize,
}

impl Combination {
    pub fn at_least(bdd: &Bdd, threshold: usize, operands: Vec<Edge>) -> Combination {
        match threshold {
            _ if threshold == operands.len() => {
                Self::new(bdd, Rule::And, operands, vec![Edge::TRUE])
            }
            1 => Self::new(bdd, Rule::Or, operands, vec![Edge::FALSE]),
            _ => {
                let mut row = vec![Edge::FALSE; threshold + 1];
                row[0] = Edge::TRUE;
                Self::new(bdd, Rule::AtLeast(threshold), operands, row)
            }
        }
    }

    pub fn xor(bdd: &Bdd, operands: Vec<Edge>) -> Combination {
        Self::new(bdd, Rule::Xor, operands, vec![Edge::FALSE])
    }

    fn new(bdd: &Bdd, rule: Rule, mut operands: Vec<Edge>, row: Vec<Edge>) -> Combination {
        operands.sort_by_key(|&operand| bdd.level(operand));
        Combination { rule, operands, row, taken: 0 }
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    /// Takes in one operand, or gives the result when none is left.
    pub fn step(&mut self, bdd: &mut Bdd) -> Result<Option<Edge>, Halt> {
        let Some(&operand) = self.operands.last() else { return Ok(self.row.last().copied()) };
        match self.rule {
            Rule::And => self.row[0] = bdd.and(self.row[0], operand)?,
            Rule::Or => self.row[0] = bdd.or(self.row[0], operand)?,
            Rule::Xor => self.row[0] = bdd.xor(self.row[0], operand)?,
            Rule::AtLeast(threshold) => {
                // Only counts that are possible so far and can still reach the threshold matter.
                let least = threshold.saturating_sub(self.operands.len() - 1).max(1);
                let counts = least..=threshold.min(self.taken + 1);
                let next = counts.map(|j| {
                    bdd.store.step()?;
                    bdd.select(operand, self.row[j - 1], self.row[j])
                });
                let next = next.collect::<Result<Vec<_>, _>>()?;
                self.row[least..least + next.len()].copy_from_slice(&next);
            }
        }
        self.operands.pop();
        self.taken += 1;
        Ok(None)
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.operands.iter_mut().chain(&mut self.row)
    }
}
