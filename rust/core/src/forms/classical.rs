//! Orthogonalization of a given DNF, without a diagram: the combined method of Mozhaev.
//!
//! Terms are taken shortest first, and each is made to exclude all those before it. Where an earlier
//! term has just one literal z that this one lacks, `g & z | g & f = g & z | g & f & !z` adds no
//! term. Only when no such step is left does Ryabinin's `a | b = a | !a & b` split the term, on a
//! literal of the earlier term that lacks the fewest.

use std::sync::Arc;

use crate::{Budget, Stop};

/// A set of literals as bits. A literal and its negation are neighbours.
type Cube = Vec<u64>;

fn negations(word: u64) -> u64 {
    const PLAIN: u64 = 0x5555_5555_5555_5555;
    (word & PLAIN) << 1 | word >> 1 & PLAIN
}

fn bits(cube: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    cube.enumerate().flat_map(|(place, word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * place + rest.trailing_zeros() as usize)
    })
}

/// The terms of an orthogonal form, one at a time, in memory that does not grow with their number.
#[derive(Clone)]
pub struct Orthogonalization {
    words: usize,
    /// The given terms, one after another.
    given: Arc<[u64]>,
    /// How many of them have been taken up.
    taken: usize,
    /// Pieces of the term in hand, each with the earlier terms that it may still overlap.
    pieces: Vec<(Cube, Vec<u32>)>,
}

impl Orthogonalization {
    /// Starts on a DNF whose terms are lists of literals.
    pub fn new(terms: &[Vec<u32>], budget: &Budget) -> Result<Self, Stop> {
        let words = terms.iter().flatten().max().map_or(0, |&literal| literal as usize / 64) + 1;
        let _lease = budget.reserve::<u64>(terms.len().saturating_mul(3 * words))?;
        let mut cubes = Vec::new();
        for term in terms {
            let mut cube = vec![0u64; words];
            term.iter().for_each(|&literal| cube[literal as usize / 64] |= 1 << (literal % 64));
            if cube.iter().all(|&word| word & negations(word) == 0) {
                cubes.push(cube);
            }
        }
        cubes.sort_by_cached_key(|cube| cube.iter().map(|word| word.count_ones()).sum::<u32>());
        Ok(Orthogonalization { words, given: cubes.concat().into(), taken: 0, pieces: Vec::new() })
    }

    /// The next term, as literals in rising order.
    pub fn next_term(&mut self, budget: &Budget) -> Result<Option<Vec<u32>>, Stop> {
        Ok(self
            .next_cube(budget)?
            .map(|cube| bits(cube.into_iter()).map(|bit| bit as u32).collect()))
    }

    /// The number of terms that are still to come. This takes as long as making them.
    pub fn count(mut self, budget: &Budget) -> Result<u64, Stop> {
        let mut count = 0;
        budget.begin(self.given.len() / self.words);
        while self.next_cube(budget)?.is_some() {
            count += 1;
            budget.reach(self.taken);
        }
        Ok(count)
    }

    fn next_cube(&mut self, budget: &Budget) -> Result<Option<Cube>, Stop> {
        for turn in 0.. {
            if turn % 16 == 0 {
                budget.check()?;
            }
            let (mut cube, mut earlier) = match self.pieces.pop() {
                Some(piece) => piece,
                None => {
                    let Some(term) = self.given.chunks(self.words).nth(self.taken) else { break };
                    self.taken += 1;
                    (term.to_vec(), (0..self.taken as u32 - 1).collect())
                }
            };
            match self.narrow(&mut cube, &mut earlier) {
                Outcome::Absorbed => {}
                Outcome::Apart => return Ok(Some(cube)),
                Outcome::Split(bit) => {
                    let mut other = cube.clone();
                    other[bit / 64] |= 1 << (bit % 64);
                    cube[bit / 64] |= negations(1 << (bit % 64));
                    self.pieces.extend([(other, earlier.clone()), (cube, earlier)]);
                }
            }
        }
        Ok(None)
    }

    /// Takes all the steps that add no term, and forgets the earlier terms that `cube` excludes.
    fn narrow(&self, cube: &mut Cube, earlier: &mut Vec<u32>) -> Outcome {
        let term = |place: u32| &self.given[place as usize * self.words..][..self.words];
        loop {
            let (mut nearest, mut narrowed, mut kept) = (None, false, 0);
            for next in 0..earlier.len() {
                let other = term(earlier[next]);
                if other.iter().zip(&*cube).any(|(&theirs, &ours)| theirs & negations(ours) != 0) {
                    continue;
                }
                match other
                    .iter()
                    .zip(&*cube)
                    .map(|(theirs, ours)| (theirs & !ours).count_ones())
                    .sum()
                {
                    0u32 => return Outcome::Absorbed,
                    1 => {
                        cube.iter_mut()
                            .zip(other)
                            .for_each(|(ours, theirs)| *ours |= negations(theirs & !*ours));
                        narrowed = true;
                    }
                    lacked => {
                        if nearest.is_none_or(|(fewest, _)| lacked < fewest) {
                            nearest = Some((lacked, other));
                        }
                        earlier[kept] = earlier[next];
                        kept += 1;
                    }
                }
            }
            earlier.truncate(kept);
            if !narrowed {
                let lacked = |(_, other): (u32, &[u64])| {
                    bits(other.iter().zip(&*cube).map(|(a, b)| a & !b)).next()
                };
                return nearest.and_then(lacked).map_or(Outcome::Apart, Outcome::Split);
            }
        }
    }
}

enum Outcome {
    /// An earlier term covers the piece.
    Absorbed,
    /// The piece excludes all earlier terms.
    Apart,
    /// The piece must be split on this literal.
    Split(usize),
}
