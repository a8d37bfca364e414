//! A user's WGSL, compiled for the native engine's interpreter.

mod compile;

use std::cell::RefCell;

use super::interpreter::{Endless, MAX_PASSES, Machine, Routine};
use crate::problem::constraints::Constraints;
use crate::problem::{Objective, Precision, Problem};
use crate::support::error::{Error, Result};
use crate::table::Table;

/// The number of table rows that are evaluated in one call of the interpreter.
const BLOCK_ROWS: usize = 2048;

/// Each row's number within its block.
static ROW_NUMBERS: [f64; BLOCK_ROWS] = {
    let (mut numbers, mut row) = ([0.0; BLOCK_ROWS], 0);
    while row < BLOCK_ROWS {
        numbers[row] = row as f64;
        row += 1;
    }
    numbers
};

thread_local! {
    static MACHINE: RefCell<Machine> = RefCell::default();
}

pub(crate) struct NativeSource {
    /// Maps points to their values (zero if there is a table) and their constraints.
    point: Routine,
    /// Maps one point and many rows to `term` or `residual`.
    row: Option<Routine>,
    /// Whether `row` computes `residual`, whose squares are summed.
    squares: bool,
    dim: usize,
    columns: usize,
    pub constraints: Constraints,
    pub objectives: usize,
}

impl NativeSource {
    /// `None` unless the problem is in WGSL.
    pub fn of(problem: &Problem, precision: Precision) -> Option<Result<Self>> {
        let Objective::Wgsl(source) = &problem.objective else {
            return None;
        };
        let table = problem.table.as_ref();
        let checked = table.map_or(Ok(()), |table| precision.check_table(table));
        let columns = table.map(Table::columns);
        let dim = problem.bounds.dim();
        Some(checked.and_then(|()| Self::new(&problem.name, source, precision, dim, columns)))
    }

    /// An estimate of the arithmetic operations in one evaluation.
    pub fn operations(&self, table: Option<&Table>) -> u64 {
        let each = self.row.as_ref().map_or(0, Routine::operations);
        let rows = table.map_or(0, Table::rows);
        (self.point.operations()).saturating_add(each.saturating_mul(rows as u64))
    }

    /// Returns each point's values and then its constraints. `streams` has each point's random key.
    pub fn points(
        &self,
        points: &[f64],
        streams: &[[u32; 2]],
        table: Option<&Table>,
    ) -> Result<Vec<f64>> {
        let width = self.objectives.max(1) + self.constraints.count();
        let mut results = vec![0.0; streams.len() * width];
        let words: Vec<f64> = streams.iter().flatten().map(|&word| word.into()).collect();
        run(&self.point, streams.len(), &[points, &words], &mut results)?;
        let Some(table) = table else {
            return Ok(results);
        };
        let mut terms = vec![0.0; table.rows().min(BLOCK_ROWS)];
        let keyed = points.chunks(self.dim).zip(streams);
        for ((point, &[low, high]), result) in keyed.zip(results.chunks_mut(width)) {
            for (rows, block) in table.values().chunks(BLOCK_ROWS * self.columns).zip(0..) {
                let terms = &mut terms[..rows.len() / self.columns];
                self.rows(point, rows, [low, high, block * BLOCK_ROWS as u32], terms)?;
                result[0] += if self.squares {
                    sum(terms, |term| term * term)
                } else {
                    sum(terms, |term| term)
                };
            }
        }
        Ok(results)
    }

    /// Evaluates `term` or `residual` at one point, for each of `rows`. `stream` holds a two-word
    /// random key and the first row's number. Random draws repeat after [`BLOCK_ROWS`] rows.
    pub fn rows(
        &self,
        point: &[f64],
        rows: &[f64],
        stream: [u32; 3],
        values: &mut [f64],
    ) -> Result<()> {
        let mut blocks = rows
            .chunks(BLOCK_ROWS * self.columns)
            .zip(values.chunks_mut(BLOCK_ROWS));
        blocks.try_for_each(|(rows, values)| {
            let stream = stream.map(f64::from);
            let inputs = [point, rows, &stream, &ROW_NUMBERS[..values.len()]];
            self.row
                .iter()
                .try_for_each(|row| run(row, values.len(), &inputs, values))
        })
    }
}

fn run(routine: &Routine, count: usize, inputs: &[&[f64]], out: &mut [f64]) -> Result<()> {
    let ran = MACHINE.with_borrow_mut(|machine| routine.run(machine, count, inputs, out));
    ran.map_err(|Endless| Error::EndlessLoop { passes: MAX_PASSES })
}

/// Sums with four accumulators, so that consecutive additions do not depend on each other.
fn sum(terms: &[f64], map: impl Fn(f64) -> f64) -> f64 {
    let (whole, rest) = terms.as_chunks::<4>();
    let add =
        |sums: [f64; 4], four: &[f64; 4]| std::array::from_fn(|lane| sums[lane] + map(four[lane]));
    let sums = whole.iter().fold([0.0; 4], add);
    sums.into_iter()
        .chain(rest.iter().map(|&term| map(term)))
        .sum()
}
