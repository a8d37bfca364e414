//! Register allocation by linear scan, and the resolution of labels to instruction indices.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::atomic::{AtomicU64, Ordering};

use super::liveness::Interval;
use super::program::{
    CHUNK, Chunk, Inst, Ir, MAX_UNIFORM, MAX_VARYING, Mask, Port, Program, Reg, Role, Slot,
};

/// A block's lane count is reduced, down to one chunk, until its registers fit in this size.
const BLOCK_BYTES: usize = 4 << 20;

static PROGRAMS: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Allocation {
    addresses: Vec<u32>,
    constants: Vec<u64>,
    words: u32,
    rows: u32,
}

/// Returns `None` if the program needs too much memory.
pub(super) fn assemble(ir: Ir, live_ranges: &[Option<Interval>]) -> Option<Program> {
    let alloc = allocate(&ir, live_ranges)?;
    let slot = |reg: Reg| Slot {
        varying: ir.storages[reg.storage as usize].varying,
        at: alloc.addresses[reg.storage as usize] + reg.offset,
    };
    let labels = &ir.labels;
    let is_kept = |inst: &Inst| match *inst {
        Inst::Nop => false,
        Inst::Join { label, .. } => labels[label as usize].used,
        _ => true,
    };
    let mut positions = vec![0];
    for inst in &ir.insts {
        positions.push(positions[positions.len() - 1] + u32::from(is_kept(inst)));
    }
    // An unused label resolves to the enclosing label's target, which is already known.
    let mut targets = vec![u32::MAX];
    for label in &labels[1..] {
        targets.push(if label.used {
            positions[label.position as usize]
        } else {
            targets[label.outer as usize]
        });
    }
    let insts = ir.insts.iter().filter(|inst| is_kept(inst)).map(|inst| {
        let mut inst = inst.map(slot);
        match &mut inst {
            Inst::Branch { label, next, .. } | Inst::Join { label, next } => {
                *label = labels[*label as usize].depth;
                *next = targets[*next as usize];
            }
            Inst::BackEdge(start) => *start = positions[*start as usize],
            _ => {}
        }
        inst
    });
    let mut arguments: Vec<_> = (ir.ports.into_iter())
        .map(|Port { start, kinds }| Port {
            start: slot(start),
            kinds,
        })
        .collect();
    let rows = alloc.rows as usize;
    Some(Program {
        identity: PROGRAMS.fetch_add(1, Ordering::Relaxed),
        insts: insts.collect(),
        result: arguments.pop()?,
        arguments,
        words: alloc.words as usize,
        rows,
        depth: labels.iter().map(|label| label.depth as usize).max()? + 1,
        chunks: (BLOCK_BYTES / size_of::<Chunk>() / rows.max(1))
            .clamp(1, Mask::BITS as usize / CHUNK),
        constants: alloc.constants,
    })
}

fn allocate(ir: &Ir, live_ranges: &[Option<Interval>]) -> Option<Allocation> {
    let mut alloc = Allocation {
        addresses: vec![0; live_ranges.len()],
        ..Allocation::default()
    };
    let mut intervals = Vec::new();
    for (index, (storage, range)) in ir.storages.iter().zip(live_ranges).enumerate() {
        let Some(range) = range else { continue };
        match &storage.role {
            Role::Constant(words) => {
                alloc.addresses[index] = alloc.constants.len() as u32;
                alloc.constants.extend(words);
            }
            // Every block reads the same uniform arguments, so they are live throughout.
            Role::Argument if !storage.varying => intervals.push((0, u32::MAX, index)),
            _ => intervals.push((range.first, range.last, index)),
        }
    }
    intervals.sort_unstable();
    alloc.words = alloc.constants.len() as u32;

    let class = |index: usize| (ir.storages[index].varying, ir.storages[index].size);
    let mut active = BinaryHeap::new();
    let mut free: HashMap<_, Vec<u32>> = HashMap::new();
    for (first, last, index) in intervals {
        while let Some(&Reverse((end, dead))) = active.peek()
            && end < first
        {
            active.pop();
            free.entry(class(dead))
                .or_default()
                .push(alloc.addresses[dead]);
        }
        active.push(Reverse((last, index)));
        let (varying, size) = class(index);
        let top = if varying {
            &mut alloc.rows
        } else {
            &mut alloc.words
        };
        let reused = free.get_mut(&class(index)).and_then(Vec::pop);
        alloc.addresses[index] = reused.unwrap_or_else(|| std::mem::replace(top, *top + size));
        if alloc.rows > MAX_VARYING || alloc.words > MAX_UNIFORM {
            return None;
        }
    }
    Some(alloc)
}
