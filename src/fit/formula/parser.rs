//! Turning a formula's tokens into WGSL statements, by precedence climbing.
//!
//! Each operation becomes a `let` of its own. None of the user's text reaches the shader, and the
//! compiler neither divides whole numbers nor folds constants in f32.

use std::f64::consts::{LOG10_E, PI};

use super::tokens::{Token, split};
use super::{Diagnostic, Scope, Side, Symbol};

const MAX_DEPTH: usize = 100;

/// WGSL's functions, by their number of arguments.
const FUNCTIONS: [&str; 3] = [
    "abs acos acosh asin asinh atan atanh ceil cos cosh degrees exp exp2 floor fract inverseSqrt \
     log log2 radians round saturate sign sin sinh sqrt tan tanh trunc Real ln log10",
    "atan2 max min pow step",
    "clamp fma mix select smoothstep",
];

/// The binary operators, from the lowest precedence to the highest. Powers bind tighter still.
const LEVELS: [&[&str]; 5] = [
    &["||"],
    &["&&"],
    &["<", "<=", ">", ">=", "==", "!="],
    &["+", "-"],
    &["*", "/", "%"],
];
const FIRST_ARITHMETIC: usize = 3;

/// The result of statement `number`.
#[derive(Clone, Copy)]
struct Value {
    number: usize,
    is_condition: bool,
    literal: Option<f64>,
    offset: usize,
}

