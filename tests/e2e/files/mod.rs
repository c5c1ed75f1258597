//! Tables as people save them read like the clean one, or are refused with the line and the cause.

mod amounts;
mod secrets;
mod trials;
mod workbooks;

use std::path::{Path, PathBuf};

use ampc::files::{Format, Mark, PatientColumns, Table, read_bids, read_patients};

use crate::support::write;

const CLEAN: [&str; 2] = ["Zoë 1700.00", "Bo 3.50"];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

fn bids(contents: impl AsRef<[u8]>, format: Format) -> Result<Vec<String>, String> {
    let folder = tempfile::tempdir().unwrap();
    let bids = read_bids(&write(&folder, "bids.csv", contents), format).map_err(|error| format!("{error:#}"))?;
    Ok(bids.iter().map(|bid| format!("{} {}", bid.bidder, bid.amount)).collect())
}

#[test]
fn other_encodings_read_alike() {
    let text = "bidder,bid\r\nZoë,1700.00\r\nBo,3.50\r\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    let legacy = text.chars().map(|c| c as u8).collect();
    for file in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        legacy,
    ] {
        assert_eq!(bids(file, Format::default()).unwrap(), CLEAN);
    }
    let cyrillic = Format { encoding: Some(encoding_rs::WINDOWS_1251), ..Format::default() };
    assert_eq!(bids(b"bidder,bid\n\xdf\xed,5\n", cyrillic).unwrap(), ["Ян 5"]);
}

#[test]
fn other_layouts_and_notations_read_alike() {
    for text in [
        "bidder;bid\nZoë;1700,00\nBo;3,50",
        "sep=;\nBidder;BID\nZoë;1.700,00 €\nBo;3,50 €\n;\n",
        "bidder\tbid\rZoë\t1\u{a0}700.00\rBo\t3.50\r",
        "Spring sale, lot 4\n\n note , Bid , Bidder \n\nx, 1700.00 , Zoë \n,,\ny,3.50,Bo\n",
        "\"bidder\",\"bid\"\n\"Zoë\",\"$1,700.00\"\n\"Bo\",\"$3.50\"\n",
        "bidder,bid\nZoë,1.70000E+03\nBo,3.50e0\n",
        "bidder,bid,\nZoë,USD 1700.00,\nbidder,bid,\nBo,+3.50,\n",
    ] {
        assert_eq!(bids(text, Format::default()).unwrap(), CLEAN, "{text}");
    }
}

#[test]
fn an_open_separator_follows_its_column_or_the_flag() {
    assert_eq!(bids("bidder;bid\na;1.700\nb;2,5\n", Format::default()).unwrap(), ["a 1700", "b 2.5"]);
    assert_eq!(bids("bidder,bid\na,1.700\n", Format::default()).unwrap(), ["a 1.700"]);
    assert_eq!(
        bids("bidder;bid\na;1,700\n", Format { decimal: Some(Mark::Point), ..Format::default() }).unwrap(),
        ["a 1700"]
    );
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    for (text, words) in [
        ("bidder;bid\na;1,700\n", "line 2: the bid \"1,700\" could have a decimal mark"),
        ("bidder,bid\n\n\na,1,700.00\n", "line 4 has more cells"),
        ("bidder,bid\na,5.639E+07\n", "scientific"),
        ("bidder,bid\na,5k\n", "not a number"),
        ("bidder,bid\na,\"1,70,0\"\n", "not a number"),
        ("bidder,bid\na,(5.00)\n", "negative"),
        ("bidder,bid\na,$-5\n", "negative"),
        ("bidder,bid\na,$5\nb,€6\n", "line 3: the bid \"€6\" is in another currency"),
        ("bidder,bid\na,\n", "line 2: the bid \"\" is empty"),
        ("bidder,bid\na,5\nTotal,5\n", "summary row"),
        ("bidder,bid,note\na,5,\"oops\nb,6,fine\n", "close its quote"),
        ("bidder,bid,bid\na,5,6\n", "two columns"),
        ("a,5\nb,6\n", "no line names the columns"),
        ("", "empty"),
        ("PK\u{3}\u{4}", "workbook"),
    ] {
        let error = bids(text, Format::default()).unwrap_err();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn a_missing_value_in_a_single_column_is_not_a_blank_row() {
    let folder = tempfile::tempdir().unwrap();
    let count = |text| {
        Table::read(&write(&folder, "one.csv", text), &["x"], Format::default(), |table| Ok(table.numbers(0)?.len()))
    };
    assert_eq!(count("x\n1\n\n  \n2\n").unwrap(), 2);
    assert!(format!("{:#}", count("x\n1\n\"\"\n2\n").unwrap_err()).contains("line 3"));
}

#[test]
fn events_and_groups_are_read_in_any_usual_form() {
    let (folder, columns) = (
        tempfile::tempdir().unwrap(),
        PatientColumns { time: "Days on".into(), event: "died".into(), group: "arm".into() },
    );
    let read = |text: &str| read_patients(&write(&folder, "trial.csv", text), &columns, Format::default());
    let patients = read("id;days_on;DIED;Arm\n1;9,5;TRUE;Drug\n2;10;no;drug \n3;11;1,0;1.0\n4;12;Yes;1\n").unwrap();
    let seen: Vec<String> =
        patients.iter().map(|patient| format!("{} {} {}", patient.time, patient.event, patient.group)).collect();
    assert_eq!(seen, ["9.5 true drug", "10 false drug", "11 true 1", "12 true 1"]);
    assert!(
        format!("{:#}", read("days on,died,arm\n5,2,a\n").unwrap_err()).contains("line 2: the died \"2\" is neither")
    );
}
