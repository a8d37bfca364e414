//! Infers the schema of a file's rows, and tells rows from the text of a preamble or footer. An
//! ambiguous line counts as a row, so that a typo in it is reported and the row is never dropped.

use std::collections::BTreeMap;

use super::label::is_summary_label;
use super::number::{is_missing, is_mistyped, is_number, is_placeholder, looks_numeric};
use super::split::{Delimiter, Splitter};
use super::text::{LineRange, TextLine, is_blank, trim};
use super::time;

/// The number of lines that vote on the schema. With a majority, errors name the bad line.
const SAMPLE_LINES: usize = 2048;

pub(super) struct Schema {
    pub delimiter: Delimiter,
    /// For each field of a row, whether it mostly holds numbers or times.
    pub numeric: Vec<bool>,
    /// The fields that mostly hold times.
    pub timed: Vec<usize>,
    /// The names that the caller may use for columns.
    pub wanted: Vec<String>,
}

impl Schema {
    pub fn of(sample: &[TextLine], delimiter: Delimiter, wanted: &[String]) -> Self {
        let mut splitter = Splitter::new(delimiter);
        let widths = sample.iter().map(|line| splitter.fields(line.text).len());
        let mut votes = vec![(0, 0, 0); mode(widths).unwrap_or(1).max(1)];
        for line in sample {
            let fields = splitter.fields(line.text);
            for (field, (numbers, times, words)) in fields.iter().zip(&mut votes) {
                match is_number(field) {
                    true => *numbers += 1,
                    false if is_value(field) => *times += 1,
                    false => *words += usize::from(!is_missing(field)),
                }
            }
        }
        let is_numeric =
            |&(numbers, times, words): &(usize, usize, usize)| numbers + times >= words.max(1);
        let mut numeric: Vec<_> = votes.iter().map(is_numeric).collect();
        let timed = (0..votes.len())
            .filter(|&it| votes[it].1 > votes[it].0)
            .collect();
        if !numeric.contains(&true) {
            numeric.fill(true);
        }
        Self {
            delimiter,
            numeric,
            timed,
            wanted: wanted.to_vec(),
        }
    }

    pub fn splitter(&self) -> Splitter {
        Splitter::new(self.delimiter).within(self.width(), &self.wanted)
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
        fields.len() == self.width() && self.has_values(fields) && !is_pandas_header(fields)
    }

    /// Whether each numeric column has a value of its kind.
    fn has_values(&self, fields: &[&str]) -> bool {
        let fits = |(column, field): (usize, &&str)| {
            !self.numeric[column]
                || is_number(field)
                || (self.timed.contains(&column) && is_value(field))
        };
        fields.len() >= self.width() && fields[..self.width()].iter().enumerate().all(fits)
    }

    /// Whether `field` is a name, or a date or time outside a column of them.
    fn is_text(&self, column: usize, field: &str) -> bool {
        let is_word = field.contains(char::is_alphabetic) && is_name(field, self.width());
        match time::parse(field) {
            Some(_) => !self.timed.contains(&column),
            None => is_word && !is_missing(field) && !is_mistyped(field),
        }
    }

