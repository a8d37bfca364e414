//! Recognises the words that label a row of totals or statistics.

/// Labels that are seldom anything but a summary, in lower case and without spaces or punctuation.
const SUMMARY_WORDS: &str = " total totals grandtotal subtotal sum mean average avg median stdev \
    stddev std stderr sem rsd standarddeviation standarderror variance overall minimum maximum \
    slope intercept \
    summe gesamt insgesamt zwischensumme mittelwert mittel durchschnitt stabw standardabweichung \
    somme totaux moyenne médiane écarttype suma promedio média mediana totale somma soma totaal \
    gemiddelde summa totalt medelvärde keskiarvo yhteensä razem średnia celkem průměr toplam \
    ortalama итого всего сумма среднее 合計 合计 总计 平均 平均值 平均値 합계 평균 ";
/// Labels that are also names, places or units.
const AMBIGUOUS_WORDS: &str = " sd se cv n count var all media mw dev deviation σ μ ";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Other,
    /// As `SD` or `Total protein`, which counts only if the numbers agree.
    Ambiguous,
    /// `Min` or `Max`, which counts only if the numbers are extremes.
    Extreme,
    Summary,
}

pub(super) fn is_summary_label(cell: &str) -> bool {
    classify(cell) == Label::Summary
}

pub(super) fn classify(cell: &str) -> Label {
    if cell.len() > 48 || !cell.contains(char::is_alphabetic) {
        return Label::Other;
    }
    let cell = cell.split('(').next().unwrap_or(cell).to_lowercase();
    let words = cell.split(|c: char| !c.is_alphanumeric());
    let mut words = words.filter(|word| !word.is_empty());
    let is_in = |list: &str, word: &str| !word.is_empty() && list.contains(&format!(" {word} "));
    if is_in(SUMMARY_WORDS, &words.clone().collect::<String>()) {
        Label::Summary
    } else if words.clone().any(|word| matches!(word, "min" | "max")) {
        Label::Extreme
    } else if words.any(|word| is_in(SUMMARY_WORDS, word) || is_in(AMBIGUOUS_WORDS, word)) {
        Label::Ambiguous
    } else {
        Label::Other
    }
}
