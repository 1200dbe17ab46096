//! One run of a scheme: its elements fail, wait for an inspection and a crew, and are renewed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use fastrand::Rng;

use super::dynamic::DynamicWalker;
use super::outages::Outages;
use super::tally::{Tally, Watch, note};
use super::{Halt, Operation, Process, Unit};
use crate::Budget;
use crate::chain::walk::Walker;
use crate::circuit::live::{Live, Wiring};
use crate::law::just_before;
use crate::sample::{derived, unit};

/// At one instant they happen in this order, so that an outage is never made of a coincidence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    RepairEnds,
    ReplacementEnds,
    Found,
    ReplacementStarts,
    Fails,
    Moves,
}

const FAILURES: usize = 0;
const REPAIRS: usize = 1;
const REPLACEMENTS: usize = 2;

pub(super) struct Plant<'a> {
    operation: &'a Operation,
    live: Live<'a>,
    /// Times are not negative, so their bits are in their order.
    agenda: BinaryHeap<Reverse<(u64, Event, usize)>>,
    /// Each element has a stream of its own, so that a change to one leaves the others' luck alone.
    streams: Vec<Rng>,
    walkers: Vec<Option<Walker<'a>>>,
    modules: Vec<Option<DynamicWalker<'a>>>,
    outages: Vec<Option<Outages<'a>>>,
    /// When each is due for replacement.
    due: Vec<f64>,
    counts: Vec<[u64; 3]>,
    /// For each pool: its idle crews, and the elements that wait for one.
    pools: Vec<(usize, VecDeque<usize>)>,
    watches: Vec<Watch>,
}

