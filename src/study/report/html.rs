//! The report: one page that needs no other file and runs no script.

use std::io::{self, Write};

use plotters::style::RGBColor;

use super::escape::html as escape;
use super::table::{Mark, Table};
use super::{content, plot, protocol};
use crate::Algorithm;
use crate::study::{Cell, Entry, Results};
use crate::support::chart::colour;

const STYLE: &str = include_str!("style.css");

pub(super) fn write(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    head(results, out)?;
    for table in content::tables(results)
        .into_iter()
        .chain(protocol::successes(results))
    {
        writeln!(out, "<section><h2>{}</h2>", escape(&table.title))?;
        write_table(&table, out)?;
        writeln!(out, "</section>")?;
    }
    convergence(results, out)?;
    for (index, entry) in results.entries().iter().enumerate() {
        if matches!(entry.algorithm, Algorithm::Adepbx(_)) {
            adaptation(results, index, entry, out)?;
        }
    }
    writeln!(out, "<section><h2>Order statistics</h2>")?;
    for table in protocol::details(results) {
        writeln!(out, "<details><summary>{}</summary>", escape(&table.title))?;
        write_table(&table, out)?;
        writeln!(out, "</details>")?;
    }
    writeln!(out, "</section>\n</body>\n</html>")
}

fn head(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let (title, version) = (escape(&content::title(results)), env!("CARGO_PKG_VERSION"));
    writeln!(
        out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         <p>Written by adepbx {version}. An error is a run's best value minus the function's \
         minimum.</p>\n<dl>"
    )?;
    for (name, value) in results.settings.describe() {
        writeln!(out, "<div><dt>{name}</dt><dd>{}</dd></div>", escape(&value))?;
    }
    writeln!(out, "</dl>")
}

fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    write!(
        out,
        "<p>{}</p>\n<div class=\"scroll\"><table>\n<thead><tr>",
        escape(&table.note)
    )?;
    for (column, name) in table.header.iter().enumerate() {
        let class = if column < table.stubs {
            ""
        } else {
            " class=\"figures\""
        };
        let name = escape(name).replace(':', "<wbr>:");
        write!(out, "<th{class}>{name}</th>")?;
    }
    writeln!(out, "</tr></thead>\n<tbody>")?;
    for row in &table.rows {
        write!(out, "<tr>")?;
        for (column, field) in row.iter().enumerate() {
            let tag = if column < table.stubs { "th" } else { "td" };
            let class = match field.mark {
                Mark::Plain => "",
                Mark::Best => " class=\"best\"",
                Mark::Win => " class=\"win\"",
                Mark::Loss => " class=\"loss\"",
                Mark::Quoted => " class=\"quoted\"",
            };
            write!(out, "<{tag}{class}>{}</{tag}>", escape(&field.text))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody>\n</table></div>")
}

fn convergence(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let settings = &results.settings;
    let bottom = match settings.stop_error {
        Some(error) => format!("Errors of {error:e} or less lie"),
        None => "An error of zero lies".into(),
    };
    writeln!(
        out,
        "<section><h2>Convergence</h2>\n<p>The median error over the runs, in a band from the \
         lower to the upper quartile. {bottom} on the bottom edge.</p>"
    )?;
    let names = results.entries().iter().map(|entry| escape(entry.label()));
    plot_grid(results, names, out, |cells| {
        let curves: Vec<_> = cells
            .iter()
            .map(|cell| cell.record.curves.error.clone())
            .collect();
        plot::errors(&curves, settings.evaluations, settings.stop_error)
    })?;
    writeln!(out, "</section>")
}

fn adaptation(
    results: &Results,
    index: usize,
    entry: &Entry,
    out: &mut dyn Write,
) -> io::Result<()> {
    let settings = &results.settings;
    let population = results.cells()[index].record.curves.population;
    writeln!(
        out,
        "<section><h2>Adaptation of {}</h2>\n<p>The median and quartiles over the runs that are \
         still going. p is drawn as a share of the population, N = {population}.</p>",
        escape(entry.label())
    )?;
    let names = [
        "F<sub>m</sub>, the scale factors' centre",
        "Cr<sub>m</sub>, the crossover rates' centre",
        "p / N, the share that gives crossover partners",
    ];
    plot_grid(results, names.map(String::from), out, |cells| {
        let curves = cells[index].record.curves.clone();
        let share =
            |(count, sizes): (u64, [f64; 3])| (count, sizes.map(|size| size / population as f64));
        let elite = curves.elite.into_iter().map(share).collect();
        plot::shares(
            &[curves.scale_factor, curves.crossover_rate, elite],
            settings.evaluations,
        )
    })?;
    writeln!(out, "</section>")
}

/// A plot for each function, under a legend of `names`, which are HTML.
fn plot_grid(
    results: &Results,
    names: impl IntoIterator<Item = String>,
    out: &mut dyn Write,
    draw: impl Fn(&[Cell]) -> io::Result<String>,
) -> io::Result<()> {
    writeln!(out, "<ul class=\"legend\">")?;
    for (index, name) in names.into_iter().enumerate() {
        let RGBColor(red, green, blue) = colour(index);
        writeln!(
            out,
            "<li><i style=\"border-color: rgb({red} {green} {blue})\"></i>{name}</li>"
        )?;
    }
    writeln!(out, "</ul>\n<div class=\"plots\">")?;
    for cells in results.rows() {
        let (function, svg) = (cells[0].function(), draw(cells)?);
        writeln!(
            out,
            "<figure><figcaption>F{function}</figcaption>\n{svg}</figure>"
        )?;
    }
    writeln!(out, "</div>")
}
