//! Choosing among points with several objectives: whole layers first, and the last one thinned.

use super::layers::layers;
use super::thinning::thin;
use super::tree::{Entry, lexical};

/// The most nodes that a point's layer may cost during a search, which keeps a generation at
/// N log N. A result is sifted with no such limit.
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

/// Numbered points, whose objectives lie one point after another. The chosen `rows` are finite.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a> {
    pub values: &'a [f64],
    pub objectives: usize,
}

/// A point that was chosen. The less its `layer` and then its `crowding`, the better it is.
#[derive(Clone, Copy)]
pub(super) struct Chosen {
    pub row: u32,
    pub layer: u32,
    pub crowding: f32,
}

impl<'a> Points<'a> {
    pub fn of(self, row: u32) -> &'a [f64] {
        &self.values[row as usize * self.objectives..][..self.objectives]
    }

    pub(super) fn dominates(self, row: u32, other: u32) -> bool {
        let (own, other) = (self.of(row), self.of(other));
        own != other && own.iter().zip(other).all(|(own, other)| own <= other)
    }

    /// The best `count` of `rows`, in an order in which near points tend to be neighbours.
    pub(super) fn choose(self, rows: &[u32], count: usize) -> Vec<Chosen> {
        padded!(self, choose(rows, count))
    }

    /// Those of `rows` that no other dominates, without repeats, by their first objective.
    pub fn non_dominated(self, rows: &[u32]) -> Vec<u32> {
        padded!(self, non_dominated(rows))
    }

    /// An even spread of `count` of these non-dominated points, in order and with the first.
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

fn choose<const M: usize>(points: Points, rows: &[u32], count: usize) -> Vec<Chosen> {
    let count = count.min(rows.len());
    if count == 0 {
        return Vec::new();
    }
    let mut entries = points.entries::<M>(rows);
    let layers = layers(&mut entries, points.objectives, NODES);
    let cut = *layers.clone().select_nth_unstable(count - 1).1;
    let room = count - layers.iter().filter(|&&layer| layer < cut).count();
    // Numbered by their places, to find them again once thinning has reordered them.
    let last = entries
        .iter()
        .zip(0..)
        .filter(|&(_, place)| layers[place as usize] == cut);
    let mut last: Vec<_> = last.map(|(&entry, row)| Entry { row, ..entry }).collect();
    let mut crowdings: Vec<_> = layers
        .iter()
        .map(|&layer| (layer < cut).then_some(0.0))
        .collect();
    for (index, crowding) in thin(&mut last, points.objectives, room, None)
        .into_iter()
        .enumerate()
    {
        crowdings[last[index].row as usize] = Some(crowding);
    }
    let all = entries.iter().zip(layers).zip(crowdings);
    all.filter_map(|((&Entry { row, .. }, layer), crowding)| {
        crowding.map(|crowding| Chosen {
            row,
            layer,
            crowding,
        })
    })
    .collect()
}

fn non_dominated<const M: usize>(points: Points, rows: &[u32]) -> Vec<u32> {
    let mut entries = points.entries::<M>(rows);
    let mut layers = layers(&mut entries, points.objectives, usize::MAX).into_iter();
    entries.retain(|_| layers.next() == Some(1));
    entries.sort_unstable_by(lexical);
    entries.iter().map(|entry| entry.row).collect()
}

fn spread<const M: usize>(points: Points, rows: &[u32], count: usize) -> Vec<u32> {
    let mut entries = points.entries::<M>(rows);
    thin(&mut entries, points.objectives, count, Some(0));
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
                let (points, rows) = (
                    Points { values, objectives },
                    Vec::from_iter(0..count as u32),
                );
                let is_free =
                    |&&row: &&u32| !rows.iter().any(|&other| points.dominates(other, row));
                let mut expected: Vec<_> = rows
                    .iter()
                    .filter(is_free)
                    .map(|&row| points.of(row))
                    .collect();
                expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
                expected.dedup();
                let found = points
                    .non_dominated(&rows)
                    .into_iter()
                    .map(|row| points.of(row));
                assert_eq!(Vec::from_iter(found), expected);
            }
        }
    }

    #[test]
    fn no_point_is_chosen_without_all_that_dominate_it() {
        for objectives in 2..=8 {
            let values = &cloud(300, objectives, 1000);
            let (points, rows) = (Points { values, objectives }, Vec::from_iter(0..300));
            for count in [1, 40, 299, 300] {
                let chosen: Vec<_> = points
                    .choose(&rows, count)
                    .iter()
                    .map(|each| each.row)
                    .collect();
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
            let rows = Points {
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
