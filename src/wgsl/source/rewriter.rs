//! The user's source while it is being rewritten.

use wgpu::naga::Module;

use super::compile::{Compiled, TranslationUnit};
use super::constants::{self, DeferredConstants};
use super::diagnostic::Diagnostic;
use super::items::{self, Item};
use super::limits;
use super::returns::{self, Behavior};
use super::tokens::{self, Token, is_bare_name, render};
use crate::problem::Precision;

/// The most bytes parsed in all. Each deferred constant costs one more parse of the source.
const PARSE_BUDGET: usize = 32 << 20;

const LITERAL_HINT: &str = "`Real` is f64 in this run, but WGSL makes `let a = 1.0`, `var a = 1.0` \
    and `select(0.0, 1.0, c)` f32; write `let a: Real = 1.0` or `Real(1.0)`";

pub(crate) struct Source<'a> {
    pub tokens: Vec<Token<'a>>,
    pub items: Vec<Item<'a>>,
    /// The first token after the directives.
    body: usize,
    /// The items that are functions whose end cannot be reached.
    endless: Vec<usize>,
}

impl<'a> Source<'a> {
    pub fn read(text: &'a str) -> Result<Self, Diagnostic> {
        limits::check_size(text)?;
        let tokens = tokens::lex(text)?;
        limits::check_depth(&tokens)?;
        let items = items::find(&tokens);
        limits::check_count(&tokens, &items)?;
        let directives = items.iter().take_while(|item| item.is_directive());
        let body = directives.last().map_or(0, |item| item.range.end);
        Ok(Self {
            tokens,
            items,
            body,
            endless: Vec::new(),
        })
    }

    /// Returns the rewritten text of the directives and of the body.
    pub fn render(&self) -> (String, String) {
        let (directives, body) = self.tokens.split_at(self.body);
        (render(directives), render(body))
    }

    pub fn check_precision(&self, precision: Precision) -> Result<(), Diagnostic> {
        let is_f64 = |&(index, token): &(usize, &Token)| {
            (token.text == "f64" && is_bare_name(&self.tokens, index))
                || (token.is_number() && token.text.ends_with("lf"))
        };
        match self.tokens.iter().enumerate().find(is_f64) {
            Some((_, token)) if precision == Precision::F32 => Err(token.error(format!(
                "`{}` needs f64, but this run is in f32; use `Real`, or set the precision to f64",
                token.text
            ))),
            _ => Ok(()),
        }
    }

    /// Turns each `override` into a `const` with its default value, since nothing can set one.
    pub fn freeze_overrides(&mut self) -> Result<(), Diagnostic> {
        let is_override = |item: &&Item| item.keyword == "override" && !item.name.is_empty();
        for item in self.items.iter().filter(is_override) {
            let declaration = &self.tokens[item.range.clone()];
            if !declaration.iter().any(|token| token.text == "=") {
                let reason = format!(
                    "nothing sets the override `{}`; give it a default value",
                    item.name
                );
                return Err(self.tokens[item.name_index].error(reason));
            }
            erase(&mut self.tokens[item.range.start..item.keyword_index]);
            self.tokens[item.keyword_index].output = "const".into();
        }
        Ok(())
    }

    pub fn drop_entry_points(&mut self) {
        for item in &self.items {
            if item.is_entry_point(&self.tokens) {
                erase(&mut self.tokens[item.range.clone()]);
            }
        }
    }

    /// The first compilation, which settles the type of the built-in calls that naga cannot keep
    /// abstract. They are `Real` unless the source compiles only if they are f32.
    pub fn compile_first(
        &mut self,
        supplied: &str,
        precision: Precision,
    ) -> Result<Compiled, Diagnostic> {
        let calls = constants::abstract_calls(&self.tokens, &self.items);
        let untouched =
            (precision == Precision::F64 && !calls.is_empty()).then(|| self.tokens.clone());
        constants::concretize(&mut self.tokens, &calls, "Real");
        self.compile(supplied, precision).or_else(|diag| {
            let Some(tokens) = untouched else {
                return Err(diag);
            };
            self.tokens = tokens;
            constants::concretize(&mut self.tokens, &calls, "f32");
            self.compile(supplied, precision).map_err(|_| diag)
        })
    }

    /// Compiles the source together with the declarations in `supplied`.
    pub fn compile(
        &mut self,
        supplied: &str,
        precision: Precision,
    ) -> Result<Compiled, Diagnostic> {
        let (mut deferred, mut parsed) = (DeferredConstants::new(precision), 0);
        let (diag, error) = loop {
            for &item in &self.endless {
                returns::append(&mut self.tokens, &self.items[item]);
            }
            let unit = TranslationUnit::new(&self.tokens, self.body, supplied);
            let error = match unit.parse() {
                Err(error) => error,
                Ok(module) if self.find_endless(&unit, &module)? => continue,
                Ok(module) => match unit.validate(&self.tokens, module, precision) {
                    Ok(compiled) => return Ok(compiled),
                    Err(diag) => break (diag, None),
                },
            };
            parsed += unit.bytes();
            let error_token = unit.error_token(&error).filter(|_| parsed < PARSE_BUDGET);
            if !error_token
                .is_some_and(|at| deferred.defer(&mut self.tokens, &self.items, at, &error))
            {
                break (unit.parse_error(&self.tokens, &error), Some(error));
            }
        };
        let diag = with_type_hint(diag, precision);
        Err(deferred.explain(&self.tokens, diag, error.as_ref()))
    }

    /// Notes the functions that need [`returns::append`], and returns whether any is new.
    fn find_endless(
        &mut self,
        unit: &TranslationUnit,
        module: &Module,
    ) -> Result<bool, Diagnostic> {
        let known = self.endless.len();
        for (handle, function) in module.functions.iter() {
            let start = unit.first_token(module.functions.get_span(handle));
            let holds = |item: &Item| start.is_some_and(|start| item.range.contains(&start));
            let Some(item) = self.items.iter().position(holds) else {
                continue;
            };
            let behavior = Behavior::of(function);
            if behavior.returns_nothing {
                let Item {
                    name, name_index, ..
                } = self.items[item];
                return Err(self.tokens[name_index].error(format!(
                    "`{name}` can end without returning a value; end every path through it with \
                     `return` and a value, also after a `while` or a loop that has a `break`"
                )));
            } else if behavior.has_bare_return && !self.endless.contains(&item) {
                self.endless.push(item);
            }
        }
        Ok(self.endless.len() > known)
    }
}

fn with_type_hint(diag: Diagnostic, precision: Precision) -> Diagnostic {
    let says = |words: &[&str]| words.iter().any(|word| diag.reason.contains(word));
    if precision == Precision::F64 && says(&["f32", "Float, width: 4"]) {
        diag.with_note(LITERAL_HINT)
    } else {
        diag
    }
}

fn erase(tokens: &mut [Token]) {
    tokens.iter_mut().for_each(|token| token.output.clear());
}
