//! A law as a model states it: a family, and a formula for each of its keys.

use std::sync::Arc;

use super::{Curve, Law};
use crate::expression::{Formula, Real, Step};
use crate::{Chance, Stop};

/// A law that reads the time is looked at so often, and at its crossings.
const LOOKS: u32 = 1024;

/// What a key may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Range {
    Any,
    Probability,
    Positive,
    NotNegative,
    Flag,
}

impl Range {
    /// Whether a value lies in it.
    #[inline(always)]
    pub fn holds(self, value: Real) -> bool {
        match self {
            Range::Any => true,
            Range::Probability => value.value() >= 0.0 && value <= Real::ONE,
            Range::Positive => value.value() > 0.0,
            Range::NotNegative => value.value() >= 0.0,
            Range::Flag => value == Real::ZERO || value == Real::ONE,
        }
    }

    /// The value in it that is nearest to one outside it.
    pub fn nearest(self, value: Real) -> Real {
        match self {
            Range::Positive => 1e-300.into(),
            Range::Probability | Range::Flag => (value.value() >= 0.5).into(),
            Range::Any | Range::NotNegative => Real::ZERO,
        }
    }
}

/// Why some numbers give no law.
#[derive(Clone, Debug, PartialEq)]
pub enum Invalid {
    /// They break this rule.
    Rule(&'static str),
    /// The probabilities of an exclusive group have this sum, which is above 1.
    Sum(f64),
    /// The caller has refused them.
    Stopped(Stop),
}

impl From<Stop> for Invalid {
    fn from(stop: Stop) -> Self {
        Invalid::Stopped(stop)
    }
}

/// The program that uses the core, as it answers for one law.
pub trait Caller: Send + Sync + std::fmt::Debug {
    /// Equal for two callers whose answers are.
    fn identity(&self) -> &str;

    /// The numbers that answer a question about some `inputs`. A chance is two of them.
    fn answer(
        &self,
        question: &str,
        keys: &[(String, f64)],
        inputs: &[f64],
    ) -> Result<Vec<f64>, Stop>;
}

impl PartialEq for dyn Caller {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

/// A law that the caller computes, with the values of its keys.
#[derive(Clone, Debug)]
pub struct External(Arc<dyn Caller>, Arc<[(String, f64)]>);

impl PartialEq for External {
    fn eq(&self, other: &Self) -> bool {
        *self.0 == *other.0 && self.1 == other.1
    }
}

impl External {
    pub(crate) fn numbers(&self, question: &str, inputs: &[f64]) -> Result<Vec<f64>, Stop> {
        self.0.answer(question, &self.1, inputs)
    }

    pub(super) fn fill(&self, question: &str, at: &[f64], out: &mut [Chance]) -> Result<(), Stop> {
        out.as_flattened_mut().copy_from_slice(&self.numbers(question, at)?);
        Ok(())
    }
}

/// One number of a law.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub struct Key {
    pub name: String,
    pub range: Range,
    pub formula: Formula,
}

/// The keys of a law, with their values at one point.
pub(super) struct Keys<'a> {
    description: &'a Description,
    values: &'a [Real],
}

impl Keys<'_> {
    #[inline(always)]
    pub fn get(&self, name: &str) -> Option<Real> {
        for (key, &value) in self.description.keys.iter().zip(self.values) {
            if key.name == name {
                return Some(value);
            }
        }
        None
    }

    #[inline(always)]
    pub fn real(&self, name: &str) -> Result<Real, Invalid> {
        self.get(name).ok_or(Invalid::Rule("the law lacks a key"))
    }

    #[inline(always)]
    pub fn number(&self, name: &str) -> Result<f64, Invalid> {
        self.real(name).map(Real::value)
    }

    #[inline(always)]
    pub fn or(&self, name: &str, usual: f64) -> f64 {
        self.get(name).map_or(usual, Real::value)
    }

    /// The failure rate, from itself or from the mean time to failure.
    #[inline(always)]
    pub fn rate(&self) -> Result<f64, Invalid> {
        self.number("rate").or_else(|_| Ok((Real::ONE / self.real("mttf")?).value()))
    }

    /// The same for repair, which by default takes no time.
    pub fn repair_rate(&self) -> f64 {
        self.or("repair_rate", 1.0 / self.or("mttr", 0.0))
    }

    pub fn external(&self) -> Result<External, Invalid> {
        let caller = self.description.caller.as_ref().filter(|c| !c.identity().is_empty());
        let caller = caller.ok_or(Invalid::Rule("the law lacks its caller"))?;
        let pairs = self.description.keys.iter().zip(self.values);
        let named = pairs.map(|(key, value)| (key.name.clone(), value.value()));
        Ok(External(Arc::clone(caller), named.collect()))
    }
}

