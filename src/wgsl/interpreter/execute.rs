//! Runs the steps of a program on one block of lanes.

use super::kernels;
use super::memory::Memory;
use super::operands::{Rows, Words};
use super::program::{Chunk, Mask, Slot, Step};

pub(super) struct Block<'a> {
    pub words: &'a mut [u64],
    pub rows: &'a mut [Chunk],
    /// The lanes at each open label.
    pub waiting: &'a mut [Mask],
    /// The chunks in a row.
    pub stride: usize,
    pub position: usize,
    pub active: Mask,
    /// The lanes that have taken every loop pass so far.
    pub tireless: Mask,
}

/// False if it paused because `passes` ran out.
#[multiversion::multiversion(targets("x86_64+avx2+bmi2"))]
pub(super) fn execute(steps: &[Step<Slot>], block: &mut Block<'_>, mut passes: u64) -> bool {
    let mut position = block.position;
    let mut memory = Memory {
        words: &mut *block.words,
        rows: &mut *block.rows,
        stride: block.stride,
        active: 0,
        chunks: 0..0,
    };
    memory.activate(block.active);
    while let Some(step) = steps.get(position) {
        position += 1;
        match *step {
            Step::Compute {
                kind,
                operation,
                to,
                ref from,
            } => {
                if to.varying {
                    let memory = &mut memory;
                    kernels::apply(operation, kind, Rows { memory, to, from });
                } else {
                    let word = |operand: usize| memory.words[from[operand].at as usize];
                    let from = [word(0), word(1), word(2)];
                    let to = &mut memory.words[to.at as usize];
                    kernels::apply(operation, kind, Words { to, from });
                }
            }
            Step::Move {
                masked,
                ref to,
                ref from,
                size,
            } => memory.copy(to, from, size as usize, masked),
            Step::Leave {
                when,
                condition,
                label,
                next,
            } => {
                let truths = memory.truths(condition);
                let leaving = memory.active & if when { truths } else { !truths };
                if leaving != 0 {
                    block.waiting[label as usize] |= leaving;
                    memory.activate(memory.active & !leaving);
                    if memory.active == 0 {
                        position = next as usize;
                    }
                }
            }
            Step::Join { label, next } => {
                memory.activate(memory.active | std::mem::take(&mut block.waiting[label as usize]));
                if memory.active == 0 {
                    position = next as usize;
                }
            }
            Step::Repeat(start) => {
                position = start as usize;
                block.tireless &= memory.active;
                if passes == 0 {
                    (block.position, block.active) = (position, memory.active);
                    return false;
                }
                passes -= 1;
            }
            Step::Nothing => {}
        }
    }
    true
}
