//! Reads a table from a delimited text file or a workbook. `docs/tables.md` states the rules.

mod block;
mod columns;
mod decimal_mark;
mod header;
mod label;
mod layout;
mod load;
mod number;
mod rows;
mod schema;
mod sections;
mod split;
mod summary;
mod text;
mod time;
mod workbook;

use std::ops::{Bound, RangeBounds};
use std::path::Path;

use super::{Table, check_columns};
use crate::support::error::{Error, Result};
use columns::Columns;
use layout::FileLayout;
use text::{LineRange, printable, quote};

/// The error is the reason of an [`Error::File`].
type Parsed<T> = Result<T, String>;

impl Table {
    /// Reads a text file of up to 1 GiB and 2²⁷ numbers, or a workbook (xlsx, xls, ods). Times and
    /// dates become seconds.
    ///
    /// The encoding, the delimiter, the decimal mark and any preamble or footer are detected, and a
    /// header gives the [`names`](Self::names). A file that is ambiguous, or that has an empty
    /// field, a field that is not a finite number or rows of unequal length, gives an
    /// [`Error::File`] that names the line. [`TableReader`] has more options.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        TableReader::new().read(path)
    }

    /// Like [`read`](Self::read), for a file of points, with `dim` numbers on each line if given.
    ///
    /// If there is no header or title, every comma is a delimiter and every line is a point: `1,5`
    /// is two numbers, and `0,1,2` is not a header.
    pub fn read_points(path: impl AsRef<Path>, dim: Option<usize>) -> Result<Self> {
        dim.map_or(Ok(()), check_columns)?;
        TableReader::new().read_for(path.as_ref(), Purpose::Points(dim))
    }
}

/// What the caller expects the file to hold.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Data,
    /// Points, with their dimension if it is known.
    Points(Option<usize>),
}

/// Reads a table as [`Table::read`] does, with options to select lines, columns and rows.
///
/// ```no_run
/// # fn main() -> adepbx::Result<()> {
/// let reader = adepbx::TableReader::new().lines(61..=97).columns(["t", "ppm"]);
/// let table = reader.drop_incomplete(true).read("carbon.csv")?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default)]
pub struct TableReader {
    first_line: Option<usize>,
    last_line: Option<usize>,
    columns: Option<Vec<String>>,
    using: Option<Vec<String>>,
    drop_incomplete: bool,
    sheet: Option<String>,
}

impl TableReader {
    /// A reader that finds the rows itself, keeps every column and drops nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads only these lines, counted from 1. An unbounded end is detected as usual.
    ///
    /// Every line in the range must be a row, except for a header at its top. A header above the
    /// range still gives the names.
    #[must_use]
    pub fn lines(mut self, lines: impl RangeBounds<usize>) -> Self {
        let included = |bound: Bound<&usize>, step| match bound {
            Bound::Included(&line) => Some(line),
            Bound::Excluded(&line) => Some(line.saturating_add_signed(step)),
            Bound::Unbounded => None,
        };
        self.first_line = included(lines.start_bound(), 1);
        self.last_line = included(lines.end_bound(), -1);
        self
    }

    /// Keeps only these columns, in this order. The others may hold anything.
    ///
    /// Each is a name from the header, or a position: `c1`, `c2`, ... or `1`, `2`, ...
    #[must_use]
    pub fn columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Sets whether to drop the rows that lack a value in a kept column: an empty cell, `NA`,
    /// `#N/A`, `OVRFLW` or a short row. [`Table::notes`] then has a warning. A typo is still an error.
    #[must_use]
    pub fn drop_incomplete(mut self, drop: bool) -> Self {
        self.drop_incomplete = drop;
        self
    }

    /// Reads this sheet of a workbook, given by name or by position from 1. By default it is the
    /// only visible sheet with numbers, or the only one with the columns that are named.
    #[must_use]
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// Of the kept columns, parses only those with these names or positions (`c1`, `c2`, ...).
    /// The others hold 0, or are left out of a large table, and unknown names are ignored.
    pub(crate) fn using(mut self, mut names: Vec<String>) -> Self {
        names.sort();
        names.dedup();
        self.using = Some(names);
        self
    }

    /// The names that the caller may use for columns. They show which sheet, block and header is meant.
    fn wanted(&self) -> &[String] {
        (self.columns.as_ref().or(self.using.as_ref())).map_or(&[], |names| names)
    }

    /// Reads a file, with the limits and errors of [`Table::read`].
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Table> {
        self.read_for(path.as_ref(), Purpose::Data)
    }

    fn read_for(&self, path: &Path, purpose: Purpose) -> Result<Table> {
        self.check()?;
        let error = |reason| Error::file(path, reason);
        let (text, sheet) = load::load(path, self).map_err(error)?;
        let sheet = sheet.map(|name| format!("sheet {}", quote(&name)));
        let error = |reason| {
            error(
                sheet
                    .iter()
                    .fold(reason, |it, sheet| format!("{sheet}: {it}")),
            )
        };
        let layout = FileLayout::detect(LineRange::new(&text), sheet.is_some(), self, purpose)
            .map_err(error)?;
        let count = layout.rows().count();
        let columns = Columns::choose(&layout, self, count).map_err(error)?;
        let (values, units, warnings) =
            rows::read(&layout, &columns, self, count).map_err(error)?;
        let mut table = Table::new(columns.names.len(), values)?;
        let summary = format!(
            "read lines {} to {} of {}{}: {} row{} of {}{units}",
            layout.block.first_row.number,
            layout.block.last_row.number,
            printable(&path.display().to_string()),
            sheet.map_or(String::new(), |sheet| format!(", {sheet}")),
            table.rows(),
            if table.rows() == 1 { "" } else { "s" },
            columns::describe(&columns.names),
        );
        let warnings = layout.block.warnings.iter().chain(&warnings);
        let warnings = warnings.map(|warning| format!("warning: {warning}"));
        table.notes = std::iter::once(summary).chain(warnings).collect();
        table.with_names(columns.names)
    }

    fn check(&self) -> Result<()> {
        if self.columns.as_ref().is_some_and(Vec::is_empty) {
            let reason = "needs at least one name; got none";
            return Err(Error::setting("columns", reason));
        }
        match (self.first_line.unwrap_or(1), self.last_line) {
            (0, _) => Err(Error::setting("lines", "are counted from 1; got 0")),
            (first, Some(last)) if last < first => {
                let reason = format!("the last must not come before the first; got {first}:{last}");
                Err(Error::setting("lines", reason))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::TableReader;

    #[test]
    fn columns_that_are_not_used_hold_zero() {
        let path = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/tests/fixtures/tables/dated.csv"
        );
        let read = |names: [&str; 2]| {
            let reader = TableReader::new().using(names.map(String::from).into());
            reader.read(path).unwrap()
        };
        assert_eq!(read(["c2", "ppm"]).values()[..3], [0.0, 1958.2, 315.7]);
        assert_eq!(read(["a", "b"]).names(), ["month", "t", "ppm"]);
    }
}
