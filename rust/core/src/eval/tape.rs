//! A diagram as straight-line code, which evaluates many points at once in SIMD lanes.
//!
//! The tape has one instruction for each edge whose probability is needed, level by level from the
//! bottom. A value's slot is reused after its last reader, so the working set is about two levels
//! wide and stays in the processor's cache. The arithmetic is that of [`Diagram::probability`], with
//! no fused operations, so the results are the same to the last bit on every processor.

use std::ops::Range;
use std::sync::Arc;

use super::probability::tidy;
use super::{Composite, Diagram};
use crate::circuit::modules::Source;
use crate::elimination::is_worth_dividing;
use crate::store::{Edge, pages};
use crate::{Budget, Stop};

/// How many points are evaluated together.
pub(super) const LANES: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

/// The instructions of one level.
#[derive(Debug)]
pub(super) struct Run {
    /// The slots of the probabilities that its variable is true and false.
    pub chance: [u32; 2],
    pub instructions: Range<usize>,
}

/// The probability of one value of a function, prepared for many points.
pub struct Tape {
    /// The elements that it reads. The chance of the i-th is loaded into slots 2 + 2i and 3 + 2i.
    pub(super) elements: Vec<u32>,
    pub(super) slots: usize,
    pub(super) route: Route,
}

pub(super) enum Route {
    Code(Code),
    /// A function with no diagram of the whole, and the value that is sought.
    Composite(Arc<Composite>, bool),
}

#[derive(Default)]
pub(super) struct Code {
    pub runs: Vec<Run>,
    /// The slots of the result, the high operand and the low operand.
    pub instructions: Vec<[u32; 3]>,
    pub result: u32,
}

impl Composite {
    /// The tape for the probability that the function has this `value`.
    pub fn tape(self: Arc<Self>, value: bool) -> Tape {
        let variables = self.pieces.iter().flat_map(|piece| &piece.variables);
        let mut elements: Vec<_> = variables.filter_map(|own| own.source.element()).collect();
        elements.sort_unstable();
        Tape { slots: 2 + 2 * elements.len(), elements, route: Route::Composite(self, value) }
    }
}

impl Diagram {
    /// The edges that the probability of `root` needs, by rising level.
    fn needed_edges(&self, root: Edge, budget: &Budget) -> Result<Vec<Vec<Edge>>, Stop> {
        let mut needed = pages::filled(false, 2 * self.nodes.len())?;
        let mut by_level = vec![Vec::new(); self.variables.len()];
        needed[root.0 as usize] = true;
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            budget.check_turn(index)?;
            for edge in [Edge::to(index), !Edge::to(index)] {
                if needed[edge.0 as usize] {
                    by_level[node.level as usize].push(edge);
                    self.children(edge)
                        .into_iter()
                        .for_each(|child| needed[child.0 as usize] = true);
                    if let Source::Module(part) = self.variables[node.level as usize].source {
                        needed[2 * self.parts[part as usize].root.index()..][..2].fill(true);
                    }
                }
            }
        }
        Ok(by_level)
    }

    /// The tape for the probability that the function has this `value`.
    pub fn tape(&self, value: bool, budget: &Budget) -> Result<Tape, Stop> {
        let _lease = budget.reserve::<[u32; 10]>(self.nodes.len())?;
        let root = self.top().root.negated_if(!value);
        let by_level = self.needed_edges(root, budget)?;
        let levels = self.parts.iter().flat_map(|part| part.levels.clone().rev());
        let levels: Vec<_> = levels.filter(|&level| !by_level[level].is_empty()).collect();
        let mut readers = pages::filled(0u32, 2 * self.nodes.len())?;
        for (turn, &edge) in by_level.iter().flatten().enumerate() {
            budget.check_turn(turn)?;
            self.children(edge).into_iter().for_each(|child| readers[child.0 as usize] += 1);
        }
        let sources = levels.iter().map(|&level| self.variables[level].source);
        let mut elements: Vec<_> = sources.filter_map(Source::element).collect();
        elements.sort_unstable();
        let (mut code, mut slots) = (Code::default(), 2 + 2 * elements.len());
        // The terminals' edges are their own slots.
        let mut slot_of = pages::filled(0u32, 2 * self.nodes.len())?;
        slot_of[1] = 1;
        let mut free = Vec::new();
        for level in levels {
            let chance = match self.variables[level].source {
                Source::Element(element) => {
                    [2, 3].map(|slot| slot + 2 * elements.partition_point(|&e| e < element) as u32)
                }
                Source::Module(part) => {
                    let inner = self.parts[part as usize].root;
                    [inner, !inner].map(|edge| slot_of[edge.0 as usize])
                }
            };
            let first = code.instructions.len();
            for &edge in &by_level[level] {
                budget.check_turn(code.instructions.len())?;
                let [high, low] = self.children(edge).map(|child| {
                    readers[child.0 as usize] -= 1;
                    if readers[child.0 as usize] == 0 && !child.is_terminal() {
                        free.push(slot_of[child.0 as usize]);
                    }
                    slot_of[child.0 as usize]
                });
                slot_of[edge.0 as usize] = free.pop().unwrap_or_else(|| {
                    slots += 1;
                    slots as u32 - 1
                });
                code.instructions.push([slot_of[edge.0 as usize], high, low]);
            }
            free.extend(
                chance.into_iter().filter(|_| self.variables[level].source.element().is_none()),
            );
            code.runs.push(Run { chance, instructions: first..code.instructions.len() });
        }
        code.result = slot_of[root.0 as usize];
        Ok(Tape { elements, slots, route: Route::Code(code) })
    }
}

