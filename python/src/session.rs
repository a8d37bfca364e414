//! The library's session. Python functions are driven by ask and tell, so they run on the caller's
//! thread, and their exceptions never cross Rust.

use std::sync::{Mutex, MutexGuard, TryLockError};

use adepbx::{Goal, Progress, Solution};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::value::{Keywords, Value};
use crate::watch::{Raised, Watch};
use crate::{engine, options, report};

type Vector<'py> = Bound<'py, PyArray1<f64>>;
type Rows<'py> = Bound<'py, PyArray2<f64>>;

#[pyclass(frozen, module = "adepbx._native")]
pub struct Session {
    inner: Mutex<adepbx::Session<'static>>,
    raised: Raised,
    dim: usize,
}

#[pymethods]
impl Session {
    #[new]
    #[pyo3(signature = (task, options, callback=None))]
    fn new(
        py: Python<'_>,
        task: &Bound<'_, PyDict>,
        options: &Bound<'_, PyDict>,
        callback: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (task, options) = (Keywords::new(task)?, Keywords::new(options)?);
        let optimizer = options::optimizer(&task, &options)?;
        let goal = match options.take("maximize", Value::flag)? {
            Some(true) => Goal::Maximize,
            _ => Goal::Minimize,
        };
        task.finish().and(options.finish())?;
        let raised = Raised::default();
        let mut watch = Watch::new(&raised);
        let optimizer = optimizer.on_generation(move |progress: &Progress| match &callback {
            Some(callback) => watch.ask(|py| {
                let answer = callback.call1(py, (report::progress(py, progress)?,))?;
                answer.is_truthy(py)
            }),
            None => watch.signals(),
        });
        let inner = engine::call(py, || optimizer.session(goal))?;
        Ok(Self {
            dim: inner.bounds().dim(),
            inner: Mutex::new(inner),
            raised,
        })
    }

    /// A new array each time, which the caller may keep or change.
    fn ask<'py>(&self, py: Python<'py>) -> PyResult<Option<Rows<'py>>> {
        let points = self.work(py, |session| Ok(session.ask()?.map(<[f64]>::to_vec)))?;
        points.map(|points| self.rows(py, points)).transpose()
    }

    #[pyo3(signature = (values, constraints=None))]
    fn tell(
        &self,
        py: Python<'_>,
        values: PyReadonlyArray1<f64>,
        constraints: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<()> {
        // Copies, since another thread may write to the arrays once the GIL is released.
        let values = values.as_array().to_vec();
        let constraints = constraints.map(|array| array.as_array().to_vec());
        self.work(py, |session| match constraints {
            Some(constraints) => session.tell_constrained(&values, &constraints),
            None => session.tell(&values),
        })
    }

    fn run<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        report::outcome(py, &self.work(py, |session| session.run())?)
    }

    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        report::outcome(py, &self.work(py, |session| session.outcome())?)
    }

    /// Ends the run, and takes the last steps that need no values.
    fn stop(&self, py: Python<'_>) -> PyResult<()> {
        self.work(py, |session| session.stop().and(session.ask().map(drop)))
    }

    fn progress<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        report::progress(py, &self.lock()?.progress())
    }

    fn generation(&self) -> PyResult<u64> {
        Ok(self.lock()?.progress().generation())
    }

    /// What SciPy's `tol` compares: |mean| and the standard deviation of the population's values.
    /// The deviation is infinite unless all individuals are finite and feasible.
    fn spread(&self, py: Python<'_>) -> PyResult<(f64, f64)> {
        self.work(py, |session| {
            let all = session.population(0)?;
            if !(all.iter()).all(|each| each.is_feasible() && each.value().is_finite()) {
                return Ok((0.0, f64::INFINITY));
            }
            // Offsets from the first value give equal values exactly zero deviation.
            let (origin, count) = (all.first().map_or(0.0, Solution::value), all.len() as f64);
            let offsets = all.iter().map(|each| each.value() - origin);
            let mean = offsets.clone().sum::<f64>() / count;
            let squares: f64 = offsets.map(|offset| (offset - mean).powi(2)).sum();
            Ok(((origin + mean).abs(), (squares / count).sqrt()))
        })
    }

    /// The individuals' positions, values and violations.
    fn population<'py>(&self, py: Python<'py>) -> PyResult<(Rows<'py>, Vector<'py>, Vector<'py>)> {
        let all = self.work(py, |session| session.population(0))?;
        let positions = all.iter().flat_map(Solution::position).copied().collect();
        Ok((
            self.rows(py, positions)?,
            PyArray1::from_iter(py, all.iter().map(Solution::value)),
            PyArray1::from_iter(py, all.iter().map(Solution::violation)),
        ))
    }
}

impl Session {
    /// Never waits: whoever has the lock may need the GIL, which this thread holds.
    fn lock(&self) -> PyResult<MutexGuard<'_, adepbx::Session<'static>>> {
        self.inner.try_lock().map_err(|error| {
            PyRuntimeError::new_err(match error {
                TryLockError::WouldBlock => "the search is busy with another call",
                TryLockError::Poisoned(_) => "the search failed in an earlier call",
            })
        })
    }

    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut adepbx::Session<'static>) -> adepbx::Result<T> + Send,
    ) -> PyResult<T> {
        let session = &mut *self.lock()?;
        self.raised.or(engine::call(py, || work(session)))
    }

    fn rows<'py>(&self, py: Python<'py>, numbers: Vec<f64>) -> PyResult<Rows<'py>> {
        let count = numbers.len() / self.dim;
        PyArray1::from_vec(py, numbers).reshape([count, self.dim])
    }
}
