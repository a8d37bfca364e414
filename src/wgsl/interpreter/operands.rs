//! The loops that apply a kernel to uniform words or to rows of lanes.

use std::ops::Range;

use super::elementary::Function;
use super::kernels::{Float, Operands};
use super::memory::{Memory, lanes};
use super::program::{CHUNK, Chunk, Slot};

pub(super) struct Words<'a> {
    pub to: &'a mut u64,
    pub from: [u64; 3],
}

impl Operands for Words<'_> {
    #[inline(always)]
    fn wide(self, function: impl Fn(u64, u64, u64) -> u64) {
        *self.to = function(self.from[0], self.from[1], self.from[2]);
    }

    #[inline(always)]
    fn narrow(self, function: &dyn Fn(u64, u64) -> u64) {
        *self.to = function(self.from[0], self.from[1]);
    }

    #[inline(always)]
    fn elementary<Real: Float, Chosen: Function>(self) {
        *self.to = one::<Real, Chosen>(self.from[0]);
    }
}

#[inline(never)]
fn one<Real: Float, Chosen: Function>(word: u64) -> u64 {
    Real::rounded(Chosen::any(Real::of(word).into(), Real::DOUBLE)).word()
}

pub(super) struct Rows<'a, 'b> {
    pub memory: &'a mut Memory<'b>,
    pub to: Slot,
    pub from: &'a [Slot; 3],
}

/// A row, or a uniform word repeated, so that one loop serves every mixture of the two.
struct Source {
    row: Option<usize>,
    repeated: Chunk,
}

impl Source {
    #[inline(always)]
    fn new(memory: &Memory<'_>, slot: Slot) -> Self {
        let at = slot.at as usize;
        let word = memory.words.get(at).copied().unwrap_or(0);
        Self {
            row: slot.varying.then_some(at * memory.stride),
            repeated: [word; CHUNK],
        }
    }

    /// It cannot panic, so an operand that a kernel ignores costs nothing.
    #[inline(always)]
    fn chunk(&self, rows: &[Chunk], chunk: usize) -> Chunk {
        *self
            .row
            .and_then(|row| rows.get(row + chunk))
            .unwrap_or(&self.repeated)
    }
}

impl Operands for Rows<'_, '_> {
    #[inline(always)]
    fn wide(self, function: impl Fn(u64, u64, u64) -> u64) {
        let memory = self.memory;
        let first = Source::new(memory, self.from[0]);
        let second = Source::new(memory, self.from[1]);
        let third = Source::new(memory, self.from[2]);
        let target = self.to.at as usize * memory.stride;
        let rows = &mut *memory.rows;
        for chunk in memory.chunks.clone() {
            let (a, b, c) = (
                first.chunk(rows, chunk),
                second.chunk(rows, chunk),
                third.chunk(rows, chunk),
            );
            let out = &mut rows[target + chunk];
            for lane in 0..CHUNK {
                out[lane] = function(a[lane], b[lane], c[lane]);
            }
        }
    }

    #[inline(never)]
    fn narrow(self, function: &dyn Fn(u64, u64) -> u64) {
        let memory = self.memory;
        for lane in lanes(memory.active) {
            let word = function(
                memory.read(self.from[0], 0, lane),
                memory.read(self.from[1], 0, lane),
            );
            memory.write(self.to.at as usize, lane, word);
        }
    }

    #[inline(always)]
    fn elementary<Real: Float, Chosen: Function>(self) {
        let memory = self.memory;
        let Range { start, end } = memory.chunks;
        let row = |slot: Slot| {
            slot.at as usize * memory.stride + start..slot.at as usize * memory.stride + end
        };
        let [to, from] = memory
            .rows
            .get_disjoint_mut([row(self.to), row(self.from[0])])
            .expect("a result never shares a row with its operand");
        let (to, from) = (to.as_flattened_mut(), from.as_flattened());
        let mut unusual = 0;
        for (to, from) in to.iter_mut().zip(from) {
            let x = Real::of(*from).into();
            unusual |= u64::from(!Chosen::is_usual(x));
            *to = Real::rounded(Chosen::usual(x, Real::DOUBLE)).word();
        }
        if unusual != 0 {
            for lane in lanes(memory.active >> (start * CHUNK)) {
                if !Chosen::is_usual(Real::of(from[lane]).into()) {
                    to[lane] = one::<Real, Chosen>(from[lane]);
                }
            }
        }
    }
}
