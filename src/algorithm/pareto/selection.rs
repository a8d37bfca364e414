//! Survivor selection as in NSGA-II: whole fronts by non-dominated rank, and the last by crowding.

use super::crowding::prune;
use super::kd_tree::{Entry, lexicographic};
use super::sorting::non_dominated_sort;

/// The most nodes opened to rank one point, which keeps a generation at O(N log N). The final
/// Pareto set is filtered exactly, with no such limit.
const NODES: usize = 64;

/// Calls a function with the least padded width that holds the objectives.
macro_rules! padded {
    ($points:expr, $function:ident($($argument:expr),*)) => {
        match $points.objectives {
            2 => $function::<2>($points, $($argument),*),
            3 => $function::<3>($points, $($argument),*),
            4 | 5 => $function::<5>($points, $($argument),*),
            _ => $function::<8>($points, $($argument),*),
        }
    };
}

/// Objective vectors, one row after another. The `rows` passed to a method must be finite.
#[derive(Clone, Copy)]
pub(crate) struct ObjectiveVectors<'a> {
    pub values: &'a [f64],
    pub objectives: usize,
}

/// A survivor. A lower non-dominated `rank` is better, and then a lower `crowding`.
#[derive(Clone, Copy)]
pub(super) struct Survivor {
    pub row: u32,
    pub rank: u32,
    pub crowding: f32,
}

impl<'a> ObjectiveVectors<'a> {
    pub fn of(self, row: u32) -> &'a [f64] {
        &self.values[row as usize * self.objectives..][..self.objectives]
    }

    pub(super) fn dominates(self, row: u32, other: u32) -> bool {
        let (own, other) = (self.of(row), self.of(other));
        own != other && own.iter().zip(other).all(|(own, other)| own <= other)
    }

    /// The best `count` of `rows`, in an order in which near points tend to be neighbours.
    pub(super) fn choose(self, rows: &[u32], count: usize) -> Vec<Survivor> {
        padded!(self, choose(rows, count))
    }

    /// The non-dominated `rows`, without duplicates, sorted by their first objective.
    pub fn non_dominated(self, rows: &[u32]) -> Vec<u32> {
        padded!(self, non_dominated(rows))
    }

    /// The rows of `count` evenly spread points of this front, ascending and including row 0.
    pub fn spread(self, count: usize) -> Vec<u32> {
        let rows = Vec::from_iter(0..(self.values.len() / self.objectives) as u32);
        match rows.len() > count {
            true => padded!(self, spread(&rows, count)),
            false => rows,
        }
    }

    fn entries<const M: usize>(self, rows: &[u32]) -> Vec<Entry<M>> {
        let entry = |&row: &u32| {
            let own = self.of(row);
            let values = std::array::from_fn(|axis| own.get(axis).copied().unwrap_or(0.0));
            Entry { values, row }
        };
        rows.iter().map(entry).collect()
    }
}

fn choose<const M: usize>(points: ObjectiveVectors, rows: &[u32], count: usize) -> Vec<Survivor> {
    let count = count.min(rows.len());
    if count == 0 {
        return Vec::new();
    }
    let mut entries = points.entries::<M>(rows);
    let ranks = non_dominated_sort(&mut entries, points.objectives, NODES);
    let cut = *ranks.clone().select_nth_unstable(count - 1).1;
    let capacity = count - ranks.iter().filter(|&&rank| rank < cut).count();
    // The last front's `row`s are indices in `entries`, because pruning reorders it.
    let numbered = entries.iter().zip(0..);
    let last = numbered.filter(|&(_, place)| ranks[place as usize] == cut);
    let mut last: Vec<_> = last.map(|(&entry, row)| Entry { row, ..entry }).collect();
    let mut crowdings = Vec::from_iter(ranks.iter().map(|&rank| (rank < cut).then_some(0.0)));
    let pruned = prune(&mut last, points.objectives, capacity, None);
    for (entry, crowding) in last.iter().zip(pruned) {
        crowdings[entry.row as usize] = Some(crowding);
    }
    let all = entries.iter().zip(ranks).zip(crowdings);
    all.filter_map(|((&Entry { row, .. }, rank), crowding)| {
        crowding.map(|crowding| Survivor {
            row,
            rank,
            crowding,
        })
    })
    .collect()
}

