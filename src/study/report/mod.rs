//! A campaign's reports, as CSV, Markdown, LaTeX, HTML and plain text.

mod content;
mod escape;
mod html;
mod plot;
mod protocol;
mod runs;
mod table;
mod text;

use std::io::{self, Write};

use super::Results;

type Writer = fn(&Results, &mut dyn Write) -> io::Result<()>;

/// The reports in a campaign's folder.
pub(super) const FILES: [(&str, Writer); 4] = [
    ("runs.csv", runs::write),
    ("tables.md", text::markdown),
    ("tables.tex", text::latex),
    ("report.html", html::write),
];

impl std::fmt::Display for Results {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&text::plain(self))
    }
}
