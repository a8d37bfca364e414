//! The keys that all randomness is drawn from.
//! An epoch is a population's time from one initialisation to the next restart.

use rand::SeedableRng;

/// A node in the tree of counter-based random streams: seed, run, island, epoch, generation.
///
/// Drawing consumes no state, so a stream does not depend on the other runs of its session, and a
/// checkpoint holds no generator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stream(pub(crate) u64);

/// The branches of a stream that are not numbered from zero.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Initialising = 1,
    Planning,
    Adapting,
    Refining,
    Period,
    Migrating,
    Rank,
    Refreshing,
    Restarting,
}

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(scramble(seed))
    }

    pub fn child(self, number: u64) -> Self {
        Self(scramble(self.0 ^ scramble(number).rotate_left(23)))
    }

    pub fn branch(self, purpose: Purpose) -> Self {
        self.child((purpose as u64).wrapping_neg())
    }

    /// The key as a shader takes it.
    pub fn words(self) -> [u32; 2] {
        [self.0 as u32, (self.0 >> 32) as u32]
    }

    pub fn generator(self) -> rand_pcg::Pcg64Mcg {
        rand_pcg::Pcg64Mcg::seed_from_u64(self.0)
    }
}

/// A fresh seed, below 2^53 so that it survives any JSON reader.
pub(crate) fn draw_seed() -> u64 {
    rand::random::<u64>() >> 11
}

/// One step of SplitMix64 (Steele, Lea and Flood), a bijection.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
