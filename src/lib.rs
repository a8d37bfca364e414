//! Global optimisation on any GPU.

mod algorithm;
mod atomic_file;
mod engine;
mod error;
mod named;
mod problem;
pub mod suite;

pub use engine::gpu::{DeviceInfo, DeviceKind, Gpu};
pub use error::{Error, Result};
pub use problem::{Bounds, Precision, Problem, Solution, Table};
pub use wgpu;
