//! Splitting WGSL into tokens that remember where the user wrote them.

use super::fault::Fault;

/// A word, a number or one punctuation character.
pub(crate) struct Token<'a> {
    /// What the user wrote.
    pub text: &'a str,
    /// Its byte offset in the user's source.
    pub offset: usize,
    /// What it has been rewritten to. Tokens are never added or removed, so indices stay valid.
    pub output: String,
    /// What stands for the blank space and comments before it.
    pub gap: &'static str,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        self.text
            .starts_with(|c: char| is_word_part(c) && !c.is_ascii_digit())
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn fault(&self, reason: impl Into<String>) -> Fault {
        Fault::new(self.offset, reason)
    }
}

/// Comments are dropped here, so none can run on into the text that follows the user's.
pub(crate) fn split(source: &str) -> Result<Vec<Token<'_>>, Fault> {
    let (mut tokens, mut offset, mut gap) = (Vec::new(), 0, "\n");
    while let Some(first) = source[offset..].chars().next() {
        let rest = &source[offset..];
        let until = |end: fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
        let skipped = if rest.starts_with("//") {
            until(is_line_break)
        } else if rest.starts_with("/*") {
            block_comment_length(rest)
                .ok_or_else(|| Fault::new(offset, "this comment is never closed with `*/`"))?
        } else {
            until(|c| !is_blank(c))
        };
        if skipped > 0 {
            gap = if gap == "\n" || rest[..skipped].contains('\n') {
                "\n"
            } else {
                " "
            };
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
            gap,
        });
        (offset, gap) = (offset + text.len(), "");
    }
    Ok(tokens)
}

fn is_line_break(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_blank(c: char) -> bool {
    is_line_break(c) || matches!(c, ' ' | '\t' | '\u{200e}' | '\u{200f}')
}

/// Wider than WGSL's rule; naga refuses the characters that it does not allow in a name.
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

/// The user's text at `index`, or nothing past either end.
pub(crate) fn text_at<'a>(tokens: &[Token<'a>], index: usize) -> &'a str {
    tokens.get(index).map_or("", |token| token.text)
}

/// Whether the token is a word that does not follow `.` or `@`.
pub(crate) fn is_free_word(tokens: &[Token], index: usize) -> bool {
    tokens[index].is_word() && !matches!(text_at(tokens, index.wrapping_sub(1)), "." | "@")
}

/// The indices from `start` that lie outside brackets opened since, up to and including the first
/// bracket that closes an earlier one. Of the template lists, only an array's can hold a comma or
/// an operator, so only those count as brackets.
pub(crate) fn same_level<'a>(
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
pub(crate) fn closing(tokens: &[Token], open: usize) -> usize {
    same_level(tokens, open + 1).last().unwrap_or(open)
}

/// The rewritten text of `tokens`.
pub(crate) fn render(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        text += token.gap;
        text += &token.output;
    }
    text + "\n"
}
