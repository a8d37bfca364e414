//! The GPU engine.

mod device;
pub(crate) mod math;
pub(crate) mod user_source;

pub use device::{DeviceInfo, DeviceKind, Gpu};
