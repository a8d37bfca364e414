//! Finding an adapter and opening a device on it.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use super::pending_errors::PendingErrors;
use crate::problem::Precision;
use crate::support::error::{Error, Result};
use crate::support::named::named;
use crate::support::platform;
use crate::support::platform::IN_BROWSER;

/// What kind of processor a device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum DeviceKind {
    /// A hardware GPU.
    Gpu,
    /// An adapter that runs shaders on the CPU, such as lavapipe.
    Software,
    /// The native engine.
    Cpu,
}

named!(DeviceKind, "device kind");

/// A device's description.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The name that its driver gives.
    pub name: String,
    /// Hardware, software adapter or native engine.
    pub kind: DeviceKind,
    /// `vulkan`, `metal`, `dx12`, `gl`, `webgpu` or `native`.
    pub backend: String,
    /// Whether it can run in [`Precision::F64`].
    pub f64: bool,
}

impl DeviceInfo {
    /// The native engine, with the threads of rayon's current pool.
    pub fn native() -> Self {
        let threads = rayon::current_num_threads();
        let plural = if threads == 1 { "" } else { "s" };
        Self {
            name: format!("native engine, {threads} thread{plural}"),
            kind: DeviceKind::Cpu,
            backend: "native".into(),
            f64: true,
        }
    }

    fn new(adapter: wgpu::AdapterInfo, features: wgpu::Features) -> Self {
        Self {
            kind: match adapter.device_type {
                wgpu::DeviceType::Cpu => DeviceKind::Software,
                _ => DeviceKind::Gpu,
            },
            backend: adapter.backend.to_string(),
            f64: features.contains(Precision::F64.features()),
            // Browsers withhold the name.
            name: match IN_BROWSER && adapter.name.is_empty() {
                true => "the browser's adapter".into(),
                false => adapter.name,
            },
        }
    }
}

/// A wgpu device and its queue. Clones share them, so open one and use it for many runs.
#[derive(Clone, Debug)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    info: DeviceInfo,
    pub(super) submission_limit: Option<Duration>,
    /// Whether it gets the kernels and the queueing of a hardware GPU. Tests set it on any device.
    pub(crate) acts_as_hardware: bool,
    pub(super) pending_errors: PendingErrors,
}

impl Gpu {
    /// The adapters that run compute shaders, best first. `WGPU_BACKEND` narrows the list.
    ///
    /// In a browser it is empty: use [`best_async`](Self::best_async).
    pub fn list() -> Vec<DeviceInfo> {
        match IN_BROWSER {
            true => Vec::new(),
            false => pollster::block_on(Self::list_async()),
        }
    }

    pub(crate) async fn list_async() -> Vec<DeviceInfo> {
        let describe =
            |adapter: &wgpu::Adapter| DeviceInfo::new(adapter.get_info(), adapter.features());
        adapters().await.iter().map(describe).collect()
    }

    /// The adapters of the same type and backend as `chosen`, with their indices. A GPU may be
    /// listed under several backends, and an integrated one would slow a discrete one down.
    #[cfg(feature = "mpi")]
    pub(crate) fn peers(chosen: &DeviceInfo) -> Vec<(usize, DeviceInfo)> {
        let adapters = pollster::block_on(adapters());
        let kind = |index: usize| {
            let info = adapters[index].get_info();
            (info.device_type, info.backend)
        };
        let infos = adapters
            .iter()
            .map(|it| DeviceInfo::new(it.get_info(), it.features()));
        let mut peers: Vec<_> = infos
            .enumerate()
            .skip_while(|(_, info)| info != chosen)
            .collect();
        let wanted = peers.first().map(|&(index, _)| kind(index));
        peers.retain(|&(index, _)| Some(kind(index)) == wanted);
        peers
    }

    /// Opens the best adapter, which may be a software one.
    pub fn best() -> Result<Self> {
        Self::open(0)
    }

    /// Like [`best`](Self::best), and works in a browser too.
    pub async fn best_async() -> Result<Self> {
        Self::open_async(0).await
    }

