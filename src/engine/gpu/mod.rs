//! The GPU engine.

mod device;

pub use device::{DeviceInfo, DeviceKind, Gpu};
