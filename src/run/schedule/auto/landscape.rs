//! What `auto`'s searches have shown of the objective: whether its minima lie in one funnel, and
//! whether its variables act almost separately. Neither measure depends on the objective's scale.

use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;

/// The share of good landings up to which the variables count as coupled, and from which as separate.
const GOOD_LANDINGS: [f64; 2] = [0.1, 0.2];
/// The count of landings starts with this many poor ones, so that one good one proves little.
const PRIOR_LANDINGS: u64 = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Landscape {
    /// Where the latest independent search ended.
    pub latest: Option<Vec<f64>>,
    /// The sum of the distances between consecutive such points, and (`pairs`) their number.
    pub distances: f64,
    pub pairs: u64,
    /// The basin hops, and those that landed below a minimum that CMA-ES had converged to.
    pub landings: u64,
    pub good_landings: u64,
}

/// 0 up to `low`, 1 from `high`, and linear in between.
pub(super) fn ramp(value: f64, [low, high]: [f64; 2]) -> f64 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

impl Landscape {
    /// Notes where a search ended that started independently of the others.
    pub(super) fn note_minimum(&mut self, space: Space, position: &[f64]) {
        if let Some(latest) = self.latest.replace(position.to_vec()) {
            let unit_box = UnitBox::new(space);
            let uniform = (unit_box.dim() as f64 / 6.0).sqrt();
            // `min` passes over the NaN of a problem with no free variable.
            self.distances += (unit_box.distance(&latest, position) / uniform).min(1.0);
            self.pairs += 1;
        }
    }

    pub(super) fn note_landing(&mut self, is_good: bool) {
        self.landings += 1;
        self.good_landings += u64::from(is_good);
    }

    /// The mean distance between minima, over that between uniform points. It is low in one funnel,
    /// as is the dispersion metric of Lunacek and Whitley (2006).
    pub(super) fn dispersion(&self) -> f64 {
        self.distances / self.pairs.max(1) as f64
    }

    /// From 0 to 1. Where variables are coupled, a jump in a few of them spoils all the others.
    pub(super) fn separability(&self) -> f64 {
        let share = self.good_landings as f64 / (self.landings + PRIOR_LANDINGS) as f64;
        ramp(share, GOOD_LANDINGS)
    }
}
