//! A problem's part of the shader, and how many threads share an individual.

use super::wire::FIXED_BINDINGS;
use super::{Gpu, user_source};
use crate::engine::Batch;
use crate::error::{Error, Result};
use crate::problem::{Objective, Precision, Problem, Table};

/// A user's objective sees the whole point, in one thread's private memory.
const MAX_WGSL_DIM: usize = 4096;

/// Up to this many vec4s, one thread keeps a whole trial in registers.
const SOLO_CHUNKS: usize = 16;

/// What wgpu's default limits allow in a workgroup.
const MAX_WORKGROUP: usize = 256;

/// The objective's side of a shader.
pub(crate) struct Program {
    pub(super) gpu: Gpu,
    /// `enable` and its like, which must open the module.
    pub(super) directives: String,
    pub(super) source: String,
    pub(super) constants: Vec<f64>,
    pub(super) table: Option<Table>,
    pub(super) bind_group: Option<(wgpu::BindGroupLayout, wgpu::BindGroup)>,
    /// The threads for each individual. It decides the order of sums, so it depends on the
    /// problem alone and never on the batch.
    pub(super) team: usize,
    /// Whether the team shares the evaluation as well as the variation.
    pub(super) shares_evaluation: bool,
    pub(super) external: bool,
    has_violation: bool,
}

impl Program {
    pub fn new(gpu: Gpu, problem: &Problem, precision: Precision) -> Result<Self> {
        let dim = problem.bounds.dim();
        let mut program = Self {
            team: match dim.div_ceil(4) {
                ..=SOLO_CHUNKS => 1,
                chunks => chunks.div_ceil(8).next_power_of_two(),
            },
            gpu,
            directives: String::new(),
            source: String::new(),
            constants: Vec::new(),
            table: problem.table.clone(),
            bind_group: problem.bind_group.clone(),
            shares_evaluation: false,
            external: false,
            has_violation: false,
        };
        match &problem.objective {
            Objective::Function(function) => {
                let shader = function.shader(precision);
                let noisy = function.without_noise().is_some();
                let adapter = wgsl!("objective/function");
                program.source = format!("const NOISY = {noisy};\n{adapter}{}", shader.source);
                program.constants = shader.constants;
                program.team = program.team.min(shader.parts.next_power_of_two());
                program.shares_evaluation = true;
            }
            Objective::Wgsl(source) => program.adopt(problem, source, precision)?,
            _ => {
                program.source = wgsl!("objective/external").into();
                program.external = true;
            }
        }
        program.team = program.team.min(program.max_workgroup());
        program.check_bindings(dim, precision)?;
        Ok(program)
    }

    /// Refuses a device with no binding left for the rows.
    fn check_bindings(&self, dim: usize, precision: Precision) -> Result<()> {
        let needed = self.storage_bindings(dim, precision) + 1;
        let limits = self.gpu.device().limits();
        match limits.max_storage_buffers_per_shader_stage {
            offered if offered < needed => Err(Error::unsupported(format!(
                "the device must be requested with a max_storage_buffers_per_shader_stage of at \
                 least {needed}; got {offered}"
            ))),
            _ => Ok(()),
        }
    }

