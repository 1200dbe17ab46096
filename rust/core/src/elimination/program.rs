//! The joins of one slice in their order, with a place for each table.
//!
//! The root's chance is linear in each variable's. So a pass back down the tree, which joins what
//! lies above a node with its sibling, ends at each variable with the chance given its value.

use std::ops::Range;

use super::arena::Arena;
use super::factors::{Factor, Factors, Index, value_of};
use super::join::{Join, Layout};
use super::kernel::Block;
use super::tree::Tree;
use crate::store::pages;
use crate::twofold::add_twofold;
use crate::{Budget, Chance, Stop};

/// How many points [`Question::Points`] takes.
pub(crate) const POINTS: usize = 16;

/// What a program answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    /// The root's chance.
    Chance,
    /// The same at several points, which further indices number.
    Points,
    /// For each variable, the probability that the root has this value given that the variable is
    /// true, and given that it is false.
    Given(bool),
}

struct Table {
    layout: Layout,
    place: Range<usize>,
}

pub(super) struct Program {
    question: Question,
    fixed: Vec<Index>,
    /// The factors come first. A pass down starts from one more, which picks the root's value.
    tables: Vec<Table>,
    /// Each with its operands and its result.
    joins: Vec<(Join, [usize; 3])>,
    /// Each answer's place among all, its table, and the index whose two values it has.
    answers: Vec<(usize, usize, Index)>,
    /// The room for all the tables.
    pub blocks: usize,
}

/// The indices that number the points.
fn point_indices(factors: &Factors) -> impl Iterator<Item = Index> {
    (factors.nodes..factors.nodes + POINTS.ilog2() as usize).map(value_of)
}

impl Program {
    pub fn new(factors: &Factors, tree: &Tree, question: Question) -> Program {
        let (tables, joins, answers, fixed) = (vec![], vec![], vec![], tree.fixed.clone());
        let mut program = Program { question, fixed, tables, joins, answers, blocks: 0 };
        let (sequence, output) = (tree.sequence(), factors.output());
        let mut varies: Vec<_> =
            factors.list.iter().map(|factor| matches!(factor, Factor::Variable { .. })).collect();
        varies.resize(tree.children.len(), false);
        for &node in &sequence {
            varies[node] = tree.children_of(node).iter().any(|&child| varies[child]);
        }
        let indices = |node: usize| -> Vec<_> {
            let points =
                point_indices(factors).filter(|_| question == Question::Points && varies[node]);
            points.chain(tree.open[node].iter().copied()).collect()
        };
        for (node, factor) in factors.list.iter().enumerate() {
            let asked =
                if let Factor::Gate { node } = factor { vec![2 * node + 1] } else { vec![] };
            program.add(Layout::new(indices(node), asked));
        }
        let start = program.add(Layout::new(vec![output], vec![]));
        let mut table_of: Vec<_> = (0..tree.children.len()).collect();
        for &node in &sequence {
            let operands = tree.children_of(node).map(|child| table_of[child]);
            table_of[node] = program.join(operands, &indices(node));
        }
        if let Question::Given(_) = question {
            let mut pending = vec![(tree.root(), start)];
            while let Some((node, above)) = pending.pop() {
                if let Some(&Factor::Variable { variable, node }) = factors.list.get(node) {
                    program.answers.push((variable as usize, above, 2 * node));
                    continue;
                }
                // The smaller child is finished first, so that few large tables wait.
                let mut children = tree.children_of(node);
                children.sort_by_key(|&child| std::cmp::Reverse(tree.open[child].len()));
                for side in (0..2).filter(|&side| varies[children[side]]) {
                    let (child, sibling) = (children[side], table_of[children[1 - side]]);
                    pending.push((child, program.join([above, sibling], &tree.open[child])));
                }
            }
        } else {
            program.answers.push((0, table_of[tree.root()], output));
        }
        program.place_tables(start + 1);
        program
    }

    fn add(&mut self, layout: Layout) -> usize {
        self.tables.push(Table { layout, place: 0..0 });
        self.tables.len() - 1
    }

    fn join(&mut self, mut operands: [usize; 2], result: &[Index]) -> usize {
        operands.sort_by_key(|&table| std::cmp::Reverse(self.tables[table].layout.blocks()));
        let (join, layout) = Join::new(operands.map(|table| &self.tables[table].layout), result);
        let table = self.add(layout);
        self.joins.push((join, [operands[0], operands[1], table]));
        table
    }

