//! A scatter-plot matrix of a Pareto front's objectives, as SVG.

use std::io;

use adepbx::Outcome;
use adepbx::chart::{self, Axis, Frame, Panel, colour, extent, label, padded};

/// The size of one panel among several.
const PANEL_SIZE: (u32, u32) = (820, 640);

/// The most dots in all panels together. A larger front is thinned evenly.
const DOTS: usize = 40_000;

pub fn svg(name: &str, outcome: &Outcome) -> io::Result<String> {
    let side = outcome.solution().values().len() - 1;
    let runs = outcome.runs().iter().enumerate();
    let points = runs.flat_map(|(number, run)| {
        run.front()
            .iter()
            .map(move |point| (point.values(), colour(number)))
    });
    let count = points.clone().count();
    let stride = (count * side * (side + 1) / 2).div_ceil(DOTS).max(1);
    let points: Vec<_> = points.step_by(stride).collect();
    let title = match (stride, outcome.runs().len()) {
        (1, 1) => format!("a front of {count} points"),
        (1, runs) => format!("{count} points on the fronts of {runs} runs"),
        _ => format!("{} of {count} points", points.len()),
    };

    let ((width, height), ticks) = match side {
        1 => (chart::SIZE, 9),
        _ => (PANEL_SIZE, 5),
    };
    let axis = |objective: usize| {
        let range = extent(points.iter().map(|point| point.0[objective]));
        Axis::linear(&format!("f{objective}"), padded(range, 0.04), ticks)
    };
    let size = (width * side as u32, height * side as u32);
    chart::figure(&format!("{}: {title}", label(name, 50)), size, |area| {
        for (index, area) in area.split_evenly((side, side)).iter().enumerate() {
            let (x, y) = (index % side, index / side + 1);
            if x < y {
                let dots = points
                    .iter()
                    .map(|&(values, colour)| ((values[x], values[y]), colour));
                Panel::new(area, Frame::WIDE, axis(x), axis(y))?.dots(dots)?;
            }
        }
        Ok(())
    })
}
