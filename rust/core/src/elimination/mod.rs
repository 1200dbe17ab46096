//! The second exact engine: a module's variables and gates are summed out one by one.
//!
//! This is variable elimination (Dechter, 1999), or the contraction of a tensor network. A diagram
//! pays for the pathwidth of a module, and elimination for its treewidth, which can be far less. Its
//! cost is known before it starts. It gives numbers, but no sets, and all its work is done again
//! for each point.
//!
//! ```text
//! Module --factors--> tables --greedy, anneal--> tree --slices--> program --join, kernel--> numbers
//! ```

mod anneal;
mod arena;
#[cfg(test)]
mod checks;
mod factors;
mod greedy;
mod join;
mod kernel;
mod program;
mod search;
mod slices;
mod tree;
mod words;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::eval::tidy;
use crate::{Budget, Chance, Stop};
use factors::{Factor, Factors};
use program::{Answer, POINTS, Question};
pub(crate) use search::Search;
pub(crate) use slices::is_worth_dividing;
use slices::{Request, Sliced, Task, slice_bytes};
use tree::Tree;
pub use words::eliminate_piece;

/// With tables up to this wide, several points are taken at once.
const WIDTH_FOR_POINTS: usize = 16;
/// The relative error that rounding may leave in a probability, with one double and with two.
const ROUNDING: [f64; 2] = [1e-14, 1e-29];
/// A difference is trusted while what was subtracted in it is at most this many times larger.
const TRUSTED_CANCELLATION: [f64; 2] = [1e5, 1e20];
/// Two doubles cost several times as much as one, and are not used beyond this many products.
const WORK_FOR_TWO_DOUBLES: f64 = 1e10;
/// The complement of a probability up to this loses at most two digits in a subtraction.
const FAR_FROM_ONE: f64 = 0.99;

/// A derivative, and a bound on its error if it has lost digits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slope {
    /// It is 0 where it cannot be told from 0.
    pub value: f64,
    /// It is 0 where nine digits hold.
    pub error: f64,
}

type Remembered = (Request, Vec<Chance>, Vec<Answer>);

/// A module that is ready to be summed out, at any chances of its variables.
pub(crate) struct Elimination {
    factors: Factors,
    tree: Tree,
    sliced: Mutex<Vec<Arc<Sliced>>>,
    /// The indices and the importance ask the same questions, and each answer is costly.
    latest: Mutex<VecDeque<Remembered>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn rounded(answer: &Answer) -> Chance {
    answer.map(|[high, _]| tidy(high))
}

impl Elimination {
    fn new(factors: Factors, tree: Tree, sliced: Option<Sliced>) -> Elimination {
        let sliced = Mutex::new(sliced.into_iter().map(Arc::new).collect());
        Elimination { factors, tree, sliced, latest: Mutex::default() }
    }

    /// The products of one point.
    pub fn work(&self) -> f64 {
        self.tree.work()
    }

