//! Moves constant folding from naga to the driver where naga's constant evaluator fails.
//!
//! naga 30 cannot fold arithmetic, built-in functions or narrowing casts on f64 constants, so it
//! rejects `sqrt(Real(DIM))` and `const TAU: Real = 2.0 * PI`. It rejects `pow(-1.0, 3.0)` in
//! either precision, and folds no call of `mix`, `ldexp`, `bitcast` and some others. Each is
//! rewritten as a run-time expression, which the driver folds.

use std::collections::HashSet;
use std::ops::Range;

use wgpu::naga::front::wgsl::ParseError;
use wgpu::naga::proc::ConstantEvaluatorError as FoldError;

use super::diagnostic::Diagnostic;
use super::items::{Item, declaration};
use super::tokens::{Token, closing, is_bare_name, render, same_level, text_at};
use crate::problem::Precision;

const ADVICE: &str = "the compiler cannot compute with f64 constants; leave the type off the \
    constants that this is made from (`const PI = 3.14;`), which keeps all their digits, or \
    compute it in a function";

const UNFOLDED_ADVICE: &str = "the compiler cannot compute this before the run; write the number \
    itself, or compute it in a function with `let`";

const TYPE_ADVICE: &str = "the compiler cannot work out this constant's type; write it, as in \
    `const A: array<Real, 2> = ...`, or compute the value in a function with `let`";

/// The built-in functions that take abstract floats in WGSL, but whose results naga either cannot
/// compute from them or rounds to f32.
const NEVER_ABSTRACT: &str =
    "determinant distance faceForward frexp ldexp mix modf reflect refract smoothstep transpose";

/// The local that holds a deferred constant's value, so that naga reports the value's type.
const TYPED_VALUE: &str = "constant_value";

pub(super) struct DeferredConstants<'a> {
    is_f64: bool,
    /// The constants that have become functions or `let`s.
    names: HashSet<&'a str>,
    /// The token ranges of their declarations.
    ranges: Vec<Range<usize>>,
}

impl<'a> DeferredConstants<'a> {
    pub fn new(precision: Precision) -> Self {
        Self {
            is_f64: precision == Precision::F64,
            names: HashSet::new(),
            ranges: Vec::new(),
        }
    }

