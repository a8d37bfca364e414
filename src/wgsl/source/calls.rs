//! Redirects the user's calls of built-in functions to the math library.

use std::collections::BTreeSet;

use wgpu::naga::{BinaryOperator, Expression, MathFunction, Scalar, Span, TypeInner};

use super::compile::Compiled;
use super::diagnostic::Diagnostic;
use super::tokens::{Token, render, same_level, text_at};

const REMAINDER: &str = "remainder";

/// Mesa 22 folds the second component to zero if the argument is a constant.
const UNPACK: &str = "unpack2x16float";

/// A built-in operation that the math library replaces, because drivers get it wrong.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Operation {
    name: &'static str,
    bits: u8,
    /// The number of vector components, or 1 for a scalar.
    lanes: u8,
}

impl Operation {
    fn of(expression: &Expression, result: &TypeInner) -> Option<Self> {
        let (size, scalar) = result.vector_size_and_scalar()?;
        let is_f64 = scalar == Scalar::F64;
        let name = match *expression {
            Expression::Math { fun, .. } if is_f64 || scalar == Scalar::F32 => {
                replaced(fun, is_f64)?
            }
            Expression::Binary {
                op: BinaryOperator::Modulo,
                ..
            } if is_f64 => REMAINDER,
            _ => return None,
        };
        let (bits, lanes) = (8 * scalar.width, size.map_or(1, |size| size as u8));
        Some(Self { name, bits, lanes })
    }

    fn function(self) -> String {
        let Self { name, bits, lanes } = self;
        match lanes {
            1 => format!("f{bits}_{name}"),
            _ => format!("{}_{name}", self.vector()),
        }
    }

    /// The vector type's alias. A local variable of the user's may shadow `vec3` itself.
    fn vector(self) -> String {
        format!("vector_{}_f{}", self.lanes, self.bits)
    }

    /// The declarations that apply the scalar function to each component.
    fn wrapper(self) -> [String; 2] {
        let (vector, function) = (self.vector(), self.function());
        let scalar = Self { lanes: 1, ..self }.function();
        let binary = matches!(self.name, "pow" | "atan2" | REMAINDER);
        let each_operand = |write: &dyn Fn(&str) -> String| match binary {
            true => format!("{}, {}", write("a"), write("b")),
            false => write("a"),
        };
        let parameters = each_operand(&|name| format!("{name}: {vector}"));
        let call = |lane| {
            format!(
                "{scalar}({})",
                each_operand(&|name| format!("{name}[{lane}]"))
            )
        };
        let calls = (0..self.lanes).map(call).collect::<Vec<_>>().join(", ");
        let (parameters, calls) = match self.name {
            UNPACK => (
                "a: u32".into(),
                format!("{UNPACK}(a).x, {UNPACK}(a >> 16u).x"),
            ),
            _ => (parameters, calls),
        };
        [
            format!("alias {vector} = vec{}<f{}>;\n", self.lanes, self.bits),
            format!("fn {function}({parameters}) -> {vector} {{ return {vector}({calls}); }}\n"),
        ]
    }
}

fn replaced(function: MathFunction, is_f64: bool) -> Option<&'static str> {
    Some(match function {
        MathFunction::Sin => "sin",
        MathFunction::Cos => "cos",
        MathFunction::Tan => "tan",
        MathFunction::Asin => "asin",
        MathFunction::Acos => "acos",
        MathFunction::Atan => "atan",
        MathFunction::Atan2 => "atan2",
        MathFunction::Sinh => "sinh",
        MathFunction::Cosh => "cosh",
        MathFunction::Tanh => "tanh",
        MathFunction::Asinh => "asinh",
        MathFunction::Acosh => "acosh",
        MathFunction::Atanh => "atanh",
        MathFunction::Exp => "exp",
        MathFunction::Exp2 => "exp2",
        MathFunction::Log => "log",
        MathFunction::Log2 => "log2",
        MathFunction::Pow => "pow",
        MathFunction::Unpack2x16float => UNPACK,
        MathFunction::Radians if is_f64 => "radians",
        MathFunction::Degrees if is_f64 => "degrees",
        MathFunction::Round if is_f64 => "round",
        MathFunction::Trunc if is_f64 => "trunc",
        _ => return None,
    })
}

