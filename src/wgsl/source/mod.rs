//! Checks a user's WGSL objective, and rewrites it for a kernel or for the interpreter.

mod arrays;
mod call_graph;
mod calls;
mod compile;
mod constants;
mod copy_elision;
mod diagnostic;
pub(super) mod hooks;
mod items;
mod limits;
pub(super) mod rename;
mod returns;
mod rewriter;
#[cfg(test)]
mod tests;
mod tokens;
mod warnings;

use compile::Compiled;
pub(crate) use copy_elision::share_trial;
pub(crate) use diagnostic::Diagnostic;
pub(crate) use hooks::constraint_calls;
use hooks::{Contract, Hooks};
use rewriter::Source;
use wgpu::naga::Span;

use super::math::library;
use crate::problem::constraints::Constraints;
use crate::problem::{Objective, Precision, Problem};
use crate::support::error::Result;

/// A user's source, ready to be linked with the math library, `DIM`, `Point` and a kernel.
///
/// The kernel must not declare a name that starts with `user_` or with one of the math library's
/// prefixes, nor one that shadows a WGSL built-in.
#[derive(Clone, Debug)]
pub(crate) struct UserSource {
    /// The `enable`, `requires` and `diagnostic` directives, which go first in the module.
    pub directives: String,
    /// Declares `user_objective`, or with a table `user_term`. It has no entry point or override.
    pub body: String,
    /// Whether the body declares `user_residual` in place of `user_term`.
    pub squares: bool,
    /// The constraints of `user_violation`, or of `user_equalities` and `user_inequalities`.
    pub constraints: Constraints,
    /// The length of the array that `user_objectives` returns, or 0 for a single objective.
    pub objectives: usize,
    /// Whether the hooks use a resource. All of a user's resources are in bind group 1.
    pub uses_bind_group: bool,
}

/// `name` is the file that errors cite, and `columns` the width of the table if there is one.
pub(crate) fn prepare(
    name: &str,
    source: &str,
    precision: Precision,
    dim: usize,
    columns: Option<usize>,
) -> Result<UserSource> {
    let contract = Contract::new(precision, dim, columns)?;
    with_source(name, source, contract, rewrite)
}

/// Whether a problem has several objectives, judged from its tokens without compiling it.
pub(crate) fn seeks_front(problem: &Problem) -> bool {
    let Objective::Wgsl(text) = &problem.objective else {
        return problem.objectives.is_some();
    };
    let has_hook = |source: Source| hooks::has_objectives(&source.tokens, &source.items);
    problem.table.is_none()
        && text.contains("objectives")
        && Source::read(text.trim_start_matches('\u{feff}')).is_ok_and(has_hook)
}

pub(super) fn with_source<T>(
    name: &str,
    source: &str,
    contract: Contract,
    work: fn(&str, Contract) -> Result<T, Diagnostic>,
) -> Result<T> {
    let text = source.strip_prefix('\u{feff}').unwrap_or(source);
    work(text, contract).map_err(|diag| diag.into_error(name, text))
}

/// A source that is valid without the math library or a kernel. Both engines start from it.
pub(super) struct Checked<'a> {
    pub source: Source<'a>,
    pub standalone: Compiled,
    pub hooks: Hooks,
    /// The declaration of a resource that the hooks use.
    pub resource: Option<Span>,
}

pub(super) fn check(text: &str, contract: Contract) -> Result<Checked<'_>, Diagnostic> {
    let precision = contract.precision;
    let mut source = Source::read(text)?;
    contract.check_names(&source.tokens, &source.items)?;
    source.check_precision(precision)?;
    source.freeze_overrides()?;
    arrays::unify(&mut source.tokens, precision);

    let (prelude, random) = (contract.prelude(), hooks::random_functions(&source.items));
    let supplied = format!("alias Real = {precision};\n{prelude}{random}");
    let standalone = source.compile_first(&supplied, precision)?;
    let hooks = contract.find_hooks(&source.tokens, &source.items, &standalone.module)?;
    call_graph::check_groups(&source.tokens, &standalone)?;
    let mut resource = None;
    for hook in hooks.all() {
        resource = resource.or(call_graph::check_hook(&source.tokens, &standalone, hook)?);
    }
    Ok(Checked {
        source,
        standalone,
        hooks,
        resource,
    })
}

fn rewrite(text: &str, contract: Contract) -> Result<UserSource, Diagnostic> {
    let Checked {
        mut source,
        standalone,
        hooks,
        resource,
    } = check(text, contract)?;
    rename::rename(&mut source.tokens, &source.items);
    let wrappers = calls::redirect(&mut source.tokens, &standalone)?;
    source.drop_entry_points();

    let supplied = [
        library(contract.precision),
        contract.prelude(),
        hooks::random_functions(&source.items),
        contract.caller(&hooks),
    ];
    let joined = source.compile(&(supplied.concat() + &wrappers), contract.precision)?;
    calls::check_none_left(&source.tokens, &joined)?;

    let (directives, body) = source.render();
    Ok(UserSource {
        directives,
        body: wrappers + &body,
        squares: hooks.squares(),
        constraints: hooks.constraints,
        objectives: hooks.objectives,
        uses_bind_group: resource.is_some(),
    })
}
