//! The browser platform, where WebGPU's results are promises that only the event loop can settle.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::Waker;
use std::time::Duration;

use js_sys::{Reflect, global};
use wasm_bindgen::prelude::{Closure, JsCast, JsValue, wasm_bindgen};
use web_sys::MessageChannel;
pub(crate) use web_time::Instant;
use wgpu::SubmissionIndex;

use crate::support::error::Result;

pub(crate) const IN_BROWSER: bool = true;

/// The clock's resolution: the most that a duration may be under-measured. Browsers coarsen it.
pub(crate) const CLOCK_STEP: Duration = Duration::from_millis(1);

/// The time slice: the longest that a task may block the event loop's input and drawing.
const TURN: Duration = Duration::from_millis(8);

/// The interval between polls of a queue that has none of our submissions.
const PAUSE_MILLISECONDS: u32 = 50;

/// A queue is busy if `on_submitted_work_done` takes longer than this to call back.
const PROMPT: Duration = Duration::from_millis(500);

#[wasm_bindgen]
extern "C" {
    // The global one, which a worker has too.
    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &JsValue, milliseconds: u32);
}

/// A browser offers one adapter at a time.
pub(crate) async fn adapters(descriptor: wgpu::InstanceDescriptor) -> Vec<wgpu::Adapter> {
    // Outside a page or a worker, wgpu would panic.
    if !has_webgpu() {
        return Vec::new();
    }
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        ..Default::default()
    };
    let instance = wgpu::Instance::new(descriptor);
    Vec::from_iter(instance.request_adapter(&options).await)
}

fn has_webgpu() -> bool {
    Reflect::get(&global(), &"navigator".into())
        .and_then(|navigator| Reflect::get(&navigator, &"gpu".into()))
        .is_ok_and(|gpu| gpu.is_object())
}

/// Pops the validation, internal and out-of-memory error scopes, and returns the most severe error.
pub(crate) fn pop_scopes(
    [validation, internal, memory]: [wgpu::ErrorScopeGuard; 3],
) -> impl Future<Output = Option<wgpu::Error>> + Send + Unpin {
    let memory = memory.pop();
    // wgpu panics on reading an internal error. The pipeline is invalid, so its first use fails.
    drop(internal.pop());
    let validation = validation.pop();
    Box::pin(async { memory.await.or(validation.await) })
}

/// Yields to the event loop, and then wakes the task. A plain wake-up is a microtask, and a chain
/// of microtasks would freeze the page.
pub(crate) fn wake_soon(waker: &Waker) {
    thread_local!(static TURN_BEGAN: Cell<Instant> = Cell::new(Instant::now()));
    if TURN_BEGAN.get().elapsed() < TURN {
        return waker.wake_by_ref();
    }
    // Post a message, because timers are throttled, by a whole second in a hidden tab.
    let Ok(channel) = MessageChannel::new() else {
        return waker.wake_by_ref();
    };
    let (port, task) = (channel.port1(), waker.clone());
    let resume = Closure::once_into_js(move || {
        port.close();
        TURN_BEGAN.set(Instant::now());
        task.wake();
    });
    channel.port1().set_onmessage(Some(resume.unchecked_ref()));
    if channel.port2().post_message(&JsValue::NULL).is_err() {
        waker.wake_by_ref();
    }
}

/// Detects an encoder that is never submitted; a submission's own promise always settles. It holds
/// the time of the pending `on_submitted_work_done` call, and the task to wake.
#[derive(Default)]
pub(crate) struct Watcher(Arc<Mutex<Option<(Instant, Waker)>>>);

impl Watcher {
    /// Returns whether the queue has drained with no submission of ours to come.
    pub fn poll(
        &self,
        _device: &wgpu::Device,
        submission: Option<&SubmissionIndex>,
        blocking: bool,
    ) -> Result<bool> {
        if blocking {
            super::check_blocking("waiting for the GPU", "the call's async form")?;
        }
        let asked = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(submission.is_none() && asked.as_ref().is_none_or(|(at, _)| at.elapsed() < PROMPT))
    }

    /// Without a `submission`, wakes the task soon after the queue has drained.
    pub fn watch(
        &mut self,
        _device: &wgpu::Device,
        queue: &wgpu::Queue,
        submission: Option<&SubmissionIndex>,
        waker: &Waker,
    ) {
        if submission.is_some() {
            return;
        }
        let mut asked = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, task)) = &mut *asked {
            return task.clone_from(waker);
        }
        *asked = Some((Instant::now(), waker.clone()));
        let asked = self.0.clone();
        queue.on_submitted_work_done(move || {
            let answered = asked.lock().unwrap_or_else(PoisonError::into_inner).take();
            if let Some((_, task)) = answered {
                set_timeout(&Closure::once_into_js(|| task.wake()), PAUSE_MILLISECONDS);
            }
        });
    }
}

/// 90% of 2 GiB, which is Rust's largest allocation on wasm32 and all that some browsers give.
pub(crate) fn usable_memory() -> u64 {
    (2 << 30) / 10 * 9
}
