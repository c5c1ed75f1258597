//! A committee that holds every key and every share. The board refuses each of its tricks, and on a
//! board with its checks taken out, the auditor catches each.

use alloy_primitives::{Bytes, U256};
use alloy_signer::SignerSync;
use alloy_sol_types::SolValue;
use ampc::local::{Opened, Stack};
use ampc_audit::{Failure, Verdict};
use ampc_board::abi::{IBoard, Opening, Settlement};
use ampc_board::{Call, Error, Event, Indexed, Job, Round};
use ampc_mpc::Plain;
use ampc_program::Givens;
use ampc_snark::encoding::{from_words, point_bytes, to_word};
use ampc_snark::{Bases, Bn254, Curve, Scheme, Witness, prove};
use ark_ec::CurveGroup;
use ark_ff::{Field, UniformRand};
use rand::rngs::OsRng;

use crate::rig::{anvil, as_user, auction, deploy, eventually, keys, plan, refusal, stack, words};
use crate::support::{ampc, run};

type F = <Bn254 as Curve>::Scalar;

const BIDS: [u64; 4] = [30, 90, 50, 10];

/// A round, with the openings of its old state and of its slots.
#[derive(Clone)]
struct Play {
    round: Round,
    state: Vec<[F; 2]>,
    slots: Vec<[F; 2]>,
    rejected: Vec<Opening>,
}

struct Cabal<'a> {
    stack: &'a Stack<Bn254>,
    program: &'a Indexed<Bn254>,
    opened: Opened,
    bids: Vec<[F; 2]>,
    /// Each state so far, with its commitments.
    states: Vec<(Vec<[F; 2]>, Bytes)>,
}

fn commit(openings: &[[F; 2]]) -> Bytes {
    point_bytes::<Bn254>(
        &openings.iter().map(|words| Bases::<Bn254>::pedersen().commit(words).into_affine()).collect::<Vec<_>>(),
    )
    .into()
}

impl<'a> Cabal<'a> {
    fn new(stack: &'a Stack<Bn254>, program: &'a Indexed<Bn254>) -> Self {
        let opened = stack.open(program, &plan(&BIDS), |terms| terms.window = 600).unwrap();
        let bid = |(place, bid): (usize, u64)| {
            let client = stack.client(program, &opened, place);
            let secret = client.hide(&words(&[bid])).unwrap();
            stack.submit(&opened, place, client.submission(&secret).unwrap()).unwrap();
            from_words(&secret.0).unwrap().try_into().unwrap()
        };
        let (bids, zeros) = (BIDS.into_iter().enumerate().map(bid).collect(), vec![[F::from(0); 2]; 4]);
        Self { stack, program, opened, bids, states: vec![(zeros.clone(), commit(&zeros))] }
    }

    fn job(&self) -> (Job, Vec<Event>) {
        let (_, logs) = self.stack.board.history(self.opened.job, self.stack.anvil.rpc.head().unwrap().number).unwrap();
        let mut job = Job::new(
            self.opened.job,
            self.opened.terms.clone(),
            self.program.registration.schema.clone(),
            self.states[0].1.clone(),
        );
        logs[1..].iter().for_each(|log| job.apply(&log.event).unwrap());
        (job, logs.into_iter().map(|log| log.event).collect())
    }

    /// The honest play of round `number`, after settling those before it honestly.
    fn reach(&mut self, number: u32) -> Play {
        let now = self.stack.anvil.rpc.head().unwrap().time + 601;
        self.stack.anvil.skip_to(now).unwrap();
        loop {
            let round = self.job().0.due(now).unwrap();
            let slots = round.inputs().map(|(number, _)| self.bids[number as usize]).collect();
            let play = Play { round, state: self.states.last().unwrap().0.clone(), slots, rejected: Vec::new() };
            if play.round.number == number {
                return play;
            }
            let settlement = self.prove(&play);
            self.post(settlement).unwrap();
        }
    }

