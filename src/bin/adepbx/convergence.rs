//! The convergence plot: each run's best against its evaluations, kept in bounded memory.

use std::io;

use adepbx::chart::{
    self, Axis, Frame, LOGARITHMIC_RATIO, Panel, colour, extent, is_drawable, label, padded,
};
use adepbx::{Outcome, Progress};

use crate::numbers::short;

/// The most points kept for one run, which is about the plot's resolution. Many runs divide
/// `SAMPLES_IN_ALL` between them, but each keeps at least `LEAST_SAMPLES`.
const SAMPLES: usize = 2048;
const SAMPLES_IN_ALL: usize = 200_000;
const LEAST_SAMPLES: usize = 8;

/// A negative error within this fraction of the largest error is rounding, and is drawn as zero.
const ROUNDING: f64 = 1e-6;

/// A run's best point at one evaluation count.
#[derive(Clone, Copy, Debug, PartialEq)]
struct BestSoFar {
    evaluations: u64,
    /// The error, or the value if the minimum is unknown.
    y: f64,
    violation: f64,
}

/// A run's first sample, and then the last sample in each bucket of evaluation counts.
#[derive(Default)]
struct Trace {
    samples: Vec<BestSoFar>,
    /// A bucket spans 2^doublings evaluations.
    doublings: u32,
}

impl Trace {
    fn push(&mut self, sample: BestSoFar, capacity: usize) {
        self.keep(sample);
        while self.samples.len() > capacity {
            self.doublings += 1;
            for sample in std::mem::take(&mut self.samples) {
                self.keep(sample);
            }
        }
    }

    fn keep(&mut self, sample: BestSoFar) {
        let first = self.samples.first().unwrap_or(&sample).evaluations;
        let bucket = |sample: &BestSoFar| {
            (sample.evaluations.saturating_sub(first)).div_ceil(1 << self.doublings)
        };
        self.samples.pop_if(|last| bucket(last) == bucket(&sample));
        self.samples.push(sample);
    }
}

pub struct Convergence {
    traces: Vec<Trace>,
    capacity: usize,
    resumed: bool,
    /// Whether the resumed session had already finished, so that there is no curve to draw.
    pub was_over: bool,
}

impl Convergence {
    pub fn new(runs: usize) -> Self {
        Self {
            traces: Vec::new(),
            capacity: (SAMPLES_IN_ALL / runs.max(1)).clamp(LEAST_SAMPLES, SAMPLES),
            resumed: false,
            was_over: false,
        }
    }

    /// Begins where a checkpoint left the runs.
    pub fn resume(&mut self, progress: &Progress, is_finished: bool) {
        (self.resumed, self.was_over) = (true, is_finished);
        self.observe(progress);
    }

    pub fn observe(&mut self, progress: &Progress) {
        self.record(progress.runs().map(|run| BestSoFar {
            evaluations: run.evaluations,
            y: run.error.unwrap_or(run.value),
            violation: run.violation,
        }));
    }

    /// Takes a sample for each run, in order.
    fn record(&mut self, samples: impl Iterator<Item = BestSoFar>) {
        for (run, sample) in samples.enumerate() {
            if run == self.traces.len() {
                self.traces.push(Trace::default());
            }
            if sample.evaluations > 0 {
                self.traces[run].push(sample, self.capacity);
            }
        }
    }

