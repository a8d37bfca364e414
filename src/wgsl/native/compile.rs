//! Compiles a checked source for the interpreter.

use super::NativeSource;
use crate::problem::Precision;
use crate::support::error::Result;
use crate::wgsl::interpreter::Routine;
use crate::wgsl::source::Diagnostic;
use crate::wgsl::source::hooks::{self, Contract, Hooks, constraint_calls};
use crate::wgsl::source::{Checked, check, rename, with_source};

/// The GPU's random number generator, with built-in functions in place of the math library.
const RANDOM: &str = concat!(
    wgsl!("hash"),
    wgsl!("objective/random"),
    "fn real_log(x: Real) -> Real { return log(x); }\n",
    "fn real_cos(x: Real) -> Real { return cos(x); }\n",
);

impl NativeSource {
    /// `name` is the file that errors cite, and `columns` the width of the table if there is one.
    pub fn new(
        name: &str,
        source: &str,
        precision: Precision,
        dim: usize,
        columns: Option<usize>,
    ) -> Result<Self> {
        let contract = Contract::new(precision, dim, columns)?;
        with_source(name, source, contract, compile)
    }
}

fn compile(text: &str, contract: Contract) -> Result<NativeSource, Diagnostic> {
    let Checked {
        mut source,
        standalone,
        hooks,
        resource,
    } = check(text, contract)?;
    if let Some(span) = resource {
        let reason = "the native engine has no bind group: run this on the `Gpu` that the resource belongs to, with `Problem::with_bind_group`";
        return Err(standalone.unit.error(&source.tokens, span, reason));
    }
    rename::rename(&mut source.tokens, &source.items);
    source.drop_entry_points();
    let (precision, prelude) = (contract.precision, contract.prelude());
    let draws = (source.tokens.iter()).any(|token| hooks::RANDOM.contains(&token.text));
    let words = precision.bytes() / 4;
    let supplied = format!(
        "alias Real = {precision};\nconst KEY_WORDS = {words}u;\n{prelude}{RANDOM}{}",
        callers(contract, &hooks, draws)
    );
    let compiled = source.compile(&supplied, precision)?;
    let routine = |name: &str, shared: &[bool]| {
        let mut functions = compiled.module.functions.iter();
        let found = functions.find(|(_, function)| function.name.as_deref() == Some(name));
        let (handle, _) =
            found.ok_or_else(|| Diagnostic::new(0, "the hooks could not be called"))?;
        Routine::new(&compiled.module, &compiled.info, handle, shared).map_err(|refusal| {
            compiled
                .unit
                .error(&source.tokens, refusal.span, refusal.reason)
        })
    };
    let row = contract
        .columns
        .map(|_| routine("native_row", &[true, false, true, false]));
    Ok(NativeSource {
        point: routine("native_point", &[false, false])?,
        row: row.transpose()?,
        squares: hooks.squares(),
        dim: contract.dim,
        columns: contract.columns.unwrap_or(1),
        constraints: hooks.constraints,
        objectives: hooks.objectives,
    })
}

/// Generates the interpreter's entry points, which call the hooks.
fn callers(contract: Contract, hooks: &Hooks, draws: bool) -> String {
    let values = hooks.objectives.max(1);
    let mut body = match (contract.columns, hooks.objectives) {
        (Some(_), _) => String::new(),
        (None, 0) => "results[0] = user_objective(x);\n".into(),
        (None, _) => format!(
            "let values = user_objectives(x);\nfor (var k = 0u; k < {values}u; k++) {{ results[k] = values[k]; }}\n"
        ),
    };
    for (hook, call, range) in constraint_calls(hooks.constraints, "x") {
        let (first, count) = (values + range.start, range.len());
        body += &format!("let {hook} = {call};\n");
        body += &format!(
            "for (var k = 0u; k < {count}u; k++) {{ results[{first}u + k] = {hook}[k]; }}\n"
        );
    }
    let results = format!("array<Real, {}>", values + hooks.constraints.count());
    let mut text = format!(
        "fn native_point(x: Point, stream: vec2<u32>) -> {results} {{\nown_stream = stream;\nvar results: {results};\n{body}return results;\n}}\n"
    );
    if contract.columns.is_some() {
        // `stream.z` is the number of the block's first row.
        let open = match draws {
            true => {
                "let first = 2u * (stream.z + number);\nown_stream = vec2(draw_from(stream.xy, first), draw_from(stream.xy, first + 1u));"
            }
            false => "",
        };
        text += &format!(
            "fn native_row(x: Point, row: Row, stream: vec3<u32>, number: u32) -> Real {{\n{open}\nreturn user_{}(x, row);\n}}\n",
            hooks.value_name
        );
    }
    text
}
