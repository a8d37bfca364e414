//! The module-scope declarations, found without parsing. Malformed ones are left for naga.

use std::ops::Range;

use super::tokens::{Token, closing, same_level, text_at};

/// A directive or a module-scope declaration.
pub(crate) struct Item<'a> {
    /// The item's tokens, attributes included.
    pub range: Range<usize>,
    /// `fn`, `const`, `enable` and so on.
    pub keyword: &'a str,
    pub keyword_index: usize,
    /// The declared name, or an empty string.
    pub name: &'a str,
    pub name_index: usize,
}

impl Item<'_> {
    pub fn is_directive(&self) -> bool {
        matches!(self.keyword, "enable" | "requires" | "diagnostic")
    }

    pub fn is_entry_point(&self, tokens: &[Token]) -> bool {
        let stages = ["compute", "vertex", "fragment", "task", "mesh"];
        let attributes = &tokens[self.range.start..self.keyword_index];
        let is_stage = |pair: &[Token]| pair[0].text == "@" && stages.contains(&pair[1].text);
        attributes.windows(2).any(is_stage)
    }
}

pub(super) fn find<'a>(tokens: &[Token<'a>]) -> Vec<Item<'a>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if (depth == 0 && matches!(token.text, ";" | "}")) || index + 1 == tokens.len() {
            items.push(describe(&tokens[..=index], start));
            start = index + 1;
        }
    }
    items
}

/// The token that declares the name at token `index`, by WGSL's rules of scope. `None` for a name
/// that WGSL or the library supplies.
pub(super) fn declaration(tokens: &[Token], items: &[Item], index: usize) -> Option<usize> {
    let name = tokens[index].text;
    let next = |from: usize, text| (from..tokens.len()).find(|&at| tokens[at].text == text);
    // A parameter, or the variable of a `for`, is in scope until the end of the following block.
    let scope = |local: usize| {
        let before = |distance| text_at(tokens, local.wrapping_sub(distance));
        let start = if matches!(before(1), "let" | "var" | "const")
            || (before(1), before(4)) == (">", "var")
        {
            next(local, ";")?
        } else if text_at(tokens, local + 1) == ":"
            && tokens[same_level(tokens, local).last()?].text == ")"
        {
            next(local, "{")?
        } else {
            return None;
        };
        let end = same_level(tokens, local).last()?;
        Some(match tokens[end].text {
            ")" => start..closing(tokens, next(end, "{")?),
            _ => start..end,
        })
    };
    let function = (items.iter()).find(|item| item.keyword == "fn" && item.range.contains(&index));
    let earlier = function.map_or(0..0, |item| item.name_index + 1..index + 1);
    let mut namesakes = earlier.rev().filter(|&local| tokens[local].text == name);
    let local = namesakes
        .find(|&local| scope(local).is_some_and(|scope| local == index || scope.contains(&index)));
    local.or_else(|| Some(items.iter().find(|item| item.name == name)?.name_index))
}

/// The item that runs from `start` to the end of `tokens`.
fn describe<'a>(tokens: &[Token<'a>], start: usize) -> Item<'a> {
    let mut keyword_index = start;
    while text_at(tokens, keyword_index) == "@" {
        keyword_index += 2;
        if text_at(tokens, keyword_index) == "(" {
            keyword_index = closing(tokens, keyword_index) + 1;
        }
    }
    let keyword_index = keyword_index.min(tokens.len() - 1);
    let keyword = tokens[keyword_index].text;
    let mut name_index = keyword_index + 1;
    if text_at(tokens, name_index) == "<" {
        let end = (name_index..tokens.len()).find(|&index| tokens[index].text == ">");
        name_index = end.map_or(name_index, |end| end + 1);
    }
    let declares = ["fn", "const", "var", "override", "alias", "struct"].contains(&keyword);
    let name = tokens
        .get(name_index)
        .filter(|name| declares && name.is_word());
    Item {
        range: start..tokens.len(),
        keyword,
        keyword_index,
        name: name.map_or("", |name| name.text),
        name_index,
    }
}
