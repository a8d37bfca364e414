//! The contract between the library and the user's source: the names that each side supplies.

use std::ops::Range;

use wgpu::naga::{ArraySize, Function, Handle, Module, Scalar, Type, TypeInner};

use super::diagnostic::Diagnostic;
use super::items::Item;
use super::tokens::{Token, text_at};
use crate::problem::Precision;
use crate::problem::constraints::{Constraints, MAX_CONSTRAINTS};
use crate::problem::objectives::OBJECTIVES;
use crate::support::error::Error;

/// The most variables. A user's objective holds the whole point in one thread's private memory.
const MAX_DIM: usize = 4096;

const RESIDUAL: &str = "residual";
const MULTI_OBJECTIVE: &str = "objectives";
const VIOLATION: &str = "violation";
const SEPARATE: [&str; 2] = ["equalities", "inequalities"];
pub(in crate::wgsl) const RANDOM: [&str; 2] = ["uniform_random", "normal_random"];

#[derive(Clone, Copy)]
pub(crate) struct Contract {
    pub precision: Precision,
    pub dim: usize,
    pub columns: Option<usize>,
}

/// The user's functions that the kernel calls.
pub(crate) struct Hooks {
    value: Handle<Function>,
    pub value_name: &'static str,
    /// The constraint hooks, with their names.
    others: Vec<(&'static str, Handle<Function>)>,
    pub constraints: Constraints,
    /// The length of the array that `objectives` returns, or 0 for a single objective.
    pub objectives: usize,
}

impl Hooks {
    pub fn squares(&self) -> bool {
        self.value_name == RESIDUAL
    }

    pub fn all(&self) -> impl Iterator<Item = Handle<Function>> {
        std::iter::once(self.value).chain(self.others.iter().map(|(_, handle)| *handle))
    }
}

/// For each constraint hook: a name for its result array, the WGSL call that computes the array at
/// `point`, and the indices of the constraints in the array.
pub(crate) fn constraint_calls(
    constraints: Constraints,
    point: &str,
) -> impl Iterator<Item = (&'static str, String, Range<usize>)> {
    let split = constraints.equalities;
    let ranges = [0..split, split..constraints.count()];
    let hooks = SEPARATE.into_iter().zip(ranges);
    let given = hooks.filter(|(_, range)| !range.is_empty());
    given.map(move |(hook, range)| match constraints.separate {
        true => (hook, format!("user_{hook}({point})"), range),
        false => (
            hook,
            format!("array<Real, 1>(user_violation({point}))"),
            range,
        ),
    })
}

/// Whether `objectives` is the multi-objective hook, and not a helper function of the user's.
pub(super) fn has_objectives(tokens: &[Token], items: &[Item]) -> bool {
    function_named(items, MULTI_OBJECTIVE).is_some_and(|item| !is_called(tokens, item))
        && ["objective", "term"]
            .iter()
            .all(|name| function_named(items, name).is_none())
}

/// Stubs for the functions of `shaders/objective/random.wgsl` that the user has not declared.
pub(super) fn random_functions(items: &[Item]) -> String {
    let free = RANDOM
        .iter()
        .filter(|name| items.iter().all(|item| item.name != **name));
    free.map(|name| format!("fn {name}() -> Real {{ return 0.5; }}\n"))
        .collect()
}

impl Contract {
    pub fn new(precision: Precision, dim: usize, columns: Option<usize>) -> Result<Self, Error> {
        let reason = || format!("a WGSL objective takes at most {MAX_DIM} variables; got {dim}");
        let contract = (dim <= MAX_DIM).then_some(Self {
            precision,
            dim,
            columns,
        });
        contract.ok_or_else(|| Error::setting("dim", reason()))
    }

    /// The declarations of `DIM` and `Point`, and with a table of `COLUMNS` and `Row`.
    pub fn prelude(self) -> String {
        let dim = self.dim;
        let mut text = format!("const DIM = {dim}u;\nalias Point = array<Real, DIM>;\n");
        if let Some(columns) = self.columns {
            text += &format!("const COLUMNS = {columns}u;\nalias Row = array<Real, COLUMNS>;\n");
        }
        text
    }

