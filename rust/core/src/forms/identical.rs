//! The probability polynomial in one variable, for elements that all work with probability p.

use num_bigint::BigInt;

use crate::circuit::modules::Source;
use crate::store::Edge;
use crate::{Budget, Diagram, Stop};

/// The coefficients that are not 0, each after its power, by rising power.
type Coefficients = Vec<(usize, BigInt)>;

/// `a + factor * p^shift * b`.
fn add(a: Coefficients, factor: &BigInt, shift: usize, b: &Coefficients) -> Coefficients {
    let (mut sum, mut a) = (Vec::with_capacity(a.len() + 1), a.into_iter().peekable());
    for (power, coefficient) in b.iter().map(|(power, value)| (power + shift, factor * value)) {
        sum.extend(std::iter::from_fn(|| a.next_if(|term| term.0 < power)));
        let total = match a.next_if(|term| term.0 == power) {
            Some((_, other)) => coefficient + other,
            None => coefficient,
        };
        sum.extend((total != BigInt::ZERO).then_some((power, total)));
    }
    sum.extend(a);
    sum
}

fn bytes(polynomial: &Coefficients) -> usize {
    polynomial.iter().map(|(_, value)| 64 + value.bits() as usize / 8).sum()
}

impl Diagram {
    /// The probability that the function is true: each power of p that occurs, with its coefficient.
    pub fn identical_polynomial(&self, budget: &Budget) -> Result<Vec<(usize, BigInt)>, Stop> {
        let mut lease = budget.reserve::<(Coefficients, usize)>(self.nodes.len())?;
        let mut last_reader = vec![usize::MAX; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            (last_reader[node.high.index()], last_reader[node.low.index()]) = (index, index);
        }
        let (one, minus_one) = (BigInt::from(1), BigInt::from(-1));
        let (unit, p) = (vec![(0, one.clone())], vec![(1, one)]);
        let of = |all: &[Coefficients], edge: Edge| match edge.is_negated() {
            true => add(unit.clone(), &minus_one, 0, &all[edge.index()]),
            false => all[edge.index()].clone(),
        };
        let mut all = vec![unit.clone()];
        budget.begin(self.nodes.len());
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let variable = match self.variables[node.level as usize].source {
                Source::Element(_) => p.clone(),
                Source::Module(part) => of(&all, self.parts[part as usize].root),
            };
            let mut polynomial = of(&all, node.low);
            let slope = add(of(&all, node.high), &minus_one, 0, &polynomial);
            let (short, long) =
                if variable.len() < slope.len() { (variable, slope) } else { (slope, variable) };
            for (power, coefficient) in &short {
                budget.check()?;
                polynomial = add(polynomial, coefficient, *power, &long);
            }
            lease.resize(lease.bytes() + bytes(&polynomial))?;
            all.push(polynomial);
            for child in [node.high.index(), node.low.index()] {
                if child != 0 && last_reader[child] == index {
                    lease.resize(lease.bytes() - bytes(&std::mem::take(&mut all[child])))?;
                }
            }
            budget.reach(index);
        }
        Ok(of(&all, self.top().root))
    }
}
