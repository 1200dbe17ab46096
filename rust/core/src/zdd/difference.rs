//! The sets that only one of two families has, without listing any.
//!
//! The two may differ in their elements, their orders and their modules. Both are written out
//! flat, and the second is brought into an order that the first allows.

use super::Family;
use super::algebra::Zdd;
use super::arrangement::{Flat, extracted, levels_of, order_keeping};
use crate::{Budget, Stop, stack};

impl Family {
    /// The sets of each family that the other lacks.
    ///
    /// Each family comes with a number for each of its elements, which is the same for the same
    /// element. Each result is in the elements of its own family.
    pub fn differences(
        families: [(&Family, &[u32]); 2],
        budget: &Budget,
    ) -> Result<[Family; 2], Stop> {
        let [first, second] = families.map(|(family, numbers)| Flat::new(family, numbers, budget));
        let (first, second) = (first?, second?);
        let all = families.iter().flat_map(|(_, numbers)| numbers.iter());
        let count = all.max().map_or(0, |&last| last as usize + 1);
        let (mut pairs, others) = (first.precedences(), second.precedences());
        let by_second = order_keeping(count, &others, &(0..count).collect::<Vec<_>>());
        let by_first = order_keeping(count, &pairs, &by_second);
        pairs.extend(others);
        let order = order_keeping(count, &pairs, &by_first);
        let levels = levels_of(&order);
        stack::deep(3 * count, || {
            let mut zdd = Zdd::new(budget)?;
            let mut f = first.moved_to(&mut zdd, &levels, None)?;
            let g = second.moved_to(&mut zdd, &levels, Some(&mut f))?;
            let roots = [zdd.difference(f, g)?, zdd.difference(g, f)?];
            let [gone, come] = [0, 1].map(|side| {
                let mut own = vec![0; count];
                families[side].1.iter().zip(0..).for_each(|(&number, e)| own[number as usize] = e);
                extracted(&zdd, roots[side], |level| own[order[level as usize]], count)
            });
            Ok([gone?, come?])
        })
    }
}
