//! The GPU engine.

/// The text of a file in `shaders`.
macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/shaders/",
            $name,
            ".wgsl"
        ))
    };
}

mod assembly;
mod buffers;
mod control;
mod device;
mod engine;
mod form;
mod kernel;
mod layout;
pub(crate) mod math;
mod pace;
mod program;
mod readback;
mod signal;
#[cfg(test)]
mod translation_tests;
mod user_source;
mod view;
mod wire;

pub use device::{DeviceInfo, DeviceKind, Gpu};
pub(crate) use engine::GpuEngine;
pub(crate) use form::{MAX_HEAD, MAX_RANKED};
pub(crate) use kernel::Kernel;
pub(crate) use layout::Layout;
pub(crate) use program::Program;
pub(crate) use signal::Receipt;
pub use view::PointBuffers;
