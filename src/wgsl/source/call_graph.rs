//! Checks what the hooks use, directly or through the functions that they call.

use wgpu::naga::valid::ShaderStages;
use wgpu::naga::{AddressSpace, Block, Function, Handle, Span, Statement};

use super::compile::Compiled;
use super::diagnostic::Diagnostic;
use super::tokens::Token;

/// Drivers inline every call, so a few lines can expand into more than they can compile.
const MAX_OPERATIONS: usize = 1_000_000;

const ALONE: &str = "each point is evaluated on its own";

pub(super) fn check_groups(tokens: &[Token], compiled: &Compiled) -> Result<(), Diagnostic> {
    let globals = &compiled.module.global_variables;
    for (handle, global) in globals.iter() {
        if let Some(binding) = global.binding.filter(|binding| binding.group != 1) {
            let group = binding.group;
            let reason =
                format!("an objective's resources belong in @group(1); got @group({group})");
            let span = globals.get_span(handle);
            return Err(compiled.unit.error(tokens, span, reason));
        }
    }
    Ok(())
}

/// Checks one hook, and returns where a resource that it uses is declared.
pub(super) fn check_hook(
    tokens: &[Token],
    compiled: &Compiled,
    hook: Handle<Function>,
) -> Result<Option<Span>, Diagnostic> {
    let (module, info, unit) = (&compiled.module, &compiled.info, &compiled.unit);
    let refuse = |span, reason: String| Err(unit.error(tokens, span, reason));
    let mut resource = None;
    for (handle, global) in module.global_variables.iter() {
        if info[hook][handle].is_empty() || global.space == AddressSpace::Private {
            continue;
        }
        if global.binding.is_none() {
            let reason = format!(
                "an objective cannot use a workgroup or immediate variable: {ALONE}; use \
                 var<private>, or a resource in @group(1)"
            );
            return refuse(module.global_variables.get_span(handle), reason);
        }
        resource = Some(module.global_variables.get_span(handle));
    }
    let summary = summaries(compiled)[hook.index()];
    let span = module.functions.get_span(hook);
    if let Some(span) = summary.collective {
        let reason = format!("an objective cannot use a barrier or a subgroup operation: {ALONE}");
        refuse(span, reason)
    } else if !info[hook].available_stages.contains(ShaderStages::COMPUTE) {
        refuse(
            span,
            "this runs in a compute shader, so it cannot use `discard`, derivatives or \
            `textureSample`"
                .into(),
        )
    } else if summary.operations > MAX_OPERATIONS {
        let count = summary.operations;
        refuse(
            span,
            format!(
                "with its calls inlined this may have at most {MAX_OPERATIONS} operations; got \
                 {count}; use a loop"
            ),
        )
    } else {
        Ok(resource)
    }
}

/// The interprocedural summary of a function and all its callees.
#[derive(Clone, Copy, Default)]
struct Summary {
    operations: usize,
    /// A barrier, or another statement in which invocations cooperate.
    collective: Option<Span>,
}

/// Summarises every function, bottom-up: naga orders callees before their callers.
fn summaries(compiled: &Compiled) -> Vec<Summary> {
    let mut summaries = Vec::new();
    for (_, function) in compiled.module.functions.iter() {
        let mut summary = Summary {
            operations: function.expressions.len() + 1,
            collective: None,
        };
        summary.add(&function.body, &summaries);
        summaries.push(summary);
    }
    summaries
}

impl Summary {
    fn add(&mut self, block: &Block, callees: &[Self]) {
        for (statement, &span) in block.span_iter() {
            match statement {
                Statement::Block(inner) => self.add(inner, callees),
                Statement::If {
                    accept: first,
                    reject: second,
                    ..
                }
                | Statement::Loop {
                    body: first,
                    continuing: second,
                    ..
                } => {
                    self.add(first, callees);
                    self.add(second, callees);
                }
                Statement::Switch { cases, .. } => {
                    cases.iter().for_each(|case| self.add(&case.body, callees));
                }
                Statement::Call { function, .. } => {
                    let callee = callees[function.index()];
                    self.operations = self.operations.saturating_add(callee.operations);
                    self.collective = self.collective.or(callee.collective);
                }
                Statement::ControlBarrier(_)
                | Statement::MemoryBarrier(_)
                | Statement::WorkGroupUniformLoad { .. }
                | Statement::SubgroupBallot { .. }
                | Statement::SubgroupGather { .. }
                | Statement::SubgroupCollectiveOperation { .. }
                | Statement::CooperativeStore { .. } => {
                    self.collective = self.collective.or(Some(span))
                }
                _ => {}
            }
        }
    }
}
