//! Noise and quantisation in an objective, measured along a line by a table of differences, in the
//! manner of Moré and Wild, "Estimating Computational Noise" (2011).
//!
//! An objective may be far coarser than the precision of the run: it may compute in f32, round its
//! arguments or its value, or come from an iterative solver. The bottom of each basin then has many
//! dips, and the hills between them are no higher than the third differences of nearby values.

use super::UnitBox;
use crate::problem::score::Score;

/// A scan has this number of points, centred on a test point.
pub(super) const SCAN_POINTS: usize = 13;

/// A hill must exceed this multiple of the largest third difference.
const CLEARANCE: f64 = 4.0;

/// The first spacing is `SEGMENT_SHARE` of the segment, but at most `MAX_FIRST_SPACING` of the box.
const SEGMENT_SHARE: f64 = 1.0 / 32.0;
const MAX_FIRST_SPACING: f64 = 1e-4;

/// While most neighbours tie, the scan is finer than the quantisation, and the spacing grows by the
/// factor `WIDENING` up to `MAX_SPACING` of the box. Wider steps count as features of the objective.
const WIDENING: f64 = 8.0;
const MAX_SPACING: f64 = 2e-3;

/// The spacing of the first scan on a segment of this `length` in the unit box.
pub(super) fn first_spacing(length: f64) -> f64 {
    (SEGMENT_SHARE * length).min(MAX_FIRST_SPACING)
}

/// The spacing of the next scan, if the one that gave `scores` was too fine.
pub(super) fn wider_spacing(spacing: f64, scores: &[Score]) -> Option<f64> {
    let ties = scores.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (2 * ties > scores.len() && spacing < MAX_SPACING)
        .then_some((WIDENING * spacing).min(MAX_SPACING))
}

/// Appends a scan through `centre`, parallel to the segment between the `ends`.
pub(super) fn propose(
    unit_box: &UnitBox,
    centre: &[f64],
    [from, to]: [&[f64]; 2],
    spacing: f64,
    points: &mut Vec<f64>,
) {
    let (space, share) = (unit_box.space, spacing / unit_box.distance(from, to));
    for number in 0..SCAN_POINTS {
        // The spacing grows smoothly along the scan, so that it cannot stay in step with a grid.
        let k = number as f64 - (SCAN_POINTS / 2) as f64;
        let offset = share * k * (1.0 + k / 32.0);
        let shifted = |i: usize| space.shift(i, centre[i], offset * to[i] - offset * from[i]);
        points.extend((0..centre.len()).map(shifted));
    }
}

/// The best score that the centre of a scan may really have, given the scan's roughness.
pub(super) fn best_likely(scores: &[Score]) -> Score {
    Score {
        value: lowest_likely(scores, |score| score.value),
        violation: lowest_likely(scores, |score| score.violation).max(0.0),
    }
}

fn lowest_likely(scores: &[Score], number: fn(&Score) -> f64) -> f64 {
    let third_difference = |four: &[Score]| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| number(&four[index]));
        ((d - a) - 3.0 * (c - b)).abs()
    };
    let differences = scores.windows(4).map(third_difference);
    let largest = differences
        .filter(|each| each.is_finite())
        .fold(0.0, f64::max);
    number(&scores[scores.len() / 2]) - CLEARANCE * largest
}
