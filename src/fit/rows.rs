//! Which rows of a table a fit works on.

use rand::RngExt;

use super::Fit;
use super::model::Model;
use crate::algorithm::common::stream::Stream;
use crate::support::error::{Error, Result};
use crate::table::Table;

/// A row is blamed if its residual is not finite at this many points across the ranges.
const PROBES: u32 = 9;

/// The most values of a row that an error message shows.
const SHOWN_COLUMNS: usize = 12;

/// The rows of positive weight. Fails if they are too few, or no parameters could make one finite.
pub(super) fn usable(fit: &Fit, model: &Model, table: &Table) -> Result<Table> {
    let point = model.point_at(0.5);
    let factors = model.factor.over(table, &point);
    if let Some((kind, _)) = &fit.weighting
        && let Some(row) = factors.iter().position(|&factor| !kind.allows(factor))
    {
        return Err(faulty(kind.name(), kind.rule(), model, table, row));
    }
    let kept = Vec::from_iter((0..table.rows()).filter(|&row| factors[row] > 0.0));
    let (free, count) = (model.free(), kept.len());
    if count < free.max(1) {
        let reason = format!("{free} free parameters need as many rows; got {count}");
        return Err(Error::setting("table", reason));
    }
    for number in (0..2).filter(|&number| !model.sides[number].has_parameters()) {
        let values = model.side(number).over(table, &point);
        let overflows = |&&row: &&usize| !(values[row] * values[row]).is_finite();
        if let Some(&row) = kept.iter().find(overflows) {
            let side = ["left", "right"][number];
            let fault = format!("its {side} side is {:e}", values[row]);
            return Err(faulty("model", &fault, model, table, row));
        }
    }
    select(table, kept)
}

/// The error for a model that had no finite cost. It names a row, if one is to blame at `point`
/// or, with none, across the ranges.
pub(super) fn never_finite(
    model: &Model,
    table: &Table,
    point: Option<&[f64]>,
    evaluations: u64,
) -> Error {
    let probes =
        (0..PROBES).map(|probe| model.point_at((f64::from(probe) + 0.5) / f64::from(PROBES)));
    let factors = model.factor.over(table, &model.point_at(0.5));
    let mut fails: Vec<_> = factors.iter().map(|&factor| factor > 0.0).collect();
    for point in point.map_or(probes.collect(), |point| vec![point.to_vec()]) {
        for (fails, value) in fails.iter_mut().zip(model.residual.over(table, &point)) {
            *fails &= !value.is_finite();
        }
    }
    let first = fails.iter().position(|&fails| fails);
    match first.filter(|_| fails.contains(&false)) {
        Some(row) => faulty("model", "is not finite", model, table, row),
        None => Error::NoFiniteValue { evaluations },
    }
}

fn faulty(name: &'static str, fault: &str, model: &Model, table: &Table, row: usize) -> Error {
    let cell = |&column: &usize| {
        let value = table.values()[row * table.columns() + column];
        match table.names().get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("{name} = {value:?}"),
            None => format!("c{} = {value:?}", column + 1),
        }
    };
    let cells = Vec::from_iter(model.columns.iter().take(SHOWN_COLUMNS).map(cell)).join(", ");
    let reason = format!("{fault}, in row {} of the data, where {cells}", row + 1);
    Error::setting(name, reason)
}

/// A stratified sample: a random row from each of `count` equal blocks, plus the `extra` rows. A
/// table of at most `count` rows is taken whole.
pub(super) fn sample(
    table: &Table,
    count: usize,
    extra: &[usize],
    stream: Stream,
) -> Result<Table> {
    if table.rows() <= count {
        return Ok(table.clone());
    }
    let (mut generator, rows) = (stream.generator(), table.rows() as u64);
    let start = |part: u64| part * rows / count as u64;
    let chosen =
        (0..count as u64).map(|part| generator.random_range(start(part)..start(part + 1)) as usize);
    select(table, chosen.chain(extra.iter().copied()).collect())
}

/// The `count` rows that fit worst at `point`.
pub(super) fn worst(model: &Model, table: &Table, point: &[f64], count: usize) -> Vec<usize> {
    let residuals = model.residual.over(table, point);
    let mut rows = Vec::from_iter(0..table.rows());
    let order = |&a: &usize, &b: &usize| {
        residuals[b]
            .abs()
            .total_cmp(&residuals[a].abs())
            .then(a.cmp(&b))
    };
    rows.select_nth_unstable_by(count.min(table.rows() - 1), order);
    rows.truncate(count);
    rows.sort_unstable();
    rows
}

fn select(table: &Table, mut rows: Vec<usize>) -> Result<Table> {
    rows.sort_unstable();
    rows.dedup();
    if rows.len() == table.rows() {
        return Ok(table.clone());
    }
    let values = rows
        .iter()
        .flat_map(|row| &table.values()[row * table.columns()..][..table.columns()]);
    Table::new(table.columns(), values.copied().collect())?.with_names(table.names())
}
