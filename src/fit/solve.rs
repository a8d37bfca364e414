//! From a model and a table to the minima on all of its rows.

use super::budget::Budget;
use super::levenberg_marquardt::{CostSurface, Minimum};
use super::model::{Model, median};
use super::search::Multistart;
use super::{Fit, Loss, rows};
use crate::algorithm::common::stream::Stream;
use crate::engine::{Load, choose};
use crate::problem::Precision;
use crate::support::error::Result;
use crate::table::Table;
use crate::{Device, DeviceKind, StopReason};

/// A larger table is searched on a sample of `SAMPLE_ROWS`, or `GPU_ROWS` when `auto` is sent to a GPU.
const SAMPLE_ROWS: usize = 1000;
const GPU_ROWS: usize = 1 << 20;

/// A sample can miss a narrow feature, so each further search adds this many worst-fitting rows.
const WORST_ROWS: usize = 64;
const MAX_SEARCHES: u64 = 4;

/// A robust fit is searched again if its estimated scale falls by more than this factor.
const RESCALED: f64 = 8.0;

/// The distinct minima that are taken to the end on all the rows, and the most that they may cost
/// as a multiple of the best.
const FINALISTS: usize = 8;
const SAMPLED_FINALISTS: usize = 3;
const FINALIST_COST: f64 = 3.0;

/// The factor in a model's sensitivity that marks an alias.
const FASTER: f64 = 1.5;

/// The median of |Z| for a standard normal Z, which turns a median absolute residual into σ.
const NORMAL_MEDIAN: f64 = 0.674_489_75;

/// The most estimates of a robust loss's scale, and the least scale relative to the data's spread.
const SCALINGS: usize = 12;
const LEAST_SCALE: f64 = 1e-9;

pub(super) struct Solved {
    /// The best first.
    pub minima: Vec<Minimum>,
    pub sizes: [f64; 2],
    pub tries: usize,
    pub agreeing: usize,
    pub unfinished: Option<StopReason>,
}

