//! Writing results for people and for programs.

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
pub(super) use text::plain;

type Writer = fn(&Results, &mut dyn Write) -> io::Result<()>;

/// The reports in a campaign's folder.
pub(super) const FILES: [(&str, Writer); 4] = [
    ("runs.csv", runs::write),
    ("tables.md", text::markdown),
    ("tables.tex", text::latex),
    ("report.html", html::write),
];
