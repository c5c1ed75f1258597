//! A contract opens a paid job, gates its inputs, and gets its result.

use std::process::Command;

use alloy_primitives::{Address, B256, Bytes, I256, U256};
use alloy_sol_types::SolValue;
use ampc::local::Stack;
use ampc_board::abi::{IBoard, Phase};
use ampc_board::{Call, Indexed};
use ampc_client::{Error, Joined, Route, Snapshot, Waivers};
use ampc_snark::Bn254;
use serde_json::{Value, json};

use crate::relayer::Relayer;
use crate::rig::{PATIENCE, anvil, as_user, eventually, setups, stack, words};
use crate::support::{run, write};

alloy_sol_types::sol! {
    function openPaid(bytes32 committee, bytes32 program, uint256[] publics, uint96 rate) payable returns (bytes32);
    function collect(bytes32 job, address to);
    function pause(bool paused);
    function result(bytes32 job) view returns (int256[]);
}

const SHORTFALL: &str = r#"
    param("batch", 2);
    input("x", 100);
    tally("sum", 100, 1);
    fn process(batch, state, terms) { for slot in batch { add_to("sum", slot, slot.x); } }
    fn finalize(state, terms) { reveal("short", state.sum[0] - 50); }
"#;
const PRICE_GWEI: u64 = 1000;
/// What four nodes charge for a round, in wei.
const RATE: u64 = 4 * PRICE_GWEI * 1_000_000_000;

/// The code of the contract `Poll`, compiled now.
fn poll_code() -> Bytes {
    const POLL: &str = "test/mocks/Poll.sol";
    let project = env!("CARGO_MANIFEST_DIR");
    let mut sources = json!({});
    let interfaces = ["IBoard", "IBoard2", "Types", "Types2"].map(|name| format!("src/interfaces/{name}.sol"));
    for file in interfaces.iter().map(String::as_str).chain([POLL, "src/Errors.sol", "src/consumer/JobConsumer.sol"]) {
        sources[file]["content"] = std::fs::read_to_string(format!("{project}/contracts/{file}")).unwrap().into();
    }
    let settings = json!({"evmVersion": "osaka", "outputSelection": {POLL: {"Poll": ["evm.bytecode.object"]}}});
    let input = json!({"language": "Solidity", "sources": sources, "settings": settings});
    let output: Value = run(&mut Command::new(format!("{project}/scripts/solc")), &input.to_string()).json();
    let code = output["contracts"][POLL]["Poll"]["evm"]["bytecode"]["object"].as_str();
    code.unwrap_or_else(|| panic!("{output}")).parse().unwrap()
}

/// A poll with one job, whose pot covers one round more than it takes.
#[derive(Clone, Copy)]
struct Poll {
    address: Address,
    job: B256,
}

impl Poll {
    fn open(stack: &Stack<Bn254>, code: &[u8], program: B256) -> Self {
        let board = stack.board.venue.board;
        let address = stack.owner.create(&[code, &board.abi_encode()]).unwrap();
        let rate = U256::from(RATE).to();
        let open = openPaidCall { committee: stack.committee.id, program, publics: Vec::new(), rate };
        let receipt = stack.owner.send(&Call::new(address, &open).paying(U256::from(3 * RATE))).unwrap();
        Self { address, job: receipt.event::<IBoard::JobOpened>(board).unwrap().job }
    }

    /// Sends 10 through the library, and 20 through the command.
    fn fill(self, stack: &Stack<Bn254>) {
        eventually("it is accepted", || !stack.board.signers(self.job).unwrap().is_empty());
        let client = stack.anvil.account().unwrap();
        let joined = Joined::<Bn254>::new(stack.board.clone(), &setups(), self.job).unwrap();
        let cleared = joined.review(None).unwrap().clear(Waivers::default()).unwrap();
        let sealed = cleared.seal(client.address(), words(&[10]), None).unwrap();
        let send = |route: Route<'_>| joined.submit(&client, route, &sealed, None);
        assert!(matches!(send(Route::Direct), Err(Error::Gated(gate)) if gate == self.address));
        assert!(matches!(send(Route::Gate(client.address())), Err(Error::NotGate(_))));
        assert_eq!(send(Route::Gate(self.address)).unwrap().number, 0);

        let inputs = write(&stack.family.folder, "x.csv", "x\n20\n");
        let submit = format!("job submit --job {} --gate {} --inputs {}", self.job, self.address, inputs.display());
        assert_eq!(run(&mut as_user(stack, &stack.anvil.account().unwrap(), &submit), "").json()["number"], 1);
    }