    /// Each line ends in a dot at its run's result.
    pub fn svg(&mut self, name: &str, outcome: &Outcome) -> io::Result<String> {
        self.record(outcome.runs().iter().map(|run| BestSoFar {
            evaluations: run.evaluations(),
            y: run.solution().error().unwrap_or(run.solution().value()),
            violation: run.solution().violation(),
        }));
        let best = outcome.solution();
        let (quantity, result) = match best.error() {
            _ if !best.is_feasible() => ("violation", best.violation()),
            Some(error) => ("error", error),
            None => ("value", best.value()),
        };
        // An infeasible point's value may beat every feasible one, so it is not drawn.
        let point = |sample: &BestSoFar| {
            let y = match best.is_feasible() {
                true if sample.violation == 0.0 => sample.y,
                true => f64::NAN,
                false => sample.violation,
            };
            (sample.evaluations as f64, y)
        };
        let lines = self.traces.iter();
        let lines: Vec<Vec<_>> = lines
            .map(|trace| trace.samples.iter().map(point).collect())
            .collect();

        let points = || lines.iter().flatten();
        let span = extent(points().map(|point| point.0));
        let x_axis = match self.resumed {
            true => Axis::linear("evaluations (a resumed run)", padded(span, 0.02), 9),
            false => Axis::linear("evaluations", 0.0..1.02 * span.end, 9),
        };
        let ys = Vec::from_iter(points().map(|point| point.1));
        let y_axis = y_axis(quantity, &ys, best.error().is_some());
        let title = format!(
            "{}: {quantity} {}{}",
            label(name, 40),
            short(result),
            title_suffix(outcome)
        );
        chart::figure(&title, chart::SIZE, |area| {
            let panel = Panel::new(area, Frame::WIDE, x_axis, y_axis)?;
            // The first run is drawn last, so that it lies on top.
            for (run, line) in lines.iter().enumerate().rev() {
                let pieces = line.split(|point| !is_drawable(point.1));
                for piece in pieces.filter(|piece| piece.len() > 1) {
                    panel.line(&step_plot(piece), colour(run))?;
                }
            }
            let ends = lines.iter().enumerate().filter_map(|(run, line)| {
                let end = line.last().filter(|end| is_drawable(end.1))?;
                Some((*end, colour(run)))
            });
            panel.dots(Vec::from_iter(ends).into_iter())
        })
    }
}

fn title_suffix(outcome: &Outcome) -> String {
    let runs = outcome.runs();
    let infeasible = runs.iter().filter(|run| !run.solution().is_feasible());
    match (runs.len(), infeasible.count()) {
        (runs, count) if count == runs => ", with no feasible point".into(),
        (1, _) => String::new(),
        (runs, 0) => format!(", the best of {runs} runs"),
        (runs, count) => format!(", the best of {runs} runs ({count} infeasible)"),
    }
}

/// The y axis, which is logarithmic if the values span a wide ratio and none is negative.
fn y_axis(name: &str, ys: &[f64], are_errors: bool) -> Axis {
    let all = extent(ys.iter().copied());
    let positive = ys.iter().copied().filter(|&y| y > 0.0);
    let low = positive.fold(all.end, f64::min);
    let slack = if are_errors { ROUNDING * all.end } else { 0.0 };
    if low <= 0.0 || all.start < -slack || all.end <= LOGARITHMIC_RATIO * low {
        return Axis::linear(name, padded(all, 0.04), 9);
    }
    let axis = Axis::logarithmic(name, low..all.end, 12);
    if all.start > 0.0 {
        axis
    } else {
        axis.with_zero()
    }
}

/// The vertices of a step plot, which holds each value until the next sample.
fn step_plot(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let changes = points.windows(2).filter(|pair| pair[0].1 != pair[1].1);
    let steps = changes.flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
    let [first, last] = [points.first(), points.last()].map(|end| end.copied());
    first.into_iter().chain(steps).chain(last).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn millions_of_generations_leave_few_true_samples_evenly_spread() {
        let sample = |generation: u64| BestSoFar {
            evaluations: 7 * generation,
            y: 1.0 / generation as f64,
            violation: 0.0,
        };
        let (first, last) = (1_000_000, 4_000_000);
        let mut convergence = Convergence::new(1);
        for generation in first..=last {
            convergence.record([sample(generation)].into_iter());
            assert!(convergence.traces[0].samples.len() <= SAMPLES);
        }
        let kept = &convergence.traces[0].samples;
        assert_eq!([kept[0], kept[kept.len() - 1]], [first, last].map(sample));
        assert!(
            kept.iter()
                .all(|each| *each == sample(each.evaluations / 7))
        );
        let gaps = kept
            .windows(2)
            .map(|pair| pair[1].evaluations - pair[0].evaluations);
        assert!(gaps.max().unwrap() <= 7 * (last - first) / 1000);
    }
}
