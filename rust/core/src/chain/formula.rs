//! Conditions, rates and updates as trees over the state's variables. A truth value is 0 or 1.

/// What a formula does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the operation of its name")]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// The remainder that is not negative.
    Modulo,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    /// These two take any number of operands, and stop at the first that decides.
    And,
    Or,
    /// Evaluates only the second or the third operand, as the first is true or false.
    If,
    Not,
    Floor,
    Abs,
    Exp,
    Ln,
}

/// A function of the state. Evaluation recurses as deep as the tree is.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A number.
    Constant(f64),
    /// The value of the variable of this number.
    Variable(usize),
    /// An operation on as many operands as it takes.
    Apply(Operation, Box<[Formula]>),
}

impl Formula {
    /// The value in a state. A step that has no finite value, such as a division by 0, sets `undefined`.
    #[inline(always)]
    pub(super) fn value(&self, state: &[f64], undefined: &mut bool) -> f64 {
        match self {
            Formula::Constant(value) => *value,
            Formula::Variable(variable) => state[*variable],
            Formula::Apply(operation, operands) => apply(*operation, operands, state, undefined),
        }
    }
}

fn apply(operation: Operation, operands: &[Formula], state: &[f64], undefined: &mut bool) -> f64 {
    let mut of = |operand: &Formula| operand.value(state, undefined);
    let value = match (operation, operands) {
        (Operation::And, _) => return f64::from(operands.iter().all(|operand| of(operand) != 0.0)),
        (Operation::Or, _) => return f64::from(operands.iter().any(|operand| of(operand) != 0.0)),
        (_, [a, b]) => match (operation, of(a), of(b)) {
            (Operation::Add, a, b) => a + b,
            (Operation::Subtract, a, b) => a - b,
            (Operation::Multiply, a, b) => a * b,
            (Operation::Divide, a, b) => a / b,
            (Operation::Power, a, b) => a.powf(b),
            (Operation::Modulo, a, b) => a.rem_euclid(b),
            (Operation::Min, a, b) => a.min(b),
            (Operation::Max, a, b) => a.max(b),
            (Operation::Less, a, b) => f64::from(a < b),
            (Operation::LessOrEqual, a, b) => f64::from(a <= b),
            (Operation::Equal, a, b) => f64::from(a == b),
            (Operation::NotEqual, a, b) => f64::from(a != b),
            _ => f64::NAN,
        },
        (Operation::If, [condition, then, otherwise]) => {
            let chosen = if of(condition) != 0.0 { then } else { otherwise };
            of(chosen)
        }
        (Operation::Not, [a]) => f64::from(of(a) == 0.0),
        (Operation::Floor, [a]) => of(a).floor(),
        (Operation::Abs, [a]) => of(a).abs(),
        (Operation::Exp, [a]) => of(a).exp(),
        (Operation::Ln, [a]) => of(a).ln(),
        _ => f64::NAN,
    };
    *undefined |= !value.is_finite();
    value
}
