//! The built-in benchmark functions: the classics, and the CEC competitions' suites.
//!
//! ```
//! # fn main() -> adepbx::Result<()> {
//! use adepbx::suite::{Classic, Data, Suite};
//!
//! let rastrigin = Classic::Rastrigin.problem(100)?;
//! let composition = Suite::Cec2005.problem(16, 20, &Data::Instance(7))?;
//! # Ok(()) }
//! ```

mod cec2005;
mod cec2010;
mod classic;
mod data;
#[cfg(feature = "fetch")]
mod fetch;
mod function;
mod instance;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

pub use classic::Classic;
pub use data::Data;
#[cfg(feature = "fetch")]
pub use fetch::fetch;

use crate::problem::Problem;
use crate::support::error::{Error, Result};
use crate::support::named::named;

/// A competition's numbered functions, and its protocol for comparing optimisers on them.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Display, VariantArray,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Suite {
    /// The 25 real-parameter functions of CEC 2005, by Suganthan and others.
    Cec2005,
    /// The 20 large-scale functions of CEC 2010, by Tang and others.
    Cec2010,
}

named!(Suite, "suite");

impl Suite {
    /// The number of functions, which are numbered from 1.
    pub fn function_count(self) -> usize {
        match self {
            Self::Cec2005 => 25,
            Self::Cec2010 => 20,
        }
    }

    /// The number of variables in most published results.
    pub fn default_dim(self) -> usize {
        match self {
            Self::Cec2005 => 30,
            Self::Cec2010 => cec2010::DIM,
        }
    }

    /// One function of `dim` variables, with its range and any noise.
    ///
    /// The organisers' data covers only the competition's dimensions. For others, use
    /// [`Data::Instance`].
    pub fn problem(self, function: usize, dim: usize, data: &Data) -> Result<Problem<'static>> {
        let count = self.function_count();
        if !(1..=count).contains(&function) {
            let reason = format!("those of {self} are numbered 1 to {count}; got {function}");
            return Err(Error::setting("function", reason));
        }
        let name = format!("{self}:{function}");
        match self {
            Self::Cec2005 => cec2005::problem(name, function, dim, data),
            Self::Cec2010 => cec2010::problem(name, function, dim, data),
        }
    }

    /// The number of independent runs of each function under the protocol.
    pub fn runs(self) -> usize {
        25
    }

    /// The budget of one run: 10 000 × `dim` evaluations in CEC 2005, and 3 000 × `dim` in CEC
    /// 2010.
    pub fn evaluations(self, dim: usize) -> u64 {
        match self {
            Self::Cec2005 => (dim as u64).saturating_mul(10_000),
            Self::Cec2010 => (dim as u64).saturating_mul(3_000),
        }
    }

    /// The evaluation counts at which the error is recorded, ascending. The last is the budget.
    pub fn checkpoints(self, dim: usize) -> Vec<u64> {
        let budget = self.evaluations(dim);
        let early: &[u64] = match self {
            Self::Cec2005 => &[1_000, 10_000, 100_000],
            Self::Cec2010 => &[budget / 25, budget / 5],
        };
        let early = early.iter().copied().filter(|&count| count < budget);
        early.chain([budget]).collect()
    }

    /// The error at which a run of `function` counts as a success, if the protocol names one.
    pub fn accuracy(self, function: usize) -> Option<f64> {
        match (self, function) {
            (Self::Cec2005, 1..=5) => Some(1e-6),
            (Self::Cec2005, 6..=16) => Some(1e-2),
            (Self::Cec2005, 17..=25) => Some(1e-1),
            _ => None,
        }
    }

    /// The error at which a run ends early, if the protocol names one.
    pub fn stop_error(self) -> Option<f64> {
        (self == Self::Cec2005).then_some(1e-8)
    }
}

/// Refuses a generated instance of fewer than 2 or more than `most` variables.
fn check_instance_dim(name: &str, dim: usize, most: usize) -> Result<()> {
    if (2..=most).contains(&dim) {
        return Ok(());
    }
    let reason = format!("an instance of {name} has 2 to {most} variables; got {dim}");
    Err(Error::setting("dim", reason))
}

/// The error for a dimension that the organisers' data does not cover.
fn uncovered_dim(name: &str, dim: usize, covered: &str) -> Error {
    let reason = format!(
        "the organisers' data for {name} has {covered} variables; got {dim}. For other \
         dimensions, generate an instance with --instance SEED"
    );
    Error::setting("dim", reason)
}
