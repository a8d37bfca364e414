//! Finds the rows that parse as data but are not: totals, means and spreads, and second headings.
//!
//! The evidence is a row's label, and whether its numbers are statistics of the rows above or below.

use super::label::{Label, classify};
use super::number::is_missing;
use super::schema::{has_word, is_value};

/// The greatest probability of a coincidence at which a last row counts as a summary: for a row
/// like its neighbours, and for one that stands out. Each is divided by the distance from the end.
const CHANCE: [f64; 2] = [0.002, 0.04];

/// What a row shows apart from the numbers that are read.
#[derive(Clone, Copy)]
pub(super) struct RowTraits {
    label: Label,
    /// The first cell is empty (0), a value (1), a code with digits (2), letters (3) or a word (4).
    start: u8,
    /// For each of the first two columns, if unused: the cell is empty (0), a value (1), a word (2)
    /// or anything else (3).
    keys: [u8; 2],
    follows_gap: bool,
}

impl RowTraits {
    pub fn new(fields: &[&str], is_used: impl Fn(usize) -> bool, follows_gap: bool) -> Self {
        let field = |column: usize| fields.get(column).copied().unwrap_or_default();
        let start = match field(0) {
            "" => 0,
            first if is_used(0) || is_value(first) => 1,
            first if first.contains(|c: char| c.is_ascii_digit()) => 2,
            first => 3 + u8::from(has_word(first)),
        };
        let key = |column| match field(column) {
            _ if (0..=column).any(&is_used) => 1,
            "" => 0,
            cell if is_value(cell) => 1,
            cell => 2 + u8::from(is_missing(cell) || cell.starts_with(char::is_numeric)),
        };
        let mut label = Label::Other;
        let filled = fields.iter().enumerate().filter(|(_, it)| !it.is_empty());
        for (place, (_, cell)) in filled.enumerate().filter(|(_, it)| !is_used(it.0)) {
            match classify(cell) {
                Label::Summary if place == 0 => label = Label::Summary,
                Label::Other => {}
                Label::Summary if label == Label::Other => label = Label::Ambiguous,
                found if label == Label::Other => label = found,
                _ => {}
            }
        }
        Self {
            label,
            start,
            keys: [0, 1].map(key),
            follows_gap,
        }
    }
}

/// The running statistics of one column, with Welford's update of the squared deviations.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
    range: Option<(f64, f64)>,
}

impl Moments {
    fn add(&mut self, value: f64) {
        if !value.is_nan() {
            let step = value - self.mean;
            self.count += 1.0;
            self.mean += step / self.count;
            self.squares += step * (value - self.mean);
            let (low, high) = self.range.unwrap_or((value, value));
            self.range = Some((low.min(value), high.max(value)));
        }
    }

    /// The sum, mean, both standard deviations, standard error, variance, extremes, count
    /// and coefficient of variation in percent.
    fn statistics(&self) -> [f64; 10] {
        let (n, (low, high)) = (self.count, self.range.unwrap_or_default());
        let variance = self.squares / (n - 1.0);
        let [sample, population, error] = [variance, self.squares / n, variance / n].map(f64::sqrt);
        [
            self.mean * n,
            self.mean,
            sample,
            population,
            error,
            variance,
            low,
            high,
            n,
            100.0 * sample / self.mean,
        ]
    }
}

/// The place value of the last digit that is not zero: 0.01 for 2.56.
fn last_digit(value: f64) -> f64 {
    let text = format!("{:e}", value.abs());
    let (mantissa, power) = text.split_once('e').unwrap_or_default();
    10f64.powi(power.parse().unwrap_or(0) - mantissa.len().saturating_sub(2) as i32)
}

/// A table as parsed, in which missing cells are NaN.
pub(super) struct Screen<'a> {
    values: &'a [f64],
    width: usize,
    traits: &'a [RowTraits],
    /// Each used column, with the place value of its last digit.
    columns: Vec<(usize, f64)>,
}

impl<'a> Screen<'a> {
    pub fn new(values: &'a [f64], traits: &'a [RowTraits], sources: &[Option<usize>]) -> Self {
        let width = sources.len();
        let with_unit = |column: usize| {
            let cells = values[column..].iter().step_by(width).take(64);
            let mut units: Vec<_> = cells
                .filter(|it| it.is_normal())
                .map(|&it| last_digit(it))
                .collect();
            units.sort_by(f64::total_cmp);
            (column, units.get(units.len() / 3).copied().unwrap_or(1.0))
        };
        let used = (0..width).filter(|&column| sources[column].is_some());
        let columns = used.map(with_unit).collect();
        Self {
            values,
            width,
            traits,
            columns,
        }
    }

