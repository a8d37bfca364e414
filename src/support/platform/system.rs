//! The operating-system platform, where wgpu's futures are ready at once and its callbacks run only
//! when the device is polled.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{OnceLock, mpsc};
use std::task::Waker;
use std::time::Duration;
pub(crate) use std::time::Instant;

use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate};
use wgpu::SubmissionIndex;

use crate::support::error::{Error, Result};

pub(crate) const IN_BROWSER: bool = false;

/// The clock's resolution: the most that a duration may be under-measured.
pub(crate) const CLOCK_STEP: Duration = Duration::ZERO;

pub(crate) async fn adapters(descriptor: wgpu::InstanceDescriptor) -> Vec<wgpu::Adapter> {
    let instance = wgpu::Instance::new(descriptor);
    instance.enumerate_adapters(wgpu::Backends::all()).await
}

/// Pops the validation, internal and out-of-memory error scopes, and returns the most severe error.
pub(crate) fn pop_scopes(
    [validation, internal, memory]: [wgpu::ErrorScopeGuard; 3],
) -> impl Future<Output = Option<wgpu::Error>> + Send + Unpin {
    let errors = [memory, internal, validation].map(|scope| pollster::block_on(scope.pop()));
    std::future::ready(errors.into_iter().flatten().next())
}

/// Yields to other tasks, and then wakes this one.
pub(crate) fn wake_soon(waker: &Waker) {
    waker.wake_by_ref();
}

/// Polls the device. For an async caller it polls on a thread that ends with the watcher.
#[derive(Default)]
pub(crate) struct Watcher(Option<mpsc::Sender<(Option<SubmissionIndex>, Waker)>>);

impl Watcher {
    /// Lets callbacks run, and returns whether the queue has drained.
    pub fn poll(
        &self,
        device: &wgpu::Device,
        submission: Option<&SubmissionIndex>,
        blocking: bool,
    ) -> Result<bool> {
        let kind = match blocking {
            true => until(submission.cloned()),
            false => wgpu::PollType::Poll,
        };
        Ok(poll_device(device, kind)?.is_queue_empty() || blocking)
    }

    /// Wakes the task after `submission`, or without one when the queue has drained. If the thread
    /// cannot start, sending fails and the caller spins.
    pub fn watch(
        &mut self,
        device: &wgpu::Device,
        _queue: &wgpu::Queue,
        submission: Option<&SubmissionIndex>,
        waker: &Waker,
    ) {
        let thread = self.0.get_or_insert_with(|| spawn(device.clone()));
        if thread.send((submission.cloned(), waker.clone())).is_err() {
            waker.wake_by_ref();
        }
    }
}

fn spawn(device: wgpu::Device) -> mpsc::Sender<(Option<SubmissionIndex>, Waker)> {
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
    sender
}

fn until(submission_index: Option<SubmissionIndex>) -> wgpu::PollType {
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

/// 90% of the least of: physical memory, the cgroup limits, and the address space left by rlimits.
pub(crate) fn usable_memory() -> u64 {
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let (Ok(mut system), Ok(own)) = (sysinfo::System::new(), sysinfo::get_current_pid()) else {
            return u64::MAX;
        };
        system.refresh_memory();
        let memory = ProcessRefreshKind::nothing().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
        let process = system.process(own);
        let groups = [
            system.cgroup_limits(),
            process.and_then(Process::cgroup_limits),
        ];
        let groups = groups.into_iter().flatten();
        let totals = groups.map(|limits| limits.total_memory);
        // Zero means that the platform does not report the limit.
        let known = totals.chain([system.total_memory()]).filter(|&n| n > 0);
        let left = address_space().saturating_sub(process.map_or(0, Process::virtual_memory));
        known.fold(left, u64::min) / 10 * 9
    })
}

/// What `ulimit -v` and `ulimit -d` allow. Only Linux enforces them on mapped memory.
fn address_space() -> u64 {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        limits.into_iter().flatten().min().unwrap_or(u64::MAX)
    }
    #[cfg(not(target_os = "linux"))]
    u64::MAX
}
