//! Finds functions that seem to be meant as hooks, but that nothing will call.

use super::hooks::{Contract, function_named, is_called, signature};
use super::items::Item;
use super::rewriter::Source;
use super::tokens::{Token, closing};
use crate::problem::{Objective, Precision, Problem};
use crate::table::Table;

/// The words in a function's name that suggest each constraint hook, most specific first.
const CONSTRAINT_WORDS: [(&str, &str); 4] = [
    ("inequalities", "inequalities inequality ineq ineqs"),
    ("equalities", "equalities equality eq eqs ceq"),
    (
        "violation",
        "violation violations violated feasible feasibility infeasibility penalty penalties",
    ),
    (
        "inequalities",
        "constraints constraint restrictions restriction cons constr nonlcon subjectto",
    ),
];

/// Ordinary words that are within two edits of one of those.
const UNRELATED: [&str; 5] = ["quality", "constant", "constants", "dilation", "isolation"];

impl Problem<'_> {
    /// Likely mistakes that do not stop a run, each as a sentence to show to the user.
    ///
    /// There is one for each WGSL function that nothing calls, and whose name resembles a hook's:
    /// `fn inequality` or `fn constraints` constrains nothing. This compiles nothing, and leaves
    /// errors to the run.
    pub fn warnings(&self) -> Vec<String> {
        let Objective::Wgsl(text) = &self.objective else {
            return Vec::new();
        };
        let Ok(Source { tokens, items, .. }) = Source::read(text.trim_start_matches('\u{feff}'))
        else {
            return Vec::new();
        };
        let contract = Contract {
            precision: Precision::F32,
            dim: self.bounds.dim(),
            columns: self.table.as_ref().map(Table::columns),
        };
        let value = contract.value_hook(&tokens, &items);
        let has_violation = function_named(&items, "violation").is_some();
        let is_unused = |item: &&Item| {
            let is_hook = match item.name {
                "equalities" | "inequalities" => !has_violation,
                name => name == value || name == "violation",
            };
            item.keyword == "fn"
                && !item.name.is_empty()
                && !is_hook
                && !item.is_entry_point(&tokens)
                && !is_called(&tokens, item)
        };
        let warning = |item: &Item| {
            let advice = match (constraint_hook(&tokens, item), has_violation) {
                (Some(hook), true) if hook != "violation" => format!(
                    "it constrains nothing; `violation` takes the place of the hook `{hook}`, so call it from there"
                ),
                (Some(hook), _) if function_named(&items, hook).is_some() => {
                    format!("it constrains nothing; call it from the hook `{hook}`")
                }
                (Some(hook), _) => {
                    format!("it constrains nothing; the hook is `{}`", signature(hook))
                }
                (None, _) => format!(
                    "it has no effect; it resembles the hook `{}`, but this run takes its value from `{value}` alone",
                    value_hook(&tokens, item)?
                ),
            };
            Some(format!(
                "{}: nothing calls `{}`, so {advice}",
                self.name, item.name
            ))
        };
        items.iter().filter(is_unused).filter_map(warning).collect()
    }
}

/// The hook that a function of a point names in any word, or another function in its whole name.
fn constraint_hook(tokens: &[Token], function: &Item) -> Option<&'static str> {
    let mut words = words(function.name);
    let whole = words.concat();
    let takes_point = takes_point(tokens, function);
    if !takes_point {
        words.clear();
    }
    words.push(whole);
    // Without a point, `eq(a, b)` and `constrain(value, low, high)` are ordinary helpers.
    let is_telling = |word: &&String| {
        takes_point || (word.contains("qual") && word.len() > 7) || word.starts_with("constraint")
    };
    let known = CONSTRAINT_WORDS
        .iter()
        .flat_map(|(hook, known)| known.split(' ').map(|known| (*hook, known)));
    let matches = known.flat_map(|(hook, known)| {
        let edits = words
            .iter()
            .filter(is_telling)
            .filter_map(move |word| edits(word, known));
        edits.map(move |edits| (edits, hook))
    });
    matches
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, hook)| hook)
}

fn value_hook(tokens: &[Token], function: &Item) -> Option<&'static str> {
    let whole = words(function.name).concat();
    let near = ["objectives", "objective", "residual", "term"]
        .into_iter()
        .filter_map(|hook| {
            let edits = edits(&whole, hook).or((whole == "terms" && hook == "term").then_some(1))?;
            Some((edits, hook))
        });
    near.min()
        .map(|(_, hook)| hook)
        .filter(|_| takes_point(tokens, function))
}

/// The edit distance, if it is small enough for `word` to be a misspelling of `known`.
fn edits(word: &str, known: &str) -> Option<usize> {
    let most = if known.len() < 7 { 0 } else { known.len() / 4 };
    let edits = strsim::osa_distance(word, known);
    (edits <= most && !UNRELATED.contains(&word)).then_some(edits)
}

/// The lower-case words of a name in snake case or camel case, without digits.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (letter, before) in name.chars().zip(" ".chars().chain(name.chars())) {
        if letter.is_uppercase() && before.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    spaced
        .split(|c: char| !c.is_alphabetic())
        .map(str::to_lowercase)
        .collect()
}

fn takes_point(tokens: &[Token], function: &Item) -> bool {
    let open = function.name_index + 1;
    let mut parameters = tokens.iter().take(closing(tokens, open)).skip(open);
    parameters.any(|token| matches!(token.text, "Point" | "array"))
}
