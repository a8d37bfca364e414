//! The axes, colours and marks that all plots share.
//!
//! Sizes are twice those shown, because plotters rounds every coordinate to a whole number.

use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;

/// A rectangular part of an SVG image.
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The first seven colours are Okabe and Ito's, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 10] = [
    BLUE,
    VERMILION,
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(110, 60, 170),
    RGBColor(130, 130, 130),
    RGBColor(120, 130, 20),
];
pub(crate) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(crate) const VERMILION: RGBColor = RGBColor(213, 94, 0);
const INK: RGBColor = RGBColor(70, 78, 88);

/// The width and height of a [`figure`] with a single panel.
pub const SIZE: (u32, u32) = (1600, 1100);
const TITLE_HEIGHT: u32 = 70;

/// Positive values that span more than this ratio get a logarithmic axis.
pub const LOGARITHMIC_RATIO: f64 = 20.0;

/// The colour of the run or the curve at this index.
pub fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

/// Whether an axis can show `value`.
pub fn is_drawable(value: f64) -> bool {
    value.abs() < 1e300
}

/// The range from the least to the greatest drawable value, or `0.0..1.0` if there is none.
pub fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    let ranges = values
        .filter(|&value| is_drawable(value))
        .map(|value| value..value);
    ranges
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or(0.0..1.0)
}

/// Widens `range` at each end by the fraction `share` of its width. The result is never empty.
pub fn padded(range: Range<f64>, share: f64) -> Range<f64> {
    let margin = (share * (range.end - range.start)).max(1e-12 * range.end.abs());
    let margin = if margin > 1e-290 { margin } else { 1.0 };
    range.start - margin..range.end + margin
}

/// Truncates `text` to `length` characters and blanks those that XML forbids.
pub fn label(text: &str, length: usize) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let printable = |c| if is_forbidden(c) { ' ' } else { c };
    let cut = (text.chars().count() > length).then_some('…');
    let kept = text.chars().take(length);
    kept.map(printable).chain(cut).collect()
}

/// Draws an SVG image to embed in a page, which gives it a size and a background.
pub fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> io::Result<()>) -> io::Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    draw(&area)?;
    area.present().map_err(io::Error::other)?;
    drop(area);
    Ok(svg)
}

/// Draws a stand-alone SVG image. `draw` gets an area of the given size, under the title.
pub fn figure(
    title: &str,
    (width, height): (u32, u32),
    draw: impl FnOnce(&Area) -> io::Result<()>,
) -> io::Result<String> {
    let height = height + TITLE_HEIGHT;
    let svg = svg((width, height), |area| {
        area.fill(&WHITE).map_err(io::Error::other)?;
        let style = ("sans-serif", 32).into_font().color(&INK);
        area.draw_text(title, &style, (210, 22))
            .map_err(io::Error::other)?;
        draw(&area.margin(TITLE_HEIGHT, 0, 0, 0))
    })?;
    let shown = |parts: u32| format!("width=\"{}\" height=\"{}\"", width / parts, height / parts);
    Ok(svg.replacen(&shown(1), &shown(2), 1))
}

/// A named axis with its ticks. The ticks are chosen here, because plotters gives a single tick to
/// any range that is narrower than 2e-16.
#[derive(Clone, Debug)]
pub struct Axis {
    name: String,
    /// On a logarithmic axis, the range and the ticks hold base-10 exponents.
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
    logarithmic: bool,
}

impl Axis {
    /// A linear axis with at most `ticks` ticks. If `name` is empty, the ticks have no labels.
    pub fn linear(name: &str, range: Range<f64>, ticks: usize) -> Self {
        let places = round_numbers(&range, ticks, i32::MIN);
        let plain = Vec::from_iter(places.iter().map(f64::to_string));
        let scientific = Vec::from_iter(places.iter().map(|&place| match place == 0.0 {
            true => "0".into(),
            false => format!("{place:e}"),
        }));
        let longest = |labels: &[String]| labels.iter().map(String::len).max().unwrap_or(0);
        let labels = match longest(&plain) <= longest(&scientific) + 1 {
            _ if name.is_empty() => vec![String::new(); places.len()],
            true => plain,
            false => scientific,
        };
        Self {
            name: name.into(),
            range,
            ticks: places.into_iter().zip(labels).collect(),
            logarithmic: false,
        }
    }

    /// A logarithmic axis over the whole decades that enclose a positive `range`.
    pub fn logarithmic(name: &str, range: Range<f64>, ticks: usize) -> Self {
        let range = range.start.log10().floor()..range.end.log10().ceil();
        let exponents = round_numbers(&range, ticks, 0).into_iter();
        Self {
            name: name.into(),
            range,
            ticks: exponents.map(|each| (each, format!("1e{each}"))).collect(),
            logarithmic: true,
        }
    }

    /// Extends a logarithmic axis down to an edge that stands for zero.
    #[must_use]
    pub fn with_zero(mut self) -> Self {
        self.range.start -= (self.range.end - self.range.start) / 16.0;
        self.ticks.insert(0, (self.range.start, "0".into()));
        self
    }

    fn place(&self, value: f64) -> f64 {
        match self.logarithmic {
            true if value <= 0.0 => self.range.start,
            true => value.log10(),
            false => value,
        }
    }
}

