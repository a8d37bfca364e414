//! The module-scope declarations, found without parsing. Malformed ones are left for naga.

use std::ops::Range;

use super::tokens::{Token, closing, text_at};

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
