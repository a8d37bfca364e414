//! Normalises the spelling of arrays of reals.
//!
//! naga 30 treats `array<Real, N>` and `array<f32, N>` as different types, and infers the second
//! for `array(a, b)`.

use wgpu::naga::{Module, Type, TypeInner};

use super::tokens::{Token, closing, text_at};
use crate::problem::Precision;

pub(super) const HINT: &str = "if these are arrays of one type, spell both `array<Real, N>`: the \
    compiler tells that apart from `array(...)` and from an array of another alias";

/// Gives all arrays whose elements differ only by an alias the same element type. An error that
/// this removes was caused by the spelling of arrays.
pub(super) fn ignore_aliases(module: &mut Module) {
    let types: Vec<_> = module.types.iter().map(|(handle, _)| handle).collect();
    for &handle in &types {
        let mut inner = module.types[handle].inner.clone();
        if let TypeInner::Array { base, .. } = &mut inner {
            let is_same = |other: &&_| module.types[**other].inner == module.types[*base].inner;
            *base = *types.iter().find(is_same).unwrap_or(base);
            // The arena refuses duplicates, and no identifier is a number.
            let name = Some(handle.index().to_string());
            module.types.replace(handle, Type { name, inner });
        }
    }
}

pub(super) fn unify(tokens: &mut [Token], precision: Precision) {
    let mut still_inferred = false;
    for constructor in occurrences(tokens, &["array", "("]) {
        still_inferred |=
            !use_declared_type(tokens, constructor) && !use_result_type(tokens, constructor);
    }
    // An inferred array may have to match a declared `array<f32, N>`.
    if !still_inferred {
        for start in occurrences(tokens, &["array", "<", &precision.to_string()]) {
            tokens[start + 2].output = "Real".into();
        }
    }
}

fn occurrences(tokens: &[Token], words: &[&str]) -> Vec<usize> {
    let matches = |&start: &usize| {
        (start..)
            .zip(words)
            .all(|(index, &word)| text_at(tokens, index) == word)
    };
    (0..tokens.len()).filter(matches).collect()
}

/// Turns `name: T = array(` into `name = T(`, or returns false.
fn use_declared_type(tokens: &mut [Token], constructor: usize) -> bool {
    let Some((equals, before)) = tokens[..constructor]
        .split_last_mut()
        .filter(|(last, _)| last.text == "=")
    else {
        return false;
    };
    let is_boundary = |token: &&mut Token| matches!(token.text, ":" | ";" | "{" | "}" | "=");
    let Some(colon) = before
        .iter_mut()
        .rfind(is_boundary)
        .filter(|token| token.text == ":")
    else {
        return false;
    };
    colon.output = "=".into();
    equals.output.clear();
    tokens[constructor].output.clear();
    true
}

/// Turns `return array(` into `return array<Real, N>(` from the result type, or returns false.
fn use_result_type(tokens: &mut [Token], constructor: usize) -> bool {
    let before = &tokens[..constructor];
    let function = before
        .iter()
        .rposition(|token| token.text == "fn")
        .unwrap_or(0);
    let signature = before[function..]
        .iter()
        .take_while(|token| token.text != "{");
    let words: Vec<_> = signature.map(|token| token.text).collect();
    let returns = before.last().is_some_and(|token| token.text == "return");
    match words[..] {
        // A named length would escape the renaming of the user's names.
        [.., "array", "<", "Real", ",", length, ">"]
            if returns && length.starts_with(char::is_numeric) =>
        {
            let is_whole = text_at(tokens, closing(tokens, constructor + 1) + 1) == ";";
            if is_whole {
                tokens[constructor].output = format!("array<Real, {length}>");
            }
            is_whole
        }
        _ => false,
    }
}