    /// The complete rows that may not be data, in order, and whether label and numbers agree on any.
    pub fn suspects(&self, is_headed: bool) -> (Vec<usize>, bool) {
        let rows = self.traits.len();
        let mut found = vec![false; rows];
        self.scan(0..rows, &mut found);
        self.scan((0..rows).rev(), &mut found);
        let label = |row: usize| self.traits[row].label;
        let is_complete = |row: &usize| !self.row(*row).any(f64::is_nan);
        let is_certain = (0..rows)
            .filter(is_complete)
            .any(|row| found[row] && label(row) == Label::Summary);

        // A label that recurs among the rows with no such numbers is a category, such as a rating.
        let is_labelled = |row: &usize| label(*row) == Label::Summary && !found[*row];
        let labelled: Vec<_> = (0..rows).filter(is_labelled).collect();
        let plain = |row: &usize| label(*row) == Label::Other;
        let inner = (0..rows).find(plain).unwrap_or(0)..=(0..rows).rfind(plain).unwrap_or(rows);
        let inside = labelled.iter().filter(|row| inner.contains(row)).count();
        if inside <= 1 || 5 * inside <= rows {
            labelled.into_iter().for_each(|row| found[row] = true);
        }
        for key in 0..2 {
            // Text above or below a column of values, or an empty cell above a full column.
            let kind = |row: &usize| self.traits[*row].keys[key];
            let usual = kind(&(rows / 2));
            let is_odd = |row: &usize| matches!((kind(row), usual), (0, 1..) | (2, 1));
            let top = (0..rows).take_while(is_odd).count();
            let end = rows - (0..rows).rev().take_while(is_odd).count();
            if top <= 3 && !(top..end).any(|row| is_odd(&row)) {
                let below = (end..rows).filter(|row| kind(row) == 2);
                (0..top).chain(below).for_each(|row| found[row] = true);
            }
        }
        found[0] |= self.starts_with_heading(is_headed);
        // A few rows after the only blank line, with labels of a kind that no row above has.
        let mut gaps = (0..rows).filter(|&row| self.traits[row].follows_gap);
        if let (Some(gap), None) = (gaps.next(), gaps.next()) {
            let (above, below) = self.traits.split_at(gap);
            let is_new = above.iter().all(|it| it.start != below[0].start);
            found[gap..]
                .iter_mut()
                .for_each(|it| *it |= is_new && 2 * below.len() <= gap);
        }
        let suspects = (0..rows).filter(|&row| found[row]).filter(is_complete);
        (suspects.collect(), is_certain)
    }

    fn row(&self, row: usize) -> impl Iterator<Item = f64> + Clone {
        (self.columns.iter()).map(move |(column, _)| self.values[row * self.width + column])
    }

    /// Marks the rows that summarise all the rows before them in `order`, or those since the last summary.
    fn scan(&self, order: impl Iterator<Item = usize>, found: &mut [bool]) {
        let rows = found.len();
        let mut all = vec![Moments::default(); self.columns.len()];
        let mut group = all.clone();
        let count = |start| self.traits.iter().filter(|it| it.start == start).count();
        let is_rare = [0, 1, 2, 3, 4].map(|start| 4 * count(start) <= rows + 2);
        let (mut previous, mut follows_summary) = ([None::<usize>; 2], false);
        for (seen, row) in order.enumerate() {
            let own = self.traits[row];
            let stands_out = previous[0].is_some_and(|other| {
                let has_gap = self.traits[row.max(other)].follows_gap;
                let had_gap = previous[1].is_some_and(|it| self.traits[it.max(other)].follows_gap);
                (own.start != self.traits[other].start && is_rare[usize::from(own.start)])
                    || (has_gap && !had_gap)
            });
            let limit = CHANCE[usize::from(stands_out || follows_summary)] / (rows - seen) as f64;
            let is_summary = |moments: &[Moments]| match own.label {
                Label::Other if stands_out || self.columns.len() > 1 => {
                    let is_likely = stands_out || seen + 4 >= rows;
                    let [sum, mean, spreads @ ..] = self.chances(row, moments, is_likely);
                    // Columns are correlated, so some row in the middle is near the mean in all,
                    // and a spread seldom comes without its mean. Both need far more evidence.
                    let strict = |is_usual| if is_usual { limit } else { limit * limit };
                    (sum < 5.0 * limit && !self.continues(row, previous))
                        || mean < strict(is_likely)
                        || spreads.iter().any(|&it| it < strict(follows_summary))
                }
                Label::Other => false,
                _ => self.matches_any(row, moments),
            };
            let is_subgroup = group
                .first()
                .zip(all.first())
                .is_some_and(|(a, b)| a.count < b.count);
            found[row] = found[row] || is_summary(&all) || (is_subgroup && is_summary(&group));
            let is_named =
                own.label == Label::Summary || (follows_summary && own.label != Label::Other);
            if found[row] || is_named {
                follows_summary = true;
                continue;
            }
            if std::mem::take(&mut follows_summary) {
                group.fill(Moments::default());
            }
            for ((value, all), group) in self.row(row).zip(&mut all).zip(&mut group) {
                all.add(value);
                group.add(value);
            }
            previous = [Some(row), previous[0]];
        }
    }