    /// A valid proof of `play`, whether or not that is the round that is due.
    fn prove(&mut self, play: &Play) -> Settlement {
        let (Play { round, state, slots, rejected }, program) = (play, self.program);
        let (circuit, keyed) = program.procedure(round.last());
        let part = |openings: &[[F; 2]], which: usize| openings.iter().map(|words| words[which]).collect::<Vec<_>>();
        let assignment = circuit.evaluate_clear(&Givens {
            publics: from_words(&round.publics(program, rejected)).unwrap(),
            state: part(state, 0),
            inputs: part(slots, 0),
        });
        let new_state: Vec<[F; 2]> = assignment.new_state.iter().map(|value| [*value, F::rand(&mut OsRng)]).collect();
        let outputs: Vec<U256> = assignment.outputs.into_iter().map(to_word).collect();
        let statement =
            round.statement(&self.stack.board.venue, program, rejected, &outputs, &commit(&new_state)).unwrap();
        let witness =
            Witness::new(assignment.variables, [part(state, 1), part(&new_state, 1), part(slots, 1)].concat());
        let proof =
            prove(&mut Plain(OsRng), &program.setup, &keyed.index, &keyed.key, &statement, witness).unwrap().to_bytes();
        assert_eq!(ampc_snark::verify(&program.setup.tau(), &keyed.key, &statement, &proof), Ok(()));
        self.states.push((new_state.clone(), commit(&new_state)));
        round.settlement(program, rejected, outputs, commit(&new_state), proof.into())
    }

    fn post(&self, mut settlement: Settlement) -> Result<(), Error> {
        let sign = |node| {
            keys(self.stack, node).signer().sign_message_sync(settlement.digest().as_slice()).unwrap().as_bytes()
        };
        (settlement.signatures, settlement.signers) = ((0..4).flat_map(sign).collect(), 0b1111);
        self.stack.owner.send(&Call::new(self.stack.board.venue.board, &IBoard::settleCall { settlement })).map(drop)
    }

    /// Plays round `number` as `change` leaves it.
    fn cheat(&mut self, number: u32, change: impl FnOnce(&mut Play, &Self)) -> Result<(), Error> {
        let mut play = self.reach(number);
        change(&mut play, self);
        let settlement = self.prove(&play);
        self.post(settlement)
    }

    fn misreport(&mut self, output: usize) -> Result<(), Error> {
        let play = self.reach(2);
        let mut settlement = self.prove(&play);
        settlement.outputs[output] += U256::ONE;
        self.post(settlement)
    }

    fn reject_the_best(&mut self, shift: U256) -> Result<(), Error> {
        self.cheat(0, |play, _| {
            let [value, blind] = std::mem::take(&mut play.slots[1]).map(to_word);
            play.rejected.push(Opening { number: 1, group: 0, words: vec![value + shift, blind] });
        })
    }

    fn complaint(&self) -> Call {
        let (job, events) = self.job();
        let Event::InputSubmitted(input) = &events[2] else { panic!("the second input follows the first") };
        let sealing = self.program.sealing(job.id, &self.stack.committee, 1);
        let envelope = sealing
            .check(job.claim(1, false).unwrap(), &input.commitment, &input.envelope, &input.proof)
            .unwrap()
            .unwrap();
        let evidence = sealing.evidence(&envelope, 1, 0, &keys(self.stack, 0).encryption::<Bn254>(), 0);
        let complaint =
            evidence.complaint(job.id, 1, input.record(), input.envelope.clone(), self.program.proved_bases(1));
        Call::new(self.stack.board.venue.board, &IBoard::complainCall { complaint })
    }
}

