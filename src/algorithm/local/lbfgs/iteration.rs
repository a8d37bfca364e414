//! What the search does when a phase has all its scores.

use super::differences::{Differences, Partial, Probe, partials};
use super::line::{GRADIENT_LENGTHS, Line, NEWTON_LENGTHS};
use super::memory::{Memory, Move, normalised};
use super::{Phase, Search, dot};
use crate::numerics::space::Space;
use crate::problem::score::Point;

/// The evaluations that a gradient leaves for the line search when the budget runs out.
const LINE_RESERVE: u64 = 3;
/// An exact search on a parabola gains half of what the gradient promises. An iteration is poor
/// if it misses that by more than this factor.
const TOLERANCE: f64 = 4.0;
/// The same for a short move with forward differences, whose bias is then the likely cause.
const SHORT_MOVE_TOLERANCE: f64 = 1.3;
/// How many poor iterations in a row call for a remedy.
const PATIENCE: u32 = 3;

impl Search {
    /// Starts afresh from the best point.
    pub(super) fn begin(&mut self, space: Space) {
        self.current = self.best.clone();
        self.reset_scales(space);
        self.differences = Differences::forward(space, &self.current.position);
        (self.poor_iterations, self.remedies) = (0, 0);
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
            Phase::Line(line) => self.continue_line(space, line),
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.scores.clear();
    }

    /// A gradient that the budget cannot pay in full covers the first variables only.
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
        let last_move = self.memory.last_move.as_ref();
        if self.differences.central {
            // A merit that merely passes through zero is not exact there.
            let level = (self.current.merit().abs()).max(last_move.map_or(0.0, |last| last.gain));
            (self.differences).adapt(space, origin, &self.scales, &partials, level);
        }
        // A slope that could not be measured is taken not to have changed.
        let known = |index: usize| last_move.map_or(0.0, |last| last.gradient_before[index]);
        let slopes = partials.iter().enumerate();
        let gradient: Vec<_> = slopes
            .map(|(index, partial)| partial.slope.unwrap_or(known(index)))
            .collect();
        self.memory.learn(&gradient);
        match self.choose_line(space, &gradient, &partials) {
            Some(line) => self.enter(Phase::Line(line)),
            None => self.try_remedy(space),
        }
    }

    /// The Newton step in the free variables, while those that press on a bound go straight to it.
    fn choose_line(&self, space: Space, gradient: &[f64], partials: &[Partial]) -> Option<Line> {
        let inverse_curvature = self.memory.inverse_curvature().unwrap_or(0.0);
        let mut direction = vec![0.0; gradient.len()];
        let mut free = Vec::new();
        for (index, &slope) in gradient.iter().enumerate() {
            if partials[index].is_stuck() || !space.can_move(index) {
                continue;
            }
            let room = space.room(index, self.current.position[index], -slope) / self.scales[index];
            match room <= inverse_curvature * slope.abs() {
                true => direction[index] = -2.0 * room.copysign(slope),
                false => free.push(index),
            }
        }
        let with_free = |step: &[f64]| {
            let mut direction = direction.clone();
            free.iter()
                .for_each(|&index| direction[index] = step[index]);
            direction
        };
        let newton = self.memory.newton_step(gradient, &free);
        let newton = newton.and_then(|step| Line::new(gradient, with_free(&step), &NEWTON_LENGTHS));
        newton.or_else(|| {
            let downhill: Vec<_> = gradient.iter().map(|slope| -slope).collect();
            Line::new(
                gradient,
                normalised(with_free(&downhill)).0,
                &GRADIENT_LENGTHS,
            )
        })
    }

    fn continue_line(&mut self, space: Space, mut line: Line) {
        let origin = &self.current;
        line.record(origin, &self.scores);
        line.plan(space, &origin.position, &self.scales);
        if !line.lengths().is_empty() {
            return self.enter(Phase::Line(line));
        }
        match line.lowest().length {
            0.0 => self.try_remedy(space),
            _ => self.take_step(space, line),
        }
    }

    fn take_step(&mut self, space: Space, line: Line) {
        let (origin, lowest) = (&self.current.position, line.lowest());
        let position: Vec<_> = line
            .point(space, origin, &self.scales, lowest.length)
            .collect();
        let displacement: Vec<_> = (0..position.len())
            .map(|index| (position[index] - origin[index]) / self.scales[index])
            .collect();
        let (gain, promised) = (-lowest.rise, -dot(&line.gradient, &displacement));
        let rounding = space.rounding(self.current.merit());
        let tolerance = self.tolerance(space, &displacement);
        if let Some(length) = line.barrier() {
            let failed = line.point(space, origin, &self.scales, length);
            self.differences.reach(space, &position, failed);
        }
        self.current = Point {
            position,
            score: line.lowest_score,
        };
        self.memory.last_move = Some(Move {
            displacement,
            gradient_before: line.gradient,
            gain,
        });
        if gain > rounding && (1.0 / tolerance..tolerance).contains(&(2.0 * gain / promised)) {
            (self.poor_iterations, self.remedies) = (0, 0);
        } else {
            self.poor_iterations = self.poor_iterations.saturating_add(1);
        }
        match self.poor_iterations < PATIENCE {
            true => self.start_gradient(space),
            false => self.try_remedy(space),
        }
    }

    fn tolerance(&self, space: Space, displacement: &[f64]) -> f64 {
        let reach = 1.0 / space.precision.epsilon().sqrt().sqrt();
        let steps = self.differences.steps.iter().zip(&self.scales);
        let mut pairs = displacement.iter().zip(steps);
        let is_short = pairs.all(|(moved, (step, scale))| moved.abs() <= reach * (step / scale));
        match is_short && !self.differences.central {
            true => SHORT_MOVE_TOLERANCE,
            false => TOLERANCE,
        }
    }

    /// Changes how the gradient is measured or used, and finishes when nothing is left to try.
    fn try_remedy(&mut self, space: Space) {
        self.current = self.best.clone();
        self.memory.last_move = None;
        self.poor_iterations = 0;
        let step_factor = match self.remedies {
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
        self.remedies += u32::from(self.differences.central);
        self.differences.central = true;
        (self.differences).multiply_steps(space, &self.current.position, step_factor);
        self.start_gradient(space);
    }

    fn reset_scales(&mut self, space: Space) {
        self.memory = Memory::default();
        let position = self.current.position.iter().enumerate();
        self.scales = position.map(|(index, &x)| space.scale(index, x)).collect();
    }

    /// Adapted steps all change the merit about equally, which makes them good relative scales.
    fn forget_curvature(&mut self) {
        self.memory = Memory::default();
        let pairs = self.differences.steps.iter().zip(&self.scales);
        let (shares, _) = normalised(pairs.map(|(step, scale)| step / scale).collect());
        for (scale, share) in self.scales.iter_mut().zip(shares) {
            *scale = (*scale * share).max(f64::MIN_POSITIVE);
        }
    }
}
