//! The chances of elements in many trials at once, where their numbers are distributions.

use std::sync::Arc;

use super::{Aspect, Curve, Description, Group, Key, Law};
use crate::expression::{Column, Columns, Real};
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

    /// The value of each key and factor in each trial, and how many draws were moved into range.
    fn columns(&self, numbers: &mut Columns) -> Result<(Vec<Column>, Vec<usize>), Faulty> {
        let mut keys: Vec<_> = self.keys().map(|key| numbers.of(&key.formula)).collect();
        let moved = keys.iter_mut().zip(self.keys()).map(|(own, key)| own.move_into(key.range));
        let moved = moved.collect::<Result<_, _>>().map_err(Faulty)?;
        Ok((keys, moved))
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
        let found = own.columns(&mut numbers).and_then(|(keys, moved)| {
            let columns = match (&own.group, aspect) {
                (None, Aspect::Mission) => vec![own_chances(&own.laws[0], &keys, time, trials)?],
                _ => chances_of_laws(own, &keys, (aspect, time), trials)?,
            };
            Ok((columns, moved))
        });
        let (columns, moved) = match found {
            Ok(found) => found,
            Err(faulty) => return Ok(Err(faulty)),
        };
        let first = drawn.columns.len();
        drawn.variables.extend(own.variables.iter().map(|&(variable, n)| (variable, first + n)));
        drawn.columns.extend(columns);
        drawn.moved.push(moved);
    }
    Ok(Ok(drawn))
}

/// The value of each key in each trial, and how many of them were moved into its range.
pub fn draw_numbers(
    keys: &[Key],
    trials: usize,
    chances: &dyn Fn(usize) -> Vec<f64>,
) -> Result<Vec<(Vec<f64>, usize)>, Faulty> {
    let mut numbers = Columns::new(trials, chances);
    let draw = |key: &Key| {
        let mut column = numbers.of(&key.formula);
        let moved = column.move_into(key.range).map_err(Faulty)?;
        Ok(((0..trials).map(|trial| column.at(trial).value()).collect(), moved))
    };
    keys.iter().map(draw).collect()
}

/// What `result` makes of the laws in operation of each trial, and the draws that were moved.
///
/// `others` has the laws of the variables that do not vary. A trial with no result is faulty.
pub fn draw_laws(
    uncertain: &[Uncertain],
    others: &[Law],
    trials: usize,
    chances: &dyn Fn(usize) -> Vec<f64>,
    result: impl Fn(Arc<[Law]>) -> Result<Option<f64>, Stop>,
) -> Result<Result<(Vec<f64>, Drawn), Faulty>, Stop> {
    let mut numbers = Columns::new(trials, chances);
    let columns = uncertain.iter().map(|own| own.columns(&mut numbers));
    let (keys, moved): (Vec<_>, Vec<_>) = match columns.collect() {
        Ok(found) => found,
        Err(faulty) => return Ok(Err(faulty)),
    };
    let mut results = Vec::with_capacity(trials);
    for trial in 0..trials {
        let mut all = others.to_vec();
        for (own, keys) in uncertain.iter().zip(&keys) {
            let values: Vec<_> = keys.iter().map(|key| key.at(trial)).collect();
            let laws = match &own.group {
                None => own.laws[0].law_with(&values).ok().map(|law| vec![law]),
                Some((group, _)) => laws_of_group(group, &own.laws, &values),
            };
            let Some(laws) = laws else { return Ok(Err(Faulty(trial))) };
            for &(variable, place) in &own.variables {
                all[variable] = laws[place].under(Aspect::Operation)?;
            }
        }
        let Some(value) = result(all.into())? else { return Ok(Err(Faulty(trial))) };
        results.push(value);
    }
    Ok(Ok((results, Drawn { moved, ..Drawn::default() })))
}

/// Those of an element that is in no group, from the values of its keys.
fn own_chances(
    law: &Description,
    keys: &[Column],
    time: f64,
    trials: usize,
) -> Result<[Vec<f64>; 2], Faulty> {
    let of_family = {
        #[inline(always)]
        |family: &str| {
            let (mut works, mut failed) = (vec![0.0; trials], vec![0.0; trials]);
            let mut values = vec![Real::ZERO; keys.len()];
            for trial in 0..trials {
                values.iter_mut().zip(keys).for_each(|(value, key)| *value = key.at(trial));
                let Ok(curve) = &Curve::of(family, &law.keys_with(&values)) else {
                    return Err(Faulty(trial));
                };
                [works[trial], failed[trial]] = curve.at(time).map_err(|_| Faulty(trial))?;
            }
            Ok([works, failed])
        }
    };
    // The loop is compiled anew for each of the commonest families, with no choice left in it.
    match &*law.family {
        "constant" => of_family("constant"),
        "exponential" => of_family("exponential"),
        other => of_family(other),
    }
}

/// Those of each law that comes of an element or a group.
fn chances_of_laws(
    own: &Uncertain,
    keys: &[Column],
    (aspect, time): (Aspect, f64),
    trials: usize,
) -> Result<Vec<[Vec<f64>; 2]>, Faulty> {
    let count = own.variables.iter().map(|&(_, law)| law + 1).max().unwrap_or(0);
    let mut columns = vec![[vec![0.0; trials], vec![0.0; trials]]; count];
    let mut values = vec![Real::ZERO; keys.len()];
    for trial in 0..trials {
        values.iter_mut().zip(keys).for_each(|(value, key)| *value = key.at(trial));
        let mut keep = |laws: &[Law]| {
            for (law, [works, failed]) in laws.iter().zip(&mut columns) {
                [works[trial], failed[trial]] = match aspect {
                    Aspect::Steady => law.long_run().ok()?.0,
                    _ => law.at(time).ok()?,
                };
            }
            Some(())
        };
        let kept = match &own.group {
            None => own.laws[0].law_with(&values).ok().and_then(|law| keep(&[law])),
            Some((group, _)) => laws_of_group(group, &own.laws, &values).and_then(|all| keep(&all)),
        };
        kept.ok_or(Faulty(trial))?;
    }
    Ok(columns)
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
