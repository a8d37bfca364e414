//! Evaluating given points, in a block of the engine's memory (a region) that is kept for them.

use super::{Place, Readback, Region, SearchSpace, Span, Step, Task};
use crate::algorithm::common::stream::Stream;
use crate::problem::score::{Score, Scores, scalars_per_score};

/// Where the results of some points will lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EvaluationSpans {
    scores: Span,
    objectives: Option<Span>,
    constraints: Option<Span>,
}

impl EvaluationSpans {
    /// Adds the evaluation of `points` to the step. `region` describes region `number`.
    pub fn ask(
        points: Vec<f64>,
        number: usize,
        region: &Region,
        space: &SearchSpace,
        stream: Stream,
        step: &mut Step,
    ) -> Self {
        let count = points.len() / space.dim();
        let place = Place {
            region: number,
            page: 0,
        };
        let mut task = Task::initialisation(place, count, count, stream);
        task.plan.keeps_constraints = space.constrained.into();
        step.row_writes.push((place.span(0, count), points));
        step.push(task);
        let scores = place.span(0, count * scalars_per_score(space.constrained));
        let first = region.first_aux(space.constrained);
        let objectives = place.span(first, count * space.objectives);
        let aux = place.span(first + objectives.len, count * space.constraints.count());
        let constraints = space.constrained.then_some(aux);
        let objectives = (objectives.len > 0).then_some(objectives);
        step.scalar_reads
            .extend([scores].into_iter().chain(objectives).chain(constraints));
        Self {
            scores,
            objectives,
            constraints,
        }
    }

    /// The objectives of each point in turn. Empty unless the problem is multi-objective.
    pub fn objectives(self, readback: &dyn Readback) -> Vec<f64> {
        let mut values = Vec::new();
        if let Some(span) = self.objectives {
            readback.scalars(span, &mut values);
        }
        values
    }

    /// The points' scores, and their constraints one point after another.
    pub fn read(self, readback: &dyn Readback) -> (Vec<Score>, Vec<f64>) {
        let (mut scalars, mut constraints) = (Vec::new(), Vec::new());
        readback.scalars(self.scores, &mut scalars);
        if let Some(span) = self.constraints {
            readback.scalars(span, &mut constraints);
        }
        let scores = Scores::all(&scalars, self.constraints.is_some());
        (scores.iter().collect(), constraints)
    }
}
