//! From a model and a table to the minima on all of its rows.

use rand::RngExt;

use super::descent::{Minimum, Surface};
use super::model::Model;
use super::search::{Account, Search};
use super::{Fit, Loss};
use crate::algorithm::stream::Stream;
use crate::engine::Load;
use crate::error::{Error, Result};
use crate::problem::{Precision, Table};
use crate::{Device, DeviceKind, StopReason};

/// A larger table is searched on a sample of so many rows. A card's runs of `auto` get far more.
const SAMPLE_ROWS: usize = 1000;
const CARD_ROWS: usize = 1 << 20;

/// If the other rows cost this much more than the sample's, it missed something, and grows so much.
const MISSED: f64 = 1.3;
const SAMPLE_GROWTH: usize = 8;
const MOST_SAMPLE_ROWS: usize = 64_000;

/// The distinct minima that are taken to the end on all the rows, and the most that they may cost
/// as a multiple of the best.
const FINALISTS: usize = 8;
const SAMPLED_FINALISTS: usize = 3;
const FINALIST_COST: f64 = 3.0;

/// The median magnitude of a standard normal draw.
const NORMAL_MEDIAN: f64 = 0.674_489_75;

/// The most times that a robust loss's scale is estimated.
const SCALINGS: usize = 12;

pub(super) struct Solved {
    /// The best first.
    pub minima: Vec<Minimum>,
    pub sizes: [f64; 2],
    pub tries: usize,
    pub agreeing: usize,
    pub unfinished: Option<StopReason>,
}

pub(super) fn solve(
    fit: &Fit,
    model: &Model,
    table: &Table,
    seed: u64,
    account: &mut Account,
) -> Result<Solved> {
    let stream = Stream::new(seed);
    let mut middle: Vec<_> = model
        .variables
        .iter()
        .map(|each| each.between(each.lower, each.upper, 0.5))
        .collect();
    middle.push(1.0);
    check_rows(fit, model, table, &middle)?;
    let surface = |table| Surface {
        model,
        table,
        sizes: sizes(model, table, &middle),
    };
    let whole = surface(table);
    // Until there are residuals to measure, a robust loss takes its scale from the data.
    let spread =
        Some((whole.sizes[1] / table.rows() as f64).sqrt()).filter(|spread| spread.is_normal());
    let mut scale = fit
        .loss_scale
        .or(spread.map(|spread| spread / 10.0))
        .unwrap_or(1.0);

    let wide = sample(table, CARD_ROWS, stream)?;
    let load = Load {
        individuals: 200,
        bursts: false,
    };
    let device = crate::engine::choose(
        &model.problem(&wide, scale)?,
        &fit.device,
        Some(Precision::F64),
        load,
    )?;
    let on_card = matches!(&device, Device::Gpu(gpu) if gpu.info().kind == DeviceKind::Gpu);

    let mut rows = SAMPLE_ROWS.max(20 * model.variables.len());
    loop {
        let part = sample(table, rows, stream)?;
        let part_surface = Surface {
            model,
            table: &part,
            sizes: sizes(model, &part, &middle),
        };
        let search = Search {
            surface: part_surface,
            table: if on_card { &wide } else { &part },
            device: &device,
            scale,
            stream: stream.child(rows as u64),
        };
        // A tenth of the evaluations is kept for the last descents.
        let most = account.most_evaluations;
        account.most_evaluations = most.map(|most| most - (most - account.evaluations) / 10);
        let (found, unfinished) = search.run(account)?;
        account.most_evaluations = most;
        let (tries, agreeing) = (found.tries.len(), found.agreeing(part_surface));
        let is_whole = part.rows() == table.rows();
        let count = if is_whole {
            FINALISTS
        } else {
            SAMPLED_FINALISTS
        };
        let finalists = distinct(part_surface, found.minima, count);
        let Some(first) = finalists.first().cloned() else {
            return Err(Error::NoFiniteValue {
                evaluations: account.evaluations,
            });
        };
        let mut minima = finish(whole, finalists, account);
        let excess = minima[0].cost
            / table.rows() as f64
            / ((first.cost + part_surface.rounding(first.cost)) / part.rows() as f64);
        if !is_whole && excess > MISSED && rows < MOST_SAMPLE_ROWS && account.exhausted().is_none()
        {
            rows *= SAMPLE_GROWTH;
            continue;
        }
        if !minima[0].cost.is_finite() {
            let values = model.residual.over(table, &first.point);
            let row = values
                .iter()
                .position(|value| !value.is_finite())
                .unwrap_or(0);
            return Err(faulty_row(
                "model",
                "is not finite at the best parameters",
                table,
                row,
            ));
        }
        for _ in 0..SCALINGS * usize::from(fit.loss != Loss::Squares && fit.loss_scale.is_none()) {
            let mut misses = model.differences(table, &minima[0].point);
            let median = misses
                .select_nth_unstable_by(table.rows() / 2, |a, b| a.abs().total_cmp(&b.abs()))
                .1
                .abs();
            let next = fit.loss.tuning() * median / NORMAL_MEDIAN;
            if !next.is_normal()
                || (next / scale - 1.0).abs() < 1e-3
                || account.exhausted().is_some()
            {
                break;
            }
            scale = next;
            minima
                .iter_mut()
                .for_each(|each| each.point[model.variables.len()] = scale);
            minima = finish(whole, minima, account);
        }
        return Ok(Solved {
            minima,
            sizes: whole.sizes,
            tries,
            agreeing,
            unfinished,
        });
    }
}

