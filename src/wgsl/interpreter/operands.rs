//! The loops that apply an operation to uniform words or to varying rows of lanes.

use std::ops::Range;

use super::elementary::Elementary;
use super::kernels::{Float, Operands};
use super::memory::{Memory, lanes};
use super::program::{CHUNK, Chunk, Slot};

pub(super) struct Uniform<'a> {
    pub to: &'a mut u64,
    pub from: [u64; 3],
}

impl Operands for Uniform<'_> {
    #[inline(always)]
    fn vectorised(self, function: impl Fn(u64, u64, u64) -> u64) {
        *self.to = function(self.from[0], self.from[1], self.from[2]);
    }

    #[inline(always)]
    fn per_lane(self, function: &dyn Fn(u64, u64) -> u64) {
        *self.to = function(self.from[0], self.from[1]);
    }

    #[inline(always)]
    fn elementary<Real: Float, F: Elementary>(self) {
        *self.to = one::<Real, F>(self.from[0]);
    }
}

#[inline(never)]
fn one<Real: Float, F: Elementary>(word: u64) -> u64 {
    Real::rounded(F::evaluate(Real::of(word).into(), Real::DOUBLE)).word()
}

pub(super) struct Varying<'a, 'b> {
    pub memory: &'a mut Memory<'b>,
    pub to: Slot,
    pub from: &'a [Slot; 3],
}

/// A varying row, or a broadcast uniform word, so that one loop serves every mixture of the two.
struct Operand {
    row: Option<usize>,
    repeated: Chunk,
}

impl Operand {
    #[inline(always)]
    fn new(memory: &Memory<'_>, slot: Slot) -> Self {
        let at = slot.at as usize;
        let word = memory.words.get(at).copied().unwrap_or(0);
        Self {
            row: slot.varying.then_some(at * memory.stride),
            repeated: [word; CHUNK],
        }
    }

    /// This cannot panic, so the optimiser removes the load of an operand that is not used.
    #[inline(always)]
    fn chunk(&self, rows: &[Chunk], chunk: usize) -> Chunk {
        *self
            .row
            .and_then(|row| rows.get(row + chunk))
            .unwrap_or(&self.repeated)
    }
}

impl Operands for Varying<'_, '_> {
    #[inline(always)]
    fn vectorised(self, function: impl Fn(u64, u64, u64) -> u64) {
        let memory = self.memory;
        let first = Operand::new(memory, self.from[0]);
        let second = Operand::new(memory, self.from[1]);
        let third = Operand::new(memory, self.from[2]);
        let target = self.to.at as usize * memory.stride;
        let rows = &mut *memory.rows;
        for chunk in memory.chunks.clone() {
            let a = first.chunk(rows, chunk);
            let b = second.chunk(rows, chunk);
            let c = third.chunk(rows, chunk);
            let out = &mut rows[target + chunk];
            for lane in 0..CHUNK {
                out[lane] = function(a[lane], b[lane], c[lane]);
            }
        }
    }

    #[inline(never)]
    fn per_lane(self, function: &dyn Fn(u64, u64) -> u64) {
        let memory = self.memory;
        for lane in lanes(memory.active) {
            let a = memory.read(self.from[0], 0, lane);
            let b = memory.read(self.from[1], 0, lane);
            memory.write(self.to.at as usize, lane, function(a, b));
        }
    }

    #[inline(always)]
    fn elementary<Real: Float, F: Elementary>(self) {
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
        let mut fallback = 0;
        for (to, from) in to.iter_mut().zip(from) {
            let x = Real::of(*from).into();
            fallback |= u64::from(!F::has_fast_path(x));
            *to = Real::rounded(F::fast_path(x, Real::DOUBLE)).word();
        }
        if fallback != 0 {
            for lane in lanes(memory.active >> (start * CHUNK)) {
                if !F::has_fast_path(Real::of(from[lane]).into()) {
                    to[lane] = one::<Real, F>(from[lane]);
                }
            }
        }
    }
}
