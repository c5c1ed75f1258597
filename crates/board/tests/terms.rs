//! The check of a job's terms, held to the page's vectors, and the pot that nodes ask for.

use alloy_primitives::U256;
use alloy_sol_types::SolValue;
use ampc_board::abi::Terms;
use ampc_board::pay::Tariff;
use ampc_board::review::{Facts, HouseFacts};
use serde_json::{Value, json};

fn facts(case: &Value) -> Facts {
    let time = |name: &str| case[name].as_str().unwrap().parse().unwrap();
    let flag = |value: &Value, name: &str| value[name].as_bool().unwrap();
    let house = |house: &Value| HouseFacts {
        guarded: flag(house, "guarded"),
        in_token: flag(house, "inToken"),
        lot_stuck: flag(house, "lotStuck"),
    };
    Facts {
        local_chain: flag(case, "localChain"),
        now: time("now"),
        window: time("window"),
        closes_at: time("closesAt"),
        deliver_by: time("deliverBy"),
        deadline: time("deadline"),
        nodes: case["nodes"].as_u64().unwrap() as usize,
        threshold: case["threshold"].as_u64().unwrap() as usize,
        accepted: case["accepted"].as_bool(),
        has_successors: flag(case, "hasSuccessors"),
        insecure_setup: flag(case, "insecureSetup"),
        house: Some(&case["house"]).filter(|house| !house.is_null()).map(house),
    }
}

#[test]
fn terms_are_judged_as_the_page_judges_them() {
    let vectors: Value = serde_json::from_str(include_str!("../../../web/test/terms-vectors.json")).unwrap();
    let cases = vectors["cases"].as_array().unwrap();
    assert!(cases.len() > 20);
    for case in cases {
        let mut given = vectors["facts"].clone();
        given.as_object_mut().unwrap().extend(case["changes"].as_object().unwrap().clone());
        let facts = facts(&given);
        assert_eq!(
            json!([facts.refusals(), facts.warnings()]),
            json!([case["refusals"], case["warnings"]]),
            "{}",
            case["name"]
        );
    }
}

#[test]
fn the_least_pot_covers_every_number_of_inputs_and_no_smaller_one_does() {
    let blank = Terms::abi_decode(&[&U256::from(32).abi_encode()[..], &[0; 19 * 32]].concat()).unwrap();
    for (rate, fee, batch, most, listed) in (0..540).map(|i| {
        (
            [0, 7, 100][i % 3],
            [0, 3, 40, 200][i / 3 % 4],
            [1, 4, 32][i / 12 % 3],
            [1, 4, 5, 64, 99][i / 36 % 5],
            i >= 360,
        )
    }) {
        let roster = vec![Default::default(); if listed { most as usize } else { 0 }];
        let terms = Terms { maxInputs: most, roster, ..blank.clone() };
        let rounds = |inputs: u32| u64::from(if listed { most } else { inputs }.div_ceil(batch.into())) + 1;
        let by_search =
            (0..=most).map(|inputs| (rate * rounds(inputs)).saturating_sub(fee * u64::from(inputs))).max().unwrap();
        let tariff = Tariff { rate: U256::from(rate), entry_fee: U256::from(fee) };
        assert_eq!(tariff.least_pot(&terms, batch), U256::from(by_search), "{tariff:?}, {batch}, {most}, {listed}");
    }
}
