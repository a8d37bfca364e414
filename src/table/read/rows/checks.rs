//! Refuses, or warns of, rows and values that parse but may not be what was measured.

use super::Rows;
use crate::table::read::Parsed;
use crate::table::read::layout::FileLayout;
use crate::table::read::schema::counts_from_zero;
use crate::table::read::summary::Screen;
use crate::table::read::text::{list, quote};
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

/// Refuses a first row of years, or of pandas' default column names, that is unlike the rest.
pub(super) fn check_first_row(layout: &FileLayout, rest: &[f64]) -> Parsed<()> {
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
