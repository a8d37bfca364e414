//! Telling titles and headers from data. A line in doubt counts as data, so that a typo in it is
//! reported and the row is never dropped.

use super::number::{is_placeholder, looks_numeric, parse};
use super::split::{Splitter, has_open_quote};
use super::text::{Line, is_blank};

/// The most lines that one header with line breaks inside its quotes may span.
const MAX_HEADER_LINES: usize = 64;
/// The most titles and headers. Whatever follows them is data.
const MAX_HEADINGS: usize = 1000;

/// A title or a header.
pub(super) struct Heading {
    pub line: usize,
    pub text: String,
    pub width: usize,
    pub first_is_empty: bool,
}

/// The headings above a table of `width` columns, and the first line of data.
pub(super) fn scan<'a>(
    mut lines: impl Iterator<Item = Line<'a>> + Clone,
    splitter: &mut Splitter,
    width: usize,
) -> (Vec<Heading>, Option<Line<'a>>) {
    let mut headings = Vec::new();
    let mut has_header = false;
    // The first line that only a header further down can prove to be a title.
    let mut unproven = None;
    let mut data = None;
    while let Some(line) = lines.next() {
        let text = join_quoted(line, &mut lines);
        let fields = splitter.fields(&text);
        if is_heading(&fields, width) {
            if fields.len() >= width {
                (has_header, unproven) = (true, None);
            }
        } else if !has_header && could_be_title(&fields, width) {
            unproven = unproven.or(Some(line));
        } else {
            data = Some(line);
            break;
        }
        headings.push(Heading {
            line: line.number,
            width: fields.len(),
            first_is_empty: fields.first().is_some_and(|field| field.is_empty()),
            text,
        });
        if headings.len() == MAX_HEADINGS {
            data = lines.next();
            break;
        }
    }
    let data = unproven.or(data);
    headings.retain(|heading| data.is_none_or(|line| heading.line < line.number));
    (headings, data)
}

fn join_quoted<'a>(first: Line, lines: &mut (impl Iterator<Item = Line<'a>> + Clone)) -> String {
    if has_open_quote(first.text) {
        let ahead = lines.clone().take(MAX_HEADER_LINES);
        let mut ahead = ahead.take_while(|line| !looks_numeric(line.text));
        if let Some(last) = ahead.position(|line| has_open_quote(line.text)) {
            let rest = lines.take(last + 1).map(|line| line.text);
            return rest.fold(first.text.to_owned(), |text, next| text + " " + next);
        }
    }
    first.text.to_owned()
}

fn is_heading(fields: &[&str], width: usize) -> bool {
    let numbers = fields.iter().filter(|field| parse(field).is_some()).count();
    let names = fields.iter().filter(|field| is_name(field, width)).count();
    let has_long_word = |field: &&str| {
        let mut words = field.split(|c: char| !c.is_alphabetic());
        words.any(|word| word.len() >= 3) && !is_placeholder(field)
    };
    if let ["", labels @ ..] = fields
        && counts_from_zero(labels)
    {
        // pandas, with its row numbers and its default column names.
        return true;
    }
    match (numbers, fields.len() == width) {
        (0, true) => names > 0,
        (0, false) => names > 0 || fields.iter().any(has_long_word),
        (_, true) => false,
        (_, false) => names >= numbers && fields.first().is_some_and(has_long_word),
    }
}

/// `2024` or `Samples,100`.
fn could_be_title(fields: &[&str], width: usize) -> bool {
    fields.len() < width
        || fields
            .first()
            .is_some_and(|field| is_name(field, usize::MAX))
}

fn is_name(field: &str, width: usize) -> bool {
    // Latin-1 has fractions and superscripts where other code pages have letters.
    let is_digit = |c: char| c.is_ascii_digit() || (c > 'ÿ' && c.is_numeric());
    let Some(first_digit) = field.find(is_digit) else {
        return !is_placeholder(field);
    };
    let letters = field[..first_digit].matches(char::is_alphabetic).count();
    let stray_letter = letters < 2 && field.contains(['.', ',']);
    // With one column there is no second field to show what the line is.
    let nearly_number = width == 1
        && (parse(&field.replace(['O', 'o', 'l', 'I'], "0")).is_some()
            || field.split(is_blank).any(|word| parse(word).is_some()));
    letters > 0 && !stray_letter && !nearly_number && !is_placeholder(field)
}

/// Whether the fields are `0`, `1`, `2` and so on.
pub(super) fn counts_from_zero(fields: &[&str]) -> bool {
    let mut numbered = fields.iter().enumerate();
    numbered.all(|(index, field)| *field == index.to_string())
}
