//! One L-BFGS iteration: gradient, search direction, line search, and fallbacks when it stalls.
//! The merit is the objective, or the violation while the iterate is infeasible.

use super::gradient::{Differences, Partial, partials};
use super::line_search::{GRADIENT_LENGTHS, LBFGS_LENGTHS, LineSearch};
use super::memory::{LastStep, Memory, normalised};
use super::{Lbfgs, Phase, Style, dot};
use crate::numerics::differences::{Probe, relative_step};
use crate::numerics::space::Space;

/// The evaluations that a gradient leaves for the line search when the budget runs out.
const LINE_RESERVE: u64 = 3;
/// On a quadratic, an exact line search along the step s lowers f by −gᵀs / 2. An iteration is
/// poor if its decrease differs from that by more than this factor.
const TOLERANCE: f64 = 4.0;
/// Replaces `TOLERANCE` for a short step with forward differences, whose bias is then suspect.
const SHORT_STEP_TOLERANCE: f64 = 1.3;
/// The number of consecutive poor iterations that triggers a fallback.
const PATIENCE: u32 = 3;
/// The first difference step of a coarse search, relative to the size of the variable.
const COARSE_STEP: f64 = 1e-4;

impl Lbfgs {
    /// Starts afresh from the best point.
    pub(super) fn begin(&mut self, space: Space) {
        self.current = self.best.clone();
        self.reset_scales(space);
        self.differences = Differences::forward(space, &self.current.position);
        if self.style == Style::Coarse {
            let factor = (COARSE_STEP / relative_step(space, false)).max(1.0);
            (self.differences).multiply_steps(space, &self.current.position, factor);
        }
        (self.poor_iterations, self.fallbacks) = (0, 0);
        self.start_gradient(space);
    }

