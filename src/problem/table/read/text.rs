//! From a file's bytes to numbered lines.

use std::path::Path;

use super::Reading;
use crate::text_file;

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_LINE_BYTES: usize = 1 << 24;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn fault(self, reason: impl std::fmt::Display) -> String {
        format!("line {}: {reason}", self.number)
    }

    pub fn is_comment(self) -> bool {
        let text = trim(self.text);
        let marked = text.starts_with(['#', '%']) || text.starts_with("//");
        marked && !starts_with_spreadsheet_error(text)
    }

    /// Whether it holds more than blanks, bare separators or a comment.
    pub fn has_content(self) -> bool {
        let is_filler = |c| is_blank(c) || matches!(c, ',' | ';' | '"');
        !self.text.chars().all(is_filler) && !self.is_comment()
    }
}

/// `#N/A`, `#DIV/0!` and the `####` of a narrow column stand for data, so they start no comment.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    let field = text.split([',', ';', '\t', ' ']).next().unwrap_or(text);
    let shouts = field.ends_with(['!', '?']) && !field.contains(char::is_lowercase);
    let overflows = field.len() > 2 && text.trim_start_matches('#').starts_with([',', ';', '\t']);
    shouts || overflows || matches!(field, "#N/A" | "#NV" | "#N/D" | "#N/B" | "#Н/Д")
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let numbered = text.split('\n').zip(1..);
    numbered.map(|(text, number)| Line { number, text })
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

/// The file's text, with every line ending in a line feed alone.
pub(super) fn load(path: &Path) -> Reading<String> {
    let text = text_file::read(path, MAX_FILE_BYTES)?;
    if let Some(line) = lines(&text).find(|line| line.text.len() > MAX_LINE_BYTES) {
        let size = line.text.len();
        return Err(line.fault(format!("has {size} bytes; the limit for a line is 16 MiB")));
    }
    Ok(text)
}
