//! The reductions of a network: dead ends, and links in series and in parallel.
//!
//! They are identities of Boolean functions, so they hold for directed links, for vertices that can
//! fail, and whatever else reads the links.

use std::collections::VecDeque;

use super::junctions::{Junction, Junctions, SOURCE};
use crate::circuit::Literal;
use crate::circuit::graph::Graph;
use crate::{Budget, Stop};

struct Reduction<'a> {
    junctions: &'a mut Junctions,
    graph: &'a mut Graph,
    /// The junctions from this one on only need what is read from outside.
    first_goal: usize,
    pending: VecDeque<usize>,
}

impl Reduction<'_> {
    /// Adds a way, in parallel with any that there is.
    fn add_way(&mut self, from: usize, to: usize, by: Literal) {
        let beside = self.junctions.all[to].ways.get(&from).copied();
        let by = beside.map_or(by, |beside| self.graph.or(vec![beside, by]));
        self.junctions.set_way(from, to, by);
    }

    fn add_own(&mut self, junction: usize, more: [Literal; 2]) {
        let own = &mut self.junctions.all[junction].own;
        *own = self.graph.and(vec![*own, more[0], more[1]]);
    }

    /// Takes a junction out. It is given with the end of each way from it, and what opens that.
    fn remove(&mut self, junction: usize) -> (Junction, Vec<(usize, Literal)>) {
        let all = &mut self.junctions.all;
        let gone = std::mem::take(&mut all[junction]);
        for &from in gone.ways.keys().filter(|&&from| from != SOURCE) {
            all[from].onward.remove(&junction);
            self.pending.push_back(from);
        }
        gone.needs.iter().for_each(|&needed| _ = all[needed].needed_by.remove(&junction));
        gone.needed_by.iter().for_each(|&other| _ = all[other].needs.remove(&junction));
        self.pending.extend(gone.onward.iter().chain(&gone.needs).chain(&gone.needed_by));
        let onward =
            gone.onward.iter().filter_map(|&to| Some((to, all[to].ways.remove(&junction)?)));
        let onward = onward.collect();
        (gone, onward)
    }

    /// Joins each way into a junction with each way out of it.
    fn bypass(&mut self, junction: usize) -> Junction {
        let (gone, onward) = self.remove(junction);
        for (&from, &first) in &gone.ways {
            for &(to, second) in onward.iter().filter(|(to, _)| *to != from) {
                let both = self.graph.and(vec![first, gone.own, second]);
                self.add_way(from, to, both);
            }
        }
        gone
    }

    /// Makes a junction the inside of its one reader, whose ways were through it alone or none.
    fn merge_into(&mut self, junction: usize, reader: usize) {
        let (gone, onward) = self.remove(junction);
        self.junctions.all[reader].ways.clear();
        self.add_own(reader, [gone.own, onward.first().map_or(Literal::TRUE, |way| way.1)]);
        gone.ways.iter().for_each(|(&from, &by)| self.add_way(from, reader, by));
        gone.needs.iter().for_each(|&needed| self.junctions.add_need(needed, reader));
    }

    /// Lets the one reader that needs a junction need the start of its one way instead.
    fn pass_need_on(&mut self, junction: usize, reader: usize, (from, by): (usize, Literal)) {
        let (gone, _) = self.remove(junction);
        self.add_own(reader, [gone.own, by]);
        let needs = gone.needs.into_iter().chain((from != SOURCE).then_some(from));
        needs.for_each(|needed| self.junctions.add_need(needed, reader));
    }

    /// Applies a rule if one fits. Until `is_whole`, a vertex may still be in several junctions.
    fn reduce(&mut self, junction: usize, is_whole: bool) {
        let (all, own) = (&self.junctions.all, &self.junctions.all[junction]);
        let (is_plain, is_needed) = (own.needs.is_empty(), !own.needed_by.is_empty());
        let (ins, outs) = (own.ways.len(), own.onward.len());
        let reader = own.onward.iter().chain(&own.needed_by).next().copied();
        let Some(reader) = reader.filter(|_| !own.needs.contains(&junction)) else { return };
        let is_read_once = outs + own.needed_by.len() == 1;
        let is_between_two = || {
            let others = own.onward.iter().filter(|to| !own.ways.contains_key(to));
            ins <= 2 && outs <= 2 && ins + others.count() <= 2
        };
        let is_always_passed =
            || own.own == Literal::TRUE && all[reader].ways.get(&junction) == Some(&Literal::TRUE);
        if let Some((from, Literal::TRUE)) = own.only_way()
            && (is_plain && own.own == Literal::TRUE && from != SOURCE)
        {
            // It is another name for the start of its way.
            self.bypass(junction)
                .needed_by
                .iter()
                .for_each(|&by| self.junctions.add_need(from, by));
        } else if is_plain
            && !is_needed
            && (ins == 0 || (ins == 1 && outs == 1) || (is_whole && is_between_two()))
        {
            self.bypass(junction);
        } else if is_read_once && !is_needed && all[reader].ways.len() == 1 {
            self.merge_into(junction, reader);
        } else if is_read_once && is_plain && is_always_passed() {
            self.bypass(junction);
        } else if let Some(way) = own.only_way()
            && own.needed_by.len() == 1
            && own.onward.iter().all(|&to| to == way.0)
            && let Some(&reader) = own.needed_by.first()
        {
            self.pass_need_on(junction, reader, way);
        } else if is_whole
            && is_read_once
            && is_needed
            && reader < self.first_goal
            && all[reader].only_way() == Some((SOURCE, Literal::TRUE))
            && all[reader]
                .needs
                .iter()
                .take(8)
                .all(|&other| all[other].ways.len() <= ins || !all[other].onward.is_empty())
        {
            self.merge_into(junction, reader);
        }
    }
}

impl Junctions {
    /// Adds what is left of the cycle to a graph, and gives the literals of the junctions `kept`.
    pub fn reduced(
        mut self,
        kept: &[usize],
        graph: &mut Graph,
        budget: &Budget,
    ) -> Result<Vec<Literal>, Stop> {
        let first_goal = self.all.len();
        for &junction in kept {
            let goal = self.any(&[], Literal::TRUE);
            self.add_need(junction, goal);
        }
        let mut reduction =
            Reduction { junctions: &mut self, graph, first_goal, pending: VecDeque::new() };
        for is_whole in [false, true] {
            reduction.pending.extend(0..first_goal);
            let mut turn = 0;
            while let Some(junction) = reduction.pending.pop_front() {
                turn += 1;
                budget.check_turn(turn)?;
                reduction.reduce(junction, is_whole);
            }
        }
        // What a goal asks besides its needs stays outside, where it may be a module.
        let (mut factors, mut wanted) = (Vec::new(), Vec::new());
        for goal in first_goal..self.all.len() {
            let junction = &mut self.all[goal];
            factors.push((
                std::mem::replace(&mut junction.own, Literal::TRUE),
                !junction.needs.is_empty(),
            ));
            let needs = junction.needs.iter().copied();
            wanted.extend(if needs.len() > 1 { Some(goal) } else { needs.min() });
        }
        let mut members = self.written(&wanted, graph, budget)?.into_iter();
        let literal = |(own, has_needs): (Literal, bool)| {
            graph.and(members.by_ref().take(usize::from(has_needs)).chain([own]).collect())
        };
        Ok(factors.into_iter().map(literal).collect())
    }
}