/// `table` has the usable rows of the one that was `given`.
pub(super) fn solve(
    fit: &Fit,
    model: &Model,
    [given, table]: [&Table; 2],
    seed: u64,
    budget: &mut Budget,
) -> Result<Solved> {
    let (stream, whole) = (Stream::new(seed), surface(model, table));
    // Until there are residuals to measure, a robust loss takes its scale from the data.
    let spread =
        Some((whole.sizes[1] / table.rows() as f64).sqrt()).filter(|spread| spread.is_normal());
    let guess = spread.map_or(1.0, |spread| spread / 10.0);
    let mut scale = fit.loss_scale.unwrap_or(guess);
    let rescales = fit.loss != Loss::Squares && fit.loss_scale.is_none();

    // A search evaluates about ten points at a time, in f64, and compiles again in each round. A GPU
    // is slower at that than the CPU is on its sample of the rows, so it is used only on request.
    let device = match &fit.device {
        Device::Auto => Device::Cpu,
        asked => {
            let load = Load {
                individuals: 200,
                bursts: false,
            };
            choose(
                &model.problem(table, scale)?,
                asked,
                Some(Precision::F64),
                load,
            )?
        }
    };
    let on_gpu = matches!(&device, Device::Gpu(gpu) if gpu.info().kind == DeviceKind::Gpu);
    let wide = on_gpu.then(|| rows::sample(table, GPU_ROWS, &[], stream));
    let wide = wide.transpose()?;

    let mut solved = Solved {
        minima: Vec::new(),
        sizes: whole.sizes,
        tries: 0,
        agreeing: 0,
        unfinished: None,
    };
    let (count, mut extra) = (SAMPLE_ROWS.max(20 * model.variables.len()), Vec::new());
    let is_sampled = table.rows() > count;
    for number in 0..MAX_SEARCHES {
        let part = rows::sample(table, count, &extra, stream.child(number))?;
        let search = Multistart {
            surface: surface(model, &part),
            table: wide.as_ref().unwrap_or(&part),
            device: &device,
            scale,
            stream: stream.child(MAX_SEARCHES + number),
        };
        // A tenth of the evaluations is kept for the last descents.
        let most = budget.max_evaluations;
        budget.max_evaluations = most.map(|most| most - (most - budget.evaluations) / 10);
        let (found, unfinished) = search.run(budget)?;
        budget.max_evaluations = most;
        let agreeing = found.agreeing(search.surface);
        let evidence = (found.tries.len(), agreeing, unfinished);

        let wanted = match is_sampled {
            true => SAMPLED_FINALISTS,
            false => FINALISTS,
        };
        let finalists = distinct(search.surface, found.minima, wanted);
        let before = (solved.minima.first()).map_or(f64::INFINITY, |best| best.cost);
        solved.minima.extend(finish(whole, finalists, budget));
        solved.minima = distinct(whole, solved.minima, FINALISTS);
        let Some(best) = solved.minima.first().filter(|best| best.cost.is_finite()) else {
            let point = solved.minima.first().map(|best| &best.point[..]);
            return Err(rows::never_finite(model, given, point, budget.evaluations));
        };
        let improved = !whole.matches(before, best.cost);
        if improved {
            (solved.tries, solved.agreeing, solved.unfinished) = evidence;
        }
        if is_sampled {
            extra.extend(rows::worst(model, table, &best.point, WORST_ROWS));
        }
        let searched_at = scale;
        if rescales {
            let least = LEAST_SCALE * spread.unwrap_or(1.0);
            scale = rescale(whole, &mut solved.minima, least, budget);
        }
        let again = (is_sampled && improved) || scale * RESCALED < searched_at;
        let stopped = budget.exhausted();
        if !again || stopped.is_some() {
            let stopped = stopped.filter(|_| again || number > 0);
            solved.unfinished = solved.unfinished.or(stopped);
            break;
        }
    }
    Ok(solved)
}

fn surface<'a>(model: &'a Model, table: &'a Table) -> CostSurface<'a> {
    let sizes = match model.loss {
        // With parameters on both sides, nothing is known of the data's size.
        _ if model.sides[model.observed()].has_parameters() => [0.0; 2],
        Loss::Squares => model.sizes(table, &model.point_at(0.5)),
        _ => model.typical_sizes(table, &model.point_at(0.5)),
    };
    CostSurface {
        model,
        table,
        sizes,
    }
}

/// Alternates between estimating a robust loss's scale and refitting. Returns the settled scale.
fn rescale(
    surface: CostSurface,
    minima: &mut Vec<Minimum>,
    least: f64,
    budget: &mut Budget,
) -> f64 {
    let (model, place) = (surface.model, surface.model.variables.len());
    for _ in 0..SCALINGS {
        let differences = model.differences(surface.table, &minima[0].point);
        let mut sizes: Vec<_> = differences.into_iter().map(f64::abs).collect();
        // A fit can interpolate one row for each parameter, so the smallest residuals are dropped.
        let passed = model.free().min(sizes.len() - 1);
        sizes.select_nth_unstable_by(passed, f64::total_cmp);
        let deviation = median(sizes.split_off(passed)) / NORMAL_MEDIAN;
        let next = (model.loss.tuning() * deviation).max(least);
        if (next / minima[0].point[place] - 1.0).abs() < 1e-3 || budget.exhausted().is_some() {
            break;
        }
        minima.iter_mut().for_each(|each| each.point[place] = next);
        *minima = finish(surface, std::mem::take(minima), budget);
    }
    minima[0].point[place]
}