    /// The variables that its gates read.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.factors.list.iter().filter_map(|factor| match factor {
            Factor::Variable { variable, .. } => Some(*variable as usize),
            _ => None,
        })
    }

    fn answers(
        &self,
        request: Request,
        points: &[Vec<Chance>],
        budget: &Budget,
    ) -> Result<Vec<Answer>, Stop> {
        let fits = |own: &&Arc<Sliced>| (own.bytes, own.request) == (slice_bytes(budget), request);
        let known = locked(&self.sliced).iter().find(fits).cloned();
        let sliced = match known {
            Some(sliced) => sliced,
            None => {
                let sliced = Arc::new(Sliced::new(&self.factors, &self.tree, request, budget)?);
                let mut all = locked(&self.sliced);
                all.retain(|own| own.request != request);
                all.push(Arc::clone(&sliced));
                sliced
            }
        };
        Task { factors: &self.factors, sliced: &sliced, points }.answers(budget)
    }

    fn at_one_point(
        &self,
        request: Request,
        chances: &[Chance],
        budget: &Budget,
    ) -> Result<Vec<Answer>, Stop> {
        let is_same = |own: &&Remembered| own.0 == request && own.1 == chances;
        if let Some((.., answers)) = locked(&self.latest).iter().find(is_same) {
            return Ok(answers.clone());
        }
        let answers = self.answers(request, &[chances.to_vec()], budget)?;
        let mut latest = locked(&self.latest);
        latest.truncate(7);
        latest.push_front((request, chances.to_vec(), answers.clone()));
        Ok(answers)
    }

    fn chance(&self, chances: &[Chance], budget: &Budget) -> Result<Chance, Stop> {
        Ok(rounded(&self.at_one_point(Request::CHANCE, chances, budget)?[0]))
    }

    /// The module's chance at each point, given that of each of its variables there.
    pub fn chances(&self, points: &[Vec<Chance>], budget: &Budget) -> Result<Vec<Chance>, Stop> {
        if points.len() < 3 || self.tree.width() > WIDTH_FOR_POINTS {
            return points.iter().map(|chances| self.chance(chances, budget)).collect();
        }
        let (request, mut found) = (Request { question: Question::Points, doubles: 1 }, Vec::new());
        for some in points.chunks(POINTS) {
            found.extend(self.answers(request, some, budget)?[..some.len()].iter().map(rounded));
        }
        Ok(found)
    }

    /// The module's less probable value, whose probabilities have the most digits to spare.
    fn rarer_value(&self, chances: &[Chance], budget: &Budget) -> Result<bool, Stop> {
        self.chance(chances, budget).map(|[plain, negated]| plain < negated)
    }

    /// For each variable, the module's chance given that it is true, and given that it is false.
    pub fn conditionals(
        &self,
        chances: &[Chance],
        budget: &Budget,
    ) -> Result<Vec<[Chance; 2]>, Stop> {
        let (whole, value) = (self.chance(chances, budget)?, self.rarer_value(chances, budget)?);
        let given = |value: bool| {
            let request = Request { question: Question::Given(value), doubles: 1 };
            let mut all = vec![[whole[usize::from(!value)]; 2]; chances.len()];
            let answers = self.at_one_point(request, chances, budget)?;
            self.variables().for_each(|variable| all[variable] = rounded(&answers[variable]));
            Ok::<_, Stop>(all)
        };
        let rare = given(value)?;
        let common = match rare.as_flattened().iter().all(|&own| own <= FAR_FROM_ONE) {
            true => rare.iter().map(|both| both.map(|own| 1.0 - own)).collect(),
            false => given(!value)?,
        };
        let (plain, negated) = if value { (rare, common) } else { (common, rare) };
        Ok(plain.iter().zip(negated).map(|(t, f)| [[t[0], f[0]], [t[1], f[1]]]).collect())
    }

    /// For each variable, P(true | it is true) - P(true | it is false).
    ///
    /// This is the engine's one subtraction. Where it cancels, the pass is made again with twice
    /// the digits, if that is not too costly.
    pub fn slopes(&self, chances: &[Chance], budget: &Budget) -> Result<Vec<Slope>, Stop> {
        let value = self.rarer_value(chances, budget)?;
        let slopes = |doubles: usize| {
            let slope = |&[[a, a_rest], [b, b_rest]]: &Answer| {
                let (difference, size) = (a - b + (a_rest - b_rest), a + b);
                let is_trusted = size <= TRUSTED_CANCELLATION[doubles - 1] * difference.abs();
                let error = if is_trusted { 0.0 } else { ROUNDING[doubles - 1] * size };
                match difference.abs() <= error {
                    true => Slope { value: 0.0, error: 2.0 * error },
                    false => Slope { value: if value { difference } else { -difference }, error },
                }
            };
            let request = Request { question: Question::Given(value), doubles };
            Ok(self.at_one_point(request, chances, budget)?.iter().map(slope).collect())
        };
        let found: Vec<_> = slopes(1)?;
        if found.iter().all(|slope| slope.error == 0.0) || self.work() > WORK_FOR_TWO_DOUBLES {
            return Ok(found);
        }
        slopes(2).or_else(|stop| if stop == Stop::Memory { Ok(found) } else { Err(stop) })
    }
}
