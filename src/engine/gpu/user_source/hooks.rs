//! The contract between the library and the user's source: the names that each side supplies.

use wgpu::naga::{ArraySize, Function, Handle, Module, Scalar, Type, TypeInner};

use super::fault::Fault;
use super::items::Item;
use super::tokens::Token;
use crate::problem::Precision;

const VIOLATION: &str = "violation";

#[derive(Clone, Copy)]
pub(super) struct Contract {
    pub precision: Precision,
    pub dim: usize,
    pub columns: Option<usize>,
}

/// The functions that the kernel calls.
pub(super) struct Hooks {
    pub value: Handle<Function>,
    pub violation: Option<Handle<Function>>,
}

impl Contract {
    /// The declarations of `DIM` and `Point`, and with a table of `COLUMNS` and `Row`.
    pub fn shapes(self) -> String {
        let mut text = format!(
            "const DIM = {}u;\nalias Point = array<Real, DIM>;\n",
            self.dim
        );
        if let Some(columns) = self.columns {
            text += &format!("const COLUMNS = {columns}u;\nalias Row = array<Real, COLUMNS>;\n");
        }
        text
    }

    /// An entry point that calls the renamed hooks as the kernel will.
    pub fn caller(self, hooks: &Hooks) -> String {
        let value = self
            .columns
            .map_or("objective(Point())", |_| "term(Point(), Row())");
        let violation = hooks
            .violation
            .map_or("", |_| "_ = user_violation(Point());");
        format!("@compute @workgroup_size(1) fn main() {{ _ = user_{value}; {violation} }}\n")
    }

    fn value_hook(self) -> &'static str {
        self.columns.map_or("objective", |_| "term")
    }

    /// The checks that come before compiling, whose own errors would be less clear.
    pub fn check_names(self, tokens: &[Token], items: &[Item]) -> Result<(), Fault> {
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
                return Err(tokens[item.name_index].fault(reason));
            }
        }
        let declared = |name| function_named(items, name).map(|item| &tokens[item.name_index]);
        match (declared("objective"), declared("term"), self.columns) {
            (Some(_), Some(term), _) => Err(term.fault(
                "both `objective` and `term` are defined; keep `term` to sum over a table, or \
                 else `objective`",
            )),
            (_, Some(term), None) => Err(term.fault(format!(
                "`term` is summed over a table's rows, but no table was given; give one, or \
                 define `{}`",
                signature("objective")
            ))),
            (Some(objective), _, Some(_)) => Err(objective.fault(format!(
                "a table was given, so define `{}` in place of `objective`",
                signature("term")
            ))),
            _ => Ok(()),
        }
    }

    pub fn find_hooks(
        self,
        tokens: &[Token],
        items: &[Item],
        module: &Module,
    ) -> Result<Hooks, Fault> {
        let find = |name| self.find_hook(tokens, items, module, name);
        let name = self.value_hook();
        let missing = || Fault::new(0, format!("the source must define `{}`", signature(name)));
        let value = find(name)?.ok_or_else(missing)?;
        Ok(Hooks {
            value,
            violation: find(VIOLATION)?,
        })
    }

    fn find_hook(
        self,
        tokens: &[Token],
        items: &[Item],
        module: &Module,
        name: &str,
    ) -> Result<Option<Handle<Function>>, Fault> {
        let wanted = signature(name);
        let Some(item) = function_named(items, name) else {
            return near_miss(tokens, items, name).map_or(Ok(None), |item| {
                let reason = format!(
                    "there is no function `{name}`; is `{}` meant to be \
                    `{wanted}`? If not, rename it",
                    item.name
                );
                Err(tokens[item.name_index].fault(reason))
            });
        };
        let mut functions = module.functions.iter();
        match functions.find(|(_, function)| function.name.as_deref() == Some(name)) {
            Some((handle, function)) if self.fits(module, function, name) => Ok(Some(handle)),
            _ => Err(tokens[item.name_index].fault(format!(
                "`{name}` must be declared as `{wanted}`; in this run `Real` is {} and `Point` \
                 is `array<Real, {}>`",
                self.precision, self.dim
            ))),
        }
    }

    fn fits(self, module: &Module, function: &Function, name: &str) -> bool {
        let real = TypeInner::Scalar(Scalar::float(self.precision.bytes() as u8));
        let is_real = |ty: Handle<Type>| module.types[ty].inner == real;
        let length = |ty: Handle<Type>| match module.types[ty].inner {
            TypeInner::Array {
                base,
                size: ArraySize::Constant(size),
                ..
            } if module.types[base].name.as_deref() == Some("Real") => Some(size.get() as usize),
            _ => None,
        };
        let row = self.columns.filter(|_| name != VIOLATION);
        let wanted = std::iter::once(self.dim).chain(row).map(Some);
        let found = function
            .arguments
            .iter()
            .map(|argument| length(argument.ty));
        found.eq(wanted)
            && function
                .result
                .as_ref()
                .is_some_and(|result| is_real(result.ty))
    }
}

fn signature(name: &str) -> String {
    let row = if name == "term" { ", row: Row" } else { "" };
    format!("fn {name}(x: Point{row}) -> Real")
}

fn function_named<'a>(items: &'a [Item], name: &str) -> Option<&'a Item<'a>> {
    items
        .iter()
        .find(|item| item.keyword == "fn" && item.name == name)
}

/// A function that nothing calls and whose name is nearly `name`. A misspelt `violation` would
/// otherwise drop the constraints in silence.
fn near_miss<'a>(tokens: &[Token], items: &'a [Item], name: &str) -> Option<&'a Item<'a>> {
    let is_near = |item: &Item| strsim::osa_distance(&item.name.to_lowercase(), name) <= 2;
    let mentions = |item: &Item| {
        tokens
            .iter()
            .filter(|token| token.text == item.name)
            .count()
    };
    items
        .iter()
        .find(|item| item.keyword == "fn" && is_near(item) && mentions(item) == 1)
}
