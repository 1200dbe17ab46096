//! The minimal sets within a limit on order or on probability, without a diagram of the function.
//!
//! Each gate gets the family of its own minimal sets, less those beyond the limit. Every part of a
//! set within the limit is within it too, so the list is complete. This races against the diagram,
//! which is better where it can be built: it counts the sets that are left out, and gives the exact
//! probability.

mod enclosure;
mod families;
mod gates;
mod limit;
mod needs;

use crate::bdd::race::Rival;
use crate::circuit::modules::{Module, Source};
use crate::circuit::order;
use crate::compile::Modules;
use crate::store::{Edge, Halt, Node};
use crate::zdd::{self, BASE, EMPTY};
use crate::{Budget, Circuit, CompileError, Diagram, Family, Literal, Stats, Stop, stack};
use enclosure::enclose;
use families::Item;
use gates::{Chain, Gates};
use limit::Cost;
pub use limit::Limit;
use needs::{Needs, Rest};

/// The steps of its early try, and those of the diagram before it goes on.
const FIRST_TRY: u64 = 1 << 15;
/// Its steps before a list that has dropped sets may win: as a rule, and once it is half way.
const FAIR_CHANCE: [u64; 2] = [1 << 18, 1 << 22];
/// A diagram that is not done after this many steps is unlikely to be, and gets a smaller share.
const HEAD_START: u64 = 1 << 23;
const LATE_SHARE: u64 = 8;
/// The steps for the bounds of one module, besides a share of those for its sets.
const STEPS_FOR_BOUNDS: u64 = 1 << 15;

/// Which minimal sets are sought, as in [`Diagram::minimal_sets`].
#[derive(Clone, Copy, Debug)]
pub struct Sought<'a> {
    /// The state of the elements of a set.
    pub working: bool,
    /// The value that a set gives the function.
    pub value: bool,
    /// Which of them are wanted.
    pub limit: Limit,
    /// For each element, the probability that it is in that state.
    pub probabilities: &'a [f64],
}

/// Minimal sets that were found without a diagram.
pub struct Truncated {
    /// All those within the limit, and perhaps other sets beyond it.
    pub family: Family,
    /// Whether it is the family of all the minimal sets.
    pub is_complete: bool,
    /// The least and the greatest that the probability of the value can be.
    pub range: [f64; 2],
    /// Where the work went.
    pub stats: Stats,
}

/// What [`Circuit::sets_within`] gives.
pub enum Limited {
    /// The diagram, which was done first.
    Diagram(Diagram),
    /// The sets themselves.
    Truncated(Truncated),
}

/// What a module's parent knows of it.
#[derive(Clone, Copy)]
struct Summary {
    at_rest: bool,
    /// The minimal sets that change it, among all the nodes.
    family: Edge,
    least: Cost,
    /// Of the probability that it is changed.
    range: [f64; 2],
}

