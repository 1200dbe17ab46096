//! What each step of a formula does to values and to dimensions.

use std::ops;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::function::remainder;
use super::{DISTRIBUTIONS, Dimension, Distribution, FUNCTIONS, Fault, Function, Real};

/// Set once `mod` has met a negative number, for which its two meanings differ.
pub type NegativeMod = Arc<AtomicBool>;

/// A truth is 1 or 0, and any number but 0 is true.
#[derive(Clone, Debug)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    /// Multiplies by a unit.
    Unit,
    Divide,
    Power,
    Negate,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    /// These three evaluate only the operands that they need.
    All,
    Any,
    If,
    Not,
    /// `modulo` in the rules of an automaton, and `rem` elsewhere.
    Mod {
        in_rule: bool,
        met: NegativeMod,
    },
    Call(&'static Function),
    Mean(&'static Distribution),
    /// The quantile at the chance that is its last operand.
    Draw(&'static Distribution),
}

use Operation::*;

/// The name of each that is not in a table of its own, and its number of operands, or 0 for any.
const SIGNS: [(&str, usize, Operation); 17] = [
    ("+", 2, Add),
    ("-", 2, Subtract),
    ("*", 2, Multiply),
    ("unit", 2, Unit),
    ("/", 2, Divide),
    ("**", 2, Power),
    ("negate", 1, Negate),
    ("lt", 2, Less),
    ("le", 2, LessOrEqual),
    ("gt", 2, Greater),
    ("ge", 2, GreaterOrEqual),
    ("eq", 2, Equal),
    ("ne", 2, NotEqual),
    ("all", 0, All),
    ("any", 0, Any),
    ("if", 3, If),
    ("not", 1, Not),
];

/// The name of all that a model may call.
pub fn function_names() -> impl Iterator<Item = &'static str> {
    let of_logic = SIGNS[7..].iter().map(|sign| sign.0);
    let of_tables = FUNCTIONS.iter().map(|f| f.name).chain(DISTRIBUTIONS.iter().map(|d| d.name));
    of_tables.chain(of_logic).chain(["mod"])
}

/// Whether there is an operation of this name on so many operands.
pub fn takes(name: &str, count: usize) -> bool {
    Operation::named(name, count, &NegativeMod::default()).is_some()
}

impl Operation {
    /// `draw NAME` is a draw from a distribution, whose name alone stands for its mean.
    pub fn named(name: &str, count: usize, met: &NegativeMod) -> Option<Operation> {
        if let Some((_, arity, sign)) = SIGNS.iter().find(|sign| sign.0 == name) {
            return (count > 0 && [0, count].contains(arity)).then(|| sign.clone());
        }
        if name == "mod" || name == "mod in a rule" {
            return (count == 2).then(|| Mod { in_rule: name != "mod", met: Arc::clone(met) });
        }
        let distribution =
            |name, count| DISTRIBUTIONS.iter().find(|d| d.name == name && (d.takes)(count));
        if let Some(drawn) = name.strip_prefix("draw ") {
            return distribution(drawn, count.checked_sub(1)?).map(Draw);
        }
        let function = FUNCTIONS.iter().find(|f| f.name == name && (f.takes)(count));
        function.map(Call).or_else(|| distribution(name, count).map(Mean))
    }

    pub fn name(&self) -> &'static str {
        match self {
            Mod { in_rule: true, .. } => "modulo",
            Mod { in_rule: false, .. } => "rem",
            Call(function) => function.name,
            Mean(distribution) | Draw(distribution) => distribution.name,
            _ => {
                let is_own = |other| std::mem::discriminant(other) == std::mem::discriminant(self);
                SIGNS.iter().find(|sign| is_own(&sign.2)).map_or("", |sign| sign.0)
            }
        }
    }

    /// `last` is the value of the last operand, if that is constant.
    pub fn dimension(&self, of: &[Dimension], last: Option<Real>) -> Result<Dimension, String> {
        let is_measured = |place: usize| match self {
            If => place > 0,
            Mod { .. } => true,
            Call(function) => function.is_measured,
            Mean(distribution) => (distribution.is_measured)(place),
            Draw(distribution) => place + 1 < of.len() && (distribution.is_measured)(place),
            _ => false,
        };
        match self {
            Add | Subtract => of[0].plus(of[1]),
            Multiply => Ok(of[0].times(of[1], 1)),
            Divide => Ok(of[0].times(of[1], -1)),
            Unit => of[0].with_unit(of[1]),
            Power => Ok(of[0].raised_to(last.and_then(Real::whole))),
            Negate => Ok(of[0]),
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual | All | Any | Not => {
                Ok(Dimension::PLAIN)
            }
            _ => {
                let measured: Vec<_> =
                    (0..of.len()).filter(|&place| is_measured(place)).map(|p| of[p]).collect();
                if !measured.is_empty() {
                    return Dimension::common(&format!("{} cannot mix", self.name()), &measured);
                }
                let is_plain = of.iter().all(|each| *each == Dimension::PLAIN);
                Ok(if is_plain { Dimension::PLAIN } else { Dimension::HIDDEN })
            }
        }
    }

    /// A bound on its size, if it is a whole number whenever operands with these bounds are.
    pub fn whole_bound(&self, of: impl Iterator<Item = f64>) -> Option<f64> {
        match self {
            Add | Subtract | Negate => Some(of.sum()),
            If => of.reduce(f64::max),
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual | All | Any | Not => {
                Some(1.0)
            }
            _ => None,
        }
    }

    /// Its value on `count` operands, which `operand` gives by their places.
    #[inline(always)]
    pub fn apply(
        &self,
        count: usize,
        operand: impl Fn(usize) -> Result<Real, Fault>,
    ) -> Result<Real, Fault> {
        finite(self.count_or(
            count,
            &operand,
            #[inline(always)]
            || match self {
                Call(_) | Mean(_) | Draw(_) => self.call(count, &operand),
                _ => self.combine(operand(0)?, operand(1)?),
            },
        )?)
    }

    /// The same for those that have a [`whole_bound`](Self::whole_bound), in any kind of number.
    #[inline(always)]
    pub fn count_or<N, E>(
        &self,
        count: usize,
        operand: &impl Fn(usize) -> Result<N, E>,
        otherwise: impl FnOnce() -> Result<N, E>,
    ) -> Result<N, E>
    where
        N: From<bool> + PartialOrd + ops::Add<Output = N> + ops::Sub<Output = N>,
    {
        let zero = || N::from(false);
        Ok(match self {
            All | Any => {
                let deciding = matches!(self, Any);
                for place in 0..count {
                    if (operand(place)? != zero()) == deciding {
                        return Ok(deciding.into());
                    }
                }
                (!deciding).into()
            }
            If => operand(if operand(0)? != zero() { 1 } else { 2 })?,
            Not => (operand(0)? == zero()).into(),
            Negate => zero() - operand(0)?,
            Add => operand(0)? + operand(1)?,
            Subtract => operand(0)? - operand(1)?,
            Less => (operand(0)? < operand(1)?).into(),
            LessOrEqual => (operand(0)? <= operand(1)?).into(),
            Greater => (operand(0)? > operand(1)?).into(),
            GreaterOrEqual => (operand(0)? >= operand(1)?).into(),
            Equal => (operand(0)? == operand(1)?).into(),
            NotEqual => (operand(0)? != operand(1)?).into(),
            _ => return otherwise(),
        })
    }

    #[inline(always)]
    fn combine(&self, a: Real, b: Real) -> Result<Real, Fault> {
        Ok(match self {
            Multiply | Unit => a * b,
            Divide if b.value() == 0.0 => return Err(Fault::DivisionByZero),
            Divide => a / b,
            Power => a.pow(b),
            Mod { in_rule, met } => {
                let signed = remainder(a, b);
                if signed < Real::ZERO {
                    met.store(true, Relaxed);
                }
                if *in_rule { a.modulo(b) } else { signed }
            }
            _ => unreachable!("the other operations do not take two operands"),
        })
    }

    #[inline(never)]
    fn call(
        &self,
        count: usize,
        operand: &dyn Fn(usize) -> Result<Real, Fault>,
    ) -> Result<Real, Fault> {
        // Most functions have few arguments, which then need no allocation.
        let (mut few, mut many) = ([Real::ZERO; 4], Vec::new());
        let arguments = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, Real::ZERO);
            &mut many
        });
        for (place, argument) in arguments.iter_mut().enumerate() {
            *argument = operand(place)?;
        }
        finite(match self {
            Call(function) => (function.value)(arguments)?,
            Mean(distribution) => (distribution.mean)(distribution.checked(arguments)?),
            Draw(distribution) => {
                let (own, chance) = arguments.split_at(count - 1);
                (distribution.quantiles)(distribution.checked(own)?, &[chance[0].value()])[0]
            }
            _ => unreachable!("the other operations are not calls"),
        })
    }
}

impl Distribution {
    pub(super) fn checked<'a>(&self, arguments: &'a [Real]) -> Result<&'a [Real], Fault> {
        if (self.holds)(arguments) { Ok(arguments) } else { Err(Fault::Rule(self.rule)) }
    }
}

#[inline(always)]
pub(super) fn finite(value: Real) -> Result<Real, Fault> {
    match value.value() {
        double if double.is_finite() => Ok(value),
        double if double.is_nan() => Err(Fault::NoValue),
        _ => Err(Fault::OutOfRange),
    }
}
