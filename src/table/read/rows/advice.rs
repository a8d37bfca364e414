//! The errors for faulty rows. Each option that they advise, once given, gets past the fault.

use super::Rows;
use crate::table::read::number::{is_missing, is_no_reading, is_placeholder};
use crate::table::read::split::Delimiter;
use crate::table::read::text::{TextLine, quote};

impl Rows<'_> {
    pub(super) fn field_error(
        &self,
        line: TextLine,
        fields: &[&str],
        column: usize,
        field: &str,
    ) -> String {
        let (number, value) = (line.number, quote(field));
        let place = match self.layout.width {
            1 => format!("line {number}"),
            _ => format!("line {number}, column {}", column + 1),
        };
        let is_text = self.layout.schema.numeric.get(column) == Some(&false);
        let is_droppable = self.is_droppable(line, fields);
        if is_missing(field) && is_droppable {
            let what = match field.is_empty() {
                true => "the cell is empty".into(),
                false => format!("{value} is not a finite number"),
            };
            let fix = self.option_advice(
                "leave out such rows with --drop-incomplete",
                "remove the row",
            );
            let other = match is_text {
                true => self.option_advice(", or the column with --columns", ""),
                false => "",
            };
            format!("{place}: {what}; fill it in, or {fix}{other}")
        } else if (is_placeholder(field) && !is_missing(field)) || field.parse::<f64>().is_ok() {
            format!("{place}: {value} is not a finite number; replace it or remove the row")
        } else if is_text {
            let fix = self.option_advice(
                "choose the other columns with --columns",
                "remove the column",
            );
            format!("{place}: {value} is not a number; correct it, or {fix}")
        } else {
            let fix = self.line_advice(line, fields);
            let dropping = match is_droppable && is_no_reading(field) {
                true => self.option_advice("leave out such rows with --drop-incomplete, ", ""),
                false => "",
            };
            let kind = if self.layout.schema.timed.contains(&column) {
                "a time like the others"
            } else {
                "a number"
            };
            format!("{place}: {value} is not {kind}; correct it, {dropping}or {fix}")
        }
    }

    pub(super) fn width_error(&self, line: TextLine, fields: &[&str]) -> String {
        let layout = self.layout;
        if let Some(count) = self.lines_per_record() {
            return line.error(format!(
                "the lengths of the lines repeat every {count} lines; if each row is wrapped over \
                 {count} lines, join them into one, and if not, fill in the short rows"
            ));
        }
        let index = usize::from(layout.header.has_index);
        let (found, width) = (fields.len().saturating_sub(index), layout.width - index);
        let plural = if found == 1 { "" } else { "s" };
        let rule = match layout.expected {
            Some(_) => format!("each line needs {width}"),
            None => format!("the table's rows have {width}"),
        };
        let fix = if found < width && !self.is_droppable(line, fields) {
            "fill it in"
        } else if found < width {
            self.option_advice(
                "fill it in, leave out such rows with --drop-incomplete",
                "fill it in",
            )
        } else if layout.schema.delimiter == Delimiter::COMMA {
            "every comma outside quotes starts a new value, so remove what is extra"
        } else {
            "remove what is extra"
        };
        let (row, other) = (quote(line.text), self.line_advice(line, fields));
        line.error(format!(
            "{row} has {found} value{plural}, but {rule}; {fix}, or {other}"
        ))
    }

    /// The period of the first lines' unequal lengths, if it repeats four times or more.
    fn lines_per_record(&self) -> Option<usize> {
        let mut splitter = self.layout.schema.splitter();
        let rows = self.layout.rows().take(256);
        let widths: Vec<_> = rows.map(|row| splitter.fields(row.text).len()).collect();
        let repeats = |&period: &usize| widths[period..] == widths[..widths.len() - period];
        (1..=widths.len() / 4).find(repeats).filter(|&it| it > 1)
    }

    /// Chooses the advice for an error, since the reader's options do not apply to points.
    pub(super) fn option_advice(
        &self,
        for_data: &'static str,
        for_points: &'static str,
    ) -> &'static str {
        match self.layout.is_points {
            true => for_points,
            false => for_data,
        }
    }

    fn line_advice(&self, line: TextLine, fields: &[&str]) -> String {
        let block = &self.layout.block;
        let (first, last) = (block.first_row.number, block.last_row.number);
        let comment = "start the line with # if it is a title, a total or a note";
        let is_inside = first < line.number && line.number < last;
        if is_inside && !self.layout.is_points && self.layout.schema.is_prose(line.text, fields) {
            let (before, after) = (line.number - 1, line.number + 1);
            return format!(
                "if it parts two blocks, choose one with --lines {first}:{before} or --lines {after}:{last}"
            );
        }
        let option = match line.number {
            _ if self.layout.is_points || first == last => return comment.into(),
            number if number == first => self.lines_option(Some(number + 1), None),
            number => self.lines_option(None, Some(number - 1)),
        };
        let side = if line.number == first {
            "below"
        } else {
            "above"
        };
        format!("{comment}, or read only the rows {side} it with {option}")
    }

    pub(super) fn confirmation(&self) -> String {
        let block = &self.layout.block;
        format!(
            "confirm the rows with --lines {}:{}",
            block.first_row.number, block.last_row.number
        )
    }

    /// The option that reads from line `first` to line `last`, keeping any end that was given.
    pub(super) fn lines_option(&self, first: Option<usize>, last: Option<usize>) -> String {
        let end = |line: Option<usize>| line.map_or(String::new(), |line| line.to_string());
        format!(
            "--lines {}:{}",
            end(first.or(self.reader.first_line)),
            end(last.or(self.reader.last_line))
        )
    }
}
