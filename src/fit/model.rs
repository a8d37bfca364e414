//! A fit's formulas as WGSL, and their values over rows.
//!
//! A point holds the parameters and then the loss's scale.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::formula::{Scope, Side, Symbol};
use super::{Fit, Loss, Weighting};
use crate::problem::{Bounds, Precision, Problem, Variable};
use crate::support::error::{Error, Result, check_range};
use crate::table::Table;
use crate::wgsl::native::NativeSource;

const MAX_PARAMETERS: usize = 100;

/// The rows that one thread evaluates at a time.
const THREAD_ROWS: usize = 1 << 14;

/// A compiled formula that gives one number for each row.
pub(super) struct RowFunction {
    source: String,
    native: NativeSource,
}

pub(super) struct Model {
    pub names: Vec<String>,
    pub variables: Vec<Variable>,
    pub sides: [Side; 2],
    /// The columns that any formula uses. The others may not have been read.
    pub columns: BTreeSet<usize>,
    pub left: RowFunction,
    pub right: RowFunction,
    /// The square root of a row's weight.
    pub factor: RowFunction,
    /// The number whose square is a row's loss.
    pub residual: RowFunction,
    /// The terms of the weighted residual that depend on the parameters.
    pub response: RowFunction,
    pub loss: Loss,
}

impl RowFunction {
    /// `function` is the body of a WGSL function of `x` and `row`, which may call `helpers`.
    fn new(helpers: &str, function: &str, dim: usize, table: &Table) -> Result<Self> {
        let source =
            format!("{helpers}fn residual(x: Point, row: Row) -> Real {{\n{function}\n}}\n");
        let native =
            NativeSource::new("model", &source, Precision::F64, dim, Some(table.columns()))?;
        Ok(Self { source, native })
    }

    pub fn over(&self, table: &Table, point: &[f64]) -> Vec<f64> {
        let mut values = vec![f64::NAN; table.rows()];
        // A formula has no loop, so it cannot fail.
        let fill = |(rows, values): (&[f64], &mut [f64])| {
            drop(self.native.rows(point, rows, [0; 3], values))
        };
        if table.rows() <= THREAD_ROWS {
            fill((table.values(), &mut values));
        } else {
            let blocks = table.values().par_chunks(THREAD_ROWS * table.columns());
            let outputs = values.par_chunks_mut(THREAD_ROWS);
            blocks.zip(outputs).for_each(fill);
        }
        values
    }
}

impl Model {
    pub fn new(fit: &Fit, table: &Table) -> Result<Self> {
        check_range("parameters", fit.parameters.len(), 1..=MAX_PARAMETERS)?;
        let variables = fit.parameters.iter().map(|parameter| parameter.variable());
        let variables = variables.collect::<Result<Vec<_>>>()?;
        let names = Vec::from_iter(fit.parameters.iter().map(|each| each.name.clone()));
        let scope = Scope {
            parameters: names.iter().map(String::as_str).collect(),
            columns: table.names(),
        };
        let sides = scope.parse::<2>("model", &fit.model)?;
        for (index, name) in names.iter().enumerate() {
            let symbol = Symbol::Parameter(index);
            if !sides.iter().any(|side| side.symbols.contains(&symbol)) {
                let fault = match names[..index].contains(name) {
                    true => "is given twice",
                    false => "is not in the model",
                };
                return Err(Error::setting("parameter", format!("`{name}` {fault}")));
            }
        }
        if sides.iter().all(|side| side.columns().count() == 0) {
            let reason = format!("must use a column of the table; got {:?}", fit.model);
            return Err(Error::setting("model", reason));
        }
        let mut columns: BTreeSet<_> = sides.iter().flat_map(Side::columns).collect();
        let (weight, factor) = match &fit.weighting {
            None => ("return 1.0;".into(), "weight(x, row)"),
            Some((kind, text)) => {
                let [side] = scope.parse(kind.name(), text)?;
                if side.has_parameters() {
                    let reason = format!("may use columns, but no parameter; got {text:?}");
                    return Err(Error::setting(kind.name(), reason));
                }
                columns.extend(side.columns());
                match kind {
                    Weighting::Weights => (side.body, "sqrt(weight(x, row))"),
                    Weighting::Deviations => (side.body, "1.0 / weight(x, row)"),
                }
            }
        };
        let bodies = [
            ("left", &sides[0].body),
            ("right", &sides[1].body),
            ("weight", &weight),
        ];
        let helpers = bodies
            .map(|(name, body)| format!("fn {name}(x: Point, row: Row) -> Real {{\n{body}\n}}\n"))
            .concat();
        let mut residual = format!("let r = (left(x, row) - right(x, row)) * ({factor});\n");
        residual += &match fit.loss {
            Loss::Squares => "return r;".into(),
            loss => format!("let scale = x[{}];\n{}", names.len(), loss.root()),
        };
        let varies = |side: usize| sides[side].has_parameters();
        let left = if varies(0) { "left(x, row)" } else { "0.0" };
        let right = if varies(1) { "right(x, row)" } else { "0.0" };
        let quantity =
            |function: &str| RowFunction::new(&helpers, function, names.len() + 1, table);
        Ok(Self {
            left: quantity("return left(x, row);")?,
            right: quantity("return right(x, row);")?,
            factor: quantity(&format!("return {factor};"))?,
            residual: quantity(&residual)?,
            response: quantity(&format!("return ({left} - {right}) * ({factor});"))?,
            loss: fit.loss,
            names,
            variables,
            sides,
            columns,
        })
    }

