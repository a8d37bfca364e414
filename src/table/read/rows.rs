//! Parses the rows of a file whose layout is known.

use super::columns::Columns;
use super::decimal_mark::MarkEvidence;
use super::layout::FileLayout;
use super::number::{Mark, Notation, is_missing, is_placeholder, parse, parse_with};
use super::schema::counts_from_zero;
use super::split::{Delimiter, Splitter};
use super::text::{TextLine, list, quote};
use super::{Parsed, TableReader};

const MAX_VALUES: usize = 1 << 27;
/// The most lines or blocks that a warning lists.
const SHOWN: usize = 5;

/// Returns the values in row-major order, and the warnings.
pub(super) fn read(
    layout: &FileLayout,
    columns: &Columns,
    reader: &TableReader,
) -> Parsed<(Vec<f64>, Vec<String>)> {
    let pass = |grouping| {
        let mut rows = Rows {
            layout,
            columns,
            reader,
            grouping,
            evidence: MarkEvidence::new(layout.schema.delimiter),
            values: Vec::new(),
            dropped: Vec::new(),
            commented: Vec::new(),
            blocks: Vec::new(),
        };
        rows.read_all().map(|()| rows)
    };
    let mut rows = pass(None)?;
    if let grouping @ Some(_) = rows.evidence.thousands_mark()? {
        drop(rows);
        rows = pass(grouping)?;
    }
    if rows.values.is_empty() {
        return Err("has no complete rows; leave out the empty columns with --columns".into());
    }
    if !layout.header.is_matched && !layout.is_plain && reader.first_line.is_none() {
        let rest = rows.values.get(columns.names.len()..).unwrap_or_default();
        check_first_row(layout, rest)?;
    }
    rows.values.shrink_to_fit();
    let warnings = rows.warnings();
    Ok((rows.values, warnings))
}

struct Rows<'a> {
    layout: &'a FileLayout<'a>,
    columns: &'a Columns,
    reader: &'a TableReader,
    /// The thousands mark in ambiguous fields.
    grouping: Option<Mark>,
    evidence: MarkEvidence,
    values: Vec<f64>,
    dropped: Vec<usize>,
    /// Comments that may be rows with a label such as `#7`.
    commented: Vec<usize>,
    /// The first and last line of each run of rows between comments.
    blocks: Vec<(usize, usize)>,
}

