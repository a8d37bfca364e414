//! Coming back to Python while the library works, for Ctrl-C and for callbacks.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::engine::exception;

/// Taking the GIL from a busy thread costs 5 ms, so signals are looked for only this often.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Holds a Python exception while the library stops and saves its checkpoint.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    fn slot(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The held exception, if any, in place of `result`, whose error the stop may have caused.
    pub fn or<T>(&self, result: PyResult<T>) -> PyResult<T> {
        self.slot().take().map_or(result, Err)
    }
}

pub struct Watch {
    raised: Raised,
    looked: Instant,
}

impl Watch {
    pub fn new(raised: &Raised) -> Self {
        Self {
            raised: raised.clone(),
            looked: Instant::now(),
        }
    }

    /// Breaks if a signal's handler raises.
    pub fn signals(&mut self) -> ControlFlow<()> {
        if self.looked.elapsed() < SIGNAL_INTERVAL {
            return ControlFlow::Continue(());
        }
        self.looked = Instant::now();
        self.ask(|_| Ok(false))
    }

    /// Breaks if `stops` says so or raises, or if a signal's handler raises.
    pub fn ask(&self, stops: impl FnOnce(Python<'_>) -> PyResult<bool>) -> ControlFlow<()> {
        if self.raised.slot().is_some() {
            return ControlFlow::Break(());
        }
        match Python::attach(|py| py.check_signals().and_then(|()| stops(py))) {
            Ok(false) => return ControlFlow::Continue(()),
            Ok(true) => {}
            Err(error) => *self.raised.slot() = Some(error),
        }
        ControlFlow::Break(())
    }
}

/// Runs `work` in a separate thread pool, while this thread polls for Python's signals. The flag
/// that `work` receives is set when a signal handler raises.
pub fn aside<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&AtomicBool) -> adepbx::Result<T> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let (raised, interrupted, mut result) = (Raised::default(), AtomicBool::new(false), None);
    py.detach(|| {
        pool.in_place_scope(|scope| {
            // Nothing is sent: the sender is dropped when the work ends, however it ends.
            let (working, ended) = mpsc::channel::<()>();
            scope.spawn(|_| {
                let _working = working;
                result = Some(work(&interrupted));
            });
            let watch = Watch::new(&raised);
            while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                interrupted.store(watch.ask(|_| Ok(false)).is_break(), Ordering::Relaxed);
            }
        });
    });
    let result = result.expect("the scope has waited for the work");
    raised.or(result.map_err(exception))
}
