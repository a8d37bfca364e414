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
    /// be read in two ways, or that has an empty field, a field that is not a finite number or rows
    /// of unequal length, gives an [`Error::File`] that names the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read(path.as_ref(), Purpose::Data)
    }

    /// Like [`read`](Self::read), for a file of points, with `dim` numbers on each line if given.
    ///
    /// With no heading above them, lines of comma-separated numbers are always points: `1,5` is
    /// two numbers, and `0,1,2` is no header.
    pub fn read_points(path: impl AsRef<Path>, dim: Option<usize>) -> Result<Self> {
        dim.map_or(Ok(()), check_columns)?;
        read(path.as_ref(), Purpose::Points(dim))
    }
}

/// What the caller knows of a file.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Data,
    /// With their number of columns, if that is known.
    Points(Option<usize>),
}

fn read(path: &Path, purpose: Purpose) -> Result<Table> {
    let parse = || {
        let text = text::load(path)?;
        rows::read(&Layout::detect(&text, purpose)?)
    };
    let (columns, values) = parse().map_err(|reason| Error::file(path, reason))?;
    Table::new(columns, values)
}
