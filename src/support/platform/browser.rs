//! A browser, where WebGPU answers by promises that only the event loop can settle.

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

/// How much longer than measured something may have taken: browsers coarsen their clocks.
pub(crate) const CLOCK_STEP: Duration = Duration::from_millis(1);

/// How long a task may keep the event loop from input and drawing.
const TURN: Duration = Duration::from_millis(8);

/// The pause between looks at a queue that has no work of ours.
const PAUSE_MILLISECONDS: u32 = 50;

/// A queue that takes longer than this to answer is busy.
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

/// Pops the scopes of validation, internal and memory errors, and gives the gravest that they caught.
pub(crate) fn pop_scopes(
    [validation, internal, memory]: [wgpu::ErrorScopeGuard; 3],
) -> impl Future<Output = Option<wgpu::Error>> + Send + Unpin {
    let memory = memory.pop();
    // wgpu panics on reading an internal error. Its pipeline is invalid, so the first use tells.
    drop(internal.pop());
    let validation = validation.pop();
    Box::pin(async { memory.await.or(validation.await) })
}

/// Has a task polled again once others have had their turn. A plain wake-up is a microtask, and a
/// chain of those would freeze the page.
pub(crate) fn wake_soon(waker: &Waker) {
    thread_local!(static TURN_BEGAN: Cell<Instant> = Cell::new(Instant::now()));
    if TURN_BEGAN.get().elapsed() < TURN {
        return waker.wake_by_ref();
    }
    // A message, since timers are delayed, and by a whole second in a hidden tab.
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

/// The promise of a submission always settles. This watches for an encoder that is never submitted,
/// and holds when it put its open question to the queue.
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

/// Nine tenths of 2 GiB, which is Rust's largest allocation here and all that some browsers give.
pub(crate) fn usable_memory() -> u64 {
    (2 << 30) / 10 * 9
}
