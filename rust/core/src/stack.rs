//! Threads with a stack deep enough for a recursion over every variable.
//!
//! Operations on diagrams recurse once for each variable, which is faster than an explicit stack.
//! They therefore run on threads whose stack is sized from the number of variables. The system
//! commits only the pages that are touched.

use std::thread::{Builder, Scope, ScopedJoinHandle};

use crate::Stop;

const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 4096 } else { 1024 };
const BASE_BYTES: usize = 1 << 20;

/// Starts `work`, which may recurse `levels` deep, on a thread of `scope`.
fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    levels: usize,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Stop> {
    let bytes = BASE_BYTES.saturating_add(levels.saturating_mul(BYTES_PER_LEVEL));
    Builder::new().stack_size(bytes).spawn_scoped(scope, work).map_err(|_| Stop::Memory)
}

/// Waits for a thread, and passes its panic on if it had one.
fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `work`, which may recurse `levels` deep.
pub(crate) fn deep<T: Send>(
    levels: usize,
    work: impl FnOnce() -> Result<T, Stop> + Send,
) -> Result<T, Stop> {
    // Any thread has room for a shallow recursion, and small models then start no thread.
    if levels <= 64 {
        return work();
    }
    std::thread::scope(|scope| join(spawn(scope, levels, work)?))
}

/// Runs `work` on this thread and on `threads - 1` more, where it may recurse `levels` deep.
pub(crate) fn together(
    threads: usize,
    levels: usize,
    work: impl Fn() -> Result<(), Stop> + Sync,
) -> Result<(), Stop> {
    std::thread::scope(|scope| {
        let helpers = (1..threads).map(|_| spawn(scope, levels, &work));
        let helpers = helpers.collect::<Result<Vec<_>, _>>()?;
        helpers.into_iter().fold(work(), |outcome, helper| outcome.and(join(helper)))
    })
}
