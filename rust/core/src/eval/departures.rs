//! The expected number of times that a function takes a value during a mission.
//!
//! It has left the value that often, but for once if it ends with it. Counting the departures and
//! not the arrivals needs no work for a monotone function without repair, which has none.
//!
//! Between tests, the rate of departure is the sum over the elements of the probability that one
//! is critical times its intensity. At a test, or at a step of a law, it jumps.

use super::cycle::{Arranged, Cycle};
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
    /// The departures at the jumps that have been counted.
    jumped: f64,
    /// Jumps in which the probability only falls wait to share a run of the tape. These are each
    /// element's chances at their two ends, and how often each repeats.
    falls: Vec<[Vec<f64>; 2]>,
    repeats: Vec<f64>,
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
    fn rates(&self, times: &[f64], cycle: Option<&Cycle>) -> Result<Vec<f64>, Stop> {
        // An external law is slow to call, so it is asked once for all the times.
        let mut asked = vec![None; self.ends.len()];
        for &element in self.mission.read.iter().filter(|&&e| self.mission.laws[e].is_external()) {
            asked[element] = Some(self.course(element, times)?);
        }
        let at = Arranged::new(times, cycle);
        self.crossing.tape.along(
            &at,
            true,
            self.budget,
            |element, (times, first), chances, slopes| {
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
            },
        )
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

    /// Counts its departures as each element jumps between two chances, so many times.
    fn jump(&mut self, chances: &[[Chance; 2]], repeats: f64) -> Result<(), Uncounted> {
        let changes: Vec<_> = chances.iter().map(|&[from, to]| one_way(from, to)).collect();
        let (mut can_end, mut can_begin) = (false, false);
        for (change, ends) in changes.iter().zip(&self.ends) {
            let moves = [change[0][1] > 0.0, change[1][0] > 0.0];
            can_end |= moves[0] && ends[0] || moves[1] && ends[1];
            can_begin |= moves[0] && ends[1] || moves[1] && ends[0];
        }
        if can_end && can_begin {
            self.prepare_pairs()?;
            self.jumped += repeats * self.leaves(&changes)?;
        } else if can_end {
            for ([works, failed], [from, to]) in self.falls.iter_mut().zip(chances) {
                works.extend([from[0], to[0]]);
                failed.extend([from[1], to[1]]);
            }
            self.repeats.push(repeats);
            if 2 * self.repeats.len() == LANES {
                self.count_falls()?;
            }
        }
        Ok(())
    }

    fn count_falls(&mut self) -> Result<(), Stop> {
        let columns: Vec<_> = self.falls.iter().map(|[p, q]| [&p[..], &q[..]]).collect();
        let points = 2 * self.repeats.len();
        let found = self.crossing.tape.over_columns(&columns, points, 1, self.budget)?;
        for (ends, repeats) in found.chunks(2).zip(self.repeats.drain(..)) {
            self.jumped += repeats * (ends[0] - ends[1]).max(0.0);
        }
        self.falls.as_flattened_mut().iter_mut().for_each(Vec::clear);
        Ok(())
    }

    fn jumps(&mut self) -> Result<f64, Uncounted> {
        let mission = self.mission;
        mission.at_jumps(self.budget, |chances, repeats| self.jump(chances, repeats))?;
        for &(from, to) in &mission.stretches.steps {
            let step = |law: &Law| {
                Ok([law.at(from)?, law.at(if law.curve.is_repaired() { from } else { to })?])
            };
            self.budget.check()?;
            self.jump(&mission.of_each(step)?, 1.0)?;
        }
        self.count_falls()?;
        Ok(self.jumped)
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
        let jumps = |&(time, _): &(f64, f64)| tests.iter().any(|own| own.jumps_at(time));
        let mut times: Vec<_> = self.tests.iter().copied().filter(jumps).collect();
        times.sort_by_key(|&(time, _)| self.cycle.as_ref().map(|cycle| cycle.key(time)));
        let (mut all, mut known) = (Vec::new(), 0.0);
        for (time, repeats) in times {
            budget.check()?;
            if let Some(cycle) = self.cycle.as_ref().filter(|own| own.are_alike(known, time)) {
                for &element in self.read.iter().filter(|&&element| !cycle.repeat[element]) {
                    all[element] = self.laws[element].through_test(time)?;
                }
            } else {
                (all, known) = (self.of_each(|law| law.through_test(time))?, time);
            }
            for step in (0..2).filter(|&n| all.iter().any(|own| own[n] != own[n + 1])) {
                let ends: Vec<_> = all.iter().map(|own| [own[step], own[step + 1]]).collect();
                visit(&ends, repeats)?;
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
        let (falls, repeats) = (vec![Default::default(); self.laws.len()], Vec::new());
        let mut count = Count {
            mission: self,
            crossing,
            ends,
            pairs: None,
            jumped: 0.0,
            falls,
            repeats,
            budget,
        };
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
        let rates = |times: &[f64], cycle| match is_binate {
            true => count.rates_on_pairs(times),
            false => count.rates(times, cycle),
        };
        // The density of a life needs the nodes of each panel to stay together.
        let has_no_density = flowing.iter().all(|&&element| self.laws[element].curve.is_repaired());
        if has_no_density {
            // The panels leave out an instant after each test, in which a very quick repair can end.
            let starts: Vec<_> = self.tests.iter().map(|&(time, _)| just_after(time)).collect();
            let instants =
                self.tests.iter().map(|(time, repeats)| (just_after(*time) - time) * repeats);
            known += instants.zip(rates(&starts, None)?).map(|(own, rate)| own * rate).sum::<f64>();
        }
        let rates = |times: &[f64]| rates(times, self.cycle.as_ref().filter(|_| has_no_density));
        Ok(known + self.integral(known, rates)?.ok_or(Uncounted::Divergent)?.0)
    }

    /// How many of the failures of a monotone function are made by a failure that diagnostics find.
    ///
    /// `tape` gives the probability that it has failed. None if the integral does not converge.
    pub fn detected_failures(&self, tape: &Tape, budget: &Budget) -> Result<Option<f64>, Stop> {
        let rates = |times: &[f64]| {
            let at = Arranged::new(times, self.cycle.as_ref());
            tape.along(&at, true, budget, |element, (times, first), chances, slopes| {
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
