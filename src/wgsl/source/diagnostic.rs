//! A diagnostic: an error at a position in the user's source.

use crate::support::error::Error;

/// The number of characters of the source line that are shown on each side of the caret.
const CONTEXT: usize = 80;

pub(crate) struct Diagnostic {
    /// The byte offset in the user's source.
    pub offset: usize,
    pub reason: String,
}

impl Diagnostic {
    pub fn new(offset: usize, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { offset, reason }
    }

    pub fn with_note(self, note: &str) -> Self {
        Self::new(self.offset, format!("{}\n  note: {note}", self.reason))
    }

    pub fn into_error(self, file: &str, source: &str) -> Error {
        let (before, after) = source.split_at(self.offset);
        let breaks = ['\n', '\r'];
        let left = before.rsplit(breaks).next().unwrap_or_default();
        let right = after.split(breaks).next().unwrap_or_default();
        let column = left.chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let shown = left.chars().skip(skipped);
        let shown = shown.chain(right.chars().take(CONTEXT));
        let excerpt: String = shown.map(printable).collect();
        let reason: String = self.reason.chars().map(printable).collect();
        let indent = " ".repeat(column - skipped);
        Error::Shader {
            file: file.to_owned(),
            line: 1 + before.matches(breaks).count() - before.matches("\r\n").count(),
            column: 1 + column,
            reason: format!("{reason}\n  | {excerpt}\n  | {indent}^"),
        }
    }
}

/// Blanks control characters, so that the user's text cannot send escape sequences to a terminal.
fn printable(c: char) -> char {
    if c.is_control() && c != '\n' { ' ' } else { c }
}
