//! Whatever a client sends, the job ends with the right result over the honest inputs.

use alloy_primitives::{Bytes, U256};
use ampc::local::{Opened, Plan, Stack};
use ampc_board::abi::{IBoard, Input};
use ampc_board::{Call, Claim, Event, Indexed};
use ampc_snark::encoding::{point_bytes, read_points};
use ampc_snark::{Bls12381, Bn254, Curve, Scheme};
use ark_ec::CurveGroup;
use ark_ff::UniformRand;
use rand::rngs::OsRng;

use crate::rig::{PATIENCE, assert_finishes, auction, plan, refusal, stack, words};

/// Long enough for a complaint on a busy machine. Tests move the clock past it.
const WINDOW: u32 = 600;

pub struct Table<'a, C: Curve> {
    pub stack: &'a Stack<C>,
    pub program: &'a Indexed<C>,
    pub opened: &'a Opened,
}

impl<C: Curve> Table<'_, C> {
    pub fn honest(&self, place: usize, bid: u64) -> Input {
        let client = self.stack.client(self.program, self.opened, place);
        client.submission(&client.hide(&words(&[bid])).unwrap()).unwrap()
    }

    /// An input of any value, whose envelope is changed by `spoil` before it is proved.
    pub fn crafted(&self, place: usize, value: i64, bound: Option<u64>, spoil: impl Fn(&mut Vec<u8>)) -> Input {
        let mut input = self.honest(place, 0);
        input.bound = bound.filter(|_| !input.bound.is_zero()).map_or(input.bound, U256::from);
        let (sealing, coin) =
            (self.program.sealing(input.job, &self.stack.committee, input.number), &mut || C::Scalar::rand(&mut OsRng));
        let openings = [vec![value.into(), coin()]];
        let (mut envelope, key) = sealing.share(&openings, coin);
        spoil(&mut envelope);
        let proof = sealing.prove(
            Claim { client: input.client, number: input.number, bound: input.bound },
            &openings,
            Some((&envelope, key)),
            coin,
        );
        Input { commitment: sealing.commit(&openings).into(), envelope: envelope.into(), proof: proof.into(), ..input }
    }

    pub fn garbage_for(&self, place: usize, nodes: &[usize]) -> Input {
        self.crafted(place, 250, None, |envelope| {
            nodes.iter().for_each(|node| envelope[2 * C::POINT + 64 * node + 31] ^= 1)
        })
    }

    pub fn send(&self, place: usize, input: Input) {
        self.stack.submit(self.opened, place, input).unwrap();
    }
}

fn cheats_are_left_out<C: Curve>(scheme: Scheme) {
    let (mut stack, program) = (stack::<C>(), auction::<C>(scheme, 4));
    stack.start_nodes(0..4).unwrap();
    let opened = stack.open(&program, &plan(&[0; 9]), |terms| terms.window = WINDOW).unwrap();
    let elsewhere =
        stack.open(&program, &plan(&[0; 9]), |terms| terms.roster.clone_from(&opened.terms.roster)).unwrap();
    let table = Table { stack: &stack, program: &program, opened: &opened };
    let victim = table.honest(0, 100);
    table.send(0, victim.clone());

    // None of these gets past the board.
    let own = table.honest(1, 1);
    let shifted = (read_points::<C>(&victim.commitment, 1).unwrap()[0] + program.bases(0).points[0]).into_affine();
    let for_other_job = ampc_board::Client { job: elsewhere.job, ..stack.client(&program, &opened, 1) };
    let for_other_job = for_other_job.submission(&for_other_job.hide(&words(&[1])).unwrap()).unwrap();
    let mut cheats = vec![
        Input {
            commitment: victim.commitment.clone(),
            envelope: victim.envelope.clone(),
            proof: victim.proof.clone(),
            ..own.clone()
        },
        Input { commitment: victim.commitment.clone(), ..own.clone() },
        Input { commitment: point_bytes::<C>(&[shifted]).into(), ..own.clone() },
        table.crafted(1, 1, None, |envelope| {
            envelope[C::POINT..2 * C::POINT].copy_from_slice(&victim.envelope[C::POINT..2 * C::POINT])
        }),
        Input { job: opened.job, ..for_other_job },
        table.crafted(1, 1, None, |envelope| envelope[C::POINT - 1] ^= 1),
    ];
    if scheme != Scheme::Ped {
        cheats.push(Input { bases: victim.bases.clone(), ..own.clone() });
        cheats.push(Input { client: own.client, ..table.honest(2, 1) });
    }
    for cheat in cheats {
        assert_ne!(refusal(stack.submit(&opened, 1, cheat)), "no known error");
    }

    // These do, and are rejected with evidence. The last comes in the last block before closing.
    table.send(1, table.garbage_for(1, &[2]));
    table.send(2, table.garbage_for(2, &[0, 3]));
    table.send(3, table.crafted(3, if scheme == Scheme::Ped { 201 } else { 256 }, Some(200), |_| {}));
    table.send(4, table.crafted(4, -1, None, |_| {}));
    table.send(5, table.crafted(5, 70, Some(70), |_| {}));
    table.send(6, table.garbage_for(6, &[0, 1, 2, 3]));
    stack.wait(opened.job, PATIENCE, |status| status.rejected >= 3).unwrap();
    let last = Table { stack: &stack, program: &program, opened: &opened }.garbage_for(7, &[1]);
    stack.anvil.skip_to(opened.terms.closesAt - 60).unwrap();
    stack.submit(&opened, 7, last).unwrap();
    stack.close(&opened).unwrap();
    let board = stack.board.clone();
    stack
        .wait(opened.job, PATIENCE, |_| {
            !board.view(IBoard::inputFateCall { job: opened.job, number: 7 }, None).unwrap().rejecter.is_zero()
        })
        .unwrap();
    stack.anvil.skip_to(opened.terms.closesAt + u64::from(WINDOW)).unwrap();
    assert_eq!(assert_finishes(&mut stack, opened.job, &[70, 1]).rejected, [1, 2, 3, 4, 6, 7]);
}

