//! A function written out: its prime implicants, an orthogonal form, its probability polynomial.
//!
//! A term is a set of literals. The literal 2e says that element e works, and 2e + 1 that it has
//! failed. Each form is a [`Family`](crate::Family) or an iterator, so its terms need not fit in memory.

mod classical;
mod identical;
mod orthogonal;
mod polynomial;
mod primes;

pub use classical::Orthogonalization;
pub use polynomial::{Monomials, Polynomial};
