//! Spreadsheets, built here part by part. `.ci/check-writers` tries those of real writers.

use std::io::{Cursor, Write};

use itertools::Itertools;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::{flows, load};
use crate::support::{json, refused};

fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Rows of cells between bars, each written by `cell`.
fn rows(table: &str, tag: &str, cell: fn(&str) -> String) -> String {
    table
        .lines()
        .map(|row| format!("<{tag}>{}</{tag}>", row.split('|').map(cell).format("")))
        .join("")
}

/// A workbook of named sheets, each given as the XML of its rows.
fn raw_xlsx(sheets: &[(&str, String)], strings: &str) -> Vec<u8> {
    let listed =
        sheets.iter().map(|(name, _)| format!("<sheet name='{name}' r:id='{name}'/>")).join("");
    let links = sheets.iter().map(|(name, _)| {
        format!("<Relationship Id='{name}' Type='x/worksheet' Target='worksheets/{name}.xml'/>")
    });
    let mut parts = vec![
        ("_rels/.rels".to_owned(), "<Relationships><Relationship Id='w' Type='x/relationships/officeDocument' Target='xl/workbook.xml'/></Relationships>".to_owned()),
        ("xl/workbook.xml".to_owned(), format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".to_owned(), format!("<Relationships>{}</Relationships>", links.format(""))),
        ("xl/sharedStrings.xml".to_owned(), strings.to_owned()),
    ];
    parts.extend(sheets.iter().map(|(name, rows)| {
        let (rows, merges) = rows.split_at(rows.find("<mergeCells>").unwrap_or(rows.len()));
        (
            format!("xl/worksheets/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merges}</worksheet>"),
        )
    }));
    archive(&parts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect_vec())
}

fn xlsx_cell(text: &str) -> String {
    match text {
        "" => "<c/>".to_owned(),
        "=" => "<c><f>A1</f></c>".to_owned(),
        "#REF!" => "<c t='e'><v>#REF!</v></c>".to_owned(),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    }
}

fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let sheets = sheets.iter().map(|&(name, table)| (name, rows(table, "row", xlsx_cell)));
    raw_xlsx(&sheets.collect_vec(), "<sst></sst>")
}

fn raw_ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:spreadsheet><table:table table:name='S'>{rows}</table:table></office:spreadsheet>"
    );
    archive(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ])
}

fn ods(table: &str) -> Vec<u8> {
    raw_ods(&ods_rows(table))
}

fn ods_rows(table: &str) -> String {
    rows(table, "table:table-row", |text| match text {
        "" => "<table:table-cell/>".to_owned(),
        "=" => "<table:table-cell table:formula='of:=A1'/>".to_owned(),
        _ if text.parse::<f64>().is_ok() => format!("<table:table-cell office:value='{text}'/>"),
        _ => format!(
            "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
        ),
    })
}

#[test]
fn a_sheet_is_read_as_any_table() {
    for (table, expected) in [
        ("Traffic\n\n|to|from|volume\n|b|#1|1.234\n|c|b \"x\"|0,5", "#1>b:1.234 b \"x\">c:0.5"),
        ("||a|b|c\n|a||5\n|b|||6\n|c", "a>b:5 b>c:6"),
        ("from|to|volume\n1.101|1.102|6\n1.102|1.2|4", "1.101>1.102:6 1.102>1.2:4"),
        ("|1.101|1.102\n1.101|0|1.234\n1.102|0|0", "1.101>1.102:1.234"),
        ("|a|b|5\n|b|c|6", "a>b:5 b>c:6"),
        ("0|1|0.25\n1|2|0.125", "0>1:0.25 1>2:0.125"),
        ("0|5|0|0\n0|0|6\n0\n0|0|0|0", "0>1:5 1>2:6"),
    ] {
        for bytes in [xlsx(&[("S", table)]), ods(table)] {
            let design = load("book", &bytes).unwrap();
            assert_eq!((flows(&design).as_str(), design.warnings()), (expected, &[][..]));
        }
    }
}

#[test]
fn a_cell_without_a_value_is_never_taken_for_no_flow() {
    let matrix = |cell: &str| format!("|a|b|c\na|0|5|0\nb|0|0|{cell}\nc|1|0|0");
    for (bytes, reason) in [
        (xlsx(&[("S", &matrix("="))]), "formula without its value"),
        (ods(&matrix("=")), "formula without its value"),
        (xlsx(&[("S", &matrix("#REF!"))]), "`#REF!` is not a number"),
    ] {
        let error = load("book", &bytes).unwrap_err().to_string();
        assert!(error.contains("book[S]:3:4") && error.contains(reason), "{error}");
    }
    let named = load("book", &xlsx(&[("S", "a|#REF!|5")])).unwrap();
    assert!(named.warnings()[0].contains("row 1, column 2"));
}