    /// An entry point that calls the renamed hooks as the kernel will.
    pub fn caller(self, hooks: &Hooks) -> String {
        let row = self.columns.map_or("", |_| ", Row()");
        let value = format!("{}(Point(){row})", hooks.value_name);
        let others = hooks.others.iter();
        let others: String = others
            .map(|(name, _)| format!("_ = user_{name}(Point()); "))
            .collect();
        format!("@compute @workgroup_size(1) fn main() {{ _ = user_{value}; {others}}}\n")
    }

    pub(super) fn value_hook(self, tokens: &[Token], items: &[Item]) -> &'static str {
        let residual = function_named(items, RESIDUAL).is_some_and(|item| !is_called(tokens, item));
        match self.columns {
            None if has_objectives(tokens, items) => MULTI_OBJECTIVE,
            None => "objective",
            Some(_) if residual && function_named(items, "term").is_none() => RESIDUAL,
            Some(_) => "term",
        }
    }

    /// Checks the declared names before compiling, because naga's diagnostics would be less clear.
    pub fn check_names(self, tokens: &[Token], items: &[Item]) -> Result<(), Diagnostic> {
        for item in items {
            let supplied = match item.name {
                "Real" | "DIM" | "Point" | "array" => true,
                "Row" | "COLUMNS" => self.columns.is_some(),
                name => name == self.precision.to_string(),
            };
            if supplied {
                let reason = format!(
                    "`{}` is already supplied; remove or rename this declaration",
                    item.name
                );
                return Err(tokens[item.name_index].error(reason));
            }
        }
        let declared = |name| function_named(items, name).map(|item| &tokens[item.name_index]);
        let refuse = |name, reason| declared(name).map_or(Ok(()), |token| Err(token.error(reason)));
        match (declared("objective"), declared("term"), self.columns) {
            (Some(_), Some(term), _) => Err(term.error(
                "both `objective` and `term` are defined; keep `term` to sum over a table, or \
                 else `objective`",
            )),
            (_, Some(term), None) => Err(term.error(format!(
                "`term` is summed over a table's rows, but no table was given; give one, or \
                 define `{}`",
                signature("objective")
            ))),
            (Some(objective), _, Some(_)) => Err(objective.error(format!(
                "a table was given, so define `{}` in place of `objective`",
                signature("term")
            ))),
            (None, None, None) if has_objectives(tokens, items) => Ok(()),
            (None, None, None) => refuse(
                RESIDUAL,
                "the squares of `residual` are summed over a table's rows, but no table was \
                 given",
            ),
            (None, None, Some(_)) if declared(RESIDUAL).is_none() => refuse(
                MULTI_OBJECTIVE,
                "`objectives` cannot be summed over a table; leave the table out",
            ),
            _ => Ok(()),
        }
    }

    pub fn find_hooks(
        self,
        tokens: &[Token],
        items: &[Item],
        module: &Module,
    ) -> Result<Hooks, Diagnostic> {
        let find = |name| self.find_hook(tokens, items, module, name);
        let value_name = self.value_hook(tokens, items);
        let wanted = signature(value_name);
        let missing = || Diagnostic::new(0, format!("the source must define `{wanted}`"));
        let value = find(value_name)?.ok_or_else(missing)?;
        let length = |handle| result_length(module, &module.functions[handle]).unwrap_or(0);
        let mut others = Vec::new();
        let constraints = if let Some(violation) = find(VIOLATION)? {
            others.push((VIOLATION, violation));
            Constraints::VIOLATION
        } else {
            let mut counts = [0; 2];
            for (name, count) in SEPARATE.into_iter().zip(&mut counts) {
                // A function that the source itself calls is a helper, not a hook.
                let is_own = function_named(items, name).is_some_and(|it| is_called(tokens, it));
                if !is_own && let Some(handle) = find(name)? {
                    *count = length(handle);
                    others.push((name, handle));
                }
            }
            Constraints::separate(counts[0], counts[1])
        };
        Ok(Hooks {
            value,
            value_name,
            others,
            constraints,
            objectives: length(value),
        })
    }