/// Up to `count` of the best minima that differ from each other, in the order of [`arrange`].
fn distinct(surface: CostSurface, mut minima: Vec<Minimum>, count: usize) -> Vec<Minimum> {
    arrange(surface, &mut minima);
    let mut kept: Vec<Minimum> = Vec::new();
    for minimum in minima {
        let is_near = |other: &Minimum| {
            let is_same = |index: usize, value: f64| {
                let (own, each) = (other.point[index], surface.model.variables[index]);
                (own - value).abs()
                    <= 1e-3 * own.abs().max(value.abs()).min(each.upper - each.lower)
            };
            (0..surface.model.variables.len()).all(|index| is_same(index, minimum.point[index]))
                || is_relabelling(surface, other, &minimum, is_same)
        };
        let competes = |best: &Minimum| {
            minimum.converged && surface.matches(minimum.cost, FINALIST_COST * best.cost)
        };
        if kept.len() < count && kept.first().is_none_or(competes) && !kept.iter().any(is_near) {
            kept.push(minimum);
        }
    }
    kept
}

/// Whether `other` is `own` with its terms in another order: the costs are equal, and the values
/// that differ have changed places. The weight f of a mixture may also become 1 − f.
/// `is_same(index, value)` says whether `value` equals that parameter of `own`.
pub(super) fn is_relabelling(
    surface: CostSurface,
    own: &Minimum,
    other: &Minimum,
    is_same: impl Fn(usize, f64) -> bool,
) -> bool {
    let (all, values) = (0..surface.model.variables.len(), &other.point);
    let has_moved = |index: usize| {
        all.clone().any(|from| is_same(from, values[index]))
            && all.clone().any(|to| is_same(index, values[to]))
    };
    let changed = all.clone().filter(|&index| !is_same(index, values[index]));
    let (moved, rest): (Vec<_>, Vec<_>) = changed.partition(|&index| has_moved(index));
    surface.matches(own.cost.max(other.cost), own.cost.min(other.cost))
        && moved.len() >= 2
        && rest
            .iter()
            .all(|&index| is_same(index, 1.0 - values[index]))
}

/// Sorts by cost. Of those that tie for the best, as when two terms can change places, the first
/// is the one whose larger values lie in the larger ranges. An oscillation goes before its faster
/// aliases, which are more sensitive to their parameters.
fn arrange(surface: CostSurface, minima: &mut [Minimum]) {
    surface.rank(minima);
    let best = minima.first().map_or(0.0, |best| best.cost);
    let ties = |each: &&Minimum| surface.matches(each.cost, best);
    let tied = minima.iter().take_while(ties).count();
    let relative_norm = |minimum: &Minimum| -> f64 {
        let parameters = minimum.point.iter().zip(&surface.model.variables);
        let shares = parameters.map(|(value, each)| {
            let largest = each.lower.abs().max(each.upper.abs());
            value / largest.max(f64::MIN_POSITIVE)
        });
        shares.map(|share| share * share).sum()
    };
    minima[..tied].sort_by(|a, b| relative_norm(a).total_cmp(&relative_norm(b)));
    if tied > 1 {
        let all = Vec::from_iter(minima[..tied].iter().map(|each| surface.sensitivity(each)));
        let least = all.iter().copied().fold(f64::INFINITY, f64::min);
        let first = all.iter().position(|&each| each <= FASTER * least);
        minima[..=first.unwrap_or(0)].rotate_right(1);
    }
}

/// Makes a precise descent from each minimum. With no budget left, it only evaluates the first.
fn finish(surface: CostSurface, minima: Vec<Minimum>, budget: &mut Budget) -> Vec<Minimum> {
    let first = minima.first().map(|first| first.point.clone());
    let starts = minima.into_iter().map(|each| each.point).collect();
    let mut finished = budget.descend(surface, starts, true, f64::INFINITY);
    if let Some(point) = first.filter(|_| finished.is_empty()) {
        let residuals = surface.model.residual.over(surface.table, &point);
        let cost = residuals.iter().map(|each| each * each).sum();
        finished.push(Minimum {
            point,
            cost,
            converged: false,
        });
    }
    arrange(surface, &mut finished);
    finished
}
