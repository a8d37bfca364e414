//! What a thread reads and writes during a generation.
//! A task is one population's part of a generation. A page is the memory of one generation of a
//! population. Auxiliary values are numbers stored after the scores, such as each individual's F
//! and Cr.

use super::member::Member;
use super::random::{DRAW_ELITE, Draws};
use super::store::Chunk;

use crate::algorithm::Survival;
use crate::algorithm::common::strategy::Plan;
use crate::engine::{SearchSpace, Task};
use crate::problem::Goal;
use crate::problem::constraints::Constraints;
use crate::problem::lanes::{LANES, Real};
use crate::problem::score::{Score, scalars_per_score};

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
    pub integer: Vec<bool>,
    pub has_integers: bool,
    pub logarithmic: Vec<bool>,
    pub has_logarithms: bool,
    pub constraints: Constraints,
    pub constrained: bool,
    pub objectives: usize,
    maximize: bool,
}

impl<R: Real> Constants<R> {
    pub fn new(space: &SearchSpace) -> Self {
        let chunks = space.dim().div_ceil(LANES);
        let rows = space.constants(chunks * LANES);
        let [
            lower,
            upper,
            start_lower,
            start_upper,
            range_lower,
            range_upper,
            kinds,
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
            integer: kinds
                .iter()
                .map(|&kind| kind == R::of(1.0) || kind == R::of(3.0))
                .collect(),
            logarithmic: kinds.iter().map(|&kind| kind >= R::of(2.0)).collect(),
            has_logarithms: space.has_logarithms(),
            constraints: space.constraints,
            has_integers: space.has_integers(),
            constrained: space.constrained,
            objectives: space.objectives,
            maximize: space.goal == Goal::Maximize,
        }
    }

    pub fn scalars_per_score(&self) -> usize {
        scalars_per_score(self.constrained)
    }

    /// Twin: `make_score` in `shaders/score.wgsl`.
    #[inline(always)]
    pub fn score(&self, value: f64, violation: f64) -> Score {
        let value: f64 = R::of(if self.maximize { -value } else { value }).into();
        let least = if value < f64::INFINITY {
            0.0
        } else {
            R::PRECISION.least_normal()
        };
        let violation = match self.constrained {
            false => 0.0,
            true if violation.is_nan() => f64::INFINITY,
            true if violation > least => R::PRECISION.round_up(violation),
            true => least,
        };
        Score { value, violation }
    }

    /// Stores multiple objectives in `aux` for point `number`. Returns the first, or NaN unless all
    /// are finite. Twin: `shaders/objective/several.wgsl`.
    #[inline]
    pub fn keep_objectives(&self, values: &[f64], aux: &mut [R], number: usize) -> f64 {
        if self.objectives == 0 {
            return values[0];
        }
        let mut failed = false;
        let kept = &mut aux[number * self.objectives..][..self.objectives];
        for (slot, &value) in kept.iter_mut().zip(values) {
            *slot = R::of(if self.maximize { -value } else { value });
            failed |= !Into::<f64>::into(*slot).is_finite();
        }
        if failed { f64::NAN } else { values[0] }
    }

    /// The score of a point whose constraints have these `values`, which are rounded toward
    /// infeasibility. `weights` starts with the weights of separate constraints. Unless `aux` is
    /// empty, the values are stored there for point `number`.
    pub fn constrained_score(
        &self,
        value: f64,
        values: &mut [f64],
        weights: &[u32],
        aux: &mut [R],
        number: usize,
    ) -> Score {
        for (index, value) in values.iter_mut().enumerate() {
            *value = match index < self.constraints.equalities {
                true => R::PRECISION.round_up(value.abs()).copysign(*value),
                false => R::PRECISION.round_up(*value),
            };
        }
        for (slot, &value) in aux.iter_mut().skip(number * values.len()).zip(&*values) {
            *slot = R::of(value);
        }
        let weight = |index: usize| match self.constraints.separate {
            true => f32::from_bits(weights[index]).into(),
            false => 1.0,
        };
        self.score(value, self.constraints.violation(values, weight))
    }

    #[inline(always)]
    pub fn store_score(&self, scalars: &mut [R], index: usize, score: Score) {
        let scalar = index * self.scalars_per_score();
        scalars[scalar] = R::of(score.value);
        if self.constrained {
            scalars[scalar + 1] = R::of(score.violation);
        }
    }
}

/// A task with the old generation that it reads.
pub(super) struct Job<'a, R> {
    pub task: &'a Task,
    pub plan: &'a Plan,
    pub constants: &'a Constants<R>,
    pub lookup: &'a [u32],
    pub rows: &'a [Chunk<R>],
    pub scalars: &'a [R],
    pub survival: Survival,
    pub first_aux: usize,
}

impl<R: Real> Job<'_, R> {
    #[inline(always)]
    pub fn row(&self, index: u32) -> &[Chunk<R>] {
        &self.rows[index as usize * self.constants.chunks..][..self.constants.chunks]
    }

    #[inline(always)]
    pub fn score(&self, index: u32) -> Score {
        let scalar = index as usize * self.constants.scalars_per_score();
        let constrained = self.constants.constrained;
        Score {
            value: self.scalars[scalar].into(),
            violation: if constrained {
                self.scalars[scalar + 1].into()
            } else {
                0.0
            },
        }
    }

    #[inline(always)]
    pub fn aux(&self, index: u32) -> f64 {
        self.scalars[self.first_aux + index as usize].into()
    }

    #[inline(always)]
    pub fn lookup_word(&self, index: u32) -> u32 {
        self.lookup[(self.plan.lookup + index) as usize]
    }

    #[inline(always)]
    pub fn lookup_real(&self, index: u32) -> f32 {
        f32::from_bits(self.lookup_word(index))
    }

    /// The trial's improvement on its parent, or 0 if it was not a success.
    #[inline(always)]
    pub fn gain(&self, member: &Member) -> f64 {
        let parent = self.score(member.mutation.parent);
        let selection = self.selection_rule(member.individual, parent, member.score);
        if member.improved { selection.gain } else { 0.0 }
    }

    #[inline(always)]
    pub fn ranked(&self, rank: u32) -> u32 {
        self.lookup[(self.plan.order + rank) as usize]
    }

    /// A random one of the p best. The native engine lists them all at every population size.
    #[inline(always)]
    pub fn random_elite(&self, draws: Draws) -> u32 {
        self.ranked(draws.below(DRAW_ELITE, self.plan.elite))
    }
}

/// The whole new page, for the variations that keep extra rows and auxiliary values.
pub(super) struct NewPage<'a, R> {
    pub job: &'a Job<'a, R>,
    pub rows: &'a mut [Chunk<R>],
    pub scalars: &'a mut [R],
}

impl<R: Real> NewPage<'_, R> {
    pub fn row(&mut self, index: u32) -> &mut [Chunk<R>] {
        let chunks = self.job.constants.chunks;
        &mut self.rows[index as usize * chunks..][..chunks]
    }

    pub fn copy_row(&mut self, old_index: u32, new_index: u32) {
        let job = self.job;
        self.row(new_index).copy_from_slice(job.row(old_index));
    }

    pub fn set_aux(&mut self, index: u32, value: f64) {
        self.scalars[self.job.first_aux + index as usize] = R::of(value);
    }
}
