//! What a thread reads and writes during a generation.

use super::random::{DRAW_ELITE, Draws};
use super::store::Chunk;
use crate::algorithm::strategy::Plan;
use crate::engine::{Space, Task};
use crate::problem::Goal;
use crate::problem::lanes::{LANES, Real};
use crate::problem::score::{Score, cells_per_score};

/// The search space in the precision of the run. Twin: `Constants` in `shaders/control.wgsl`.
pub(super) struct Constants<R> {
    pub dim: usize,
    pub chunks: usize,
    pub lower: Vec<R>,
    pub upper: Vec<R>,
    pub start_lower: Vec<R>,
    pub start_upper: Vec<R>,
    pub range_lower: Vec<R>,
    pub range_upper: Vec<R>,
    pub whole: Vec<bool>,
    pub has_integers: bool,
    pub constrained: bool,
    maximize: bool,
}

impl<R: Real> Constants<R> {
    pub fn new(space: &Space) -> Self {
        let chunks = space.dim().div_ceil(LANES);
        let rows = space.constants(chunks * LANES);
        let [
            lower,
            upper,
            start_lower,
            start_upper,
            range_lower,
            range_upper,
            whole,
        ] = rows.map(|row| row.into_iter().map(R::of).collect::<Vec<_>>());
        Self {
            dim: space.dim(),
            chunks,
            lower,
            upper,
            start_lower,
            start_upper,
            range_lower,
            range_upper,
            whole: whole.into_iter().map(|flag| flag != R::default()).collect(),
            has_integers: space.has_integers(),
            constrained: space.constrained,
            maximize: space.goal == Goal::Maximize,
        }
    }

    pub fn cells_per_score(&self) -> usize {
        cells_per_score(self.constrained)
    }

    /// Twin: `make_score` in `shaders/score.wgsl`.
    #[inline(always)]
    pub fn score(&self, value: f64, violation: f64) -> Score {
        let value: f64 = R::of(if self.maximize { -value } else { value }).into();
        let violation = match (
            self.constrained,
            value < f64::INFINITY && !violation.is_nan(),
        ) {
            (true, false) => f64::INFINITY,
            (true, true) if violation > 0.0 => R::PRECISION.round_up(violation),
            _ => 0.0,
        };
        Score { value, violation }
    }

    #[inline(always)]
    pub fn store_score(&self, cells: &mut [R], index: usize, score: Score) {
        let cell = index * self.cells_per_score();
        cells[cell] = R::of(score.value);
        if self.constrained {
            cells[cell + 1] = R::of(score.violation);
        }
    }
}

/// A task with the old generation that it reads.
pub(super) struct Job<'a, R> {
    pub task: &'a Task,
    pub plan: &'a Plan,
    pub constants: &'a Constants<R>,
    pub table: &'a [u32],
    pub rows: &'a [Chunk<R>],
    pub cells: &'a [R],
    pub first_note: usize,
}

impl<R: Real> Job<'_, R> {
    #[inline(always)]
    pub fn row(&self, index: u32) -> &[Chunk<R>] {
        &self.rows[index as usize * self.constants.chunks..][..self.constants.chunks]
    }

    #[inline(always)]
    pub fn score(&self, index: u32) -> Score {
        let cell = index as usize * self.constants.cells_per_score();
        let constrained = self.constants.constrained;
        Score {
            value: self.cells[cell].into(),
            violation: if constrained {
                self.cells[cell + 1].into()
            } else {
                0.0
            },
        }
    }

    #[inline(always)]
    pub fn note(&self, index: u32) -> f64 {
        self.cells[self.first_note + index as usize].into()
    }

    #[inline(always)]
    pub fn table_word(&self, index: u32) -> u32 {
        self.table[(self.plan.table + index) as usize]
    }

    #[inline(always)]
    pub fn table_real(&self, index: u32) -> f32 {
        f32::from_bits(self.table_word(index))
    }

    /// Twin: `improvement` in `shaders/trial.wgsl`.
    #[inline(always)]
    pub fn improvement(&self, member: &Member) -> f64 {
        let (parent, trial) = (self.score(member.recipe.parent), member.score);
        match (member.improved, parent.violation == trial.violation) {
            (false, _) => 0.0,
            (true, true) => parent.value - trial.value,
            (true, false) => parent.violation - trial.violation,
        }
    }

    #[inline(always)]
    pub fn ranked(&self, rank: u32) -> u32 {
        self.table[(self.plan.order + rank) as usize]
    }

    /// The scores are at hand here, so the elite is listed at every size.
    #[inline(always)]
    pub fn random_elite(&self, draws: Draws) -> u32 {
        self.ranked(draws.below(DRAW_ELITE, self.plan.elite))
    }
}

/// The whole new generation, for the variations that keep extra rows and notes.
pub(super) struct Successor<'a, R> {
    pub job: &'a Job<'a, R>,
    pub rows: &'a mut [Chunk<R>],
    pub cells: &'a mut [R],
}

impl<R: Real> Successor<'_, R> {
    pub fn row(&mut self, index: u32) -> &mut [Chunk<R>] {
        let chunks = self.job.constants.chunks;
        &mut self.rows[index as usize * chunks..][..chunks]
    }

    pub fn copy_row(&mut self, old_index: u32, new_index: u32) {
        let job = self.job;
        self.row(new_index).copy_from_slice(job.row(old_index));
    }

    pub fn set_note(&mut self, index: u32, note: f64) {
        self.cells[self.job.first_note + index as usize] = R::of(note);
    }
}

/// Twin: `Recipe` in `shaders/trial.wgsl`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recipe {
    pub parent: u32,
    pub base: u32,
    pub guide: u32,
    pub plus: u32,
    pub minus: u32,
    pub mate: u32,
    pub scale: f32,
    pub rate: f32,
}

impl Recipe {
    /// A step from `parent` toward `guide`, crossed with `parent`.
    #[inline(always)]
    pub fn toward(parent: u32, [guide, plus, minus]: [u32; 3], scale: f32, rate: f32) -> Self {
        Self {
            parent,
            base: parent,
            guide,
            plus,
            minus,
            mate: parent,
            scale,
            rate,
        }
    }
}

/// One individual's passage through a generation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub individual: u32,
    pub draws: Draws,
    pub recipe: Recipe,
    pub tried: bool,
    pub evaluated: bool,
    pub accepted: bool,
    pub improved: bool,
    /// The trial's.
    pub score: Score,
}
