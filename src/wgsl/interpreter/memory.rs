//! The register files of a block: reads and copies under the execution mask.

use std::ops::Range;

use super::program::{CHUNK, Chunk, Mask, Place, Slot};

pub(super) struct Memory<'a> {
    pub words: &'a mut [u64],
    pub rows: &'a mut [Chunk],
    pub stride: usize,
    /// The execution mask.
    pub active: Mask,
    /// The chunks from the first with an active lane to the last.
    pub chunks: Range<usize>,
}

/// The positions of the set bits.
#[inline(always)]
pub(super) fn lanes(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

impl Memory<'_> {
    #[inline(always)]
    pub fn activate(&mut self, active: Mask) {
        let end = (Mask::BITS - active.leading_zeros()) as usize;
        self.active = active;
        self.chunks = active.trailing_zeros() as usize / CHUNK..end.div_ceil(CHUNK);
    }

    #[inline(always)]
    pub fn read(&self, slot: Slot, offset: usize, lane: usize) -> u64 {
        let at = slot.at as usize + offset;
        if slot.varying {
            self.rows[at * self.stride + lane / CHUNK][lane % CHUNK]
        } else {
            self.words[at]
        }
    }

    #[inline(always)]
    pub fn write(&mut self, row: usize, lane: usize, word: u64) {
        self.rows[row * self.stride + lane / CHUNK][lane % CHUNK] = word;
    }

    #[inline(always)]
    pub fn condition_mask(&self, condition: Slot) -> Mask {
        let at = condition.at as usize;
        if !condition.varying {
            return if self.words[at] == 0 { 0 } else { Mask::MAX };
        }
        let mut bytes = [0; size_of::<Mask>()];
        for chunk in self.chunks.clone() {
            for (lane, word) in self.rows[at * self.stride + chunk].iter().enumerate() {
                bytes[chunk] |= u8::from(*word != 0) << lane;
            }
        }
        Mask::from_le_bytes(bytes)
    }

    #[inline(always)]
    fn offset(&self, place: &Place<Slot>, lane: usize) -> usize {
        place
            .index
            .map_or(0, |index| self.read(index, 0, lane) as usize)
    }

    #[inline(always)]
    pub fn copy(&mut self, to: &Place<Slot>, from: &Place<Slot>, size: usize, masked: bool) {
        let scattered = |place: &Place<Slot>| place.index.is_some_and(|index| index.varying);
        if scattered(to) || scattered(from) {
            for lane in lanes(self.active) {
                let target = to.start.at as usize + self.offset(to, lane);
                let source = self.offset(from, lane);
                for scalar in 0..size {
                    let word = self.read(from.start, source + scalar, lane);
                    self.write(target + scalar, lane, word);
                }
            }
            return;
        }
        let target = to.start.at as usize + self.offset(to, 0);
        let source = from.start.at as usize + self.offset(from, 0);
        if to.start.varying {
            for scalar in 0..size {
                self.copy_row(target + scalar, source + scalar, from.start.varying, masked);
            }
        } else if size == 1 {
            self.words[target] = self.words[source];
        } else {
            self.words.copy_within(source..source + size, target);
        }
    }

    #[inline(always)]
    fn copy_row(&mut self, target: usize, source: usize, varying: bool, masked: bool) {
        let target = target * self.stride;
        if varying && !masked {
            for chunk in self.chunks.clone() {
                self.rows[target + chunk] = self.rows[source * self.stride + chunk];
            }
            return;
        }
        let bytes = if masked { self.active } else { Mask::MAX }.to_le_bytes();
        for chunk in self.chunks.clone() {
            let new = match varying {
                true => self.rows[source * self.stride + chunk],
                false => [self.words[source]; CHUNK],
            };
            let mut blend = self.rows[target + chunk];
            for lane in 0..CHUNK {
                let taken = (u64::from(bytes[chunk]) >> lane & 1).wrapping_neg();
                blend[lane] = new[lane] & taken | blend[lane] & !taken;
            }
            self.rows[target + chunk] = blend;
        }
    }
}
