//! Liveness analysis (the live range of each storage), and the copy propagation that uses it.

use super::program::{Inst, Ir, Reg, Role};

/// An inclusive range of instruction indices: a live range, or the extent of a loop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub first: u32,
    pub last: u32,
}

/// The loop nest of the IR.
pub(super) struct Loops {
    /// Each loop's extent, and the index of its parent loop.
    ranges: Vec<(Interval, Option<u32>)>,
    innermost: Vec<Option<u32>>,
}

impl Loops {
    pub fn new(insts: &[Inst]) -> Self {
        let mut ranges: Vec<(Interval, Option<u32>)> = Vec::new();
        let mut innermost = vec![None; insts.len() + 1];
        let mut current = None;
        for (position, inst) in insts.iter().enumerate().rev() {
            let last = position as u32;
            if let Inst::BackEdge(first) = *inst {
                ranges.push((Interval { first, last }, current));
                current = Some(ranges.len() as u32 - 1);
            }
            innermost[position] = current;
            while let Some((range, outer)) = current.map(|index| ranges[index as usize])
                && range.first == last
            {
                current = outer;
            }
        }
        Self { ranges, innermost }
    }

    /// The loops that contain `position`, from the innermost outwards.
    pub fn around(&self, position: u32) -> impl Iterator<Item = Interval> {
        let entry = |index: Option<u32>| index.map(|index| self.ranges[index as usize]);
        std::iter::successors(entry(self.innermost[position as usize]), move |inner| {
            entry(inner.1)
        })
        .map(|(range, _)| range)
    }
}

/// Returns each storage's live range, or `None` if the storage is unused.
pub(super) fn live_ranges(ir: &Ir) -> Vec<Option<Interval>> {
    let mut ranges = vec![None; ir.storages.len()];
    let mut touch = |reg: Reg, last: u32| {
        ranges[reg.storage as usize]
            .get_or_insert(Interval { first: last, last })
            .last = last;
    };
    let (result, arguments) = ir.ports.split_last().expect("there is a result");
    arguments.iter().for_each(|port| touch(port.start, 0));
    for (position, inst) in (0..).zip(&ir.insts) {
        inst.map(|reg| touch(reg, position));
    }
    touch(result.start, ir.insts.len() as u32);

    // A value that is live into a loop is live through every iteration. So is a value that is live
    // out of it, because lanes may exit early.
    let loops = Loops::new(&ir.insts);
    for range in ranges.iter_mut().flatten() {
        let Interval { first, last } = *range;
        let entered = loops.around(last).take_while(|it| it.first > first);
        if let Some(entered) = entered.last() {
            range.last = entered.last;
        }
        let exited = loops.around(first).take_while(|it| it.last < last);
        if let Some(exited) = exited.last() {
            range.first = exited.first;
        }
    }
    ranges
}

/// Replaces a loaded copy with its variable, if the variable is not written while the copy is live.
pub(super) fn propagate_copies(ir: &mut Ir) {
    let ranges = live_ranges(ir);
    let mut writes = Vec::new();
    for (position, inst) in (0_u32..).zip(&ir.insts) {
        if let Inst::Move { to, .. } = inst {
            writes.push((to.start.storage, position));
        }
    }
    writes.sort_unstable();

    let mut originals: Vec<Option<Reg>> = vec![None; ranges.len()];
    for (position, inst) in (0..).zip(&mut ir.insts) {
        if let Inst::Move { to, from, .. } = *inst
            && let copy = to.start.storage as usize
            && matches!(ir.storages[copy].role, Role::Load)
            && from.index.is_none()
            && let Some(range) = ranges[copy]
        {
            let variable = from.start.storage;
            let next = writes.partition_point(|write| *write < (variable, position));
            if writes
                .get(next)
                .is_none_or(|write| *write > (variable, range.last))
            {
                originals[copy] = Some(from.start);
                *inst = Inst::Nop;
            }
        }
    }
    let redirect = |reg: Reg| {
        originals[reg.storage as usize].map_or(reg, |original| original.plus(reg.offset))
    };
    for inst in &mut ir.insts {
        *inst = inst.map(redirect);
    }
    for port in &mut ir.ports {
        port.start = redirect(port.start);
    }
}
