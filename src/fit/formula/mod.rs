//! Formulas in the names of parameters and columns, which are translated to WGSL.

mod parser;
mod tokens;

use std::collections::BTreeSet;

use parser::Parser;
use tokens::Token;
pub(super) use tokens::is_name;

use crate::support::error::{Error, Result};
use crate::wgsl::source::Diagnostic;

const MAX_BYTES: usize = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    Parameter(usize),
    Column(usize),
}

/// The names that a formula may use.
pub(super) struct Scope<'a> {
    pub parameters: Vec<&'a str>,
    pub columns: &'a [String],
}

/// One expression.
#[derive(Clone, Debug, Default)]
pub(super) struct Side {
    /// The statements of a function of `x: Point` and `row: Row`.
    pub body: String,
    pub symbols: BTreeSet<Symbol>,
    /// Its byte range in the formula.
    pub start: usize,
    pub end: usize,
}

impl Side {
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.symbols.iter().filter_map(|symbol| match symbol {
            Symbol::Column(index) => Some(*index),
            Symbol::Parameter(_) => None,
        })
    }

    pub fn has_parameters(&self) -> bool {
        self.columns().count() < self.symbols.len()
    }
}

impl Scope<'_> {
    /// Parses `N` expressions separated by `=`. Errors refer to `text` as `title`.
    pub fn parse<const N: usize>(&self, title: &'static str, text: &str) -> Result<[Side; N]> {
        if text.len() > MAX_BYTES {
            let reason = format!("has at most {MAX_BYTES} bytes; got {}", text.len());
            return Err(Error::setting(title, reason));
        }
        let parse = || {
            let mut parser = Parser::new(text, self)?;
            let mut sides = std::array::from_fn(|_| Side::default());
            for (number, side) in (1..).zip(&mut sides) {
                *side = parser.side((number < N).then_some("="))?;
            }
            Ok(sides)
        };
        parse().map_err(|fault: Diagnostic| fault.into_error(title, text))
    }

    fn find(&self, name: &str) -> Result<Option<Symbol>, String> {
        let named = |&index: &usize| self.columns[index] == name && !name.is_empty();
        let mut headed = (0..self.columns.len()).filter(named);
        let (first, second) = (headed.next(), headed.next());
        let placed = (0..self.columns.len()).find(|index| name == format!("c{}", index + 1));
        let parameter = self.parameters.iter().position(|own| *own == name);
        let other = second.or(placed.filter(|&index| Some(index) != first));
        match (parameter, first, other) {
            (Some(_), Some(column), _) => Err(format!(
                "`{name}` is both a parameter and the header of c{}; rename the parameter",
                column + 1
            )),
            (Some(index), ..) => Ok(Some(Symbol::Parameter(index))),
            (_, Some(one), Some(other)) => Err(format!(
                "`{name}` could be column {} or column {}; go by another name or number",
                one + 1,
                other + 1
            )),
            _ => Ok(first.or(placed).map(Symbol::Column)),
        }
    }

    fn unknown(&self, name: &str) -> String {
        let columns = self.columns.iter().zip(1..).take(20);
        let shown = columns.map(|(header, number)| match header {
            _ if header.is_empty() => format!("c{number}"),
            _ if is_name(header) => format!("{header} (c{number})"),
            _ => format!("`{header}` (c{number})"),
        });
        format!(
            "`{name}` is neither a parameter nor a column; the parameters are {}, and the columns {}",
            self.parameters.join(", "),
            shown.collect::<Vec<_>>().join(", ")
        )
    }
}

/// Every name in `text`, or none if it cannot be read.
pub(super) fn names(text: &str) -> Vec<String> {
    let tokens = tokens::split(text).unwrap_or_default().into_iter();
    let name = |(token, _)| match token {
        Token::Name(name) => Some(String::from(name)),
        _ => None,
    };
    tokens.filter_map(name).collect()
}
