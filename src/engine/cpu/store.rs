//! The CPU's memory for a [`Region`]: one population, or one set of points to evaluate.
//! Auxiliary values are numbers stored after the scores, such as each individual's F and Cr.

use memmap2::MmapMut;

use super::member::Member;
use crate::engine::Region;
use crate::problem::lanes::{LANES, Real};

const CACHE_LINE: usize = 64;

/// Eight consecutive genes of one individual.
pub(super) type Chunk<R> = [R; LANES];

/// From this size on, rows are mapped so that the system can give them huge pages. A mutation reads
/// rows at random, and with small pages nearly every read would miss the TLB.
const HUGE_PAGE: usize = 2 << 20;

enum Rows<R> {
    /// The numbers, and the offset at which they start on a cache line.
    Allocated(Vec<R>, usize),
    Mapped(MmapMut),
}

/// The positions, scores and auxiliary values of one generation.
pub(super) struct Page<R> {
    rows: Rows<R>,
    scalars: Vec<R>,
}

impl<R: Real> Rows<R> {
    fn new(numbers: usize) -> Self {
        let bytes = numbers * size_of::<R>();
        if bytes >= HUGE_PAGE
            && let Ok(map) = MmapMut::map_anon(bytes)
        {
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            return Self::Mapped(map);
        }
        let slack = CACHE_LINE / size_of::<R>();
        let numbers = vec![R::default(); numbers + slack];
        let skip = numbers.as_ptr().align_offset(CACHE_LINE).min(slack);
        Self::Allocated(numbers, skip)
    }
}

impl<R: Real> Page<R> {
    /// The positions (rows), and the scores and auxiliary values (scalars).
    pub fn parts(&self) -> (&[Chunk<R>], &[R]) {
        let numbers = match &self.rows {
            Rows::Allocated(numbers, skip) => &numbers[*skip..],
            Rows::Mapped(map) => bytemuck::cast_slice(map),
        };
        (numbers.as_chunks().0, &self.scalars)
    }

    pub fn parts_mut(&mut self) -> (&mut [Chunk<R>], &mut [R]) {
        let numbers = match &mut self.rows {
            Rows::Allocated(numbers, skip) => &mut numbers[*skip..],
            Rows::Mapped(map) => bytemuck::cast_slice_mut(map),
        };
        (numbers.as_chunks_mut().0, &mut self.scalars)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.parts().0) + size_of_val(self.parts().1)
    }
}

/// Asks for the start of a row to be brought into the cache; the processor streams the rest.
/// `docs/performance.md` has the measured gain.
#[inline(always)]
#[cfg_attr(
    target_arch = "x86_64",
    expect(unsafe_code, reason = "Rust has no stable prefetch")
)]
pub(super) fn prefetch<R>(row: &[Chunk<R>]) {
    for _line in row
        .as_flattened()
        .chunks(CACHE_LINE / size_of::<R>())
        .take(8)
    {
        // SAFETY: every x86-64 processor has SSE, and a prefetch neither reads nor writes.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(_line.as_ptr().cast());
        }
    }
}

pub(super) struct Store<R> {
    pub pages: [Page<R>; 2],
    /// Each individual's working state, kept between passes if a generation needs more than one.
    pub members: Vec<Member>,
}

impl<R: Real> Store<R> {
    pub fn new(region: &Region, chunks: usize, constrained: bool) -> Self {
        let page = |_| Page {
            rows: Rows::new(region.footprint.rows * chunks * LANES),
            scalars: vec![R::default(); region.scalars(constrained)],
        };
        Self {
            pages: std::array::from_fn(page),
            members: Vec::new(),
        }
    }
}