#[test]
fn cheats_are_left_out_under_ped() {
    cheats_are_left_out::<Bn254>(Scheme::Ped);
    cheats_are_left_out::<Bls12381>(Scheme::Ped);
}

#[test]
fn cheats_are_left_out_under_lipmaa() {
    cheats_are_left_out::<Bn254>(Scheme::Lipmaa);
    cheats_are_left_out::<Bls12381>(Scheme::Lipmaa);
}

#[test]
fn cheats_are_left_out_under_succ() {
    cheats_are_left_out::<Bn254>(Scheme::Succ);
    cheats_are_left_out::<Bls12381>(Scheme::Succ);
}

#[test]
fn a_node_that_missed_its_complaint_gets_its_share_from_the_others() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let opened = stack.open(&program, &plan(&[0, 0]), |_| {}).unwrap();
    let table = Table { stack: &stack, program: &program, opened: &opened };
    table.send(0, table.garbage_for(0, &[2]));
    table.send(1, table.honest(1, 30));
    stack.anvil.skip_to(opened.terms.closesAt).unwrap();
    stack.start_nodes(0..3).unwrap();
    assert!(assert_finishes(&mut stack, opened.job, &[30, 1]).rejected.is_empty());
    assert!(crate::rig::log(&stack, 2).contains("share is bad"));
}

#[test]
fn two_phases_keep_bids_from_all_nodes_until_closing_and_show_who_stayed_away() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 4));
    stack.start_nodes(0..4).unwrap();
    let opened = stack.open(&program, &Plan { two_phase: true, ..plan(&[0; 4]) }, |_| {}).unwrap();
    let secrets = [9, 200, 9].map(|bid| stack.client(&program, &opened, 0).hide(&words(&[bid])).unwrap());
    let deliver = |place: usize| {
        let input = stack.client(&program, &opened, place).delivery(&secrets[place], place as u32).unwrap();
        opened.clients[place]
            .send(&Call::new(stack.board.venue.board, &IBoard::deliverCall { input, signature: Bytes::new() }))
    };
    for (place, secret) in secrets.iter().enumerate() {
        stack.submit(&opened, place, stack.client(&program, &opened, place).submission(secret).unwrap()).unwrap();
    }
    // The board takes no envelope yet, by either way in.
    refusal(deliver(0));
    refusal(stack.submit(&opened, 3, stack.client(&program, &opened, 3).delivery(&secrets[0], 0).unwrap()));
    // So the chain has nothing under any node's key: only hiding commitments, and proofs of three words.
    let (_, logs) = stack.board.history(opened.job, stack.anvil.rpc.head().unwrap().number).unwrap();
    let inputs: Vec<_> = logs
        .into_iter()
        .filter_map(|log| if let Event::InputSubmitted(input) = log.event { Some(input) } else { None })
        .collect();
    assert!(
        inputs.len() == 3
            && inputs
                .iter()
                .all(|input| input.envelope.is_empty() && input.commitment.len() == 64 && input.proof.len() == 96)
    );
    assert_ne!(inputs[0].commitment, inputs[2].commitment, "equal bids look unrelated");

    stack.close(&opened).unwrap();
    deliver(0).and(deliver(2)).unwrap();
    stack.anvil.skip_to(opened.terms.deliverBy).unwrap();
    assert_eq!(assert_finishes(&mut stack, opened.job, &[9, 1]).absent, [1]);
}
