//! Means over a mission. One whose integral does not converge is None.

use std::sync::Arc;

use logiprob_core::{self as core, Budget, Chance, Effect, Stop, Uncounted};
use pyo3::prelude::*;

use crate::composite::Composite;
use crate::diagram::Diagram;
use crate::family::Family;
use crate::laws::Laws;
use crate::tape::Tape;
use crate::watch::Limits;

/// A value of a function, whether each element raises and lowers it, and perhaps its diagram.
#[derive(FromPyObject)]
pub struct Crossing<'py>(bool, Vec<(bool, bool)>, Option<PyRef<'py, Diagram>>);

impl Crossing<'_> {
    /// What counts its occurrences in any mission, given the tape of that value.
    pub fn counter(
        self,
        tape: Arc<core::Tape>,
    ) -> impl Fn(&core::Mission, &Budget) -> Result<f64, Uncounted> + Send + use<> {
        let influence = |(raises, lowers)| core::Influence { raises, lowers };
        let influences: Vec<_> = self.1.into_iter().map(influence).collect();
        let (value, diagram) = (self.0, self.2.map(|own| Arc::clone(&own.0)));
        move |mission, budget| {
            let (tape, diagram, influences) = (&*tape, diagram.as_deref(), &influences[..]);
            mission.occurrences(core::Crossing { value, tape, diagram, influences }, budget)
        }
    }
}

/// The count if there is one, and whether a diagram would give one.
pub fn counted(outcome: Result<f64, Uncounted>) -> Result<(Option<f64>, bool), Stop> {
    match outcome {
        Err(Uncounted::Stopped(stop)) => Err(stop),
        _ => Ok((outcome.ok(), outcome == Err(Uncounted::NeedsDiagram))),
    }
}

#[derive(FromPyObject)]
enum Solved<'py> {
    Diagram(PyRef<'py, Diagram>),
    Composite(PyRef<'py, Composite>),
}

type Differences = (Vec<[Chance; 2]>, Vec<f64>);
type Differentiate = Box<dyn Fn(&[Chance], &Budget) -> Result<Differences, Stop> + Send>;

impl Solved<'_> {
    fn differentiate(&self) -> Differentiate {
        match self {
            Solved::Diagram(own) => {
                let own = Arc::clone(&own.0);
                Box::new(move |at, budget| {
                    Ok((own.conditionals(at, budget)?, own.birnbaum(at, budget)?))
                })
            }
            Solved::Composite(own) => {
                let own = Arc::clone(&own.0);
                Box::new(move |at, budget| {
                    let slopes = own.birnbaum(at, budget)?.iter().map(|own| own.value).collect();
                    Ok((own.conditionals(at, budget)?, slopes))
                })
            }
        }
    }
}

/// Some laws over a span of time.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Mission(Arc<core::Mission>, Py<Laws>);

impl Mission {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        work: impl FnOnce(&core::Mission, &Budget) -> Result<T, Stop> + Send + 'static,
    ) -> PyResult<T> {
        let mission = Arc::clone(&self.0);
        self.1.get().explain(limits.run(py, move |budget| work(&mission, budget)))
    }
}

#[pymethods]
impl Mission {
    /// None if there are too many tests or steps.
    #[staticmethod]
    fn of(
        py: Python<'_>,
        laws: Py<Laws>,
        read: Vec<usize>,
        horizon: f64,
        limits: &Limits,
    ) -> PyResult<Option<Mission>> {
        let each = Arc::clone(&laws.get().each);
        let work = move |budget: &_| core::Mission::new(each, read, horizon, budget);
        let found = laws.get().explain(limits.run(py, work))?;
        Ok(found.map(|own| Mission(Arc::new(own), laws)))
    }

    #[getter]
    fn points(&self) -> usize {
        self.0.points()
    }

    fn mean(
        &self,
        py: Python<'_>,
        tape: &Tape,
        threads: usize,
        limits: &Limits,
    ) -> PyResult<Option<f64>> {
        let tape = Arc::clone(&tape.0);
        self.run(py, limits, move |mission, budget| mission.mean(&tape, threads, budget))
    }

    fn time_between(
        &self,
        py: Python<'_>,
        tape: &Tape,
        levels: Vec<f64>,
        limits: &Limits,
    ) -> PyResult<Option<Vec<f64>>> {
        let tape = Arc::clone(&tape.0);
        self.run(py, limits, move |mission, budget| mission.time_between(&tape, &levels, budget))
    }

    fn occurrences(
        &self,
        py: Python<'_>,
        tape: &Tape,
        crossing: Crossing,
        limits: &Limits,
    ) -> PyResult<(Option<f64>, bool)> {
        let count = crossing.counter(Arc::clone(&tape.0));
        self.run(py, limits, move |mission, budget| counted(count(mission, budget)))
    }

    fn detected_failures(
        &self,
        py: Python<'_>,
        tape: &Tape,
        limits: &Limits,
    ) -> PyResult<Option<f64>> {
        let tape = Arc::clone(&tape.0);
        self.run(py, limits, move |mission, budget| mission.detected_failures(&tape, budget))
    }

    /// `success` is the function's value when all is well, and `tape` is that of the other.
    fn effects(
        &self,
        py: Python<'_>,
        tape: &Tape,
        solved: Solved,
        success: bool,
        groups: Vec<Vec<usize>>,
        limits: &Limits,
    ) -> PyResult<Option<Vec<Effect>>> {
        let (tape, differentiate) = (Arc::clone(&tape.0), solved.differentiate());
        let (side, sign) = (usize::from(success), if success { 1.0 } else { -1.0 });
        self.run(py, limits, move |mission, budget| {
            let conditionals = |chances: &[Chance]| {
                let (given, slopes) = differentiate(chances, budget)?;
                let both = given.iter().zip(slopes);
                Ok(both.map(|(own, slope)| [own[1][side], own[0][side], sign * slope]).collect())
            };
            mission.effects(&tape, &conditionals, &groups, budget)
        })
    }

    fn cut_means(
        &self,
        py: Python<'_>,
        cuts: &Family,
        groups: Vec<Vec<usize>>,
        is_frequency: bool,
        limits: &Limits,
    ) -> PyResult<Option<CutMeans>> {
        let cuts = Arc::clone(&cuts.0);
        let work = move |own: &core::Mission, budget: &_| {
            own.samples(&cuts, &groups, is_frequency, budget)
        };
        Ok(self.run(py, limits, work)?.map(|own| CutMeans(Arc::new(own))))
    }
}

/// Gives the mean of each cut of a family, or of a part of it.
#[pyclass(frozen, module = "logiprob._core")]
pub struct CutMeans(Arc<core::Samples>);

#[pymethods]
impl CutMeans {
    fn total(&self, py: Python<'_>, cuts: &Family, limits: &Limits) -> PyResult<f64> {
        let (cuts, samples) = (Arc::clone(&cuts.0), Arc::clone(&self.0));
        limits.run(py, move |budget| cuts.sum_of_means(&samples, budget))
    }

    fn greatest(
        &self,
        py: Python<'_>,
        cuts: &Family,
        count: usize,
        limits: &Limits,
    ) -> PyResult<Vec<(Vec<u32>, f64)>> {
        let (cuts, samples) = (Arc::clone(&cuts.0), Arc::clone(&self.0));
        limits.run(py, move |budget| cuts.greatest_means(&samples, count, budget))
    }
}
