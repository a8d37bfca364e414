//! Moves constant folding from naga to the driver where naga's constant evaluator fails.
//!
//! naga 30 cannot fold arithmetic, built-in functions or narrowing casts on f64 constants, so it
//! rejects `sqrt(Real(DIM))` and `const TAU: Real = 2.0 * PI`. It rejects `pow(-1.0, 3.0)` in
//! either precision. Each is rewritten as a run-time expression, which the driver folds.

use std::collections::HashSet;
use std::ops::Range;

use wgpu::naga::front::wgsl::ParseError;
use wgpu::naga::proc::ConstantEvaluatorError as FoldError;

use super::diagnostic::Diagnostic;
use super::items::Item;
use super::tokens::{Token, closing, is_bare_name, render, same_level, text_at};
use crate::problem::Precision;

const ADVICE: &str = "the compiler cannot compute with f64 constants; leave the type off the \
    constants that this is made from (`const PI = 3.14;`), which keeps all their digits, or \
    compute it in a function";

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
        let one = self.run_time_one(error);
        let Some(range) = enclosing_constant(tokens, error_token) else {
            return one.is_some_and(|one| defer_call(tokens, error_token, one));
        };
        let uses_deferred = |token: &Token| self.names.contains(token.text);
        if one.is_none() && !tokens[range.clone()].iter().any(uses_deferred) {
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
        if self.is_f64 && related {
            diag.with_note(ADVICE)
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

/// Whether a local or a parameter has the constant's name.
fn is_shadowed(tokens: &[Token], constant: &Item) -> bool {
    let declares = |index: usize| {
        let before = text_at(tokens, index.wrapping_sub(1));
        matches!(before, "let" | "var" | "const")
            || (matches!(before, "(" | "," | ">") && text_at(tokens, index + 1) == ":")
            || (before == ">" && text_at(tokens, index.wrapping_sub(4)) == "var")
    };
    let others = (0..tokens.len()).filter(|&index| index != constant.name_index);
    others
        .filter(|&index| tokens[index].text == constant.name)
        .any(declares)
}

/// Turns `const A: T = value;` into `fn A() -> T { return value; }`, and each `A` into `A()`.
fn make_function(tokens: &mut [Token], items: &[Item], constant: &Item) -> Option<()> {
    let mut range = constant.range.clone();
    let equals = range.find(|&index| tokens[index].output == "=")?;
    if is_shadowed(tokens, constant) {
        return None;
    }
    if tokens[constant.name_index + 1].output == ":" {
        tokens[constant.name_index + 1].output = " -> ".into();
        tokens[equals].output = " { return ".into();
    } else {
        let result = likely_type(&tokens[equals + 1..constant.range.end], items)?;
        tokens[equals].output = format!(" -> {result} {{ return ");
    }
    tokens[constant.keyword_index].output = "fn".into();
    tokens[constant.range.end - 1].output += " }";
    let outside_structs = items.iter().filter(|item| item.keyword != "struct");
    for index in outside_structs.flat_map(|item| item.range.clone()) {
        if tokens[index].text == constant.name && is_bare_name(tokens, index) {
            tokens[index].output += "()";
        }
    }
    Some(())
}

/// Guesses the type of `value`: its leading constructor's, or else `Real`. A wrong guess fails to
/// compile. Returns `None` for a type with a user's name in it, as a copy would not be renamed.
fn likely_type(value: &[Token], items: &[Item]) -> Option<String> {
    let is_constructor = match text_at(value, 0) {
        "Point" | "Row" | "u32" | "i32" | "f32" => true,
        _ => text_at(value, 1) == "<",
    };
    if !is_constructor {
        return Some("Real".into());
    }
    let spelling = &value[..value.iter().position(|token| token.text == "(")?];
    let is_declared = |token: &Token| items.iter().any(|item| item.name == token.text);
    (!spelling.iter().any(is_declared)).then(|| render(spelling))
}
