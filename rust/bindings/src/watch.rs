//! Long calls: they run on a thread of their own, while the caller's thread, without the GIL,
//! waits and looks out for signals.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use logiprob_core::{Budget, Stop};
use pyo3::exceptions::{PyException, PyKeyboardInterrupt};
use pyo3::prelude::*;

use crate::diagram::bytes_of;

pyo3::create_exception!(
    logiprob._core,
    Exhausted,
    PyException,
    "A budget ran out. The argument is \"memory\" or \"time\"."
);

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// How long a cancelled call may take to end. After that it is left to end on its own.
const GRACE: Duration = Duration::from_millis(250);
/// A call known to take fewer simple steps than this ends before a signal could be noticed.
const BRIEF: usize = 1 << 20;

/// The limits of one call, a function that is told of its progress, and one that has the pieces
/// of an elimination done elsewhere.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Limits {
    memory: usize,
    time: Option<Duration>,
    progress: Option<Py<PyAny>>,
    workers: Option<Py<PyAny>>,
}

/// What a call's thread tells the caller's.
enum Message<T> {
    /// With its result, or its panic.
    Ended(std::thread::Result<Result<T, Stop>>),
    /// Some work, the number of its pieces, and where their results are awaited.
    Pieces(Vec<u32>, usize, Sender<Vec<Vec<f64>>>),
}

#[pymethods]
impl Limits {
    #[new]
    #[pyo3(signature = (memory, seconds, progress, workers=None))]
    fn new(
        memory: usize,
        seconds: Option<f64>,
        progress: Option<Py<PyAny>>,
        workers: Option<Py<PyAny>>,
    ) -> Self {
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        Limits { memory, time, progress, workers }
    }
}

pub fn stopped(stop: Stop) -> PyErr {
    match stop {
        Stop::Memory => Exhausted::new_err("memory"),
        Stop::Time => Exhausted::new_err("time"),
        Stop::Cancelled => PyKeyboardInterrupt::new_err(()),
    }
}

fn wait<T: Send>(
    py: Python<'_>,
    from: &Mutex<Receiver<T>>,
    time: Duration,
) -> Result<T, RecvTimeoutError> {
    py.detach(|| from.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time))
}

impl Limits {
    /// Runs work of any length.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> PyResult<T> {
        let (mut budget, (sender, receiver)) = (Budget::new(self.memory, self.time), channel());
        if self.workers.is_some() {
            let sender = sender.clone();
            budget = budget.with_workers(Box::new(move |words, count| {
                let (reply, results) = channel();
                sender.send(Message::Pieces(words, count, reply)).map_err(|_| Stop::Cancelled)?;
                results.recv().map_err(|_| Stop::Cancelled)
            }));
        }
        let (budget, receiver) = (Arc::new(budget), Mutex::new(receiver));
        let shared = Arc::clone(&budget);
        let thread = std::thread::Builder::new().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&shared)));
            sender.send(Message::Ended(outcome)).is_ok()
        });
        thread.map_err(|_| stopped(Stop::Memory))?;
        loop {
            let outcome = match wait(py, &receiver, BETWEEN_LOOKS) {
                Ok(Message::Ended(Ok(result))) => return result.map_err(stopped),
                Ok(Message::Ended(Err(panic))) => resume_unwind(panic),
                Ok(Message::Pieces(words, count, reply)) => self.hand_out(py, words, count, reply),
                Err(_) => self.look(py, &budget),
            };
            if let Err(error) = outcome {
                budget.cancel();
                let _ = wait(py, &receiver, GRACE);
                return Err(error);
            }
        }
    }

    fn hand_out(
        &self,
        py: Python<'_>,
        words: Vec<u32>,
        count: usize,
        reply: Sender<Vec<Vec<f64>>>,
    ) -> PyResult<()> {
        if let Some(workers) = &self.workers {
            let _ = reply.send(workers.call1(py, (bytes_of(words), count))?.extract(py)?);
        }
        Ok(())
    }

    /// Runs work of about `steps` simple steps, on the caller's thread if that is brief.
    pub fn run_sized<T: Send + 'static>(
        &self,
        py: Python<'_>,
        steps: usize,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> PyResult<T> {
        if steps >= BRIEF {
            return self.run(py, work);
        }
        py.detach(|| work(&Budget::new(self.memory, self.time))).map_err(stopped)
    }

    fn look(&self, py: Python<'_>, budget: &Budget) -> PyResult<()> {
        py.check_signals()?;
        if let Some(progress) = &self.progress {
            let (done, total) = budget.progress();
            progress.call1(py, (done, total, budget.used()))?;
        }
        Ok(())
    }
}
