//! The expected number of times that a function takes a value during a mission.
//!
//! It has left the value that often, but for once if it ends with it. Counting the departures and
//! not the arrivals needs no work for a monotone function without repair, which has none.
//!
//! Between tests, the rate of departure is the sum over the elements of the probability that one
//! is critical times its intensity. At a test, or at a step of a law, it jumps.

use super::integral::NODES;
use super::pairs::{Change, Pairs, one_way};
use super::tape::LANES;
use super::{Chance, Diagram, Mission, Tape};
use crate::circuit::modules::Influence;
use crate::law::{Law, just_after};
use crate::{Budget, Stop};

/// A time, in hours, so short that two elements never change within it.
const MOMENT: f64 = 1e-30;

/// A value of a function, whose occurrences are to be counted.
#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    /// The value.
    pub value: bool,
    /// For its probability.
    pub tape: &'a Tape,
    /// It is needed only where elements can move the function both ways at once.
    pub diagram: Option<&'a Diagram>,
    /// How each element moves the function. The modes of one group under repair must all be alike.
    pub influences: &'a [Influence],
}

/// Why occurrences could not be counted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Uncounted {
    NeedsDiagram,
    Divergent,
    Stopped(Stop),
}

impl From<Stop> for Uncounted {
    fn from(stop: Stop) -> Self {
        Uncounted::Stopped(stop)
    }
}

/// The chances of an element at some times, and its failures and restorations per hour.
type Course = (Vec<Chance>, Vec<[f64; 2]>);

struct Count<'a> {
    mission: &'a Mission,
    crossing: Crossing<'a>,
    /// For each element, whether its failure and its repair can end the value.
    ends: Vec<[bool; 2]>,
    pairs: Option<Pairs<'a>>,
    budget: &'a Budget,
}

impl<'a> Count<'a> {
    fn prepare_pairs(&mut self) -> Result<(), Uncounted> {
        if self.pairs.is_none() {
            let diagram = self.crossing.diagram.ok_or(Uncounted::NeedsDiagram)?;
            let varies = |element: usize| !self.mission.laws[element].is_constant();
            self.pairs = Some(Pairs::new(diagram, varies, self.budget)?);
        }
        Ok(())
    }

    /// The probability that it leaves the value, on the product of the diagram with itself.
    fn leaves(&self, changes: &[Change]) -> Result<f64, Stop> {
        let (side, pairs) = (usize::from(!self.crossing.value), self.pairs.as_ref());
        pairs.map_or(Ok(0.0), |pairs| Ok(pairs.change(changes)?[side][1 - side]))
    }

    /// Whether an element can end the value between its jumps.
    fn flows(&self, element: usize) -> bool {
        let (law, [by_failure, by_repair]) = (&self.mission.laws[element], self.ends[element]);
        by_failure && !law.is_constant() || by_repair && law.curve.is_repaired()
    }

    /// Writes an element's course at the nodes from `first` on, as far as that ends the value.
    fn follow(
        &self,
        element: usize,
        (times, first): (&[f64], usize),
        chances: &mut [Chance],
        flows: &mut [[f64; 2]],
    ) -> Result<(), Stop> {
        let (law, own) = (&self.mission.laws[element], &times[first..][..chances.len()]);
        law.fill(own, chances)?;
        if self.flows(element) {
            let stretch =
                |n: usize| self.mission.stretches.around(times[(first + n) / NODES * NODES]);
            law.fill_intensities(own, chances, stretch, flows)?;
            let ends = self.ends[element].map(f64::from);
            flows.iter_mut().for_each(|own| *own = [own[0] * ends[0], own[1] * ends[1]]);
        }
        Ok(())
    }

    fn course(&self, element: usize, times: &[f64]) -> Result<Course, Stop> {
        let (mut chances, mut flows) = (vec![[0.0; 2]; times.len()], vec![[0.0; 2]; times.len()]);
        self.budget.check()?;
        self.follow(element, (times, 0), &mut chances, &mut flows)?;
        Ok((chances, flows))
    }

