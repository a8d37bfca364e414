//! The data, the fitted curve and the residuals, as SVG.

use std::io;
use std::ops::Range;

use super::model::Model;
use crate::support::chart;
use crate::support::chart::{Axis, BLUE, Frame, Panel, VERMILION, extent, label, padded};
use crate::table::Table;

/// The height of the data's panel, above that of the residuals.
const UPPER_HEIGHT: u32 = 710;

/// A larger table is cut into this many blocks, and the first and worst rows of each are drawn.
const BLOCKS: usize = 2000;
const CURVE_POINTS: usize = 1000;

#[derive(Clone, Debug)]
pub(super) struct Plot {
    title: String,
    x_label: String,
    y_label: String,
    points: Vec<(f64, f64)>,
    residuals: Vec<(f64, f64)>,
    curve: Vec<(f64, f64)>,
}

impl Plot {
    pub fn new(formula: &str, model: &Model, table: &Table, point: &[f64]) -> Self {
        let (observed, fitted) = (model.observed(), 1 - model.observed());
        let [data, values] = [observed, fitted].map(|side| model.side(side).over(table, point));
        let residual = |row: usize| data[row] - values[row];
        let block = table.rows().div_ceil(BLOCKS);
        let shown = (0..table.rows()).step_by(block).flat_map(|first| {
            let rows = first..table.rows().min(first + block);
            let worst = rows.max_by(|&a, &b| residual(a).abs().total_cmp(&residual(b).abs()));
            std::iter::once(first).chain(worst.filter(|&worst| worst != first))
        });
        let shown: Vec<_> = shown.collect();
        let columns: Vec<_> = model.sides[fitted].columns().collect();
        let column = (columns.len() == 1).then(|| columns[0]);
        let place = |row: usize| {
            column.map_or(values[row], |column| {
                table.values()[row * table.columns() + column]
            })
        };
        let span = extent(shown.iter().map(|&row| place(row)));
        let grid = (0..=CURVE_POINTS)
            .map(|step| span.start + (span.end - span.start) * step as f64 / CURVE_POINTS as f64);
        let grid: Vec<_> = grid.collect();
        let rows = grid.iter().flat_map(|&x| vec![x; table.columns()]);
        let heights = match (column, Table::new(table.columns(), rows.collect())) {
            (Some(_), Ok(rows)) => model.side(fitted).over(&rows, point),
            _ => grid.clone(),
        };
        let name = |column: usize| match &table.names()[column] {
            name if name.is_empty() => format!("c{}", column + 1),
            name => name.clone(),
        };
        let side = &model.sides[observed];
        Self {
            title: label(formula, 90),
            x_label: label(&column.map_or("fitted value".into(), name), 60),
            y_label: label(formula[side.start..side.end].trim().trim_matches('`'), 40),
            points: shown.iter().map(|&row| (place(row), data[row])).collect(),
            residuals: shown
                .iter()
                .map(|&row| (place(row), residual(row)))
                .collect(),
            curve: grid.into_iter().zip(heights).collect(),
        }
    }

    pub fn svg(&self) -> io::Result<String> {
        let span = padded(extent(self.points.iter().map(|point| point.0)), 0.02);
        let zero = Vec::from_iter(self.curve.iter().map(|&(x, _)| (x, 0.0)));
        let data = Axis::linear(&self.y_label, view(&self.points, &self.curve), 8);
        let residuals = Axis::linear("residual", view(&self.residuals, &zero), 5);
        let frame = Frame::WIDE.with_room_for(&data).with_room_for(&residuals);
        chart::figure(&self.title, chart::SIZE, |area| {
            let (upper, lower) = area.split_vertically(UPPER_HEIGHT);
            let x_axis = |name| Axis::linear(name, span.clone(), 9);
            let upper = Panel::new(&upper, frame, x_axis(""), data)?;
            draw(&upper, &self.points, &self.curve)?;
            let lower = Panel::new(&lower, frame, x_axis(&self.x_label), residuals)?;
            draw(&lower, &self.residuals, &zero)
        })
    }
}

/// The range of the y axis. The curve widens it, but a pole in the curve must not flatten the data.
fn view(points: &[(f64, f64)], curve: &[(f64, f64)]) -> Range<f64> {
    let data = extent(points.iter().map(|point| point.1));
    let reach = padded(data.clone(), 0.5);
    let heights = curve.iter().map(|(_, y)| y.clamp(reach.start, reach.end));
    padded(extent(heights.chain([data.start, data.end])), 0.06)
}

fn draw(panel: &Panel, points: &[(f64, f64)], curve: &[(f64, f64)]) -> io::Result<()> {
    panel.dots(points.iter().map(|&point| (point, BLUE)))?;
    curve
        .split(|point| !panel.shows(point))
        .filter(|piece| piece.len() > 1)
        .try_for_each(|piece| panel.line(piece, VERMILION))
}
