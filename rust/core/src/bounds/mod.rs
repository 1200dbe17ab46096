//! Guaranteed bounds on a probability, for a function whose diagram is too large to build.
//!
//! The diagram is built with the improbable parts pruned away, and the probability of all that was
//! pruned is carried up through the gates. Rounds with ever lower thresholds go on until the budget
//! ends. Each gives sound bounds, so the best of them all stand.

mod cycles;
mod estimate;
mod gates;
mod witness;

use crate::circuit::graph::Graph;
use crate::circuit::modules::{Module, Source, split};
use crate::circuit::order;
use crate::circuit::rewrite::simplify;
use crate::store::{Edge, Halt};
use crate::{Budget, Chance, Circuit, CompileError, Diagram, Literal, Stop, stack};
use estimate::Estimate;
use gates::{Outcome, Summary};

/// How much the threshold falls from one round to the next.
const STRIDE: f64 = 0.2;
/// A module that takes this many steps in a round has its other orders tried, once.
const WORTH_CHOOSING: u64 = 100_000;
/// The cuts of a larger stand-in would take long to find, and seldom be better.
const MAX_NODES_FOR_CUTS: usize = 50_000;
/// Bounds that agree this closely are not refined.
const TIGHT: f64 = 1e-9;

/// What is known of a function that was not built exactly.
pub struct Bounds {
    /// The least and the greatest that the probability can be that it is true, and that it is false.
    pub range: [[f64; 2]; 2],
    graph: Graph,
    root: Literal,
    /// The best stand-in, if any round was finished.
    diagram: Option<Diagram>,
}

struct Attempt<'a> {
    module: &'a Module,
    order: Vec<u32>,
    is_chosen: bool,
}

impl Attempt<'_> {
    fn run(
        &mut self,
        leaves: &[Summary],
        threshold: f64,
        quota: u64,
        budget: &Budget,
    ) -> Result<Outcome, Halt> {
        let mut best = gates::estimate(self.module, &self.order, leaves, threshold, quota, budget)?;
        if best.steps >= WORTH_CHOOSING && !std::mem::replace(&mut self.is_chosen, true) {
            let cost = |o: &Outcome| {
                (o.summary.estimate.missed.iter().sum::<f64>() + threshold) * o.steps as f64
            };
            for order in order::rivals(self.module) {
                match gates::estimate(
                    self.module,
                    &order,
                    leaves,
                    threshold,
                    2 * best.steps,
                    budget,
                ) {
                    Ok(outcome) if cost(&outcome) < cost(&best) => {
                        (best, self.order) = (outcome, order)
                    }
                    Err(Halt::Stop(Stop::Cancelled)) => return Err(Stop::Cancelled.into()),
                    _ => {}
                }
            }
        }
        Ok(best)
    }
}

/// One round: the stand-in and the summary of the whole function.
fn round(
    attempts: &mut [Attempt],
    elements: &[Chance],
    threshold: f64,
    quota: u64,
    budget: &Budget,
) -> Result<(Diagram, Summary), Halt> {
    let (mut diagram, mut summaries) = (Diagram::empty(elements.len()), Vec::<Summary>::new());
    for (turn, attempt) in attempts.iter_mut().enumerate() {
        budget.check_turn(turn)?;
        let leaves = attempt.module.variables.iter().map(|source| match *source {
            Source::Module(inner) => summaries[inner as usize],
            Source::Element(element) => {
                let chance = elements[element as usize];
                Summary {
                    chance,
                    estimate: Estimate { edge: Edge::to(1), missed: [0.0; 2], most: chance },
                }
            }
        });
        let Outcome { summary, nodes, steps } =
            attempt.run(&leaves.collect::<Vec<_>>(), threshold, quota, budget)?;
        diagram.append(attempt.module, &attempt.order, &nodes, summary.estimate.edge);
        diagram.stats.steps += steps;
        summaries.push(summary);
    }
    // Pruning need not keep a function monotone.
    diagram
        .variables
        .iter_mut()
        .for_each(|v| (v.influence.raises, v.influence.lowers) = (true, true));
    Ok((diagram, summaries[summaries.len() - 1]))
}

impl Bounds {
    /// Takes in a round's result, and tells whether it is the best so far.
    fn narrow(&mut self, Summary { chance, estimate }: Summary, rounding: f64) -> bool {
        let before = self.range;
        for (side, [low, high]) in self.range.iter_mut().enumerate() {
            let by_error =
                chance[side] * (1.0 - rounding) - estimate.missed[1 - side] * (1.0 + 1e-6);
            let by_complement = 1.0 - rounding - estimate.most[1 - side] * (1.0 + 1e-6);
            *low = low.max(by_error).max(by_complement);
            let by_error = chance[side] * (1.0 + rounding) + estimate.missed[side] * (1.0 + 1e-6);
            let ceiling = by_error.min(estimate.most[side] * (1.0 + 1e-6));
            // An error too small for a float has been lost.
            *high = high.min(ceiling + 1e-300);
        }
        self.range != before
    }

    fn is_tight(&self) -> bool {
        self.range.iter().all(|[low, high]| high - low <= TIGHT * high + 1e-299)
    }
}

impl Circuit {
    /// Bounds on the probability of `output`, given each element's chance to work.
    ///
    /// They are refined until the budget ends, or until a round would take more than `most_steps`
    /// for one module.
    ///
    /// # Panics
    /// If `output` is not a literal of this circuit, or an element has no chance.
    pub fn bounds(
        &self,
        output: Literal,
        elements: &[Chance],
        most_steps: u64,
        budget: &Budget,
    ) -> Result<Bounds, CompileError> {
        let (graph, root) = self.normalize(output, &[]).ok_or(CompileError::NegatedCycle)?;
        // This takes linear time, and without it there would be no bounds at all.
        let (graph, root) = simplify(graph, root, &Budget::unlimited())?;
        let modules = split(&graph, root);
        let mut bounds = Bounds { range: [[0.0, 1.0]; 2], graph, root, diagram: None };
        let attempts = modules.iter().map(|module| Attempt {
            module,
            order: order::first(module),
            is_chosen: false,
        });
        let mut attempts: Vec<_> = attempts.collect();
        let levels = modules.iter().map(|module| module.variables.len()).max().unwrap_or(0);
        let rounding = 1e-15 * (16 + self.nodes()) as f64;
        budget.begin(0);
        let ended = stack::deep(levels, || {
            let mut threshold = 0.01;
            while !bounds.is_tight() && threshold > 1e-300 {
                let (diagram, summary) =
                    round(&mut attempts, elements, threshold, most_steps, budget)?;
                // The threshold is absolute, so it starts from the scale of the answer.
                let scale = bounds.range[0][1].min(bounds.range[1][1]);
                let is_exact = summary.estimate.missed == [0.0; 2];
                let is_better =
                    bounds.narrow(summary, rounding) && diagram.nodes() <= MAX_NODES_FOR_CUTS;
                if is_better || bounds.diagram.is_none() {
                    bounds.diagram = Some(diagram);
                }
                threshold = if is_exact { 0.0 } else { STRIDE * threshold.min(scale) };
            }
            Ok(())
        });
        match ended {
            Err(Stop::Cancelled) => Err(Stop::Cancelled.into()),
            _ => Ok(bounds),
        }
    }
}
