//! An elimination in slices, each of which fits the memory, on threads or on other machines.
//!
//! A slice is the sum with one value for each fixed index. The slices form pieces, and their parts
//! are added in one order, so the result does not depend on who runs them.

use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use fastrand::Rng;

use super::factors::Factors;
use super::kernel::Block;
use super::program::{Answer, POINTS, Program, Question, Workspace};
use super::tree::{Tree, entries};
use crate::twofold::add_twofold;
use crate::{Budget, Chance, Stop, stack};

/// The most pieces, and the least products that are worth a piece of their own.
const PIECES: u64 = 64;
const WORTH_A_PIECE: f64 = 2e8;
/// A larger slice saves few products, and leaves no memory for further threads.
const MAX_SLICE_BYTES: usize = 1 << 29;
/// Memory is too short if slicing multiplies the work by more than this.
const MAX_OVERHEAD: f64 = 32.0;

/// Whether work of this many products is worth making two pieces of.
pub(crate) fn is_worth_dividing(work: f64) -> bool {
    work >= 2.0 * WORTH_A_PIECE
}

/// The most that one slice may take. Small changes of the budget seldom change it.
pub(super) fn slice_bytes(budget: &Budget) -> usize {
    1 << (budget.memory() / 2).clamp(1, MAX_SLICE_BYTES).ilog2()
}

/// What is asked, and in how many doubles each number is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Request {
    pub question: Question,
    pub doubles: usize,
}

impl Request {
    pub const CHANCE: Request = Request { question: Question::Chance, doubles: 1 };

    fn entry_bytes(self) -> usize {
        self.doubles * size_of::<f64>()
    }

    /// About the entries that are alive at once.
    fn entries(self, tree: &Tree) -> f64 {
        let widest = entries(tree.width());
        match self.question {
            Question::Chance => 2.0 * widest,
            Question::Points => 2.0 * widest * POINTS as f64,
            Question::Given(_) => tree.open.iter().map(|open| entries(open.len())).sum(),
        }
    }
}

/// A tree whose slices fit the memory for one kind of request.
pub(super) struct Sliced {
    /// The [`slice_bytes`] for which it was made.
    pub bytes: usize,
    pub request: Request,
    pub tree: Tree,
    pub program: Program,
}

impl Sliced {
    /// Fixes index after index, and lets the tree adapt to each.
    pub fn new(
        factors: &Factors,
        whole: &Tree,
        request: Request,
        budget: &Budget,
    ) -> Result<Sliced, Stop> {
        let most = slice_bytes(budget) / request.entry_bytes();
        let (mut tree, mut rng, at_first) = (whole.clone(), Rng::with_seed(0), whole.work());
        let sweeps = (at_first / 1e5 / whole.moves().max(1) as f64).min(300.0) as usize;
        loop {
            let (work, slices) = (tree.work(), entries(tree.fixed.len()));
            let is_divided = slices >= 16.0 || !is_worth_dividing(work / slices);
            let best = tree.best_to_fix(factors);
            if (is_divided && request.entries(&tree) <= most as f64) || best.is_none() {
                let program =
                    (tree.width() < 30).then(|| Program::new(factors, &tree, request.question));
                if let Some(program) = program.filter(|program| 4 * program.blocks <= most) {
                    return Ok(Sliced { bytes: slice_bytes(budget), request, tree, program });
                }
            }
            if work > MAX_OVERHEAD * at_first || tree.fixed.len() >= 48 {
                return Err(Stop::Memory);
            }
            tree.fix(best.ok_or(Stop::Memory)?);
            tree.anneal(sweeps, [8.0, 30.0], &mut rng, budget)?;
        }
    }

    fn slices(&self) -> u64 {
        1 << self.tree.fixed.len()
    }

    pub fn pieces(&self) -> usize {
        self.slices().min(PIECES) as usize
    }
}

/// One elimination. `points` holds the chance of each variable at each point.
pub(super) struct Task<'a> {
    pub factors: &'a Factors,
    pub sliced: &'a Sliced,
    pub points: &'a [Vec<Chance>],
}

impl Task<'_> {
    fn no_answers(&self) -> Vec<Answer> {
        let count = match self.sliced.request.question {
            Question::Chance => 1,
            Question::Points => POINTS,
            Question::Given(_) => self.points[0].len(),
        };
        vec![[[0.0; 2]; 2]; count]
    }

    /// The answers of some pieces, on as many threads as the memory allows, up to `threads`.
    fn run<const N: usize>(
        &self,
        pieces: &[usize],
        threads: usize,
        budget: &Budget,
    ) -> Result<Vec<Vec<Answer>>, Stop> {
        let (program, each) =
            (&self.sliced.program, self.sliced.slices() / self.sliced.pieces() as u64);
        let fitting = budget.available() / (program.blocks * size_of::<Block<N>>());
        let threads = threads.min(fitting).clamp(1, pieces.len());
        let _lease = budget.reserve::<Block<N>>(threads * program.blocks)?;
        let mut results = vec![self.no_answers(); pieces.len()];
        let (jobs, done) = (Mutex::new(pieces.iter().zip(&mut results)), AtomicUsize::new(0));
        let (all, start) = (pieces.len() * each as usize, Instant::now());
        if all > 1 {
            budget.begin(all);
        }
        stack::together(threads, 0, || {
            let mut workspace: Workspace<N> = program.workspace()?;
            while let Some((&piece, sums)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) {
                for slice in piece as u64 * each..(piece as u64 + 1) * each {
                    program.run(self.factors, self.points, slice, &mut workspace, sums, budget)?;
                    let done = done.fetch_add(1, Relaxed) + 1;
                    budget.reach(done);
                    // All slices cost the same, so the time of a hopeless run is saved for bounds.
                    let rest = (all - done) as f64 / (done + threads) as f64;
                    budget.check_room_for(start.elapsed().mul_f64(rest / 2.0))?;
                }
            }
            Ok(())
        })?;
        Ok(results)
    }

    /// The answers of some pieces, here.
    pub fn pieces(&self, pieces: &[usize], budget: &Budget) -> Result<Vec<Vec<Answer>>, Stop> {
        let threads = match pieces.len() {
            1 => 1,
            _ => std::thread::available_parallelism().map_or(1, NonZero::get),
        };
        match self.sliced.request.doubles {
            1 => self.run::<1>(pieces, threads, budget),
            _ => self.run::<2>(pieces, threads, budget),
        }
    }

    /// The answers, from the budget's workers if it has any and the work is worth dividing.
    pub fn answers(&self, budget: &Budget) -> Result<Vec<Answer>, Stop> {
        let count = self.sliced.pieces();
        let pieces = match budget.workers().filter(|_| count > 1) {
            Some(workers) => {
                let answers = |numbers: Vec<f64>| numbers.as_chunks().0.as_chunks().0.to_vec();
                workers(self.to_words(), count)?.into_iter().map(answers).collect()
            }
            None => self.pieces(&(0..count).collect::<Vec<_>>(), budget)?,
        };
        let mut sums = self.no_answers();
        for piece in pieces {
            let pairs = sums.as_flattened_mut().iter_mut().zip(piece.as_flattened());
            pairs.for_each(|(sum, part)| *sum = add_twofold(*sum, *part));
        }
        Ok(sums)
    }
}
