//! Gives storages their addresses and labels their steps.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::atomic::{AtomicU64, Ordering};

use super::lifetimes::Span;
use super::program::{
    CHUNK, Cell, Chunk, Draft, MAX_UNIFORM, MAX_VARYING, Mask, Port, Program, Role, Slot, Step,
};

/// Blocks are narrowed to fit in this, down to one chunk.
const BLOCK_BYTES: usize = 4 << 20;

static PROGRAMS: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Layout {
    addresses: Vec<u32>,
    constants: Vec<u64>,
    words: u32,
    rows: u32,
}

/// `None` if it needs too much memory.
pub(super) fn assemble(draft: Draft, lifetimes: &[Option<Span>]) -> Option<Program> {
    let layout = allocate(&draft, lifetimes)?;
    let slot = |cell: Cell| Slot {
        varying: draft.storages[cell.storage as usize].varying,
        at: layout.addresses[cell.storage as usize] + cell.offset,
    };
    let labels = &draft.labels;
    let is_kept = |step: &Step| match *step {
        Step::Nothing => false,
        Step::Join { label, .. } => labels[label as usize].used,
        _ => true,
    };
    let mut positions = vec![0];
    for step in &draft.steps {
        positions.push(positions[positions.len() - 1] + u32::from(is_kept(step)));
    }
    // A label that nothing leaves for hands on to the one around it, which was made before it.
    let mut targets = vec![u32::MAX];
    for label in &labels[1..] {
        targets.push(if label.used {
            positions[label.position as usize]
        } else {
            targets[label.outer as usize]
        });
    }
    let steps = draft.steps.iter().filter(|step| is_kept(step)).map(|step| {
        let mut step = step.map(slot);
        match &mut step {
            Step::Leave { label, next, .. } | Step::Join { label, next } => {
                *label = labels[*label as usize].depth;
                *next = targets[*next as usize];
            }
            Step::Repeat(start) => *start = positions[*start as usize],
            _ => {}
        }
        step
    });
    let mut arguments: Vec<_> = (draft.ports.into_iter())
        .map(|Port { start, kinds }| Port {
            start: slot(start),
            kinds,
        })
        .collect();
    let rows = layout.rows as usize;
    Some(Program {
        identity: PROGRAMS.fetch_add(1, Ordering::Relaxed),
        steps: steps.collect(),
        result: arguments.pop()?,
        arguments,
        words: layout.words as usize,
        rows,
        depth: labels.iter().map(|label| label.depth as usize).max()? + 1,
        chunks: (BLOCK_BYTES / size_of::<Chunk>() / rows.max(1))
            .clamp(1, Mask::BITS as usize / CHUNK),
        constants: layout.constants,
    })
}

fn allocate(draft: &Draft, lifetimes: &[Option<Span>]) -> Option<Layout> {
    let mut layout = Layout {
        addresses: vec![0; lifetimes.len()],
        ..Layout::default()
    };
    let mut births = Vec::new();
    for (index, (storage, span)) in draft.storages.iter().zip(lifetimes).enumerate() {
        let Some(span) = span else { continue };
        match &storage.role {
            Role::Constant(words) => {
                layout.addresses[index] = layout.constants.len() as u32;
                layout.constants.extend(words);
            }
            // Every block of a run reads the same shared arguments.
            Role::Argument if !storage.varying => births.push((0, u32::MAX, index)),
            _ => births.push((span.first, span.last, index)),
        }
    }
    births.sort_unstable();
    layout.words = layout.constants.len() as u32;

    let shape = |index: usize| (draft.storages[index].varying, draft.storages[index].size);
    let mut living = BinaryHeap::new();
    let mut free: HashMap<_, Vec<u32>> = HashMap::new();
    for (first, last, index) in births {
        while let Some(&Reverse((end, dead))) = living.peek()
            && end < first
        {
            living.pop();
            free.entry(shape(dead))
                .or_default()
                .push(layout.addresses[dead]);
        }
        living.push(Reverse((last, index)));
        let (varying, size) = shape(index);
        let top = if varying {
            &mut layout.rows
        } else {
            &mut layout.words
        };
        let reused = free.get_mut(&shape(index)).and_then(Vec::pop);
        layout.addresses[index] = reused.unwrap_or_else(|| std::mem::replace(top, *top + size));
        if layout.rows > MAX_VARYING || layout.words > MAX_UNIFORM {
            return None;
        }
    }
    Some(layout)
}
