//! Catching wgpu's errors before they reach the device's own handlers.
//!
//! A driver objects at once. A browser does so later, so its verdicts are kept, and no result is
//! read until those on the work before it are in.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, ready};

use super::Gpu;
use crate::engine::Wait;
use crate::support::error::{Error, Result};
use crate::support::platform;

/// What was being made, as a message calls it, or `None` for the work of a step.
type Subject = Option<&'static str>;

type Verdict = Pin<Box<dyn Future<Output = Option<wgpu::Error>> + Send>>;

/// The verdicts on one program's work. Clones share them.
#[derive(Clone, Default)]
pub(super) struct Objections(Arc<Mutex<Verdicts>>);

#[derive(Default)]
struct Verdicts {
    awaited: VecDeque<(Subject, Verdict)>,
    /// What was refused, and why. That stands until it is made again.
    refusal: Option<(&'static str, String)>,
}

impl Objections {
    fn lock(&self) -> MutexGuard<'_, Verdicts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn defer(&self, subject: Subject, verdict: Verdict) {
        let mut verdicts = self.lock();
        if verdicts.refusal.is_none() {
            verdicts.awaited.push_back((subject, verdict));
        }
    }

    /// Makes `work` part of the set-up.
    pub fn await_too(&self, what: &'static str, work: impl Future + Send + 'static) {
        let verdict = async {
            work.await;
            None
        };
        self.defer(Some(what), Box::pin(verdict));
    }

    /// Forgets the verdicts on `what`, which is about to be replaced, and on steps that used it.
    pub fn withdraw(&self, what: &'static str) {
        let mut verdicts = self.lock();
        verdicts.refusal.take_if(|(refused, _)| *refused == what);
        let stands = |subject: Subject| subject.is_some_and(|subject| subject != what);
        verdicts.awaited.retain(|(subject, _)| stands(*subject));
    }
}

impl std::fmt::Debug for Objections {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Objections").finish_non_exhaustive()
    }
}

impl Gpu {
    /// Runs the `work` of a step, and gives any error that is known at once.
    pub(super) fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, wgpu::Error> {
        self.catch(None, work)
    }

    /// Like [`guarded`](Self::guarded), for `work` that makes `what` a session needs.
    pub(super) fn make<T>(&self, what: &'static str, work: impl FnOnce() -> T) -> Result<T> {
        self.catch(Some(what), work)
            .map_err(|error| match self.is_lost() {
                true => Error::device_lost(format!("it could not take {what}")),
                false => Error::unsupported(self.refusal(what, &error)),
            })
    }

    fn catch<T>(&self, subject: Subject, work: impl FnOnce() -> T) -> Result<T, wgpu::Error> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let filters = [Validation, Internal, OutOfMemory];
        let scopes = filters.map(|filter| self.device().push_error_scope(filter));
        let result = work();
        let mut verdict = platform::pop_scopes(scopes);
        match Pin::new(&mut verdict).poll(&mut Wait::Peek.context()) {
            Poll::Ready(Some(error)) => return Err(error),
            Poll::Ready(None) => {}
            Poll::Pending => self.objections.defer(subject, Box::pin(verdict)),
        }
        Ok(result)
    }

    /// Ready once nothing that was made can still be refused.
    pub(super) fn poll_set_up(&self, wait: Wait) -> Poll<Result<()>> {
        self.poll_verdicts(wait, |subject| subject.is_some())
    }

    /// Ready once nothing at all can still be objected to.
    pub(super) fn poll_objections(&self, wait: Wait) -> Poll<Result<()>> {
        self.poll_verdicts(wait, |_| true)
    }

    /// Takes the verdicts in order, since one error causes others, up to the last that `matters`.
    fn poll_verdicts(&self, wait: Wait, matters: fn(Subject) -> bool) -> Poll<Result<()>> {
        let verdicts = &mut *self.objections.lock();
        while verdicts.awaited.iter().any(|(each, _)| matters(*each)) {
            if matches!(wait, Wait::Block) {
                platform::check_blocking("waiting for the GPU", "the call's async form")?;
            }
            let (subject, verdict) = &mut verdicts.awaited[0];
            let found = (*subject, ready!(verdict.as_mut().poll(&mut wait.context())));
            verdicts.awaited.pop_front();
            match found {
                (_, None) => {}
                (None, Some(error)) => return Poll::Ready(Err(Error::device_lost(error))),
                (Some(what), Some(error)) => {
                    verdicts.refusal = Some((what, self.refusal(what, &error)));
                    verdicts.awaited.clear();
                }
            }
        }
        Poll::Ready(match &verdicts.refusal {
            Some((_, reason)) => Err(Error::unsupported(reason)),
            None => Ok(()),
        })
    }

    fn refusal(&self, what: &str, error: &wgpu::Error) -> String {
        let advice = match error {
            wgpu::Error::OutOfMemory { .. } => "; use a smaller population or fewer runs",
            _ => "",
        };
        let (name, error) = (&self.info().name, error.to_string());
        format!("{name} refused {what}: {}{advice}", error.trim())
    }

    /// wgpu tells only the device's owner of a loss, but whatever is created after it is invalid.
    fn is_lost(&self) -> bool {
        let probed = self.guarded(|| {
            let probe = self.buffer("probe", 4, wgpu::BufferUsages::COPY_DST);
            self.queue().write_buffer(&probe, 0, &[0; 4]);
        });
        matches!(probed, Err(wgpu::Error::Validation { .. }))
    }
}
