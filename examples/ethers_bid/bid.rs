//! `ampc-board` checks the job and seals the bid. `ethers` does the rest, from the published ABI.

use std::sync::Arc;

use alloy_primitives::{Address, B256};
use ampc_board::{Board, Client, Indexed, Rpc};
use ampc_snark::Bn254;
use anyhow::{Context, Result};
use ethers::abi::{Abi, Token, Tokenizable};
use ethers::contract::Contract;
use ethers::middleware::SignerMiddleware;
use ethers::providers::{Http, Provider};
use ethers::signers::{LocalWallet, Signer};
use ethers::types::{H160, H256, U256};

const HOUSE: &str = include_str!("../../contracts/artifacts/AuctionHouse.json");

/// Bids `ticks` under a deposit of `deposit` ticks, and gives the transaction's hash.
pub fn bid(rpc: &str, board: Address, job: B256, key: &str, ticks: u64, deposit: u64) -> Result<H256> {
    let board = Board::connect(Rpc::new(rpc)?, board)?;
    let wallet = key.parse::<LocalWallet>()?.with_chain_id(board.venue.chain_id);
    let terms = board.terms(job)?;
    board.check_code().and_then(|()| board.check_house(terms.gate))?;
    let program = Indexed::<Bn254>::check(&board.program(terms.programs[0])?, &board.setup(None)?)?;
    let (committee, bound) = (board.committee(terms.committee)?, alloy_primitives::U256::from(deposit));
    let client = Client {
        job,
        terms: &terms,
        committee: &committee,
        program: &program,
        address: wallet.address().0.into(),
        bound,
    };
    let sealed = client.submission(&client.hide(&[alloy_primitives::U256::from(ticks)])?)?;

    let bytes = |bytes: &[u8]| Token::Bytes(bytes.into());
    let input = Token::Tuple(vec![
        H256(job.0).into_token(),
        wallet.address().into_token(),
        0u32.into_token(),
        deposit.into_token(),
        bytes(&sealed.commitment),
        bytes(&sealed.envelope),
        bytes(&sealed.proof),
        Token::Array(Vec::new()),
        Token::Tuple(vec![bytes(&[]), Token::Array(Vec::new())]),
    ]);
    let (deposit, no_permit) =
        (U256::from(deposit) * U256(terms.tick.into_limbs()), (U256::zero(), 0u8, H256::zero(), H256::zero()));

    let abi: Abi = serde_json::from_value(serde_json::from_str::<serde_json::Value>(HOUSE)?["abi"].take())?;
    let provider = Provider::<Http>::try_from(rpc)?.interval(std::time::Duration::from_millis(200));
    let house = Contract::new(H160(terms.gate.into_array()), abi, Arc::new(SignerMiddleware::new(provider, wallet)));
    tokio::runtime::Runtime::new()?.block_on(async {
        let (_, (_, bond, ..), _): (H160, (H160, U256, H160, U256), bool) =
            house.method("auction", H256(job.0))?.call().await?;
        let call = house.method::<_, u32>("bid", (input, deposit, no_permit))?.value(deposit + bond);
        let receipt = call.send().await?.await?.filter(|receipt| receipt.status == Some(1.into()));
        Ok(receipt.context("the bid was not mined")?.transaction_hash)
    })
}
