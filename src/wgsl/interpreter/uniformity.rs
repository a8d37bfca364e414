//! Finds which storages differ between lanes, and which moves must spare the waiting lanes.
//!
//! A write matters to a waiting lane only if the storage is still alive where that lane wakes. So the
//! counter of a loop stays uniform under a divergent branch, unless it is read after the lanes rejoin.

use super::lifetimes::{Loops, Span};
use super::program::{Cell, Draft, Step};

/// A long chain of variables could otherwise take a sweep for each link.
const PATIENT_SWEEPS: u32 = 32;

pub(super) fn analyse(draft: &mut Draft, lifetimes: &[Option<Span>]) {
    let Draft {
        steps,
        scopes,
        labels,
        storages,
        ..
    } = draft;
    let loops = Loops::new(steps);
    // The first step that can run while some lanes wait at each label.
    let mut waiting_since = vec![u32::MAX; labels.len()];
    for sweep in 0.. {
        let mut changed = false;
        for ((position, step), scope) in (0..).zip(steps.iter_mut()).zip(scopes.iter()) {
            let mut varying = false;
            step.map(|cell: Cell| varying |= storages[cell.storage as usize].varying);
            let wakes_before = |end: u32| {
                std::iter::successors(Some(*scope as usize), |label| {
                    Some(labels[*label].outer as usize)
                })
                .take_while(|label| *label != 0 && labels[*label].position < end)
                .any(|label| waiting_since[label] <= position)
            };
            let written = match step {
                Step::Compute { to, .. } => to.storage,
                Step::Move { to, masked, .. } => {
                    *masked = lifetimes[to.start.storage as usize]
                        .is_some_and(|span| wakes_before(span.last));
                    varying |= *masked || sweep >= PATIENT_SWEEPS;
                    to.start.storage
                }
                Step::Leave { label, .. } => {
                    let label = *label as usize;
                    let end = labels[label].position;
                    if varying || wakes_before(end) {
                        let left = loops
                            .around(position)
                            .take_while(|around| around.last < end)
                            .last();
                        let since = left.map_or(position, |around| around.first);
                        changed |= since < waiting_since[label];
                        waiting_since[label] = waiting_since[label].min(since);
                    }
                    continue;
                }
                _ => continue,
            };
            let storage = &mut storages[written as usize];
            changed |= varying && !storage.varying;
            storage.varying |= varying;
        }
        if !changed {
            break;
        }
    }
}
