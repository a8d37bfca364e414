//! The interpreter's dispatch loop: runs a program on one block of lanes under an execution mask.

use super::kernels;
use super::memory::Memory;
use super::operands::{Uniform, Varying};
use super::program::{Chunk, Inst, Mask, Slot};

pub(super) struct Block<'a> {
    pub words: &'a mut [u64],
    pub rows: &'a mut [Chunk],
    /// The mask of the lanes that wait at each open label, by nesting depth.
    pub waiting: &'a mut [Mask],
    /// The number of chunks in a row.
    pub stride: usize,
    pub position: usize,
    /// The execution mask.
    pub active: Mask,
    /// The lanes that have been active in every loop iteration so far.
    pub always_active: Mask,
}

/// Returns false if execution paused because `passes`, a budget of loop iterations, ran out.
#[multiversion::multiversion(targets("x86_64+avx2+bmi2"))]
pub(super) fn execute(insts: &[Inst<Slot>], block: &mut Block<'_>, mut passes: u64) -> bool {
    let mut position = block.position;
    let mut memory = Memory {
        words: &mut *block.words,
        rows: &mut *block.rows,
        stride: block.stride,
        active: 0,
        chunks: 0..0,
    };
    memory.activate(block.active);
    while let Some(inst) = insts.get(position) {
        position += 1;
        match *inst {
            Inst::Compute {
                kind,
                operation,
                to,
                ref from,
            } => {
                if to.varying {
                    let memory = &mut memory;
                    kernels::apply(operation, kind, Varying { memory, to, from });
                } else {
                    let word = |operand: usize| memory.words[from[operand].at as usize];
                    let from = [word(0), word(1), word(2)];
                    let to = &mut memory.words[to.at as usize];
                    kernels::apply(operation, kind, Uniform { to, from });
                }
            }
            Inst::Move {
                masked,
                ref to,
                ref from,
                size,
            } => memory.copy(to, from, size as usize, masked),
            Inst::Branch {
                when,
                condition,
                label,
                next,
            } => {
                let condition_mask = memory.condition_mask(condition);
                let leaving = memory.active
                    & if when {
                        condition_mask
                    } else {
                        !condition_mask
                    };
                if leaving != 0 {
                    block.waiting[label as usize] |= leaving;
                    memory.activate(memory.active & !leaving);
                    if memory.active == 0 {
                        position = next as usize;
                    }
                }
            }
            Inst::Join { label, next } => {
                memory.activate(memory.active | std::mem::take(&mut block.waiting[label as usize]));
                if memory.active == 0 {
                    position = next as usize;
                }
            }
            Inst::BackEdge(start) => {
                position = start as usize;
                block.always_active &= memory.active;
                if passes == 0 {
                    (block.position, block.active) = (position, memory.active);
                    return false;
                }
                passes -= 1;
            }
            Inst::Nop => {}
        }
    }
    true
}
