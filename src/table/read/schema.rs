//! Infers the schema of a file's rows, and tells rows from the text of a preamble or footer. An
//! ambiguous line counts as a row, so that a typo in it is reported and the row is never dropped.

use std::collections::BTreeMap;

use super::number::{is_missing, is_number, is_placeholder, looks_numeric};
use super::split::{Delimiter, Splitter};
use super::text::{LineRange, TextLine, is_blank, trim};

/// The number of lines that vote on the schema. With a majority, errors name the bad line.
const SAMPLE_LINES: usize = 2048;

pub(super) struct Schema {
    pub delimiter: Delimiter,
    /// For each field of a row, whether it mostly holds numbers.
    pub numeric: Vec<bool>,
}

impl Schema {
    pub fn of(sample: &[TextLine], delimiter: Delimiter) -> Self {
        let mut splitter = Splitter::new(delimiter);
        let widths = sample.iter().map(|line| splitter.fields(line.text).len());
        let mut votes = vec![(0, 0); mode(widths).unwrap_or(1).max(1)];
        for line in sample {
            let fields = splitter.fields(line.text);
            for (field, (numbers, words)) in fields.iter().zip(&mut votes) {
                match is_number(field) {
                    true => *numbers += 1,
                    false => *words += usize::from(!is_missing(field)),
                }
            }
        }
        let is_numeric = |&(numbers, words): &(usize, usize)| numbers > 0 && numbers >= words;
        let mut numeric: Vec<_> = votes.iter().map(is_numeric).collect();
        if !numeric.contains(&true) {
            numeric.fill(true);
        }
        Self { delimiter, numeric }
    }

    pub fn width(&self) -> usize {
        self.numeric.len()
    }

    /// The fields in the numeric columns.
    pub fn cells<'a>(&self, fields: &[&'a str]) -> Vec<&'a str> {
        let pairs = fields.iter().zip(&self.numeric);
        pairs
            .filter_map(|(field, numeric)| numeric.then_some(*field))
            .collect()
    }

    /// Whether the line is certainly a row.
    pub fn is_row(&self, fields: &[&str]) -> bool {
        fields.len() == self.width()
            && self.cells(fields).into_iter().all(is_number)
            && !is_pandas_header(fields)
    }

    /// Whether the line is certainly a title, a header or a remark.
    pub fn is_prose(&self, text: &str, fields: &[&str]) -> bool {
        let width = self.width();
        if is_pandas_header(fields) {
            return true;
        }
        if fields.iter().all(|field| is_missing(field)) && !is_marker(text) {
            return false;
        }
        if !self.numeric[0] && fields.len() <= width {
            // Rows start with a label here, so only the numeric columns can decide.
            let cells = self.cells(fields);
            let is_cut =
                matches!(self.delimiter, Delimiter::Byte(byte) if text.contains(char::from(byte)));
            let is_empty =
                (is_cut || !cells.is_empty()) && cells.iter().all(|cell| is_missing(cell));
            if is_empty || cells.into_iter().any(is_number) {
                return false;
            }
        }
        let is_key = |field: &&str| field.ends_with([':', '=']);
        let has_key = self.numeric[0] && fields.iter().take(2).any(is_key);
        if is_key_value(text) && (fields.len() != width || width == 1 || has_key) {
            return true;
        }
        let numbers = fields.iter().filter(|field| is_number(field)).count();
        let names = fields.iter().filter(|field| is_name(field, width)).count();
        match (numbers, fields.len() == width) {
            (0, true) => self.cells(fields).iter().any(|cell| is_name(cell, width)),
            (0, false) => names > 0 || fields.iter().any(|field| has_word(field)),
            (_, true) => false,
            (_, false) => names >= numbers && has_word(fields[0]),
        }
    }
}

/// The lines to infer the schema from: the all-numeric ones, unless far more labelled ones follow.
pub(super) fn sample(span: LineRange<'_>) -> Vec<TextLine<'_>> {
    let has_number = |line: &TextLine| {
        let mut words = line.text.split(|c| is_blank(c) || ",;|\"".contains(c));
        looks_numeric(line.text) || (words.any(is_number) && !is_key_value(line.text))
    };
    let candidates = span.content().filter(has_number);
    let mut lines: Vec<_> = candidates.take(SAMPLE_LINES).collect();
    if lines.is_empty() {
        return span.content().take(SAMPLE_LINES).collect();
    }
    let is_bare = |line: &TextLine| looks_numeric(line.text);
    let labelled = lines.split_off(lines.iter().rposition(is_bare).map_or(0, |last| last + 1));
    lines.retain(is_bare);
    if labelled.len() > 3 * lines.len() {
        labelled
    } else {
        lines
    }
}

/// The most frequent item. A tie goes to the greatest.
pub(super) fn mode<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_insert(0) += 1;
    }
    let winner = counts.into_iter().max_by_key(|&(_, count)| count);
    winner.map(|(item, _)| item)
}

/// Whether `text` is a key and a value, as `Gain: 2` or `b1 = 2.5`, and not a time of day.
pub(super) fn is_key_value(text: &str) -> bool {
    trim(text)
        .split_once([':', '='])
        .is_some_and(|(key, value)| {
            let is_digit = |c: char| c.is_ascii_digit();
            let is_time = key.ends_with(is_digit) && value.starts_with(is_digit);
            key.starts_with(char::is_alphabetic) && !key.contains([',', ';', '\t']) && !is_time
        })
}

/// Whether `text` is a section marker, as `[Data]` or `>>>>>Begin<<<<<`, or a horizontal rule.
pub(super) fn is_marker(text: &str) -> bool {
    let text = trim(text);
    let section = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    section.is_some_and(|name| name.len() > 3 && !name.contains(['[', '/']))
        || [">>", "<<", "**", "==", "---", "__"]
            .iter()
            .any(|start| text.starts_with(start))
}

pub(super) fn has_word(field: &str) -> bool {
    let mut words = field.split(|c: char| !c.is_alphabetic());
    words.any(|word| word.len() >= 3) && !is_placeholder(field)
}

/// Whether `fields` is pandas' default header: an unnamed index and numbered columns, as `,0,1`.
fn is_pandas_header(fields: &[&str]) -> bool {
    matches!(fields, ["", labels @ ..] if counts_from_zero(labels))
}

fn is_name(field: &str, width: usize) -> bool {
    let unit = field.strip_prefix("1/");
    if unit.is_some_and(|unit| unit.starts_with(char::is_alphabetic)) {
        return true;
    }
    // Latin-1 has fractions and superscripts where other code pages have letters.
    let is_digit = |c: char| c.is_ascii_digit() || (c > 'ÿ' && c.is_numeric());
    let Some(first_digit) = field.find(is_digit) else {
        return !is_placeholder(field);
    };
    let letters = field[..first_digit].matches(char::is_alphabetic).count();
    let stray_letter = letters < 2 && field.contains(['.', ',']);
    // With one column there is no second field to show what the line is.
    let nearly_number = width == 1
        && (is_number(&field.replace(['O', 'o', 'l', 'I'], "0"))
            || field.split(is_blank).any(is_number));
    letters > 0 && !stray_letter && !nearly_number && !is_placeholder(field)
}

/// Whether the fields are `0`, `1`, `2` and so on.
pub(super) fn counts_from_zero(fields: &[&str]) -> bool {
    let mut numbered = fields.iter().enumerate();
    numbered.all(|(index, field)| *field == index.to_string())
}
