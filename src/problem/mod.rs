//! What to optimise: the bounds and the objective in each of its forms.

mod bounds;
pub(crate) mod constraints;
pub(crate) mod fingerprint;
pub(crate) mod function;
pub(crate) mod lanes;
pub(crate) mod logarithmic;
pub(crate) mod objectives;
mod precision;
pub(crate) mod score;
mod solution;

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub use crate::support::solution::Solution;
use crate::table::Table;
pub use bounds::Bounds;
pub(crate) use bounds::{MAX_DIM, Variable};
use constraints::{ConstraintClosures, Constraints};
use function::Function;
pub use precision::Precision;

const MAX_WGSL_FILE_BYTES: u64 = 16 << 20;

type UserError = Box<dyn std::error::Error + Send + Sync>;
pub(crate) type PointClosure<'a> = dyn Fn(&[f64]) -> Result<f64, UserError> + Send + Sync + 'a;
pub(crate) type BatchClosure<'a> =
    dyn Fn(&[f64], &mut [f64]) -> Result<(), UserError> + Send + Sync + 'a;

/// Whether a run minimises or maximises its objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// Look for the least value.
    Minimize,
    /// Look for the greatest value.
    Maximize,
}

/// An objective with its bounds and any constraints. Clones share the objective.
///
/// The lifetime is that of whatever a closure borrows.
#[derive(Clone)]
pub struct Problem<'a> {
    pub(crate) name: String,
    pub(crate) bounds: Bounds,
    pub(crate) objective: Objective<'a>,
    /// The known minimum of a built-in function. The engines work with the value minus this bias.
    pub(crate) bias: Option<f64>,
    /// The bias is the minimum only while every |x_j| is at most this. If finite, the bias is 0.
    pub(crate) bias_radius: f64,
    /// Whether f64 is the default wherever the device has it.
    pub(crate) prefers_f64: bool,
    pub(crate) closures: ConstraintClosures<'a>,
    pub(crate) equality_tolerance: Option<f64>,
    /// The number of objectives, if several were declared in Rust and not in a WGSL source.
    pub(crate) objectives: Option<usize>,
    pub(crate) table: Option<Table>,
    pub(crate) bind_group: Option<(wgpu::BindGroupLayout, wgpu::BindGroup)>,
}

