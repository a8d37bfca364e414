//! Median curves with quartile bands, as SVG.

use std::io;
use std::ops::Range;

use plotters::prelude::*;

use crate::study::cell::Curve;

/// Twice the size shown, because plotters rounds every coordinate to a whole number.
const SIZE: (u32, u32) = (760, 500);

/// Errors that span more than this ratio get a logarithmic axis.
const LOGARITHMIC_RATIO: f64 = 20.0;

/// The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 10] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(110, 60, 170),
    RGBColor(130, 130, 130),
    RGBColor(120, 130, 20),
];

/// The colour of the curve at this index.
pub(super) fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

/// The vertical axis. On a logarithmic one, `range` holds exponents.
struct Axis {
    range: Range<f64>,
    logarithmic: bool,
}

impl Axis {
    fn for_errors(curves: &[Curve], floor: Option<f64>) -> Self {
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
        let logarithmic = low > 0.0 && high > low * LOGARITHMIC_RATIO;
        let margin = (0.05 * (high - low)).max(1e-3 * high).max(1e-300);
        let range = match logarithmic {
            true => low.log10().floor()..high.log10().ceil(),
            false if high == 0.0 => 0.0..1.0,
            false => (low - margin).max(0.0)..high + margin,
        };
        Self { range, logarithmic }
    }

    fn place(&self, value: f64) -> f64 {
        let place = if self.logarithmic {
            value.max(0.0).log10()
        } else {
            value
        };
        place.clamp(self.range.start, self.range.end)
    }

    /// On a logarithmic axis, few enough that each falls on a whole exponent.
    fn label_count(&self) -> usize {
        match self.logarithmic {
            true => ((self.range.end - self.range.start) as usize + 1).min(8),
            false => 7,
        }
    }

    fn label(&self, place: f64) -> String {
        match self.logarithmic {
            true => format!("1e{}", place.round() as i32),
            false => short(place),
        }
    }
}

/// A tick's value without the noise of its arithmetic.
fn short(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded == 0.0 || (1e-3..1e4).contains(&rounded) {
        true => rounded.abs().to_string(),
        false => format!("{rounded:e}"),
    }
}

/// Errors below `floor` are drawn at it.
pub(super) fn errors(curves: &[Curve], budget: u64, floor: Option<f64>) -> io::Result<String> {
    draw(curves, budget, &Axis::for_errors(curves, floor), "error")
}

/// Values that belong between 0 and about 1.
pub(super) fn shares(curves: &[Curve], budget: u64) -> io::Result<String> {
    let highs = curves.iter().flatten().map(|(_, quartiles)| quartiles[2]);
    let range = 0.0..highs.filter(|high| high.is_finite()).fold(1.0, f64::max);
    draw(
        curves,
        budget,
        &Axis {
            range,
            logarithmic: false,
        },
        "value",
    )
}

fn draw(curves: &[Curve], budget: u64, axis: &Axis, name: &str) -> io::Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    let mut chart = ChartBuilder::on(&area)
        .margin_top(16)
        .margin_right(36)
        .x_label_area_size(70)
        .y_label_area_size(120)
        .build_cartesian_2d(0.0..budget as f64, axis.range.clone())
        .map_err(io::Error::other)?;
    (chart.configure_mesh())
        .max_light_lines(0)
        .bold_line_style(RGBColor(228, 231, 235).stroke_width(2))
        .axis_style(RGBColor(130, 138, 148).stroke_width(2))
        .label_style(("sans-serif", 28).into_font().color(&RGBColor(70, 78, 88)))
        .x_labels(5)
        .x_label_formatter(&|&count| short(count))
        .x_desc("evaluations")
        .y_labels(axis.label_count())
        .y_label_formatter(&|&place| axis.label(place))
        .y_desc(name)
        .draw()
        .map_err(io::Error::other)?;
    let line = |curve: &Curve, quartile: usize| -> Vec<_> {
        let points = curve
            .iter()
            .map(|(count, values)| (*count as f64, axis.place(values[quartile])));
        points.filter(|(_, place)| !place.is_nan()).collect()
    };
    // The first curve is drawn last, so that it lies on top.
    let layers = || {
        curves
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, curve)| !curve.is_empty())
    };
    let bands = layers().map(|(index, curve)| {
        let outline = line(curve, 0)
            .into_iter()
            .chain(line(curve, 2).into_iter().rev());
        Polygon::new(outline.collect::<Vec<_>>(), colour(index).mix(0.16))
    });
    let medians = layers()
        .map(|(index, curve)| PathElement::new(line(curve, 1), colour(index).stroke_width(4)));
    chart.draw_series(bands).map_err(io::Error::other)?;
    chart.draw_series(medians).map_err(io::Error::other)?;
    area.present().map_err(io::Error::other)?;
    drop(chart);
    drop(area);
    Ok(svg)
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
