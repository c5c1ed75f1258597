//! The relayer: each accepted input lands once, and it can change none.

use std::process::Command;

use alloy_primitives::{Address, Bytes, U256};
use alloy_signer::SignerSync;
use ampc::local::{Opened, Process, Stack, free_port};
use ampc_board::abi::{IBoard, Input, Phase};
use ampc_board::{Call, Indexed, Rpc};
use ampc_relayer::{Kind, Request};
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::rig::{PATIENCE, as_user, auction, eventually, get, plan, refusal, stack, words};

pub struct Relayer {
    pub url: String,
    command: Command,
    process: Option<Process>,
}

impl Relayer {
    pub fn start(stack: &Stack<Bn254>, arguments: &str) -> Self {
        let listen = format!("127.0.0.1:{}", free_port().unwrap());
        let mut command =
            as_user(stack, &stack.anvil.account().unwrap(), &format!("relayer --listen {listen} {arguments}"));
        command.arg("--store").arg(stack.family.folder.join(&listen));
        let mut relayer = Self { url: format!("http://{listen}"), command, process: None };
        relayer.restart(stack);
        relayer
    }

    /// After `kill -9`, if it runs.
    fn restart(&mut self, stack: &Stack<Bn254>) {
        self.process.take().map(Process::kill).transpose().unwrap();
        let process = self.process.insert(stack.family.spawn(&mut self.command, "relayer.log").unwrap());
        eventually("the relayer is up", || {
            process.check_running("the relayer").map(|()| get(&format!("{}/health", self.url)).is_some()).unwrap()
        });
    }

    pub fn post(&self, body: &str) -> (u16, Value) {
        let mut answer =
            Rpc::new(&self.url).unwrap().agent().post(format!("{}/v1/inputs", self.url)).send(body).unwrap();
        (answer.status().as_u16(), serde_json::from_str(&answer.body_mut().read_to_string().unwrap()).unwrap())
    }

    fn send(&self, request: &Request) -> (u16, Value) {
        self.post(&serde_json::to_string(request).unwrap())
    }

    fn is(&self, stage: &str, id: &Value) -> bool {
        let progress = get(&format!("{}/v1/inputs/{}", self.url, id.as_str().unwrap())).unwrap();
        assert!(stage == "failed" || !progress.contains("\"failed\""), "{progress}");
        progress.contains(&format!("\"{stage}\""))
    }
}

fn signed(stack: &Stack<Bn254>, program: &Indexed<Bn254>, opened: &Opened, place: usize) -> Request {
    let client = stack.client(program, opened, place);
    let input = client.submission(&client.hide(&words(&[9])).unwrap()).unwrap();
    let signature =
        opened.clients[place].signer.sign_hash_sync(&stack.board.venue.input_digest(&input)).unwrap().as_bytes().into();
    Request { kind: Kind::Submit, input, signature, deposit: None, permit: None }
}

