//! The probability polynomial in direct form: multilinear in the elements' probabilities.
//!
//! It is kept as a moment diagram (Bryant and Chen, 1995), by P = P0 + p (P1 - P0). That is a family
//! of sets in which a coefficient other than 1 is one more item, below all the variables.
//!
//! Each module's variable is taken with the sign that is false when all elements have failed. Its
//! polynomial then has no constant term, so multiplying modules out never makes like terms.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::circuit::modules::Source;
use crate::store::{Edge, Halt, pages};
use crate::zdd::algebra::Zdd;
use crate::zdd::{BASE, EMPTY, Item};
use crate::{Budget, Diagram, Family, Listing, Stop, stack};

const SUBTRACT: u32 = u32::MAX;

/// A polynomial with whole coefficients, whose terms are sets of elements.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// Members from `elements` on stand for `coefficients`, and multiply.
    terms: Arc<Family>,
    elements: u32,
    coefficients: Arc<[BigInt]>,
}

/// The terms of a polynomial, each a coefficient and elements in rising order.
pub struct Monomials {
    polynomial: Polynomial,
    listing: Listing,
}

impl Polynomial {
    /// The number of its terms.
    pub fn count(&self, budget: &Budget) -> Result<num_bigint::BigUint, Stop> {
        self.terms.count(budget)
    }

    /// Its terms, in no stated order.
    pub fn monomials(&self) -> Monomials {
        Monomials { polynomial: self.clone(), listing: Listing::new(Arc::clone(&self.terms)) }
    }
}

impl Iterator for Monomials {
    type Item = (BigInt, Vec<u32>);

    fn next(&mut self) -> Option<Self::Item> {
        let Polynomial { elements, coefficients, .. } = &self.polynomial;
        let mut members = self.listing.next()?;
        let factors = members.split_off(members.partition_point(|member| member < elements));
        Some((
            factors.iter().map(|factor| &coefficients[(factor - elements) as usize]).product(),
            members,
        ))
    }
}

struct Expansion<'a> {
    diagram: &'a Diagram,
    zdd: Zdd<'a>,
    resting: Vec<bool>,
    /// The level of the first coefficient.
    levels: u32,
    coefficients: Vec<BigInt>,
    constants: FxHashMap<BigInt, Edge>,
    found: Vec<Option<Edge>>,
}

impl Expansion<'_> {
    fn constant(&mut self, value: BigInt) -> Result<Edge, Stop> {
        if let Some(&known) = self.constants.get(&value) {
            return Ok(known);
        }
        self.zdd.store.recharge(0, 128 + value.bits() as usize / 4)?;
        let edge = self.zdd.node(self.levels + self.coefficients.len() as u32, BASE, EMPTY)?;
        self.coefficients.push(value.clone());
        self.constants.insert(value, edge);
        Ok(edge)
    }

    fn value(&self, constant: Edge) -> BigInt {
        match constant.is_terminal() {
            true => u8::from(constant == BASE).into(),
            false => self.coefficients
                [(self.zdd.store.node(constant).level - self.levels) as usize]
                .clone(),
        }
    }

    fn subtract(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        if g == EMPTY || f == g {
            return Ok(if f == g { EMPTY } else { f });
        }
        let key = [f.0, g.0, SUBTRACT];
        if let Some(result) = self.zdd.store.cached(key) {
            return Ok(result);
        }
        self.zdd.store.step()?;
        let (f_node, g_node) = (self.zdd.store.node(f), self.zdd.store.node(g));
        let level = f_node.level.min(g_node.level);
        let result = if level >= self.levels {
            self.constant(self.value(f) - self.value(g))?
        } else {
            let [(f1, f0), (g1, g0)] = [(f, f_node), (g, g_node)].map(|(edge, node)| {
                if node.level == level { (node.high, node.low) } else { (EMPTY, edge) }
            });
            let (with, without) = (self.subtract(f1, g1)?, self.subtract(f0, g0)?);
            self.zdd.node(level, with, without)?
        };
        self.zdd.store.remember(key, result);
        Ok(result)
    }

    fn expand(&mut self, f: Edge) -> Result<Edge, Halt> {
        if f.is_terminal() {
            return Ok(if f == Edge::TRUE { BASE } else { EMPTY });
        }
        if let Some(known) = self.found[f.0 as usize] {
            return Ok(known);
        }
        self.zdd.store.step()?;
        let (level, [high, low]) = (self.diagram.nodes[f.index()].level, self.diagram.children(f));
        let (moved, still) = if self.resting[level as usize] { (low, high) } else { (high, low) };
        let (moved, still) = (self.expand(moved)?, self.expand(still)?);
        let slope = self.subtract(moved, still)?;
        let polynomial = self.zdd.node(level, slope, still)?;
        self.found[f.0 as usize] = Some(polynomial);
        Ok(polynomial)
    }
}

impl Diagram {
    /// The probability that the function is true, in the probabilities that the elements work.
    pub fn polynomial(&self, budget: &Budget) -> Result<Polynomial, Stop> {
        budget.begin(0);
        stack::deep(2 * self.depth(), || {
            let _lease = budget.reserve::<[Option<Edge>; 2]>(self.nodes.len())?;
            let (resting, wanted) = self.departures(false, true);
            let (levels, elements) = (self.variables.len() as u32, self.elements as u32);
            let mut expansion = Expansion {
                diagram: self,
                zdd: Zdd::new(budget)?,
                resting,
                levels,
                coefficients: Vec::new(),
                constants: FxHashMap::from_iter([(0.into(), EMPTY), (1.into(), BASE)]),
                found: pages::filled(None, 2 * self.nodes.len())?,
            };
            let roots = self
                .parts
                .iter()
                .zip(wanted)
                .map(|(part, wanted)| expansion.expand(part.root.negated_if(!wanted)));
            let mut roots = roots.collect::<Result<Vec<_>, _>>()?;
            let nodes = expansion.zdd.store.freeze(&mut roots)?;
            let item = |level: u32| match self.variables.get(level as usize).map(|v| v.source) {
                Some(Source::Element(element)) => Item::Element(element),
                Some(Source::Module(part)) => Item::Family(roots[part as usize]),
                None => Item::Element(elements + level - levels),
            };
            let terms = Family::labelled(nodes, item, roots[roots.len() - 1], 2 * levels as usize);
            Ok(Polynomial {
                terms: Arc::new(terms),
                elements,
                coefficients: expansion.coefficients.into(),
            })
        })
    }
}