    fn find_hook(
        self,
        tokens: &[Token],
        items: &[Item],
        module: &Module,
        name: &str,
    ) -> Result<Option<Handle<Function>>, Diagnostic> {
        let wanted = signature(name);
        let Some(item) = function_named(items, name) else {
            // No typo check for the constraint hooks: older sources may use similar names.
            let near = find_typo(tokens, items, name).filter(|_| !SEPARATE.contains(&name));
            return near.map_or(Ok(None), |item| {
                let reason = format!(
                    "there is no function `{name}`; is `{}` meant to be \
                    `{wanted}`? If not, rename it",
                    item.name
                );
                Err(tokens[item.name_index].error(reason))
            });
        };
        let lengths = match SEPARATE.contains(&name) {
            true => format!(", with K from 1 to {MAX_CONSTRAINTS}"),
            false if name == MULTI_OBJECTIVE => format!(
                ", with M from {} to {}",
                OBJECTIVES.start(),
                OBJECTIVES.end()
            ),
            false => String::new(),
        };
        let mut functions = module.functions.iter();
        match functions.find(|(_, function)| function.name.as_deref() == Some(name)) {
            Some((handle, function)) if self.has_signature(module, function, name) => Ok(Some(handle)),
            _ => Err(tokens[item.name_index].error(format!(
                "`{name}` must be declared as `{wanted}`{lengths}; in this run `Real` is {} and `Point` \
                 is `array<Real, {}>`",
                self.precision, self.dim
            ))),
        }
    }

    fn has_signature(self, module: &Module, function: &Function, name: &str) -> bool {
        let real = TypeInner::Scalar(Scalar::float(self.precision.bytes() as u8));
        let is_real = |ty: Handle<Type>| module.types[ty].inner == real;
        let row = self.columns.filter(|_| matches!(name, "term" | RESIDUAL));
        let wanted = std::iter::once(self.dim).chain(row).map(Some);
        let arguments = function.arguments.iter();
        let found = arguments.map(|argument| length(module, argument.ty));
        let result = function.result.as_ref();
        found.eq(wanted)
            && match SEPARATE.contains(&name) {
                true => {
                    result_length(module, function).is_some_and(|count| count <= MAX_CONSTRAINTS)
                }
                false if name == MULTI_OBJECTIVE => {
                    result_length(module, function).is_some_and(|count| OBJECTIVES.contains(&count))
                }
                false => result.is_some_and(|result| is_real(result.ty)),
            }
    }
}

/// The length of an array of `Real`.
fn length(module: &Module, ty: Handle<Type>) -> Option<usize> {
    match module.types[ty].inner {
        TypeInner::Array {
            base,
            size: ArraySize::Constant(size),
            ..
        } if module.types[base].name.as_deref() == Some("Real") => Some(size.get() as usize),
        _ => None,
    }
}

fn result_length(module: &Module, function: &Function) -> Option<usize> {
    length(module, function.result.as_ref()?.ty)
}

pub(super) fn is_called(tokens: &[Token], item: &Item) -> bool {
    let calls = |index: usize| tokens[index].text == item.name && text_at(tokens, index + 1) == "(";
    (0..tokens.len()).any(|index| index != item.name_index && calls(index))
}

pub(super) fn signature(name: &str) -> String {
    let row = match name {
        "term" | RESIDUAL => ", row: Row",
        _ => "",
    };
    let result = if SEPARATE.contains(&name) {
        "array<Real, K>"
    } else if name == MULTI_OBJECTIVE {
        "array<Real, M>"
    } else {
        "Real"
    };
    format!("fn {name}(x: Point{row}) -> {result}")
}

pub(super) fn function_named<'a>(items: &'a [Item], name: &str) -> Option<&'a Item<'a>> {
    items
        .iter()
        .find(|item| item.keyword == "fn" && item.name == name)
}

/// Finds an uncalled function within edit distance 2 of `name`. A misspelt `violation` would
/// otherwise drop the constraints silently.
fn find_typo<'a>(tokens: &[Token], items: &'a [Item], name: &str) -> Option<&'a Item<'a>> {
    let is_near = |item: &Item| strsim::osa_distance(&item.name.to_lowercase(), name) <= 2;
    let mentions = |item: &Item| tokens.iter().filter(|it| it.text == item.name).count();
    items
        .iter()
        .find(|item| item.keyword == "fn" && is_near(item) && mentions(item) == 1)
}