/// A law whose keys may read the time, which is variable 0, or the chances of a sample.
#[derive(Clone, Debug)]
pub struct Description {
    /// One of those that [`Curve`] has.
    pub family: String,
    /// In the order of their names.
    pub keys: Vec<Key>,
    /// Computes the law, unless its identity is empty; and hears of a time at which it has none.
    pub caller: Option<Arc<dyn Caller>>,
}

impl PartialEq for Description {
    fn eq(&self, other: &Self) -> bool {
        self.family == other.family
            && self.keys == other.keys
            && self.caller.as_deref() == other.caller.as_deref()
    }
}

impl Description {
    /// The law, which is worked out anew for each time if a key reads that.
    pub fn law(self: &Arc<Self>) -> Result<Law, Invalid> {
        let constants = self.keys.iter().map(|key| key.formula.constant()?.ok());
        match constants.collect::<Option<Vec<_>>>() {
            Some(values) => self.law_with(&values),
            None => Ok(Curve::Timed(Arc::clone(self)).into()),
        }
    }

    #[inline(always)]
    pub(super) fn keys_with<'a>(&'a self, values: &'a [Real]) -> Keys<'a> {
        Keys { description: self, values }
    }

    /// The law where its keys have these values, which must lie in their ranges.
    #[inline(always)]
    pub(super) fn law_with(&self, values: &[Real]) -> Result<Law, Invalid> {
        let keys = self.keys_with(values);
        let mut law = Law::from(Curve::of(&self.family, &keys)?);
        law.mttr = keys.get("mttr").map(Real::value);
        Ok(law)
    }

    pub(super) fn fill(&self, times: &[f64], chances: &mut [Chance]) -> Result<(), Stop> {
        for (&time, chance) in times.iter().zip(chances) {
            let value = |key: &Key| key.formula.value(&[time]).ok().filter(|&x| key.range.holds(x));
            let values: Option<Vec<_>> = self.keys.iter().map(value).collect();
            let Some(law) = values.and_then(|values| self.law_with(&values).ok()) else {
                let told = self.caller.as_ref().map(|own| own.answer("explain", &[], &[time]));
                return Err(told.and_then(Result::err).unwrap_or(Stop::Cancelled));
            };
            *chance = law.at(time)?;
        }
        Ok(())
    }

    /// Some times up to `horizon`, with both sides of each at which a formula may turn. None if one
    /// is periodic, or if they are too many.
    pub(super) fn looks(&self, horizon: f64) -> Option<Vec<f64>> {
        let even = (1..=LOOKS).map(|look| f64::from(look) / f64::from(LOOKS));
        let early = (11..=60).rev().map(|halvings| 0.5f64.powi(halvings));
        let mut times: Vec<_> = early.chain(even).map(|share| share * horizon).collect();
        self.keys.iter().all(|key| key.formula.add_crossings(&mut times)).then_some(times)
    }

    /// Why it gives no process over the mission, in words that follow the element's name.
    pub(super) fn lacks_operation(&self) -> Option<&'static str> {
        let has_mttr = self.keys.iter().any(|key| key.name == "mttr");
        match &*self.family {
            _ if !self.keys.iter().all(|key| key.formula.add_crossings(&mut Vec::new())) => {
                Some("is given by a periodic or very long formula of the time, and not by a law")
            }
            "repairable" | "steady" => None,
            family if has_mttr || family == "tested" => {
                Some("is repaired, but has a number that is a formula of the time")
            }
            _ => None,
        }
    }

    /// Whether its family, or a function that it calls, has repair.
    pub(super) fn names_repair(&self) -> bool {
        let calls = |step: &Step| matches!(step, Step::Apply("glm" | "periodic_test", _));
        ["repairable", "steady", "tested", "channel"].contains(&&*self.family)
            || self.keys.iter().any(|key| key.formula.steps().iter().any(calls))
    }
}
