//! `.xlsx` and `.ods` files.

use std::io::{Cursor, Read, Write};

use ampc::files::{Format, PatientColumns, Reading, read_bid_table, read_bids, read_patients};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::{bids, sample};
use crate::support::write;

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook of these sheets, each a name and its rows.
fn ods(sheets: &[(&str, &str)]) -> Vec<u8> {
    let tables: String =
        sheets.iter().map(|(name, rows)| format!("<table:table table:name=\"{name}\">{rows}</table:table>")).collect();
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    );
    archive(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

fn text(text: &str) -> String {
    format!("<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>")
}

fn row(first: &str, second: &str) -> String {
    format!("<table:table-row>{}{second}</table:table-row>", text(first))
}

fn money(value: &str, currency: &str) -> String {
    format!(
        "<table:table-cell office:value-type=\"currency\" office:currency=\"{currency}\" office:value=\"{value}\"/>"
    )
}

fn table(rows: &[(&str, String)]) -> String {
    [row("Bidder", &text("Bid"))].into_iter().chain(rows.iter().map(|(bidder, bid)| row(bidder, bid))).collect()
}

#[test]
fn the_sample_workbooks_are_read() {
    let bids = read_bids(&sample("bids.xlsx"), Format::default()).unwrap();
    let bids: Vec<String> = bids.iter().map(|bid| format!("{} {}", bid.bidder, bid.amount)).collect();
    assert_eq!(bids, ["a 10", "b 20"]);
    let columns = PatientColumns { time: "time".into(), event: "event".into(), group: "group".into() };
    let patients = read_patients(&sample("trial.xlsx"), &columns, Format::default()).unwrap();
    let patients: Vec<String> =
        patients.iter().map(|one| format!("{} {} {}", one.time, one.event, one.group)).collect();
    assert_eq!(patients, ["1 true a", "2 false b"]);
}

#[test]
fn a_sheet_is_found_or_chosen() {
    let first = table(&[("a", money("1.7", "EUR")), ("b", money("0.30000000000000004", "EUR"))]);
    let second = table(&[("c", money("1700", "EUR"))]);
    let notes = row("Read me", "");
    assert_eq!(bids(ods(&[("Notes", &notes), ("Lot 1", &first)]), Format::default()).unwrap(), ["a 1.7", "b 0.3"]);

    let both = ods(&[("Lot 1", &first), ("Lot 2", &second)]);
    assert!(bids(&both, Format::default()).unwrap_err().contains("--sheet"));
    let folder = tempfile::tempdir().unwrap();
    let chosen = |sheet: &str| {
        let mut reading = Reading::default();
        reading.sheet = Some(sheet.into());
        read_bid_table(&write(&folder, "lots.ods", &both), reading).map(|table| table.bids[0].bidder.clone())
    };
    assert_eq!([chosen("lot 2").unwrap(), chosen("1").unwrap()], ["c", "a"]);
    assert!(format!("{:#}", chosen("3").unwrap_err()).contains("Lot 2"));
}

#[test]
fn a_cell_s_currency_counts_though_it_is_only_a_format() {
    let mixed = table(&[("a", money("5", "USD")), ("b", money("7", "EUR"))]);
    let error = bids(ods(&[("Bids", &mixed)]), Format::default()).unwrap_err();
    assert!(error.contains("line 3") && error.contains("another currency"), "{error}");
}

/// The sample, with other rows in its sheet.
fn xlsx(rows: &[u8]) -> Vec<u8> {
    let mut whole = ZipArchive::new(std::fs::File::open(sample("bids.xlsx")).unwrap()).unwrap();
    let mut parts = Vec::new();
    for index in 0..whole.len() {
        let mut part = whole.by_index(index).unwrap();
        let (name, mut contents) = (part.name().unwrap().into_owned(), Vec::new());
        part.read_to_end(&mut contents).unwrap();
        if name.ends_with("sheet1.xml") {
            contents = [b"<worksheet><sheetData>", rows, b"</sheetData></worksheet>"].concat();
        }
        parts.push((name, contents));
    }
    archive(&parts.iter().map(|(name, contents)| (&name[..], &contents[..])).collect::<Vec<_>>())
}

#[test]
fn a_small_file_that_unpacks_too_far_is_refused() {
    let repeated = "<table:table-row table:number-rows-repeated=\"1000000\"><table:table-cell office:value-type=\"float\" \
                    office:value=\"1\" table:number-columns-repeated=\"16000\"/></table:table-row>";
    let far_right: String =
        (1..2000).map(|row| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>")).collect();
    for file in [ods(&[("Bids", repeated)]), xlsx(far_right.as_bytes()), xlsx(&vec![b' '; 257 << 20])] {
        assert!(file.len() < 1 << 20);
        let error = bids(file, Format::default()).unwrap_err();
        assert!(error.contains("limit"), "{error}");
    }
}

#[test]
fn a_damaged_workbook_is_refused_and_never_panics() {
    let whole = std::fs::read(sample("bids.xlsx")).unwrap();
    assert!(bids(&whole[..whole.len() / 2], Format::default()).unwrap_err().contains("damaged"));
    assert!(bids(archive(&[("word/document.xml", b"")]), Format::default()).unwrap_err().contains("no .xlsx"));
    for cell in [
        "r=\"A1\" t=\"s\"><v>99999</v>",
        "r=\"A0\"><v>1</v>",
        "r=\"ZZZZZZZZZZ99999999999\"><v>1</v>",
        "s=\"999\"><v>x</v>",
    ] {
        assert!(bids(xlsx(format!("<row><c {cell}</c></row>").as_bytes()), Format::default()).is_err(), "{cell}");
    }
}
