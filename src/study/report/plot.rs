//! Median curves with quartile bands, as SVG.

use std::io;

use crate::study::cell::Curve;
use crate::support::chart;
use crate::support::chart::{Axis, Frame, LOGARITHMIC_RATIO, Panel, colour};

const SIZE: (u32, u32) = (760, 500);

/// Errors below `floor` are drawn at it.
pub(super) fn errors(curves: &[Curve], budget: u64, floor: Option<f64>) -> io::Result<String> {
    let values = || {
        let values = curves
            .iter()
            .flatten()
            .flat_map(|&(_, quartiles)| quartiles);
        values
            .filter(|value| value.is_finite())
            .map(|value| value.max(floor.unwrap_or(0.0)))
    };
    let high = values().fold(0.0, f64::max);
    let mut low = values().filter(|&value| value > 0.0).fold(high, f64::min);
    if values().any(|value| value == 0.0) {
        low /= 2.0 * LOGARITHMIC_RATIO;
    }
    let margin = (0.05 * (high - low)).max(1e-3 * high).max(1e-300);
    let axis = match low > 0.0 && high > low * LOGARITHMIC_RATIO {
        true => Axis::logarithmic("error", low..high, 8),
        false if high == 0.0 => Axis::linear("error", 0.0..1.0, 7),
        false => Axis::linear("error", (low - margin).max(0.0)..high + margin, 7),
    };
    draw(curves, budget, axis)
}

/// Plots adapted parameters, whose values lie between 0 and about 1.
pub(super) fn shares(curves: &[Curve], budget: u64) -> io::Result<String> {
    let highs = curves.iter().flatten().map(|(_, quartiles)| quartiles[2]);
    let range = 0.0..highs.filter(|high| high.is_finite()).fold(1.0, f64::max);
    draw(curves, budget, Axis::linear("value", range, 7))
}

fn draw(curves: &[Curve], budget: u64, y_axis: Axis) -> io::Result<String> {
    let line = |curve: &Curve, quartile: usize| -> Vec<_> {
        let points = curve.iter();
        points
            .map(|(count, values)| (*count as f64, values[quartile]))
            .collect()
    };
    // The first curve is drawn last, so that it lies on top.
    let layers = || {
        let reversed = curves.iter().enumerate().rev();
        reversed.filter(|(_, curve)| !curve.is_empty())
    };
    chart::svg(SIZE, |area| {
        let x_axis = Axis::linear("evaluations", 0.0..budget as f64, 5);
        let panel = Panel::new(area, Frame::TIGHT, x_axis, y_axis)?;
        for (index, curve) in layers() {
            let mut outline = line(curve, 0);
            outline.extend(line(curve, 2).into_iter().rev());
            panel.band(&outline, colour(index))?;
        }
        layers().try_for_each(|(index, curve)| panel.line(&line(curve, 1), colour(index)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degenerate_errors_still_give_a_plot() {
        let values = [
            0.0,
            -1e-13,
            5e-324,
            1e-300,
            200.0,
            1e300,
            f64::INFINITY,
            f64::NAN,
        ];
        for (first, last) in values
            .iter()
            .flat_map(|&first| values.map(|last| (first, last)))
        {
            let curves = [vec![(1, [first; 3]), (2, [last; 3])], Vec::new()];
            for floor in [None, Some(1e-8)] {
                let svg = errors(&curves, 2, floor).unwrap();
                assert!(
                    svg.contains("</svg>") && !svg.contains("NaN"),
                    "{first} to {last}"
                );
            }
        }
    }
}