#[test]
fn two_hundred_inputs_sent_at_once_land_once_each_across_a_kill() {
    let (stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let opened = stack.open(&program, &plan(&[0; 200]), |terms| terms.maxInputs = 400).unwrap();
    let mut relayer = Relayer::start(&stack, &format!("--program {} --budget 100", program.id));
    let requests: Vec<Request> = (0..200).map(|place| signed(&stack, &program, &opened, place)).collect();
    // With no blocks for now, the kill finds some inputs sent and the rest queued.
    let mine_every =
        |seconds: u64| stack.anvil.rpc.request::<Value>("evm_setIntervalMining", json!([seconds])).unwrap();
    mine_every(0);
    let answers: Vec<(u16, Value)> = std::thread::scope(|scope| {
        let threads: Vec<_> =
            requests.iter().chain(&requests[..20]).map(|request| scope.spawn(|| relayer.send(request))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert!(answers.iter().all(|(status, _)| *status == 200), "{answers:?}");
    assert!((0..20).all(|repeat| answers[repeat].1["id"] == answers[200 + repeat].1["id"]));
    eventually("an input is sent", || answers.iter().any(|(_, answer)| relayer.is("sent", &answer["id"])));
    assert!(stack.board.status(opened.job, None).unwrap().inputs == 0, "nothing has landed before the kill");
    relayer.restart(&stack);
    mine_every(1);
    answers.iter().for_each(|(_, answer)| eventually("the input lands", || relayer.is("landed", &answer["id"])));
    assert_eq!(relayer.send(&requests[0]).1["status"], "landed");
    assert_eq!(stack.board.status(opened.job, None).unwrap().inputs, 200);
}

#[test]
fn a_relayer_can_neither_change_nor_replay_an_input() {
    let (stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let [opened, other] = [(); 2].map(|()| stack.open(&program, &plan(&[0; 3]), |_| {}).unwrap());
    let (Request { input, signature, .. }, second) =
        (signed(&stack, &program, &opened, 0), signed(&stack, &program, &opened, 0).input);
    let relay = |input: Input| {
        stack.owner.send(&Call::new(
            stack.board.venue.board,
            &IBoard::submitSignedCall { input, signature: signature.clone() },
        ))
    };
    let flipped: Bytes = input.envelope.iter().enumerate().map(|(i, byte)| byte ^ u8::from(i == 200)).collect();
    for changed in [
        second,
        Input { envelope: flipped, ..input.clone() },
        Input { bound: U256::ONE, ..input.clone() },
        Input { client: Address::repeat_byte(1), ..input.clone() },
        Input { job: other.job, ..input.clone() },
    ] {
        refusal(relay(changed));
    }
    refusal(stack.owner.send(&Call::new(stack.board.venue.board, &IBoard::submitCall { input: input.clone() })));
    relay(input.clone()).unwrap();
    refusal(relay(input));
}

#[test]
fn the_relayer_limits_size_rate_and_spending_and_calls_expiry() {
    let (mut stack, program, unlisted) = (stack::<Bn254>(), auction(Scheme::Ped, 2), auction(Scheme::Ped, 3));
    let [opened, foreign] = [&program, &unlisted].map(|program| stack.open(program, &plan(&[0; 3]), |_| {}).unwrap());
    let request = |place| signed(&stack, &program, &opened, place);
    // The budget covers one input at the worst price, so the first that is paid for exhausts it.
    let thrifty = Relayer::start(
        &stack,
        &format!("--program {} --rate 7 --max-gas 400000 --fee-cap 10 --budget 0.004", program.id),
    );
    assert!(
        get(&format!("{}/", thrifty.url)).unwrap().contains("<html")
            && get(&format!("{}/config.json", thrifty.url)).is_some()
    );
    assert_eq!(thrifty.post(&" ".repeat(513 << 10)).0, 413);
    assert_eq!(thrifty.post("{\"kind\":").0, 400);
    assert_eq!(thrifty.send(&Request { signature: request(1).signature, ..request(0) }).0, 422);
    assert_eq!(thrifty.send(&signed(&stack, &unlisted, &foreign, 0)).0, 403);
    let (_, first) = thrifty.send(&request(0));
    eventually("the input lands", || thrifty.is("landed", &first["id"]));
    assert_eq!([1, 1, 1].map(|place| thrifty.send(&request(place)).0), [503, 503, 429]);

    let _generous = Relayer::start(&stack, &format!("--program {}", program.id));
    stack.anvil.skip_to(opened.terms.deadline + 1).unwrap();
    stack.wait(opened.job, PATIENCE, |status| status.phase == Phase::Expired).unwrap();
}

#[test]
fn neither_a_call_that_runs_out_of_gas_nor_a_reorg_leaves_an_input_stuck() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    let opened = stack.open(&program, &plan(&[0; 3]), |_| {}).unwrap();
    let anvil = |method, params| stack.anvil.rpc.request::<Value>(method, params).unwrap();
    // The budget covers one call at a time, at the worst price.
    let relayer = Relayer::start(&stack, &format!("--program {} --max-gas 400000 --budget 0.1", program.id));
    let [first, mut wallet, last] = [0, 1, 2].map(|place| signed(&stack, &program, &opened, place));
    // A contract wallet that accepts any signature, until its code is swapped for an endless loop.
    wallet.signature = Bytes::new();
    anvil("anvil_setCode", json!([wallet.input.client, "0x631626ba7e60e01b5f5260205ff3"]));
    anvil("evm_setIntervalMining", json!([0]));
    let fork = stack.anvil.rpc.head().unwrap().number;
    let (_, first) = relayer.send(&first);
    eventually("the first is sent", || relayer.is("sent", &first["id"]));
    let [(_, looping), (_, honest)] = [&wallet, &last].map(|request| relayer.send(request));
    assert_eq!((&looping["status"], &honest["status"]), (&json!("queued"), &json!("queued")), "{looping} {honest}");
    anvil("anvil_setCode", json!([wallet.input.client, "0x5b5f56"]));
    anvil("evm_setIntervalMining", json!([1]));
    eventually("the input behind it lands", || relayer.is("landed", &honest["id"]));
    assert!(relayer.is("failed", &looping["id"]));

    // No block may be under way between reading the head and the reorg.
    anvil("evm_setIntervalMining", json!([0]));
    anvil("evm_mine", json!([]));
    anvil("anvil_reorg", json!([stack.anvil.rpc.head().unwrap().number - fork, []]));
    anvil("evm_setIntervalMining", json!([1]));
    assert_eq!(stack.board.status(opened.job, None).unwrap().inputs, 0);
    assert_eq!(relayer.send(&last).1["status"], "queued");
    stack.wait(opened.job, PATIENCE, |status| status.inputs == 1).unwrap();
}
