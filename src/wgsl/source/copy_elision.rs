//! Copy elision: a function that is only ever passed the trial point reads it in place.
//!
//! Compilers expand each copy of an array element by element. On lavapipe, passing 1 000 variables
//! by value took a minute and a half to compile.

use std::collections::HashMap;
use std::ops::Range;

use super::items::{self, Item};
use super::tokens::{self, Token, is_bare_name, text_at};

/// The private variable of `shaders/objective/point.wgsl`, and the accessor that bypasses it.
const TRIAL: &str = "trial_point";
const ACCESSOR: &str = "trial_variable";

/// The greatest call depth to which the trial is propagated.
const DEPTH: usize = 8;

/// Removes the first parameter of each function of `source` that is always passed the trial.
///
/// With `in_place`, indexing the trial reads its row instead. Also returns whether the source
/// still needs the private copy.
pub(crate) fn share_trial(source: &str, in_place: bool) -> (String, bool) {
    let Ok(mut tokens) = tokens::lex(source) else {
        return (source.to_owned(), true);
    };
    // A user's declaration of `u32` or of the accessor would capture the inserted names.
    let in_place = in_place
        && ![ACCESSOR, "u32"]
            .iter()
            .any(|name| declares(&tokens, 0..tokens.len(), name));
    // In an item that declares the trial's name itself, that name does not mean the trial.
    let (own, others): (Vec<_>, Vec<_>) = items::find(&tokens)
        .into_iter()
        .partition(|item| declares(&tokens, item.range.clone(), TRIAL));
    let mut uses = HashMap::<_, Vec<_>>::new();
    let flagged = own.iter().map(|item| (item, true));
    for (item, is_own) in flagged.chain(others.iter().map(|item| (item, false))) {
        let is_use = |&index: &usize| index != item.name_index && is_bare_name(&tokens, index);
        for index in item.range.clone().filter(is_use) {
            uses.entry(tokens[index].text)
                .or_default()
                .push((!is_own).then_some(index));
        }
    }
    let mut waiting: Vec<_> = others
        .iter()
        .filter(|item| takes_a_point(&tokens, item))
        .collect();
    for _ in 0..DEPTH {
        waiting.retain(|function| {
            let calls = uses.get(function.name).map_or(&[][..], Vec::as_slice);
            let always = calls
                .iter()
                .all(|call| call.is_some_and(|index| passes_the_trial(&tokens, index)));
            if always {
                calls
                    .iter()
                    .flatten()
                    .for_each(|&index| remove(&mut tokens, index + 2..index + 3));
                take_parameter(&mut tokens, function);
            }
            !always
        });
    }
    let mut needs_copy = false;
    for index in others.iter().flat_map(|item| item.range.clone()) {
        if tokens[index].output != TRIAL || !is_bare_name(&tokens, index) {
            continue;
        }
        if in_place && text_at(&tokens, index + 1) == "[" {
            let end = tokens::closing(&tokens, index + 1);
            for (at, output) in [(index, ACCESSOR), (index + 1, "(u32("), (end, "))")] {
                tokens[at].output = output.into();
            }
        } else {
            needs_copy = true;
        }
    }
    (tokens::render(&tokens), needs_copy)
}

fn declares(tokens: &[Token], mut range: Range<usize>, name: &str) -> bool {
    range.any(|index| {
        let before = text_at(tokens, index.wrapping_sub(1));
        let after = text_at(tokens, index + 1);
        tokens[index].text == name
            && (matches!(before, "let" | "var" | "const")
                || after == ":"
                || (before, after) == (">", "="))
    })
}

/// Whether `function` starts `fn name(parameter: Point`, and no local shadows that parameter.
fn takes_a_point(tokens: &[Token], function: &Item) -> bool {
    let word = |offset| text_at(tokens, function.name_index + offset);
    function.keyword == "fn"
        && [word(1), word(3), word(4)] == ["(", ":", "Point"]
        && !declares(tokens, function.name_index + 5..function.range.end, word(2))
}

fn passes_the_trial(tokens: &[Token], call: usize) -> bool {
    text_at(tokens, call + 1) == "("
        && matches!(text_at(tokens, call + 3), "," | ")")
        && tokens[call + 2].output == TRIAL
}

/// Blanks a parameter or an argument, and the comma after it.
fn remove(tokens: &mut [Token], range: Range<usize>) {
    let end = range.end + usize::from(text_at(tokens, range.end) == ",");
    tokens[range.start..end]
        .iter_mut()
        .for_each(|token| token.output.clear());
}

fn take_parameter(tokens: &mut [Token], function: &Item) {
    let first = function.name_index + 2;
    let name = tokens[first].text;
    remove(tokens, first..first + 3);
    // The parameter is not in scope in the rest of the signature.
    let body = (first..function.range.end).skip_while(|&index| tokens[index].text != "{");
    let mentions: Vec<_> = body
        .filter(|&index| tokens[index].text == name && is_bare_name(tokens, index))
        .collect();
    for index in mentions {
        tokens[index].output = TRIAL.into();
    }
}

#[cfg(test)]
mod tests {
    use super::share_trial;

    #[track_caller]
    fn assert_becomes(source: &str, expected: &str) {
        assert_eq!(
            share_trial(source, false).0.replace([' ', '\n'], ""),
            expected.replace(' ', "")
        );
    }

    #[test]
    fn the_trial_is_followed_through_calls() {
        assert_becomes(
            "fn g(y: Point, v: V) { y[v.y]; } fn f(x: Point) { g(x, V(x[0])); } fn top() { f(trial_point); }",
            "fn g(v: V) { trial_point[v.y]; } fn f() { g(V(trial_point[0])); } fn top() { f(); }",
        );
    }

    #[test]
    fn a_trial_that_is_only_indexed_needs_no_copy() {
        let top = "fn top() { f(trial_point); }";
        let (text, needs_copy) = share_trial(
            &format!("fn f(x: Point) {{ x[a[i32(x[0])]]; }} {top}"),
            true,
        );
        assert!(
            !needs_copy && text.contains("trial_variable(u32(a[i32(trial_variable(u32(0)))]))"),
            "{text}"
        );
        assert!(share_trial(&format!("fn f(x: Point) {{ var y = x; }} {top}"), true).1);
    }

    #[test]
    fn a_function_that_may_get_another_point_is_left_alone() {
        for source in [
            "fn f(x: Point) { x[0]; } fn top() { f(trial_point); f(Point()); }",
            "fn f(x: Point) { { var x = x; x[0] = 1; } } fn top() { f(trial_point); }",
            "fn f(x: Point) { { var<function> x = x; } } fn top() { f(trial_point); }",
            "fn f(x: Point) { let trial_point = 1; x[0]; } fn top() { f(trial_point); }",
            "fn f(x: Point) { x[0]; } fn top() { let trial_point = Point(); f(trial_point); }",
        ] {
            assert_becomes(source, source);
        }
    }
}