impl Rows<'_> {
    fn read_all(&mut self) -> Parsed<()> {
        let layout = self.layout;
        let mut splitter = Splitter::new(layout.schema.delimiter);
        let (mut next_label, mut after_comment) = (None, false);
        for line in layout.block.span.lines() {
            // `""` is a blank row in a wide table, but a missing value in a single column.
            if !(line.has_content() || (layout.schema.width() == 1 && line.text == "\"\"")) {
                after_comment |= line.is_comment();
                if !layout.schema.numeric[0]
                    && line.is_comment()
                    && layout.schema.is_row(&splitter.fields(line.text))
                {
                    self.commented.push(line.number);
                }
                continue;
            }
            match (self.blocks.last_mut(), std::mem::take(&mut after_comment)) {
                (Some((_, last)), false) => *last = line.number,
                _ => self.blocks.push((line.number, line.number)),
            }
            let fields = splitter.fields(line.text);
            self.read_row(line, &fields)?;
            if line.number == layout.block.last_row.number && self.reader.last_line.is_none() {
                check_last_row(line, &fields)?;
            }
            if self.columns.checks_index {
                self.check_label(line, fields.first().unwrap_or(&""), &mut next_label)?;
            }
        }
        Ok(())
    }

    fn read_row(&mut self, line: TextLine, fields: &[&str]) -> Parsed<()> {
        let (layout, start) = (self.layout, self.values.len());
        if start + self.columns.sources.len() > MAX_VALUES {
            return Err(line.error(format!("passes the limit of {MAX_VALUES} numbers")));
        }
        let is_short = fields.len() < layout.width && self.is_cut_short(line, fields.len());
        let mut gap = None;
        for &source in &self.columns.sources {
            let Some(column) = source else {
                self.values.push(0.0);
                continue;
            };
            let field = fields.get(column).copied().unwrap_or_default();
            match self.number(line, column, field) {
                Some(value) => self.values.push(value),
                None if is_missing(field) => gap = gap.or(Some((column, field))),
                None => return Err(self.field_error(line, fields, column, field)),
            }
        }
        let is_incomplete = is_short || gap.is_some();
        let may_drop = || {
            self.reader.drop_incomplete
                && (fields.is_empty() || !layout.schema.is_prose(line.text, fields))
        };
        if fields.len() > layout.width || (is_short && !may_drop()) {
            return Err(self.width_error(line, fields));
        }
        if let Some((column, field)) = gap.filter(|_| !may_drop()) {
            return Err(self.field_error(line, fields, column, field));
        }
        if is_incomplete {
            self.values.truncate(start);
            self.dropped.push(line.number);
        }
        let unused = self.columns.unused.iter();
        for field in unused.filter_map(|&column| fields.get(column)) {
            self.evidence.note_unused(field);
        }
        Ok(())
    }

    /// Whether a field is absent with no delimiter to mark its place, so others may have shifted.
    fn is_cut_short(&self, line: TextLine, count: usize) -> bool {
        let layout = self.layout;
        let places = match layout.schema.delimiter {
            Delimiter::Byte(byte) => {
                let unquoted = line.text.split('"').step_by(2);
                1 + unquoted
                    .map(|part| part.matches(char::from(byte)).count())
                    .sum::<usize>()
            }
            _ => count.max(1),
        };
        let lacks_number = layout.schema.numeric.iter().skip(places).any(|&it| it);
        let is_shifted = layout.schema.delimiter == Delimiter::Blanks;
        places < layout.width && (lacks_number || is_shifted || layout.expected.is_some())
    }

    fn number(&mut self, line: TextLine, column: usize, field: &str) -> Option<f64> {
        let (value, notation) = parse(field)?;
        self.evidence.note(notation, line, column, field);
        match notation {
            Notation::Ambiguous(mark) if Some(mark) == self.grouping => {
                parse_with(field, mark.other())
            }
            _ => Some(value),
        }
    }

    /// Checks that the unnamed first column, which is left out, is only a row index.
    fn check_label(&self, line: TextLine, label: &str, next: &mut Option<usize>) -> Parsed<()> {
        let may_start = |count| count < 2 || self.reader.first_line.is_some();
        match label.parse::<usize>() {
            Ok(count) if next.map_or(may_start(count), |next| next == count) => {
                *next = Some(count.saturating_add(1));
                Ok(())
            }
            _ => Err(line.error(format!(
                "the first column has no name, and {} is not the row's number; name the column to \
                 keep it, remove it (index=False in pandas), or name the others in --columns",
                quote(label)
            ))),
        }
    }

    fn field_error(&self, line: TextLine, fields: &[&str], column: usize, field: &str) -> String {
        let (number, value) = (line.number, quote(field));
        let place = match self.layout.width {
            1 => format!("line {number}"),
            _ => format!("line {number}, column {}", column + 1),
        };
        let is_text = self.layout.schema.numeric.get(column) == Some(&false);
        if is_missing(field) {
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
        } else if is_placeholder(field) || field.parse::<f64>().is_ok() {
            format!("{place}: {value} is not a finite number; replace it or remove the row")
        } else if is_text {
            let fix = self.option_advice(
                "choose the other columns with --columns",
                "remove the column",
            );
            format!("{place}: {value} is not a number; correct it, or {fix}")
        } else {
            let fix = self.line_advice(line, fields);
            format!("{place}: {value} is not a number; correct it, or {fix}")
        }
    }

    fn width_error(&self, line: TextLine, fields: &[&str]) -> String {
        let layout = self.layout;
        let index = usize::from(layout.header.has_index);
        let (found, width) = (fields.len().saturating_sub(index), layout.width - index);
        let plural = if found == 1 { "" } else { "s" };
        let rule = match layout.expected {
            Some(_) => format!("each line needs {width}"),
            None => format!("the table's rows have {width}"),
        };
        let fix = if found < width {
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

    /// Chooses the advice for an error, since the reader's options do not apply to points.
    fn option_advice(&self, for_data: &'static str, for_points: &'static str) -> &'static str {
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
        comment.to_owned() + self.option_advice(", or choose the rows with --lines", "")
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.blocks.len() > 1 {
            let describe = |(first, last): &(usize, usize)| format!("{first} to {last}");
            let blocks = self.blocks.iter().map(describe);
            warnings.push(format!(
                "comments split the rows into {} blocks (lines {}), which were read as one table{}",
                self.blocks.len(),
                list(blocks, SHOWN),
                self.option_advice("; choose one with --lines", "")
            ));
        }
        if !self.commented.is_empty() {
            let lines = list(self.commented.iter(), SHOWN);
            warnings.push(format!("line {lines} may be a row, but was skipped as a comment; quote its label to keep it"));
        }
        if !self.dropped.is_empty() {
            let (count, lines) = (self.dropped.len(), list(self.dropped.iter(), SHOWN));
            let plural = if count == 1 { "" } else { "s" };
            warnings.push(format!(
                "{count} incomplete row{plural} dropped: line{plural} {lines}"
            ));
        }
        warnings
    }
}

/// Rejects a final row of totals, which would pass for data if its label is in an unused column.
fn check_last_row(line: TextLine, fields: &[&str]) -> Parsed<()> {
    const LABELS: [&str; 7] = [
        "total",
        "totals",
        "grand total",
        "sum",
        "summe",
        "mean",
        "average",
    ];
    let label = fields.iter().find(|field| !field.is_empty()).unwrap_or(&"");
    if !LABELS.contains(&&*label.trim_end_matches(':').to_lowercase()) {
        return Ok(());
    }
    let (row, number) = (quote(line.text), line.number);
    Err(line.error(format!(
        "{row} could be data or a summary; keep it with --lines :{number}, or leave it out with \
         --lines :{}",
        number - 1
    )))
}

/// Refuses a first row of years, or of pandas' default column names, that is unlike the rest.
fn check_first_row(layout: &FileLayout, rest: &[f64]) -> Parsed<()> {
    let mut splitter = Splitter::new(layout.schema.delimiter);
    let fields = layout
        .schema
        .cells(&splitter.fields(layout.block.first_row.text));
    let is_year = |field: &&str| matches!(field.parse(), Ok(1900..=2100_u32));
    let near_year = |value: &f64| (1000.0..=3000.0).contains(value);
    let are_years = fields.iter().all(is_year) && !rest.iter().any(near_year);
    let are_labels = fields.len() > 1 && counts_from_zero(&fields) && rest_has_decimals(layout);
    if rest.is_empty() || !(are_years || are_labels) {
        return Ok(());
    }
    Err(layout.block.first_row.error(format!(
        "{} could be data, a title or a header; if it is data, put a header of names above it, \
         and if not, start it with # (or pass header=False to pandas)",
        quote(layout.block.first_row.text)
    )))
}

/// Whether no field below the first row is written as a whole number.
fn rest_has_decimals(layout: &FileLayout) -> bool {
    let mut splitter = Splitter::new(layout.schema.delimiter);
    layout.block.span.content().skip(1).all(|line| {
        let fields = layout.schema.cells(&splitter.fields(line.text));
        fields.iter().all(|field| field.contains(['.', ',', 'e']))
    })
}
