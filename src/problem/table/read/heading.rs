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
        let cells = splitter.cells(&text);
        if is_heading(&cells, width) {
            if cells.len() >= width {
                (has_header, unproven) = (true, None);
            }
        } else if !has_header && could_be_title(&cells, width) {
            unproven = unproven.or(Some(line));
        } else {
            data = Some(line);
            break;
        }
        headings.push(Heading {
            line: line.number,
            width: cells.len(),
            first_is_empty: cells.first().is_some_and(|cell| cell.is_empty()),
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

fn is_heading(cells: &[&str], width: usize) -> bool {
    let numbers = cells.iter().filter(|cell| parse(cell).is_some()).count();
    let names = cells.iter().filter(|cell| is_name(cell, width)).count();
    let has_long_word = |cell: &&str| {
        let mut words = cell.split(|c: char| !c.is_alphabetic());
        words.any(|word| word.len() >= 3) && !is_placeholder(cell)
    };
    if let ["", labels @ ..] = cells
        && counts_from_zero(labels)
    {
        // pandas, with its row numbers and its default column names.
        return true;
    }
    match (numbers, cells.len() == width) {
        (0, true) => names > 0,
        (0, false) => names > 0 || cells.iter().any(has_long_word),
        (_, true) => false,
        (_, false) => names >= numbers && cells.first().is_some_and(has_long_word),
    }
}

/// `2024` or `Samples,100`.
fn could_be_title(cells: &[&str], width: usize) -> bool {
    cells.len() < width || cells.first().is_some_and(|cell| is_name(cell, usize::MAX))
}

fn is_name(cell: &str, width: usize) -> bool {
    // Latin-1 has fractions and superscripts where other code pages have letters.
    let is_digit = |c: char| c.is_ascii_digit() || (c > 'ÿ' && c.is_numeric());
    let Some(first_digit) = cell.find(is_digit) else {
        return !is_placeholder(cell);
    };
    let letters = cell[..first_digit].matches(char::is_alphabetic).count();
    let stray_letter = letters < 2 && cell.contains(['.', ',']);
    // With one column there is no second cell to show what the line is.
    let nearly_number = width == 1
        && (parse(&cell.replace(['O', 'o', 'l', 'I'], "0")).is_some()
            || cell.split(is_blank).any(|word| parse(word).is_some()));
    letters > 0 && !stray_letter && !nearly_number && !is_placeholder(cell)
}

/// Whether the cells are `0`, `1`, `2` and so on.
pub(super) fn counts_from_zero(cells: &[&str]) -> bool {
    let mut numbered = cells.iter().enumerate();
    numbered.all(|(index, cell)| *cell == index.to_string())
}
