//! The states of an undirected network: how its frontier falls into connected parts, and which of
//! those hold a terminal. One sweep serves any set of terminals, the source being one of them.

use std::array::from_fn;
use std::collections::BTreeSet;

use super::schedule::{Slots, Timing};
use super::states::{CUT_OFF, Code, Level, REACHED, Rule, States};
use crate::circuit::network::{Arc, Network};

/// A slot holds 0 if it is free or its site has failed. Otherwise it holds twice the number, counted
/// from 1, of the slot that will be the last of its part to leave, and one more if the part has a
/// terminal. So a label never changes because a site leaves.
type Label = u8;

fn label(slot: usize, has_terminal: bool) -> Label {
    2 * (slot as Label + 1) + Label::from(has_terminal)
}

/// What one level of the sweep does to a state, in this order. Each step treats all slots alike, so
/// that a state stays in a vector register.
struct Stage<const SLOTS: usize> {
    /// The labels of the sites that enter, and 0 for the other slots.
    entering: [Label; SLOTS],
    /// 0 for the sites that fail if the input is false, and all ones for the other slots.
    surviving: [Label; SLOTS],
    has_failing: bool,
    /// The links that are always open, and then those that the input opens.
    links: Vec<[usize; 2]>,
    always_open: usize,
    /// When the site of each slot will leave, above the byte of its label without a terminal.
    leaves_at: [u64; SLOTS],
    /// Whether terminals are still to enter.
    terminals_wait: bool,
    /// All ones for the slots that stay, and 0 for those that leave.
    staying: [Label; SLOTS],
    /// For a slot that leaves, the label of a part that would leave with it and has a terminal.
    stranded: [Label; SLOTS],
}

impl<const SLOTS: usize> Stage<SLOTS> {
    fn new(leaves_at: [u64; SLOTS]) -> Self {
        Stage {
            entering: [0; SLOTS],
            surviving: [Label::MAX; SLOTS],
            has_failing: false,
            links: Vec::new(),
            always_open: 0,
            leaves_at,
            terminals_wait: true,
            staying: [Label::MAX; SLOTS],
            stranded: [Label::MAX; SLOTS],
        }
    }

    /// The label of two parts as one.
    #[inline(always)]
    fn joined(&self, a: Label, b: Label) -> Label {
        let time = |label: Label| self.leaves_at[usize::from(label / 2 - 1) % SLOTS];
        time(a).max(time(b)) as Label | ((a | b) & 1)
    }
}

impl<const SLOTS: usize> Rule for Stage<SLOTS> {
    type Word = Label;
    const WORDS: usize = SLOTS;
    const STEPS: u64 = 1;

    fn is_idle_if_false(&self) -> bool {
        let same_sites = self.entering == [0; SLOTS] && self.staying == [Label::MAX; SLOTS];
        same_sites && !self.has_failing && self.always_open == 0
    }

    #[inline(always)]
    fn apply(&self, state: &[Label], input: bool, words: &mut Vec<Label>) -> Option<Code> {
        let state = &state[..SLOTS];
        let mut state: [Label; SLOTS] = from_fn(|slot| state[slot] | self.entering[slot]);
        let mut is_cut_off = false;
        if self.has_failing && !input {
            is_cut_off = any::<SLOTS>(|slot| state[slot] & !self.surviving[slot] & 1 == 1);
            state = from_fn(|slot| state[slot] & self.surviving[slot]);
        }
        for &[a, b] in if input { &self.links } else { &self.links[..self.always_open] } {
            let labels = state;
            let (a, b) = (labels[a % SLOTS], labels[b % SLOTS]);
            if a != 0 && b != 0 {
                let joined = self.joined(a, b);
                state = state.map(|own| if (own == a) | (own == b) { joined } else { own });
            }
        }
        let kept: [Label; SLOTS] = from_fn(|slot| state[slot] & self.staying[slot]);
        words.extend_from_slice(&kept);
        if !self.terminals_wait && !is_cut_off {
            let marked = |absent: Label| state.map(|own| if own & 1 == 1 { own } else { absent });
            let least = marked(Label::MAX).into_iter().fold(Label::MAX, Label::min);
            if least == marked(0).into_iter().fold(0, Label::max) {
                return Some(REACHED);
            }
        }
        is_cut_off |= any::<SLOTS>(|slot| state[slot] == self.stranded[slot]);
        is_cut_off.then_some(CUT_OFF)
    }
}

/// Whether a test holds for some slot. It tries them all, and so becomes vector code.
#[inline(always)]
fn any<const SLOTS: usize>(test: impl Fn(usize) -> bool) -> bool {
    (0..SLOTS).fold(false, |found, slot| found | test(slot))
}

/// An undirected network. A site that can fail has an arc to itself, which its input opens.
struct Mesh {
    arcs: Vec<Arc>,
    is_terminal: Vec<bool>,
}

