//! Parses the rows of a file whose layout is known.

mod advice;
mod cell;
mod checks;

use std::collections::{BTreeMap, BTreeSet};

use super::columns::Columns;
use super::decimal_mark::MarkEvidence;
use super::layout::FileLayout;
use super::number::{Mark, is_no_reading};
use super::split::Delimiter;
use super::summary::RowTraits;
use super::text::{TextLine, list, quote};
use super::time::TimeColumn;
use super::{Parsed, TableReader};

const MAX_VALUES: usize = 1 << 27;
/// The most lines or blocks that a warning lists.
const SHOWN: usize = 5;

/// Returns the `count` rows' values in row-major order, what any times became, and the warnings.
pub(super) fn read(
    layout: &FileLayout,
    columns: &Columns,
    reader: &TableReader,
    count: usize,
) -> Parsed<(Vec<f64>, String, Vec<String>)> {
    let width = columns.sources.len();
    let size = count.saturating_mul(width);
    let too_many = |limit: String| {
        format!(
            "has {count} rows of {width} numbers, which passes {limit}; read a part with --lines or --columns"
        )
    };
    if size > MAX_VALUES {
        return Err(too_many(format!("the limit of {MAX_VALUES} numbers")));
    }
    let pass = |grouping| {
        let mut rows = Rows {
            layout,
            columns,
            reader,
            grouping,
            evidence: MarkEvidence::new(layout.schema.delimiter),
            values: Vec::new(),
            traits: Vec::new(),
            times: BTreeMap::new(),
            fortran: BTreeSet::new(),
            dropped: Vec::new(),
            commented: Vec::new(),
            blocks: Vec::new(),
            warnings: Vec::new(),
        };
        let reserved = rows
            .values
            .try_reserve_exact(size)
            .and(rows.traits.try_reserve_exact(count));
        reserved.map_err(|_| too_many("the limit of the memory".into()))?;
        rows.read_all().map(|()| rows)
    };
    let mut rows = pass(None)?;
    if let grouping @ Some(_) = rows.evidence.thousands_mark()? {
        drop(rows);
        rows = pass(grouping)?;
    }
    if rows.dropped.len() == count {
        return Err("has no complete rows; leave out the empty columns with --columns".into());
    }
    if !layout.header.is_matched && !layout.is_plain && reader.first_line.is_none() {
        checks::check_first_row(layout, &rows.values[width..])?;
    }
    if !layout.is_points {
        rows.check_summaries()?;
        rows.check_columns()?;
    }
    let units = rows.check_times()?;
    rows.remove_incomplete();
    rows.add_warnings();
    Ok((rows.values, units, rows.warnings))
}

struct Rows<'a> {
    layout: &'a FileLayout<'a>,
    columns: &'a Columns,
    reader: &'a TableReader,
    /// The thousands mark in ambiguous fields.
    grouping: Option<Mark>,
    evidence: MarkEvidence,
    /// A missing cell is NaN until its row is removed, since the other cells count towards totals.
    values: Vec<f64>,
    traits: Vec<RowTraits>,
    /// The used columns that hold times, by field.
    times: BTreeMap<usize, TimeColumn>,
    /// The fields and mantissa lengths at which an exponent is known to need no letter.
    fortran: BTreeSet<(usize, usize)>,
    dropped: Vec<usize>,
    /// Comments that may be rows with a label such as `#7`.
    commented: Vec<usize>,
    /// The first and last line of each run of rows between comments.
    blocks: Vec<(usize, usize)>,
    warnings: Vec<String>,
}

impl Rows<'_> {
    fn read_all(&mut self) -> Parsed<()> {
        let layout = self.layout;
        let mut splitter = layout.schema.splitter();
        let used: BTreeSet<_> = self.columns.sources.iter().flatten().collect();
        let (mut next_label, mut after_comment) = (None, false);
        for line in layout.block.span.lines() {
            if !layout.is_row(line) {
                after_comment |= line.is_comment();
                if !layout.schema.numeric[0]
                    && line.is_comment()
                    && layout.schema.is_row(&splitter.fields(line.text))
                {
                    self.commented.push(line.number);
                }
                continue;
            }
            let follows_gap = self.blocks.last().is_some_and(|it| it.1 + 1 < line.number);
            match (self.blocks.last_mut(), std::mem::take(&mut after_comment)) {
                (Some((_, last)), false) => *last = line.number,
                _ => self.blocks.push((line.number, line.number)),
            }
            let fields = splitter.fields(line.text);
            self.read_row(line, &fields)?;
            let traits = RowTraits::new(&fields, |column| used.contains(&column), follows_gap);
            self.traits.push(traits);
            let label = fields.first().unwrap_or(&"");
            // A table may start in a sheet's second column.
            if self.columns.checks_index && !(label.is_empty() && next_label.is_none()) {
                self.check_label(line, label, &mut next_label)?;
            }
        }
        Ok(())
    }

    fn read_row(&mut self, line: TextLine, fields: &[&str]) -> Parsed<()> {
        let (layout, start) = (self.layout, self.values.len());
        let mut is_short = fields.len() < layout.width && self.is_cut_short(line, fields.len());
        let mut gap = None;
        for &source in &self.columns.sources {
            let Some(column) = source else {
                self.values.push(0.0);
                continue;
            };
            let field = fields.get(column).copied().unwrap_or_default();
            match self.value(line, column, field)? {
                Some(value) => self.values.push(value),
                None if is_no_reading(field) => {
                    self.values.push(f64::NAN);
                    gap = gap.or(Some((column, field)));
                }
                None => return Err(self.field_error(line, fields, column, field)),
            }
        }
        // Under a header, delimiters keep the cells in their columns, so the last ones are absent.
        if is_short
            && gap.is_none()
            && layout.header.is_named()
            && layout.schema.delimiter != Delimiter::Blanks
        {
            is_short = false;
            if line.number == layout.block.last_row.number {
                self.warnings
                    .push(line.error("the last row is short; check that the file is whole"));
            }
        }
        let may_drop = || self.reader.drop_incomplete && self.is_droppable(line, fields);
        if fields.len() > layout.width || (is_short && !may_drop()) {
            return Err(self.width_error(line, fields));
        }
        if let Some((column, field)) = gap.filter(|_| !may_drop()) {
            return Err(self.field_error(line, fields, column, field));
        }
        if is_short {
            // The cells may have shifted, so none of them counts.
            self.values[start..].fill(f64::NAN);
        }
        if is_short || gap.is_some() {
            self.dropped.push(line.number);
        }
        let unused = self.columns.unused.iter();
        for field in unused.filter_map(|&column| fields.get(column)) {
            self.evidence.note_unused(field);
        }
        Ok(())
    }

    /// Whether a line that lacks a value is a row, as `ERROR,ERROR` is, and not a heading or a note.
    fn is_droppable(&self, line: TextLine, fields: &[&str]) -> bool {
        let cells = self.layout.schema.cells(fields);
        let is_one_word =
            fields.len() == self.layout.width && cells.windows(2).all(|it| it[0] == it[1]);
        fields.is_empty() || is_one_word || !self.layout.schema.is_prose(line.text, fields)
    }

    fn remove_incomplete(&mut self) {
        let (width, mut end) = (self.columns.sources.len(), 0);
        for start in (0..self.values.len()).step_by(width) {
            if !self.values[start..start + width]
                .iter()
                .any(|it| it.is_nan())
            {
                self.values.copy_within(start..start + width, end);
                end += width;
            }
        }
        self.values.truncate(end);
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

    fn add_warnings(&mut self) {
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
        self.warnings.extend(warnings);
    }
}
