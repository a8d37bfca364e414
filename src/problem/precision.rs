//! The floating-point precision of a run.

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use crate::support::error::{Error, Result};
use crate::support::named::named;
use crate::table::Table;

/// The floating-point type in which positions and values are stored and computed: WGSL's `Real`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Display, VariantArray,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// Single precision. Every device supports it.
    F32,
    /// Double precision. The native engine and most Vulkan devices support it.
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

    /// The wgpu features that the caller's own device needs to run in this precision.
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

    /// Like [`encode`](Self::encode), into the start of `bytes`. This loop is vectorised.
    pub(crate) fn encode_into(self, values: &[f64], bytes: &mut [u8]) {
        match self {
            Self::F32 => (bytes.as_chunks_mut().0.iter_mut().zip(values))
                .for_each(|(word, &value)| *word = (value as f32).to_le_bytes()),
            Self::F64 => (bytes.as_chunks_mut().0.iter_mut().zip(values))
                .for_each(|(word, value)| *word = value.to_le_bytes()),
        }
    }

    /// The inverse of [`encode`](Self::encode): appends the numbers in `bytes` to `values`.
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

    /// Rejects a table with a number that overflows this precision.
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

    /// The least positive normal number. Devices may flush anything smaller to zero.
    pub(crate) fn least_normal(self) -> f64 {
        match self {
            Self::F32 => f32::MIN_POSITIVE.into(),
            Self::F64 => f64::MIN_POSITIVE,
        }
    }

    /// The machine epsilon: one ulp at 1.
    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
        }
    }

    /// Rounds to the nearest number of this precision.
    pub(crate) fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => (value as f32).into(),
            Self::F64 => value,
        }
    }

    /// Rounds toward +∞ to a number of this precision.
    pub(crate) fn round_up(self, value: f64) -> f64 {
        match self.round(value) {
            nearest if nearest < value => (nearest as f32).next_up().into(),
            nearest => nearest,
        }
    }
}
