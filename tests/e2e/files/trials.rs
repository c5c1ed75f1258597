//! What a trial's columns mean. The expected statistics are those of lifelines.

use ampc::files::{EventCodes, Format, PatientColumns, read_coded_patients};
use ampc_snark::Bn254;
use serde_json::Value;

use crate::rig::{PATIENCE, as_user, job_of, stack};
use crate::support::{ampc, run, write};

#[track_caller]
fn assert_chi2(result: &Value, expected: f64) {
    assert!((result["chi2"].as_f64().unwrap() - expected).abs() < 1e-6, "{result}");
}

/// Runs the demo, and gives what it said on the way.
#[track_caller]
fn demo(arguments: &str, chi2: f64) -> String {
    let ran = run(&mut ampc(&format!("demo logrank --json --data {arguments}")), "");
    let said = ran.err.clone();
    assert_chi2(&ran.json(), chi2);
    said
}

fn events(name: &str, values: &str, codes: &EventCodes) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = values.split(',').map(|value| format!("5,{value},a\n")).collect();
    let file = write(&folder, "trial.csv", format!("time,{name},group\n{rows}"));
    let columns = PatientColumns { time: "time".into(), event: name.into(), group: "group".into() };
    let patients =
        read_coded_patients(&file, &columns, codes, Format::default()).map_err(|error| format!("{error:#}"))?;
    Ok(patients.iter().map(|patient| if patient.event { 'E' } else { 'c' }).collect())
}

#[test]
fn an_event_column_is_read_by_its_name_and_its_values() {
    for (name, values, expected) in [
        ("CNSR", "0,1,2", "Ecc"),
        ("status", "1,2,2", "cEE"),
        ("OS_STATUS", "1:DECEASED,0:LIVING", "Ec"),
        ("censored", "dead,alive", "Ec"),
        ("status", "Dead (2),Alive (1)", "Ec"),
        ("event", "1,0,TRUE,no", "EcEc"),
    ] {
        assert_eq!(events(name, values, &EventCodes::default()).as_deref(), Ok(expected), "{name}");
    }
    for (name, values) in
        [("censored", "0,1"), ("cens", "TRUE,FALSE"), ("alive", "1,0"), ("status", "0,1,2"), ("status", "D,C")]
    {
        let error = events(name, values, &EventCodes::default()).unwrap_err();
        assert!(error.contains("--event-value") && error.contains("line "), "{name}: {error}");
    }
    let mut codes = EventCodes::default();
    codes.event_value = vec!["0".into()];
    assert_eq!(events("censored", "0,1", &codes).as_deref(), Ok("Ec"));
    assert!(events("censored", "0,NA", &codes).unwrap_err().contains("line 3"));
}

#[test]
fn the_samples_give_the_right_statistic() {
    let said = demo("tests/samples/cnsr.csv --time AVAL --event CNSR --group ARM", 4.621569);
    assert!(
        said.contains("warning: CNSR is read as CDISC") && said.contains("5 patients, 4 events, 1 censored"),
        "{said}"
    );
    assert!(demo("tests/samples/near_ties.csv", 1.273885).contains("floating-point noise"));
    demo("tests/samples/status_1_2.csv", 2.461538);
    demo("tests/samples/status_words.csv", 2.461538);
}

#[test]
fn a_trial_with_hundreds_of_event_times_is_exact() {
    demo("tests/samples/many_event_times.csv", 0.037940);
}

#[test]
fn two_of_several_groups_are_compared() {
    let folder = tempfile::tempdir().unwrap();
    let file = write(&folder, "three.csv", include_str!("../../samples/status_words.csv").to_owned() + "1,dead,c\n");
    run(ampc("demo logrank --data").arg(&file), "").assert_fails(1, "--groups");
    assert!(demo(&format!("{} --groups A,b", file.display()), 2.461538).contains("1 patients of other groups"));
}

#[test]
fn a_hospital_sees_its_counts_and_can_say_how_it_codes() {
    let mut stack = stack::<Bn254>();
    stack.start_nodes(0..4).unwrap();
    let hospitals = [stack.anvil.account().unwrap(), stack.anvil.account().unwrap()];
    let roster = format!("address\n{}\n{}\n", hospitals[0].address(), hospitals[1].address());
    let roster = write(&stack.family.folder, "roster.csv", roster);
    let open = format!("logrank open --roster {} --groups a,b --grid 1,2,3,4,5,6,8 --window 2s", roster.display());
    let job = job_of(run(&mut as_user(&stack, &stack.owner, &open), "").json());
    let submit = |hospital: usize, arguments: &str| {
        let arguments = format!("logrank submit --job {job} --data tests/samples/{arguments}");
        run(&mut as_user(&stack, &hospitals[hospital], &arguments), "")
    };

    submit(1, "site_empty.csv").assert_fails(1, "no patients");
    let trial = submit(1, "site_12_no_deaths.csv --dry-run");
    assert!(trial.err.contains("4 events, 0 censored") && trial.err.contains("--event-value 2"), "{}", trial.err);
    assert_eq!(stack.board.status(job, None).unwrap().inputs, 0);
    submit(0, "site_01.csv").json();
    let coded = submit(1, "site_12_no_deaths.csv --event-value 2");
    assert!(coded.code == Some(0) && coded.err.contains("0 events, 4 censored"), "{}", coded.err);

    stack.wait(job, PATIENCE, |status| status.phase == ampc_board::abi::Phase::Finished).unwrap();
    assert_chi2(&run(&mut as_user(&stack, &stack.owner, &format!("logrank status --job {job}")), "").json(), 4.445012);
}