    pub(super) fn advance(&mut self, space: Space) {
        let is_over = self.evaluations_left == 0 || !self.best.merit().is_finite();
        match std::mem::replace(&mut self.phase, Phase::Finished) {
            Phase::Start => self.phase = Phase::Start,
            Phase::Finished => {}
            _ if is_over => self.scores.clear(),
            _ if self.best.is_feasible() && !self.current.is_feasible() => self.begin(space),
            Phase::Gradient(probes) => self.finish_gradient(space, probes),
            Phase::LineSearch(line) => self.continue_line(space, line),
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.scores.clear();
    }

    /// If the budget cannot pay for a whole gradient, only the first variables are probed.
    fn start_gradient(&mut self, space: Space) {
        let mut probes = self.differences.probes(space, &self.current.position);
        let affordable = self.evaluations_left - LINE_RESERVE.min(self.evaluations_left / 2);
        probes.truncate(usize::try_from(affordable).unwrap_or(usize::MAX));
        match probes.is_empty() || !self.current.merit().is_finite() {
            true => self.enter(Phase::Finished),
            false => self.enter(Phase::Gradient(probes)),
        }
    }

    fn finish_gradient(&mut self, space: Space, mut probes: Vec<Probe>) {
        let origin = &self.current.position;
        let partials = partials(&self.current, &self.scales, &probes, &self.scores);
        let retries = self.differences.retries(space, origin, &partials);
        if !retries.is_empty() {
            probes.extend(retries);
            self.phase = Phase::Gradient(probes);
            return;
        }
        let last_step = self.memory.last_step.as_ref();
        if self.differences.central {
            // A merit near zero may come from cancellation, so the last decrease bounds its size.
            let level =
                (self.current.merit().abs()).max(last_step.map_or(0.0, |last| last.decrease));
            (self.differences).adapt(space, origin, &self.scales, &partials, level);
        }
        // A derivative that could not be measured keeps its last value.
        let known = |index: usize| last_step.map_or(0.0, |last| last.gradient_before[index]);
        let component = |index: usize| partials[index].derivative.unwrap_or(known(index));
        let gradient: Vec<_> = (0..partials.len()).map(component).collect();
        self.memory.update(&gradient);
        match self.choose_direction(space, &gradient, &partials) {
            Some(line) => self.enter(Phase::LineSearch(line)),
            None => self.fall_back(space),
        }
    }

    /// The L-BFGS direction in the free variables, or else steepest descent. The active set is the
    /// variables that a step of −γ·g would take to a bound: the direction sends them there.
    fn choose_direction(
        &self,
        space: Space,
        gradient: &[f64],
        partials: &[Partial],
    ) -> Option<LineSearch> {
        let gamma = self.memory.gamma().unwrap_or(0.0);
        let mut direction = vec![0.0; gradient.len()];
        let mut free = Vec::new();
        for (index, &g) in gradient.iter().enumerate() {
            if partials[index].is_stuck() || !space.can_move(index) {
                continue;
            }
            let gap = space.to_bound(index, self.current.position[index], -g) / self.scales[index];
            match gap <= gamma * g.abs() {
                true => direction[index] = -2.0 * gap.copysign(g),
                false => free.push(index),
            }
        }
        let with_free = |step: &[f64]| {
            let mut direction = direction.clone();
            free.iter().for_each(|&i| direction[i] = step[i]);
            direction
        };
        let line = |step, lengths| LineSearch::new(gradient, step, lengths);
        let lbfgs = self.memory.two_loop_recursion(gradient, &free, self.style);
        let lbfgs = lbfgs.and_then(|step| line(with_free(&step), &LBFGS_LENGTHS));
        lbfgs.or_else(|| {
            let downhill: Vec<_> = gradient.iter().map(|g| -g).collect();
            line(normalised(with_free(&downhill)).0, &GRADIENT_LENGTHS)
        })
    }

    fn continue_line(&mut self, space: Space, mut line: LineSearch) {
        let origin = &self.current;
        line.record(origin, &self.scores);
        line.plan(space, &origin.position, &self.scales, self.style);
        if !line.lengths.is_empty() {
            return self.enter(Phase::LineSearch(line));
        }
        match line.lowest().length {
            0.0 => self.fall_back(space),
            _ => self.take_step(space, line),
        }
    }

    fn take_step(&mut self, space: Space, line: LineSearch) {
        let (origin, lowest) = (&self.current.position, line.lowest());
        let position = Vec::from_iter(line.point(space, origin, &self.scales, lowest.length));
        let displacement: Vec<_> = (0..position.len())
            .map(|index| (position[index] - origin[index]) / self.scales[index])
            .collect();
        let (decrease, predicted) = (-lowest.delta_f, -dot(&line.gradient, &displacement));
        let rounding = space.rounding(self.current.merit());
        let tolerance = self.tolerance(space, &displacement);
        if let Some(length) = line.barrier() {
            let failed = line.point(space, origin, &self.scales, length);
            self.differences.widen_to(space, &position, failed);
        }
        (self.current.position, self.current.score) = (position, line.lowest_score);
        self.memory.last_step = Some(LastStep {
            displacement,
            gradient_before: line.gradient,
            decrease,
        });
        if decrease > rounding
            && (1.0 / tolerance..tolerance).contains(&(2.0 * decrease / predicted))
        {
            (self.poor_iterations, self.fallbacks) = (0, 0);
        } else {
            self.poor_iterations = self.poor_iterations.saturating_add(1);
        }
        match self.poor_iterations < PATIENCE {
            true => self.start_gradient(space),
            false => self.fall_back(space),
        }
    }

    fn tolerance(&self, space: Space, displacement: &[f64]) -> f64 {
        let reach = 1.0 / space.precision.epsilon().sqrt().sqrt();
        let steps = self.differences.steps.iter().zip(&self.scales);
        let mut pairs = displacement.iter().zip(steps);
        let is_short = pairs.all(|(moved, (step, scale))| moved.abs() <= reach * (step / scale));
        match is_short && !self.differences.central {
            true => SHORT_STEP_TOLERANCE,
            false => TOLERANCE,
        }
    }

    /// Tries the next fallback: central differences, dropping the last step, clearing the memory,
    /// then shorter, longer and the longest difference steps. After those the search ends.
    fn fall_back(&mut self, space: Space) {
        self.current = self.best.clone();
        self.memory.last_step = None;
        self.poor_iterations = 0;
        let step_factor = match self.fallbacks {
            _ if !self.differences.central => 16.0,
            0 => 1.0,
            1 => {
                self.forget_curvature();
                1.0
            }
            2 => 1e-2,
            3 => 1e4,
            // Only the widest steps see through noise.
            4 => {
                self.reset_scales(space);
                f64::INFINITY
            }
            _ => return self.enter(Phase::Finished),
        };
        self.fallbacks += u32::from(self.differences.central);
        self.differences.central = true;
        (self.differences).multiply_steps(space, &self.current.position, step_factor);
        self.start_gradient(space);
    }

    fn reset_scales(&mut self, space: Space) {
        self.memory = Memory::default();
        let position = self.current.position.iter().enumerate();
        self.scales = position.map(|(index, &x)| space.scale(index, x)).collect();
    }

    /// Clears the memory, and rescales the variables in proportion to their difference steps: the
    /// adapted steps all change the merit about equally.
    fn forget_curvature(&mut self) {
        self.memory = Memory::default();
        let pairs = self.differences.steps.iter().zip(&self.scales);
        let (shares, _) = normalised(pairs.map(|(step, scale)| step / scale).collect());
        for (scale, share) in self.scales.iter_mut().zip(shares) {
            *scale = (*scale * share).max(f64::MIN_POSITIVE);
        }
    }
}