struct Truncation<'a> {
    modules: &'a Modules,
    sought: Sought<'a>,
    budget: &'a Budget,
    /// Of each module, with the limit of its root. They are worked out at the first turn.
    needs: Vec<(Needs<'a>, Cost)>,
    done: Vec<Summary>,
    /// The families of those, labelled with their items.
    nodes: Vec<Node>,
    /// The module under way, and the variable of each of its levels.
    current: Option<(Gates<'a>, Vec<u32>)>,
    /// Those of the modules that are done.
    steps: u64,
    is_complete: bool,
    has_given_up: bool,
}

impl<'a> Truncation<'a> {
    fn summary(&self, source: Source) -> Summary {
        match source {
            Source::Module(inner) => self.done[inner as usize],
            Source::Element(element) => {
                let probability = self.sought.probabilities[element as usize];
                let (at_rest, least) =
                    (!self.sought.working, self.sought.limit.cost_of(probability));
                Summary { at_rest, family: BASE, least, range: [probability; 2] }
            }
        }
    }

    fn plan(&mut self) -> Result<(), Stop> {
        let mut all: Vec<(Needs, Cost)> = Vec::new();
        for module in &self.modules.list {
            let rest = |&source: &Source| match source {
                Source::Element(_) => {
                    let Summary { at_rest, least, .. } = self.summary(source);
                    Rest { value: at_rest, least }
                }
                Source::Module(inner) => all[inner as usize].0.root(),
            };
            let needs =
                Needs::new(module, module.variables.iter().map(rest).collect(), self.budget)?;
            all.push((needs, self.sought.limit.cost()));
        }
        for (place, module) in self.modules.list.iter().enumerate().rev() {
            let limits = all[place].0.limits(all[place].1);
            for (source, &limit) in module.variables.iter().zip(&limits[1..]) {
                if let Source::Module(inner) = *source {
                    all[inner as usize].1 = limit;
                }
            }
        }
        self.needs = all;
        Ok(())
    }

    fn start(&self, module: &'a Module) -> Result<(Gates<'a>, Vec<u32>), Stop> {
        let order = order::first(module);
        let levels = order.iter().map(|&variable| {
            let Summary { at_rest, least, range, .. } =
                self.summary(module.variables[variable as usize]);
            (variable, at_rest, Item { cost: least, probability: range[1] })
        });
        let levels: Vec<_> = levels.collect();
        let (needs, limit) = &self.needs[self.done.len()];
        Ok((Gates::new(module, &levels, needs.limits(*limit), self.budget)?, order))
    }

    /// Whether each variable can move the module only away from its value at rest.
    fn is_monotone(&self, module: &Module, at_rest: bool) -> bool {
        module.variables.iter().zip(module.influences()).all(|(&source, influence)| {
            !influence.negated_if(self.summary(source).at_rest != at_rest).lowers
        })
    }

    fn finish(
        &mut self,
        module: &Module,
        gates: Gates,
        order: &[u32],
        root: &Chain,
    ) -> Result<(), Stop> {
        let sources: Vec<_> =
            order.iter().map(|&variable| module.variables[variable as usize]).collect();
        let ranges: Vec<_> = sources.iter().map(|&source| self.summary(source).range).collect();
        let dropped = self.needs[self.done.len()].0.lost(&gates.dropped, &gates.kept);
        let (families, mut roots) = (gates.families, [root.after(1), root.after(2)]);
        let (least, steps) = (families.facts(roots[0]).least, families.zdd.store.steps());
        (self.steps, self.is_complete) =
            (self.steps + steps, self.is_complete && !families.has_dropped);
        let nodes = families.zdd.store.freeze(&mut roots)?;
        // Where no dropped set occurs, the module is changed if it is changed once and not twice.
        let [once, twice] = roots
            .map(|root| enclose(&nodes, root, &ranges, STEPS_FOR_BOUNDS + steps / 4, self.budget));
        let (once, twice, rounding) = (once?, twice?, 1e-14 * (4 + module.variables.len()) as f64);
        let undone = if self.is_monotone(module, root.at_rest) { 0.0 } else { twice[1] + dropped };
        let low = once[0] * (1.0 - rounding) - undone * (1.0 + 1e-6);
        let high = once[1] * (1.0 + rounding) + dropped * (1.0 + 1e-6);
        let first = Edge::to(self.nodes.len() - 1).0;
        let shift = |edge: Edge| if edge.is_terminal() { edge } else { Edge(edge.0 + first) };
        self.nodes.extend(nodes[1..].iter().map(|node| {
            let item = match sources[node.level as usize] {
                Source::Element(element) => zdd::Item::Element(element),
                Source::Module(inner) => zdd::Item::Family(self.done[inner as usize].family),
            };
            Node { level: item.code(), high: shift(node.high), low: shift(node.low) }
        }));
        let range = [low.max(0.0), high.min(1.0)];
        self.done.push(Summary { at_rest: root.at_rest, family: shift(roots[0]), least, range });
        Ok(())
    }

    fn run(&mut self, quota: u64) -> Result<(), Halt> {
        if self.needs.is_empty() {
            self.plan()?;
        }
        while let Some(module) = self.modules.list.get(self.done.len()) {
            self.budget.check_turn(self.done.len())?;
            let (mut gates, order) = self.current.take().map_or_else(|| self.start(module), Ok)?;
            match gates.run(quota.saturating_sub(self.steps)) {
                Ok(root) => self.finish(module, gates, &order, &root)?,
                Err(halt) => {
                    self.current = Some((gates, order)).filter(|_| halt == Halt::Quota);
                    return Err(halt);
                }
            }
        }
        Ok(())
    }

    /// Whether it is done within `quota` steps in all.
    fn is_done_within(&mut self, quota: u64) -> Result<bool, Stop> {
        if self.has_given_up {
            return Ok(false);
        }
        match stack::deep(4 * self.modules.levels(), || Ok(self.run(quota)))? {
            Ok(()) => return Ok(true),
            Err(Halt::Quota) => {}
            Err(Halt::Stop(Stop::Memory)) => self.has_given_up = true,
            Err(Halt::Stop(stop)) => return Err(stop),
        }
        Ok(false)
    }

    fn into_result(self) -> Truncated {
        let Summary { at_rest, family, range: [low, high], .. } = self.done[self.done.len() - 1];
        // A probability too small for a float has been lost.
        let high = if family == EMPTY && self.is_complete { 0.0 } else { (high + 1e-300).min(1.0) };
        let (root, range) = match at_rest == self.sought.value {
            true => {
                (BASE, [(1.0 - high - f64::EPSILON).max(0.0), (1.0 - low + f64::EPSILON).min(1.0)])
            }
            false => (family, [low, high]),
        };
        let depth = self.modules.list.iter().map(|module| module.variables.len()).sum();
        let stats =
            Stats { steps: self.steps, peak_memory: self.budget.peak(), ..self.modules.stats };
        let is_complete = self.is_complete || root == BASE;
        Truncated { family: Family::new(self.nodes, root, depth), is_complete, range, stats }
    }
}

/// The sets within the limit; and then, while the diagram has its chance, all the sets.
struct Contest<'a> {
    limited: Truncation<'a>,
    whole: Truncation<'a>,
}