    /// Opens the adapter at `index` in [`list`](Self::list), with all of its limits.
    pub fn open(index: usize) -> Result<Self> {
        platform::check_blocking(
            "opening an adapter",
            "Gpu::best_async, Gpu::from_device or Optimizer::session_async",
        )?;
        pollster::block_on(Self::open_async(index))
    }

    pub(crate) async fn open_async(index: usize) -> Result<Self> {
        let adapters = adapters().await;
        let last = adapters.len().checked_sub(1).ok_or(Error::NoAdapter)?;
        let adapter = adapters.get(index).ok_or_else(|| {
            let reason = format!("the adapters are numbered 0 to {last}; got {index}");
            Error::setting("device", reason)
        })?;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("adepbx"),
            required_features: adapter.features() & Precision::F64.features(),
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let opened = adapter.request_device(&descriptor).await;
        let (device, queue) = opened.map_err(Error::device_lost)?;
        Ok(Self::from_device(device, queue))
    }

    /// Uses the caller's device, within its limits. Its error handlers are left alone.
    ///
    /// For f64, request [`Precision::features`] when creating the device.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let info = DeviceInfo::new(device.adapter_info(), device.features());
        Self {
            device,
            queue,
            submission_limit: (info.kind == DeviceKind::Gpu).then_some(Duration::from_millis(250)),
            acts_as_hardware: info.kind == DeviceKind::Gpu,
            pending_errors: PendingErrors::default(),
            info,
        }
    }

    /// Splits a generation that would take longer than this into several submissions, because
    /// operating systems reset a GPU that is busy for a second or two. Results do not change.
    ///
    /// The default is 250 ms on hardware and no limit on a software adapter.
    #[must_use]
    pub fn with_submission_limit(mut self, limit: Option<Duration>) -> Self {
        self.submission_limit = limit;
        self
    }

    /// The wgpu device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The wgpu queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The device's name and kind.
    pub fn info(&self) -> &DeviceInfo {
        &self.info
    }

    /// Whether its buffers take the host's memory.
    pub(crate) fn shares_host_memory(&self) -> bool {
        self.device.adapter_info().device_type != wgpu::DeviceType::DiscreteGpu
    }

    /// The largest workgroup that is a power of two, and at most `wanted`.
    pub(super) fn max_workgroup(&self, wanted: usize) -> usize {
        let limits = self.device.limits();
        let threads = limits.max_compute_invocations_per_workgroup;
        let threads = threads.min(limits.max_compute_workgroup_size_x).max(1);
        wanted.min(1 << threads.ilog2())
    }

    /// The most bytes of a storage binding.
    pub(super) fn binding_limit(&self) -> u64 {
        let limits = self.device.limits();
        let most = limits.max_buffer_size.min(i32::MAX as u64);
        limits.max_storage_buffer_binding_size.min(most)
    }

    /// The most bytes of a uniform binding: a power of two, so that the next one is aligned.
    pub(super) fn uniform_window(&self) -> u64 {
        let most = self.device.limits().max_uniform_buffer_binding_size;
        1 << most.clamp(1, 1 << 16).ilog2()
    }

    pub(super) fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(&format!("adepbx {label}")),
            size,
            usage,
            mapped_at_creation: false,
        })
    }
}

async fn adapters() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // The same behaviour in debug and release builds; `WGPU_VALIDATION=1` turns the layers on.
    descriptor.flags = wgpu::InstanceFlags::empty();
    // No memory budget is set. With one, wgpu's Vulkan back end checks each staging buffer against
    // the 256 MiB heap that the host can map, and a failure loses the device.
    let mut adapters = platform::adapters(descriptor.with_env()).await;
    adapters.retain(|adapter| {
        let flags = adapter.get_downlevel_capabilities().flags;
        flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::IntegratedGpu => 1,
            wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
            wgpu::DeviceType::Cpu => 3,
        };
        let backend = match info.backend {
            wgpu::Backend::Vulkan | wgpu::Backend::Metal => 0,
            wgpu::Backend::Dx12 => 1,
            _ => 2,
        };
        (kind, backend)
    });
    adapters
}
