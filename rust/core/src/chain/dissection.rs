//! An order of elimination that makes little fill: automatic nested dissection (George and Liu, 1978).

use super::Chain;
use super::stages::Stages;
use crate::{Budget, Stop};

/// A part of no more states is not cut further.
const LEAF: usize = 24;

/// States that are eliminated together, in one dense matrix.
pub(super) struct Block {
    /// The block's own states, and then the later ones that they are joined to by then.
    pub front: Vec<u32>,
    pub pivots: usize,
    /// The blocks whose remainders it takes in.
    pub children: Vec<usize>,
}

pub(super) struct Plan {
    pub stages: Stages,
    /// Stage by stage. One of a single state needs none.
    pub blocks: Vec<Block>,
    /// Multiplications that the elimination takes, and numbers that it keeps.
    pub work: f64,
    pub size: usize,
}

struct Cutter<'a> {
    both_ways: [&'a Chain; 2],
    /// States may be visited while their mark is the one in force.
    marks: Vec<u32>,
    mark: u32,
}

impl Cutter<'_> {
    /// The states with mark `open` that `start` reaches, by distance, and where each distance ends.
    fn levels(&mut self, start: u32, open: u32) -> (Vec<u32>, Vec<usize>) {
        self.mark += 1;
        self.marks[start as usize] = self.mark;
        let (mut order, mut ends) = (vec![start], vec![1]);
        for next in 0.. {
            if next == ends[ends.len() - 1] {
                if next == order.len() {
                    break;
                }
                ends.push(order.len());
            }
            for (other, _) in neighbours(self.both_ways, order[next]) {
                if self.marks[other] == open {
                    self.marks[other] = self.mark;
                    order.push(other as u32);
                }
            }
        }
        (order, ends)
    }
}

#[inline(always)]
fn neighbours(both_ways: [&Chain; 2], state: u32) -> impl Iterator<Item = (usize, f64)> {
    both_ways[0].row(state as usize).chain(both_ways[1].row(state as usize))
}

/// The states of one stage, in groups in the order of their elimination.
/// There are none if one group alone takes more than `most_work`.
fn dissect(
    cutter: &mut Cutter,
    stages: &Stages,
    members: &[u32],
    most_work: f64,
    budget: &Budget,
) -> Result<Option<Vec<Vec<u32>>>, Stop> {
    if members.len() <= LEAF {
        return Ok(Some(vec![members.to_vec()]));
    }
    let both_ways = cutter.both_ways;
    let degree = |state: u32| {
        let others = neighbours(both_ways, state);
        others.filter(|&(other, _)| stages.are_together(state as usize, other)).count()
    };
    // A state joined to very many others would put them all two steps apart, so it goes last.
    let most = 16 + 4 * members.iter().map(|&state| degree(state)).sum::<usize>() / members.len();
    let (hubs, rest): (Vec<_>, Vec<_>) = members.iter().partition(|&&state| degree(state) > most);
    let (mut groups, mut parts) =
        (hubs.chunks(LEAF).map(<[u32]>::to_vec).collect::<Vec<_>>(), vec![rest]);
    while let Some(part) = parts.pop() {
        budget.check()?;
        cutter.mark += 1;
        let open = cutter.mark;
        part.iter().for_each(|&state| cutter.marks[state as usize] = open);
        for &start in &part {
            if cutter.marks[start as usize] != open {
                continue;
            }
            let (piece, _) = cutter.levels(start, open);
            let (piece, ends) = cutter.levels(piece[piece.len() - 1], cutter.mark);
            // A narrow level near the middle.
            let cost = |level: usize| {
                let smaller = ends[level - 1].min(piece.len() - ends[level]);
                (ends[level] - ends[level - 1]) as f64 / smaller as f64
            };
            match (1..ends.len() - 1).min_by(|&a, &b| cost(a).total_cmp(&cost(b))) {
                Some(level) if piece.len() > LEAF => {
                    groups.push(piece[ends[level - 1]..ends[level]].to_vec());
                    parts
                        .extend([piece[..ends[level - 1]].to_vec(), piece[ends[level]..].to_vec()]);
                }
                _ => groups.push(piece),
            }
            if (groups[groups.len() - 1].len() as f64).powi(3) / 3.0 > most_work {
                return Ok(None);
            }
        }
    }
    groups.reverse();
    Ok(Some(groups))
}

impl Plan {
    /// The plan for all the states of a chain but one, given the chain and its transpose.
    pub fn new(
        both_ways: [&Chain; 2],
        without: Option<usize>,
        budget: &Budget,
    ) -> Result<Plan, Stop> {
        let plan = Plan::within(f64::INFINITY, both_ways, without, budget)?;
        Ok(plan.expect("no work is more than infinite"))
    }

    /// The same, unless it takes more than `most_work`, which often shows at the first cut.
    pub fn within(
        most_work: f64,
        both_ways: [&Chain; 2],
        without: Option<usize>,
        budget: &Budget,
    ) -> Result<Option<Plan>, Stop> {
        let stages = Stages::new(both_ways[0], without, budget)?;
        let mut block_of = vec![0; both_ways[0].states()];
        let mut cutter = Cutter { both_ways, marks: vec![0; block_of.len()], mark: 0 };
        let mut groups = Vec::new();
        for (turn, members) in stages.members().filter(|members| members.len() > 1).enumerate() {
            budget.check_turn(turn)?;
            match dissect(&mut cutter, &stages, members, most_work, budget)? {
                Some(more) => groups.extend(more),
                None => return Ok(None),
            }
        }
        for (place, group) in groups.iter().enumerate() {
            group.iter().for_each(|&state| block_of[state as usize] = place);
        }
        let mut children = vec![Vec::new(); groups.len()];
        let mut plan = Plan { stages, blocks: Vec::new(), work: 0.0, size: 0 };
        let (mut lease, mut listed_for) = (budget.lease(), vec![usize::MAX; block_of.len()]);
        for (place, mut front) in groups.into_iter().enumerate() {
            budget.check()?;
            let (pivots, own) = (front.len(), std::mem::take(&mut children[place]));
            let joined = front
                .iter()
                .flat_map(|&state| neighbours(both_ways, state))
                .map(|(other, _)| other)
                .filter(|&other| plan.stages.are_together(front[0] as usize, other));
            let passed = own
                .iter()
                .flat_map(|&child: &usize| &plan.blocks[child].front)
                .map(|&other| other as usize);
            let later = joined.chain(passed).filter(|&other| {
                block_of[other] > place && std::mem::replace(&mut listed_for[other], place) != place
            });
            let later: Vec<_> = later.map(|other| other as u32).collect();
            if let Some(parent) = later.iter().map(|&other| block_of[other as usize]).min() {
                children[parent].push(place);
            }
            plan.work +=
                (((pivots + later.len()) as f64).powi(3) - (later.len() as f64).powi(3)) / 3.0;
            plan.size += pivots * (pivots + 2 * later.len());
            front.extend(later);
            lease.resize(lease.bytes() + size_of_val(&front[..]))?;
            plan.blocks.push(Block { front, pivots, children: own });
        }
        Ok((plan.work <= most_work).then_some(plan))
    }

    /// The memory that it and its factors keep.
    pub fn bytes(&self) -> usize {
        8 * self.size + self.stages.bytes()
    }
}
