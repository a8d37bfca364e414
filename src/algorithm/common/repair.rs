//! Bound handling: the repair of a gene that leaves its bounds.

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use crate::support::named::named;

/// What happens to a trial's gene that leaves its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Repair {
    /// It lands halfway between the parent's gene and the bound that it crossed.
    Midpoint,
    /// It is drawn again, uniformly between the bounds.
    Redraw,
    /// It lands on the bound.
    Clip,
    /// It stays outside: the bounds only place the first population.
    None,
}

named!(Repair, "repair");

/// A repair as the engines know it. The numbers match `REPAIR_*` in `shaders/trial.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum RepairRule {
    #[default]
    Midpoint = 0,
    Redraw = 1,
    Clip = 2,
    /// The trial is not evaluated.
    Skip = 3,
}

impl From<Repair> for RepairRule {
    fn from(repair: Repair) -> Self {
        match repair {
            Repair::Midpoint => Self::Midpoint,
            Repair::Redraw => Self::Redraw,
            // Without repair the engines are given the widest finite bounds.
            Repair::Clip | Repair::None => Self::Clip,
        }
    }
}
