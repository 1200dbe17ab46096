//! One run of a dynamic module, whose events may have any life law, and may be repaired.
//!
//! A dormant event ages more slowly. Failures in one instant come in a random order.

use fastrand::Rng;

use super::{Duration, Unit};
use crate::dynamic::{Kind, Tree};
use crate::sample::unit;

/// A dynamic module in operation. The rates of its events only say how fast they age.
#[derive(Clone, Debug)]
pub struct DynamicUnits {
    /// Its logic.
    pub tree: Tree,
    /// For each node that is an event.
    pub units: Vec<Option<Unit>>,
}

#[derive(Clone, Copy, Default)]
struct Condition {
    /// The step at which it went down, if it is down.
    since: Option<u64>,
    has_failed: bool,
    /// Whether a dependency holds it down.
    is_forced: bool,
    /// As an input of spare gates, whether what lies under it is active.
    is_awake: bool,
    /// The input that a spare gate uses.
    uses: Option<usize>,
}

/// What an event does next by itself.
#[derive(Clone, Copy, Default)]
struct Clock {
    /// What is left of its life, or of its repair.
    left: f64,
    /// How fast that is used up.
    pace: f64,
    /// Whether it has lost its coin, and has not yet failed for that.
    is_doomed: bool,
}

pub(super) struct DynamicWalker<'a> {
    module: &'a DynamicUnits,
    state: Vec<Condition>,
    clocks: Vec<Clock>,
    step: u64,
    /// Whether an event is repaired even if its law is one of a life.
    repairs_all: bool,
}

impl<'a> DynamicWalker<'a> {
    pub fn new(module: &'a DynamicUnits) -> Self {
        let (state, clocks) = (Vec::new(), vec![Clock::default(); module.units.len()]);
        DynamicWalker { module, state, clocks, step: 0, repairs_all: true }
    }

    pub fn is_up(&self) -> bool {
        self.state[self.module.tree.top].since.is_none()
    }

