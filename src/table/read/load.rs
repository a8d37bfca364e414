//! Loads a text file or a workbook's sheet, with one row on each line.

use std::path::Path;

use super::number::{is_number, looks_numeric};
use super::split::has_open_quote;
use super::text::{LineRange, TextLine, quote, trim};
use super::{Parsed, TableReader, workbook};
use crate::support::text_file;

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_LINE_BYTES: usize = 1 << 24;
/// The most line breaks inside one row's quotes.
const MAX_BREAKS: usize = 64;

/// The file's text, with every line ending in a line feed alone, and a workbook's sheet's name.
pub(super) fn load(path: &Path, reader: &TableReader) -> Parsed<(String, Option<String>)> {
    let bytes = text_file::read_bytes(path, MAX_FILE_BYTES)?;
    if workbook::is_workbook(&bytes) {
        return workbook::load(&bytes, reader).map(|(text, sheet)| (text, Some(sheet)));
    }
    if let Some(sheet) = &reader.sheet {
        return Err(format!(
            "is not a workbook, so it has no sheet {}",
            quote(sheet)
        ));
    }
    let text = text_file::decode_padded(bytes)?;
    let is_too_long = |line: &TextLine| line.text.len() > MAX_LINE_BYTES;
    if let Some(line) = LineRange::new(&text).lines().find(is_too_long) {
        let size = line.text.len();
        return Err(line.error(format!("has {size} bytes; the limit for a line is 16 MiB")));
    }
    Ok((join_quoted_lines(text), None))
}

/// Puts each row that has line breaks inside its quotes on one line. Empty lines keep the numbering:
/// above a heading, which must stay next to its rows, and below a row.
fn join_quoted_lines(text: String) -> String {
    let numbers = |text: &str| {
        text.split([',', ';', '\t'])
            .filter(|it| is_number(trim(it)))
            .count()
    };
    let mut joins = Vec::new();
    let (mut lines, mut start) = (text.split('\n'), 0);
    while let Some(line) = lines.next() {
        let (mut end, mut breaks) = (start + line.len(), 0);
        let is_open = line.contains('"') && has_open_quote(line) && !line.starts_with('#');
        let opens_cell = |(before, _): (&str, &str)| {
            trim(before).is_empty() || before.ends_with([',', ';', '\t', ' '])
        };
        if is_open
            && line
                .replace("\"\"", "")
                .rsplit_once('"')
                .is_some_and(opens_cell)
        {
            // Two stray quotes, such as ditto marks, must not swallow the rows between them.
            let is_text = |it: &&str| {
                let inside = it.split('"').next().unwrap_or(it);
                numbers(inside) < 2 && !(inside.contains(' ') && looks_numeric(inside))
            };
            let mut ahead = lines.clone().take(MAX_BREAKS).take_while(is_text);
            let closing = ahead.position(has_open_quote);
            breaks = closing.map_or(0, |index| index + 1);
            end += lines
                .by_ref()
                .take(breaks)
                .map(|it| it.len() + 1)
                .sum::<usize>();
        }
        joins.extend((breaks > 0).then_some((start..end, breaks)));
        start = end + 1;
    }
    if joins.is_empty() {
        return text;
    }
    let (mut joined, mut done) = (String::with_capacity(text.len()), 0);
    for (range, breaks) in joins {
        let (row, empty) = (text[range.clone()].replace('\n', " "), "\n".repeat(breaks));
        let parts = if numbers(&row) > 0 {
            [&row, &empty]
        } else {
            [&empty, &row]
        };
        joined.extend([&text[done..range.start], parts[0], parts[1]]);
        done = range.end;
    }
    joined + &text[done..]
}