    /// Defers the expression that `error` rejects at token `error_token` to run time, or returns false.
    pub fn defer(
        &mut self,
        tokens: &mut [Token<'a>],
        items: &[Item<'a>],
        error_token: usize,
        error: &ParseError,
    ) -> bool {
        if correct_type(&mut tokens[error_token], error) {
            return true;
        }
        let one = self.run_time_one(error);
        let Some(range) = enclosing_constant(tokens, error_token) else {
            return one.is_some_and(|one| defer_call(tokens, error_token, one));
        };
        let uses_deferred = |token: &Token| self.names.contains(token.text);
        if one.is_none()
            && !is_unimplemented(error)
            && !tokens[range.clone()].iter().any(uses_deferred)
        {
            return false;
        }
        let name = text_at(tokens, range.start + 1);
        match items.iter().find(|item| item.keyword_index == range.start) {
            None => tokens[range.start].output = "let".into(),
            Some(item) if make_function(tokens, items, item).is_some() => {}
            Some(_) => return false,
        }
        self.names.insert(name);
        self.ranges.push(range);
        true
    }

    /// Adds advice to a diagnostic about constant folding that deferral could not resolve.
    pub fn explain(
        &self,
        tokens: &[Token],
        diag: Diagnostic,
        error: Option<&ParseError>,
    ) -> Diagnostic {
        let error_token = tokens.partition_point(|token| token.offset < diag.offset);
        let related = self.names.contains(text_at(tokens, error_token))
            || self.ranges.iter().any(|range| range.contains(&error_token))
            || error.is_some_and(|error| self.run_time_one(error).is_some());
        if diag.reason.contains(TYPED_VALUE) {
            Diagnostic::new(diag.offset, TYPE_ADVICE)
        } else if self.is_f64 && related && !error.is_some_and(is_unimplemented) {
            diag.with_note(ADVICE)
        } else if related || error.is_some_and(is_unimplemented) {
            diag.with_note(UNFOLDED_ADVICE)
        } else {
            diag
        }
    }

    /// If `error` is a failure to fold, returns a factor of 1 whose products naga does not fold.
    fn run_time_one(&self, error: &ParseError) -> Option<&'static str> {
        let is = |failure: FoldError| failure.to_string() == error.message();
        let (from, to) = (String::from("\0"), String::from("\0"));
        let cast = FoldError::InvalidCastArg { from, to }.to_string();
        let is_cast = cast.split('\0').all(|part| error.message().contains(part));
        if is(FoldError::InvalidMathArgValue("pow".into())) {
            return Some("bitcast<Real>(Real(1))");
        }
        let unsupported =
            is_cast || is(FoldError::InvalidBinaryOpArgs) || is(FoldError::InvalidMathArg);
        (self.is_f64 && unsupported).then_some("1")
    }
}

fn is_unimplemented(error: &ParseError) -> bool {
    let prefix = FoldError::NotImplemented(String::new()).to_string();
    error.message().starts_with(&prefix)
}

/// The brackets around the first argument of each [`NEVER_ABSTRACT`] call that has only abstract
/// arguments, as token indices.
pub(super) fn abstract_calls(tokens: &[Token], items: &[Item]) -> Vec<[usize; 2]> {
    let is_candidate = |&callee: &usize| {
        text_at(tokens, callee + 1) == "("
            && NEVER_ABSTRACT
                .split(' ')
                .any(|name| name == tokens[callee].text)
    };
    let calls = (0..tokens.len())
        .filter(is_candidate)
        .filter(|&callee| is_abstract(tokens, items, callee..closing(tokens, callee + 1)));
    let first_argument = |callee: usize| {
        let ends = |&index: &usize| matches!(tokens[index].text, "," | ")");
        Some([callee + 1, same_level(tokens, callee + 2).find(ends)?])
    };
    calls.filter_map(first_argument).collect()
}

/// Gives the floats of each of the [`abstract_calls`] the type `float`.
pub(super) fn concretize(tokens: &mut [Token], calls: &[[usize; 2]], float: &str) {
    for &[open, end] in calls {
        tokens[open].output = "((".into();
        tokens[end].output = format!(") * {float}(1){}", tokens[end].text);
    }
}

/// Whether an expression is made only of literals without a suffix, built-in functions that keep
/// them abstract, and constants without a type that are made of the same.
fn is_abstract(tokens: &[Token], items: &[Item], expression: Range<usize>) -> bool {
    let (mut pending, mut seen) = (Vec::from_iter(expression), HashSet::new());
    while let Some(index) = pending.pop() {
        let text = tokens[index].text;
        if tokens[index].is_number() && !text.starts_with("0x") && text.ends_with(['f', 'h']) {
            return false;
        } else if !is_bare_name(tokens, index) || matches!(text, "true" | "false") {
            continue;
        }
        let Some(name) = declaration(tokens, items, index) else {
            let is_concrete = text.starts_with(char::is_uppercase)
                || text.starts_with("unpack")
                || text.ends_with("_random")
                || matches!(text, "f16" | "f32" | "f64" | "quantizeToF16")
                || (text.starts_with(['v', 'm'])
                    && text.contains(char::is_numeric)
                    && text.ends_with(['f', 'h']));
            match is_concrete {
                true => return false,
                false => continue,
            }
        };
        if text_at(tokens, name.wrapping_sub(1)) != "const" || text_at(tokens, name + 1) != "=" {
            return false;
        } else if seen.insert(name) {
            pending.extend((name + 2..tokens.len()).take_while(|&next| tokens[next].text != ";"));
        }
    }
    true
}

/// The `const` declaration that holds token `inside`, from its keyword to its semicolon.
fn enclosing_constant(tokens: &[Token], inside: usize) -> Option<Range<usize>> {
    let is_boundary = |token: &Token| matches!(token.text, ";" | "{" | "}" | "const" | "override");
    let start = tokens[..inside].iter().rposition(is_boundary)?;
    let length = tokens[start..].iter().position(|token| token.text == ";")?;
    (tokens[start].output == "const").then_some(start..start + length + 1)
}

/// Multiplies each argument by `one`, which makes the call a run-time expression too.
fn defer_call(tokens: &mut [Token], callee: usize, one: &str) -> bool {
    let ends = |&index: &usize| matches!(tokens[index].text, "(" | ";");
    let is_call = matches!(text_at(tokens, callee + 1), "(" | "<");
    let open = same_level(tokens, callee).find(ends);
    let Some(open) = open.filter(|&open| is_call && tokens[open].output == "(") else {
        return false;
    };
    let close = closing(tokens, open);
    let is_comma = |&index: &usize| tokens[index].text == ",";
    let commas: Vec<_> = same_level(tokens, open + 1).filter(is_comma).collect();
    for comma in commas {
        tokens[comma].output = match comma + 1 == close {
            true => String::new(),
            false => format!(") * {one}, ("),
        };
    }
    tokens[open].output = "((".into();
    tokens[close].output = format!(") * {one})");
    true
}

/// Turns `const A: T = value;` into `fn A() -> T { return value; }`, and each `A` into `A()`.
fn make_function(tokens: &mut [Token], items: &[Item], constant: &Item) -> Option<()> {
    let mut range = constant.range.clone();
    let equals = range.find(|&index| tokens[index].output == "=")?;
    if tokens[constant.name_index + 1].output == ":" {
        tokens[constant.name_index + 1].output = " -> ".into();
        tokens[equals].output = " { return ".into();
    } else {
        let result = likely_type(&tokens[equals + 1..constant.range.end], items)?;
        tokens[equals].output = typed_opening(&result);
        tokens[constant.range.end - 1].output += &format!(" return {TYPED_VALUE};");
    }
    tokens[constant.keyword_index].output = "fn".into();
    tokens[constant.range.end - 1].output += " }";
    let outside_structs = items.iter().filter(|item| item.keyword != "struct");
    for index in outside_structs.flat_map(|item| item.range.clone()) {
        if tokens[index].text == constant.name
            && is_bare_name(tokens, index)
            && declaration(tokens, items, index) == Some(constant.name_index)
        {
            tokens[index].output += "()";
        }
    }
    Some(())
}

fn typed_opening(result: &str) -> String {
    format!(" -> {result} {{ let {TYPED_VALUE}: {result} = ")
}

/// Replaces a wrong guess of [`likely_type`] with the scalar, vector or matrix type that `error`
/// reports at the constant's `equals` sign, or returns false.
fn correct_type(equals: &mut Token, error: &ParseError) -> bool {
    let quoted: Vec<_> = error.message().split('`').skip(1).step_by(2).collect();
    let [TYPED_VALUE, _, actual] = quoted[..] else {
        return false;
    };
    let is_built_in = matches!(actual, "bool" | "f32" | "f64" | "i32" | "u32")
        || (actual.ends_with('>') && !actual.starts_with("array"));
    let corrected = typed_opening(actual);
    let corrects = is_built_in && equals.text == "=" && equals.output != corrected;
    if corrects && equals.output.starts_with(" -> ") {
        equals.output = corrected;
        return true;
    }
    false
}

/// Guesses the type of `value`: its leading constructor's, or else `Real`. Returns `None` for a
/// type with a user's name in it, as a copy would not be renamed.
fn likely_type(value: &[Token], items: &[Item]) -> Option<String> {
    let is_constructor = match text_at(value, 0) {
        "Point" | "Row" => true,
        name => name == "array" && text_at(value, 1) == "<",
    };
    if !is_constructor {
        return Some("Real".into());
    }
    let spelling = &value[..value.iter().position(|token| token.text == "(")?];
    let is_declared = |token: &Token| items.iter().any(|item| item.name == token.text);
    (!spelling.iter().any(is_declared)).then(|| render(spelling))
}
