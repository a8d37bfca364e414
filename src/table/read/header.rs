//! Finds the header, with the columns' names, in the preamble.

use super::number::is_number;
use super::schema::{Schema, count_wanted, is_key_value, is_marker};
use super::split::{Delimiter, Splitter};
use super::text::{LineRange, is_blank, printable, trim};

/// The most preamble lines that are examined.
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
        let mut splitter = schema.splitter();
        let mut lines = above.content_backwards();
        let mut headings: Vec<Heading> = Vec::new();
        let mut unnamed_first = Vec::new();
        while let Some(line) = lines.next().filter(|_| headings.len() < MAX_LINES) {
            let fields = splitter.fields(line.text);
            let has_number = fields.iter().any(|field| is_number(field));
            let below = headings.last().map_or(above.last + 1, |it| it.line);
            // Set apart from the rows, `Gain,2` is a setting and not a header.
            let is_near = line.number + 1 == below || count_wanted(&fields, &schema.wanted) > 0;
            let is_heading = || {
                schema.is_prose(line.text, &fields)
                    || (is_near && schema.is_heading(&fields, lines.clone().next()))
            };
            if has_number && !is_heading() {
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
            headings.push(Heading {
                line: line.number,
                text: line.text.into(),
                width,
            });
        }
        let comments = above.backwards().skip_while(|it| trim(it.text).is_empty());
        let comments = comments
            .take_while(|line| line.is_comment())
            .take(MAX_LINES);
        let comments: Vec<_> = comments
            .map(|line| {
                let text = trim(trim(line.text).trim_start_matches(['#', '%', '!', '/']));
                let width = splitter.fields(text).len();
                Heading {
                    line: line.number,
                    text: text.into(),
                    width,
                }
            })
            .collect();
        let is_plain =
            |name: &String| !name.contains(is_blank) && !name.contains('=') && !is_number(name);
        let commented = choose_names(&comments, schema).filter(|names| {
            let is_adjacent = comments[0].line == above.last;
            let is_delimited = schema.delimiter != Delimiter::Blanks;
            (is_adjacent && names.iter().all(is_plain))
                || (is_delimited && count_wanted(names, &schema.wanted) > 0)
        });
        let named = choose_names(&headings, schema);
        // A title with a number may have as many words as the rows, by chance.
        let names = match named
            .as_ref()
            .is_none_or(|it| it.iter().any(|name| is_number(name)))
        {
            true => commented.clone().or(named),
            false => named,
        };
        // Between blanks, the words and signs of `Time / Load` are three only by chance.
        let is_sign = |name: &String| ["/", "|", "-", "=", ":", "&"].contains(&&**name);
        let names = names.filter(|names| {
            let inner = names.get(1..names.len() - 1).unwrap_or_default();
            schema.delimiter != Delimiter::Blanks || !inner.iter().any(is_sign)
        });
        let is_matched = !unnamed_first.is_empty();
        Self {
            is_commented: commented.is_some() && comments[0].width == schema.width(),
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

/// The names in the lowest heading, or in the line above it if the lowest holds units. Between
/// delimiters, a heading with more of the caller's names comes first.
fn choose_names(headings: &[Heading], schema: &Schema) -> Option<Vec<String>> {
    let rows = headings.iter().filter(|heading| !is_marker(&heading.text));
    let names = |heading: &Heading| split_names(&heading.text, schema, false);
    let heading = rows.clone().next()?;
    let lowest = names(heading);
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
        .clone()
        .nth(1)
        .filter(|upper| holds_units && upper.line + 1 == heading.line);
    // Units that match the rows show that any further names belong to columns with no data.
    let usual = upper
        .and_then(|it| split_names(&it.text, schema, lowest.is_some()))
        .or(lowest);
    let matches = |names: &Option<Vec<String>>| {
        names
            .as_ref()
            .map_or(0, |it| count_wanted(it, &schema.wanted))
    };
    let others = rows.filter(|it| schema.delimiter != Delimiter::Blanks || it.line == heading.line);
    others.map(names).fold(usual, |best, other| {
        match matches(&other) > matches(&best) {
            true => other,
            false => best,
        }
    })
}

fn is_unit(name: &str) -> bool {
    name.is_empty()
        || name.starts_with(['-', '(', '[', '%', '°', 'µ', 'μ'])
        || name.contains('/')
        || UNITS.split(' ').any(|unit| unit == name)
}

/// The names in `text`, if it has one for each column, or more that `may_overhang`.
fn split_names(text: &str, schema: &Schema, may_overhang: bool) -> Option<Vec<String>> {
    let fit = |fields: Vec<&str>| {
        let has_label = fields.len() > schema.width() && fields[0].ends_with(':');
        let fields = &fields[usize::from(has_label)..];
        let may_overhang = may_overhang && schema.delimiter != Delimiter::Blanks;
        let fits = (fields.len() == schema.width()
            || (may_overhang && fields.len() > schema.width()))
            && (has_label || !is_key_value(text) || schema.delimiter != Delimiter::Blanks);
        let name = |field: &&str| {
            printable(
                field
                    .strip_prefix('#')
                    .filter(|it| !it.is_empty())
                    .unwrap_or(field),
            )
        };
        fits.then(|| fields[..schema.width()].iter().map(name).collect())
    };
    let split = |delimiter| {
        fit(Splitter::new(delimiter)
            .within(schema.width(), &schema.wanted)
            .fields(text))
    };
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
        Delimiter::TAB if may_overhang && text.contains("\t\t") => wide_gaps(),
        Delimiter::TAB => split(Delimiter::TAB).or_else(wide_gaps),
        delimiter => split(delimiter),
    }
}
