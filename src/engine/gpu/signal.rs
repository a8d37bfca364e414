//! Waiting for the device: blocking, peeking, or as a future.

use std::pin::Pin;
use std::sync::mpsc;
use std::task::Poll;
use std::time::Duration;

use futures_intrusive::channel::shared::{OneshotSender, oneshot_channel};

use super::Gpu;
use crate::engine::Wait;
use crate::support::error::{Error, Result};
use crate::support::platform::{Instant, Watcher};

type Outcome = Result<(), wgpu::BufferAsyncError>;

/// How long after the queue has drained a callback may still be running on another thread.
const GRACE: Duration = Duration::from_secs(2);

/// The receiving end of one of wgpu's callbacks.
pub(super) struct Signal {
    received: Pin<Box<dyn Future<Output = Option<Outcome>> + Send>>,
    /// The submission that the callback follows. Unknown when the caller submits.
    pub submission: Option<wgpu::SubmissionIndex>,
    /// When a waiting caller first found the queue empty.
    drained_at: Option<Instant>,
}

/// Tells whether the caller has dropped an encoder instead of submitting it.
pub(crate) struct Receipt(mpsc::Receiver<()>);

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
    pub fn poll(&mut self, gpu: &Gpu, wait: Wait, watcher: &mut Watcher) -> Poll<Result<bool>> {
        loop {
            let blocking = matches!(wait, Wait::Block);
            let drained = watcher.poll(gpu.device(), self.submission.as_ref(), blocking)?;
            if let Poll::Ready(outcome) = self.received.as_mut().poll(&mut wait.context()) {
                let outcome = outcome.transpose().map_err(Error::device_lost)?;
                return Poll::Ready(Ok(outcome.is_some()));
            }
            if matches!(wait, Wait::Peek) {
                return Poll::Pending;
            }
            self.check_timeout(drained)?;
            if let Wait::Wake(waker) = wait {
                watcher.watch(gpu.device(), gpu.queue(), self.submission.as_ref(), waker);
                return Poll::Pending;
            }
            std::thread::yield_now();
        }
    }

    /// Resolves after the callback. For browsers, where callbacks run without polling the device.
    pub async fn arrival(self) {
        self.received.await;
    }

    /// Fails once the queue has been empty for [`GRACE`] with no callback.
    fn check_timeout(&mut self, drained: bool) -> Result<()> {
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
