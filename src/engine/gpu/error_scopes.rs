//! Catches wgpu's errors in error scopes, before they reach the device's own handlers.

use std::pin::Pin;
use std::task::Poll;

use super::Gpu;
use super::pending_errors::{Subject, describe};
use crate::engine::Wait;
use crate::support::error::{Error, Result};
use crate::support::platform;

impl Gpu {
    /// Runs the `work` of a step in error scopes, and returns any error that is known at once.
    pub(super) fn scoped<T>(&self, work: impl FnOnce() -> T) -> Result<T, wgpu::Error> {
        self.catch(None, work)
    }

    /// Like [`scoped`](Self::scoped), for `work` that creates the resource named `what`.
    pub(super) fn make<T>(&self, what: &'static str, work: impl FnOnce() -> T) -> Result<T> {
        self.catch(Some(what), work)
            .map_err(|error| match self.is_lost() {
                true => Error::device_lost(format!("it could not take {what}")),
                false => Error::unsupported(describe(&self.info().name, what, &error)),
            })
    }

    fn catch<T>(&self, subject: Subject, work: impl FnOnce() -> T) -> Result<T, wgpu::Error> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let filters = [Validation, Internal, OutOfMemory];
        let scopes = filters.map(|filter| self.device().push_error_scope(filter));
        let result = work();
        let mut scope = platform::pop_scopes(scopes);
        match Pin::new(&mut scope).poll(&mut Wait::Peek.context()) {
            Poll::Ready(Some(error)) => return Err(error),
            Poll::Ready(None) => {}
            Poll::Pending => self.pending_errors.defer(subject, Box::pin(scope)),
        }
        Ok(result)
    }

    /// Ready once the error scopes of all resources have resolved.
    pub(super) fn poll_set_up(&self, wait: Wait) -> Poll<Result<()>> {
        self.pending_errors
            .poll(&self.info().name, wait, |subject| subject.is_some())
    }

    /// Ready once all error scopes have resolved.
    pub(super) fn poll_errors(&self, wait: Wait) -> Poll<Result<()>> {
        self.pending_errors.poll(&self.info().name, wait, |_| true)
    }

    /// wgpu tells only the device's owner of a loss, but whatever is created after it is invalid.
    fn is_lost(&self) -> bool {
        let probed = self.scoped(|| {
            let probe = self.buffer("probe", 4, wgpu::BufferUsages::COPY_DST);
            self.queue().write_buffer(&probe, 0, &[0; 4]);
        });
        matches!(probed, Err(wgpu::Error::Validation { .. }))
    }
}