    /// The rates of departure, where each element can end the value in one way only.
    fn rates(&self, times: &[f64]) -> Result<Vec<f64>, Stop> {
        // An external law is slow to call, so it is asked once for all the times.
        let mut asked = vec![None; self.ends.len()];
        for &element in self.mission.read.iter().filter(|&&e| self.mission.laws[e].is_external()) {
            asked[element] = Some(self.course(element, times)?);
        }
        self.crossing.tape.slopes(times.len(), self.budget, |element, first, chances, slopes| {
            let flows = &mut [[0.0; 2]; LANES][..chances.len()];
            if let Some((all_chances, all_flows)) = &asked[element] {
                chances.copy_from_slice(&all_chances[first..][..flows.len()]);
                flows.copy_from_slice(&all_flows[first..][..chances.len()]);
            } else {
                self.follow(element, (times, first), chances, flows)?;
            }
            // Time runs backwards here, so that the probability rises.
            slopes.iter_mut().zip(flows).for_each(|(slope, own)| *slope = own[0] - own[1]);
            Ok(())
        })
    }

    /// The same for any function.
    fn rates_on_pairs(&self, times: &[f64]) -> Result<Vec<f64>, Stop> {
        let (mut rates, mut changes) = (Vec::new(), vec![[[1.0, 0.0], [0.0; 2]]; self.ends.len()]);
        for times in times.chunks(64 * NODES) {
            let courses = self.mission.read.iter().map(|&element| self.course(element, times));
            let courses = courses.collect::<Result<Vec<_>, _>>()?;
            for point in 0..times.len() {
                for (&element, (chances, flows)) in self.mission.read.iter().zip(&courses) {
                    let ([p, q], [failing, restoring]) = (chances[point], flows[point]);
                    changes[element] = [[p, failing * MOMENT], [restoring * MOMENT, q]];
                }
                rates.push(self.leaves(&changes)? / MOMENT);
            }
        }
        Ok(rates)
    }

    /// The probability that it leaves the value as each element jumps between two chances.
    fn jump(&mut self, chances: &[[Chance; 2]]) -> Result<f64, Uncounted> {
        let changes: Vec<_> = chances.iter().map(|&[from, to]| one_way(from, to)).collect();
        let (mut can_end, mut can_begin) = (false, false);
        for (change, ends) in changes.iter().zip(&self.ends) {
            let moves = [change[0][1] > 0.0, change[1][0] > 0.0];
            can_end |= moves[0] && ends[0] || moves[1] && ends[1];
            can_begin |= moves[0] && ends[1] || moves[1] && ends[0];
        }
        if !can_end {
            return Ok(0.0);
        }
        if can_begin {
            self.prepare_pairs()?;
            return Ok(self.leaves(&changes)?);
        }
        let sides: Vec<_> = chances.iter().map(|[a, b]| [[a[0], b[0]], [a[1], b[1]]]).collect();
        let columns: Vec<_> = sides.iter().map(|[p, q]| [&p[..], &q[..]]).collect();
        let found = self.crossing.tape.over_columns(&columns, 2, 1, self.budget)?;
        Ok((found[0] - found[1]).max(0.0))
    }

    fn jumps(&mut self) -> Result<f64, Uncounted> {
        let (mission, mut count) = (self.mission, 0.0);
        mission.at_jumps(self.budget, |chances, repeats| {
            count += repeats * self.jump(chances)?;
            Ok::<_, Uncounted>(())
        })?;
        for &(from, to) in &mission.stretches.steps {
            let step = |law: &Law| {
                Ok([law.at(from)?, law.at(if law.curve.is_repaired() { from } else { to })?])
            };
            self.budget.check()?;
            count += self.jump(&mission.of_each(step)?)?;
        }
        Ok(count)
    }
}

