//! Long calls: they run on a thread of their own, while the caller's thread, without the GIL,
//! waits and looks out for signals.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use logiprob_core::{Budget, Stop};
use pyo3::exceptions::{PyException, PyKeyboardInterrupt};
use pyo3::prelude::*;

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

/// The limits of one call, and a function that is told of its progress.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Limits {
    memory: usize,
    time: Option<Duration>,
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Limits {
    #[new]
    fn new(memory: usize, seconds: Option<f64>, progress: Option<Py<PyAny>>) -> Self {
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        Limits { memory, time, progress }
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
        let budget = Arc::new(Budget::new(self.memory, self.time));
        let (sender, receiver) = channel();
        let (receiver, shared) = (Mutex::new(receiver), Arc::clone(&budget));
        let thread = std::thread::Builder::new().spawn(move || sender.send(work(&shared)).is_ok());
        let thread = thread.map_err(|_| stopped(Stop::Memory))?;
        loop {
            match wait(py, &receiver, BETWEEN_LOOKS) {
                Ok(result) => return result.map_err(stopped),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match thread.join() {
                    Err(panic) => std::panic::resume_unwind(panic),
                    Ok(_) => unreachable!("a thread that does not panic sends its result"),
                },
            }
            if let Err(error) = self.look(py, &budget) {
                budget.cancel();
                let _ = wait(py, &receiver, GRACE);
                return Err(error);
            }
        }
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