/// At most `most` multiples of 1, 2 or 5 times a power of ten, whose exponent is `least` or more.
fn round_numbers(range: &Range<f64>, most: usize, least: i32) -> Vec<f64> {
    let rough = (range.end - range.start) / most as f64;
    if !rough.is_normal() {
        return Vec::new();
    }
    let exponent = (rough.log10().floor() as i32).max(least);
    // Parsing the text gives the f64 nearest to each decimal number.
    let number = |digits: i64| format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN);
    let multiples = [1, 2, 5, 10, 20].into_iter().map(|step| {
        let first = (range.start / number(step)).floor() as i64;
        let numbers = (first..=first + 11 * most as i64).map(|count| number(count * step));
        Vec::from_iter(numbers.filter(|each| (range.start..=range.end).contains(each)))
    });
    let mut few = multiples.filter(|numbers| numbers.len() <= most);
    few.next().unwrap_or_default()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (place - self.range.start) / (self.range.end - self.range.start);
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        match hint.weight().allow_light_points() {
            true => Vec::new(),
            false => self.ticks.iter().map(|tick| tick.0).collect(),
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, place: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == *place);
        tick.map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

/// The margins around a panel for its labels, and their font size.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    font: u32,
    margin: u32,
    left: u32,
    below: u32,
}

impl Frame {
    /// For a panel of a [`figure`].
    pub const WIDE: Self = Self {
        font: 30,
        margin: 20,
        left: 190,
        below: 100,
    };

    /// For one of many small pictures on a page.
    pub const TIGHT: Self = Self {
        font: 28,
        margin: 0,
        left: 120,
        below: 70,
    };

    /// Widens the left margin for a y axis's labels. Panels that share the frame then line up.
    #[must_use]
    pub fn with_room_for(mut self, axis: &Axis) -> Self {
        let widths = axis.ticks.iter().map(|tick| tick.1.len() as u32);
        let needed = 50 + widths.max().unwrap_or(0) * self.font / 2;
        self.left = self.left.max(needed);
        self
    }
}

/// Two axes with their grid, to draw on.
pub struct Panel<'a> {
    area: DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>,
    axes: [Axis; 2],
}

impl<'a> Panel<'a> {
    /// Draws the x axis `across`, the y axis `upward` and their grid.
    pub fn new(area: &Area<'a>, frame: Frame, across: Axis, upward: Axis) -> io::Result<Self> {
        let frame = frame.with_room_for(&upward);
        let mut chart = ChartBuilder::on(area)
            .margin_top(16)
            .margin_left(frame.margin)
            .margin_right(50)
            .x_label_area_size(if across.name.is_empty() {
                20
            } else {
                frame.below
            })
            .y_label_area_size(frame.left)
            .build_cartesian_2d(across.clone(), upward.clone())
            .map_err(io::Error::other)?;
        (chart.configure_mesh())
            .bold_line_style(RGBColor(228, 231, 235).stroke_width(2))
            .axis_style(RGBColor(130, 138, 148).stroke_width(2))
            .label_style(("sans-serif", frame.font).into_font().color(&INK))
            .x_desc(&across.name)
            .y_desc(&upward.name)
            .draw()
            .map_err(io::Error::other)?;
        Ok(Self {
            area: chart.plotting_area().clone(),
            axes: [across, upward],
        })
    }

    fn place(&self, &(x, y): &(f64, f64)) -> (f64, f64) {
        (self.axes[0].place(x), self.axes[1].place(y))
    }

    fn places(&self, points: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let places = points.iter().map(|point| self.place(point));
        places.filter(|(_, y)| !y.is_nan()).collect()
    }

    /// Whether the point lies within the axes.
    pub fn shows(&self, point: &(f64, f64)) -> bool {
        let (x, y) = self.place(point);
        let mut pairs = self.axes.iter().zip([x, y]);
        pairs.all(|(axis, place)| (axis.range.start..=axis.range.end).contains(&place))
    }

    /// Draws a dot of the given colour for each point that [lies within the axes](Self::shows).
    pub fn dots(
        &self,
        points: impl ExactSizeIterator<Item = ((f64, f64), RGBColor)>,
    ) -> io::Result<()> {
        let radius = if points.len() > 500 { 3 } else { 6 };
        for (point, colour) in points.filter(|(point, _)| self.shows(point)) {
            let dot = Circle::new(self.place(&point), radius, colour.mix(0.7).filled());
            self.area.draw(&dot).map_err(io::Error::other)?;
        }
        Ok(())
    }

    /// Draws a polyline. Points beyond the axes are drawn on the edge, and NaN is left out.
    pub fn line(&self, points: &[(f64, f64)], colour: RGBColor) -> io::Result<()> {
        let line = PathElement::new(self.places(points), colour.stroke_width(4));
        self.area.draw(&line).map_err(io::Error::other)
    }

    /// Fills a polygon in a pale tint. Its points are placed as those of a [`line`](Self::line).
    pub fn band(&self, outline: &[(f64, f64)], colour: RGBColor) -> io::Result<()> {
        let band = Polygon::new(self.places(outline), colour.mix(0.16));
        self.area.draw(&band).map_err(io::Error::other)
    }
}

impl std::fmt::Debug for Panel<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Panel").field(&self.axes).finish()
    }
}
