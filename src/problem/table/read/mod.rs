//! Reading a table from a text file. `docs/tables.md` states the rules.

mod heading;
mod layout;
mod marks;
mod number;
mod rows;
mod split;
mod text;

use std::path::Path;

use super::{Table, check_columns};
use crate::error::{Error, Result};
use layout::Layout;

/// The error is the reason of an [`Error::File`].
type Reading<T> = Result<T, String>;

impl Table {
    /// Reads a text file of up to 1 GiB and 2²⁷ numbers.
    ///
    /// The encoding, the separator and the decimal mark are detected. Titles, a header, comments,
    /// blank rows and the unnamed row numbers that pandas writes are skipped. A file that could
    /// be read in two ways, or that has an empty cell, a cell that is not a finite number or rows
    /// of unequal length, gives an [`Error::File`] that names the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read(path.as_ref(), None)
    }

    /// Like [`read`](Self::read), for a file that must have `columns` numbers on each line.
    ///
    /// The count settles whether `1,5` is one number or two.
    pub fn read_columns(path: impl AsRef<Path>, columns: usize) -> Result<Self> {
        check_columns(columns)?;
        read(path.as_ref(), Some(columns))
    }
}

fn read(path: &Path, expected: Option<usize>) -> Result<Table> {
    let parse = || {
        let text = text::load(path)?;
        rows::read(&Layout::detect(&text, expected)?)
    };
    let (columns, values) = parse().map_err(|reason| Error::file(path, reason))?;
    Table::new(columns, values)
}
