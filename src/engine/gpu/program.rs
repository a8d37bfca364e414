//! A problem's part of the shader, and how many invocations share an evaluation.

use super::Gpu;
use super::wire::FIXED_BINDINGS;
use crate::problem::constraints::Constraints;
use crate::problem::{Objective, Precision, Problem};
use crate::support::error::{Error, Result};
use crate::table::Table;
use crate::wgsl::source as user_source;

/// Up to this many vec4s, one invocation keeps a whole trial in registers.
const SOLO_CHUNKS: usize = 16;

/// The private memory that WGSL promises. Other backends offer more.
const PRIVATE_BYTES: usize = 8192;

/// What a user's evaluation is taken to cost until it has been timed.
const UNKNOWN_OPERATIONS: u64 = 1 << 23;

/// What wgpu's default limits allow in a workgroup.
const MAX_WORKGROUP: usize = 256;

const USER_FILES: &str = concat!(
    wgsl!("objective/point"),
    wgsl!("objective/random"),
    wgsl!("constraints")
);

const SEVERAL: &str = wgsl!("objective/several");

/// The objective's side of a shader.
pub(crate) struct Program {
    pub(super) gpu: Gpu,
    /// Directives such as `enable`, which must come first in the module.
    pub(super) directives: String,
    pub(super) source: String,
    pub(super) constants: Vec<f64>,
    pub(super) table: Option<Table>,
    pub(super) bind_group: Option<(wgpu::BindGroupLayout, wgpu::BindGroup)>,
    /// The team: the invocations that share an evaluation. The team fixes the order of sums, so it
    /// depends on the problem alone and never on the populations.
    pub(super) team: usize,
    /// Whether one invocation can keep a whole trial in registers.
    pub(super) is_short: bool,
    /// The operations of one evaluation, erring on the high side.
    pub(super) most_operations: u64,
    pub(super) external: bool,
    /// The constraints that a user's source declares.
    pub constraints: Constraints,
    pub objectives: usize,
}