#[test]
fn a_merged_cell_stands_for_all_that_it_covers() {
    let merged = |table: &str, ranges: &str| {
        let ranges = ranges.split(' ').map(|range| format!("<mergeCell ref='{range}'/>")).join("");
        let sheet = format!("{}<mergeCells>{ranges}</mergeCells>", rows(table, "row", xlsx_cell));
        load("book", &raw_xlsx(&[("S", sheet)], "<sst></sst>"))
    };
    for (table, ranges, expected) in [
        ("from|to|volume\na|b|5\n|c|6", "A2:A3", "a>b:5 a>c:6"),
        ("from|to|volume\na|b|5\n|\nb|c|6", "A2:A3 B2:B3 C2:C3", "a>b:5 b>c:6"),
        ("Traffic\nfrom|to|volume\n||MB/s\na|b|5", "A1:C1 A2:A3 B2:B3", "a>b:5"),
        ("|a|b|c\na|0|5\nb|0|0|0\nc|0|0|0", "C2:D2", "a>b:5 a>c:5"),
    ] {
        assert_eq!(flows(&merged(table, ranges).unwrap()), expected);
    }
    assert!(merged("a|b|5", "B9:A1").unwrap_err().to_string().contains("no place"));

    let table = "from|to|volume|max_hops\na|b|5|1\na|c|6\nc|b|7|3";
    let spanning =
        raw_ods(&ods_rows(table).replace("value='1'", "value='1' table:number-rows-spanned='2'"));
    let expected = load("book", &ods(&table.replace("|6", "|6|1"))).unwrap();
    assert_eq!(merged(table, "D2:D3").unwrap(), expected);
    assert_eq!(load("book", &spanning).unwrap(), expected);
}

#[test]
fn a_sheet_is_chosen_aloud_or_by_name() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let sheets = [("Cover", "Our chip"), ("Day", "a|b|5"), ("Blank", ""), ("Night", "a|b|1")];
    std::fs::write(&file, xlsx(&sheets)).unwrap();
    let line = |flags: &str| format!("inspect {} {flags}", file.path().display());
    let read = json(&line(""), "");
    assert_eq!((&read["format"], &read["volume"]), (&"spreadsheet".into(), &5.0.into()));
    assert!(read["warnings"][0].as_str().unwrap().contains("not `Cover`, `Night`; --sheet"));
    for flags in ["--sheet night", "--sheet 4 --format spreadsheet"] {
        let read = json(&line(flags), "");
        assert_eq!((&read["volume"], read["warnings"].to_string().as_str()), (&1.0.into(), "[]"));
    }
    refused(&line("--sheet Nigth"), "", 2, &["did you mean `Night`"]);
    refused(&line("--sheet Blank"), "", 2, &["the sheet is empty"]);
    refused("inspect - --format spreadsheet", "a b 5", 2, &["not a spreadsheet"]);
}

#[test]
fn a_small_spreadsheet_cannot_ask_for_much_memory() {
    let repeated = |rows: u32, columns: u32, body: &str| {
        raw_ods(&format!(
            "<table:table-row table:number-rows-repeated='{rows}'><table:table-cell \
             table:number-columns-repeated='{columns}' office:value-type='string'>{body}\
             </table:table-cell></table:table-row>"
        ))
    };
    let long = format!("<sst><si><t>{}</t></si></sst>", "x".repeat(1 << 20));
    let mut padded = archive(&[("xl/workbook.xml", "<a/>")]);
    // The unpacked size, in the archive's directory.
    let size = padded.windows(4).position(|it| it == b"PK\x01\x02").unwrap() + 24;
    padded[size..size + 4].copy_from_slice(&(300_u32 << 20).to_le_bytes());
    for (bytes, reason) in [
        (repeated(1_000_000, 1000, "a"), "256 MiB"),
        (repeated(1000, 1000, &"a".repeat(1000)), "256 MiB"),
        (repeated(1, 1, "<text:s text:c='4000000000'/>"), "256 MiB"),
        (raw_xlsx(&[], "<sst uniqueCount='99999999999'/>"), "256 MiB"),
        (raw_xlsx(&[("S", "<row><c t='s'><v>0</v></c></row>".repeat(300))], &long), "256 MiB"),
        (padded, "256 MiB"),
        (raw_xlsx(&[("S", "<row r='4294967296'/>".into())], "<sst/>"), "no place"),
        (raw_xlsx(&[("S", "<c r='ZZZZZZZZ1'/>".into())], "<sst/>"), "no place"),
        (
            raw_xlsx(&[("S", "<c><f t='shared' si='0' ref='B9:A1'/></c>".into())], "<sst/>"),
            "no place",
        ),
        (repeated(1, 1, &"<a>".repeat(99)), "32 levels"),
        (archive(&[("content.xml", "<table:table>")]), "never closed"),
        (archive(&[("notes.txt", "a b 5")]), "unpack the archive"),
    ] {
        let error = load("book", &bytes).unwrap_err().to_string();
        assert!(error.contains(reason), "{reason}: {error}");
    }
}
