//! Orthogonalization of a given DNF, without a diagram: the combined method of Mozhaev.
//!
//! Terms are taken shortest first, and each is made to exclude all those before it. Where an earlier
//! term has just one literal z that this one lacks, `g & z | g & f = g & z | g & f & !z` adds no
//! term. Only when no such step is left does Ryabinin's `a | b = a | !a & b` split the term, on a
//! literal of the earlier term that lacks the fewest.

use std::ops::Range;
use std::sync::Arc;

use crate::{Budget, Family, Ranking, Stop, Weights};

/// A set of literals as bits. A literal and its negation are neighbours.
type Cube = Vec<u64>;

fn negations(word: u64) -> u64 {
    const PLAIN: u64 = 0x5555_5555_5555_5555;
    (word & PLAIN) << 1 | word >> 1 & PLAIN
}

/// The terms of an orthogonal form, one at a time, in memory that does not grow with their number.
#[derive(Clone)]
pub struct Orthogonalization {
    /// The given terms, one after another.
    given: Arc<[u64]>,
    /// How many of them have been taken up.
    taken: usize,
    /// The piece in hand.
    cube: Cube,
    /// The pieces set aside, and for each the part of `earlier` that lists what it may overlap.
    cubes: Vec<u64>,
    pieces: Vec<Range<usize>>,
    earlier: Vec<u32>,
    /// Comparisons since the budget was last checked.
    unchecked: usize,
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
        Ok(Orthogonalization {
            given: cubes.concat().into(),
            taken: 0,
            cube: vec![0; words],
            cubes: Vec::new(),
            pieces: Vec::new(),
            earlier: Vec::new(),
            unchecked: 0,
        })
    }

    /// Starts on a DNF that is a family of sets of literals, all of which it must hold.
    pub fn of_family(terms: Arc<Family>, budget: &Budget) -> Result<Self, Stop> {
        let mut terms = Ranking::new(terms, Weights::order(), budget)?.take(usize::MAX, budget)?;
        terms.sort_unstable();
        Self::new(&terms, budget)
    }

    /// The next term, as literals in rising order.
    pub fn next_term(&mut self, budget: &Budget) -> Result<Option<Vec<u32>>, Stop> {
        Ok(self.advance(budget)?.then(|| {
            let mut term =
                Vec::with_capacity(self.cube.iter().map(|word| word.count_ones() as usize).sum());
            for (first, &word) in (0..).step_by(64).zip(&self.cube) {
                let mut rest = word;
                while rest != 0 {
                    term.push(first + rest.trailing_zeros());
                    rest &= rest - 1;
                }
            }
            term
        }))
    }

    /// The number of terms that are still to come. This takes as long as making them.
    pub fn count(mut self, budget: &Budget) -> Result<u64, Stop> {
        let mut count = 0;
        budget.begin(self.given.len() / self.cube.len());
        while self.advance(budget)? {
            count += 1;
            budget.reach(self.taken);
        }
        Ok(count)
    }

    /// Makes the next term in `cube`, unless there are no more.
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        // With the number of words known, the loops over them are unrolled.
        match self.cube.len() {
            1 => self.advance_with(1, budget),
            2 => self.advance_with(2, budget),
            words => self.advance_with(words, budget),
        }
    }

    #[inline(always)]
    fn advance_with(&mut self, words: usize, budget: &Budget) -> Result<bool, Stop> {
        loop {
            let mut overlapping = match self.pieces.pop() {
                Some(overlapping) => {
                    let rest = self.cubes.len() - words;
                    self.cube.copy_from_slice(&self.cubes[rest..]);
                    self.cubes.truncate(rest);
                    overlapping
                }
                None => {
                    let Some(term) = self.given.chunks(words).nth(self.taken) else {
                        return Ok(false);
                    };
                    self.cube.copy_from_slice(term);
                    self.earlier.clear();
                    self.earlier.extend(0..self.taken as u32);
                    self.taken += 1;
                    0..self.earlier.len()
                }
            };
            loop {
                self.unchecked += overlapping.len() + 1;
                if self.unchecked > 1 << 16 {
                    self.unchecked = 0;
                    budget.check()?;
                }
                self.earlier.truncate(overlapping.end);
                let outcome = self.narrow(words, overlapping.clone());
                overlapping = overlapping.end..self.earlier.len();
                match outcome {
                    Outcome::Absorbed => break,
                    Outcome::Apart => return Ok(true),
                    Outcome::Narrowed => {}
                    Outcome::Split(word, bit) => {
                        self.cubes.extend_from_slice(&self.cube);
                        let last = self.cubes.len() - words;
                        self.cubes[last + word] |= bit;
                        self.pieces.push(overlapping.clone());
                        self.cube[word] |= negations(bit);
                    }
                }
            }
        }
    }

    /// Takes the steps that add no term, and lists anew the earlier terms that still overlap.
    #[inline(always)]
    fn narrow(&mut self, words: usize, overlapping: Range<usize>) -> Outcome {
        let cube = &mut self.cube[..words];
        let (mut nearest, mut fewest, mut narrowed) = (None, u32::MAX, false);
        for place in overlapping {
            let other = &self.given[self.earlier[place] as usize * words..][..words];
            if other.iter().zip(&*cube).any(|(&theirs, &ours)| theirs & negations(ours) != 0) {
                continue;
            }
            match other.iter().zip(&*cube).map(|(theirs, ours)| (theirs & !ours).count_ones()).sum()
            {
                0u32 => return Outcome::Absorbed,
                1 => {
                    cube.iter_mut()
                        .zip(other)
                        .for_each(|(ours, theirs)| *ours |= negations(theirs & !*ours));
                    narrowed = true;
                }
                lacked => {
                    if lacked < fewest {
                        (nearest, fewest) = (Some(other), lacked);
                    }
                    self.earlier.push(self.earlier[place]);
                }
            }
        }
        let lacked =
            nearest.into_iter().flat_map(|other| other.iter().zip(&*cube).map(|(a, b)| a & !b));
        match lacked.enumerate().find(|&(_, bits)| bits != 0) {
            _ if narrowed => Outcome::Narrowed,
            Some((word, bits)) => Outcome::Split(word, 1 << bits.trailing_zeros()),
            None => Outcome::Apart,
        }
    }
}

enum Outcome {
    /// An earlier term covers the piece.
    Absorbed,
    /// The piece excludes all earlier terms.
    Apart,
    /// The piece has gained literals, and must be compared again.
    Narrowed,
    /// The piece must be split on the literal at this word and bit.
    Split(usize, u64),
}