    fn pause(self, stack: &Stack<Bn254>, paused: bool) {
        stack.owner.send(&Call::new(self.address, &pauseCall { paused })).unwrap();
    }

    fn result(self, stack: &Stack<Bn254>) -> Vec<I256> {
        stack.board.rpc.view(self.address, &resultCall { job: self.job }, None).unwrap()
    }
}

#[test]
fn results_reach_consumers_by_the_relayer_or_by_anyone_and_a_bad_one_holds_up_nothing() {
    let mut stack = stack::<Bn254>();
    stack.nodes.iter_mut().for_each(|node| node.config.policy.price_gwei = PRICE_GWEI);
    stack.start_nodes(0..4).unwrap();
    let program = Indexed::<Bn254>::build(SHORTFALL, &Default::default(), &setups()).unwrap();
    stack.register(&program).unwrap();
    let code = poll_code();
    let polls @ [greedy, paused, served, unlisted] = [(); 4].map(|()| Poll::open(&stack, &code, program.id));
    let deliver = |stack: &Stack<Bn254>, poll: Poll| {
        run(&mut as_user(stack, &stack.owner, &format!("job deliver-result --job {}", poll.job)), "")
    };
    deliver(&stack, served).assert_fails(1, "the job has no result");
    polls.iter().for_each(|poll| poll.fill(&stack));
    for poll in polls {
        stack.wait(poll.job, PATIENCE, |status| status.phase == Phase::Finished).unwrap();
    }
    let expected = [I256::try_from(-20).unwrap()];
    assert_eq!(
        Snapshot::take(stack.board.clone(), served.job).unwrap().outputs(None).unwrap().values("short"),
        expected
    );

    // It answers `awaitsResult` with true, and burns all the gas of any longer call.
    anvil(&stack, "anvil_setCode", json!([greedy.address, "0x6024361160105760015f5260205ff3005b601056"]));
    paused.pause(&stack, true);
    let listed = [greedy, paused, served].map(|poll| format!("--consumer {}", poll.address)).join(" ");
    let _relayer = Relayer::start(&stack, &listed);
    let log = || std::fs::read_to_string(stack.family.folder.join("relayer.log")).unwrap();
    let has_failed =
        |poll: Poll| log().lines().any(|line| line.contains("cannot") && line.contains(&poll.job.to_string()));
    eventually("it has tried all three", || {
        has_failed(greedy) && has_failed(paused) && served.result(&stack) == expected
    });
    deliver(&stack, paused).assert_fails(1, "can be delivered again");
    paused.pause(&stack, false);
    eventually("it tries again", || paused.result(&stack) == expected);
    let started: Value = serde_json::from_str(log().lines().find(|line| line.contains("started")).unwrap()).unwrap();
    let sent = anvil(&stack, "eth_getTransactionCount", json!([started["fields"]["account"], "latest"]));
    assert_eq!(sent, "0x2", "it has paid for the two results that were taken, and for nothing else");

    assert!(unlisted.result(&stack).is_empty());
    assert!(deliver(&stack, unlisted).json()["transaction"].is_string());
    assert_eq!(unlisted.result(&stack), expected);
    assert!(deliver(&stack, unlisted).json()["transaction"].is_null());

    let to = Address::repeat_byte(7);
    stack.owner.send(&Call::new(served.address, &collectCall { job: served.job, to })).unwrap();
    assert_eq!(stack.anvil.rpc.balance(to).unwrap(), U256::from(RATE));
}
