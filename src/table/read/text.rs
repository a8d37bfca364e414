//! Loads a file as numbered lines.

use std::path::Path;

use super::number::{is_number, looks_numeric};
use super::split::has_open_quote;
use super::{Parsed, TableReader, workbook};
use crate::support::text_file;

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_LINE_BYTES: usize = 1 << 24;
/// The most line breaks inside one row's quotes.
const MAX_BREAKS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct TextLine<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

impl TextLine<'_> {
    pub fn error(self, reason: impl std::fmt::Display) -> String {
        format!("line {}: {reason}", self.number)
    }

    pub fn is_comment(self) -> bool {
        let text = trim(self.text);
        let marked = text.starts_with(['#', '%']) || text.starts_with("//");
        marked && !starts_with_spreadsheet_error(text)
    }

    /// Whether the line holds more than whitespace, delimiters or a comment.
    pub fn has_content(self) -> bool {
        let is_filler = |c| is_blank(c) || matches!(c, ',' | ';' | '"' | '\0');
        !self.text.chars().all(is_filler) && !self.is_comment()
    }
}

/// `#N/A`, `#DIV/0!` and the `####` of a narrow column stand for data, so they start no comment.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    let field = text.split([',', ';', '\t', ' ']).next().unwrap_or(text);
    let is_error_code = field.ends_with(['!', '?']) && !field.contains(char::is_lowercase);
    let overflows = field.len() > 2 && text.trim_start_matches('#').starts_with([',', ';', '\t']);
    is_error_code || overflows || matches!(field, "#N/A" | "#NV" | "#N/D" | "#N/B" | "#Н/Д")
}

/// Consecutive lines of a file, which can be walked from either end.
#[derive(Clone, Copy)]
pub(super) struct LineRange<'a> {
    text: &'a str,
    pub first: usize,
    pub last: usize,
}

impl<'a> LineRange<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.strip_suffix('\n').unwrap_or(text);
        let last = 1 + text.bytes().filter(|&byte| byte == b'\n').count();
        Self {
            text,
            first: 1,
            last,
        }
    }

    /// The lines numbered from `first` to `last`, clipped to this range.
    pub fn cut(self, first: usize, last: usize) -> Self {
        let (first, last) = (first.max(self.first), last.min(self.last));
        if first > last {
            return Self {
                text: "",
                first,
                last,
            };
        }
        let bytes = |line: TextLine| line.text.len() + 1;
        let start: usize = self.lines().take(first - self.first).map(bytes).sum();
        let tail: usize = self.backwards().take(self.last - last).map(bytes).sum();
        let text = &self.text[start..self.text.len() - tail];
        Self { text, first, last }
    }

    pub fn lines(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        let numbered = self.text.split('\n').zip(self.first..=self.last);
        numbered.map(|(text, number)| TextLine { number, text })
    }

    pub fn backwards(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        let numbered = self.text.rsplit('\n').zip((self.first..=self.last).rev());
        numbered.map(|(text, number)| TextLine { number, text })
    }

    pub fn content(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        self.lines().filter(|line| line.has_content())
    }

    pub fn content_backwards(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        self.backwards().filter(|line| line.has_content())
    }
}

/// The first few of many items, for a message.
pub(super) fn list(mut items: impl Iterator<Item = impl ToString>, most: usize) -> String {
    let shown = items.by_ref().take(most).map(|item| item.to_string());
    let shown = shown.collect::<Vec<_>>().join(", ");
    shown + items.next().map_or("", |_| ", ...")
}

/// Blanks the control and bidirectional formatting characters, which a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    let is_bidi = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    trim(&text.replace(|c: char| c.is_control() || is_bidi(c), " ")).to_owned()
}

/// Spaces of every kind, byte-order marks and the end-of-file mark of DOS.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// The start of `text`, quoted and escaped for a message.
pub(super) fn quote(text: &str) -> String {
    let text = trim(text);
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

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
