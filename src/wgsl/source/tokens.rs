//! The lexer: splits WGSL into tokens that keep their positions in the user's source.

use super::diagnostic::Diagnostic;

/// A word, a number or one punctuation character.
#[derive(Clone)]
pub(crate) struct Token<'a> {
    pub text: &'a str,
    /// The byte offset of `text` in the user's source.
    pub offset: usize,
    /// The rewritten text. Tokens are never added or removed, so their indices stay valid.
    pub output: String,
    /// The space or line break that replaces the whitespace and comments before the token.
    pub trivia: &'static str,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        self.text
            .starts_with(|c: char| is_word_part(c) && !c.is_ascii_digit())
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn error(&self, reason: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.offset, reason)
    }
}

/// Comments are dropped, so an open line comment cannot swallow text appended to the source.
pub(super) fn lex(source: &str) -> Result<Vec<Token<'_>>, Diagnostic> {
    let (mut tokens, mut offset, mut trivia) = (Vec::new(), 0, "\n");
    while let Some(first) = source[offset..].chars().next() {
        let rest = &source[offset..];
        let until = |end: fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
        let skipped = if rest.starts_with("//") {
            until(is_line_break)
        } else if rest.starts_with("/*") {
            block_comment_length(rest)
                .ok_or_else(|| Diagnostic::new(offset, "this comment is never closed with `*/`"))?
        } else {
            until(|c| !is_blank(c))
        };
        if skipped > 0 {
            let breaks_line = trivia == "\n" || rest[..skipped].contains('\n');
            trivia = if breaks_line { "\n" } else { " " };
            offset += skipped;
            continue;
        }
        let text = &rest[..match first {
            '0'..='9' => until(|c| c != '.' && !is_word_part(c)),
            _ if is_word_part(first) => until(|c| !is_word_part(c)),
            _ => first.len_utf8(),
        }];
        let output = text.to_owned();
        tokens.push(Token {
            text,
            offset,
            output,
            trivia,
        });
        (offset, trivia) = (offset + text.len(), "");
    }
    Ok(tokens)
}

fn is_line_break(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_blank(c: char) -> bool {
    is_line_break(c) || matches!(c, ' ' | '\t' | '\u{200e}' | '\u{200f}')
}

/// Accepts more than WGSL does; naga rejects the characters that an identifier cannot have.
fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || is_blank(c))
}

/// Block comments nest.
fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut length) = (1, 2);
    while depth > 0 {
        match text.as_bytes().get(length..length + 2)? {
            b"/*" => (depth, length) = (depth + 1, length + 2),
            b"*/" => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
    Some(length)
}

/// The user's text at `index`, or an empty string if `index` is out of range.
pub(super) fn text_at<'a>(tokens: &[Token<'a>], index: usize) -> &'a str {
    tokens.get(index).map_or("", |token| token.text)
}

/// Whether the token is a word that does not follow `.` or `@`.
pub(super) fn is_bare_name(tokens: &[Token], index: usize) -> bool {
    tokens[index].is_word() && !matches!(text_at(tokens, index.wrapping_sub(1)), "." | "@")
}

/// The token indices at the same bracket depth as `start`, up to and including the bracket that
/// closes that depth. Only an array's template list can hold a comma or an operator, so no other
/// template list counts as brackets.
pub(super) fn same_level<'a>(
    tokens: &'a [Token],
    start: usize,
) -> impl Iterator<Item = usize> + 'a {
    let mut open = Vec::new();
    let mut ended = false;
    let outside = (start..tokens.len()).map_while(move |index| {
        if ended {
            return None;
        }
        let (text, was_outside) = (tokens[index].text, open.is_empty());
        let in_template = open.last() == Some(&"<");
        match text {
            "(" | "[" | "{" => open.push(text),
            "<" if in_template || text_at(tokens, index.wrapping_sub(1)) == "array" => {
                open.push(text)
            }
            ">" if !in_template => {}
            ")" | "]" | "}" | ">" => ended = open.pop().is_none(),
            _ => {}
        }
        Some(was_outside.then_some(index))
    });
    outside.flatten()
}

/// The bracket that closes the one at `open`, or the last token at its level if there is none.
pub(super) fn closing(tokens: &[Token], open: usize) -> usize {
    same_level(tokens, open + 1).last().unwrap_or(open)
}

/// The rewritten text of `tokens`.
pub(super) fn render(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        text += token.trivia;
        text += &token.output;
    }
    text + "\n"
}
