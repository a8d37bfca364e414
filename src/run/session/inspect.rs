//! Looking at a whole population, on the GPU or on the host.
//! A cohort is the runs that share one engine.

use super::Session;
use crate::engine::gpu::PointBuffers;
use crate::engine::{Span, Step, until};
use crate::problem::Solution;
use crate::problem::score::{Scores, scalars_per_score};
use crate::run::population::front::objectives_of;
use crate::support::error::{Error, Result};

/// The most numbers read back at a time.
const BLOCK_NUMBERS: usize = 1 << 20;

impl Session<'_> {
    /// The cohort of a run, and the rows of each of its populations that hold individuals.
    fn locate(&self, run: usize) -> Option<(usize, Vec<Span>)> {
        let cohort = run / self.config.workload.runs;
        let run = self
            .cohorts
            .get(cohort)?
            .runs
            .get(run % self.config.workload.runs)?;
        let spans = run
            .islands
            .iter()
            .map(|island| island.place().span(0, island.placed()));
        Some((cohort, spans.filter(|span| span.len > 0).collect()))
    }

    /// The latest generation of a run, where it lies on the GPU: one entry for each population,
    /// or several if it is larger than a binding. Empty until the first population has arrived, on
    /// the native engine, or for no such run.
    ///
    /// The generation in flight only reads these places, so draw from them in the same frame, and
    /// ask again after each `poll` or `record`. Values have no bias and are negated when maximising.
    pub fn population_buffers(&self, run: usize) -> Vec<PointBuffers> {
        let (cohort, spans) = self.locate(run).unwrap_or_default();
        let view = |span| self.cohorts[cohort].engine.view(span);
        spans.into_iter().flat_map(view).collect()
    }

    /// Copies the latest generation of a run to the host, island after island. It blocks.
    ///
    /// L-SRTDE shows its *top* set, which the latest trials join a generation later. So do
    /// those of a front.
    pub fn population(&mut self, run: usize) -> Result<Vec<Solution>> {
        self.check_blocking(
            "Session::population",
            "population_async or population_buffers",
        )?;
        pollster::block_on(self.read_population(run, true))
    }

    /// Like [`population`](Self::population), but awaits the GPU.
    pub async fn population_async(&mut self, run: usize) -> Result<Vec<Solution>> {
        self.read_population(run, false).await
    }

    pub(crate) async fn read_population(
        &mut self,
        run: usize,
        blocking: bool,
    ) -> Result<Vec<Solution>> {
        until(blocking, |wait| self.collect_all(wait)).await?;
        let last = self.config.settings.runs - 1;
        let (cohort, spans) = self.locate(run).ok_or_else(|| {
            Error::setting("run", format!("runs are numbered 0 to {last}; got {run}"))
        })?;
        if self.cohorts[cohort].is_asked() {
            return Err(Error::call("tell the values of the points asked for first"));
        }
        let (dim, constrained) = (self.config.space.dim(), self.config.space.constrained);
        let (most, width) = (BLOCK_NUMBERS / dim, scalars_per_score(constrained));
        let (mut solutions, mut scalars) = (Vec::new(), Vec::new());
        let (mut objectives, each) = (Vec::new(), self.config.space.objectives);
        for span in spans {
            for start in (0..span.len).step_by(most) {
                let rows = span.place.span(start, most.min(span.len - start));
                let scores = span.place.span(start * width, rows.len * width);
                let aux = objectives_of(&self.config, rows);
                let step = Step {
                    row_reads: vec![rows],
                    scalar_reads: [scores].into_iter().chain(aux).collect(),
                    ..Step::default()
                };
                let started = crate::support::platform::Instant::now();
                let readback = self.cohorts[cohort].engine.execute(&step, blocking).await?;
                self.meter.busy += started.elapsed();
                readback.scalars(scores, &mut scalars);
                aux.inspect(|&aux| readback.scalars(aux, &mut objectives));
                let scores = Scores::all(&scalars, constrained);
                let solution = |(index, x): (usize, &[f64])| {
                    self.config
                        .solution(x.to_vec(), scores.get(index))
                        .with_objectives(
                            &objectives[index * each..][..each],
                            self.config.space.goal,
                        )
                };
                solutions.extend(readback.rows(rows).chunks(dim).enumerate().map(solution));
            }
        }
        Ok(solutions)
    }
}
