//! The floating-point width of a run.

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use crate::support::error::{Error, Result};
use crate::support::named::named;
use crate::table::Table;

/// The type behind `Real`: what positions and values are stored and computed in.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Display, VariantArray,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// 32 bits. Every device has it.
    F32,
    /// 64 bits. The native engine and most Vulkan devices have it.
    F64,
}

named!(Precision, "precision");

impl Precision {
    /// The size of one `Real` in bytes.
    pub fn bytes(self) -> usize {
        match self {
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The features that a borrowed device needs for this precision.
    pub fn features(self) -> wgpu::Features {
        match self {
            Self::F32 => wgpu::Features::empty(),
            // Values are compared as integers, because drivers assume that NaN never occurs.
            Self::F64 => wgpu::Features::SHADER_F64 | wgpu::Features::SHADER_INT64,
        }
    }

    /// The numbers as little-endian bytes.
    pub(crate) fn encode(self, values: impl Iterator<Item = f64>) -> Vec<u8> {
        match self {
            Self::F32 => values
                .flat_map(|value| (value as f32).to_le_bytes())
                .collect(),
            Self::F64 => values.flat_map(f64::to_le_bytes).collect(),
        }
    }

    /// Appends the numbers that [`encode`](Self::encode) made these bytes from.
    pub(crate) fn decode(self, bytes: &[u8], values: &mut Vec<f64>) {
        match self {
            Self::F32 => {
                let words = bytes.as_chunks().0.iter();
                values.extend(words.map(|&word| f64::from(f32::from_le_bytes(word))));
            }
            Self::F64 => values.extend(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes)),
        }
    }

    /// The largest finite number.
    pub(crate) fn largest(self) -> f64 {
        match self {
            Self::F32 => f32::MAX.into(),
            Self::F64 => f64::MAX,
        }
    }

    /// Refuses a table with a number that it cannot hold.
    pub(crate) fn check_table(self, table: &Table) -> Result<()> {
        let mut values = table.values().iter().enumerate();
        match values.find(|(_, value)| value.abs() > self.largest()) {
            None => Ok(()),
            Some((index, value)) => {
                let row = index / table.columns() + 1;
                let reason = format!("row {row} holds {value:e}, which is too large for {self}");
                Err(Error::setting("table", reason))
            }
        }
    }

    /// Devices may flush anything smaller to zero.
    pub(crate) fn least_normal(self) -> f64 {
        match self {
            Self::F32 => f32::MIN_POSITIVE.into(),
            Self::F64 => f64::MIN_POSITIVE,
        }
    }

    /// The gap between 1 and the next number.
    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
        }
    }

    /// The nearest number that this precision holds.
    pub(crate) fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => (value as f32).into(),
            Self::F64 => value,
        }
    }

    /// The least number that this precision holds and that is not below `value`.
    pub(crate) fn round_up(self, value: f64) -> f64 {
        match self.round(value) {
            nearest if nearest < value => (nearest as f32).next_up().into(),
            nearest => nearest,
        }
    }
}