impl Program {
    pub fn new(mut gpu: Gpu, problem: &Problem, precision: Precision) -> Result<Self> {
        // One session's errors must not reach another on the same device.
        gpu.pending_errors = Default::default();
        let dim = problem.bounds.dim();
        let is_short = dim.div_ceil(4) <= SOLO_CHUNKS;
        let mut program = Self {
            team: if is_short {
                1
            } else {
                dim.div_ceil(32).next_power_of_two()
            },
            is_short,
            most_operations: UNKNOWN_OPERATIONS,
            gpu,
            directives: String::new(),
            source: String::new(),
            constants: Vec::new(),
            table: problem.table.clone(),
            bind_group: problem.bind_group.clone(),
            external: false,
            constraints: Constraints::default(),
            objectives: 0,
        };
        match &problem.objective {
            Objective::Function(function) => {
                let shader = function.shader(precision);
                let noisy = function.without_noise().is_some();
                let adapter = wgsl!("objective/function");
                program.source = format!("const NOISY = {noisy};\n{adapter}{}", shader.source);
                program.constants = shader.constants;
                program.team = program.team.min(shader.parts.next_power_of_two());
                program.most_operations = function.operations();
            }
            Objective::Wgsl(source) => program.add_user_source(problem, source, precision)?,
            _ => {
                program.source =
                    [wgsl!("objective/external"), SEVERAL, wgsl!("constraints")].concat();
                (program.external, program.team) = (true, 1);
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

    fn add_user_source(
        &mut self,
        problem: &Problem,
        source: &str,
        precision: Precision,
    ) -> Result<()> {
        let dim = problem.bounds.dim();
        let columns = problem.table.as_ref().map(Table::columns);
        let user = user_source::prepare(&problem.name, source, precision, dim, columns)?;
        if user.uses_bind_group && problem.bind_group.is_none() {
            let reason = format!("{} uses @group(1), but none was given", problem.name);
            return Err(Error::setting("bind group", reason));
        }
        let adapter: String = match &problem.table {
            None => {
                self.team = 1;
                wgsl!("objective/user").into()
            }
            Some(table) => {
                check_table(&self.gpu, table, dim, precision)?;
                self.team = self.team.max((table.rows() / 32).next_power_of_two());
                let columns = table.columns();
                format!("const COLUMNS = {columns}u;\n{}", wgsl!("objective/term"))
            }
        };
        let value = match problem.table {
            None if user.objectives > 0 => &objectives_reader(),
            None => {
                "fn point_bits() -> Bits { return bitcast<Bits>(user_objective(trial_point)); }"
            }
            Some(_) if user.squares => {
                "fn point_term(row: Row) -> Real { let r = user_residual(trial_point, row); return r * r; }"
            }
            Some(_) => "fn point_term(row: Row) -> Real { return user_term(trial_point, row); }",
        };
        let hooks = format!("{value}\n{}", constraint_reader(user.constraints));
        let (body, needs_copy) = user_source::share_trial(&(hooks + &user.body), !self.is_short);
        let (bytes, backend) = (dim * precision.bytes(), &self.gpu.info().backend);
        if needs_copy && bytes > PRIVATE_BYTES && matches!(backend.as_str(), "metal" | "webgpu") {
            return Err(Error::unsupported(format!(
                "{} copies its point, which takes {bytes} bytes, and {backend} allows {PRIVATE_BYTES}: \
                 only index the point, or pass it on as a first argument",
                problem.name
            )));
        }
        // Decided here and not by a constant, since any mention of a private array has it zeroed.
        let copy = if needs_copy { "copy_point();" } else { "" };
        let load = format!("fn load_point() {{ {copy} }}\n");
        self.source = [USER_FILES, &load, &adapter, &body].concat();
        self.directives = user.directives;
        self.constraints = user.constraints;
        self.objectives = user.objectives;
        Ok(())
    }

    /// The vec4s of data in each of two uniform bindings, if the constants fit and neighbouring
    /// invocations read the same address. The first binding starts with the bounds. On lavapipe
    /// uniforms save a third of a Rastrigin generation, and half of a composition's.
    pub(super) fn uniform_data(&self, dim: usize, precision: Precision) -> Option<[usize; 2]> {
        let window = self.gpu.uniform_window() as usize / (4 * precision.bytes());
        let capacity = window.checked_sub(7 * dim.div_ceil(4) + 1)? + 1;
        let data = self.constants.len() / 4 + 1;
        let parts = [data.min(capacity), data.saturating_sub(capacity)];
        (self.is_short && self.table.is_none() && parts[1] <= window).then_some(parts)
    }

    /// The storage buffers that the library binds besides the rows.
    pub(super) fn storage_bindings(&self, dim: usize, precision: Precision) -> u32 {
        FIXED_BINDINGS + 2 * u32::from(self.external)
            - u32::from(self.uniform_data(dim, precision).is_some())
    }

    pub fn shares_host_memory(&self) -> bool {
        self.gpu.shares_host_memory()
    }

    pub(super) fn max_workgroup(&self) -> usize {
        self.gpu.max_workgroup(MAX_WORKGROUP)
    }
}

/// `point_bits` calls the user's hook, and `objective` then gives each of its numbers.
fn objectives_reader() -> String {
    format!(
        "{SEVERAL}var<private> own_objectives: array<Real, OBJECTIVES>;\n\
         fn objective(index: u32) -> Bits {{ return bitcast<Bits>(own_objectives[index]); }}\n\
         fn point_bits() -> Bits {{ own_objectives = user_objectives(trial_point); return keep_objectives(); }}"
    )
}

/// `load_constraints` calls the user's hooks, and `constraint` then gives each of their numbers.
fn constraint_reader(constraints: Constraints) -> String {
    let [mut variables, mut loads, mut reads] = [const { String::new() }; 3];
    for (hook, call, range) in user_source::constraint_calls(constraints, "trial_point") {
        let (first, end, count) = (range.start, range.end, range.len());
        variables += &format!("var<private> own_{hook}: array<Real, {count}>;\n");
        loads += &format!("own_{hook} = {call}; ");
        reads += &format!(
            "if index < {end}u {{ return bitcast<Bits>(own_{hook}[index - {first}u]); }} "
        );
    }
    format!(
        "{variables}fn load_constraints() {{ {loads}}}\nfn constraint(index: u32) -> Bits {{ {reads}return 0; }}\n"
    )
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
    precision.check_table(table)
}