#[derive(Clone)]
pub(crate) enum Objective<'a> {
    Wgsl(Arc<str>),
    Function(Arc<dyn Function + 'a>),
    Point(Arc<PointClosure<'a>>),
    Multi(Arc<objectives::ObjectivesClosure<'a>>),
    Batch(Arc<BatchClosure<'a>>),
    AskTell(Constraints),
}

impl<'a> Problem<'a> {
    fn new(objective: Objective<'a>, bounds: Bounds) -> Self {
        Self {
            name: "objective".into(),
            bounds,
            objective,
            bias: None,
            bias_radius: f64::INFINITY,
            prefers_f64: false,
            closures: ConstraintClosures::default(),
            equality_tolerance: None,
            objectives: None,
            table: None,
            bind_group: None,
        }
    }

    /// A built-in function whose least value is `bias`.
    pub(crate) fn built_in(
        name: String,
        function: impl Function + 'a,
        bounds: Bounds,
        bias: f64,
        prefers_f64: bool,
    ) -> Self {
        Self {
            name,
            bias: Some(bias),
            prefers_f64,
            ..Self::new(Objective::Function(Arc::new(function)), bounds)
        }
    }

    /// An objective in WGSL, which runs on either engine.
    ///
    /// Given `Real`, `DIM: u32` and `Point = array<Real, DIM>`, the source defines
    ///
    /// ```wgsl
    /// fn objective(x: Point) -> Real { ... }
    /// fn equalities(x: Point) -> array<Real, 1> { ... }     // optional: each is to be 0
    /// fn inequalities(x: Point) -> array<Real, 2> { ... }   // optional: each is to be 0 or less
    /// fn violation(x: Point) -> Real { ... }                // or all of them as one number
    /// ```
    ///
    /// For several objectives, define `fn objectives(x: Point) -> array<Real, M>` in place of
    /// `objective`. The run then looks for the [Pareto front](crate::RunOutcome::front).
    ///
    /// The source is compiled when a run starts. See also [`with_table`](Self::with_table).
    pub fn wgsl(source: impl Into<String>, bounds: Bounds) -> Self {
        Self::new(Objective::Wgsl(source.into().into()), bounds)
    }

    /// Like [`wgsl`](Self::wgsl), but reads the source from a file. The path names the problem.
    pub fn read_wgsl(path: impl AsRef<Path>, bounds: Bounds) -> crate::Result<Self> {
        let path = path.as_ref();
        let source = crate::support::text_file::read(path, MAX_WGSL_FILE_BYTES)
            .map_err(|reason| crate::Error::file(path, reason))?;
        Ok(Self::wgsl(source, bounds).with_name(path.display().to_string()))
    }

    /// An objective in Rust, which the native engine calls from several threads at once.
    pub fn from_fn(objective: impl Fn(&[f64]) -> f64 + Send + Sync + 'a, bounds: Bounds) -> Self {
        let closure = move |point: &[f64]| Ok(objective(point));
        Self::new(Objective::Point(Arc::new(closure)), bounds)
    }

    /// Like [`from_fn`](Self::from_fn), but an error ends the run as
    /// [`Error::Objective`](crate::Error::Objective).
    pub fn try_from_fn<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        objective: impl Fn(&[f64]) -> Result<f64, E> + Send + Sync + 'a,
        bounds: Bounds,
    ) -> Self {
        let closure = move |point: &[f64]| objective(point).map_err(Into::into);
        Self::new(Objective::Point(Arc::new(closure)), bounds)
    }

    /// An objective in Rust that evaluates a whole generation in one call. Its first argument holds
    /// the points one after another, and it writes each point's value to the second.
    pub fn from_batch_fn(
        mut objective: impl FnMut(&[f64], &mut [f64]) + Send + 'a,
        bounds: Bounds,
    ) -> Self {
        let closure = move |points: &[f64], values: &mut [f64]| {
            objective(points, values);
            Ok::<(), UserError>(())
        };
        Self::try_from_batch_fn(closure, bounds)
    }

    /// Like [`from_batch_fn`](Self::from_batch_fn), but an error ends the run as
    /// [`Error::Objective`](crate::Error::Objective).
    pub fn try_from_batch_fn<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        objective: impl FnMut(&[f64], &mut [f64]) -> Result<(), E> + Send + 'a,
        bounds: Bounds,
    ) -> Self {
        // With the lock inside the closure, a problem stays covariant in its lifetime.
        let objective = Mutex::new(objective);
        let closure = move |points: &[f64], values: &mut [f64]| {
            let mut objective = objective.lock().unwrap_or_else(PoisonError::into_inner);
            objective(points, values).map_err(Into::into)
        };
        Self::new(Objective::Batch(Arc::new(closure)), bounds)
    }

    /// A problem that the caller evaluates: on the host through
    /// [`Session::ask`](crate::Session::ask), or on its own GPU device through
    /// [`Session::record_ask`](crate::Session::record_ask).
    pub fn ask_tell(bounds: Bounds) -> Self {
        Self::new(Objective::AskTell(Constraints::default()), bounds)
    }

    /// Like [`ask_tell`](Self::ask_tell), but the caller also reports each point's total constraint
    /// [violation](Self::with_violation).
    pub fn ask_tell_constrained(bounds: Bounds) -> Self {
        Self::new(Objective::AskTell(Constraints::VIOLATION), bounds)
    }

    /// Like [`ask_tell`](Self::ask_tell), but the caller also reports each point's constraints:
    /// first the given number of [`equalities`](Self::with_equalities), and then the given number
    /// of [`inequalities`](Self::with_inequalities).
    pub fn ask_tell_with_constraints(
        bounds: Bounds,
        equalities: usize,
        inequalities: usize,
    ) -> Self {
        let constraints = Constraints::separate(equalities, inequalities);
        Self::new(Objective::AskTell(constraints), bounds)
    }

    /// Sets the problem's name in messages. The default is `objective`.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Replaces the bounds. For a built-in function, the number of variables must not change.
    pub fn with_bounds(mut self, bounds: Bounds) -> crate::Result<Self> {
        if matches!(self.objective, Objective::Function(_)) {
            self.bounds.check_same_dim(&bounds)?;
        }
        self.bounds = bounds;
        Ok(self)
    }

    /// Adds equality constraints h(x) = 0 to a closure or a built-in function, which then runs on
    /// the native engine. `equalities` writes `count` values, up to 1 000. Each is met within the
    /// [tolerance](Self::with_equality_tolerance), and NaN is never met. They need no scaling.
    #[must_use]
    pub fn with_equalities(
        mut self,
        count: usize,
        equalities: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a,
    ) -> Self {
        self.closures.equalities = Some((count, Arc::new(equalities)));
        self
    }

    /// Like [`with_equalities`](Self::with_equalities), for inequality constraints g(x) ≤ 0.
    #[must_use]
    pub fn with_inequalities(
        mut self,
        count: usize,
        inequalities: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a,
    ) -> Self {
        self.closures.inequalities = Some((count, Arc::new(inequalities)));
        self
    }

    /// Sets how far from zero each equality may be, in its own units. The default is 1e-4.
    #[must_use]
    pub fn with_equality_tolerance(mut self, tolerance: f64) -> Self {
        self.equality_tolerance = Some(tolerance);
        self
    }

    /// Gives the total violation as one number, in place of [constraints](Self::with_equalities).
    ///
    /// A point is feasible where `violation` is zero or less. A feasible point beats an infeasible
    /// one, and of two infeasible points the one with the smaller violation wins.
    #[must_use]
    pub fn with_violation(mut self, violation: impl Fn(&[f64]) -> f64 + Send + Sync + 'a) -> Self {
        let closure = move |point: &[f64], values: &mut [f64]| values[0] = violation(point);
        self.closures.violation = Some((1, Arc::new(closure)));
        self
    }

    /// Gives a WGSL problem a table of data. In place of `objective` its source then defines
    /// `fn term(x: Point, row: Row) -> Real`, with `Row = array<Real, COLUMNS>`, and the value is
    /// the sum of `term` over the rows. For least squares, define `residual` with that signature
    /// instead: its squares are summed.
    #[must_use]
    pub fn with_table(mut self, table: Table) -> Self {
        self.table = Some(table);
        self
    }

    /// Binds the caller's buffers and textures as `@group(1)` of a WGSL problem. They must belong
    /// to the [`Gpu`](crate::Gpu) that it runs on, and be visible to the compute stage.
    #[must_use]
    pub fn with_bind_group(
        mut self,
        layout: wgpu::BindGroupLayout,
        group: wgpu::BindGroup,
    ) -> Self {
        self.bind_group = Some((layout, group));
        self
    }

    /// Turns off a built-in function's noise.
    #[must_use]
    pub fn without_noise(mut self) -> Self {
        if let Objective::Function(function) = &self.objective
            && let Some(quiet) = function.without_noise()
        {
            self.objective = Objective::Function(quiet);
        }
        self
    }

    /// The problem's name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The problem's bounds.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// The known minimum of a built-in function. It is `None` for any other problem, and if the
    /// bounds include points with lower values.
    pub fn minimum(&self) -> Option<f64> {
        self.minimum_in(Some(&self.bounds))
    }

    /// The known minimum within `bounds`, or of an unbounded search if `bounds` is `None`.
    pub(crate) fn minimum_in(&self, bounds: Option<&Bounds>) -> Option<f64> {
        let ends = |bounds: &Bounds| {
            let ends = bounds.ranges().map(|range| range.end().max(-range.start()));
            ends.fold(0.0, f64::max)
        };
        let reach = bounds.map_or(f64::INFINITY, ends);
        self.bias.filter(|_| reach <= self.bias_radius)
    }

    /// Whether the problem has a Rust closure, and so cannot run on a GPU.
    pub(crate) fn is_native_only(&self) -> bool {
        self.closures.any().is_some()
            || matches!(
                self.objective,
                Objective::Point(_) | Objective::Multi(_) | Objective::Batch(_)
            )
    }

    /// Rejects settings that this form of objective would ignore.
    pub(crate) fn check(&self) -> crate::Result<()> {
        self.check_objectives()?;
        let wgsl = matches!(self.objective, Objective::Wgsl(_));
        let told = matches!(self.objective, Objective::AskTell { .. });
        let (closures, given) = (&self.closures, self.closures.any());
        let separate = closures.equalities.is_some() || closures.inequalities.is_some();
        let (name, reason) = if self.table.is_some() && !wgsl {
            ("table", "only a WGSL problem that defines `term` takes one")
        } else if self.bind_group.is_some() && !wgsl {
            ("bind group", "only a WGSL problem takes one")
        } else if let Some(name) = given.filter(|_| wgsl) {
            (
                name,
                "a WGSL problem defines `fn violation`, `fn equalities` or `fn inequalities` in its source, not as a closure",
            )
        } else if let Some(name) = given.filter(|_| told) {
            (
                name,
                "use `Problem::ask_tell_constrained` or `ask_tell_with_constraints`, and tell them",
            )
        } else if closures.violation.is_some() && separate {
            (
                "violation",
                "it stands for all the constraints, so make it one of the inequalities",
            )
        } else {
            return Ok(());
        };
        let reason = format!("{reason}; got one for {}", self.name);
        Err(crate::Error::setting(name, reason))
    }
}

impl std::fmt::Debug for Problem<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Problem");
        fields
            .field("name", &self.name)
            .field("dim", &self.bounds.dim());
        fields.finish_non_exhaustive()
    }
}
