//! Limits on memory and time, cancellation and progress, shared by the threads of one long call.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Why a long call ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It needs more memory than its budget allows or the system will give.
    Memory,
    /// Its time ran out.
    Time,
    /// [`Budget::cancel`] was called.
    Cancelled,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Stop::Memory => "the memory budget ran out",
            Stop::Time => "the time budget ran out",
            Stop::Cancelled => "the call was cancelled",
        })
    }
}

impl std::error::Error for Stop {}

/// Given the words of some work and the number of its pieces, gives what
/// [`eliminate_piece`](crate::eliminate_piece) does for each piece.
pub type Workers = dyn Fn(Vec<u32>, usize) -> Result<Vec<Vec<f64>>, Stop> + Send + Sync;

/// What a call may spend. Another thread may watch its progress and cancel it.
pub struct Budget {
    workers: Option<Box<Workers>>,
    memory: usize,
    deadline: Option<Instant>,
    cancelled: AtomicBool,
    used: AtomicUsize,
    peak: AtomicUsize,
    done: AtomicU64,
    total: AtomicU64,
}

impl Budget {
    /// A budget of `memory` bytes for diagrams and their tables, and of `time` from now.
    pub fn new(memory: usize, time: Option<Duration>) -> Self {
        Budget {
            workers: None,
            memory,
            deadline: time.and_then(|time| Instant::now().checked_add(time)),
            cancelled: AtomicBool::new(false),
            used: AtomicUsize::new(0),
            peak: AtomicUsize::new(0),
            done: AtomicU64::new(0),
            total: AtomicU64::new(0),
        }
    }

    /// A budget that ends only when cancelled.
    pub fn unlimited() -> Self {
        Self::new(usize::MAX, None)
    }

    /// The same, with the slices of a long elimination done by these workers.
    pub fn with_workers(self, workers: Box<Workers>) -> Self {
        Budget { workers: Some(workers), ..self }
    }

    /// Makes the call return [`Stop::Cancelled`] soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Steps done and steps in all, of the stage under way. Steps differ widely in cost.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }

    /// Bytes now charged to the budget.
    pub fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    pub(crate) fn workers(&self) -> Option<&Workers> {
        self.workers.as_deref()
    }

    pub(crate) fn memory(&self) -> usize {
        self.memory
    }

    pub(crate) fn peak(&self) -> usize {
        self.peak.load(Relaxed)
    }

    pub(crate) fn available(&self) -> usize {
        self.memory.saturating_sub(self.used())
    }

    pub(crate) fn begin(&self, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
    }

    pub(crate) fn reach(&self, done: usize) {
        self.done.fetch_max(done as u64, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Stop> {
        self.check_room_for(Duration::ZERO)
    }

    /// [`Self::check`], which also stops work that is sure to need more time than is left.
    pub(crate) fn check_room_for(&self, needed: Duration) -> Result<(), Stop> {
        if self.cancelled.load(Relaxed) {
            Err(Stop::Cancelled)
        } else if self.deadline.is_some_and(|end| Instant::now() + needed >= end) {
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }

    /// [`Self::check`] for the body of a fast loop: it reads the clock on few values of `turn`.
    #[inline]
    pub(crate) fn check_turn(&self, turn: usize) -> Result<(), Stop> {
        if turn % 4096 == 4095 { self.check() } else { Ok(()) }
    }

    /// An empty share of the memory, which can grow.
    pub(crate) fn lease(&self) -> Lease<'_> {
        Lease { budget: self, bytes: 0, cap: usize::MAX }
    }

    /// Charges for `count` values of `T` until the result is dropped.
    pub(crate) fn reserve<T>(&self, count: usize) -> Result<Lease<'_>, Stop> {
        let mut lease = self.lease();
        lease.resize(count.saturating_mul(size_of::<T>()))?;
        Ok(lease)
    }
}

/// Memory charged to a budget, and given back on drop.
pub(crate) struct Lease<'a> {
    budget: &'a Budget,
    bytes: usize,
    /// A limit of this lease's own. Rivals get fixed caps, so that timing cannot pick who fails.
    pub cap: usize,
}

impl Lease<'_> {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// How much more the lease could take.
    pub fn room(&self) -> usize {
        self.budget.available().min(self.cap.saturating_sub(self.bytes))
    }

    pub fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        if bytes <= self.bytes {
            self.budget.used.fetch_sub(self.bytes - bytes, Relaxed);
        } else if bytes - self.bytes <= self.room() {
            let before = self.budget.used.fetch_add(bytes - self.bytes, Relaxed);
            self.budget.peak.fetch_max(before + (bytes - self.bytes), Relaxed);
        } else {
            return Err(Stop::Memory);
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.budget.used.fetch_sub(self.bytes, Relaxed);
    }
}
