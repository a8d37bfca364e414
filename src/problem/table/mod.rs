//! Rows of numbers: the data that `term` is summed over, or points to evaluate.

#[cfg(feature = "tables")]
mod read;

use std::sync::Arc;

use crate::error::{Error, Result};

/// One or more rows of finite numbers, all of one length. Clones share the numbers.
///
/// ```
/// # fn main() -> adepbx::Result<()> {
/// let table = adepbx::Table::new(2, vec![0.0, 1.0, 0.5, 1.6, 1.0, 2.7])?;
/// assert_eq!((table.rows(), table.columns()), (3, 2));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    columns: usize,
    // `Arc<[f64]>` would copy the vector.
    values: Arc<Vec<f64>>,
}

impl Table {
    /// Cuts `values` into rows of `columns` numbers.
    pub fn new(columns: usize, values: Vec<f64>) -> Result<Self> {
        check_columns(columns)?;
        let count = values.len();
        if count == 0 || !count.is_multiple_of(columns) {
            let reason = format!("needs one or more whole rows of {columns}; got {count} values");
            return Err(Error::setting("table", reason));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let (value, row, column) = (values[index], index / columns, index % columns);
            let reason = format!(
                "values must be finite; got {value} in row {row}, column {column}, counted from 0"
            );
            return Err(Error::setting("table", reason));
        }
        let values = Arc::new(values);
        Ok(Self { columns, values })
    }

    /// The length of a row.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    /// The numbers, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

fn check_columns(columns: usize) -> Result<()> {
    match columns {
        0 => Err(Error::setting("table", "needs at least one column; got 0")),
        _ => Ok(()),
    }
}