impl Mesh {
    /// That of a network in which each arc has a twin the other way, as far as matters.
    fn of(network: &Network, target: usize) -> Option<Mesh> {
        let (ins, outs) = (
            network.degrees(|arc| std::slice::from_ref(&arc.to)),
            network.degrees(|arc| &arc.starts),
        );
        let is_goal = |arc: &&Arc| {
            arc.to == target && arc.input.is_none() && (ins[target], outs[target]) == (1, 0)
        };
        let terminals =
            network.arcs.iter().find(is_goal).map_or(vec![target], |arc| arc.starts.clone());
        // A vertex that can fail is two, and the arc between them is the only one of either.
        let (mut site_of, mut is_paired) = (Vec::from_iter(0..ins.len()), vec![false; ins.len()]);
        let (mut arcs, mut links) = (Vec::new(), Vec::new());
        for arc in network.arcs.iter().filter(|arc| !is_goal(arc)) {
            let [from] = arc.starts[..] else { return None };
            let is_inner =
                outs[from] == 1 && ins[arc.to] == 1 && from != network.source && from != target;
            if is_inner && arc.input.is_some() && !is_paired[from] && !is_paired[arc.to] {
                (site_of[from], is_paired[from], is_paired[arc.to]) = (arc.to, true, true);
                arcs.push(Arc::new(arc.to, arc.to, arc.input));
            } else {
                links.push((from, arc.to, arc.input));
            }
        }
        let links: BTreeSet<_> =
            links.into_iter().map(|(a, b, input)| (site_of[a], site_of[b], input)).collect();
        for &(from, to, input) in
            links.iter().filter(|link| link.0 != link.1 && terminals != [link.0])
        {
            let is_one_way = from == network.source || terminals == [to];
            if !(is_one_way || links.contains(&(to, from, input))) {
                return None;
            }
            arcs.extend((is_one_way || from < to).then(|| Arc::new(from, to, input)));
        }
        let mut is_terminal = vec![false; ins.len()];
        terminals.into_iter().chain([network.source]).for_each(|site| is_terminal[site] = true);
        Some(Mesh { arcs, is_terminal })
    }

    /// Its stages, unless it needs more slots or a link is decided before one of its sites.
    fn first_level<const SLOTS: usize>(&self, timing: &Timing) -> Option<Box<dyn Level>> {
        let count = self.is_terminal.len();
        let mut slots = Slots::new(count, None, self.arcs.iter().flat_map(Arc::ends));
        let mut waiting = self.is_terminal.iter().filter(|&&is_terminal| is_terminal).count();
        let (mut stages, mut has_links) = (Vec::new(), vec![false; count]);
        let (mut levels, mut last_met) = (timing.by_level(self.arcs.clone()), vec![0; count]);
        levels.iter_mut().for_each(|arcs| arcs.sort_by_key(|arc| arc.starts[0] != arc.to));
        let ends = levels.iter().flatten().flat_map(Arc::ends);
        (0..).zip(ends).for_each(|(time, site)| last_met[site] = time);
        let mut leaves_at = [0; SLOTS];
        for arcs in levels {
            let mut stage = Stage::new(leaves_at);
            for arc in &arcs {
                for site in arc.ends() {
                    if slots.of_vertex[site].is_none() {
                        let slot = slots.enter(site).filter(|&slot| slot < SLOTS)?;
                        stage.entering[slot] = label(slot, self.is_terminal[site]);
                        stage.leaves_at[slot] = last_met[site] << 8 | u64::from(label(slot, false));
                        waiting -= usize::from(self.is_terminal[site]);
                    }
                }
                let link = [slots.of_vertex[arc.starts[0]]?, slots.of_vertex[arc.to]?];
                if link[0] == link[1] {
                    if has_links[arc.to] {
                        return None;
                    }
                    (stage.surviving[link[0]], stage.has_failing) = (0, true);
                } else {
                    arc.ends().for_each(|site| has_links[site] = true);
                    stage.links.push(link);
                    if arc.input.is_none() {
                        let last = stage.links.len() - 1;
                        stage.links.swap(stage.always_open, last);
                        stage.always_open += 1;
                    }
                }
            }
            for slot in arcs.iter().flat_map(Arc::ends).filter_map(|site| slots.decide(site)) {
                (stage.staying[slot], stage.stranded[slot]) = (0, label(slot, true));
            }
            (stage.terminals_wait, leaves_at) = (waiting > 0, stage.leaves_at);
            stages.push(stage);
        }
        Some(Box::new(States::initial(stages, SLOTS)))
    }
}

/// The first level of the sweep that decides the inputs in `order`, if the network is undirected.
pub(super) fn first_level(
    network: &Network,
    target: usize,
    order: &[u32],
) -> Option<Box<dyn Level>> {
    let mesh = Mesh::of(network, target)?;
    let timing = Timing::new(&mesh.arcs, network.source, order);
    mesh.first_level::<16>(&timing).or_else(|| mesh.first_level::<64>(&timing))
}
