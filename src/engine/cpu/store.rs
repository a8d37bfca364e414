//! A region's memory.

use super::job::Member;
use crate::engine::Region;
use crate::problem::lanes::{LANES, Real};

const CACHE_LINE: usize = 64;

/// Eight consecutive genes of one individual.
pub(super) type Chunk<R> = [R; LANES];

/// One generation of a region.
pub(super) struct Half<R> {
    /// The rows start at `skip`, on a cache line.
    numbers: Vec<R>,
    skip: usize,
    cells: Vec<R>,
}

impl<R: Real> Half<R> {
    fn new(numbers: usize, cells: usize) -> Self {
        let slack = CACHE_LINE / size_of::<R>();
        let numbers = vec![R::default(); numbers + slack];
        Self {
            skip: numbers.as_ptr().align_offset(CACHE_LINE).min(slack),
            numbers,
            cells: vec![R::default(); cells],
        }
    }

    /// The rows and the cells.
    pub fn parts(&self) -> (&[Chunk<R>], &[R]) {
        (self.numbers[self.skip..].as_chunks().0, &self.cells)
    }

    pub fn parts_mut(&mut self) -> (&mut [Chunk<R>], &mut [R]) {
        (self.numbers[self.skip..].as_chunks_mut().0, &mut self.cells)
    }

    pub fn bytes(&self) -> usize {
        size_of::<R>() * (self.numbers.len() + self.cells.len())
    }
}

pub(super) struct Store<R> {
    pub halves: [Half<R>; 2],
    /// Kept between the passes of a generation that needs more than one.
    pub members: Vec<Member>,
}

impl<R: Real> Store<R> {
    pub fn new(region: &Region, chunks: usize, constrained: bool) -> Self {
        let half = |_| {
            Half::new(
                region.shape.rows * chunks * LANES,
                region.cells(constrained),
            )
        };
        Self {
            halves: std::array::from_fn(half),
            members: Vec::new(),
        }
    }
}