    /// The first `given` tables and the answers keep their places for good.
    fn place_tables(&mut self, given: usize) {
        let mut last_use = vec![0; self.tables.len()];
        for (turn, (_, tables)) in self.joins.iter().enumerate() {
            tables.iter().for_each(|&table| last_use[table] = turn);
        }
        last_use[..given].fill(usize::MAX);
        self.answers.iter().for_each(|&(_, table, _)| last_use[table] = usize::MAX);
        let mut arena = Arena::default();
        for table in &mut self.tables[..given] {
            table.place = arena.take(table.layout.blocks());
        }
        for (turn, (_, tables)) in self.joins.iter().enumerate() {
            let result = &mut self.tables[tables[2]];
            result.place = arena.take(result.layout.blocks());
            for &table in tables.iter().filter(|&&table| last_use[table] == turn) {
                arena.give_back(self.tables[table].place.clone());
            }
        }
        self.blocks = arena.size;
    }

    /// The value of an index in a slice, if it is fixed.
    fn fixed_value(&self, index: Index, slice: u64) -> Option<bool> {
        self.fixed.iter().position(|&own| own == index).map(|bit| slice >> bit & 1 == 1)
    }

    /// Writes the factors. `points` holds the chance of each variable at each point.
    fn load<const N: usize>(
        &self,
        factors: &Factors,
        points: &[Vec<Chance>],
        slice: u64,
        blocks: &mut [Block<N>],
    ) {
        for (number, table) in self.tables[..=factors.list.len()].iter().enumerate() {
            for entry in 0..4 * table.place.len() {
                let holds = |index: Index| match table.layout.stride(index) {
                    0 => self.fixed_value(index, slice) == Some(true),
                    stride => entry & stride != 0,
                };
                let value = match factors.list.get(number) {
                    Some(&Factor::Variable { variable, node }) => {
                        let point = &points[entry % POINTS % points.len()];
                        point[variable as usize][usize::from(!holds(2 * node))]
                    }
                    Some(&Factor::Gate { node }) => {
                        f64::from(holds(2 * node) != holds(2 * node + 1))
                    }
                    Some(&Factor::Argument { literal, node }) => {
                        let is_true = holds(value_of(literal.node())) != literal.is_negated();
                        f64::from(is_true != holds(2 * node + 1))
                    }
                    None => {
                        let is_true = holds(factors.output()) != factors.root.is_negated();
                        f64::from(self.question == Question::Given(is_true))
                    }
                };
                blocks[table.place.start + entry / 4].0[0][entry % 4] = value;
            }
        }
    }

    /// Adds a slice's part to each answer, for true and for false.
    fn collect<const N: usize>(
        &self,
        factors: &Factors,
        slice: u64,
        blocks: &[Block<N>],
        sums: &mut [Answer],
    ) {
        let points = if self.question == Question::Points { POINTS } else { 1 };
        for &(first, table, index) in &self.answers {
            let Table { layout, place } = &self.tables[table];
            let is_negated = index == factors.output() && factors.root.is_negated();
            let values = [true, false].into_iter();
            for value in values.filter(|&value| self.fixed_value(index, slice) != Some(!value)) {
                for point in 0..points {
                    let bits = point_indices(factors).enumerate();
                    let start: usize =
                        bits.map(|(bit, i)| (point >> bit & 1) * layout.stride(i)).sum();
                    let entry = start + usize::from(value) * layout.stride(index);
                    let parts = blocks[place.start + entry / 4].0.map(|lanes| lanes[entry % 4]);
                    let sum = &mut sums[first + point][usize::from(value == is_negated)];
                    *sum = add_twofold(*sum, [parts[0], parts.get(1).copied().unwrap_or(0.0)]);
                }
            }
        }
    }

    /// Adds the parts of one slice to `sums`.
    pub fn run<const N: usize>(
        &self,
        factors: &Factors,
        points: &[Vec<Chance>],
        slice: u64,
        Workspace { blocks, tiles }: &mut Workspace<N>,
        sums: &mut [Answer],
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.check()?;
        self.load(factors, points, slice, blocks);
        for (join, tables) in &self.joins {
            let [first, second, result] = tables.map(|table| self.tables[table].place.clone());
            let [first, second, result] =
                blocks.get_disjoint_mut([first, second, result]).expect("live tables lie apart");
            join.run([first, second], result, tiles, budget)?;
        }
        self.collect(factors, slice, blocks, sums);
        Ok(())
    }

    pub fn workspace<const N: usize>(&self) -> Result<Workspace<N>, Stop> {
        let tile = |side: usize| {
            let most = self.joins.iter().map(|(join, _)| join.packings[side].blocks).max();
            vec![Block::ZERO; most.unwrap_or(0)]
        };
        Ok(Workspace { blocks: pages::filled(Block::ZERO, self.blocks)?, tiles: [0, 1].map(tile) })
    }
}

/// For true and for false, a number as the sum of two doubles.
pub(super) type Answer = [[f64; 2]; 2];

/// The memory in which one thread runs slice after slice.
pub(super) struct Workspace<const N: usize> {
    blocks: Vec<Block<N>>,
    tiles: [Vec<Block<N>>; 2],
}
