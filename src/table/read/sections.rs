//! Chooses one table in a file that holds several, such as settings, a plate map and the readings.

use std::collections::BTreeMap;

use super::number::is_missing;
use super::schema::{count_wanted, holds_values, is_value};
use super::split::{Delimiter, Splitter};
use super::text::{LineRange, TextLine, list, trim};
use super::{Parsed, TableReader};

/// The most lines above a section's rows that are searched for its header.
const HEADINGS: usize = 8;

/// A run of rows. Text or blank lines end it only if what follows is a different table.
struct Section<'a> {
    header: Option<TextLine<'a>>,
    /// How many of the caller's column names its headings hold.
    matches: usize,
    first: usize,
    /// The second row if there is one, since the first may be a heading with numbers.
    typical: TextLine<'a>,
    last: TextLine<'a>,
    rows: usize,
}

/// The lines of the section that has the caller's columns, or else of the longest, with a warning
/// that names the other sections.
pub(super) fn choose<'a>(
    range: LineRange<'a>,
    declared: Option<Delimiter>,
    reader: &TableReader,
) -> Parsed<(LineRange<'a>, Option<String>)> {
    let mut scanner = Scanner {
        declared,
        splitters: BTreeMap::new(),
    };
    let mut all = scanner.sections(range, reader.wanted());
    all.retain(|section| section.rows > 1);
    let best = match (reader.first_line, reader.last_line) {
        _ if all.len() < 2 => None,
        (Some(_), Some(_)) => None,
        (Some(_), None) => Some(0),
        (None, Some(_)) => Some(all.len() - 1),
        (None, None) => (0..all.len()).max_by_key(|&index| (all[index].matches, all[index].rows)),
    };
    let Some(index) = best else {
        return Ok((range, None));
    };
    let (chosen, before, after) = (&all[index], &all[..index], &all[index + 1..]);
    let is_rival = |other: &&Section| {
        let continues = other.header.is_none()
            && other.first > chosen.first
            && scanner.outline(other.typical) == scanner.outline(chosen.typical);
        let is_as_good = match chosen.matches {
            0 => 3 * other.rows >= 2 * chosen.rows || other.has_header(chosen.header),
            matches => other.matches == matches,
        };
        (continues || is_as_good) && reader.first_line.or(reader.last_line).is_none()
    };
    let rivals: Vec<_> = before.iter().chain(after).filter(is_rival).collect();
    if let Some(rival) = rivals.first() {
        let option = |it: &&Section| format!("--lines {}: ({} rows)", it.first, it.rows);
        return Err(format!(
            "line {}: another block of rows starts here; choose one with {}",
            rival.top().max(chosen.top()),
            list([chosen].iter().chain(&rivals).map(option), 5).replace(", ", " or ")
        ));
    }
    let first = before.last().map_or(1, |other| other.last.number + 1);
    let last = after.first().map_or(range.last, |other| other.top() - 1);
    let lines = |it: &Section| format!("{} to {}", it.first, it.last.number);
    let others = list(before.iter().chain(after).map(lines), 5);
    let warning = format!("other blocks of rows were not read: lines {others}");
    Ok((range.cut(first, last), Some(warning)))
}

impl Section<'_> {
    fn top(&self) -> usize {
        self.header.map_or(self.first, |header| header.number)
    }

    fn has_header(&self, header: Option<TextLine>) -> bool {
        (self.header.zip(header)).is_some_and(|(own, other)| own.text == other.text)
    }
}

/// Splits lines before the file's delimiter is known. Each section may have its own.
struct Scanner {
    declared: Option<Delimiter>,
    splitters: BTreeMap<Delimiter, Splitter>,
}

impl Scanner {
    fn sections<'a>(&mut self, range: LineRange<'a>, wanted: &[String]) -> Vec<Section<'a>> {
        let mut sections: Vec<Section> = Vec::new();
        let mut headings = Vec::new();
        for line in range.lines() {
            if !line.has_content() || !holds_values(line.text) {
                if line.has_content() || line.is_comment() {
                    headings.drain(..headings.len().saturating_sub(HEADINGS));
                    headings.push(line);
                }
                continue;
            }
            let current = sections.last();
            let is_adjacent = current.is_some_and(|it| it.last.number + 1 == line.number);
            let next = (!is_adjacent).then(|| self.open(&headings, line, wanted));
            let has_text = headings.drain(..).any(TextLine::has_content);
            let next = next.filter(|it| current.is_none_or(|old| self.differ(old, it, has_text)));
            if let Some(next) = next {
                sections.push(next);
            } else if let Some(current) = sections.last_mut() {
                if current.rows == 1 {
                    current.typical = line;
                }
                (current.last, current.rows) = (line, current.rows + 1);
            }
        }
        sections
    }

    /// The section that would start at `row`.
    fn open<'a>(
        &mut self,
        above: &[TextLine<'a>],
        row: TextLine<'a>,
        wanted: &[String],
    ) -> Section<'a> {
        let splitter = self.splitter(row);
        let width = splitter.fields(row.text).len();
        let (mut header, mut matches) = (None, 0);
        for line in above.iter().chain([&row]) {
            let fields = splitter.fields(trim(line.text).trim_start_matches(['#', '%', '!', '/']));
            matches = matches.max(count_wanted(&fields, wanted));
            let is_name =
                |field: &&str| field.is_empty() || !(is_value(field) || is_missing(field));
            let are_names = width > 1 && fields.iter().all(is_name);
            header = header
                .or((are_names && fields.len() == width && line.has_content()).then_some(*line));
        }
        Section {
            header,
            matches,
            first: row.number,
            typical: row,
            last: row,
            rows: 1,
        }
    }

    fn differ(&mut self, old: &Section, new: &Section, has_text: bool) -> bool {
        let (width, start) = self.outline(new.typical);
        let outlines = [old.typical, old.last].map(|row| self.outline(row));
        let is_other_width = outlines.iter().all(|outline| outline.0 != width);
        // A line of words directly between two rows may be a failed measurement.
        let is_headed = new.header.is_some() && new.top() > old.last.number + 1;
        new.matches > old.matches
            || is_headed
            || (is_other_width && (has_text || outlines[0].1 != start))
    }

    /// A row's width, and whether its first cell, unless empty, is a value.
    fn outline(&mut self, row: TextLine) -> (usize, Option<bool>) {
        let fields = self.splitter(row).fields(row.text);
        let first = fields.first().filter(|field| !field.is_empty());
        (fields.len(), first.map(|field| is_value(field)))
    }

    fn splitter(&mut self, row: TextLine) -> &mut Splitter {
        let delimiter = self.declared.unwrap_or_else(|| Delimiter::guess(row.text));
        (self.splitters.entry(delimiter)).or_insert_with(|| Splitter::new(delimiter))
    }
}
