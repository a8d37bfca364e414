//! The tables that a suite's protocol asks for.

use super::content::{header, row};
use super::table::{Field, MISSING, Table, scientific};
use crate::study::{Cell, Results, Summary};
use crate::suite::Suite;

/// The success rates, if the protocol names an accuracy.
pub(super) fn successes(results: &Results) -> Option<Table> {
    let field = |cell: &Cell| {
        let (count, runs) = (cell.successes().count(), cell.runs().len());
        Field::new(match cell.success_performance() {
            Some(performance) => format!("{count}/{runs} ({performance:.0})"),
            None => format!("{count}/{runs}"),
        })
    };
    let line = |cells: &[Cell]| {
        let function = cells[0].function();
        let accuracy = Field::new(scientific(results.settings.suite.accuracy(function)?, 0));
        let fields = [accuracy].into_iter().chain(cells.iter().map(field));
        Some(row(Field::function(function), fields))
    };
    Some(Table {
        title: "Success".into(),
        note: "The runs that reached the accuracy, and in brackets the success performance: their \
               mean evaluations divided by the success rate."
            .into(),
        header: header(&["function", "accuracy"], results.entries()),
        stubs: 2,
        rows: results.rows().map(line).collect::<Option<_>>()?,
    })
}

/// The order statistics of the errors at each checkpoint, and of the evaluations to accuracy.
pub(super) fn details(results: &Results) -> Vec<Table> {
    let errors = |(index, checkpoint): (usize, u64)| {
        let title = format!("Error after {checkpoint} evaluations");
        let note = "As it stood after the last generation that ended within this count.";
        order_statistics(results, title, note, |cell| {
            let runs = cell.runs().iter();
            Summary::of(runs.filter_map(|run| run.checkpoint_errors[index]))
        })
    };
    let checkpoints = results.checkpoints().into_iter().enumerate();
    let mut tables: Vec<_> = checkpoints.map(errors).collect();
    if (results.cells().iter()).any(|cell| cell.successes().count() > 0) {
        let note = "A run that never reached it ranks last. The mean and the standard deviation \
                    are those of the successful runs.";
        let title = "Evaluations to reach the accuracy".into();
        let table = order_statistics(results, title, note, evaluations_to_accuracy);
        tables.push(table);
    }
    tables
}

fn evaluations_to_accuracy(cell: &Cell) -> Summary {
    let counts = cell.runs().iter().map(|run| run.evaluations_to_accuracy);
    let all = Summary::of(counts.map(|count| count.map_or(f64::NAN, |count| count as f64)));
    let Summary { mean, std, .. } = Summary::of(cell.successes());
    Summary { mean, std, ..all }
}

type Column = (&'static str, fn(&Summary) -> f64);

const COLUMNS: [Column; 7] = [
    ("best", |summary| summary.best),
    ("lower quartile", |summary| summary.lower_quartile),
    ("median", |summary| summary.median),
    ("upper quartile", |summary| summary.upper_quartile),
    ("worst", |summary| summary.worst),
    ("mean", |summary| summary.mean),
    ("std", |summary| summary.std),
];

fn order_statistics(
    results: &Results,
    title: String,
    note: &str,
    summarise: impl Fn(&Cell) -> Summary,
) -> Table {
    let mut columns = COLUMNS.to_vec();
    if results.settings.suite == Suite::Cec2010 {
        columns.retain(|(name, _)| !name.ends_with("quartile"));
    }
    let line = |cell: &Cell| {
        let summary = summarise(cell);
        let figures = columns
            .iter()
            .map(|(_, read)| scientific(read(&summary), 4));
        let fields = [cell.label().to_owned()].into_iter().chain(figures);
        row(Field::function(cell.function()), fields.map(Field::new))
    };
    let names = columns.iter().map(|&(name, _)| name);
    Table {
        title,
        note: format!("{note} Where there is no value, the table has {MISSING}."),
        header: ["function", "algorithm"]
            .into_iter()
            .chain(names)
            .map(String::from)
            .collect(),
        stubs: 2,
        rows: results.cells().iter().map(line).collect(),
    }
}
