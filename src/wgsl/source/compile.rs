//! Runs naga on the tokens, and maps its spans back to them for diagnostics.

use std::error::Error;

use wgpu::naga::front::wgsl::{self, ParseError};
use wgpu::naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use wgpu::naga::{Module, Span};

use super::arrays;
use super::diagnostic::Diagnostic;
use super::tokens::Token;
use crate::problem::Precision;

/// The text given to naga, with its source map. It holds the user's directives, the library's
/// declarations, and then the rest of the user's source.
pub(crate) struct TranslationUnit {
    text: String,
    /// Where each token's output starts in `text`.
    starts: Vec<usize>,
    /// Where the library's declarations lie in `text`.
    supplied: std::ops::Range<usize>,
}

/// A module that has passed validation.
pub(crate) struct Compiled {
    pub module: Module,
    pub info: ModuleInfo,
    pub unit: TranslationUnit,
}

impl TranslationUnit {
    /// `body` is the index of the first token after the directives.
    pub fn new(tokens: &[Token], body: usize, supplied: &str) -> Self {
        let (mut text, mut starts) = (String::new(), Vec::new());
        let mut write = |tokens: &[Token], text: &mut String| {
            for token in tokens {
                *text += token.trivia;
                starts.push(text.len());
                *text += &token.output;
            }
            text.push('\n');
        };
        write(&tokens[..body], &mut text);
        let range = text.len()..text.len() + supplied.len();
        text += supplied;
        write(&tokens[body..], &mut text);
        Self {
            text,
            starts,
            supplied: range,
        }
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    fn token_at(&self, offset: usize) -> Option<usize> {
        let following = self.starts.partition_point(|&start| start <= offset);
        following
            .checked_sub(1)
            .filter(|_| !self.supplied.contains(&offset))
    }

    /// The first token of `span`, unless the user did not write it.
    pub fn first_token(&self, span: Span) -> Option<usize> {
        self.token_at(span.to_range()?.start)
    }

    pub fn last_token(&self, span: Span) -> Option<usize> {
        self.token_at(span.to_range()?.end.checked_sub(1)?)
    }

    pub fn error(&self, tokens: &[Token], span: Span, reason: impl Into<String>) -> Diagnostic {
        error_at(tokens, self.first_token(span), reason.into())
    }

    pub fn parse(&self) -> Result<Module, ParseError> {
        wgsl::parse_str(&self.text)
    }

    pub fn error_token(&self, error: &ParseError) -> Option<usize> {
        error.labels().find_map(|(span, _)| self.first_token(span))
    }

    pub fn parse_error(&self, tokens: &[Token], error: &ParseError) -> Diagnostic {
        let message = error.message();
        let labels = error.labels().map(|(_, label)| label);
        let adds = |label: &&str| *label != "see msg" && !message.contains(*label);
        let notes = labels.filter(adds).chain(error.notes());
        let diag = error_at(tokens, self.error_token(error), message.to_owned());
        let are_both_arrays = message.matches("`array<").count() > 1;
        let notes = notes.chain(are_both_arrays.then_some(arrays::HINT));
        notes.fold(diag, Diagnostic::with_note)
    }

    /// Optional features such as f16 pass here, because only the device can refuse them.
    pub fn validate(
        self,
        tokens: &[Token],
        mut module: Module,
        precision: Precision,
    ) -> Result<Compiled, Diagnostic> {
        let mut capabilities = Capabilities::all();
        capabilities.set(Capabilities::FLOAT64, precision == Precision::F64);
        let validator = || Validator::new(ValidationFlags::all(), capabilities);
        match validator().validate(&module) {
            Ok(info) => Ok(Compiled {
                module,
                info,
                unit: self,
            }),
            Err(error) => {
                let first: &dyn Error = error.as_inner();
                let causes = std::iter::successors(Some(first), |&cause| cause.source());
                let causes: Vec<_> = causes.map(ToString::to_string).collect();
                // The spans run from the whole function inwards.
                let innermost = error
                    .spans()
                    .filter_map(|&(span, _)| self.first_token(span));
                let diag = error_at(tokens, innermost.last(), causes.join(": "));
                arrays::ignore_aliases(&mut module);
                match validator().validate(&module) {
                    Err(still) if still.spans().eq(error.spans()) => Err(diag),
                    _ => Err(diag.with_note(arrays::HINT)),
                }
            }
        }
    }
}

fn error_at(tokens: &[Token], index: Option<usize>, reason: String) -> Diagnostic {
    Diagnostic::new(index.map_or(0, |index| tokens[index].offset), reason)
}
