//! Global optimisation on any GPU, through wgpu and WGSL.
//!
//! The default algorithm is ADEpBX: adaptive differential evolution with p-best crossover. The
//! host adapts the parameters, and one compute dispatch per generation mutates, crosses,
//! evaluates and selects the whole population. A native engine runs the same generation on the
//! CPU, for Rust closures and machines without a GPU.
//!
//! ```
//! use adepbx::{Bounds, Optimizer, Problem};
//!
//! let source = "
//!     fn objective(x: Point) -> Real {
//!         var sum: Real = 0.0;
//!         for (var i = 0u; i < DIM; i++) {
//!             sum += (x[i] - 1.0) * (x[i] - 1.0);
//!         }
//!         return sum;
//!     }";
//! let problem = Problem::wgsl(source, Bounds::uniform(10, -5.0..=5.0)?);
//! let outcome = Optimizer::new(problem).population(256).seed(7).max_evaluations(100_000).minimize()?;
//! println!("{} at {:?}", outcome.value(), outcome.position());
//! # assert!(outcome.value() < 1e-9);
//! # Ok::<(), adepbx::Error>(())
//! ```
//!
//! A [`Problem`] says what to optimise, an [`Optimizer`] how, and an [`Outcome`] what was found. A
//! [`Session`] leaves the loop to the caller. [`suite`] has the benchmark functions.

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

pub mod algorithm;
mod check;
#[cfg(feature = "mpi")]
mod cluster;
mod engine;
#[cfg(feature = "fit")]
pub mod fit;
mod numerics;
mod problem;
mod run;
#[cfg(feature = "study")]
pub mod study;
pub mod suite;
mod support;
mod table;
mod wgsl;

/// For the `adepbx` binary alone, and no part of the interface.
#[cfg(any(feature = "fit", feature = "study"))]
#[doc(hidden)]
pub use support::chart;
/// For the `adepbx` binary alone, and no part of the interface.
#[doc(hidden)]
pub use support::count;

pub use algorithm::{Algorithm, Repair};
pub use check::DeviceCheck;
#[cfg(feature = "mpi")]
pub use cluster::Cluster;
pub use engine::Device;
pub use engine::gpu::{DeviceInfo, DeviceKind, Gpu, PointBuffers};
pub use support::error::{Error, Result};

pub use problem::{Bounds, Goal, Precision, Problem, Solution};
pub use run::{
    Cost, Evaluator, Initialization, Island, Migration, Optimizer, Outcome, Progress, RunOutcome,
    Session, Snapshot, Status, StopReason,
};
pub use table::Table;
#[cfg(feature = "tables")]
pub use table::TableReader;
pub use wgpu;

#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../docs/embedding.md")]
    mod embedding {}
    #[doc = include_str!("../docs/fronts-minima-tracking.md")]
    mod fronts_minima_tracking {}
    #[doc = include_str!("../docs/objectives.md")]
    mod objectives {}
    #[cfg(feature = "fit")]
    #[doc = include_str!("../docs/fitting.md")]
    mod fitting {}
    #[doc = include_str!("../docs/scipy.md")]
    mod scipy {}
    #[doc = include_str!("../README.md")]
    mod readme {}
}