    /// How many parameters are not fixed.
    pub fn free(&self) -> usize {
        let variables = self.variables.iter();
        variables.filter(|each| each.lower < each.upper).count()
    }

    /// The parameters that are neither fixed nor integers.
    pub fn smooth(&self) -> Vec<usize> {
        let is_smooth = |variable: &Variable| !variable.integer && variable.lower < variable.upper;
        (0..self.variables.len())
            .filter(|&index| is_smooth(&self.variables[index]))
            .collect()
    }

    /// The point at the fraction `share` of every range, with a loss scale of 1.
    pub fn point_at(&self, share: f64) -> Vec<f64> {
        let value = |each: &Variable| each.between(each.lower, each.upper, share);
        self.variables.iter().map(value).chain([1.0]).collect()
    }

    /// The sum of the losses, as a problem for the optimizer.
    pub fn problem(&self, table: &Table, scale: f64) -> Result<Problem<'static>> {
        let mut variables = self.variables.clone();
        variables.extend(Bounds::new([scale..=scale])?.variables);
        let problem = Problem::wgsl(&self.residual.source, Bounds { variables });
        Ok(problem.with_table(table.clone()).with_name("model"))
    }

    /// The weighted residuals, left side minus right side, before any robust loss.
    pub fn differences(&self, table: &Table, point: &[f64]) -> Vec<f64> {
        let [left, right, factors] =
            [&self.left, &self.right, &self.factor].map(|each| each.over(table, point));
        let rows = left.iter().zip(right).zip(factors);
        rows.map(|((left, right), factor)| (left - right) * factor)
            .collect()
    }

    /// The side that the data gives: the left, unless only the right is free of parameters.
    pub fn observed(&self) -> usize {
        usize::from(self.sides[0].has_parameters() && !self.sides[1].has_parameters())
    }

    pub fn side(&self, number: usize) -> &RowFunction {
        [&self.left, &self.right][number]
    }

    /// A robust estimate of [`sizes`](Self::sizes), from medians.
    pub fn typical_sizes(&self, table: &Table, point: &[f64]) -> [f64; 2] {
        let values = self.side(self.observed()).over(table, point);
        let factors = self.factor.over(table, point);
        let about = |centre: f64| {
            let rows = values.iter().zip(&factors);
            let squares = rows.map(|(value, factor)| (factor * (value - centre)).powi(2));
            median(squares.filter(|&square| square > 0.0).collect()) * table.rows() as f64
        };
        [about(0.0), about(median(values.clone()))]
    }

    /// The weighted sums of squares of the observed side: about zero, and about its mean.
    pub fn sizes(&self, table: &Table, point: &[f64]) -> [f64; 2] {
        let values = self.side(self.observed()).over(table, point);
        let factors = self.factor.over(table, point);
        let sum = |term: &dyn Fn(f64) -> f64| -> f64 {
            let rows = values.iter().zip(&factors);
            rows.map(|(&y, factor)| factor * factor * term(y)).sum()
        };
        let mean = sum(&|value| value) / sum(&|_| 1.0);
        [sum(&|y| y * y), sum(&|y| (y - mean).powi(2))]
    }
}

/// Zero if there are no values.
pub(super) fn median(mut values: Vec<f64>) -> f64 {
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}