fn non_dominated<const M: usize>(points: ObjectiveVectors, rows: &[u32]) -> Vec<u32> {
    let mut entries = points.entries::<M>(rows);
    let mut ranks = non_dominated_sort(&mut entries, points.objectives, usize::MAX).into_iter();
    entries.retain(|_| ranks.next() == Some(1));
    entries.sort_unstable_by(lexicographic);
    entries.iter().map(|entry| entry.row).collect()
}

fn spread<const M: usize>(points: ObjectiveVectors, rows: &[u32], count: usize) -> Vec<u32> {
    let mut entries = points.entries::<M>(rows);
    prune(&mut entries, points.objectives, count, Some(0));
    let mut rows: Vec<_> = entries.iter().map(|entry| entry.row).collect();
    rows.sort_unstable();
    rows
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::algorithm::common::stream::Stream;

    /// Whole numbers below `range`, so that a small one gives many ties and repeats.
    fn cloud(count: usize, objectives: usize, range: u32) -> Vec<f64> {
        let mut generator = Stream::new(count as u64).generator();
        let draw = |_| f64::from(generator.random_range(0..range));
        (0..count * objectives).map(draw).collect()
    }

    #[test]
    fn the_non_dominated_are_those_that_comparing_every_pair_finds() {
        for objectives in 2..=8 {
            for (count, range) in [(0, 2), (1, 2), (9, 3), (257, 5), (700, 1 << 20)] {
                let values = &cloud(count, objectives, range);
                let points = ObjectiveVectors { values, objectives };
                let rows = Vec::from_iter(0..count as u32);
                let is_free =
                    |&&row: &&u32| !rows.iter().any(|&other| points.dominates(other, row));
                let free = rows.iter().filter(is_free);
                let mut expected: Vec<_> = free.map(|&row| points.of(row)).collect();
                expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
                expected.dedup();
                let found = points.non_dominated(&rows).into_iter();
                assert_eq!(Vec::from_iter(found.map(|row| points.of(row))), expected);
            }
        }
    }

    #[test]
    fn no_point_is_chosen_without_all_that_dominate_it() {
        for objectives in 2..=8 {
            let values = &cloud(300, objectives, 1000);
            let (points, rows) = (
                ObjectiveVectors { values, objectives },
                Vec::from_iter(0..300),
            );
            for count in [1, 40, 299, 300] {
                let chosen =
                    Vec::from_iter(points.choose(&rows, count).iter().map(|each| each.row));
                assert_eq!(chosen.len(), count);
                for dropped in rows.iter().filter(|row| !chosen.contains(row)) {
                    assert!(!chosen.iter().any(|&row| points.dominates(*dropped, row)));
                }
            }
        }
    }

    #[test]
    fn a_lopsided_line_is_thinned_evenly_at_any_scale() {
        let place = |row: u32| (f64::from(row) / 2000.0).powi(3);
        for [wide, tall] in [[1.0, 1.0], [1e-300, 1.7e308]] {
            let point = |row| [wide * place(row), tall * (1.0 - 2.0 * place(row))];
            let values = &Vec::from_iter((0..=2000).flat_map(point));
            let rows = ObjectiveVectors {
                values,
                objectives: 2,
            }
            .spread(21);
            assert_eq!((rows.len(), rows[0], rows[20]), (21, 0, 2000));
            for pair in rows.windows(2) {
                let gap = place(pair[1]) - place(pair[0]);
                assert!((0.025..0.1).contains(&gap), "{gap}");
            }
        }
    }
}
