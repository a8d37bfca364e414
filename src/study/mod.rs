//! Comparing algorithms on a benchmark suite, with statistics and reports.
//!
//! A [`Campaign`] runs each [`Entry`] on each function. The runs of one entry on one function
//! are a [`Cell`].
//!
//! ```
//! use adepbx::study::{Campaign, Entry};
//! use adepbx::suite::{Data, Suite};
//!
//! let results = Campaign::new(Suite::Cec2005)
//!     .data(Data::Instance(1))
//!     .dim(5)
//!     .functions([1, 9])
//!     .entries(["adepbx".parse::<Entry>()?, "adepbx:population=20".parse()?])
//!     .runs(5)
//!     .evaluations(2_000)
//!     .run()?;
//! for cell in results.cells() {
//!     println!("F{} {}: {}", cell.function(), cell.label(), cell.summary().mean);
//! }
//! println!("{:?}", results.mean_ranks());
//! # Ok::<(), adepbx::Error>(())
//! ```

mod campaign;
mod cell;
#[cfg(feature = "mpi")]
mod cluster;
mod entry;
mod folder;
mod format;
mod paper;
mod report;
mod results;
mod schedule;
mod settings;
mod setup;
mod statistics;
mod stored;
mod trace;

pub use campaign::{Campaign, Event};
pub use cell::{Cell, Run};
pub use entry::Entry;
pub use results::{Comparison, Results};
pub use statistics::{Friedman, Summary};