impl Tape {
    /// Its number of instructions, or about as many as would take the same time.
    pub fn size(&self) -> usize {
        match &self.route {
            Route::Code(code) => code.instructions.len(),
            Route::Composite(composite, _) => composite.nodes() + composite.work() as usize,
        }
    }

    /// Whether each point is itself shared among the threads.
    pub(super) fn is_divided(&self) -> bool {
        matches!(&self.route, Route::Composite(composite, _) if is_worth_dividing(composite.work()))
    }

    /// Slots for [`Self::run`], with the constants in place.
    pub(super) fn workspace(&self) -> Result<Vec<Lanes>, Stop> {
        let mut slots = pages::filled(Lanes([0.0; LANES]), self.slots)?;
        slots[0] = Lanes([1.0; LANES]);
        Ok(slots)
    }

    /// The result in each of the first `count` lanes.
    pub(super) fn run(
        &self,
        slots: &mut [Lanes],
        count: usize,
        budget: &Budget,
    ) -> Result<[f64; LANES], Stop> {
        let (composite, value) = match &self.route {
            Route::Code(code) => return Ok(code.run(slots)),
            Route::Composite(composite, value) => (composite, *value),
        };
        let mut points = vec![vec![[1.0, 0.0]; composite.elements]; count];
        for (&element, pair) in self.elements.iter().zip(slots[2..].chunks_exact(2)) {
            for (lane, point) in points.iter_mut().enumerate() {
                point[element as usize] = [pair[0].0[lane], pair[1].0[lane]];
            }
        }
        let points: Vec<_> = points.iter().map(Vec::as_slice).collect();
        let found = composite.probabilities(&points, budget)?;
        Ok(std::array::from_fn(|lane| found.get(lane).map_or(0.0, |own| own[usize::from(!value)])))
    }
}

impl Code {
    /// The result in each lane, with the widest instructions that this processor has.
    fn run(&self, slots: &mut [Lanes]) -> [f64; LANES] {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has the one feature that the function is compiled for.
            return unsafe { self.run_avx512(slots) };
        } else if is_x86_feature_detected!("avx") {
            // SAFETY: as above.
            return unsafe { self.run_avx(slots) };
        }
        self.run_portable(slots)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f")]
    fn run_avx512(&self, slots: &mut [Lanes]) -> [f64; LANES] {
        self.run_portable(slots)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx")]
    fn run_avx(&self, slots: &mut [Lanes]) -> [f64; LANES] {
        self.run_portable(slots)
    }

    #[inline(always)]
    fn run_portable(&self, slots: &mut [Lanes]) -> [f64; LANES] {
        for run in &self.runs {
            let (p, q) = (slots[run.chance[0] as usize].0, slots[run.chance[1] as usize].0);
            for &[result, high, low] in &self.instructions[run.instructions.clone()] {
                let (mut sum, low) = (slots[high as usize].0, slots[low as usize].0);
                for lane in 0..LANES {
                    sum[lane] = p[lane] * sum[lane] + q[lane] * low[lane];
                }
                slots[result as usize].0 = sum;
            }
        }
        slots[self.result as usize].0.map(tidy)
    }
}
