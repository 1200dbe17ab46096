//! Eliminations as lists of words, to pass between processes that run the same version.

use rustc_hash::FxHashMap;

use super::Elimination;
use super::factors::{Factor, Factors};
use super::program::{Program, Question};
use super::slices::{Request, Sliced, Task};
use super::tree::Tree;
use crate::words::{Reader, Writer};
use crate::{Budget, Literal, Stop};

fn write_plan(factors: &Factors, tree: &Tree, writer: &mut Writer) {
    writer.list(&[factors.nodes as u32, factors.root.0, tree.settled as u32]);
    let list = factors.list.iter().flat_map(|factor| match *factor {
        Factor::Variable { variable, node } => [0, variable, node],
        Factor::Gate { node } => [1, 0, node],
        Factor::Argument { literal, node } => [2, literal.0, node],
    });
    writer.list(&list.collect::<Vec<_>>());
    writer.list(tree.children[tree.leaves..].as_flattened());
    writer.list(&tree.fixed);
}

fn read_plan(reader: &mut Reader, variables: usize) -> Option<(Factors, Tree)> {
    let &[nodes, root, settled] = reader.list()? else { return None };
    let list = reader.list()?.as_chunks().0.iter().map(|&[kind, number, node]| match kind {
        _ if node >= nodes => None,
        0 => ((number as usize) < variables).then_some(Factor::Variable { variable: number, node }),
        1 => Some(Factor::Gate { node }),
        _ => (number / 2 < nodes).then_some(Factor::Argument { literal: Literal(number), node }),
    });
    let factors =
        Factors { list: list.collect::<Option<_>>()?, nodes: nodes as usize, root: Literal(root) };
    let mut tree = Tree::of_leaves(&factors);
    tree.settled = settled as usize;
    tree.children.extend(reader.list()?.as_chunks::<2>().0);
    if tree.children.len() + 1 != 2 * tree.leaves {
        return None;
    }
    // An index is open in a table while some of its holders are outside.
    let mut outside = vec![0; factors.indices()];
    let all = tree.open.iter().flatten().copied().chain([factors.output()]);
    all.map(|index| outside.get_mut(index as usize).map(|count| *count += 1))
        .collect::<Option<()>>()?;
    let single = |open: &Vec<u32>| Some(open.iter().map(|&index| (index, 1)).collect());
    let mut held: Vec<Option<FxHashMap<u32, u32>>> = tree.open.iter().map(single).collect();
    held.resize(tree.children.len(), None);
    tree.open.resize(tree.children.len(), Vec::new());
    // The root has no parent, and a node that has two is missed by the second.
    let mut pending = vec![(tree.root(), false)];
    for _ in 0..2 * tree.children.len() {
        let Some((node, is_ready)) = pending.pop() else { break };
        let [a, b] = tree.children.get(node)?.map(|child| child as usize);
        if is_ready {
            let mut both = held[a].take()?;
            held[b].take()?.into_iter().for_each(|(i, count)| *both.entry(i).or_default() += count);
            both.retain(|&index, count| *count < outside[index as usize]);
            tree.open[node] = both.keys().copied().collect();
            held[node] = Some(both);
        } else if node >= tree.leaves {
            pending.extend([(node, true), (a, false), (b, false)]);
        }
    }
    held[tree.root()].as_ref()?;
    reader.list()?.iter().for_each(|&index| tree.fix(index));
    Some((factors, tree))
}

impl Elimination {
    pub fn write(&self, writer: &mut Writer) {
        write_plan(&self.factors, &self.tree, writer);
    }

    /// The one that was written next, for a module of this many variables.
    pub fn read(reader: &mut Reader, variables: usize) -> Option<Elimination> {
        read_plan(reader, variables).map(|(factors, tree)| Elimination::new(factors, tree, None))
    }
}

const QUESTIONS: [Question; 4] =
    [Question::Chance, Question::Points, Question::Given(false), Question::Given(true)];

impl Task<'_> {
    pub fn to_words(&self) -> Vec<u32> {
        let (mut writer, Request { question, doubles }) = (Writer::default(), self.sliced.request);
        let question = QUESTIONS.iter().take_while(|&&other| other != question).count();
        writer.list(&[question, doubles, self.points[0].len()].map(|number| number as u32));
        let bits = self.points.iter().flatten().flatten().map(|number| number.to_bits());
        writer.list(&bits.flat_map(|bits| [bits as u32, (bits >> 32) as u32]).collect::<Vec<_>>());
        write_plan(self.factors, &self.sliced.tree, &mut writer);
        writer.words
    }
}

/// Does one piece of the work that [`Budget::with_workers`] hands out, and gives its numbers; or
/// `None` if these are not the words of such work.
pub fn eliminate_piece(
    words: &[u32],
    piece: usize,
    budget: &Budget,
) -> Option<Result<Vec<f64>, Stop>> {
    let reader = &mut Reader(words);
    let &[question, doubles, variables @ (1..)] = reader.list()? else { return None };
    let number = |&[low, high]: &[u32; 2]| f64::from_bits(u64::from(high) << 32 | u64::from(low));
    let numbers: Vec<_> = reader.list()?.as_chunks().0.iter().map(number).collect();
    let points: Vec<_> =
        numbers.as_chunks().0.chunks_exact(variables as usize).map(<[_]>::to_vec).collect();
    let (factors, tree) = read_plan(reader, variables as usize).filter(|_| !points.is_empty())?;
    let request =
        Request { question: *QUESTIONS.get(question as usize)?, doubles: doubles as usize };
    let sliced = Sliced {
        bytes: 0,
        request,
        program: Program::new(&factors, &tree, request.question),
        tree,
    };
    let answers =
        Task { factors: &factors, sliced: &sliced, points: &points }.pieces(&[piece], budget);
    Some(answers.map(|answers| answers[0].as_flattened().as_flattened().to_vec()))
}
