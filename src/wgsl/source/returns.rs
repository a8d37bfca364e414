//! Accepts a function whose end cannot be reached, such as one that returns from inside a `loop`.
//!
//! naga 30 appends a `return` without a value to such a function, and then rejects it. This module
//! applies WGSL's behaviour analysis, and appends a `return` of a zero that never runs.

use wgpu::naga::{Block, Function, Statement};

use super::items::Item;
use super::tokens::{Token, render};

/// The ways in which control can leave a statement, other than by returning a value.
#[derive(Clone, Copy, Default)]
pub(super) struct Behavior {
    next: bool,
    breaks: bool,
    /// A `return` without a value can be reached.
    pub returns_nothing: bool,
    /// There is a `return` without a value, whether it can be reached or not.
    pub has_bare_return: bool,
}

impl Behavior {
    pub fn of(function: &Function) -> Self {
        match function.result {
            Some(_) => Self::of_block(&function.body),
            None => Self::default(),
        }
    }

    fn of_block(block: &Block) -> Self {
        let empty = Self {
            next: true,
            ..Self::default()
        };
        block
            .iter()
            .map(Self::of_statement)
            .fold(empty, |before, this| match before.next {
                true => Self {
                    next: this.next,
                    ..before.or(this)
                },
                false => Self {
                    has_bare_return: before.or(this).has_bare_return,
                    ..before
                },
            })
    }

    fn of_statement(statement: &Statement) -> Self {
        let none = Self::default();
        match statement {
            Statement::Block(block) => Self::of_block(block),
            Statement::If { accept, reject, .. } => {
                Self::of_block(accept).or(Self::of_block(reject))
            }
            Statement::Switch { cases, .. } => {
                // The cases that fall through are empty: they are a body's other selectors.
                let bodies = cases.iter().filter(|case| !case.fall_through);
                let any = bodies
                    .map(|case| Self::of_block(&case.body))
                    .fold(none, Self::or);
                Self {
                    next: any.next || any.breaks,
                    breaks: false,
                    ..any
                }
            }
            Statement::Loop { body, break_if, .. } => {
                let body = Self::of_block(body);
                Self {
                    next: body.breaks || break_if.is_some(),
                    breaks: false,
                    ..body
                }
            }
            Statement::Return { value: None } => Self {
                returns_nothing: true,
                has_bare_return: true,
                ..none
            },
            Statement::Return { .. } | Statement::Continue => none,
            Statement::Break => Self {
                breaks: true,
                ..none
            },
            _ => Self { next: true, ..none },
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            next: self.next || other.next,
            breaks: self.breaks || other.breaks,
            returns_nothing: self.returns_nothing || other.returns_nothing,
            has_bare_return: self.has_bare_return || other.has_bare_return,
        }
    }
}

/// Ends `function` with `return T();`, where `T` is its result type as that is now spelt.
pub(super) fn append(tokens: &mut [Token], function: &Item) {
    let own = &mut tokens[function.name_index..function.range.end];
    let arrow = own
        .windows(2)
        .position(|pair| (pair[0].text, pair[1].text) == ("-", ">"));
    let body = own.iter().position(|token| token.text == "{");
    let result = arrow
        .zip(body)
        .and_then(|(arrow, body)| own.get(arrow + 2..body));
    // An entry point's tokens have been erased by the second compilation.
    if let (Some(result), Some(end)) = (result.map(render), own.last_mut())
        && !end.output.is_empty()
    {
        end.output = format!("return {}(); }}", result.trim());
    }
}
