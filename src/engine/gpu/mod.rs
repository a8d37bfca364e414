//! The GPU engine.

mod device;
pub(crate) mod math;

pub use device::{DeviceInfo, DeviceKind, Gpu};