pub(super) struct Parser<'a> {
    tokens: std::iter::Peekable<std::vec::IntoIter<(Token<'a>, usize)>>,
    scope: &'a Scope<'a>,
    side: Side,
    count: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, scope: &'a Scope) -> Result<Self, Diagnostic> {
        let tokens = split(text)?.into_iter().peekable();
        Ok(Self {
            tokens,
            scope,
            side: Side::default(),
            count: 0,
            depth: 0,
        })
    }

    /// Parses a whole expression, followed by the token `end` or else by the end of the text.
    pub fn side(&mut self, end: Option<&'static str>) -> Result<Side, Diagnostic> {
        self.side.start = self.peek().1;
        let value = self.binary(0)?;
        self.side.body += &format!("return {};", real(value)?);
        self.side.end = self.peek().1;
        self.expect(end.map_or(Token::End, Token::Punct))?;
        Ok(std::mem::take(&mut self.side))
    }

    fn peek(&mut self) -> (Token<'a>, usize) {
        self.tokens.peek().copied().unwrap_or((Token::End, 0))
    }

    fn take(&mut self, signs: &[&str]) -> Option<&'static str> {
        let is_wanted =
            |(token, _): &(Token, _)| matches!(token, Token::Punct(sign) if signs.contains(sign));
        match self.tokens.next_if(is_wanted)? {
            (Token::Punct(sign), _) => Some(sign),
            _ => None,
        }
    }

    fn expect(&mut self, wanted: Token) -> Result<(), Diagnostic> {
        let (found, offset) = self.peek();
        let reason = match (found, wanted) {
            _ if found == wanted => {
                self.tokens.next();
                return Ok(());
            }
            (Token::End, Token::Punct("=")) => {
                "a model needs two sides, as in `y = a*x + b`".into()
            }
            (Token::Name(_) | Token::Number(_) | Token::Punct("("), _) => {
                "an operator is missing here, such as *".into()
            }
            (_, Token::Punct(sign)) => format!("expected `{sign}`"),
            _ => "expected the end of the formula".into(),
        };
        Err(Diagnostic::new(offset, reason))
    }

    fn emit(&mut self, offset: usize, is_condition: bool, expression: String) -> Value {
        self.count += 1;
        let kind = if is_condition { "bool" } else { "Real" };
        self.side.body += &format!("let v{}: {kind} = {expression};\n", self.count);
        Value {
            number: self.count,
            is_condition,
            literal: None,
            offset,
        }
    }

    fn literal(&mut self, offset: usize, value: f64) -> Value {
        Value {
            literal: Some(value),
            ..self.emit(offset, false, format!("{value:?}"))
        }
    }

    fn binary(&mut self, level: usize) -> Result<Value, Diagnostic> {
        let Some(signs) = LEVELS.get(level) else {
            return self.unary();
        };
        let mut left = self.binary(level + 1)?;
        while let Some(sign) = self.take(signs) {
            let right = self.binary(level + 1)?;
            let is_logical = level + 1 < FIRST_ARITHMETIC;
            let operand = if is_logical { condition } else { real };
            let expression = format!("{} {sign} {}", operand(left)?, operand(right)?);
            left = self.emit(left.offset, level < FIRST_ARITHMETIC, expression);
        }
        Ok(left)
    }

    /// As in mathematics, `-x^2` is `-(x^2)` and `a^b^c` is `a^(b^c)`.
    fn unary(&mut self) -> Result<Value, Diagnostic> {
        let offset = self.peek().1;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let reason = format!("a formula nests at most {MAX_DEPTH} deep");
            return Err(Diagnostic::new(offset, reason));
        }
        let value = match self.take(&["-", "+", "!"]) {
            Some("+") => self.unary()?,
            Some(sign) => {
                let operand = if sign == "!" { condition } else { real }(self.unary()?)?;
                self.emit(offset, sign == "!", format!("{sign}{operand}"))
            }
            None => {
                let base = self.atom()?;
                match self.take(&["^", "**"]) {
                    Some(_) => self
                        .unary()
                        .and_then(|exponent| self.power(base, exponent))?,
                    None => base,
                }
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn power(&mut self, base: Value, exponent: Value) -> Result<Value, Diagnostic> {
        let expression = match exponent.literal {
            Some(count @ (2.0 | 3.0 | 4.0)) => vec![real(base)?; count as usize].join(" * "),
            _ => format!("pow({}, {})", real(base)?, real(exponent)?),
        };
        Ok(self.emit(base.offset, false, expression))
    }

    fn atom(&mut self) -> Result<Value, Diagnostic> {
        let (token, offset) = self.peek();
        self.tokens.next();
        match token {
            Token::Number(value) => Ok(self.literal(offset, value)),
            Token::Name(name) if self.take(&["("]).is_some() => self.call(name, offset),
            Token::Name(name) => self.variable(name, offset),
            Token::Punct("(") => {
                let value = self.binary(0)?;
                self.expect(Token::Punct(")"))?;
                Ok(Value { offset, ..value })
            }
            _ => Err(Diagnostic::new(offset, "expected a number, a name or `(`")),
        }
    }

    fn variable(&mut self, name: &str, offset: usize) -> Result<Value, Diagnostic> {
        let symbol = match self.scope.find(name) {
            Ok(None) if matches!(name, "pi" | "PI") => return Ok(self.literal(offset, PI)),
            Ok(None) => Err(self.scope.unknown(name)),
            Ok(Some(symbol)) => Ok(symbol),
            Err(reason) => Err(reason),
        };
        let symbol = symbol.map_err(|reason| Diagnostic::new(offset, reason))?;
        self.side.symbols.insert(symbol);
        let expression = match symbol {
            Symbol::Parameter(index) => format!("x[{index}]"),
            Symbol::Column(index) => format!("row[{index}]"),
        };
        Ok(self.emit(offset, false, expression))
    }

    fn call(&mut self, name: &str, offset: usize) -> Result<Value, Diagnostic> {
        let functions = FUNCTIONS.iter().zip(1..);
        let all = || {
            functions
                .clone()
                .flat_map(|(names, count)| names.split(' ').map(move |name| (name, count)))
        };
        let Some((name, count)) = all().find(|(known, _)| *known == name) else {
            let near = all().find(|(known, _)| {
                strsim::osa_distance(known, &name.to_lowercase().replace("arc", "a")) <= 1
            });
            let hint = match (self.scope.find(name), near) {
                (Ok(Some(_)), _) => "; a product needs its *".into(),
                (_, Some((near, _))) => format!("; is `{near}` meant?"),
                _ => String::new(),
            };
            let reason = format!("there is no function `{name}`{hint}");
            return Err(Diagnostic::new(offset, reason));
        };
        let mut values = vec![self.binary(0)?];
        while self.take(&[","]).is_some() {
            values.push(self.binary(0)?);
        }
        self.expect(Token::Punct(")"))?;
        let expression = match (name, &values[..]) {
            _ if values.len() != count => {
                let reason = format!("`{name}` takes {count} arguments; got {}", values.len());
                return Err(Diagnostic::new(offset, reason));
            }
            ("pow", &[base, exponent]) => return self.power(Value { offset, ..base }, exponent),
            ("select", &[no, yes, test]) => format!(
                "select({}, {}, {})",
                real(no)?,
                real(yes)?,
                condition(test)?
            ),
            ("Real", &[value]) => format!("Real(v{})", value.number),
            ("ln", &[value]) => format!("log({})", real(value)?),
            ("log10", &[value]) => format!("log({}) * {LOG10_E:?}", real(value)?),
            _ => {
                let arguments: Result<Vec<_>, _> = values.into_iter().map(real).collect();
                format!("{name}({})", arguments?.join(", "))
            }
        };
        Ok(self.emit(offset, false, expression))
    }
}

fn real(value: Value) -> Result<String, Diagnostic> {
    let reason =
        "a number is needed here, not a condition; use `select(if_false, if_true, condition)`";
    let name = (!value.is_condition).then(|| format!("v{}", value.number));
    name.ok_or_else(|| Diagnostic::new(value.offset, reason))
}

fn condition(value: Value) -> Result<String, Diagnostic> {
    let name = value.is_condition.then(|| format!("v{}", value.number));
    name.ok_or_else(|| Diagnostic::new(value.offset, "a condition is needed here, such as `x < 1`"))
}