impl<'a> Plant<'a> {
    pub fn new(operation: &'a Operation, wiring: &'a Wiring) -> Self {
        let walker = |process: &'a Process| match process {
            Process::Model(automaton) => Some(Walker::new(automaton)),
            _ => None,
        };
        let outages = |process: &'a Process| match process {
            Process::Channel(channel) => Some(Outages::new(channel, operation.horizon)),
            _ => None,
        };
        let count = operation.processes.len();
        let module = |process: &'a Process| match process {
            Process::Dynamic(module) => Some(DynamicWalker::new(module)),
            _ => None,
        };
        Plant {
            operation,
            live: Live::new(wiring),
            agenda: BinaryHeap::new(),
            streams: vec![Rng::with_seed(0); count],
            walkers: operation.processes.iter().map(walker).collect(),
            outages: operation.processes.iter().map(outages).collect(),
            due: vec![0.0; count],
            modules: operation.processes.iter().map(module).collect(),
            counts: vec![[0; 3]; count],
            pools: operation.crews.iter().map(|&crews| (crews, VecDeque::new())).collect(),
            watches: vec![Watch::default(); operation.outputs.len()],
        }
    }

    fn plan(&mut self, time: f64, event: Event, element: usize) {
        // At the instant of a test or a replacement, it has not yet taken place.
        let is_scheduled = matches!(event, Event::Found | Event::ReplacementStarts);
        let horizon = self.operation.horizon;
        if time <= horizon && !(is_scheduled && time >= just_before(horizon)) {
            self.agenda.push(Reverse(((time + 0.0).to_bits(), event, element)));
        }
    }

    fn chance(&mut self, element: usize) -> f64 {
        unit(self.streams[element].u64(..))
    }

    fn renew(&mut self, element: usize, own: &Unit, now: f64) {
        self.live.set(element, true);
        self.due[element] = now + own.policy.replacement_age;
        self.plan_life(element, own, now);
    }

    fn plan_life(&mut self, element: usize, own: &Unit, now: f64) {
        match now + own.life.draw(self.chance(element)) {
            end if end < self.due[element] => self.plan(end, Event::Fails, element),
            _ => self.plan(self.due[element], Event::ReplacementStarts, element),
        }
    }

    fn fail(&mut self, element: usize, own: &Unit, now: f64) {
        self.live.set(element, false);
        self.counts[element][FAILURES] += 1;
        let found = match own.policy.inspections {
            _ if own.policy.repair.is_none() => f64::INFINITY,
            Some([first, interval]) => {
                first + ((now - first) / interval).ceil().max(0.0) * interval
            }
            None => now,
        };
        match found.max(now) {
            found if found <= self.due[element] => self.plan(found, Event::Found, element),
            _ => self.plan(self.due[element], Event::ReplacementStarts, element),
        }
    }

    fn start_repair(&mut self, element: usize, now: f64) {
        if let Process::Unit(own) = &self.operation.processes[element]
            && let Some(repair) = &own.policy.repair
        {
            let end = now + repair.draw(self.chance(element));
            self.plan(end, Event::RepairEnds, element);
        }
    }

    fn happen(&mut self, event: Event, element: usize, own: &Unit, now: f64) {
        let pool = own.policy.pool.map(|pool| &mut self.pools[pool]);
        match event {
            // Lives in an exclusive group have no memory, so one that ends too soon starts anew.
            Event::Fails if own.rivals.iter().any(|&rival| !self.live.works(rival)) => {
                self.plan_life(element, own, now)
            }
            Event::Fails | Event::Moves => self.fail(element, own, now),
            Event::Found => match pool {
                Some((0, queue)) => queue.push_back(element),
                pool => {
                    pool.into_iter().for_each(|(idle, _)| *idle -= 1);
                    self.start_repair(element, now);
                }
            },
            Event::RepairEnds => {
                let next = pool.and_then(|(idle, queue)| {
                    *idle += usize::from(queue.is_empty());
                    queue.pop_front()
                });
                next.into_iter().for_each(|next| self.start_repair(next, now));
                self.counts[element][REPAIRS] += 1;
                self.renew(element, own, now);
            }
            Event::ReplacementStarts if own.policy.replacement_time > 0.0 => {
                self.live.set(element, false);
                self.plan(now + own.policy.replacement_time, Event::ReplacementEnds, element);
            }
            Event::ReplacementStarts | Event::ReplacementEnds => {
                self.counts[element][REPLACEMENTS] += 1;
                self.renew(element, own, now);
            }
        }
    }

    /// Starts the state model of an element, or moves it on.
    fn walk(&mut self, element: usize, now: Option<f64>) -> Result<(), Halt> {
        let (Some(walker), stream) = (&mut self.walkers[element], &mut self.streams[element])
        else {
            return Ok(());
        };
        let at_fault = |error| Halt::Model(element, error);
        match now {
            Some(_) => walker.leave(stream),
            None => walker.start(stream).map_err(at_fault)?,
        }
        let (is_up, stay) = (walker.is_up(), walker.stay(stream).map_err(at_fault)?);
        self.moved(element, is_up, now.unwrap_or(0.0) + stay);
        Ok(())
    }

    /// The same for a dynamic module.
    fn step_module(&mut self, element: usize, now: Option<f64>) {
        if let (Some(module), stream) = (&mut self.modules[element], &mut self.streams[element]) {
            match now {
                Some(_) => module.leave(stream),
                None => module.start(true, stream),
            }
            let (is_up, stay) = (module.is_up(), module.stay());
            self.moved(element, is_up, now.unwrap_or(0.0) + stay);
        }
    }

    fn moved(&mut self, element: usize, is_up: bool, next: f64) {
        if is_up != self.live.works(element) {
            self.counts[element][if is_up { REPAIRS } else { FAILURES }] += 1;
            self.live.set(element, is_up);
        }
        self.plan(next, Event::Moves, element);
    }

    /// Starts a channel, or moves it on. It is down until no outage of any kind is left.
    fn follow(&mut self, element: usize, now: Option<f64>) {
        let (Some(outages), stream) = (&mut self.outages[element], &mut self.streams[element])
        else {
            return;
        };
        let end = match now {
            Some(now) => outages.end_of_started(now, stream),
            None => {
                outages.start(stream);
                None
            }
        };
        let (next, is_up) = (outages.next_failure(), end.is_none());
        if is_up != self.live.works(element) {
            self.counts[element][if is_up { REPAIRS } else { FAILURES }] += 1;
            self.live.set(element, is_up);
        }
        match end {
            Some(end) => self.plan(end, Event::RepairEnds, element),
            None => self.plan(next, Event::Fails, element),
        }
    }

    fn look(&mut self, now: f64, tally: &mut Tally) {
        self.live.settle();
        let Operation { outputs, horizon, .. } = self.operation;
        for ((watch, &output), record) in
            self.watches.iter_mut().zip(outputs).zip(&mut tally.outputs)
        {
            watch.see(self.live.holds(output), now, *horizon, record);
        }
    }

    fn snapshot(&mut self, seed: u64, tally: &mut Tally, budget: &Budget) -> Result<(), Halt> {
        let mut stream = Rng::with_seed(derived(seed, u64::MAX - 1));
        for (element, &failed) in self.operation.snapshot.iter().enumerate() {
            let mut works = unit(stream.u64(..)) >= failed;
            if let Some(module) = &mut self.modules[element] {
                module.start(false, &mut stream);
                let (mut time, mut turn) = (module.stay(), 0);
                while time <= self.operation.horizon {
                    module.leave(&mut stream);
                    (time, turn) = (time + module.stay(), turn + 1);
                    budget.check_turn(turn)?;
                }
                works = module.is_up();
            }
            self.live.set(element, works);
        }
        self.live.settle();
        for (&output, record) in self.operation.outputs.iter().zip(&mut tally.outputs) {
            record.down_in_snapshot += u64::from(!self.live.holds(output));
        }
        self.live.reset();
        Ok(())
    }

    pub fn run(&mut self, seed: u64, tally: &mut Tally, budget: &Budget) -> Result<(), Halt> {
        let operation = self.operation;
        self.snapshot(seed, tally, budget)?;
        for (element, process) in operation.processes.iter().enumerate() {
            self.streams[element].seed(derived(seed, element as u64));
            match process {
                Process::Absent => {}
                Process::Channel(_) => self.follow(element, None),
                Process::Model(_) => self.walk(element, None)?,
                Process::Dynamic(_) => self.step_module(element, None),
                Process::Unit(own) if own.initial > 0.0 && self.chance(element) < own.initial => {
                    self.due[element] = own.policy.replacement_age;
                    self.fail(element, own, 0.0);
                }
                Process::Unit(own) => self.renew(element, own, 0.0),
            }
        }
        self.look(0.0, tally);
        let mut turn = 0;
        while let Some(Reverse((bits, event, element))) = self.agenda.pop() {
            let now = f64::from_bits(bits);
            match &operation.processes[element] {
                Process::Unit(own) => self.happen(event, element, own, now),
                Process::Dynamic(_) => self.step_module(element, Some(now)),
                Process::Channel(_) => self.follow(element, Some(now)),
                _ => self.walk(element, Some(now))?,
            }
            // A failure counts even if its repair takes no time. Those at one instant count as one.
            let next = self.agenda.peek().filter(|next| next.0.0 == bits).map(|next| next.0.1);
            if next.is_none_or(|next| event >= Event::Fails && next < Event::Fails) {
                self.look(now, tally);
            }
            turn += 1;
            budget.check_turn(turn)?;
        }
        self.finish(tally);
        Ok(())
    }

    fn finish(&mut self, tally: &mut Tally) {
        for (watch, record) in self.watches.iter_mut().zip(&mut tally.outputs) {
            std::mem::take(watch).end(self.operation.horizon, record);
        }
        for (counts, moments) in self.counts.iter_mut().zip(&mut tally.elements) {
            if *counts != [0; 3] {
                moments
                    .iter_mut()
                    .zip(std::mem::take(counts))
                    .for_each(|(own, n)| note(own, n as f64));
            }
        }
        for ((idle, queue), &crews) in self.pools.iter_mut().zip(&self.operation.crews) {
            *idle = crews;
            queue.clear();
        }
        self.live.reset();
    }
}
