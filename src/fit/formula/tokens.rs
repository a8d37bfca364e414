//! The lexer: it splits a formula into numbers, names and punctuation.

use super::Diagnostic;

/// Longer tokens come first, so that the longest match wins.
const PUNCTUATION: [&str; 20] = [
    "**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "%", "^", "<", ">", "=", "!",
    "(", ")", ",",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Punct(&'static str),
    End,
}

pub(in crate::fit) fn is_name(text: &str) -> bool {
    !text.starts_with(|first: char| first.is_ascii_digit())
        && !text.is_empty()
        && text.chars().all(in_a_name)
}

fn in_a_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Each token with its offset. The last is [`Token::End`].
pub(super) fn split(text: &str) -> Result<Vec<(Token<'_>, usize)>, Diagnostic> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (token, length) = if first.is_ascii_digit() || first == '.' {
            number(rest).map_err(|reason| Diagnostic::new(offset, reason))?
        } else if first == '`' {
            let unclosed = || Diagnostic::new(offset, "this ` is never closed");
            let (name, _) = rest[1..].split_once('`').ok_or_else(unclosed)?;
            (Token::Name(name), name.len() + 2)
        } else if in_a_name(first) {
            let length = rest.find(|letter| !in_a_name(letter)).unwrap_or(rest.len());
            (Token::Name(&rest[..length]), length)
        } else if let Some(sign) = PUNCTUATION.into_iter().find(|sign| rest.starts_with(sign)) {
            (Token::Punct(sign), sign.len())
        } else {
            let is_bracket = "[]{}".contains(first);
            let hint = if is_bracket {
                "; use round brackets"
            } else {
                ""
            };
            let reason = format!("{first:?} has no meaning in a formula{hint}");
            return Err(Diagnostic::new(offset, reason));
        };
        tokens.push((token, offset));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()));
    Ok(tokens)
}

/// The number that `text` starts with, and its length.
fn number(text: &str) -> Result<(Token<'static>, usize), String> {
    let ends = |&(index, letter): &(usize, char)| match letter {
        '+' | '-' => !text[..index].ends_with(['e', 'E']),
        _ => !(in_a_name(letter) || letter == '.'),
    };
    let end = text.char_indices().find(ends);
    let length = end.map_or(text.len(), |(index, _)| index);
    match text[..length].parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Token::Number(value), length)),
        Ok(_) => Err(format!("{} is too large", &text[..length])),
        Err(_) => Err(format!(
            "`{}` is not a number; a product needs its *",
            &text[..length]
        )),
    }
}
