//! Waiting for the device: blocking, peeking, or as a future.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::mpsc;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use futures_intrusive::channel::shared::{OneshotSender, oneshot_channel};

use super::Gpu;
use crate::engine::Wait;
use crate::error::{Error, Result};

type Outcome = Result<(), wgpu::BufferAsyncError>;

/// How long after the queue has drained a callback may still be running on another thread.
const GRACE: Duration = Duration::from_secs(2);

/// The receiving end of one of wgpu's callbacks.
pub(super) struct Signal {
    received: Pin<Box<dyn Future<Output = Option<Outcome>> + Send>>,
    /// Unknown when the caller submits.
    pub submission: Option<wgpu::SubmissionIndex>,
}

/// A thread that polls the device for an async caller, since wgpu makes no progress by itself.
pub(super) struct Watcher(mpsc::Sender<(Option<wgpu::SubmissionIndex>, Waker)>);

impl Signal {
    pub fn new() -> (OneshotSender<Outcome>, Self) {
        let (sender, receiver) = oneshot_channel();
        let received = Box::pin(async move { receiver.receive().await });
        let submission = None;
        (
            sender,
            Self {
                received,
                submission,
            },
        )
    }

    /// Ready with whether the callback was called, as opposed to dropped.
    pub fn poll(
        &mut self,
        gpu: &Gpu,
        wait: Wait,
        watcher: &mut Option<Watcher>,
    ) -> Poll<Result<bool>> {
        let mut drained = None;
        loop {
            let blocking = matches!(wait, Wait::Block);
            let kind = if blocking {
                until(self.submission.clone())
            } else {
                wgpu::PollType::Poll
            };
            poll_device(gpu.device(), kind)?;
            let mut context = Context::from_waker(Waker::noop());
            if let Poll::Ready(outcome) = self.received.as_mut().poll(&mut context) {
                let outcome = outcome.transpose().map_err(Error::device_lost)?;
                return Poll::Ready(Ok(outcome.is_some()));
            }
            match wait {
                Wait::Peek => return Poll::Pending,
                Wait::Wake(waker) => {
                    let watcher = watcher.get_or_insert_with(|| Watcher::new(gpu.device().clone()));
                    if watcher
                        .0
                        .send((self.submission.clone(), waker.clone()))
                        .is_err()
                    {
                        waker.wake_by_ref();
                    }
                    return Poll::Pending;
                }
                Wait::Block if drained.get_or_insert_with(Instant::now).elapsed() < GRACE => {
                    std::thread::yield_now();
                }
                Wait::Block if self.submission.is_some() => {
                    return Poll::Ready(Err(Error::device_lost("it never returned a result")));
                }
                Wait::Block => {
                    let reason =
                        "submit the encoder that holds the generation before waiting for it";
                    return Poll::Ready(Err(Error::setting("session", reason)));
                }
            }
        }
    }
}

impl Watcher {
    /// The thread ends with the engine. If it cannot start, sending fails and the caller spins.
    fn new(device: wgpu::Device) -> Self {
        let (sender, requests) = mpsc::channel::<(_, Waker)>();
        let _ = std::thread::Builder::new()
            .name("adepbx-poll".into())
            .spawn(move || {
                for (submission, waker) in requests {
                    // The task meets the same error when it polls.
                    let _ = poll_device(&device, until(submission));
                    waker.wake();
                }
            });
        Self(sender)
    }
}

fn until(submission_index: Option<wgpu::SubmissionIndex>) -> wgpu::PollType {
    wgpu::PollType::Wait {
        submission_index,
        timeout: None,
    }
}

fn poll_device(device: &wgpu::Device, kind: wgpu::PollType) -> Result<()> {
    // wgpu panics when a driver reports the loss of its device here.
    match catch_unwind(AssertUnwindSafe(|| device.poll(kind))) {
        Ok(status) => status.map(drop).map_err(Error::device_lost),
        Err(_) => Err(Error::device_lost(
            "the driver failed while waiting for a generation",
        )),
    }
}
