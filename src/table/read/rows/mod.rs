//! Parses the rows of a file whose layout is known.

mod advice;

use std::collections::{BTreeMap, BTreeSet};

use super::columns::Columns;
use super::decimal_mark::MarkEvidence;
use super::layout::FileLayout;
use super::number::{Mark, Notation, exponent_form, is_no_reading, is_number, parse, parse_with};
use super::schema::counts_from_zero;
use super::split::Delimiter;
use super::summary::{RowTraits, Screen};
use super::text::{TextLine, list, quote};
use super::time::{self, TimeColumn};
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
        check_first_row(layout, &rows.values[width..])?;
    }
    if !layout.is_points {
        rows.check_summaries()?;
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

    /// The cell's number, or its time in seconds.
    fn value(&mut self, line: TextLine, column: usize, field: &str) -> Parsed<Option<f64>> {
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

    /// Refuses times of day that pass midnight. Returns what each column's seconds mean.
    fn check_times(&mut self) -> Parsed<String> {
        let has_dates = self.times.values().any(TimeColumn::has_dates);
        let mut units = String::new();
        for (place, (name, source)) in self
            .columns
            .names
            .iter()
            .zip(&self.columns.sources)
            .enumerate()
        {
            let Some(times) = source.and_then(|column| self.times.get(&column)) else {
                continue;
            };
            let name = if name.is_empty() {
                format!("c{}", place + 1)
            } else {
                name.clone()
            };
            units += &format!("; {name} is in {}", times.meaning());
            if let Some((line, has_wrapped)) = times.fall.filter(|_| !has_dates) {
                let doubt = format!(
                    "line {line}: {name} falls by hours; if the clock passed midnight, write dates \
                     with the times, or count on as 24:15:00"
                );
                match has_wrapped {
                    true if !self.is_range_stated() => {
                        return Err(format!("{doubt}; if not, {}", self.confirmation()));
                    }
                    _ => self.warnings.push(doubt),
                }
            }
        }
        Ok(units)
    }

    /// With both ends of the range, the caller vouches for rows that are only doubtful.
    fn is_range_stated(&self) -> bool {
        self.reader.first_line.and(self.reader.last_line).is_some()
    }

    /// Refuses the rows that may be summaries or a second heading.
    fn check_summaries(&mut self) -> Parsed<()> {
        let screen = Screen::new(&self.values, &self.traits, &self.columns.sources);
        let (suspects, is_certain) = screen.suspects(self.layout.header.is_named());
        let line = |row: usize| self.layout.rows().nth(row);
        let Some(first) = suspects.first().and_then(|&row| line(row)) else {
            return Ok(());
        };
        let lines = list(
            suspects
                .iter()
                .filter_map(|&row| line(row))
                .map(|it| it.number),
            8,
        );
        let (plural, them) = if suspects.len() > 1 {
            ("s", "them")
        } else {
            ("", "it")
        };
        let doubt = format!(
            "line{plural} {lines}: {} looks like {}, not data",
            quote(first.text),
            if is_certain {
                "a summary of other rows"
            } else {
                "a summary or a second heading"
            }
        );
        if self.is_range_stated() && !is_certain {
            self.warnings
                .push(format!("{doubt}, but --lines includes {them}"));
            return Ok(());
        }
        let top = suspects
            .iter()
            .zip(0..)
            .take_while(|&(&row, it)| row == it)
            .count();
        let start = line(top).filter(|_| top > 0).map(|it| it.number);
        let end = suspects
            .get(top)
            .and_then(|&row| line(row - 1))
            .map(|it| it.number);
        let option = self.lines_option(start, end);
        let fix = match suspects
            .get(top)
            .is_none_or(|row| row + suspects.len() - top == self.traits.len())
        {
            true => format!("leave {them} out with {option}"),
            false => format!(
                "remove {them} or put # before {them}, or read only the rows above with {option}"
            ),
        };
        Err(match is_certain {
            true => format!("{doubt}; {fix}"),
            false => format!("{doubt}; {fix}, or if all is data, {}", self.confirmation()),
        })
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

/// Refuses a first row of years, or of pandas' default column names, that is unlike the rest.
fn check_first_row(layout: &FileLayout, rest: &[f64]) -> Parsed<()> {
    let mut splitter = layout.schema.splitter();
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
    let mut splitter = layout.schema.splitter();
    layout.block.span.content().skip(1).all(|line| {
        let fields = layout.schema.cells(&splitter.fields(line.text));
        fields.iter().all(|field| field.contains(['.', ',', 'e']))
    })
}
