//! How two evaluated points compare. `shaders/score.wgsl` is the twin.

use serde::{Deserialize, Serialize};

/// What the engines minimise: the value without bias, negated when maximising.
///
/// `violation` is zero where the point is feasible and never NaN. In a constrained problem the
/// engines make it infinite where the value is NaN or +∞, so such a point beats no number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Score {
    pub value: f64,
    pub violation: f64,
}

impl Score {
    /// The score of a point that was never evaluated.
    pub const WORST: Self = Self {
        value: f64::NAN,
        violation: f64::INFINITY,
    };

    /// Integers that order scores: the smaller violation first, then the smaller value.
    #[inline]
    pub fn key(self) -> (u64, u64) {
        (self.violation.to_bits(), key(self.value))
    }

    /// Whether this score is strictly better than `other`.
    #[inline]
    pub fn beats(self, other: Self) -> bool {
        self.key() < other.key()
    }
}

/// An integer that orders like `value`, with both zeros equal and every NaN last.
#[inline(always)]
pub(crate) fn key(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    let ordered = bits ^ (((bits as i64 >> 63) as u64) | 1 << 63);
    if value.is_nan() { u64::MAX } else { ordered }
}
