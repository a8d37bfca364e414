//! The rank of the best of q random individuals, drawn without looking at q of them.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

/// The tail of ranks with less than this total probability is never drawn: a draw has 32 bits.
const NEGLIGIBLE: f64 = 1.0 / 4_294_967_296.0;

/// An upper bound on the number of ranks that can be drawn, in constant time. `group` is q.
pub(crate) fn depth(size: usize, group: usize) -> usize {
    let group = group.clamp(1, size.max(1));
    // P(rank > k) is at most (1 - q/N)^k.
    let reach = libm::log(NEGLIGIBLE) / libm::log1p(-(group as f64 / size as f64));
    let possible = (size + 1).saturating_sub(group);
    (reach.ceil() as usize).min(possible).max(1)
}

/// P(rank = k) for k = 0, 1, …, from P(rank > k) = Π_{j ≤ k} (N − q − j) / (N − j).
fn probabilities(size: usize, group: usize) -> Vec<f64> {
    let mut beyond = 1.0;
    let chance = |rank: usize| {
        let reached = beyond;
        beyond *= (size - group - rank) as f64 / (size - rank) as f64;
        (reached > NEGLIGIBLE).then_some(reached - beyond)
    };
    (0..depth(size, group)).map_while(chance).collect()
}

/// Walker's alias table for the rank: a uniform entry `[keep, alias]` stands for its own index
/// if a random word is below `keep`, and otherwise for `alias`.
fn aliases(size: usize, group: usize) -> Vec<[u32; 2]> {
    let mut load = probabilities(size, group);
    let count = load.len();
    load.iter_mut().for_each(|chance| *chance *= count as f64);
    let mut entries: Vec<_> = (0..count).map(|rank| [u32::MAX, rank as u32]).collect();
    let (mut light, mut heavy): (Vec<_>, Vec<_>) = (0..count).partition(|&rank| load[rank] < 1.0);
    while let (Some(small), Some(&large)) = (light.pop(), heavy.last()) {
        entries[small] = [(load[small] / NEGLIGIBLE) as u32, large as u32];
        load[large] -= 1.0 - load[small];
        if load[large] < 1.0 {
            light.extend(heavy.pop());
        }
    }
    entries
}

/// The [`aliases`] that this thread made last, if they fit, so that a batch of runs shares a table.
pub(crate) fn shared_aliases(size: usize, group: usize) -> Arc<Vec<[u32; 2]>> {
    type Made = ((usize, usize), Weak<Vec<[u32; 2]>>);
    thread_local!(static LAST: RefCell<Made> = RefCell::default());
    LAST.with_borrow_mut(|(key, table)| {
        let shared = table.upgrade().filter(|_| *key == (size, group));
        let shared = shared.unwrap_or_else(|| Arc::new(aliases(size, group)));
        (*key, *table) = ((size, group), Arc::downgrade(&shared));
        shared
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_of_two_among_five_has_the_counted_law() {
        // Of the ten pairs, four hold the best, three more the second, and so on.
        let expected = [0.4, 0.3, 0.2, 0.1];
        let found = probabilities(5, 2);
        assert_eq!(found.len(), 4);
        let mut pairs = found.iter().zip(expected);
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-15));
    }

    #[test]
    fn the_aliases_encode_the_law() {
        for (size, group) in [(4, 1), (4, 4), (100, 25), (257, 3), (1 << 20, 1 << 18)] {
            let entries = aliases(size, group);
            let mut encoded = vec![0.0; entries.len()];
            for (rank, &[keep, alias]) in entries.iter().enumerate() {
                let kept = f64::from(keep) * NEGLIGIBLE;
                encoded[rank] += kept / entries.len() as f64;
                encoded[alias as usize] += (1.0 - kept) / entries.len() as f64;
            }
            let law = probabilities(size, group);
            assert!((law.iter().sum::<f64>() - 1.0).abs() < 1e-9);
            assert!(encoded.iter().zip(law).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }

    #[test]
    fn a_quarter_of_any_population_reaches_only_the_first_few_ranks() {
        assert!(depth(1 << 30, 1 << 28) < 80);
    }
}
