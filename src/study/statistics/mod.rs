//! Summary statistics, the Wilcoxon and Friedman tests (as SciPy's defaults), and Holm's method.

mod tails;
#[cfg(test)]
mod tests;

use serde::Serialize;

/// Samples up to this size with no ties get the exact rank-sum test.
const EXACT_SIZE: usize = 8;

/// The statistics of a sample.
///
/// Quartiles are interpolated linearly. Of 25 runs, the five order statistics are those of rank
/// 1, 7, 13, 19 and 25.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of values.
    pub count: usize,
    /// The minimum.
    pub best: f64,
    /// The 25th percentile.
    pub lower_quartile: f64,
    /// The 50th percentile.
    pub median: f64,
    /// The 75th percentile.
    pub upper_quartile: f64,
    /// The maximum.
    pub worst: f64,
    /// The mean.
    pub mean: f64,
    /// The standard deviation, with divisor `count − 1`. NaN for one value.
    pub std: f64,
}

/// Friedman's test of whether the entries rank alike over the functions, corrected for ties.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Friedman {
    /// χ², with one degree of freedom fewer than there are entries.
    pub statistic: f64,
    /// The p-value, under the null hypothesis that all entries perform alike.
    pub p_value: f64,
}

impl Summary {
    /// Summarises any numbers. NaN counts as the greatest, and an empty sample gives NaNs.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        Self::of_list(values.into_iter().collect())
    }

    /// Not generic, so that its sort is compiled once.
    fn of_list(mut sorted: Vec<f64>) -> Self {
        sorted.sort_by(|a, b| a.is_nan().cmp(&b.is_nan()).then(a.total_cmp(b)));
        let (count, best) = (sorted.len(), quantile(&sorted, 0.0));
        // Summing offsets from the minimum gives equal values an exact mean and zero deviation.
        let origin = if best.is_finite() { best } else { 0.0 };
        let mean = origin + sorted.iter().map(|value| value - origin).sum::<f64>() / count as f64;
        // `hypot` avoids underflow: errors can be as small as 1e-300.
        let spread = (sorted.iter()).fold(0.0, |norm, value| libm::hypot(norm, value - mean));
        Self {
            count,
            best,
            lower_quartile: quantile(&sorted, 0.25),
            median: quantile(&sorted, 0.5),
            upper_quartile: quantile(&sorted, 0.75),
            worst: quantile(&sorted, 1.0),
            mean,
            std: spread / (count as f64 - 1.0).sqrt(),
        }
    }
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    if sorted.is_empty() {
        return f64::NAN;
    }
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (
        sorted[place.floor() as usize],
        sorted[place.ceil() as usize],
    );
    match below == above {
        true => below,
        false => below + (above - below) * place.fract(),
    }
}

fn ascending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

/// Ranks from 1, where ties share their mean rank, and Σ(t³ − t) over the ties' sizes t.
pub(super) fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let order = ascending(values);
    let (mut ranks, mut ties, mut below) = (vec![0.0; values.len()], 0.0, 0.0);
    for group in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let size = group.len() as f64;
        for &index in group {
            ranks[index] = below + (size + 1.0) / 2.0;
        }
        ties += size * size * size - size;
        below += size;
    }
    (ranks, ties)
}

/// The two-sided Wilcoxon rank-sum test: Mann and Whitney's U of `first`, and the p-value.
pub(super) fn rank_sum(first: &[f64], second: &[f64]) -> (f64, f64) {
    let (ranks, ties) = ranks(&[first, second].concat());
    let (size, total) = (first.len() as f64, ranks.len() as f64);
    let pairs = size * second.len() as f64;
    let statistic = ranks[..first.len()].iter().sum::<f64>() - size * (size + 1.0) / 2.0;
    let nearer = statistic.min(pairs - statistic);
    let variance = pairs / 12.0 * (total + 1.0 - ties / (total * (total - 1.0)));
    let tail = if ties == 0.0 && first.len().min(second.len()) <= EXACT_SIZE {
        tails::rank_sum(nearer as usize, first.len(), second.len())
    } else if variance > 0.0 {
        tails::normal((pairs / 2.0 - nearer - 0.5) / variance.sqrt())
    } else {
        0.5
    };
    (statistic, (2.0 * tail).min(1.0))
}

/// The Holm-Bonferroni step-down adjustment of a family of p-values.
pub(super) fn holm(p_values: &[f64]) -> Vec<f64> {
    let order = ascending(p_values);
    let (mut adjusted, mut highest) = (vec![0.0; p_values.len()], 0.0_f64);
    for (place, &index) in order.iter().enumerate() {
        highest = highest.max(p_values[index] * (order.len() - place) as f64);
        adjusted[index] = highest.min(1.0);
    }
    adjusted
}

/// Each column's rank within a row, averaged over the rows.
pub(super) fn mean_ranks(rows: &[Vec<f64>]) -> Vec<f64> {
    let ranked: Vec<_> = rows.iter().map(|row| ranks(row).0).collect();
    let mean = |column| ranked.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
    (0..rows.first().map_or(0, Vec::len)).map(mean).collect()
}

/// The Friedman test with rows as blocks. `None` with under two rows or columns, or only ties.
pub(super) fn friedman(rows: &[Vec<f64>]) -> Option<Friedman> {
    let means = mean_ranks(rows);
    let (blocks, columns) = (rows.len() as f64, means.len() as f64);
    let ties: f64 = rows.iter().map(|row| ranks(row).1).sum();
    let tie_correction = 1.0 - ties / (blocks * columns * (columns * columns - 1.0));
    (rows.len() >= 2 && means.len() >= 2 && tie_correction > 0.0).then(|| {
        let middle = (columns + 1.0) / 2.0;
        let spread: f64 = means.iter().map(|mean| (mean - middle).powi(2)).sum();
        let statistic = 12.0 * blocks / (columns * (columns + 1.0)) * spread / tie_correction;
        let p_value = tails::chi_squared(statistic, means.len() - 1);
        Friedman { statistic, p_value }
    })
}
