//! Error scopes that have not resolved yet. A native driver reports an error at once, but a browser
//! does so later, and no result is read until the scopes of the work before it have resolved.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, ready};

use crate::engine::Wait;
use crate::support::error::{Error, Result};
use crate::support::platform;

/// The resource being created, as an error message names it, or `None` for the work of a step.
pub(super) type Subject = Option<&'static str>;

type Scope = Pin<Box<dyn Future<Output = Option<wgpu::Error>> + Send>>;

/// The unresolved error scopes of one program. Clones share them.
#[derive(Clone, Default)]
pub(super) struct PendingErrors(Arc<Mutex<Queue>>);

#[derive(Default)]
struct Queue {
    awaited: VecDeque<(Subject, Scope)>,
    /// The resource that failed, and why. The failure stands until the resource is replaced.
    refusal: Option<(&'static str, String)>,
}

impl PendingErrors {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn defer(&self, subject: Subject, scope: Scope) {
        let mut queue = self.lock();
        if queue.refusal.is_none() {
            queue.awaited.push_back((subject, scope));
        }
    }

    /// Resolves scopes in order, since one error causes others, up to the last that `matters`.
    pub fn poll(&self, device: &str, wait: Wait, matters: fn(Subject) -> bool) -> Poll<Result<()>> {
        let queue = &mut *self.lock();
        while queue.awaited.iter().any(|(each, _)| matters(*each)) {
            if matches!(wait, Wait::Block) {
                platform::check_blocking("waiting for the GPU", "the call's async form")?;
            }
            let (subject, scope) = &mut queue.awaited[0];
            let found = (*subject, ready!(scope.as_mut().poll(&mut wait.context())));
            queue.awaited.pop_front();
            match found {
                (_, None) => {}
                (None, Some(error)) => return Poll::Ready(Err(Error::device_lost(error))),
                (Some(what), Some(error)) => {
                    queue.refusal = Some((what, describe(device, what, &error)));
                    queue.awaited.clear();
                }
            }
        }
        Poll::Ready(match &queue.refusal {
            Some((_, reason)) => Err(Error::unsupported(reason)),
            None => Ok(()),
        })
    }

    /// Makes `work` part of the set-up.
    pub fn add_to_set_up(&self, what: &'static str, work: impl Future + Send + 'static) {
        let scope = async {
            work.await;
            None
        };
        self.defer(Some(what), Box::pin(scope));
    }

    /// Forgets the errors of `what`, which is about to be replaced, and of the steps that used it.
    pub fn forget(&self, what: &'static str) {
        let mut queue = self.lock();
        queue.refusal.take_if(|(refused, _)| *refused == what);
        let stands = |subject: Subject| subject.is_some_and(|subject| subject != what);
        queue.awaited.retain(|(subject, _)| stands(*subject));
    }
}

impl std::fmt::Debug for PendingErrors {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("PendingErrors")
            .finish_non_exhaustive()
    }
}

/// The message for a resource that `device` refused.
pub(super) fn describe(device: &str, what: &str, error: &wgpu::Error) -> String {
    let advice = match error {
        wgpu::Error::OutOfMemory { .. } => "; use a smaller population or fewer runs",
        _ => "",
    };

    format!(
        "{device} refused {what}: {}{advice}",
        error.to_string().trim()
    )
}
