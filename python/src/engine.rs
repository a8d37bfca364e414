//! Calling the library with the GIL released, and turning its errors into Python exceptions.

use std::sync::OnceLock;

use adepbx::Error;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pub fn call<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> adepbx::Result<T> + Send,
) -> PyResult<T> {
    replace_threads_lost_in_a_fork()?;
    py.detach(work).map_err(exception)
}

pub fn exception(error: Error) -> PyErr {
    match error {
        _ if error.is_bad_input() => PyValueError::new_err(error.to_string()),
        Error::Write { .. } => PyOSError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// A forked child inherits rayon's global pool but not its threads, and would wait for them for
/// ever. So there the calling thread joins a pool of its own.
fn replace_threads_lost_in_a_fork() -> PyResult<()> {
    static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();
    let process = std::process::id();
    if *FIRST_PROCESS.get_or_init(|| process) != process && rayon::current_thread_index().is_none()
    {
        let pool = rayon::ThreadPoolBuilder::new().use_current_thread().build();
        // A thread can never leave its pool, so the pool must last as long.
        std::mem::forget(pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?);
    }
    Ok(())
}
