//! Refuses, or warns of, rows and values that parse but may not be what was measured.

use super::{Rows, SHOWN};
use crate::table::read::Parsed;
use crate::table::read::layout::FileLayout;
use crate::table::read::number::parse;
use crate::table::read::schema::counts_from_zero;
use crate::table::read::summary::Screen;
use crate::table::read::text::{TextLine, list, quote};
use crate::table::read::time::TimeColumn;

impl Rows<'_> {
    /// Refuses times of day that pass midnight. Returns what each column's seconds mean.
    pub(super) fn check_times(&mut self) -> Parsed<String> {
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

    /// Refuses a column that lost its decimal marks, and warns of fill values.
    pub(super) fn check_columns(&mut self) -> Parsed<()> {
        let sources = &self.columns.sources;
        for (place, source) in sources.iter().enumerate() {
            let Some(column) = source.map(|field| field + 1) else {
                continue;
            };
            let cells = self
                .values
                .iter()
                .copied()
                .skip(place)
                .step_by(sources.len());
            if self.evidence.has_grouping() && has_lost_decimals(cells.clone()) {
                let doubt = self.layout.block.first_row.error(format!(
                    "from here, column {column} jumps by powers of ten, as if a spreadsheet had \
                     taken its decimal marks for thousands marks"
                ));
                if !self.is_range_stated() {
                    let other = self.confirmation();
                    return Err(format!(
                        "{doubt}; use the instrument's own export, or if the numbers are right, {other}"
                    ));
                }
                self.warnings.push(doubt);
            }
            if let Some(fill) = fill_value(cells.clone()) {
                let rows = self.layout.rows().zip(cells).filter(|it| it.1 == fill);
                self.warnings.push(format!(
                    "{fill} in column {column} was read as a number, but may mark a missing value \
                     (line {}); if so, remove those rows or give them a weight of 0",
                    list(rows.map(|it| it.0.number), SHOWN)
                ));
            }
        }
        Ok(())
    }

    /// With both ends of the range, the caller vouches for rows that are only doubtful.
    fn is_range_stated(&self) -> bool {
        self.reader.first_line.and(self.reader.last_line).is_some()
    }

    /// Refuses the rows that may be summaries or a second heading.
    pub(super) fn check_summaries(&mut self) -> Parsed<()> {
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
}

/// Whether the cells are decimals without their marks. Such numbers never end in 0, and one whose
/// last digits were 0 is smaller than its neighbours by a power of ten.
fn has_lost_decimals(cells: impl Iterator<Item = f64> + Clone) -> bool {
    let mut cells = cells.filter(|it| !it.is_nan());
    let pairs = cells.clone().zip(cells.clone().skip(1));
    let decades = pairs.map(|(a, b)| (a / b).log10().abs());
    let jumps = decades.filter(|it| *it > 0.5 && (it - it.round()).abs() < 0.002);
    jumps.count() >= (cells.clone().count() / 30).max(2)
        && cells.all(|it| it.fract() == 0.0 && it % 10.0 != 0.0)
}

/// The column's least or greatest value, if it is a usual fill value and far from all the others:
/// nines, as in -9999 or 999.9, or -1 among positive fractions.
fn fill_value(cells: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let extremes = |except: f64| {
        let others = cells.clone().filter(|&it| it != except);
        others.fold([f64::NAN; 2], |[low, high], it| [low.min(it), high.max(it)])
    };
    extremes(f64::NAN).into_iter().find(|&value| {
        let is_nines = value.to_string().trim_matches(['-', '9', '.']).is_empty()
            && !(-9.5..900.0).contains(&value);
        (is_nines || value == -1.0) && {
            let [low, high] = extremes(value);
            let is_far = low < high && (low - value).max(value - high) > (high - low) / 2.0;
            is_far && (is_nines || (low > 1.0 && cells.clone().any(|it| it.fract() > 0.0)))
        }
    })
}

/// Whether the first row has only whole numbers, and two of them are over ten times any value below
/// them, as a station's number and its channels' codes are.
fn starts_with_codes(layout: &FileLayout) -> bool {
    let mut splitter = layout.schema.splitter();
    let fields = splitter.fields(layout.block.first_row.text);
    let codes: Option<Vec<u32>> = fields.iter().map(|it| it.parse().ok()).collect();
    let mut codes: Vec<_> = codes.into_iter().flatten().enumerate().collect();
    let has_codes = |row: TextLine| {
        let fields = splitter.fields(row.text);
        codes.retain(|&(column, code)| {
            let value = fields.get(column).and_then(|it| parse(it));
            f64::from(code) > 10.0 * value.map_or(0.0, |it| it.0.abs()).max(1.0)
        });
        codes.len() > 1
    };
    !layout.is_points && layout.rows().nth(4).is_some() && layout.rows().skip(1).all(has_codes)
}

/// Refuses a first row of codes, years or pandas' default column names that is unlike the rest.
pub(super) fn check_first_row(layout: &FileLayout, rest: &[f64]) -> Parsed<()> {
    let first = layout.block.first_row;
    if !layout.header.is_named() && starts_with_codes(layout) {
        return Err(first.error(format!(
            "{} looks like a heading of codes or counts, not data; leave it out with --lines {}:, \
             or keep it with --lines {}:",
            quote(first.text),
            first.number + 1,
            first.number
        )));
    }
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