    fn events(&self) -> impl Iterator<Item = (usize, &'a Unit)> + use<'a> {
        self.module.units.iter().enumerate().filter_map(|(place, own)| Some((place, own.as_ref()?)))
    }

    /// Brings the gates up to date as step `self.step`. False if that breaks a restriction.
    fn evaluate(&self, state: &mut [Condition]) -> bool {
        let (tree, now, mut is_done) = (&self.module.tree, Some(self.step), false);
        // A spare that one gate gives back may serve another that has been passed already.
        while !std::mem::replace(&mut is_done, true) {
            for (place, node) in tree.nodes.iter().enumerate() {
                let times: Vec<_> =
                    node.inputs.iter().map(|&own| state[own as usize].since).collect();
                let down = times.iter().flatten().count();
                let is_before = |a, b, is_strict| if is_strict { a < b } else { a <= b };
                let is_down = match node.kind {
                    Kind::Event(_) => state[place].has_failed || state[place].is_forced,
                    Kind::Vote(least) => down >= least,
                    Kind::PriorityAnd { is_strict } => {
                        down == times.len()
                            && times.is_sorted_by(|&a, &b| is_before(a, b, is_strict))
                    }
                    Kind::PriorityOr { is_strict } => {
                        let is_later =
                            |&own: &Option<u64>| own.is_none() || is_before(now, own, is_strict);
                        let is_first = times[0] == now && times[1..].iter().all(is_later);
                        is_first || times[0].is_some() && state[place].since.is_some()
                    }
                    Kind::Spare => {
                        let is_free = |&own: &usize| {
                            let mut users = tree.owners[own].iter().map(|&(gate, _)| gate);
                            state[own].since.is_none()
                                && users.all(|gate| gate == place || state[gate].uses != Some(own))
                        };
                        let used = node.inputs.iter().map(|&own| own as usize).find(is_free);
                        is_done &= std::mem::replace(&mut state[place].uses, used) == used;
                        used.is_none()
                    }
                    Kind::Sequence
                        if times.iter().skip_while(|own| own.is_some()).any(|&own| own == now) =>
                    {
                        return false;
                    }
                    Kind::Exclusion if down > 1 => return false,
                    Kind::Sequence | Kind::Exclusion => false,
                };
                state[place].since = state[place].since.or(now).filter(|_| is_down);
            }
        }
        for place in (0..state.len()).rev() {
            let is_serving = |&(gate, _): &(usize, usize)| {
                state[gate].uses == Some(place) && self.is_active(gate, state)
            };
            let stays = state[place].is_awake && state[place].since.is_some();
            state[place].is_awake = stays || tree.owners[place].iter().any(is_serving);
        }
        true
    }

    fn is_active(&self, node: usize, state: &[Condition]) -> bool {
        self.module.tree.nodes[node].woken_by.is_none_or(|waker| state[waker as usize].is_awake)
    }

    fn may_fail(&mut self, event: usize) -> bool {
        self.step += 1;
        self.module.tree.restrictions[event].is_empty() || {
            let mut trial = self.state.clone();
            trial[event].has_failed = true;
            self.evaluate(&mut trial)
        }
    }

    fn change(&mut self, event: usize, change: impl FnOnce(&mut Condition)) {
        let mut state = std::mem::take(&mut self.state);
        change(&mut state[event]);
        self.step += 1;
        self.evaluate(&mut state);
        self.state = state;
    }

    fn fail(&mut self, event: usize, own: &Unit, stream: &mut Rng) {
        let is_repaired =
            self.repairs_all || matches!(&own.life, Duration::Life(curve) if curve.is_repaired());
        let repair = own.policy.repair.as_ref().filter(|_| is_repaired);
        let left = repair.map_or(f64::INFINITY, |repair| repair.draw(unit(stream.u64(..))));
        self.clocks[event] = Clock { left, pace: 1.0, is_doomed: false };
        self.change(event, |own| own.has_failed = true);
    }

    /// Lets all that takes no time happen, and sets the pace of each clock.
    fn settle(&mut self, stream: &mut Rng) {
        let nodes = &self.module.tree.nodes;
        loop {
            let mut due = Vec::new();
            for (place, own) in self.events() {
                let Kind::Event(event) = &nodes[place].kind else { continue };
                let (is_doomed, mut triggers) =
                    (self.clocks[place].is_doomed, event.triggers.iter());
                let is_held = triggers.any(|&other| self.state[other as usize].since.is_some())
                    && (is_doomed || !event.is_thrown_on_trigger);
                if is_doomed && !event.is_thrown_on_trigger && self.may_fail(place) {
                    due.push((place, Some(own)));
                } else if is_held != self.state[place].is_forced
                    && (!is_held || self.may_fail(place))
                {
                    due.push((place, None));
                }
            }
            match stream.choice(due) {
                Some((place, Some(own))) => self.fail(place, own, stream),
                Some((place, None)) => self.change(place, |own| own.is_forced = !own.is_forced),
                None => break,
            }
        }
        for (place, _) in self.events() {
            if let (Kind::Event(event), false) = (&nodes[place].kind, self.state[place].has_failed)
            {
                let pace = if self.is_active(place, &self.state) {
                    event.rate
                } else {
                    event.dormant_rate
                };
                self.clocks[place].pace = if self.may_fail(place) { pace } else { 0.0 };
            }
        }
    }

    pub fn start(&mut self, repairs_all: bool, stream: &mut Rng) {
        (self.state, self.repairs_all) =
            (vec![Condition::default(); self.clocks.len()], repairs_all);
        for (place, own) in self.events() {
            let is_doomed = unit(stream.u64(..)) < own.initial;
            self.clocks[place] =
                Clock { left: own.life.draw(unit(stream.u64(..))), pace: 0.0, is_doomed };
        }
        self.change(0, |_| ());
        self.settle(stream);
    }

    fn next(&self) -> Option<(f64, usize, &'a Unit)> {
        let running = self.events().filter(|&(place, _)| self.clocks[place].pace > 0.0);
        let times = running
            .map(|(place, own)| (self.clocks[place].left / self.clocks[place].pace, place, own));
        times.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The time until the next failure or repair.
    pub fn stay(&self) -> f64 {
        self.next().map_or(f64::INFINITY, |next| next.0)
    }

    /// Goes on to that.
    pub fn leave(&mut self, stream: &mut Rng) {
        let Some((hours, place, own)) = self.next() else { return };
        self.clocks
            .iter_mut()
            .for_each(|clock| clock.left = (clock.left - clock.pace * hours).max(0.0));
        if self.state[place].has_failed {
            self.clocks[place].left = own.life.draw(unit(stream.u64(..)));
            self.change(place, |own| own.has_failed = false);
        } else {
            self.fail(place, own, stream);
        }
        self.settle(stream);
    }
}