impl Mission {
    /// Some chances of each element. One that is not read surely works.
    fn of_each<const COUNT: usize>(
        &self,
        chances: impl Fn(&Law) -> Result<[Chance; COUNT], Stop>,
    ) -> Result<Vec<[Chance; COUNT]>, Stop> {
        let mut all = vec![[[1.0, 0.0]; COUNT]; self.laws.len()];
        for (own, law) in all.iter_mut().zip(&*self.laws).filter(|(_, law)| law.is_constant()) {
            *own = chances(law)?;
        }
        for &element in &self.read {
            all[element] = chances(&self.laws[element])?;
        }
        Ok(all)
    }

    /// Visits the chances before and after each jump that tests make, and how often that repeats.
    pub(super) fn at_jumps<E: From<Stop>>(
        &self,
        budget: &Budget,
        mut visit: impl FnMut(&[[Chance; 2]], f64) -> Result<(), E>,
    ) -> Result<(), E> {
        let tests: Vec<_> = self.read.iter().flat_map(|&e| self.laws[e].curve.tests()).collect();
        for &(time, repeats) in &self.tests {
            budget.check()?;
            if tests.iter().any(|own| own.jumps_at(time)) {
                let all = self.of_each(|law| law.through_test(time))?;
                for step in (0..2).filter(|&n| all.iter().any(|own| own[n] != own[n + 1])) {
                    let ends: Vec<_> = all.iter().map(|own| [own[step], own[step + 1]]).collect();
                    visit(&ends, repeats)?;
                }
            }
        }
        Ok(())
    }

    /// How often the function is expected to take the value, or to start with it.
    ///
    /// An element that is restored must have intensities, as a formula of the time does not.
    pub fn occurrences(&self, crossing: Crossing, budget: &Budget) -> Result<f64, Uncounted> {
        let ends = |&Influence { raises, lowers }| match crossing.value {
            true => [raises, lowers],
            false => [lowers, raises],
        };
        let ends = crossing.influences.iter().map(ends).collect();
        let mut count = Count { mission: self, crossing, ends, pairs: None, budget };
        let mut known = count.jumps()?;
        known += crossing.tape.over_times(&self.laws, &[self.horizon], 1, budget)?[0];
        let flowing: Vec<_> = self.read.iter().filter(|&&element| count.flows(element)).collect();
        if flowing.is_empty() {
            return Ok(known);
        }
        let is_binate = flowing.iter().any(|&&element| count.ends[element] == [true; 2]);
        if is_binate {
            count.prepare_pairs()?;
        }
        let rates = |at: &[f64]| if is_binate { count.rates_on_pairs(at) } else { count.rates(at) };
        // The panels leave out an instant after each test, in which a very quick repair can end.
        let starts: Vec<_> = self.tests.iter().map(|&(time, _)| just_after(time)).collect();
        if flowing.iter().all(|&&element| self.laws[element].curve.is_repaired()) {
            for ((rate, start), (time, repeats)) in
                rates(&starts)?.iter().zip(&starts).zip(&self.tests)
            {
                known += rate * (start - time) * repeats;
            }
        }
        Ok(known + self.integral(known, rates)?.ok_or(Uncounted::Divergent)?.0)
    }

    /// How many of the failures of a monotone function are made by a failure that diagnostics find.
    ///
    /// `tape` gives the probability that it has failed. None if the integral does not converge.
    pub fn detected_failures(&self, tape: &Tape, budget: &Budget) -> Result<Option<f64>, Stop> {
        let rates = |times: &[f64]| {
            tape.slopes(times.len(), budget, |element, first, chances, slopes| {
                let (law, rate) = (&self.laws[element], self.laws[element].detected_rate());
                law.fill(&times[first..][..slopes.len()], chances)?;
                slopes.iter_mut().zip(chances).for_each(|(slope, own)| *slope = -rate * own[0]);
                Ok(())
            })
        };
        // What cancels in the rates is a part of the probability, and not of their own size.
        let known = self.mean(tape, 1, budget)?.unwrap_or(0.0);
        Ok(self.integral(known, rates)?.map(|(count, _)| count))
    }
}
