//! Evaluating given points with the code that a run would use.

use crate::algorithm::common::stream::Stream;
use crate::engine::gpu::{DeviceInfo, DeviceKind};
use crate::engine::{
    Device, Engine, EngineBuilder, EvaluationSpans, Load, Region, SearchSpace, Step, Workload,
};
use crate::problem::score::Score;
use crate::problem::{Bounds, Goal, Objective, Precision, Problem, Solution};
use crate::support::error::{Error, Result};
use crate::support::platform::check_blocking;

/// The most coordinates that one dispatch takes.
const BLOCK_NUMBERS: usize = 1 << 18;
/// The most points that one dispatch takes.
const BLOCK_POINTS: usize = 4096;

/// Evaluates a problem at points of the caller's choice, inside its bounds or not.
///
/// ```
/// use adepbx::{Device, Evaluator, suite::Classic};
///
/// let mut evaluator = Evaluator::new(&Classic::Sphere.problem(2)?, Device::Cpu, None)?;
/// assert_eq!(evaluator.evaluate(&[3.0, 4.0])?[0].value(), 25.0);
/// # Ok::<(), adepbx::Error>(())
/// ```
pub struct Evaluator<'a> {
    engine: Box<dyn Engine + 'a>,
    device: DeviceInfo,
    space: SearchSpace,
    bias: Option<f64>,
    bias_radius: f64,
    block: usize,
    noise: Stream,
}

impl<'a> Evaluator<'a> {
    /// Opens the device and compiles the shader. The defaults are those of a run.
    pub fn new(
        problem: &Problem<'a>,
        device: impl Into<Device>,
        precision: Option<Precision>,
    ) -> Result<Self> {
        if matches!(problem.objective, Objective::AskTell { .. }) {
            return Err(Error::setting(
                "problem",
                "an ask-and-tell problem has no objective to evaluate",
            ));
        }
        let block = (BLOCK_NUMBERS / problem.bounds.dim()).min(BLOCK_POINTS);
        let load = Load {
            individuals: block,
            bursts: false,
        };
        let builder = EngineBuilder::new(problem, &device.into(), precision, load)?;
        let unused = Bounds::uniform(problem.bounds.dim(), 0.0..=0.0)?;
        let space = SearchSpace::new(
            &unused,
            None,
            builder.precision,
            builder.constraints,
            Goal::Minimize,
        )?
        .with_objectives(builder.objectives);
        let workload = Workload {
            regions: vec![Region::for_points(block, &space)],
            runs: 1,
            ..Workload::default()
        };
        Ok(Self {
            engine: builder.engines(&workload, &space, 1)?.remove(0),
            device: builder.info,
            space,
            bias: problem.minimum(),
            bias_radius: problem.bias_radius,
            block,
            noise: Stream::new(rand::random()),
        })
    }

    /// Makes a noisy function's values repeatable. By default they differ each time.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.noise = Stream::new(seed);
        self
    }

    /// Evaluates `points`, which lie one after another. Each is first rounded to the precision.
    pub fn evaluate(&mut self, points: &[f64]) -> Result<Vec<Solution>> {
        if self.device.kind != DeviceKind::Cpu {
            check_blocking("evaluating on a GPU", "Evaluator::evaluate_async")?;
        }
        pollster::block_on(self.solutions(points, true))
    }

    /// Like [`evaluate`](Self::evaluate), but awaits the GPU.
    pub async fn evaluate_async(&mut self, points: &[f64]) -> Result<Vec<Solution>> {
        self.solutions(points, false).await
    }

    pub(crate) async fn solutions(
        &mut self,
        points: &[f64],
        blocking: bool,
    ) -> Result<Vec<Solution>> {
        let (dim, precision) = (self.space.dim(), self.space.precision);
        if !points.len().is_multiple_of(dim) {
            let reason = format!("each needs {dim} values; got {} in all", points.len());
            return Err(Error::setting("points", reason));
        }
        let points: Vec<_> = points.iter().map(|&value| precision.round(value)).collect();
        if let Some(index) = points.iter().position(|value| !value.is_finite()) {
            let reason = format!(
                "must be finite in {precision}; got {} in point {}",
                points[index],
                index / dim + 1
            );
            return Err(Error::variable(index % dim, reason));
        }
        let mut solutions = Vec::with_capacity(points.len() / dim);
        for block in points.chunks(self.block * dim) {
            let ((scores, values), objectives) = self.score(block, blocking).await?;
            let (constraints, each) = (self.space.constraints, self.space.objectives);
            solutions.extend(block.chunks(dim).enumerate().map(|(index, point)| {
                let bias = self
                    .bias
                    .filter(|_| point.iter().all(|x| x.abs() <= self.bias_radius));
                let own = &values[index * constraints.count()..][..constraints.count()];
                Solution::new(point.to_vec(), scores[index], Goal::Minimize, bias)
                    .with_constraints(constraints, own)
                    .with_objectives(&objectives[index * each..][..each], Goal::Minimize)
            }));
        }
        Ok(solutions)
    }

    async fn score(
        &mut self,
        points: &[f64],
        blocking: bool,
    ) -> Result<((Vec<Score>, Vec<f64>), Vec<f64>)> {
        self.noise = self.noise.child(0);
        let (space, mut step) = (&self.space, Step::default());
        let region = Region::for_points(self.block, space);
        let evaluated =
            EvaluationSpans::ask(points.to_vec(), 0, &region, space, self.noise, &mut step);
        step.set_weights(0, &vec![1.0; space.constraints.separate_count()]);
        let readback = self.engine.execute(&step, blocking).await?;
        Ok((evaluated.read(readback), evaluated.objectives(readback)))
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        &self.device
    }

    /// The precision in use.
    pub fn precision(&self) -> Precision {
        self.space.precision
    }
}

impl std::fmt::Debug for Evaluator<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Evaluator")
            .field("device", &self.device)
            .field("precision", &self.precision())
            .finish_non_exhaustive()
    }
}