/// [`Model::sizes`], or none where both sides have parameters and so nothing is known of them.
fn sizes(model: &Model, table: &Table, point: &[f64]) -> [f64; 2] {
    match model.sides[model.observed()].has_parameters() {
        true => [0.0; 2],
        false => model.sizes(table, point),
    }
}

/// Refuses too few rows, and those that no parameters could make finite.
fn check_rows(fit: &Fit, model: &Model, table: &Table, point: &[f64]) -> Result<()> {
    let factors = model.factor.over(table, point);
    if let Some((kind, _)) = &fit.weighting
        && let Some(row) = factors.iter().position(|&factor| !kind.allows(factor))
    {
        return Err(faulty_row(kind.name(), kind.rule(), table, row));
    }
    let rows = factors.iter().filter(|&&factor| factor > 0.0).count();
    let free = model
        .variables
        .iter()
        .filter(|each| each.lower < each.upper)
        .count();
    if rows < free.max(1) {
        return Err(Error::setting(
            "table",
            format!("{free} free parameters need as many rows; got {rows}"),
        ));
    }
    for number in (0..2).filter(|&number| !model.sides[number].has_parameters()) {
        let values = model.side(number).over(table, point);
        if let Some(row) = values.iter().position(|value| !(value * value).is_finite()) {
            let fault = format!(
                "its {} side is {:e}",
                ["left", "right"][number],
                values[row]
            );
            return Err(faulty_row("model", &fault, table, row));
        }
    }
    Ok(())
}

fn faulty_row(name: &'static str, fault: &str, table: &Table, row: usize) -> Error {
    let values = &table.values()[row * table.columns()..][..table.columns().min(12)];
    Error::setting(
        name,
        format!("{fault}, in row {} of the data, {values:?}", row + 1),
    )
}

/// A random row from each of `count` equal stretches, or the whole of a table that has no more.
fn sample(table: &Table, count: usize, stream: Stream) -> Result<Table> {
    let (rows, columns) = (table.rows() as u64, table.columns());
    if table.rows() <= count {
        return Ok(table.clone());
    }
    let (mut generator, start) = (stream.generator(), |part: u64| part * rows / count as u64);
    let chosen =
        (0..count as u64).map(|part| generator.random_range(start(part)..start(part + 1)) as usize);
    let values = chosen.flat_map(|row| &table.values()[row * columns..][..columns]);
    Table::new(columns, values.copied().collect())
}

/// Up to `count` of the best that lie apart, in the order of [`arrange`].
fn distinct(surface: Surface, mut minima: Vec<Minimum>, count: usize) -> Vec<Minimum> {
    arrange(surface, &mut minima);
    let mut kept: Vec<Minimum> = Vec::new();
    for minimum in minima {
        let is_near = |other: &Minimum| {
            let mut pairs = minimum.point.iter().zip(&other.point);
            pairs.all(|(a, b)| (a - b).abs() <= 1e-2 * a.abs().max(b.abs()))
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

/// Sorts by cost. Of those that tie for the best, as when two terms can change places, the first
/// is the one whose larger values lie in the larger ranges.
fn arrange(surface: Surface, minima: &mut [Minimum]) {
    minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let best = minima.first().map_or(0.0, |best| best.cost);
    let tied = minima
        .iter()
        .take_while(|each| surface.matches(each.cost, best))
        .count();
    let strain = |minimum: &Minimum| -> f64 {
        let parameters = minimum.point.iter().zip(&surface.model.variables);
        let shares = parameters.map(|(value, each)| {
            value
                / each
                    .lower
                    .abs()
                    .max(each.upper.abs())
                    .max(f64::MIN_POSITIVE)
        });
        shares.map(|share| share * share).sum()
    };
    minima[..tied].sort_by(|a, b| strain(a).total_cmp(&strain(b)));
}

/// Takes each to the end on `surface`. With no evaluations left, the first is only measured.
fn finish(surface: Surface, minima: Vec<Minimum>, account: &mut Account) -> Vec<Minimum> {
    let point = minima[0].point.clone();
    let starts = minima.into_iter().map(|each| each.point).collect();
    let mut finished = account.descend(surface, starts, true, f64::INFINITY);
    if finished.is_empty() {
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
