//! The tables that compare a campaign's algorithms (its entries).

use std::cmp::Ordering;

use super::table::{Field, MISSING, Mark, Table, mean_and_std, probability};
use crate::Repair;
use crate::study::results::{SIGNIFICANCE, comparisons, winners};
use crate::study::{Cell, Comparison, Entry, Results, paper};

pub(super) fn title(results: &Results) -> String {
    let settings = &results.settings;
    let suite = settings.suite.to_string().replace("cec", "CEC ");
    format!("{suite}, D = {}", settings.dim)
}

pub(super) fn tables(results: &Results) -> Vec<Table> {
    let tables = [
        ranks(results),
        Some(errors(results)),
        published(results),
        tests(results),
    ];
    tables.into_iter().flatten().collect()
}

pub(super) fn header<'a>(
    stubs: &[&str],
    entries: impl IntoIterator<Item = &'a Entry>,
) -> Vec<String> {
    let labels = entries.into_iter().map(Entry::to_string);
    let stubs = stubs.iter().map(|&stub| stub.to_owned());
    stubs.chain(labels).collect()
}

pub(super) fn row(stub: Field, fields: impl IntoIterator<Item = Field>) -> Vec<Field> {
    [stub].into_iter().chain(fields).collect()
}

fn ties(results: &Results) -> String {
    let sentence = |error| format!(" Errors of {error:e} or less count as equal.");
    let stop_error = results.settings.stop_error;
    stop_error.map(sentence).unwrap_or_default()
}

fn earlier_auto(results: &Results) -> String {
    let note = |(version, which): (u32, &str)| {
        let cells = (results.cells().iter()).filter(|it| it.record.earlier_auto == Some(version));
        let functions: Vec<_> = cells.map(|cell| format!("F{}", cell.function())).collect();
        (!functions.is_empty()).then(|| {
            let functions = functions.join(", ");
            format!(" On {functions}, auto is {which}; delete those cells to run today's.")
        })
    };
    let versions = [
        (1, "that of an earlier release, which had no CMA-ES"),
        (2, "that of version 0.1.0, which had no race of tries"),
    ];
    versions.into_iter().filter_map(note).collect()
}

fn error(cell: &Cell) -> String {
    let summary = cell.summary();
    mean_and_std(summary.mean, summary.std)
}

pub(super) fn errors(results: &Results) -> Table {
    let line = |cells: &[Cell]| {
        let field = |(cell, leads)| Field::best_if(error(cell), leads && cells.len() > 1);
        row(
            Field::function(cells[0].function()),
            cells.iter().zip(winners(cells)).map(field),
        )
    };
    Table {
        title: "Final error".into(),
        note: format!(
            "Mean (standard deviation) over the runs. The best mean, before rounding, is marked.{}{}",
            ties(results),
            earlier_auto(results)
        ),
        header: header(&["function"], results.entries()),
        stubs: 1,
        rows: results.rows().map(line).collect(),
    }
}

pub(super) fn ranks(results: &Results) -> Option<Table> {
    let (ranks, firsts) = (results.mean_ranks(), results.first_places());
    let lowest = ranks.iter().copied().fold(f64::INFINITY, f64::min);
    let (most, functions) = (*firsts.iter().max()?, results.functions().len());
    let rank = |&rank: &f64| Field::best_if(format!("{rank:.2}"), rank == lowest);
    let first = |&count: &usize| Field::best_if(format!("{count} of {functions}"), count == most);
    let friedman = results.friedman().map(|test| {
        let (statistic, p_value) = (test.statistic, probability(test.p_value));
        format!(
            " Friedman test: chi-squared({}) = {statistic:.2}, p = {p_value}.",
            ranks.len() - 1
        )
    });
    (ranks.len() > 1).then(|| Table {
        title: "Ranks".into(),
        note: format!(
            "By mean error on each function; 1 is best. A shared first place counts for each.{}{}",
            ties(results),
            friedman.unwrap_or_default()
        ),
        header: header(&["measure"], results.entries()),
        stubs: 1,
        rows: vec![
            row(Field::new("mean rank"), ranks.iter().map(rank)),
            row(Field::new("first on"), firsts.iter().map(first)),
        ],
    })
}

pub(super) fn published(results: &Results) -> Option<Table> {
    let (settings, entries) = (&results.settings, results.entries());
    let figure = |cell: &Cell| paper::figure(settings, cell.function(), &entries[cell.job.entry]);
    let mut rows = Vec::new();
    for cells in results.rows() {
        let mut ours = vec![Field::function(cells[0].function()), Field::new("here")];
        let mut theirs = vec![Field::new(""), Field::marked("paper", Mark::Quoted)];
        for (cell, (mean, std)) in cells.iter().filter_map(|cell| Some((cell, figure(cell)?))) {
            ours.push(Field::new(error(cell)));
            theirs.push(Field::marked(mean_and_std(mean, std), Mark::Quoted));
        }
        rows.extend([ours, theirs]);
    }
    let shown = (results.rows().next()?.iter()).filter(|cell| figure(cell).is_some());
    let shown: Vec<_> = shown.map(|cell| &entries[cell.job.entry]).collect();
    let bounds = match settings.repair {
        Some(Repair::None) => "as here",
        _ => "but here they are enforced",
    };
    let stop = (settings.stop_error)
        .map(|error| format!(" Its runs used the whole budget; ours end at error {error:e}."));
    (!shown.is_empty()).then(|| Table {
        title: "Beside the paper".into(),
        note: format!(
            "Mean (standard deviation) of 50 runs in Tables 1 to 5 of Islam, Ghosh, Roy and Das, \
             Adaptive Differential Evolution with p-Best Crossover for Continuous Global \
             Optimization; {MISSING} there is cut off in the source. The paper's figures only come \
             out with the bounds not enforced (repair none), {bounds}.{}",
            stop.unwrap_or_default()
        ),
        header: header(&["function", "source"], shown),
        stubs: 2,
        rows,
    })
}

fn tests(results: &Results) -> Option<Table> {
    let (first, rivals) = results.entries().split_first()?;
    let tests: Vec<_> = results.rows().map(comparisons).collect();
    let line = |(&function, tests): (_, &Vec<_>)| {
        row(Field::function(function), tests.iter().map(verdict))
    };
    let mut rows: Vec<_> = results.functions().iter().zip(&tests).map(line).collect();
    let total = |rival: usize| {
        let verdicts = || tests.iter().map(|row| row[rival].verdict);
        let [wins, draws, losses] = [Ordering::Less, Ordering::Equal, Ordering::Greater]
            .map(|verdict| verdicts().filter(|&each| each == verdict).count());
        Field::new(format!("{wins} / {draws} / {losses}"))
    };
    rows.push(row(
        Field::new("win / draw / loss"),
        (0..rivals.len()).map(total),
    ));
    (!rivals.is_empty()).then(|| Table {
        title: "Rank-sum tests".into(),
        note: format!(
            "Two-sided Wilcoxon rank-sum tests of {first} against each other algorithm, with the \
             p-value after Holm's correction over the row. A win means that {first} has the smaller \
             errors, at level {SIGNIFICANCE}; a draw, that no difference was shown.{}",
            ties(results)
        ),
        header: header(&["function"], rivals),
        stubs: 1,
        rows,
    })
}

fn verdict(test: &Comparison) -> Field {
    let (word, mark) = match test.verdict {
        Ordering::Less => ("win", Mark::Win),
        Ordering::Equal => ("draw", Mark::Plain),
        Ordering::Greater => ("loss", Mark::Loss),
    };
    Field::marked(
        format!("{word} ({})", probability(test.adjusted_p_value)),
        mark,
    )
}
