//! Uniformity analysis: finds the storages that vary between lanes, and the moves that need a mask.
//!
//! A write affects a waiting lane only if the storage is live where that lane reconverges. So a
//! loop counter stays uniform under a divergent branch, unless it is read after reconvergence.

use super::liveness::{Interval, Loops};
use super::program::{Inst, Ir, Reg};

/// After this many sweeps toward the fixed point, every move's target is made varying. A long
/// dependency chain could otherwise take a sweep for each link.
const MAX_PRECISE_SWEEPS: u32 = 32;

pub(super) fn analyse(ir: &mut Ir, live_ranges: &[Option<Interval>]) {
    let Ir {
        insts,
        scopes,
        labels,
        storages,
        ..
    } = ir;
    let loops = Loops::new(insts);
    // For each label, the first instruction that can run while some lanes wait there.
    let mut waiting_since = vec![u32::MAX; labels.len()];
    for sweep in 0.. {
        let mut changed = false;
        for ((position, inst), scope) in (0..).zip(insts.iter_mut()).zip(scopes.iter()) {
            let mut varying = false;
            inst.map(|reg: Reg| varying |= storages[reg.storage as usize].varying);
            let reconverges_before = |end: u32| {
                std::iter::successors(Some(*scope as usize), |label| {
                    Some(labels[*label].outer as usize)
                })
                .take_while(|label| *label != 0 && labels[*label].position < end)
                .any(|label| waiting_since[label] <= position)
            };
            let written = match inst {
                Inst::Compute { to, .. } => to.storage,
                Inst::Move { to, masked, .. } => {
                    *masked = live_ranges[to.start.storage as usize]
                        .is_some_and(|range| reconverges_before(range.last));
                    varying |= *masked || sweep >= MAX_PRECISE_SWEEPS;
                    to.start.storage
                }
                Inst::Branch { label, .. } => {
                    let label = *label as usize;
                    let end = labels[label].position;
                    if varying || reconverges_before(end) {
                        let exited = loops.around(position).take_while(|it| it.last < end);
                        let since = exited.last().map_or(position, |outermost| outermost.first);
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
