//! Finds the header, with the columns' names, in the preamble.

use super::number::{is_number, looks_numeric};
use super::schema::{Schema, is_key_value, is_marker};
use super::split::{Delimiter, Splitter, has_open_quote};
use super::text::{LineRange, TextLine, is_blank, printable, trim};

/// The most preamble lines that are examined, and the most lines in one quoted, multi-line header.
const MAX_LINES: usize = 64;
const UNITS: &str = "s ms us ns sec min h hr m km cm mm um nm g kg mg K C degC V mV A mA W mW Hz kHz MHz GHz \
    N kN J eV keV Pa kPa MPa hPa bar mbar psi L mL mol mM ppm ppb dB deg rad rpm Ohm AU a.u. counts cps seconds";

/// A line of the preamble: a title, a header or a row of units.
pub(super) struct Heading {
    pub line: usize,
    pub text: String,
    pub width: usize,
}

pub(super) struct Header {
    /// One name for each field of a row, or empty if no header was found.
    pub names: Vec<String>,
    /// The heading nearest to the rows.
    pub nearest: Option<Heading>,
    /// Whether a heading has as many fields as the rows.
    pub is_matched: bool,
    /// Whether the names are in a comment, as NumPy writes them: `# x,y`.
    pub is_commented: bool,
    /// Whether the first column is an unnamed row index, as pandas writes it.
    pub has_index: bool,
}

impl Header {
    pub fn above(above: LineRange, schema: &Schema) -> Self {
        let mut splitter = Splitter::new(schema.delimiter);
        let mut lines = above.content_backwards();
        let mut headings = Vec::new();
        let mut unnamed_first = Vec::new();
        while let Some(line) = lines.next().filter(|_| headings.len() < MAX_LINES) {
            let heading = join_quoted(line, &mut lines);
            let fields = splitter.fields(&heading.text);
            let has_number = fields.iter().any(|field| is_number(field));
            if has_number && !schema.is_prose(&heading.text, &fields) {
                // A line range given by the caller may start below other rows of the same table.
                match headings.is_empty() {
                    true => continue,
                    false => break,
                }
            }
            // A row of dashes stands for units, and does not show the number of columns.
            if fields.iter().all(|field| matches!(*field, "-" | "")) {
                continue;
            }
            let width = fields.len();
            if width == schema.width() {
                unnamed_first.push(fields[0].is_empty());
            }
            headings.push(Heading { width, ..heading });
        }
        let comment = above.backwards().next().filter(|line| line.is_comment());
        let comment = comment.map(|line| trim(line.text).trim_start_matches(['#', '%', '/']));
        let commented = comment
            .and_then(|text| split_names(trim(text), schema))
            .filter(|names| {
                names
                    .iter()
                    .all(|name| !name.contains(is_blank) && !name.contains('=') && !is_number(name))
            });
        let names = choose_names(&headings, schema).or_else(|| commented.clone());
        let is_matched = !unnamed_first.is_empty();
        Self {
            is_commented: commented.is_some()
                && comment.is_some_and(|text| splitter.fields(text).len() == schema.width()),
            names: names.unwrap_or_default(),
            nearest: headings.into_iter().next(),
            is_matched,
            has_index: is_matched && !unnamed_first.contains(&false),
        }
    }

    pub fn is_named(&self) -> bool {
        !self.names.is_empty()
    }
}

/// The names in the lowest heading, or in the line above it if the lowest holds units.
fn choose_names(headings: &[Heading], schema: &Schema) -> Option<Vec<String>> {
    let mut rows = headings
        .iter()
        .filter(|heading| !is_marker(&heading.text))
        .map(|heading| (split_names(&heading.text, schema), heading));
    let (lowest, heading) = rows.next()?;
    let holds_units = match &lowest {
        Some(names) => {
            names[0].is_empty()
                || 2 * names.iter().filter(|name| is_unit(name)).count() >= names.len()
        }
        None => heading
            .text
            .split(|c| is_blank(c) || c == ',' || c == ';')
            .all(is_unit),
    };
    let upper = rows
        .next()
        .filter(|(_, upper)| holds_units && upper.line + 1 == heading.line);
    upper.and_then(|(names, _)| names).or(lowest)
}

fn is_unit(name: &str) -> bool {
    name.is_empty()
        || name.starts_with(['-', '(', '[', '%', '°', 'µ', 'μ'])
        || name.contains('/')
        || UNITS.split(' ').any(|unit| unit == name)
}

/// The names in `text`, if it has one for each column.
fn split_names(text: &str, schema: &Schema) -> Option<Vec<String>> {
    let fit = |fields: Vec<&str>| {
        let has_label = fields.len() > schema.width() && fields[0].ends_with(':');
        let fields = &fields[usize::from(has_label)..];
        let fits = fields.len() == schema.width()
            && (has_label || !is_key_value(text) || schema.delimiter != Delimiter::Blanks);
        fits.then(|| fields.iter().map(|field| printable(field)).collect())
    };
    let split = |delimiter| fit(Splitter::new(delimiter).fields(text));
    let wide_gaps = || {
        fit(text
            .split("  ")
            .flat_map(|part| part.split('\t'))
            .map(trim)
            .filter(|name| !name.is_empty())
            .collect())
    };
    match schema.delimiter {
        Delimiter::Blanks if text.contains(',') => wide_gaps().or_else(|| split(Delimiter::COMMA)),
        Delimiter::Blanks => wide_gaps()
            .filter(|_| !text.contains('"'))
            .or_else(|| split(Delimiter::Blanks)),
        Delimiter::TAB => split(Delimiter::TAB).or_else(wide_gaps),
        delimiter => split(delimiter),
    }
}

/// The heading that ends on `last`, which may have line breaks inside its quotes.
pub(super) fn join_quoted<'a>(
    last: TextLine,
    above: &mut (impl Iterator<Item = TextLine<'a>> + Clone),
) -> Heading {
    let mut text = last.text.to_owned();
    if has_open_quote(last.text) && !looks_numeric(last.text) {
        let ahead = above.clone().take(MAX_LINES);
        let mut ahead = ahead.take_while(|line| !looks_numeric(line.text));
        if let Some(first) = ahead.position(|line| has_open_quote(line.text)) {
            text = above
                .take(first + 1)
                .fold(text, |text, line| format!("{} {text}", line.text));
        }
    }
    Heading {
        line: last.number,
        text,
        width: 0,
    }
}
