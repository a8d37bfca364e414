//! Rejects sources that would overflow the stack in naga's recursive-descent front end.

use super::diagnostic::Diagnostic;
use super::items::Item;
use super::tokens::{Token, text_at};

pub(super) const MAX_BYTES: usize = 1 << 20;
pub(super) const MAX_DECLARATIONS: usize = 1000;
/// The greatest depth of the syntax tree. An operator in a chain counts 1 and takes about 6 KiB of
/// stack in an unoptimised naga, so the limit fits the 2 MiB of a spawned thread.
pub(super) const MAX_DEPTH: usize = 256;
/// The depth that each other construct counts for, in proportion to the stack that it takes.
pub(super) const BRACKET_DEPTH: usize = 5;
pub(super) const BRACE_DEPTH: usize = 13;
const ELSE_DEPTH: usize = 7;

pub(super) fn check_size(source: &str) -> Result<(), Diagnostic> {
    let bytes = source.len();
    if bytes > MAX_BYTES {
        let reason = format!(
            "the source may be at most {MAX_BYTES} bytes long; got {bytes}; pass data as a table"
        );
        return Err(Diagnostic::new(0, reason));
    }
    Ok(())
}

pub(super) fn check_count(tokens: &[Token], items: &[Item]) -> Result<(), Diagnostic> {
    match items.get(MAX_DECLARATIONS) {
        None => Ok(()),
        Some(item) => Err(tokens[item.range.start].error(format!(
            "the source may have at most {MAX_DECLARATIONS} module-scope declarations; got {}",
            items.len()
        ))),
    }
}

/// An upper bound on the depth of the syntax tree inside one pair of brackets.
#[derive(Default)]
struct Nesting {
    /// The greatest depth of the finished statements or arguments.
    finished: usize,
    /// The number of `+`, `-` and lower-precedence operators in the current statement or argument.
    terms: usize,
    /// The greatest depth of its finished terms.
    deepest_term: usize,
    /// The number of `*` and higher-precedence operators in the current term.
    factors: usize,
    /// The greatest depth of a bracketed part of the current term.
    inner: usize,
    /// Whether a comma may belong to a template list.
    after_angle: bool,
}

impl Nesting {
    fn term(&self) -> usize {
        self.deepest_term.max(self.factors + self.inner)
    }

    fn depth(&self) -> usize {
        self.finished.max(self.terms + self.term())
    }

    fn finish(&mut self) {
        *self = Self {
            finished: self.depth(),
            ..Self::default()
        };
    }

    fn read(&mut self, text: &str, next: &str) {
        match text {
            ";" => self.finish(),
            "}" if next != "else" => self.finish(),
            "," if !self.after_angle => self.finish(),
            "+" | "-" | "&" | "|" | "^" | "else" => {
                self.terms += if text == "else" { ELSE_DEPTH } else { 1 };
                self.deepest_term = self.term();
                (self.factors, self.inner) = (0, 0);
            }
            "*" | "/" | "%" | "." | "]" | "!" | "~" => self.factors += 1,
            "<" | ">" => {
                self.after_angle = text == "<";
                self.factors += BRACKET_DEPTH * usize::from(self.after_angle);
            }
            _ => {}
        }
    }
}

pub(super) fn check_depth(tokens: &[Token]) -> Result<(), Diagnostic> {
    let (mut outer, mut level, mut enclosing) = (Vec::new(), Nesting::default(), 0);
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            "(" | "[" | "{" => {
                let weight = match token.text {
                    "{" => BRACE_DEPTH,
                    _ => BRACKET_DEPTH,
                };
                outer.push((std::mem::take(&mut level), weight));
                enclosing += weight;
            }
            ")" | "]" | "}" => {
                let (parent, weight) = outer.pop().unwrap_or_default();
                let inner = parent.inner.max(level.depth() + weight);
                level = Nesting { inner, ..parent };
                enclosing -= weight;
            }
            _ => {}
        }
        level.read(token.text, text_at(tokens, index + 1));
        if enclosing + level.depth() > MAX_DEPTH {
            return Err(token.error(format!(
                "this is nested too deeply: the limit is {MAX_DEPTH}, where an operator in a chain \
                 counts 1, an `else` {ELSE_DEPTH}, an enclosing bracket {BRACKET_DEPTH} and an \
                 enclosing brace {BRACE_DEPTH}; split it with `let` or a function"
            )));
        }
    }
    Ok(())
}