/// A trick, and the round and check at which the auditor must stop.
type Trick = (&'static str, u32, &'static str, fn(&mut Cabal<'_>) -> Result<(), Error>);

const TRICKS: [Trick; 14] = [
    ("another price", 2, "proof", |cabal| cabal.misreport(0)),
    ("another winner", 2, "proof", |cabal| cabal.misreport(1)),
    ("skip an input", 0, "proof", |cabal| {
        cabal.cheat(0, |play, _| (play.round.slots[1], play.slots[1]) = Default::default())
    }),
    ("reorder inputs", 0, "proof", |cabal| {
        cabal.cheat(0, |play, _| {
            play.round.slots.reverse();
            play.slots.reverse();
        })
    }),
    ("invent an input", 0, "proof", |cabal| {
        cabal.cheat(0, |play, _| {
            play.slots[0][0] = F::from(89);
            play.round.slots[0].as_mut().unwrap().commitment = commit(&play.slots[..1]);
        })
    }),
    ("a false complaint", 0, "complaint", |cabal| cabal.stack.owner.send(&cabal.complaint()).map(drop)),
    ("open an input that is in bounds", 0, "rejection", |cabal| cabal.reject_the_best(U256::ZERO)),
    ("open an input as x + p", 0, "rejection", |cabal| cabal.reject_the_best(to_word(-F::ONE) + U256::ONE)),
    ("swap the state", 1, "proof", |cabal| {
        cabal.cheat(1, |play, _| {
            play.state[0][0] = F::from(35);
            play.round.old_state = commit(&play.state);
        })
    }),
    ("replay a state", 2, "proof", |cabal| {
        cabal.cheat(2, |play, cabal| (play.state, play.round.old_state) = cabal.states[1].clone())
    }),
    ("finalize early", 1, "order", |cabal| {
        cabal.cheat(1, |play, _| (play.round.slots, play.slots) = Default::default())
    }),
    ("choose the public values", 2, "proof", |cabal| cabal.cheat(2, |play, _| play.round.terms = words(&[80]))),
    ("settle twice", 1, "order", |cabal| {
        let play = cabal.reach(0);
        let settlement = cabal.prove(&play);
        cabal.post(settlement.clone()).unwrap();
        cabal.post(settlement)
    }),
    ("expire a job that can finish", 0, "expiry", |cabal| {
        cabal
            .stack
            .owner
            .send(&Call::new(cabal.stack.board.venue.board, &IBoard::expireCall { job: cabal.opened.job }))
            .map(drop)
    }),
];

#[test]
fn the_board_refuses_every_trick() {
    let (stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    for (name, _, _, trick) in TRICKS {
        assert_ne!(refusal(trick(&mut Cabal::new(&stack, &program))), "no known error", "{name}");
    }
    let mut cabal = Cabal::new(&stack, &program);
    let complaint = cabal.complaint();
    for gas in (50_000..400_000).step_by(1000) {
        let call = serde_json::json!([{"to": complaint.to, "data": complaint.data, "gas": U256::from(gas)}, "latest"]);
        assert!(stack.anvil.rpc.request::<Bytes>("eth_call", call).is_err(), "a false complaint with {gas} gas");
    }
    cabal.cheat(2, |_, _| {}).unwrap();
    assert_eq!(stack.outcome(cabal.opened.job).unwrap().outputs[2], words(&[50, 2]));
}

/// A stack whose board checks nothing.
fn unchecked_stack() -> Stack<Bn254> {
    let stack = stack::<Bn254>();
    let (board, rpc) = (&stack.board, &stack.anvil.rpc);
    let parts = (
        board.view(IBoard::verifierCall {}, None).unwrap(),
        board.view(IBoard::inputCheckerCall {}, None).unwrap(),
        board.seed,
        board.view(ampc_board::abi::IBoard2::annexCall {}, None).unwrap(),
    );
    let unchecked = rpc.code(deploy(&stack.owner, "UncheckedBoard", &parts.abi_encode_params())).unwrap();
    rpc.request::<serde_json::Value>("anvil_setCode", serde_json::json!([board.venue.board, unchecked])).unwrap();
    stack
}

#[test]
fn a_watcher_passes_each_right_round_and_exits_at_the_first_wrong_one() {
    let (stack, program) = (unchecked_stack(), auction(Scheme::Ped, 2));
    let mut watcher = stack.family.spawn(&mut as_user(&stack, &stack.owner, "audit --watch"), "watch.log").unwrap();
    let mut cabal = Cabal::new(&stack, &program);
    eventually("the watcher has seen the job", || watcher.log().contains(r#""phase":"running""#));
    cabal.cheat(0, |_, _| {}).unwrap();
    eventually("the first round has passed", || watcher.log().contains(r#""round":0"#));
    cabal
        .cheat(1, |play, _| {
            play.state[0][0] = F::from(35);
            play.round.old_state = commit(&play.state);
        })
        .unwrap();
    eventually("the watcher has stopped", || watcher.child.try_wait().unwrap().is_some());
    assert_eq!(watcher.child.wait().unwrap().code(), Some(1));
    let verdict: serde_json::Value = serde_json::from_str(watcher.log().lines().last().unwrap()).unwrap();
    assert_eq!((&verdict["failure"]["round"], &verdict["failure"]["check"]), (&1.into(), &"proof".into()));

    let mut honest = Cabal::new(&stack, &program);
    honest.cheat(2, |_, _| {}).unwrap();
    let one_job = format!("audit --watch --job {}", honest.opened.job);
    assert_eq!(run(&mut as_user(&stack, &stack.owner, &one_job), "").json()["phase"], "finished");
}

#[test]
fn a_watcher_sees_a_right_result_that_a_reorg_replaces_with_a_wrong_one() {
    let (stack, program) = (unchecked_stack(), auction(Scheme::Ped, 2));
    let mut cabal = Cabal::new(&stack, &program);
    let play = cabal.reach(2);
    let mut settlement = cabal.prove(&play);
    let before = anvil(&stack, "evm_snapshot", serde_json::json!([]));
    cabal.post(settlement.clone()).unwrap();
    let mut watcher = stack.family.spawn(&mut as_user(&stack, &stack.owner, "audit --watch"), "watch.log").unwrap();
    eventually("the job has passed", || watcher.log().contains(r#""phase":"finished""#));

    anvil(&stack, "evm_revert", serde_json::json!([before]));
    settlement.outputs[0] += U256::ONE;
    let settle = Call::new(stack.board.venue.board, &IBoard::settleCall { settlement });
    stack.anvil.account().unwrap().send(&settle).unwrap();
    eventually("the watcher has stopped", || watcher.child.try_wait().unwrap().is_some());
    assert_eq!(watcher.child.wait().unwrap().code(), Some(1));
}

#[test]
fn the_auditor_catches_every_trick_that_a_board_lets_through() {
    let (stack, program) = (unchecked_stack(), auction(Scheme::Ped, 2));
    for (name, round, check, trick) in TRICKS {
        let mut cabal = Cabal::new(&stack, &program);
        trick(&mut cabal).unwrap_or_else(|error| panic!("{name}: {error}"));
        let failure = stack.outcome(cabal.opened.job).unwrap().report.failure;
        assert!(
            matches!(&failure, Some(Failure::Wrong { round: r, check: c, .. }) if (*r, *c) == (round, check)),
            "{name}: {failure:?}"
        );
    }
    let mut honest = Cabal::new(&stack, &program);
    honest.cheat(2, |_, _| {}).unwrap();
    let report = stack.outcome(honest.opened.job).unwrap().report;
    assert_eq!((report.verdict, report.known_code), (Verdict::Pass, false));
    run(&mut ampc(&format!("audit --rpc {} --board {}", stack.anvil.url, stack.board.venue.board)), "")
        .assert_fails(1, "round 2: proof");
}

#[test]
fn keys_that_do_not_match_their_source_fool_no_auditor_client_or_node() {
    let (mut stack, mut program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    program.registration.source = program.registration.source.replace("bid >= terms.reserve", "bid <= terms.reserve");
    program.id = program.registration.id();
    let mut cabal = Cabal::new(&stack, &program);
    cabal.cheat(2, |_, _| {}).unwrap();
    let job = cabal.opened.job;
    run(&mut as_user(&stack, &stack.owner, &format!("audit --job {job}")), "").assert_fails(1, "index key");

    let open = stack.open(&program, &plan(&[1]), |_| {}).unwrap().job;
    run(&mut as_user(&stack, &stack.owner, &format!("auction bid --job {open}")), "5")
        .assert_fails(1, "do not match its source");
    stack.start_node(0).unwrap();
    eventually("the node refuses the job", || crate::rig::log(&stack, 0).contains("do not match its source"));
}
