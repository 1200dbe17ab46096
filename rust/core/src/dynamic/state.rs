//! The state of a dynamic tree, and what one failure does to it.

use super::{Event, Kind, Tree};

const STATUS: u16 = 3;
const ACTIVE: u16 = 4;
const CLAIMED: u16 = 8;
const THROWN: u16 = 16;
const COUNT_SHIFT: u32 = 5;
pub(super) const MAX_COUNT: usize = 1 << (u16::BITS - COUNT_SHIFT);

/// What has become of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// Nothing that matters reads it any more.
    Ignored,
    Working,
    Failed,
    /// It can no longer fail.
    Safe,
}

/// A node's part of a state. Its count is an event's phase, or the input that a spare gate uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cell(u16);

impl Cell {
    #[inline(always)]
    pub fn status(self) -> Status {
        [Status::Ignored, Status::Working, Status::Failed, Status::Safe]
            [usize::from(self.0 & STATUS)]
    }

    #[inline(always)]
    pub fn is_working(self) -> bool {
        self.status() == Status::Working
    }

    #[inline(always)]
    pub fn has_failed(self) -> bool {
        self.status() == Status::Failed
    }

    pub fn is_active(self) -> bool {
        self.0 & ACTIVE != 0
    }

    pub fn is_thrown(self) -> bool {
        self.0 & THROWN != 0
    }

    /// Whether a spare gate could still claim it.
    pub fn is_free(self) -> bool {
        self.0 & CLAIMED == 0 && matches!(self.status(), Status::Working | Status::Safe)
    }

    pub fn count(self) -> usize {
        usize::from(self.0 >> COUNT_SHIFT)
    }

    pub fn set_count(&mut self, count: usize) {
        self.0 = self.0 & ((1 << COUNT_SHIFT) - 1) | (count as u16) << COUNT_SHIFT;
    }

    /// Forgets all that no longer matters.
    fn settle(&mut self, status: Status) {
        self.0 = status as u16 | if status == Status::Safe { self.0 & CLAIMED } else { 0 };
    }
}

impl Event {
    /// Whether nothing can fail it once its coin is thrown.
    fn is_inert(&self) -> bool {
        self.rate == 0.0 && (self.triggers.is_empty() || self.is_thrown_on_trigger)
    }

    /// Its chance in a step that takes no time, if one is due.
    pub(super) fn shock(&self, own: Cell, state: &[Cell]) -> Option<[f64; 2]> {
        let is_triggered = self.triggers.iter().any(|&other| state[other as usize].has_failed());
        if !own.is_thrown() && (is_triggered || !self.is_thrown_on_trigger) {
            return Some(self.coin);
        }
        (is_triggered && !self.is_thrown_on_trigger).then_some([0.0, 1.0])
    }

    pub(super) fn rate_at(&self, own: Cell) -> f64 {
        if own.is_active() { self.rate } else { self.dormant_rate }
    }

    /// What a throw that it withstands leaves of it.
    fn withstand(&self, own: &mut Cell) {
        own.0 |= THROWN;
        if self.is_inert() {
            own.settle(Status::Safe);
        }
    }
}

impl Tree {
    /// None if it breaks a restriction.
    pub(super) fn start(&self) -> Option<Vec<Cell>> {
        let mut state = vec![Cell(Status::Working as u16); self.nodes.len()];
        for (node, cell) in self.nodes.iter().zip(&mut state) {
            let is_hot = node.event().is_some_and(|event| event.dormant_rate == event.rate);
            if node.woken_by.is_none() || is_hot {
                cell.0 |= ACTIVE;
            }
            if let Some(event) = node.event().filter(|event| event.coin[1] == 0.0) {
                event.withstand(cell);
            }
        }
        for node in self.nodes.iter().filter(|node| node.kind == Kind::Spare) {
            state[node.inputs[0] as usize].0 |= CLAIMED;
        }
        for node in self.nodes.iter().filter(|node| node.woken_by.is_none()) {
            if node.kind == Kind::Spare {
                self.activate(node.inputs[0] as usize, &mut state);
            }
        }
        let before = state.clone();
        self.update(0, &before, &mut state).then_some(state)
    }