    /// Whether a line with numbers, above all rows, is a header (`time,254,280`) or a title
    /// (`12 March 2021`). Directly under a header, which `above` may be, it is a faulty row.
    pub fn is_heading(&self, fields: &[&str], above: Option<TextLine>) -> bool {
        let is_text = |column: usize| {
            self.numeric.get(column) != Some(&false) && self.is_text(column, fields[column])
        };
        let Some(column) = (0..fields.len().min(self.width())).find(|&it| is_text(it)) else {
            return false;
        };
        let mut splitter = self.splitter();
        let is_headed = above.is_some_and(|line| {
            let fields = splitter.fields(line.text);
            fields.len() == self.width()
                && (!self.is_text(0, fields[0]) || self.is_prose(line.text, &fields))
        });
        let is_title = column == 0 || (column == 1 && self.delimiter == Delimiter::Blanks);
        count_wanted(fields, &self.wanted) > 0
            || (is_title && !is_headed && !is_summary_label(fields[0]))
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
        let has_text = (0..fields.len()).any(|column| self.is_text(column, fields[column]));
        let has_name =
            |fields: &[&str]| fields.iter().any(|it| is_name(it, width) && !is_value(it));
        let is_timed = self
            .timed
            .iter()
            .any(|&it| fields.get(it).is_some_and(|it| is_value(it)));
        match (numbers, fields.len() == width) {
            _ if is_timed && fields.len() == width => false,
            (0, true) => {
                has_name(&self.cells(fields))
                    || (has_text && fields.iter().all(|it| is_value(it)) && width > 1)
            }
            (0, false)
                if fields.len() == 1 && fields[0].split(is_blank).any(|it| self.is_text(0, it)) =>
            {
                true
            }
            (0, false) => has_text || has_name(fields) || fields.iter().any(|it| has_word(it)),
            (_, true) => false,
            (_, false) => {
                // A row with a note after it, or with a space in its label, fits from one end.
                let tail = &fields[fields.len().saturating_sub(width)..];
                let fits = self.has_values(fields)
                    || (self.delimiter == Delimiter::Blanks
                        && !self.numeric[0]
                        && width > 2
                        && self.has_values(tail));
                has_text && !fits && (is_name(fields[0], width) || self.is_text(0, fields[0]))
            }
        }
    }
}

/// Whether `field` is a number or a time.
pub(super) fn is_value(field: &str) -> bool {
    is_number(field) || time::parse(field).is_some()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| is_blank(c) || ",;|\"".contains(c))
        .filter(|word| !word.is_empty())
}

/// Whether the line could be a row under any delimiter: it has only numbers, or two values or more.
pub(super) fn holds_values(text: &str) -> bool {
    looks_numeric(text)
        || (words(text).filter(|it| is_value(it)).nth(1).is_some() && !is_key_value(text))
}

/// How many of the `wanted` names are among `fields`.
pub(super) fn count_wanted(fields: &[impl AsRef<str>], wanted: &[String]) -> usize {
    let is_present = |name: &&String| {
        fields
            .iter()
            .any(|it| it.as_ref().trim_start_matches('#') == *name)
    };
    wanted
        .iter()
        .filter(is_present)
        .filter(|name| !is_number(name))
        .count()
}

/// The lines to infer the schema from: the all-numeric ones, unless there are more labelled rows
/// of one length, or far more lines with a number follow.
pub(super) fn sample(span: LineRange<'_>) -> Vec<TextLine<'_>> {
    let has_number = |line: &TextLine| {
        looks_numeric(line.text) || (words(line.text).any(is_value) && !is_key_value(line.text))
    };
    let candidates = span.content().filter(has_number);
    let mut lines: Vec<_> = candidates.take(SAMPLE_LINES).collect();
    if lines.is_empty() {
        return span.content().take(SAMPLE_LINES).collect();
    }
    let is_bare = |line: &TextLine| looks_numeric(line.text);
    let (bare, mut labelled): (Vec<_>, Vec<_>) = lines.iter().copied().partition(is_bare);
    labelled.retain(|line| holds_values(line.text));
    let length = |line: &TextLine| words(line.text).filter(|it| is_value(it)).count();
    let usual = mode(labelled.iter().map(length));
    let alike = labelled
        .iter()
        .filter(|it| Some(length(it)) == usual)
        .count();
    let following = lines.split_off(lines.iter().rposition(is_bare).map_or(0, |last| last + 1));
    if alike > bare.len().max(1) {
        labelled
    } else if following.len() > 3 * bare.len() {
        following
    } else {
        bare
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
    let nearly_number = width == 1 && (is_mistyped(field) || field.split(is_blank).any(is_number));
    letters > 0 && !stray_letter && !nearly_number && !is_placeholder(field)
}

/// Whether the fields are `0`, `1`, `2` and so on.
pub(super) fn counts_from_zero(fields: &[&str]) -> bool {
    let mut numbered = fields.iter().enumerate();
    numbered.all(|(index, field)| *field == index.to_string())
}
