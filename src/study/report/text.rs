//! The tables as plain text, Markdown and LaTeX.

use std::io::{self, Write};

use super::table::{Field, Mark, Table};
use super::{content, escape, protocol};
use crate::study::Results;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}
\small";

fn settings(results: &Results) -> String {
    let settings = results.settings.describe().into_iter();
    let settings: Vec<_> = settings
        .map(|(name, value)| format!("{name}: {value}"))
        .collect();
    settings.join("; ")
}

fn all_tables(results: &Results) -> impl Iterator<Item = Table> {
    (content::tables(results).into_iter())
        .chain(protocol::successes(results))
        .chain(protocol::details(results))
}

/// The settings and the chief tables, for a terminal.
pub(in crate::study) fn plain(results: &Results) -> String {
    let tables = [
        Some(content::errors(results)),
        content::published(results),
        content::ranks(results),
    ];
    let mut text = format!("{}\n", settings(results));
    for table in tables.iter().flatten() {
        text += &format!("\n{}. {}\n{}", table.title, table.note, aligned(table));
    }
    text
}

fn aligned(table: &Table) -> String {
    let field = |field: &Field| match field.mark {
        Mark::Best => format!("{}*", field.text),
        _ => field.text.clone(),
    };
    let mut lines = vec![table.header.clone()];
    lines.extend(table.rows.iter().map(|row| row.iter().map(field).collect()));
    let width = |column: usize| (lines.iter()).fold(0, |most, line| line[column].len().max(most));
    let widths: Vec<_> = (0..table.header.len()).map(width).collect();
    let line = |line: &Vec<String>| {
        let padded = line.iter().zip(&widths);
        let padded = padded.map(|(text, width)| text.clone() + &" ".repeat(width + 2 - text.len()));
        format!("{}\n", padded.collect::<String>().trim_end())
    };
    lines.iter().map(line).collect()
}

pub(super) fn markdown(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let field = |field: &Field| match (field.mark, escape::markdown(&field.text)) {
        (Mark::Best, text) => format!("**{text}**"),
        (Mark::Quoted, text) => format!("*{text}*"),
        (_, text) => text,
    };
    let settings = escape::markdown(&settings(results));
    writeln!(out, "# {}\n\n{settings}", content::title(results))?;
    for table in all_tables(results) {
        writeln!(
            out,
            "\n## {}\n\n{}\n",
            table.title,
            escape::markdown(&table.note)
        )?;
        let header = Vec::from_iter(table.header.iter().map(|name| escape::markdown(name)));
        let figures = " ---: |".repeat(header.len() - table.stubs);
        writeln!(
            out,
            "| {} |\n|{}{figures}",
            header.join(" | "),
            " --- |".repeat(table.stubs)
        )?;
        for row in &table.rows {
            let fields = Vec::from_iter(row.iter().map(field));
            writeln!(out, "| {} |", fields.join(" | "))?;
        }
    }
    Ok(())
}

pub(super) fn latex(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let (title, settings) = (content::title(results), escape::latex(&settings(results)));
    writeln!(out, "{PREAMBLE}\n\\section*{{{title}}}\n{settings}")?;
    all_tables(results).try_for_each(|table| latex_table(&table, out))?;
    writeln!(out, "\n\\end{{document}}")
}

fn latex_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let field = |field: &Field| match (field.mark, escape::latex(&field.text)) {
        (Mark::Best, text) => format!(r"\textbf{{{text}}}"),
        (Mark::Quoted, text) => format!(r"\textit{{{text}}}"),
        (_, text) => text,
    };
    let header = Vec::from_iter(table.header.iter().map(|name| escape::latex(name)));
    let columns = "l".repeat(table.stubs) + &"r".repeat(header.len() - table.stubs);
    let head = format!(r"\hline {} \\ \hline", header.join(" & "));
    writeln!(out, "\n\\begin{{longtable}}{{{columns}}}")?;
    writeln!(
        out,
        r"\caption{{{}. {}}} \\",
        table.title,
        escape::latex(&table.note)
    )?;
    writeln!(
        out,
        "{head} \\endfirsthead\n{head} \\endhead\n\\hline \\endfoot"
    )?;
    for row in &table.rows {
        let fields = Vec::from_iter(row.iter().map(field));
        writeln!(out, r"{} \\", fields.join(" & "))?;
    }
    writeln!(out, r"\end{{longtable}}")
}
