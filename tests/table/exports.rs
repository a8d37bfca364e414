//! Files as spreadsheets and instruments write them, read with a formula's names as evidence.
#![cfg(feature = "fit")]

use adepbx::fit::Fit;
use adepbx::{Result, Table, TableReader};

const ROWS: &str = "A,1,12.0\nB,2,14.1\nC,3,15.9\nD,4,18.0\n";
const X: [f64; 4] = [1.0, 2.0, 3.0, 4.0];
const Y: [f64; 4] = [12.0, 14.1, 15.9, 18.0];

fn read_with(text: &str, model: &str, reader: TableReader) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Fit::new(model).read_table(reader, &file)
}

#[track_caller]
fn read(text: &str, model: &str) -> Table {
    read_with(text, model, TableReader::new()).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[track_caller]
fn refusal(text: &str, model: &str, reader: TableReader) -> String {
    match read_with(text, model, reader) {
        Ok(table) => panic!("{text}\n{:?}", table.notes()),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn refuses(text: &str, model: &str, words: &str) {
    let message = refusal(text, model, TableReader::new());
    assert!(message.contains(words), "{text}\n{message}");
}

#[track_caller]
fn column(table: &Table, name: &str) -> Vec<f64> {
    let place = table.names().iter().position(|it| it == name);
    let place = place.or_else(|| Some(name.strip_prefix('c')?.parse::<usize>().ok()? - 1));
    let values = &table.values()[place.unwrap_or_else(|| panic!("{:?}", table.notes()))..];
    values.iter().copied().step_by(table.columns()).collect()
}

/// Reads the file, and after each refusal adds the first option that the message advises.
#[track_caller]
fn follow_advice(text: &str, model: &str) -> Table {
    let (mut reader, mut messages) = (TableReader::new(), Vec::new());
    loop {
        let message = match read_with(text, model, reader.clone()) {
            Ok(table) => return table,
            Err(error) => error.to_string().split_once("line").unwrap().1.to_owned(),
        };
        assert!(!messages.contains(&message), "{text}\n{messages:#?}");
        let (_, advice) = message.split_once(" --").expect(&message);
        reader = match advice.strip_prefix("lines ") {
            Some(range) => {
                let (first, last) = range
                    .split([' ', ','])
                    .next()
                    .unwrap()
                    .split_once(':')
                    .unwrap();
                let end = |it: &str| {
                    it.parse::<usize>()
                        .map_or(std::ops::Bound::Unbounded, std::ops::Bound::Included)
                };
                reader.lines((end(first), end(last)))
            }
            None => reader.drop_incomplete(true),
        };
        messages.push(message);
    }
}

#[test]
fn summaries_below_the_rows_are_named_and_can_be_left_out() {
    for tail in [
        "Mean,2.5,15\nSD,1.29,2.56",
        "Total,10,60\nMean,2.5,15",
        "Mittelwert,2.5,15.0\nStabw.,1.29,2.56",
        "Meðaltal,2.5,15\nStaðalfrávik,1.29,2.56",
        "Σύνολο,10,60",
        ",10,60",
        ",2.5,15\n,1.291,2.557",
        "\nMean (n=4),2.5,15\nSEM,0.65,1.28",
        "Min,1,12.0\nMax,4,18.0",
        "Median,2.5,15\nn,4,4",
        "All samples,2.5,60",
        "Average,2.6,15.2",
        "CV %,51.6,17.0",
        "\nTrend,1.98,0.04",
    ] {
        let text = format!("id,x,y\n{ROWS}{tail}\n");
        refuses(&text, "y = x", "summary");
        assert_eq!(column(&follow_advice(&text, "y = x"), "y"), Y, "{tail}");
    }
    let text = format!("id,x,y\n{ROWS}Total,10,60\nMean,2.5,15\n");
    refuses(&text, "y = x", "lines 6, 7");
    for reader in [
        TableReader::new().lines(..=6),
        TableReader::new().lines(2..=6),
    ] {
        assert!(refusal(&text, "y = x", reader).contains("line 6"));
    }
}

#[test]
fn summaries_are_found_without_labels_above_the_rows_and_between_them() {
    let bare = "x,y\n1,12.0\n2,14.1\n3,15.9\n4,18.0\n";
    for text in [
        format!("{bare}10,60\n"),
        format!("{bare}2.5,15\n1.29,2.56\n"),
        format!("{bare}\n2.5,15\n"),
        format!("{bare}Mean,2.5\nSD,1.29\n"),
        format!("id,x,y\nMean,2.5,15\nSD,1.29,2.56\n{ROWS}"),
        format!("id,x,y\n,10,60\n{ROWS}"),
        format!("id,x,y\n{ROWS}Mean,2.5,15\n")
            .replace(',', ";")
            .replace('.', ","),
        format!("id,x,y\n{ROWS}Mean,2.5,15\n").replace(',', " "),
    ] {
        assert_eq!(column(&follow_advice(&text, "y = x"), "y"), Y, "{text}");
    }
    let more = "E,5,20.2\nF,6,21.9\nG,7,24.1\n";
    for [one, other] in [["Subtotal"; 2], ["Batch 1 total", "Batch 2 total"], [""; 2]] {
        let text = format!("id,x,y\n{ROWS}{one},10,60\n{more}{other},18,66.2\n");
        refuses(&text, "y = x", "lines 6, 10");
    }
}

#[test]
fn honest_rows_are_not_taken_for_summaries() {
    for text in [
        "x,y\n100,200\n10,20\n1,2\n0.1,0.2\n0.01,0.02\n0.001,0.002\n",
        "x,y\n0,0\n1,2\n2,4\n3,6\n",
        "x,y\n-1,3.1\n1,7.2\n-1,2.9\n1,6.8\n0,5.3\n",
        "x,y\n0.39,0.78\n0.78,1.56\n1.56,3.12\n3.13,6.26\n6.25,12.5\n12.5,25\n25,50\n50,100\n",
        "id,x,y\nMax,1,2.0\nAnna,2,4.1\nMin,3,5.9\nLee,4,8.0\n",
        "id,x,y\nND,1,2.0\nNE,2,4.1\nSC,3,5.9\nSD,4,8.0\n",
        "id,x,y\nmean,1,2.0\nmean,2,4.1\nmean,3,5.9\nmean,4,8.0\n",
        "id,x,y\ngood,1,2.0\naverage,2,4.3\npoor,3,5.9\naverage,4,8.3\ngood,5,9.9\naverage,6,12.1\n",
        "id,x,y\nAlbumin,1,2.0\nGlobulin,2,4.1\nUrea,3,5.9\nTotal protein,4,8.0\n",
        "id,x,y\nA,1,2.0\n,2,4.1\nB,3,5.9\n,4,8.0\n",
        "id,x,y\nblank,0,0\nS1,1,2.1\nS2,2,4.1\nS3,3,5.9\n",
        "t,u,x,y\n1,5,1,2.0\n2,6,2,4.1\n3,7,3,5.9\n,,4,8.0\n",
    ] {
        assert_eq!(read(text, "y = x").rows(), text.lines().count() - 1);
    }
    let text = format!("id,x,y\n{ROWS}Total,5,20.1\n");
    refuses(&text, "y = x", "confirm the rows with --lines 2:6");
    let kept = read_with(&text, "y = x", TableReader::new().lines(2..=6)).unwrap();
    assert!(kept.rows() == 5 && kept.notes()[1].starts_with("warning: line 6"));
}

#[test]
fn a_second_heading_is_not_data() {
    let rows = "0,1.0,2.0\n1,2.1,3.9\n2,2.9,6.1\n3,4.0,8.0\n";
    let labelled = "A,1.0,2.0\nB,2.1,3.9\nC,2.9,6.1\nD,4.0,8.0\n";
    for (text, model) in [
        (format!("time,s1,s2\n,50,50\n{rows}"), "s2 = s1"),
        (format!("time,s1,s2\ndose,0.5,2.5\n{rows}"), "s2 = s1"),
        (format!("time,s1,s2\n,1,2\ndose,5,5\n{rows}"), "s2 = s1"),
        (format!("time,s1,s2\n,50,50\n{rows}"), "s2 = time"),
        (format!("id,s1,s2\ndose,50,50\n{labelled}"), "s2 = s1"),
        (format!("id,254,280\n{labelled}"), "c3 = c2"),
        (format!(",254,280\n{rows}"), "c3 = c2"),
        (format!("Well,1,2\n{labelled}"), "c3 = c2"),
        (format!("0,254,280\n{rows}"), "c3 = c2"),
    ] {
        let table = follow_advice(&text, model);
        assert_eq!(column(&table, "c3"), [2.0, 3.9, 6.1, 8.0], "{text}");
    }
}

#[test]
fn headers_may_hold_numbers_marks_and_units() {
    let rows = "1,12.0,0\n2,14.1,0\n3,15.9,0\n4,18.0,0\n";
    for (head, separator, names) in [
        ("time,254,280\n", ",", ["time", "254", "280"]),
        ("t 0.5 1.5\n", " ", ["t", "0.5", "1.5"]),
        ("Scan\ntime,254,280\ns,AU,AU\n", ",", ["time", "254", "280"]),
        (
            "Wave;Sample;Dark;Scope\n[nm];[counts];[counts]\n\n",
            ";",
            ["Wave", "Sample", "Dark"],
        ),
        (
            "#Shift\t\t#Counts\t#Dark\n",
            "\t",
            ["Shift", "Counts", "Dark"],
        ),
        ("# t u v\n# s mV mV\n", " ", ["t", "u", "v"]),
    ] {
        for model in ["c2 = c1".into(), format!("c2 = {}", names[0])] {
            let table = read(&(head.to_owned() + &rows.replace(',', separator)), &model);
            assert_eq!(table.names(), names);
            assert_eq!(column(&table, "c2"), Y);
        }
    }
    let table = read(&format!("x,y,z\nlamp,probe,dark\n{rows}"), "y = x");
    assert_eq!(column(&table, "y"), Y);
}

#[test]
fn a_title_may_hold_numbers_and_dates() {
    for title in [
        "/* run 12 MAR 3, 2021 08:15:02.5\n# */",
        "Run 12",
        "Run 12 at 300",
        "Sample 3 300",
        "12 March 2021",
        "March 3, 2021",
        "2021-03-03",
        "03/04/2021 08:15",
        "2021-03-03 08:15:02 7 scans",
        "Scan 1, 2, 3, 4",
        "300 K",
    ] {
        for separator in [" ", ",", "\t"] {
            let rows = "1.0 2.0 0.1\n2.0 4.1 0.1\n3.0 5.9 0.1\n".replace(' ', separator);
            let table = read(&format!("{title}\n{rows}"), "c2 = c1");
            assert_eq!(column(&table, "c2"), [2.0, 4.1, 5.9], "{title}");
        }
    }
}

#[test]
fn an_exponent_needs_a_letter_somewhere_in_its_column() {
    for text in [
        "x,y\n1,3\n2,5\n3,12.5-150\n4,9\n",
        "x,y\n1,3e0\n2E0,5\n3,1.5+100\n",
    ] {
        refuses(text, "y = x", "line 4, column 2");
    }
    let table = read("1 0.25-100\n2 0.50E-99\n", "c2 = c1");
    assert_eq!(column(&table, "c2"), [0.25e-100, 0.5e-99]);
}

#[test]
fn times_become_seconds() {
    for (times, start, meaning) in [
        (["0:00:00", "0:15:00", "0:30:00"], 0.0, "duration"),
        (["23:45:00", "24:00:00", "1.00:15:00"], 85500.0, "duration"),
        (["11:45 AM", "12:00 PM", "12:15:00 pm"], 42300.0, "duration"),
        (["00:00.5", "15:00.5", "30:00.5"], 0.5, "duration"),
        (["PT0S", "PT15M", "0 days 00:30:00"], 0.0, "duration"),
        (
            ["2024-02-29 23:45:00", "2024-03-01", "2024-03-01T00:15"],
            0.0,
            "since",
        ),
        (
            [
                "2023-12-31T23:45Z",
                "2024-01-01T01:00+01:00",
                "2023-12-31T19:15-0500",
            ],
            0.0,
            "since",
        ),
        (
            ["12.03.2024 23:45", "13.03.2024 00:00", "13.03.2024 00:15"],
            0.0,
            "since",
        ),
        (
            ["3/12/2024 23:45", "3/13/2024 0:00", "3/13/2024 0:15"],
            0.0,
            "since",
        ),
    ] {
        for separator in [",", ";", "\t"] {
            let [a, b, c] = times;
            let text = format!("Time|od\n{a}|0.1\n{b}|0.2\n{c}|0.3\n").replace('|', separator);
            let table = read(&text, "od = Time");
            assert_eq!(
                column(&table, "Time"),
                [0.0, 900.0, 1800.0].map(|it| it + start)
            );
            assert!(table.notes()[0].contains(meaning), "{:?}", table.notes());
        }
    }
    for (unit, step) in [("h:mm", 900.0), ("mm:ss", 15.0)] {
        let table = read(&format!("t,y\n({unit}),(V)\n0:00,1.5\n0:15,2.5\n"), "y = t");
        assert_eq!(column(&table, "t"), [0.0, step]);
    }
}

#[test]
fn doubtful_times_are_refused_only_if_they_are_used() {
    for ([a, b], words) in [
        (["01/02/2024", "01/03/2024"], "ambiguous"),
        (["13/02/24", "14/02/24"], "ambiguous"),
        (["12:30", "12:45"], "minutes and seconds"),
        (["2023-02-28", "2023-02-29"], "not a date"),
        (["23:50:00", "00:05:00"], "midnight"),
        (["2024-03-01T10:00Z", "2024-03-01T11:00"], "different kinds"),
        (["0:10:00", "0:61:00"], "line 3"),
    ] {
        let text = format!("t,x,y\n{a},1,2.5\n{b},2,4.5\n");
        refuses(&text, "y = t", words);
        assert_eq!(column(&read(&text, "y = x"), "y"), [2.5, 4.5]);
    }
}

#[test]
fn lines_keep_their_numbers() {
    refuses(
        "x,y\r\r\n1,2.0\r\r\n2,4.1\r\r\n3,x\r\r\n4,8\r\r\n",
        "y = x",
        "line 4,",
    );
    let text =
        "id,x,y,note\nA,1,12.0,ok\nB,2,14.1,\"bubble\nrepeated\"\nC,3,15.9,ok\nD,4,18.0,ok\n";
    assert_eq!(column(&read(text, "y = x"), "y"), Y);
    refuses(&text.replace("15.9", "1.O"), "y = x", "line 5,");
    let dittos = "x,y,note\n1,12.0,ok\n2,14.1,\"\n3,15.9,\"\n4,18.0,ok\n";
    assert_eq!(column(&read(dittos, "y = x"), "y"), Y);
}

#[test]
fn only_used_cells_make_a_row_incomplete() {
    let text = "x,y1,y2\n1,12.0,3\n2,14.1,5\n3,15.9,7\n4,18.0\n";
    assert_eq!(column(&read(text, "y1 = x"), "y1"), Y);
    refuses(text, "y2 = x", "--drop-incomplete");
    refuses(&text.replace(',', " "), "y1 = x", "line 5");
    for cell in ["OVRFLW", "Saturated", "n.d.", "<0.01", "****"] {
        for text in [
            format!("id,x,y\n{ROWS}E,5,{cell}\n"),
            format!("id,x,y\nE,0,{cell}\n{ROWS}"),
            format!("x,y\n1,12.0\n2,14.1\n{cell},{cell}\n3,15.9\n4,18.0\n5,{cell}\n"),
        ] {
            let table = read_with(&text, "y = x", TableReader::new().drop_incomplete(true));
            assert_eq!(column(&table.unwrap(), "y"), Y, "{text}");
        }
    }
    let text = "id,x,y\nA,1,2\nsee note\nB,2,4\n";
    let message = refusal(text, "y = x", TableReader::new().drop_incomplete(true));
    assert!(!message.contains("--drop-incomplete"), "{message}");
}

#[test]
fn data_that_runs_across_is_explained() {
    for text in [
        "x,1,2,3,4\ny,2.0,4.1,5.9,8.0\n",
        "name,a,b,c\nx,1,2,3\ny,2.0,4.1,5.9\n",
    ] {
        refuses(text, "y = x", "runs across");
    }
}

#[test]
fn the_block_with_the_columns_is_read_or_else_the_longest() {
    let settings = "Settings\nGain,50\nRange,1,5\nLimits,2,8\n";
    let plate = "Layout\n,1,2,3\nA,0.1,0.2,0.3\nB,0.4,0.5,0.6\n";
    let data = |rows| (1..=rows).fold("x,y\n".to_owned(), |it, x| it + &format!("{x},{x}.5\n"));
    for (rows, model) in [(2, "y = x"), (9, "y = x"), (9, "c2 = c1")] {
        let data = data(rows);
        for text in [
            format!("{settings}\n{plate}\n{data}"),
            format!("{data}\n{plate}\n{settings}"),
            format!("{plate}\nResults\n{data}\nwell,dose\n7,8.5\n9,9.5\n"),
        ] {
            let table = read(&text, model);
            assert_eq!((table.rows(), table.values()[1]), (rows, 1.5), "{text}");
            assert!(table.notes().iter().any(|it| it.contains("other blocks")));
        }
    }
    let beside = "x,y,,Gain,5\n1,12.0,,Lamp,on\n2,14.1\n3,15.9\n4,18.0\n";
    assert_eq!(column(&read(beside, "y = x"), "x"), X);
    let twice = format!("{}\n{}", data(3), data(9));
    refuses(
        &twice,
        "y = x",
        "--lines 7: (9 rows) or --lines 2: (3 rows)",
    );
    let first = read_with(&twice, "y = x", TableReader::new().lines(2..));
    assert_eq!(first.unwrap().rows(), 3);
}

#[test]
fn only_used_columns_count_towards_the_limit() {
    let (columns, rows) = (1 << 14, (1 << 13) + 1);
    let header: String = (3..=columns).map(|column| format!(",u{column}")).collect();
    let mut text = format!("x,y{header}\n0,0.5{}\n", ",".repeat(columns - 2));
    text.extend((1..rows).map(|x| format!("{x},{x}.5\n")));
    let table = read(&text, "y = c1");
    assert_eq!((table.rows(), table.columns()), (rows, 2));
    assert_eq!(table.values()[2..4], [1.0, 1.5]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let message = Table::read(&file).unwrap_err().to_string();
    assert!(message.contains("limit of 134217728 numbers"), "{message}");
}

#[test]
fn an_exclamation_mark_starts_a_comment() {
    let text =
        "! bench 2\n# MHz S RI R 50\n!x y\n1 12.0\n! port 50 0\n2 14.1\n3 15.9\n4 18.0\n! end\n";
    let table = read(text, "y = x");
    assert_eq!([column(&table, "x"), column(&table, "y")], [X, Y]);
}

#[test]
fn a_title_with_signs_between_its_words_gives_no_names() {
    let rows = "7 1 12.0\n8 2 14.1\n9 3 15.9\n10 4 18.0\n";
    for title in ["x / y", "x  |  y", "# x - y"] {
        let table = read(&format!("{title}\n{rows}"), "c3 = c2");
        assert!(!table.names().contains(&"x".into()), "{title}");
        assert_eq!(column(&table, "c2"), X);
    }
}

#[test]
fn a_first_row_of_codes_is_refused_even_if_the_used_columns_hide_it() {
    let rows: String = (1..=6)
        .map(|x| format!("3 {x} {} 0.{x}\n", x * x))
        .collect();
    let text = format!("51200 4 20 7100\n{rows}");
    refuses(&text, "c3 = c2", "line 1");
    assert_eq!(follow_advice(&text, "c3 = c2").rows(), 6);
    let kept = read_with(&text, "c3 = c2", TableReader::new().lines(1..));
    assert_eq!(kept.unwrap().rows(), 7);
    assert_eq!(read(&format!("3 0 0 7100\n{rows}"), "c3 = c2").rows(), 7);
}

#[test]
fn decimals_that_became_thousands_are_refused() {
    let file = |cells: [&str; 5]| {
        let rows = cells.iter().zip(1..).map(|(y, x)| format!("{x},5;{y}\n"));
        format!("x;y\n{}", rows.collect::<String>())
    };
    let lost = file([
        "21.304.117",
        "21.304.562",
        "2.130.498",
        "21.305.333",
        "21.305.871",
    ]);
    refuses(&lost, "y = x", "column 2 jumps by powers of ten");
    assert!(
        follow_advice(&lost, "y = x")
            .notes()
            .concat()
            .contains("powers of ten")
    );
    let series = file([
        "1.000.000",
        "10.000.000",
        "100.000.000",
        "10.000.000",
        "1.000.000",
    ]);
    assert_eq!(column(&read(&series, "y = x"), "y")[2], 1e8);
}

#[test]
fn fill_values_get_a_warning() {
    let notes = |cell: &str| {
        let text = format!("x,y\n1,12.0\n2,14.1\n3,{cell}\n4,18.0\n5,19.7\n");
        read(&text, "y = x").notes().concat()
    };
    for fill in ["-9999", "-99.99", "999.9", "-1"] {
        let warning = format!(
            "{fill} in column 2 was read as a number, but may mark a missing value (line 4)"
        );
        assert!(notes(fill).contains(&warning), "{fill}");
    }
    for value in ["9.9", "99", "-250", "0"] {
        assert!(!notes(value).contains("missing"), "{value}");
    }
}

#[test]
fn wrapped_rows_are_named_as_such() {
    for tail in ["0.3 0.4\n0.5 0.6", "0.3 0.4 0.5\n0.6"] {
        let text: String = (1..=5).map(|x| format!("{x} 0.1 0.2\n{tail}\n")).collect();
        refuses(&text, "c2 = c1", "wrapped over 3 lines");
    }
}

#[test]
fn dates_without_punctuation_become_seconds() {
    let text =
        "t,y\n20240228T2330,1.5\n20240229:0030,2.1\n20240229_003015,2.2\n20240301T003000.5,4.9\n";
    assert_eq!(
        column(&read(text, "y = t"), "t"),
        [0.0, 3600.0, 3615.0, 90_000.5]
    );
    refuses(&text.replace("0229:", "0230:"), "y = t", "line 3");
}
