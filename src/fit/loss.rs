//! Loss functions ρ: least squares, and the robust losses of M-estimation.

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
    /// Huber's loss: quadratic up to the scale, and linear beyond it.
    Huber,
    /// A smooth approximation of Huber's loss.
    SoftL1,
    /// Grows as the logarithm of the residual, so that a far outlier hardly counts.
    Cauchy,
}

named!(Loss, "loss");

/// Beyond `FAR` times the scale a residual grows only logarithmically, so that an instrument's
/// overload value cannot drown the other rows in rounding error.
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

    /// ψ = ρ′ / 2 and ψ′, where `u` is the residual divided by the scale.
    pub(super) fn psi(self, u: f64) -> [f64; 2] {
        let u = u.clamp(-1e100, 1e100);
        let grown = 1.0 + u * u;
        match self {
            Self::Squares => [u, 1.0],
            Self::Huber => [u.clamp(-1.0, 1.0), f64::from(u8::from(u.abs() <= 1.0))],
            Self::SoftL1 => [u / grown.sqrt(), 1.0 / grown / grown.sqrt()],
            Self::Cauchy => [u / grown, (2.0 - grown) / grown / grown],
        }
    }

    /// WGSL for ρ(u) / u², in terms of `z` = u².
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

    /// The usual tuning constant, in standard deviations: about 95% efficiency on normal errors.
    pub(super) fn tuning(self) -> f64 {
        match self {
            Self::Cauchy => 2.385,
            _ => 1.345,
        }
    }
}