    /// Whether each number of `row` is some statistic of its column, to within rounding.
    fn matches_any(&self, row: usize, moments: &[Moments]) -> bool {
        let mut cells = self.row(row).zip(&self.columns).zip(moments);
        !moments.is_empty()
            && cells.all(|((value, &(_, unit)), moments)| {
                let rounding = 0.51 * last_digit(value).min(1.0).max(unit) + 1e-9 * value.abs();
                let statistics = moments.statistics();
                let is_sum = (value - statistics[0]).abs() <= rounding * moments.count.sqrt();
                let is_near = |it: &f64| (value - it).abs() <= rounding;
                moments.count >= 2.0
                    && match self.traits[row].label {
                        Label::Extreme => statistics[6..8].iter().any(is_near),
                        _ => is_sum || statistics.iter().any(is_near),
                    }
            })
    }

    /// The probability that a row of data would come as close as `row` to each statistic, from the
    /// sum to the variance, in every column. It is NaN for those that the row does not match.
    fn chances(&self, row: usize, moments: &[Moments], may_be_rounded: bool) -> [f64; 6] {
        let mut chances = [1.0; 6];
        for ((value, &(_, unit)), moments) in self.row(row).zip(&self.columns).zip(moments) {
            let own = if may_be_rounded {
                last_digit(value).min(unit.max(1.0))
            } else {
                unit
            };
            let statistics = moments.statistics();
            for (index, chance) in chances.iter_mut().enumerate() {
                let error = (value - statistics[index]).abs() - 1e-12 * value.abs();
                let window = [own.min(unit), own.max(unit)]
                    .into_iter()
                    .find(|it| error <= 0.51 * it);
                // A normal density is at most 1/(2.5σ), and less far from the mean.
                let spread = (2.5 * statistics[2]).max((value - moments.mean).abs());
                *chance *= window.map_or(f64::NAN, |window| (window / spread).min(1.0));
            }
            if moments.count < 3.0 || chances.iter().all(|chance| chance.is_nan()) {
                return [f64::NAN; 6];
            }
        }
        chances
    }

    /// Whether a column takes its usual step or factor, as 3 after 0, 1, 2, which is also their sum.
    fn continues(&self, row: usize, previous: [Option<usize>; 2]) -> bool {
        let [Some(last), Some(earlier)] = previous else {
            return false;
        };
        let mut cells = self.row(row).zip(self.row(last)).zip(self.row(earlier));
        let is_next = |c: f64, b: f64, next: f64| (c - next).abs() < 0.02 * (next - b).abs();
        cells.any(|((c, b), a)| is_next(c, b, 2.0 * b - a) || is_next(c, b, b * b / a))
    }

    /// Whether the first row has whole numbers above fractions, as doses or wavelengths, and is
    /// either far from them or has the only label of its kind in a table with no header.
    fn starts_with_heading(&self, is_headed: bool) -> bool {
        let rows = self.traits.len();
        let is_far = |(value, &(column, _)): (f64, &(usize, f64))| {
            let mut rest = Moments::default();
            (1..rows).for_each(|row| rest.add(self.values[row * self.width + column]));
            let (low, high) = rest.range.unwrap_or_default();
            (value - high).max(low - value) > 3.0 * (high - low)
        };
        let is_whole = |value: f64| value.fract() == 0.0 && (1.0..1e6).contains(&value);
        let is_alone = || {
            self.traits[1..]
                .iter()
                .all(|it| it.start != self.traits[0].start)
        };
        rows > 3
            && self.columns.len() > 1
            && self.columns.iter().all(|&(_, unit)| unit < 1.0)
            && self.row(0).all(is_whole)
            && !self.continues(0, [Some(1), Some(2)])
            && (self.row(0).zip(&self.columns).all(is_far) || (!is_headed && is_alone()))
    }
}
