//! Checking a user's WGSL objective, and rewriting it to share a module with a kernel.

mod arrays;
mod calls;
mod compile;
mod constants;
mod fault;
mod hooks;
mod items;
mod limits;
mod point;
mod reach;
mod rename;
mod source;
#[cfg(test)]
mod tests;
mod tokens;

use fault::Fault;
use hooks::Contract;
pub(super) use point::share_trial;
use source::Source;

use super::math::library;
use crate::error::Result;
use crate::problem::Precision;
use crate::problem::constraints::Constraints;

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
    /// What `user_violation`, or `user_equalities` and `user_inequalities`, give.
    pub constraints: Constraints,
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
    let text = source.strip_prefix('\u{feff}').unwrap_or(source);
    let contract = Contract {
        precision,
        dim,
        columns,
    };
    check_and_rewrite(text, contract).map_err(|fault| fault.into_error(name, text))
}

fn check_and_rewrite(text: &str, contract: Contract) -> Result<UserSource, Fault> {
    let precision = contract.precision;
    let mut source = Source::read(text)?;
    contract.check_names(&source.tokens, &source.items)?;
    source.check_precision(precision)?;
    source.fix_overrides()?;
    arrays::unify(&mut source.tokens, precision);

    let shapes = contract.shapes() + &hooks::random_functions(&source.items);
    let supplied = format!("alias Real = {precision};\n{shapes}");
    let alone = source.compile(&supplied, precision)?;
    let hooks = contract.find_hooks(&source.tokens, &source.items, &alone.module)?;
    reach::check_groups(&source.tokens, &alone)?;
    let mut uses_bind_group = false;
    for hook in hooks.all() {
        uses_bind_group |= reach::check_hook(&source.tokens, &alone, hook)?;
    }

    rename::rename(&mut source.tokens, &source.items);
    let wrappers = calls::redirect(&mut source.tokens, &alone)?;
    source.drop_entry_points();

    let supplied = library(precision) + &shapes + &contract.caller(&hooks) + &wrappers;
    let joined = source.compile(&supplied, precision)?;
    calls::check_none_left(&source.tokens, &joined)?;

    let (directives, body) = source.render();
    Ok(UserSource {
        directives,
        body: wrappers + &body,
        constraints: hooks.constraints,
        uses_bind_group,
    })
}
