//! Converts one cell to a number, or a time to seconds.

use super::Rows;
use crate::table::read::Parsed;
use crate::table::read::number::{Notation, exponent_form, is_number, parse, parse_with};
use crate::table::read::text::{TextLine, quote};
use crate::table::read::time::{self, TimeColumn};

impl Rows<'_> {
    /// The cell's number, or its time in seconds.
    pub(super) fn value(
        &mut self,
        line: TextLine,
        column: usize,
        field: &str,
    ) -> Parsed<Option<f64>> {
        if self.layout.schema.timed.contains(&column) {
            return time::parse(field)
                .map(|time| self.seconds(time, line, column, field))
                .transpose();
        }
        let Some((value, notation)) = parse(field) else {
            return Ok(None);
        };
        if let Some((length, false)) = exponent_form(field)
            && !self.is_fortran(column, length)
        {
            return Ok(None);
        }
        self.evidence.note(notation, line, column, field);
        Ok(match notation {
            Notation::Ambiguous(mark) if Some(mark) == self.grouping => {
                parse_with(field, mark.other())
            }
            _ => Some(value),
        })
    }

    /// Whether the column, or a table's only row, has exponents with a letter in the same format.
    fn is_fortran(&mut self, column: usize, length: usize) -> bool {
        let block = &self.layout.block;
        let mut splitter = self.layout.schema.splitter();
        let form = |field: &&str| exponent_form(field).filter(|_| is_number(field));
        let shows_letter = |row: TextLine| match splitter.fields(row.text) {
            fields if block.first_row.number == block.last_row.number => {
                fields.iter().filter_map(form).any(|it| it.1)
            }
            fields => fields.get(column).and_then(form) == Some((length, true)),
        };
        self.fortran.contains(&(column, length))
            || (self.layout.rows().any(shows_letter) && self.fortran.insert((column, length)))
    }

    fn seconds(
        &mut self,
        time: time::Time,
        line: TextLine,
        column: usize,
        field: &str,
    ) -> Parsed<f64> {
        let layout = self.layout;
        let times = self.times.entry(column).or_insert_with(|| {
            let mut splitter = layout.schema.splitter();
            let mut cell = |text: &str| splitter.fields(text).get(column).map(|it| it.to_string());
            let unit = layout.header.nearest.as_ref().and_then(|it| cell(&it.text));
            let headings: String = layout
                .header
                .names
                .get(column)
                .cloned()
                .into_iter()
                .chain(unit)
                .collect();
            TimeColumn::new(
                &headings,
                layout.rows().map(|row| time::parse(&cell(row.text)?)),
            )
        });
        let place = |reason| {
            format!(
                "line {}, column {}: {} {reason}",
                line.number,
                column + 1,
                quote(field)
            )
        };
        times.seconds(time, line, field).map_err(place)
    }
}