    /// Makes `after` the state that follows an event's failure, unless that breaks a restriction.
    pub(super) fn fail(&self, event: usize, before: &[Cell], after: &mut [Cell]) -> bool {
        after.copy_from_slice(before);
        after[event].settle(Status::Failed);
        self.update(event, before, after)
    }

    /// The state after an event has withstood the throw of its coin.
    pub(super) fn spared(&self, event: usize, before: &[Cell]) -> Vec<Cell> {
        let mut after = before.to_vec();
        self.nodes[event].event().into_iter().for_each(|own| own.withstand(&mut after[event]));
        self.update(event, before, &mut after);
        after
    }

    fn activate(&self, input: usize, state: &mut [Cell]) {
        let mut pending = vec![input];
        while let Some(input) = pending.pop() {
            for &sleeper in &self.sleepers[input] {
                let (node, cell) = (&self.nodes[sleeper], &mut state[sleeper]);
                if cell.is_working() && !cell.is_active() {
                    cell.0 |= ACTIVE;
                    if node.kind == Kind::Spare {
                        pending.push(node.inputs[cell.count()] as usize);
                    }
                }
            }
        }
    }

    /// Brings the gates after `changed` up to date from the bottom. False if a restriction is broken.
    fn update(&self, changed: usize, before: &[Cell], state: &mut [Cell]) -> bool {
        for (place, node) in self.nodes.iter().enumerate().skip(changed) {
            if node.event().is_some() || !state[place].is_working() {
                continue;
            }
            let inputs = || node.inputs.iter().map(|&input| state[input as usize]);
            let count = |status| inputs().filter(|cell| cell.status() == status).count();
            let is_in_order = || inputs().take_while(|cell| cell.has_failed()).count();
            let is_tie = || {
                let earlier = node.inputs.iter().filter(|&&own| before[own as usize].has_failed());
                count(Status::Failed) > 1 + earlier.count()
            };
            let (failed, all) = (count(Status::Failed), node.inputs.len());
            let status = match node.kind {
                Kind::Vote(least) if failed >= least => Status::Failed,
                Kind::Vote(least) if all - count(Status::Safe) < least => Status::Safe,
                Kind::PriorityAnd { is_strict } => {
                    if is_in_order() < failed || count(Status::Safe) > 0 || is_strict && is_tie() {
                        Status::Safe
                    } else if failed == all {
                        Status::Failed
                    } else {
                        Status::Working
                    }
                }
                Kind::PriorityOr { is_strict } => match state[node.inputs[0] as usize].status() {
                    Status::Failed if failed == 1 || !is_strict => Status::Failed,
                    Status::Working if failed == 0 => Status::Working,
                    _ => Status::Safe,
                },
                Kind::Spare => self.claim(place, state),
                Kind::Sequence if is_in_order() < failed => return false,
                Kind::Exclusion if failed > 1 => return false,
                _ => Status::Working,
            };
            if status != Status::Working {
                state[place].settle(status);
            }
        }
        true
    }

    /// Replaces the input that a spare gate uses, if that has failed, and gives the gate's status.
    fn claim(&self, gate: usize, state: &mut [Cell]) -> Status {
        let (inputs, mut used) = (&self.nodes[gate].inputs, state[gate].count());
        if state[inputs[used] as usize].has_failed() {
            let is_free = |&place: &usize| state[inputs[place] as usize].is_free();
            let Some(next) = (used + 1..inputs.len()).find(is_free) else { return Status::Failed };
            used = next;
            state[gate].set_count(used);
            state[inputs[used] as usize].0 |= CLAIMED;
            if state[gate].is_active() {
                self.activate(inputs[used] as usize, state);
            }
        }
        // One that is dormant may still have something to activate.
        match state[inputs[used] as usize].status() {
            Status::Safe if state[gate].is_active() => Status::Safe,
            _ => Status::Working,
        }
    }
}
