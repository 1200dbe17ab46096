//! Which of a module's variables a gate reads.

/// Beyond this many, variables share bits, and gates that are independent may not be seen to be.
const BITS: usize = 4096;

#[derive(Clone)]
pub(crate) struct Support(Vec<u64>);

impl Support {
    /// The size of one, in a module of `count` variables.
    pub fn words(count: usize) -> usize {
        count.min(BITS).div_ceil(64)
    }

    pub fn none(count: usize) -> Support {
        Support(vec![0; Self::words(count)])
    }

    /// One that overlaps itself, whatever the module.
    pub fn everything() -> Support {
        Support(vec![u64::MAX])
    }

    pub fn of(variable: usize, count: usize) -> Support {
        let mut support = Support::none(count);
        support.0[variable % BITS / 64] = 1 << (variable % 64);
        support
    }

    pub fn overlaps(&self, other: &Support) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn add(&mut self, other: &Support) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }

    /// The variables that some of these read, and those that several do.
    pub fn all_and_shared<'a>(supports: impl Iterator<Item = &'a Support>) -> (Support, Support) {
        let (mut all, mut shared) = (Vec::new(), Vec::new());
        for Support(words) in supports {
            all.resize(words.len(), 0);
            shared.resize(words.len(), 0);
            for ((all, shared), word) in all.iter_mut().zip(&mut shared).zip(words) {
                (*shared, *all) = (*shared | *all & word, *all | word);
            }
        }
        (Support(all), Support(shared))
    }
}
