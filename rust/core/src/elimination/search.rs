//! The search for a cheap elimination, as a rival of the diagram.
//!
//! A diagram answers every question, and most are soon built. So the search gets a small share of
//! the work at first, and must then show a plan that costs no more than the diagram has already.
//! A diagram that is still not done after its head start is unlikely to be, and the odds turn.

use std::sync::Mutex;

use fastrand::Rng;

use super::Elimination;
use super::factors::Factors;
use super::greedy::least_fill;
use super::slices::{Request, Sliced};
use super::tree::Tree;
use crate::bdd::build::Problem;
use crate::bdd::race::Rival;
use crate::{Budget, Stop, stack};

/// What takes as long as one step of a diagram: products, and looks at an index in the search.
const PRODUCTS_PER_STEP: f64 = 500.0;
const LOOKS_PER_STEP: u64 = 40;
/// The diagram's steps before the search begins.
const FIRST_TRY: u64 = 1 << 20;
/// Its steps before the search gets an equal share: as a rule, and once it is half way.
const HEAD_START: [u64; 2] = [1 << 23, 1 << 26];
const EARLY_SHARE: u64 = 16;
/// After the head start, a plan wins that costs this many times what the diagram has so far.
const LATE_ODDS: f64 = 32.0;
/// The products that may be spent when there is no other way: some minutes.
const LAST_RESORT: f64 = 4e12;
/// The inverse temperatures of annealing.
const COOLING: [f64; 2] = [3.0, 30.0];
const FIRST_SWEEPS: usize = 64;
/// Annealing seldom brings the cost of a first tree below this power of it.
const BEST_GAIN: f64 = 0.7;

pub(crate) struct Search<'a> {
    problem: Problem<'a>,
    budget: &'a Budget,
    factors: Option<Factors>,
    /// The cheapest tree so far, and its work.
    best: Option<(Tree, f64)>,
    /// The least work that more search could hope for.
    hope: f64,
    attempts: u64,
    /// Its own work, in steps of a diagram.
    pub steps: u64,
    found: Option<Elimination>,
}

/// A tree from the start, annealed for some sweeps, and the steps that this took.
fn attempt(
    factors: &Factors,
    seed: u64,
    sweeps: usize,
    budget: &Budget,
) -> Result<(Option<Tree>, u64), Stop> {
    let mut rng = Rng::with_seed(seed);
    let (mut tree, looks) = least_fill(factors, &mut rng, budget)?;
    let mut steps = 1 + looks / LOOKS_PER_STEP;
    if let Some(tree) = &mut tree {
        tree.anneal(sweeps, COOLING, &mut rng, budget)?;
        steps += sweeps as u64 * tree.moves();
    }
    Ok((tree, steps))
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem<'a>, budget: &'a Budget) -> Self {
        Search {
            problem,
            budget,
            factors: None,
            best: None,
            hope: 0.0,
            attempts: 0,
            steps: 0,
            found: None,
        }
    }

    fn work(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.1)
    }

    /// The first attempt is not annealed, and each later pair twice as long as the last.
    fn sweeps(attempt: u64) -> usize {
        if attempt == 0 { 0 } else { FIRST_SWEEPS << ((attempt - 1) / 2).min(12) }
    }

    /// About the steps of the next attempt.
    fn next_steps(&self) -> u64 {
        let moves = self.best.as_ref().map_or(0, |best| best.0.moves());
        (Self::sweeps(self.attempts) as u64 * moves).max(8 * self.problem.module.size() as u64)
    }

    /// Makes the next attempts side by side.
    fn try_more(&mut self, count: u64) -> Result<(), Stop> {
        if self.attempts == 0 {
            self.factors = Factors::of(self.problem);
        }
        let Some(factors) = &self.factors else {
            self.hope = f64::INFINITY;
            return Ok(());
        };
        let (seeds, budget) = (Mutex::new(self.attempts..self.attempts + count), self.budget);
        let outcomes = Mutex::new(Vec::new());
        stack::together(count as usize, 0, || {
            while let Some(seed) = seeds.lock().ok().and_then(|mut seeds| seeds.next()) {
                let outcome = attempt(factors, seed, Self::sweeps(seed), budget)?;
                outcomes.lock().map_err(|_| Stop::Cancelled)?.push((seed, outcome));
            }
            Ok(())
        })?;
        let mut outcomes = outcomes.into_inner().map_err(|_| Stop::Cancelled)?;
        outcomes.sort_by_key(|outcome| outcome.0);
        for (_, (tree, steps)) in outcomes {
            self.steps += steps;
            let candidate = tree.map(|tree| (tree.work(), tree)).filter(|own| own.0 < self.work());
            self.best = candidate.map(|(work, tree)| (tree, work)).or(self.best.take());
        }
        if self.attempts == 0 {
            self.hope = libm::pow(self.work(), BEST_GAIN);
        }
        self.attempts += count;
        Ok(())
    }

    /// Searches until it has done `steps`, unless a tree is `affordable` or none will be.
    fn search(&mut self, steps: u64, affordable: f64) -> Result<bool, Stop> {
        while self.work() > affordable
            && self.hope <= affordable
            && self.steps + self.next_steps() <= steps
        {
            self.try_more(1)?;
        }
        Ok(self.work() <= affordable)
    }

    /// Searches on while that is cheap beside the elimination, and tells whether its slices fit.
    fn finish(&mut self) -> Result<bool, Stop> {
        while (self.steps + 2 * self.next_steps()) as f64 * PRODUCTS_PER_STEP < self.work() / 4.0 {
            self.try_more(2)?;
        }
        let (Some(factors), Some((tree, _))) = (self.factors.take(), self.best.take()) else {
            return Ok(false);
        };
        self.hope = f64::INFINITY;
        match Sliced::new(&factors, &tree, Request::CHANCE, self.budget) {
            Ok(sliced) => self.found = Some(Elimination::new(factors, tree, Some(sliced))),
            Err(Stop::Memory) => {}
            Err(stop) => return Err(stop),
        }
        Ok(self.found.is_some())
    }

    /// The elimination, once it has won.
    pub fn into_elimination(self) -> Option<Elimination> {
        self.found
    }
}

impl Rival for Search<'_> {
    fn begins_at(&self) -> u64 {
        FIRST_TRY
    }

    fn keep_up(&mut self, steps: u64, progress: f64) -> Result<bool, Stop> {
        let head_start = HEAD_START[usize::from(progress >= 0.5)];
        let (share, odds) =
            if steps < head_start { (steps / EARLY_SHARE, 1.0) } else { (steps, LATE_ODDS) };
        Ok(self.search(share, odds * PRODUCTS_PER_STEP * steps as f64)? && self.finish()?)
    }

    fn take_over(&mut self, steps: u64) -> Result<bool, Stop> {
        Ok(self.search(steps.max(HEAD_START[0]), LAST_RESORT)? && self.finish()?)
    }
}
