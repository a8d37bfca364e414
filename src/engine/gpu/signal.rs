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
    /// Since when a waiting caller has found the queue empty.
    drained_at: Option<Instant>,
}

/// Tells whether the caller has dropped an encoder instead of submitting it.
pub(crate) struct Receipt(mpsc::Receiver<()>);

/// A thread that polls the device for an async caller, since wgpu makes no progress by itself.
pub(super) struct Watcher(mpsc::Sender<(Option<wgpu::SubmissionIndex>, Waker)>);

impl Signal {
    pub fn new() -> (OneshotSender<Outcome>, Self) {
        let (sender, receiver) = oneshot_channel();
        let received = Box::pin(async move { receiver.receive().await });
        let signal = Self {
            received,
            submission: None,
            drained_at: None,
        };
        (sender, signal)
    }

    /// Ready with whether the callback was called, as opposed to dropped.
    pub fn poll(
        &mut self,
        gpu: &Gpu,
        wait: Wait,
        watcher: &mut Option<Watcher>,
    ) -> Poll<Result<bool>> {
        loop {
            let blocking = matches!(wait, Wait::Block);
            let kind = if blocking {
                until(self.submission.clone())
            } else {
                wgpu::PollType::Poll
            };
            let drained = poll_device(gpu.device(), kind)?.is_queue_empty() || blocking;
            let mut context = Context::from_waker(Waker::noop());
            if let Poll::Ready(outcome) = self.received.as_mut().poll(&mut context) {
                let outcome = outcome.transpose().map_err(Error::device_lost)?;
                return Poll::Ready(Ok(outcome.is_some()));
            }
            if matches!(wait, Wait::Peek) {
                return Poll::Pending;
            }
            self.check_patience(drained)?;
            if let Wait::Wake(waker) = wait {
                let watcher = watcher.get_or_insert_with(|| Watcher::new(gpu.device().clone()));
                let request = (self.submission.clone(), waker.clone());
                if watcher.0.send(request).is_err() {
                    waker.wake_by_ref();
                }
                return Poll::Pending;
            }
            std::thread::yield_now();
        }
    }

    /// Gives up once the queue has been drained for the whole grace with no callback.
    fn check_patience(&mut self, drained: bool) -> Result<()> {
        let since = self.drained_at.take().unwrap_or_else(Instant::now);
        if !drained || since.elapsed() < GRACE {
            self.drained_at = drained.then_some(since);
            return Ok(());
        }
        Err(match self.submission {
            Some(_) => Error::device_lost("it never returned a result"),
            None => {
                Error::call("submit the encoder that holds the generation before waiting for it")
            }
        })
    }
}

impl Receipt {
    pub fn new(encoder: &wgpu::CommandEncoder) -> Self {
        let (sender, receiver) = mpsc::channel();
        encoder.on_submitted_work_done(move || _ = sender.send(()));
        Self(receiver)
    }

    pub fn was_dropped(self) -> bool {
        self.0.try_recv() == Err(mpsc::TryRecvError::Disconnected)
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

fn poll_device(device: &wgpu::Device, kind: wgpu::PollType) -> Result<wgpu::PollStatus> {
    // wgpu panics when a driver reports the loss of its device here.
    match catch_unwind(AssertUnwindSafe(|| device.poll(kind))) {
        Ok(status) => status.map_err(Error::device_lost),
        Err(_) => Err(Error::device_lost(
            "the driver failed while waiting for a generation",
        )),
    }
}
