//! Acceptance, and pay.

use alloy_primitives::{Address, B256, Bytes, U256};
use ampc::local::Stack;
use ampc_board::abi::IBoard;
use ampc_board::{Call, Indexed, Sender, deploy_house};
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::proxy::Proxy;
use crate::rig::{anvil, as_user, assert_finishes, auction, deploy, eventually, job_of, log, stack, status};
use crate::support::{Ran, ampc, run};

alloy_sol_types::sol! {
    function mint(address to, uint256 amount);
    function nonces(address owner) returns (uint256);
}

struct Market {
    stack: Stack<Bn254>,
    program: Indexed<Bn254>,
    house: Address,
}

impl Market {
    fn new() -> Self {
        let (stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
        stack.register(&program).unwrap();
        let house = deploy_house(&stack.owner, stack.board.venue.board, &[program.id]).unwrap();
        Self { stack, program, house }
    }

    fn run(&self, user: &Sender, arguments: &str, input: &str) -> Ran {
        run(&mut as_user(&self.stack, user, arguments), input)
    }

    fn create(&self, seller: &Sender, extra: &str) -> Ran {
        self.run(
            seller,
            &format!(
                "auction create --house {} --program {} --tick 0.01 --window 2s {extra}",
                self.house, self.program.id
            ),
            "",
        )
    }

    fn bid(&self, job: B256, extra: &str, amount: &str) -> Ran {
        self.run(&self.stack.anvil.account().unwrap(), &format!("auction bid --job {job} --deposit 2 {extra}"), amount)
    }

    fn declined(&self, node: usize, job: B256, words: &str) {
        let has_reason = |status: ampc_node::status::Status| {
            status.declined.iter().any(|own| own.job == job && own.reason.contains(words))
        };
        eventually(words, || status(&self.stack, node).is_some_and(has_reason));
    }
}

#[test]
fn every_node_ends_a_paid_auction_richer_and_the_seller_gets_the_rest_back() {
    let mut market = Market::new();
    // 0.01 ETH a round, which is a few times a settlement's gas on this chain.
    market.stack.nodes.iter_mut().for_each(|node| node.config.policy.price_gwei = 10_000_000);
    let balances = |market: &Market| {
        market
            .stack
            .committee
            .entries
            .iter()
            .map(|entry| market.stack.anvil.rpc.balance(entry.account).unwrap())
            .collect::<Vec<_>>()
    };
    let before = balances(&market);
    market.stack.start_nodes(0..4).unwrap();
    let seller = market.stack.anvil.account().unwrap();

    let created =
        market.create(&seller, "--max-inputs 8 --reserve 0.1 --bond 0.05 --entry-fee 0.004 --rate 0.04").json();
    assert_eq!((&created["accepted"], created["signers"].as_array().unwrap().len() >= 3), (&json!(true), true));
    // With seven bids the five rounds cost 0.2, and the fees bring 0.028.
    let cost = &created["cost"];
    assert_eq!(
        json!([cost["pot"], cost["rounds"], cost["filling"]["fees"], cost["filling"]["locked"]]),
        json!(["0.172", 5, "0.032", "1.168"])
    );
    let job = job_of(created);
    market.run(&seller, &format!("job refund --job {job}"), "").assert_fails(1, "not ended");
    for amount in ["0.5", "0.9", "0.7"] {
        market.bid(job, "", amount).json();
    }
    market.stack.anvil.skip_to(market.stack.board.terms(job).unwrap().closesAt).unwrap();
    assert_finishes(&mut market.stack, job, &[70, 2]);

    for node in &market.stack.nodes {
        let earnings = |extra: &str| {
            run(ampc(&format!("node earnings --json {extra} --config")).arg(&node.config_path), "").json()
        };
        let owed = earnings("");
        assert_eq!(
            json!([owed["jobs"][0]["pay"], owed["jobs"][0]["entry_fees"], owed["total"]]),
            json!(["0.03", "0.003", "0.033"])
        );
        earnings("--collect");
        assert_eq!(earnings("")["total"], "0");
    }
    assert!(before.iter().zip(balances(&market)).all(|(before, after)| after > *before));
    let withdrawn = market.run(&seller, &format!("auction withdraw --job {job}"), "").json();
    assert_eq!(json!([withdrawn["amount"], withdrawn["from_pot"]]), json!(["0.7", "0.052"]));
    assert_eq!(market.stack.anvil.rpc.balance(market.stack.board.venue.board).unwrap(), U256::ZERO);
}

#[test]
fn nodes_accept_only_what_their_policy_allows_and_clients_send_nothing_else() {
    let mut market = Market::new();
    let [seller, stranger] = [(); 2].map(|()| market.stack.anvil.account().unwrap());
    for node in &mut market.stack.nodes {
        let policy = &mut node.config.policy;
        (policy.sellers, policy.price_gwei) = (vec![seller.address()], 1_000_000);
        (policy.min_bond_gwei, policy.max_job_secs) = (1_000_000, Some(10 * 86_400));
    }
    // The last node would accept nothing, and serves what the others have accepted.
    market.stack.nodes[3].config.policy.everything = false;
    market.stack.start_nodes(0..4).unwrap();
    for (creator, terms, reason) in [
        (&stranger, "--rate 0.004 --bond 0.001", "policy.sellers"),
        (&seller, "--rate 0.003 --bond 0.001", "policy.price_gwei"),
        (&seller, "--rate 0.004 --bond 0.0009", "policy.min_bond_gwei"),
        (&seller, "--rate 0.004 --bond 0.001 --closes-in 30d", "policy.max_job_secs"),
    ] {
        let created = market.create(creator, &format!("{terms} --max-inputs 1 --wait 1s"));
        assert!(created.err.contains("has NOT accepted"), "{}", created.err);
        let job = job_of(created.json());
        market.declined(0, job, reason);
        market.bid(job, "", "0.5").assert_fails(1, "has not accepted it");
    }

    let created = market.create(&seller, "--rate 0.004 --pot 0.005 --bond 0.001 --max-inputs 1 --wait 1s");
    assert!(created.err.contains("--amount 0.003` fills it"), "{}", created.err);
    let job = job_of(created.json());
    market.declined(0, job, "do not cover its rounds");
    market.run(&stranger, &format!("job fund --job {job} --amount 0.003"), "").json();
    eventually("three nodes accept", || market.stack.board.service(job).unwrap().unwrap().signers == 0b111);
    let sent = market.bid(job, "", "0.5");
    let silent = market.stack.committee.entries[3].account;
    assert!(sent.err.contains(&format!("count on nothing from them: {silent}")), "{}", sent.err);
    eventually("the last node serves it", || log(&market.stack, 3).contains("serving the job"));
    market.stack.kill_node(0).unwrap();
    assert_finishes(&mut market.stack, job, &[0, 1]);
}

#[test]
fn a_committee_that_a_stranger_made_of_well_known_entries_gets_no_bid() {
    let mut market = Market::new();
    market.stack.start_nodes(0..4).unwrap();
    let own = market.stack.add_committee(4).unwrap();
    let entries = [&own.entries[..2], &market.stack.committee.entries[..2]].concat();
    let (board, stranger) = (market.stack.board.venue.board, market.stack.anvil.account().unwrap());
    let registered =
        stranger.send(&Call::new(board, &IBoard::registerCommitteeCall { threshold: 1, entries })).unwrap();
    let padded = registered.event::<IBoard::CommitteeRegistered>(board).unwrap().committee;
    market.stack.nodes[4..6].iter_mut().for_each(|node| node.config.committee = Some(padded));
    market.stack.start_nodes(4..6).unwrap();

    let job = job_of(market.create(&stranger, &format!("--committee {padded} --no-wait")).json());
    eventually("its own nodes are willing", || (4..6).all(|node| log(&market.stack, node).contains("serving the job")));
    assert_eq!(
        market.create(&stranger, "").json()["accepted"],
        true,
        "the well-known nodes are up, and accept their own"
    );
    market.bid(job, "", "0.5").assert_fails(1, "has not accepted it");
    assert_eq!(market.stack.board.status(job, None).unwrap().inputs, 0);
}

#[test]
fn a_permit_is_signed_only_for_a_token_s_own_domain_and_a_withheld_bid_can_be_revoked() {
    let market = Market::new();
    let (stack, bidder) = (&market.stack, market.stack.anvil.account().unwrap());
    let (honest, mimic) = (deploy(&stack.owner, "TestToken", &[]), deploy(&stack.owner, "TestToken", &[]));
    let proxy = Proxy::start(&stack.anvil.url, &[]);
    let asked_for_permit = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let (rpc, asked) = (stack.anvil.rpc.clone(), asked_for_permit.clone());
    // The second token gives the first one's DOMAIN_SEPARATOR.
    proxy.intercept(move |request| {
        let call = request["params"].get(0).filter(|_| request["method"] == "eth_call")?;
        let (to, data): (Address, Bytes) = serde_json::from_value(json!([call["to"], call["data"]])).unwrap();
        asked.lock().unwrap().extend(data.starts_with(&[0xd5, 0x05, 0xac, 0xcf]).then_some(to));
        let borrowed = || json!({"result": rpc.request::<Value>("eth_call", json!([{"to": honest, "data": data}, "latest"])).unwrap()});
        (to == mimic && data[..] == [0x36, 0x44, 0xe5, 0x15]).then(borrowed)
    });
    let mut jobs = Vec::new();
    for (token, permits) in [(honest, 1), (mimic, 0)] {
        stack.owner.send(&Call::new(token, &mintCall { to: bidder.address(), amount: U256::from(9_000_000) })).unwrap();
        let job = job_of(market.create(&stack.owner, &format!("--token {token} --no-wait")).json());
        let mut bid = as_user(stack, &bidder, &format!("auction bid --job {job} --deposit 2 --unaccepted"));
        run(bid.env("AMPC_RPC", &proxy.url), "0.5").json();
        assert_eq!(
            stack.anvil.rpc.view(token, &noncesCall { owner: bidder.address() }, None).unwrap(),
            U256::from(permits)
        );
        jobs.push(job);
    }
    assert_eq!(*asked_for_permit.lock().unwrap(), [honest]);

    // This relayer keeps the signed bid, and says that it failed.
    let (withholder, kept) =
        (Proxy::start(&stack.anvil.url, &[]), std::sync::Arc::new(std::sync::Mutex::new(Value::Null)));
    let keep = kept.clone();
    withholder.intercept(move |order| {
        *keep.lock().unwrap() = order.clone();
        Some(json!({"error": "try again"}))
    });
    let failed = market.run(
        &bidder,
        &format!("auction bid --job {} --deposit 2 --unaccepted --relayer {}", jobs[0], withholder.url),
        "0.6",
    );
    let advice = failed.err.split('`').find(|part| part.starts_with("ampc auction revoke")).unwrap();
    let relayer =
        crate::relayer::Relayer::start(stack, &format!("--program {} --house {}", market.program.id, market.house));
    let order = kept.lock().unwrap().to_string();
    let snapshot = anvil(stack, "evm_snapshot", json!([]));
    stack.anvil.skip_to(stack.anvil.rpc.head().unwrap().time + 901).unwrap();
    assert!(relayer.post(&order).1["error"].as_str().unwrap().contains("BidExpired"));
    anvil(stack, "evm_revert", json!([snapshot]));
    market.run(&bidder, advice.trim_start_matches("ampc "), "").json();
    assert!(relayer.post(&order).1["error"].as_str().unwrap().contains("SignatureRevoked"));
}