impl Contest<'_> {
    /// Whether all the sets are known within `quota` steps, now that those within the limit are.
    fn is_counted_within(&mut self, quota: u64) -> Result<bool, Stop> {
        let left = quota.saturating_sub(self.limited.steps);
        if !self.limited.is_complete && self.whole.is_done_within(left)? {
            std::mem::swap(&mut self.limited, &mut self.whole);
            return Ok(true);
        }
        Ok(self.limited.is_complete)
    }
}

impl Rival for Contest<'_> {
    fn begins_at(&self) -> u64 {
        FIRST_TRY
    }

    fn try_early(&mut self) -> Result<bool, Stop> {
        Ok(self.limited.is_done_within(FIRST_TRY)? && self.is_counted_within(FIRST_TRY)?)
    }

    fn keep_up(&mut self, steps: u64, progress: f64) -> Result<bool, Stop> {
        let quota = steps + LATE_SHARE * steps.saturating_sub(HEAD_START);
        if !self.limited.is_done_within(quota)? {
            return Ok(false);
        }
        Ok(steps >= FAIR_CHANCE[usize::from(progress >= 0.5)] || self.is_counted_within(quota)?)
    }

    fn take_over(&mut self, _: u64) -> Result<bool, Stop> {
        // It starts again if it has given up, since it now has all the memory.
        (self.whole.current, self.limited.has_given_up) = (None, false);
        self.limited.is_done_within(u64::MAX)
    }
}

impl Modules {
    fn truncation<'a>(&'a self, sought: Sought<'a>, budget: &'a Budget) -> Truncation<'a> {
        Truncation {
            modules: self,
            sought,
            budget,
            needs: Vec::new(),
            done: Vec::new(),
            nodes: vec![Node::TERMINAL],
            current: None,
            steps: 0,
            is_complete: true,
            has_given_up: false,
        }
    }

    /// The sets, with no race against the diagram.
    pub(crate) fn truncated(&self, sought: Sought, budget: &Budget) -> Result<Truncated, Stop> {
        let mut truncation = self.truncation(sought, budget);
        budget.begin(0);
        truncation.is_done_within(u64::MAX)?.then(|| truncation.into_result()).ok_or(Stop::Memory)
    }
}

impl Circuit {
    /// The minimal sets of `output` within a limit, or its diagram if that is done first and
    /// `may_build` allows it.
    ///
    /// # Panics
    /// If `output` or a fixed element does not belong to this circuit, or an element has no probability.
    pub fn sets_within(
        &self,
        output: Literal,
        fixed: &[(u32, bool)],
        sought: Sought,
        may_build: bool,
        budget: &Budget,
    ) -> Result<Limited, CompileError> {
        let modules = self.modules(output, fixed, budget)?;
        if !may_build {
            return Ok(Limited::Truncated(modules.truncated(sought, budget)?));
        }
        let whole = modules.truncation(Sought { limit: Limit::NONE, ..sought }, budget);
        let mut contest = Contest { limited: modules.truncation(sought, budget), whole };
        Ok(match modules.diagram(u64::MAX, Some(&mut contest), budget)? {
            Some(diagram) => Limited::Diagram(diagram),
            None => Limited::Truncated(contest.limited.into_result()),
        })
    }
}
