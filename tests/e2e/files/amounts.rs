//! Rows that are no data, numbers that could be misread, and currencies.

use ampc::files::{Format, Reading, read_bid_table};
use ampc::local::Plan;
use ampc_snark::{Bn254, Scheme};

use super::{bids, sample};
use crate::rig::{as_user, auction, plan, stack};
use crate::support::{ampc, assert_auction, run, write};

fn sample_bids(name: &str, reading: Reading) -> Result<Vec<String>, String> {
    let bids = read_bid_table(&sample(name), reading).map_err(|error| format!("{error:#}"))?.bids;
    Ok(bids.iter().map(|bid| bid.amount.to_string()).collect())
}

#[test]
fn the_samples_are_read_right_or_stop_at_their_line() {
    for (name, amounts) in [
        ("euro_thousands.csv", &["1700", "950", "800"][..]),
        ("r_round_number.csv", &["100000", "95000"]),
        ("float_noise.csv", &["25000000.0", "1200"]),
    ] {
        assert_eq!(sample_bids(name, Reading::default()).unwrap(), amounts, "{name}");
    }
    for (name, line, words) in [
        ("estimate_row.csv", 4, "--skip-line 4"),
        ("total_named.csv", 4, "--skip-line 4"),
        ("kronor.csv", 3, "another currency"),
        ("currency_column.csv", 3, "another currency"),
        ("unquoted_thousands.csv", 2, "put quotes around"),
    ] {
        let error = sample_bids(name, Reading::default()).unwrap_err();
        assert!(error.contains(&format!("line {line}")) && error.contains(words), "{name}: {error}");
    }
}

#[test]
fn the_flag_that_an_error_names_settles_it() {
    assert_auction("--rule tender --bids tests/samples/estimate_row.csv --skip-line 4", &["Firm B"], Some("49500.00"));
    let mut reading = Reading::default();
    reading.keep_line = vec![4];
    assert_eq!(sample_bids("total_named.csv", reading).unwrap(), ["100", "80", "180"]);
}

#[test]
fn a_summary_is_found_wherever_it_stands_and_however_it_is_worded() {
    let rows = ["Acme,100", "Bolt,80", "Crane,135"];
    for summary in [
        "TOTAL,315",
        "Grand total:,315",
        "Sub-total lot 1,315",
        "Gesamtsumme,315",
        "合計,315",
        "Average of all bids,105",
        "Mean,105",
        "Owner’s estimate,90",
        "ENGINEERS EST.,90",
        "Estimated cost (rev. 2),90",
        "Lowest bid,80",
        "All firms together,315",
    ] {
        for place in 0..=rows.len() {
            let lines = [&rows[..place], &[summary], &rows[place..]].concat();
            let error = bids(format!("bidder,bid\n{}\n", lines.join("\n")), Format::default()).unwrap_err();
            assert!(error.contains(&format!("--skip-line {}", place + 2)), "{summary}: {error}");
        }
    }
}

#[test]
fn a_firm_is_not_taken_for_a_summary() {
    for firm in ["Total Paving Inc", "TotalEnergies", "Max", "Mean Green Mowers", "Summit", "Low & Sons"] {
        let read = bids(format!("bidder,bid\nAcme,100\n{firm},97\nBolt,80\n"), Format::default());
        assert_eq!(read.unwrap()[1], format!("{firm} 97"));
    }
}

#[test]
fn currencies_must_agree_however_they_are_written() {
    for text in ["bidder,bid\na,$5\nb,7 USD\nc,usd 9", "bidder,ccy,bid\na,SEK,5\nb,sek,7 kr\nc,SEK,9"] {
        assert_eq!(bids(text, Format::default()).unwrap(), ["a 5", "b 7", "c 9"]);
    }
    for text in
        ["bidder,bid\na,US$5\nb,C$7", "bidder,bid,unit\na,5,EUR\nb,7,GBP", "bidder,bid,currency\na,5,EUR\nb,$7,EUR"]
    {
        assert!(bids(text, Format::default()).unwrap_err().contains("line 3"), "{text}");
    }
    run(&mut ampc("demo auction --bids tests/samples/euro_thousands.csv --reserve $900"), "")
        .assert_fails(1, "the reserve is in");
}

#[test]
fn a_likely_reading_is_shown_in_a_warning() {
    for (name, mean, shown) in
        [("salary_dots", "53666", "is read as 52000"), ("salary_commas", "56500", "is read as 52000")]
    {
        let ran = run(&mut ampc(&format!("program run programs/salary.rhai --inputs tests/samples/{name}.csv")), "");
        let warned = ran.err.lines().any(|line| line.starts_with("warning: line 2") && line.contains(shown));
        let right = ran.out.contains(mean) && warned;
        let stopped = name == "salary_dots" && ran.code == Some(1) && ran.err.contains("--decimal");
        assert!(right || stopped, "{}{}", ran.out, ran.err);
    }
    let settled = "program run programs/salary.rhai --inputs tests/samples/salary_dots.csv --decimal comma";
    assert!(run(&mut ampc(settled), "").out.contains("53666"));
}

#[test]
fn dollars_are_never_taken_for_ether() {
    let (stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let opened = stack.open(&program, &Plan { deposits: true, ..plan(&[0; 2]) }, |_| {}).unwrap();
    let bid = |amount: &str, deposit: &str| {
        let arguments = format!("auction bid --job {} --deposit {deposit} --unaccepted", opened.job);
        run(&mut as_user(&stack, &opened.clients[0], &arguments), amount)
    };
    bid("$25", "$30").assert_fails(1, "must be in ETH");
    bid("0.00000002", "30USD").assert_fails(1, "must be in ETH");
    bid("€0.00000002", "1").assert_fails(1, "the bid");
    assert_eq!(stack.board.status(opened.job, None).unwrap().inputs, 0);
    assert_eq!(bid("0.00000002 ETH", "1eth").json()["number"], 0);
}

#[test]
fn no_command_overwrites_its_own_input() {
    let folder = tempfile::tempdir().unwrap();
    let contents = "bidder,bid\na,5\n";
    let file = write(&folder, "own", contents);
    std::os::unix::fs::symlink(&file, folder.path().join("link")).unwrap();
    for arguments in [
        "demo auction --bids own --export own",
        "demo auction --bids link --export ./own",
        "demo logrank --data own --export own",
        "demo run own --inputs own --export own",
        "setup import own --out own",
        "setup import link --out own",
    ] {
        run(ampc(arguments).current_dir(&folder), "").assert_fails(1, "would overwrite");
        assert_eq!(std::fs::read_to_string(&file).unwrap(), contents);
    }
}
