//! Selling, bidding and withdrawing from the command line, and from a second client.

use alloy_primitives::{Address, U256};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::{Call, Sender, deploy_house};
use ampc_snark::{Bn254, Scheme};
use serde_json::json;

use crate::rig::{as_user, assert_finishes, auction, deploy, job_of, stack};
use crate::support::run;

#[path = "../../examples/ethers_bid/bid.rs"]
mod ethers_bid;

alloy_sol_types::sol! {
    function mint(address to, uint256 amountOrId);
    function balanceOf(address owner) returns (uint256);
    function ownerOf(uint256 id) returns (address);
}

#[test]
fn a_lot_sells_for_tokens_with_permits_and_a_relayer() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.start_nodes(0..4).unwrap();
    stack.register(&program).unwrap();
    let seller = stack.anvil.account().unwrap();
    let (house, token, lot) = (
        deploy_house(&seller, stack.board.venue.board, &[program.id]).unwrap(),
        deploy(&seller, "TestToken", &[]),
        deploy(&seller, "TestLot", &[]),
    );
    // The second bidder has no ETH at all.
    let bidders = [
        stack.anvil.account().unwrap(),
        Sender::new(stack.anvil.rpc.clone(), 31337, PrivateKeySigner::random(), Default::default()),
    ];
    let mint = |contract, to: Address, amount: u64| {
        seller.send(&Call::new(contract, &mintCall { to, amountOrId: U256::from(amount) })).unwrap()
    };
    mint(lot, seller.address(), 7);
    bidders.iter().for_each(|bidder| drop(mint(token, bidder.address(), 100_000_000)));
    let relayer = crate::relayer::Relayer::start(&stack, &format!("--program {} --house {house}", program.id));

    let create = format!(
        "auction create --house {house} --program {} --token {token} --lot {lot} --lot-id 7 --tick 0.5 --bond 1 --max-inputs 2 --window 2s",
        program.id
    );
    let job = job_of(run(&mut as_user(&stack, &seller, &create), "").json());
    let bid = |who: usize, extra: &str, amount| {
        run(&mut as_user(&stack, &bidders[who], &format!("auction bid --job {job} {extra}")), amount)
    };
    let before = stack.anvil.rpc.balance(bidders[0].address()).unwrap();
    for (amount, words) in [
        ("60.5", "above its deposit"),
        ("10.25", "multiple of the tick"),
        // With a point, so that no address in a message can have it.
        ("999.5", "largest"),
        ("ten", "not a number"),
        ("0", "could not win"),
    ] {
        let ran = bid(0, "--deposit 60", amount);
        ran.assert_fails(1, words);
        assert!(amount == "0" || !ran.err.contains(amount), "a message repeats the bid: {}", ran.err);
    }
    assert_eq!(stack.anvil.rpc.balance(bidders[0].address()).unwrap(), before, "no gas was spent");
    bid(0, "--deposit 60", "20.5\n").json();
    bid(1, &format!("--deposit 80 --relayer {}", relayer.url), "33").json();
    bid(0, "--deposit 5", "1").assert_fails(1, "has closed");

    assert_finishes(&mut stack, job, &[41, 2]);
    let status = run(&mut as_user(&stack, &seller, &format!("auction status --job {job}")), "").json();
    assert_eq!((&status["winners"], &status["price"]), (&json!([bidders[1].address()]), &json!("20.5")));
    stack.anvil.fund(bidders[1].address()).unwrap();
    for (who, amount, held) in [
        (&seller, "20.5", 20_500_000),
        (&bidders[0], "61", 100_000_000),
        (&bidders[1], "60.5", 79_500_000),
        (&bidders[1], "0", 79_500_000),
    ] {
        assert_eq!(
            run(&mut as_user(&stack, who, &format!("auction withdraw --job {job}")), "").json()["amount"],
            amount
        );
        assert_eq!(
            stack.anvil.rpc.view(token, &balanceOfCall { owner: who.address() }, None).unwrap(),
            U256::from(held)
        );
    }
    assert_eq!(stack.anvil.rpc.view(lot, &ownerOfCall { id: U256::from(7) }, None).unwrap(), bidders[1].address());
}

#[test]
fn an_ethers_client_bids_and_a_silent_committee_ends_in_a_refund() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.register(&program).unwrap();
    let (house, bidder) =
        (deploy_house(&stack.owner, stack.board.venue.board, &[program.id]).unwrap(), stack.anvil.account().unwrap());
    let create = format!(
        "auction create --house {house} --program {} --tick 0.01 --bond 0.5 --max-inputs 1 --window 2s --no-wait",
        program.id
    );
    let [silent, served] = [(); 2].map(|()| job_of(run(&mut as_user(&stack, &stack.owner, &create), "").json()));
    let key = bidder.signer.to_bytes().to_string();
    let bid = |stack: &ampc::local::Stack<Bn254>, job| {
        ethers_bid::bid(&stack.anvil.url, stack.board.venue.board, job, &key, 42, 200).unwrap()
    };

    bid(&stack, served);
    stack.start_nodes(0..4).unwrap();
    assert_finishes(&mut stack, served, &[0, 1]);
    (0..4).for_each(|node| stack.kill_node(node).unwrap());

    bid(&stack, silent);
    let withdraw = || run(&mut as_user(&stack, &bidder, &format!("auction withdraw --job {silent}")), "");
    withdraw().assert_fails(1, "not ended");
    stack.anvil.skip_to(stack.board.terms(silent).unwrap().deadline + 1).unwrap();
    assert_eq!(withdraw().json()["amount"], "2.5");
    assert_eq!(stack.outcome(silent).unwrap().report.summary.unwrap().phase, "expired");
}
