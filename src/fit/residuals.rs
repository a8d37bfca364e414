//! Whether a fit's residuals are far from independent noise.

use rand::seq::SliceRandom;

use super::levenberg_marquardt::{CostSurface, Minimum};
use crate::algorithm::common::stream::Stream;

/// Neighbours' residuals are far from noise if their correlation exceeds `CORRELATED`, and lies
/// `SIGNIFICANT` standard deviations above zero.
const CORRELATED: f64 = 0.7;
const SIGNIFICANT: f64 = 3.5;

/// Few models are so true that precise data shows no pattern. One is ignored if it holds less than
/// this fraction of the data's sum of squares about its mean.
const NEGLIGIBLE: f64 = 1e-4;

/// Whether neighbouring rows have much the same residual, as in von Neumann's ratio test.
///
/// Rows are neighbours in the order of any column that the model depends on, whatever their order
/// in the table. Uneven rows may lie mostly too far apart to show a pattern, so the closest quarter
/// of the pairs is also tested alone. If even those are too far apart, a pattern passes for noise.
pub(super) fn have_a_pattern(surface: CostSurface, minimum: &Minimum) -> bool {
    if surface.matches(minimum.cost, NEGLIGIBLE * surface.sizes[1]) {
        return false;
    }
    let CostSurface { model, table, .. } = surface;
    let residuals = model.residual.over(table, &minimum.point);
    let are_correlated = |pairs: &[&[usize]]| {
        let (mut products, mut variance, mut squares) = (0.0, 0.0, 0.0);
        for pair in pairs {
            let [a, b] = [0, 1].map(|end| residuals[pair[end]] / minimum.cost.sqrt());
            products += a * b;
            // This estimate of the sum's variance also holds where the noise differs between rows.
            variance += (a * b).powi(2);
            squares += (a * a + b * b) / 2.0;
        }
        products > CORRELATED * squares && products > SIGNIFICANT * variance.sqrt()
    };
    let modelled = model.sides.iter().filter(|side| side.has_parameters());
    modelled.flat_map(|side| side.columns()).any(|column| {
        let value = |row: usize| table.values()[row * table.columns() + column];
        // Replicates are shuffled, since a table may list them in the order of their results.
        let mut rows = Vec::from_iter(0..table.rows());
        rows.shuffle(&mut Stream::new(0).generator());
        rows.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
        let mut pairs = Vec::from_iter(rows.windows(2));
        let gap = |pair: &[usize]| value(pair[1]) - value(pair[0]);
        pairs.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
        are_correlated(&pairs) || are_correlated(&pairs[..pairs.len() / 4])
    })
}
