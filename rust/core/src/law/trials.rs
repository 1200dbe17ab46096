//! The chances of elements in many trials at once, where their numbers are distributions.

use std::sync::Arc;

use super::{Aspect, Description, Group, Key, Law};
use crate::expression::{Columns, Real};
use crate::{Budget, Stop};

/// An element or a group whose numbers read the chances of a sample.
#[derive(Clone, Debug)]
pub struct Uncertain {
    /// The element's law, or those that the group is given.
    pub laws: Vec<Arc<Description>>,
    /// The group, and its factors.
    pub group: Option<(Group, Vec<Key>)>,
    /// Each of its variables, and which of the laws that come of it is that variable's.
    pub variables: Vec<(usize, usize)>,
}

impl Uncertain {
    fn keys(&self) -> impl Iterator<Item = &Key> {
        let factors = self.group.iter().flat_map(|(_, factors)| factors);
        self.laws.iter().flat_map(|law| &law.keys).chain(factors)
    }
}

/// What some trials give.
#[derive(Debug, Default)]
pub struct Drawn {
    /// The chances to work and to have failed in each trial.
    columns: Vec<[Vec<f64>; 2]>,
    /// Each variable that varies, and its column.
    variables: Vec<(usize, usize)>,
    /// For each [`Uncertain`] and each of its keys and factors, the draws outside its range.
    pub moved: Vec<Vec<usize>>,
}

impl Drawn {
    /// Each variable that varies, with its chances to work and to have failed in each trial.
    pub fn chances(&self) -> impl Iterator<Item = (usize, [&[f64]; 2])> {
        let sides = |column: usize| self.columns[column].each_ref().map(Vec::as_slice);
        self.variables.iter().map(move |&(variable, column)| (variable, sides(column)))
    }
}

/// The numbers of this trial give no law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Faulty(pub usize);

/// The chances at `time`, or in the long run. `chances` gives one dimension of the sample.
///
/// A draw outside the range of its key is moved to the end of the range.
pub fn draw_chances(
    uncertain: &[Uncertain],
    (aspect, time): (Aspect, f64),
    trials: usize,
    chances: &dyn Fn(usize) -> Vec<f64>,
    budget: &Budget,
) -> Result<Result<Drawn, Faulty>, Stop> {
    let (mut numbers, mut drawn) = (Columns::new(trials, chances), Drawn::default());
    for own in uncertain {
        budget.check()?;
        let keys: Vec<_> = own.keys().map(|key| (key.range, numbers.of(&key.formula))).collect();
        let (mut values, mut moved) = (vec![Real::ZERO; keys.len()], vec![0; keys.len()]);
        let count = own.variables.iter().map(|&(_, law)| law + 1).max().unwrap_or(0);
        let mut columns = (0..count).map(|_| [0, 1].map(|_| vec![0.0; trials])).collect::<Vec<_>>();
        for trial in 0..trials {
            for (((range, column), value), moved) in keys.iter().zip(&mut values).zip(&mut moved) {
                *value = column.at(trial);
                if !value.value().is_finite() {
                    return Ok(Err(Faulty(trial)));
                }
                if !range.holds(*value) {
                    (*value, *moved) = (range.nearest(*value), *moved + 1);
                }
            }
            let mut keep = {
                #[inline(always)]
                |place: usize, law: &Law| {
                    let [works, failed] = &mut columns[place];
                    [works[trial], failed[trial]] = match aspect {
                        Aspect::Steady => law.long_run().ok()?.0,
                        _ => law.at(time).ok()?,
                    };
                    Some(())
                }
            };
            let kept = match &own.group {
                None => match &own.laws[0].law_with(&values) {
                    Ok(law) => keep(0, law),
                    Err(_) => None,
                },
                Some((group, _)) => laws_of_group(group, &own.laws, &values)
                    .and_then(|laws| laws.iter().zip(0..count).try_for_each(|(l, n)| keep(n, l))),
            };
            if kept.is_none() {
                return Ok(Err(Faulty(trial)));
            }
        }
        let first = drawn.columns.len();
        drawn.variables.extend(own.variables.iter().map(|&(variable, n)| (variable, first + n)));
        drawn.columns.extend(columns);
        drawn.moved.push(moved);
    }
    Ok(Ok(drawn))
}

fn laws_of_group(
    group: &Group,
    laws: &[Arc<Description>],
    mut values: &[Real],
) -> Option<Vec<Law>> {
    let law = |own: &Arc<Description>| own.law_with(values.split_off(..own.keys.len())?).ok();
    let given = laws.iter().map(law).collect::<Option<Vec<_>>>()?;
    group.laws(&given, values).ok()
}