    fn adopt(&mut self, problem: &Problem, source: &str, precision: Precision) -> Result<()> {
        let dim = problem.bounds.dim();
        if dim > MAX_WGSL_DIM {
            let reason =
                format!("a WGSL objective takes at most {MAX_WGSL_DIM} variables; got {dim}");
            return Err(Error::setting("dim", reason));
        }
        let columns = problem.table.as_ref().map(Table::columns);
        let user = user_source::prepare(&problem.name, source, precision, dim, columns)?;
        if user.uses_bind_group && problem.bind_group.is_none() {
            let reason = format!("{} uses @group(1), but none was given", problem.name);
            return Err(Error::setting("bind group", reason));
        }
        let adapter: String = match &problem.table {
            None => wgsl!("objective/user").into(),
            Some(table) => {
                check_table(&self.gpu, table, dim, precision)?;
                self.team = self.team.max((table.rows() / 32).next_power_of_two());
                self.shares_evaluation = true;
                format!(
                    "const COLUMNS = {}u;\n{}",
                    table.columns(),
                    wgsl!("objective/term")
                )
            }
        };
        let value = match problem.table {
            None => "fn point_value() -> Real { return user_objective(trial_point); }",
            Some(_) => "fn point_term(row: Row) -> Real { return user_term(trial_point, row); }",
        };
        let violation = if user.has_violation {
            "user_violation(trial_point)"
        } else {
            "0.0"
        };
        let hooks = format!("{value}\nfn point_violation() -> Real {{ return {violation}; }}\n");
        let in_place = dim.div_ceil(4) > SOLO_CHUNKS;
        let (body, needs_copy) = user_source::share_trial(&(hooks + &user.body), in_place);
        // Decided here and not by a constant, since any mention of a private array has it zeroed.
        let load = format!(
            "fn load_point() {{ {} }}\n",
            if needs_copy { "copy_point();" } else { "" }
        );
        self.source = [wgsl!("objective/point"), &load, &adapter, &body].concat();
        self.directives = user.directives;
        self.has_violation = user.has_violation;
        Ok(())
    }

    /// The vec4s of data in each of one or two uniform bindings, if the constants are better read
    /// that way: they fit, and neighbouring threads read the same place. The bounds open the first.
    /// On lavapipe it saves a third of a Rastrigin generation, and half of a composition's.
    pub(super) fn uniform_data(&self, dim: usize, precision: Precision) -> Option<[usize; 2]> {
        let window = self.gpu.uniform_window() as usize / (4 * precision.bytes());
        let room = window.checked_sub(7 * dim.div_ceil(4) + 1)? + 1;
        let data = self.constants.len() / 4 + 1;
        let parts = [data.min(room), data.saturating_sub(room)];
        (self.team == 1 && self.table.is_none() && parts[1] <= window).then_some(parts)
    }

    /// The storage buffers that the library binds besides the rows.
    pub(super) fn storage_bindings(&self, dim: usize, precision: Precision) -> u32 {
        FIXED_BINDINGS + 2 * u32::from(self.external)
            - u32::from(self.uniform_data(dim, precision).is_some())
    }

    pub fn has_violation(&self) -> bool {
        self.has_violation
    }

    fn max_workgroup(&self) -> usize {
        let limits = self.gpu.device().limits();
        let threads = limits.max_compute_invocations_per_workgroup;
        let threads = threads.min(limits.max_compute_workgroup_size_x).max(1);
        MAX_WORKGROUP.min(1 << threads.ilog2())
    }

    /// Large workgroups mean fewer atomics on the tallies, and small ones fewer idle threads.
    pub(super) fn workgroup(&self, batch: &Batch) -> usize {
        let largest = batch.regions.iter().map(|region| region.individuals).max();
        let threads = match largest.unwrap_or(0).saturating_mul(self.team) {
            ..=32 => 32,
            33..2048 => 64,
            _ => MAX_WORKGROUP,
        };
        threads.max(self.team).min(self.max_workgroup())
    }
}

/// Refuses a table that the precision or one binding cannot hold.
pub(super) fn check_table(
    gpu: &Gpu,
    table: &Table,
    dim: usize,
    precision: Precision,
) -> Result<()> {
    let numbers = gpu.binding_limit() as usize / precision.bytes();
    let most = numbers.saturating_sub(8 * (dim + 8)) / table.columns();
    if table.rows() > most {
        let (columns, rows) = (table.columns(), table.rows());
        let reason =
            format!("this device holds at most {most} rows of {columns} columns; got {rows}");
        return Err(Error::setting("table", reason));
    }
    let mut values = table.values().iter().enumerate();
    match values.find(|(_, value)| value.abs() > precision.largest()) {
        None => Ok(()),
        Some((index, value)) => {
            let row = index / table.columns() + 1;
            let reason = format!("row {row} holds {value:e}, which is too large for {precision}");
            Err(Error::setting("table", reason))
        }
    }
}
