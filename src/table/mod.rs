//! Rows of numbers: the data that `term` is summed over, or points to evaluate.

#[cfg(feature = "tables")]
mod read;

use std::sync::Arc;

use crate::support::error::{Error, Result};
#[cfg(feature = "tables")]
pub use read::TableReader;

/// One or more rows of finite numbers, all of one length. Clones share the numbers.
///
/// Tables are equal if their shapes and numbers are, whatever their names and notes.
///
/// ```
/// # fn main() -> adepbx::Result<()> {
/// let table = adepbx::Table::new(2, vec![0.0, 1.0, 0.5, 1.6, 1.0, 2.7])?;
/// assert_eq!((table.rows(), table.columns()), (3, 2));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    columns: usize,
    // `Arc<[f64]>` would copy the vector.
    values: Arc<Vec<f64>>,
    names: Arc<[String]>,
    notes: Arc<[String]>,
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.columns == other.columns && self.values == other.values
    }
}

impl Table {
    /// Makes a table from `values` in row-major order. They must be finite, and fill one or more
    /// rows of `columns` numbers.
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
        Ok(Self {
            columns,
            values: Arc::new(values),
            names: vec![String::new(); columns].into(),
            notes: Arc::default(),
        })
    }

    /// Names the columns. There must be one name for each, which may be empty.
    pub fn with_names(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self> {
        self.names = names.into_iter().map(Into::into).collect();
        let (columns, count) = (self.columns, self.names.len());
        if count != columns {
            let reason = format!("needs {columns} names, one for each column; got {count}");
            return Err(Error::setting("table", reason));
        }
        Ok(self)
    }

    /// One name for each column, empty where it has none.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Messages for the user about the file that was read: first a summary of its lines, rows and
    /// names, then any warnings, which start with `warning: `. A [`new`](Self::new) table has none.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    /// The numbers in row-major order.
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
