//! The GPU engine.

mod assembly;
mod buffers;
mod control;
mod device;
mod engine;
mod error_scopes;
mod form;
mod kernel;
mod layout;
#[cfg(test)]
pub(crate) mod math;
mod pending_errors;
mod program;
mod readback;
mod signal;
#[cfg(test)]
mod translation_tests;
mod view;
mod watchdog;
mod wire;

pub use device::{DeviceInfo, DeviceKind, Gpu};
pub(crate) use engine::GpuEngine;
pub(crate) use form::{MAX_RANKED, MAX_TOP_RANKS};
pub(crate) use kernel::Kernel;
pub(crate) use layout::BufferLayout;
pub(crate) use program::Program;
pub(crate) use signal::Receipt;
pub use view::PointBuffers;