/// The operations to replace in the functions whose names start with `prefix`.
///
/// Operands come before the operations that use them, so the rewrites nest properly.
fn operations(compiled: &Compiled, prefix: &str) -> impl Iterator<Item = (Operation, Span)> {
    let Compiled { module, info, .. } = compiled;
    let functions = module.functions.iter();
    let chosen = functions
        .filter(move |(_, function)| function.name.iter().all(|name| name.starts_with(prefix)));
    chosen.flat_map(move |(owner, function)| {
        function
            .expressions
            .iter()
            .filter_map(move |(handle, expression)| {
                let result = info[owner][handle].ty.inner_with(&module.types);
                Some((
                    Operation::of(expression, result)?,
                    function.expressions.get_span(handle),
                ))
            })
    })
}

/// Rewrites the calls, and returns the declarations that the rewritten text needs.
pub(super) fn redirect(tokens: &mut [Token], compiled: &Compiled) -> Result<String, Diagnostic> {
    let mut wrappers = BTreeSet::new();
    for (operation, span) in operations(compiled, "") {
        let unit = &compiled.unit;
        // `check_none_left` reports any operation that is skipped here.
        let Some((first, last)) = unit.first_token(span).zip(unit.last_token(span)) else {
            continue;
        };
        if operation.name == REMAINDER {
            redirect_remainder(&mut tokens[first..=last], operation)?;
        } else if tokens[first].text == operation.name {
            tokens[first].output = operation.function();
        }
        if operation.lanes > 1 {
            wrappers.extend(operation.wrapper());
        }
    }
    Ok(wrappers.into_iter().collect())
}

/// `tokens` is `left % right` or `left %= right`, and either side may be a scalar beside a vector.
fn redirect_remainder(tokens: &mut [Token], operation: Operation) -> Result<(), Diagnostic> {
    let is_operator = |&index: &usize| tokens[index].text == "%";
    let operators: Vec<_> = same_level(tokens, 0).filter(is_operator).collect();
    let assignment = operators
        .iter()
        .find(|&&index| text_at(tokens, index + 1) == "=");
    let Some(&operator) = assignment.or(operators.last()) else {
        return Ok(());
    };
    let splat = match operation.lanes {
        1 => String::new(),
        _ => operation.vector(),
    };
    let mut opening = format!(" {}({splat}(", operation.function());
    if assignment.is_some() {
        let target = &tokens[..operator];
        let is_call = |pair: &[Token]| pair[0].output.starts_with("user_") && pair[1].text == "(";
        if target.windows(2).any(is_call) {
            return Err(tokens[0].error(
                "in f64 the target of `%=` cannot call a function; call it in a `let` first",
            ));
        }
        opening = format!("{} ={opening}", render(target).trim_end());
        tokens[operator + 1].output.clear();
    }
    let last = tokens
        .iter()
        .rposition(|token| token.text != ";")
        .unwrap_or(operator);
    tokens[0].output.insert_str(0, &opening);
    tokens[operator].output = format!("), {splat}(");
    tokens[last].output += "))";
    Ok(())
}

pub(super) fn check_none_left(tokens: &[Token], compiled: &Compiled) -> Result<(), Diagnostic> {
    operations(compiled, "user_")
        .next()
        .map_or(Ok(()), |(Operation { name, bits, .. }, span)| {
            let reason = format!(
                "drivers get the f{bits} {name} wrong, and this one could not be replaced; compute \
             it in a `let` of its own"
            );
            Err(compiled.unit.error(tokens, span, reason))
        })
}
