//! What a residual costs.

use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use crate::support::named::named;

/// How a residual counts. The robust losses follow its square near zero, and grow more slowly
/// beyond their [scale](super::Fit::loss_scale), so that outliers pull less.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Loss {
    /// Least squares.
    #[default]
    Squares,
    /// In proportion to the residual beyond the scale.
    Huber,
    /// A smooth form of that.
    SoftL1,
    /// As the logarithm of the residual, so that a far outlier hardly counts.
    Cauchy,
}

named!(Loss, "loss");

/// Beyond so many scales a residual counts by its logarithm, so that an instrument's overload value
/// cannot drown the other rows in rounding.
const FAR: f64 = 1e4;

impl Loss {
    /// WGSL that returns the signed root of the loss of `r`, where the scale is `scale`.
    pub(super) fn root(self) -> String {
        format!(
            "let size = abs(r) / scale;\n\
   let u = select(size, {FAR:?} * (1.0 + log(size / {FAR:?})), size > {FAR:?});\n\
   let z = u * u;\nreturn sign(r) * scale * u * sqrt({});",
            self.share()
        )
    }

    /// Half the loss's first and second derivatives at a residual of `u` scales.
    pub(super) fn slopes(self, u: f64) -> [f64; 2] {
        let u = u.clamp(-1e100, 1e100);
        let grown = 1.0 + u * u;
        match self {
            Self::Squares => [u, 1.0],
            Self::Huber => [u.clamp(-1.0, 1.0), f64::from(u8::from(u.abs() <= 1.0))],
            Self::SoftL1 => [u / grown.sqrt(), 1.0 / grown / grown.sqrt()],
            Self::Cauchy => [u / grown, (2.0 - grown) / grown / grown],
        }
    }

    /// WGSL for the loss over the square, where `z` is the square in units of the scale.
    fn share(self) -> &'static str {
        match self {
            Self::Squares => "1.0",
            Self::Huber => "select((2.0 * sqrt(z) - 1.0) / z, 1.0, z <= 1.0)",
            Self::SoftL1 => "2.0 / (1.0 + sqrt(1.0 + z))",
            // Dividing by the rounded sum less 1 cancels the rounding in the logarithm's argument.
            Self::Cauchy => {
                "select(log(1.0 + z) / max((1.0 + z) - 1.0, 1e-9), 1.0 - z / 2.0, z < 1e-8)"
            }
        }
    }

    /// The customary scale in standard deviations, which costs about 5% in variance on normal errors.
    pub(super) fn tuning(self) -> f64 {
        match self {
            Self::Cauchy => 2.385,
            _ => 1.345,
        }
    }
}
