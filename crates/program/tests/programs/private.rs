//! Kept inputs, and private outputs after an input's own round.

use alloy_primitives::U256;

use crate::harness::three_ways;
use crate::jobs::{against_forgers, in_the_clear, play, program};

/// Tells a client the largest `x` of a batch, in the first round in which that is above its own. If none is, it is told 0 at the end.
const OUTBID: &str = r#"language(2);
    max_inputs(5); param("batch", 2);
    input("x", 99); input_mask("mask", 99); keep_inputs();
    fn process(batch, state, terms) {
        let best = max(batch[0].x, batch[1].x);
        for input in batch + kept_inputs() { reveal_to("outbid", best, input.mask, best > input.x); }
    }
    fn finalize(state, terms) { for input in kept_inputs() { reveal_to("outbid", 0, input.mask); } }"#;

#[test]
fn each_mask_hides_one_output_in_the_whole_job() {
    let program = program(OUTBID, &[]);
    let inputs = [Some(vec![10]), Some(vec![20]), None, Some(vec![30]), Some(vec![90])];
    for evaluate in [three_ways, against_forgers] {
        let played = play(&program, &[], &inputs, 3, evaluate);
        for (client, round, told) in [(0, 0, 20), (1, 1, 30), (3, 2, 90), (4, 3, 0)] {
            let by_round: Vec<_> = (0..4).map(|round| played.read(round, "outbid", Some(client))).collect();
            let mut expected = vec![Vec::new(); 4];
            expected[round] = vec![told];
            assert_eq!(by_round, expected, "client {client}");
        }
        // Nothing else is posted: not an unused mask, and not a value for the rejected input.
        assert_eq!(played.rounds.concat().iter().filter(|word| !word.is_zero()).count(), 4);
    }
}

#[test]
fn a_client_with_anothers_mask_cannot_pose_as_it() {
    let program = program(OUTBID, &[]);
    let mut played = play(&program, &[], &[Some(vec![50]), Some(vec![50])], 3, in_the_clear);
    played.rounds[1][1] = played.numbers[&0][1] + U256::from(77);
    assert_eq!(played.told("outbid", 0), [0]);
}

#[test]
fn kept_inputs_come_back_whole_and_in_their_places() {
    let source = r#"language(2);
        max_inputs(4); param("batch", 3);
        input("wide", pow2(192) - 1); input_seeds(1); input_signed("x", 5); input("list", pow2(60), 4); keep_inputs();
        fn process(batch, state, terms) {}
        fn finalize(state, terms) {
            for input in kept_inputs() { reveal("all", [input.number, input.present, input.wide, input.x] + input.list); }
        }"#;
    let program = program(source, &[]);
    let inputs = [Some(vec![7, -5, 1, 2, 3, 1 << 60]), None, Some(vec![0; 6]), Some(vec![i64::MAX, 5, 4, 0, 0, 9])];
    let expected = [
        [0, 1, 7, -5, 1, 2, 3, 1 << 60],
        [1, 0, 0, 0, 0, 0, 0, 0],
        [2, 1, 0, 0, 0, 0, 0, 0],
        [3, 1, i64::MAX, 5, 4, 0, 0, 9],
    ];
    assert_eq!(play(&program, &[], &inputs, 0, three_ways).result("all"), expected.concat());
}
