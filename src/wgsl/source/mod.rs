//! Checking a user's WGSL objective, and rewriting it for a kernel or for the interpreter.

mod arrays;
mod calls;
mod compile;
mod constants;
mod fault;
pub(super) mod hooks;
mod items;
mod limits;
mod point;
mod reach;
pub(super) mod rename;
mod source;
#[cfg(test)]
mod tests;
mod tokens;

use compile::Compiled;
pub(crate) use fault::Fault;
pub(crate) use hooks::constraint_calls;
use hooks::{Contract, Hooks};
pub(crate) use point::share_trial;
use source::Source;
use wgpu::naga::Span;

use super::math::library;
use crate::problem::constraints::Constraints;
use crate::problem::{Objective, Precision, Problem};
use crate::support::error::Result;

/// A user's source, ready to join the math library, `DIM`, `Point` and a kernel in one module.
///
/// The kernel must not declare a name that starts with `user_` or with one of the math library's
/// prefixes, nor one that shadows a WGSL built-in.
#[derive(Clone, Debug)]
pub(crate) struct UserSource {
    /// The `enable`, `requires` and `diagnostic` directives, which go first in the module.
    pub directives: String,
    /// Declares `user_objective`, or with a table `user_term`. It has no entry point or override.
    pub body: String,
    /// Whether it has `user_residual` in place of `user_term`.
    pub squares: bool,
    /// What `user_violation`, or `user_equalities` and `user_inequalities`, give.
    pub constraints: Constraints,
    /// How many `user_objectives` gives, if it stands in place of `user_objective`, or 0.
    pub objectives: usize,
    /// Whether those functions use a resource, all of which are in group 1.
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
    with_source(
        name,
        source,
        Contract::new(precision, dim, columns)?,
        rewrite,
    )
}

/// Whether a problem has several objectives, as far as that shows before it is compiled.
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
    work: fn(&str, Contract) -> Result<T, Fault>,
) -> Result<T> {
    let text = source.strip_prefix('\u{feff}').unwrap_or(source);
    work(text, contract).map_err(|fault| fault.into_error(name, text))
}

/// A source that is sound by itself, on either engine.
pub(super) struct Checked<'a> {
    pub source: Source<'a>,
    pub alone: Compiled,
    pub hooks: Hooks,
    /// The declaration of a resource that the hooks use.
    pub resource: Option<Span>,
}

pub(super) fn check(text: &str, contract: Contract) -> Result<Checked<'_>, Fault> {
    let precision = contract.precision;
    let mut source = Source::read(text)?;
    contract.check_names(&source.tokens, &source.items)?;
    source.check_precision(precision)?;
    source.fix_overrides()?;
    arrays::unify(&mut source.tokens, precision);

    let (shapes, random) = (contract.shapes(), hooks::random_functions(&source.items));
    let alone = source.compile(
        &format!("alias Real = {precision};\n{shapes}{random}"),
        precision,
    )?;
    let hooks = contract.find_hooks(&source.tokens, &source.items, &alone.module)?;
    reach::check_groups(&source.tokens, &alone)?;
    let mut resource = None;
    for hook in hooks.all() {
        resource = resource.or(reach::check_hook(&source.tokens, &alone, hook)?);
    }
    Ok(Checked {
        source,
        alone,
        hooks,
        resource,
    })
}

fn rewrite(text: &str, contract: Contract) -> Result<UserSource, Fault> {
    let Checked {
        mut source,
        alone,
        hooks,
        resource,
    } = check(text, contract)?;
    rename::rename(&mut source.tokens, &source.items);
    let wrappers = calls::redirect(&mut source.tokens, &alone)?;
    source.drop_entry_points();

    let supplied = [
        library(contract.precision),
        contract.shapes(),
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
