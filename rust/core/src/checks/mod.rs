//! Seeded random circuits, checked stage by stage against brute force.

mod bounds;
mod builds;
mod chains;
mod forms;
mod live;
mod networks;
pub(crate) mod numbers;
pub(crate) mod random;
mod rewrites;
mod sets;
mod truncation;
