//! A finished campaign.
//! A cell is the runs of one algorithm (an entry) on one function.

use std::cmp::Ordering;

use super::settings::Settings;
use super::setup::Setup;
use super::{Cell, Entry, Friedman, Summary, statistics};
use crate::{DeviceInfo, Precision};

/// The significance level α: the family-wise error rate of one function's tests.
pub(super) const SIGNIFICANCE: f64 = 0.05;

/// The results of every cell of a campaign. `Display` gives plain tables of errors and ranks.
///
/// Entries are ranked on each function by their mean error. Ranks and tests round errors to eight
/// significant digits and, with early stop, count errors at or below the stop error as equal.
#[derive(Clone, Debug)]
pub struct Results {
    pub(super) settings: Settings,
    device: DeviceInfo,
    functions: Vec<usize>,
    entries: Vec<Entry>,
    cells: Vec<Cell>,
}

/// A two-sided Wilcoxon rank-sum test of the first entry against another, on one function.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Comparison<'a> {
    /// The other entry's cell.
    pub rival: &'a Cell,
    /// The unadjusted p-value.
    pub p_value: f64,
    /// The p-value after Holm's correction over the function's tests.
    pub adjusted_p_value: f64,
    /// `Less` if the first entry's errors are smaller at the 5% level after the correction,
    /// `Greater` if they are larger, and otherwise `Equal`.
    pub verdict: Ordering,
}

impl Results {
    /// `cells` has one for each of the plan's jobs, in any order.
    pub(super) fn new(setup: Setup, mut cells: Vec<Cell>) -> Self {
        cells.sort_by_key(|cell| cell.job);
        Self {
            functions: setup.functions().collect(),
            settings: setup.settings,
            device: setup.device_info,
            entries: setup.entries,
            cells,
        }
    }

    /// The functions' numbers, ascending.
    pub fn functions(&self) -> &[usize] {
        &self.functions
    }

    /// The entries, in the order given.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Every cell, by function and then by entry.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The cell of this function and the entry with this label.
    pub fn cell(&self, function: usize, label: &str) -> Option<&Cell> {
        (self.cells.iter()).find(|cell| cell.function() == function && cell.label() == label)
    }

    /// The evaluation counts at which errors were recorded, ascending. The last is the budget.
    pub fn checkpoints(&self) -> Vec<u64> {
        self.settings.checkpoints()
    }

    /// The seed, whether given, drawn or found in the folder.
    pub fn seed(&self) -> u64 {
        self.settings.seed
    }

    /// The device that was used.
    pub fn device(&self) -> &DeviceInfo {
        &self.device
    }

    /// The precision that was used.
    pub fn precision(&self) -> Precision {
        self.settings.precision
    }

    /// Each entry's rank, averaged over the functions. 1 is best, and ties share their mean rank.
    pub fn mean_ranks(&self) -> Vec<f64> {
        statistics::mean_ranks(&self.scores())
    }

    /// For each entry, the number of functions on which it ranks first, alone or tied.
    pub fn first_places(&self) -> Vec<usize> {
        let winners: Vec<_> = self.rows().map(winners).collect();
        let count = |entry: usize| winners.iter().filter(|row| row[entry]).count();
        (0..self.entries.len()).map(count).collect()
    }

    /// The Friedman test. `None` with fewer than two functions or entries, or with only ties.
    pub fn friedman(&self) -> Option<Friedman> {
        statistics::friedman(&self.scores())
    }

    /// The tests of the first entry against each of the others, by function and then by entry.
    pub fn comparisons(&self) -> Vec<Comparison<'_>> {
        self.rows().flat_map(comparisons).collect()
    }

    /// The cells of each function.
    pub(super) fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunks(self.entries.len())
    }

    fn scores(&self) -> Vec<Vec<f64>> {
        self.rows().map(scores).collect()
    }
}

fn scores(row: &[Cell]) -> Vec<f64> {
    let score = |cell: &Cell| Summary::of(cell.comparable_errors()).mean;
    row.iter().map(score).collect()
}

/// Which of a function's cells rank first.
pub(super) fn winners(row: &[Cell]) -> Vec<bool> {
    let scores = scores(row);
    let best = scores.iter().copied().fold(f64::INFINITY, f64::min);
    scores.iter().map(|&score| score == best).collect()
}

pub(super) fn comparisons(row: &[Cell]) -> Vec<Comparison<'_>> {
    let (first, rivals) = (row[0].comparable_errors(), &row[1..]);
    let test = |rival: &Cell| statistics::rank_sum(&first, &rival.comparable_errors());
    let (statistics, p_values): (Vec<_>, Vec<_>) = rivals.iter().map(test).unzip();
    let adjusted = statistics::holm(&p_values);
    let expected_u = (first.len() * first.len()) as f64 / 2.0;
    let comparison = |(index, rival)| Comparison {
        rival,
        p_value: p_values[index],
        adjusted_p_value: adjusted[index],
        verdict: match adjusted[index] < SIGNIFICANCE {
            true => f64::total_cmp(&statistics[index], &expected_u),
            false => Ordering::Equal,
        },
    };
    rivals.iter().enumerate().map(comparison).collect()
}
