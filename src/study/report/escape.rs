//! Escaping text for HTML, Markdown and LaTeX.

/// Rewrites the characters that `special` knows. Line breaks and the like become spaces.
fn escape(text: &str, special: impl Fn(char) -> Option<String>) -> String {
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    let rewrite = |letter| special(letter).unwrap_or_else(|| letter.into());
    text.chars().map(printable).map(rewrite).collect()
}

pub(super) fn html(text: &str) -> String {
    escape(text, |letter| {
        "&<>\""
            .contains(letter)
            .then(|| format!("&#{};", u32::from(letter)))
    })
}

pub(super) fn markdown(text: &str) -> String {
    escape(text, |letter| {
        r"\`*_[]<>|&~$#"
            .contains(letter)
            .then(|| format!("\\{letter}"))
    })
}

pub(super) fn latex(text: &str) -> String {
    escape(text, |letter| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => Some(format!("\\{letter}")),
        '\\' => Some(r"\textbackslash{}".into()),
        '~' => Some(r"\textasciitilde{}".into()),
        '^' => Some(r"\textasciicircum{}".into()),
        '<' => Some(r"\textless{}".into()),
        '>' => Some(r"\textgreater{}".into()),
        '|' => Some(r"\textbar{}".into()),
        // After the end of a row, a bracket would begin an optional argument.
        '[' | ']' => Some(format!("{{{letter}}}")),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_text_stays_text() {
        assert_eq!(html("<b a=\"1\">&\n"), "&#60;b a=&#34;1&#34;&#62;&#38; ");
        assert_eq!(markdown("a_b|*c*\n[d]<e>"), r"a\_b\|\*c\* \[d\]\<e\>");
        assert_eq!(
            latex(r"[a_b] 5% & \x{$#}"),
            r"{[}a\_b{]} 5\% \& \textbackslash{}x\{\$\#\}"
        );
    }
}
