//! What a node checks before it serves anything.

use std::net::{SocketAddr, TcpListener};
use std::sync::Mutex;

use ampc_board::{Board, Sender};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Curve, Point};
use ark_ec::AffineRepr;

use super::{Node, Programs};
use crate::metrics::Metrics;
use crate::net::Peers;
use crate::store::Store;
use crate::{Config, Error, Keys};

fn bind(address: SocketAddr) -> Result<TcpListener, Error> {
    TcpListener::bind(address)
        .map_err(|cause| Error::Config(format!("cannot listen on {address}: {cause}; free the port or change it")))
}

impl<C: Curve> Node<C> {
    pub(super) fn start(config: Config, board: Board, keys: Keys) -> Result<Self, Error> {
        let refuse = |message: String| Err(Error::Config(message));
        board.check_code()?;
        let setups = board.setup::<C>(config.setup.as_deref())?;
        let provenance = setups.provenance();
        if provenance.insecure && !(config.allow_insecure_setup && board.venue.is_local()) {
            return refuse(
                "the board's setup is insecure; use it only on a local chain, with `allow_insecure_setup = true`"
                    .into(),
            );
        }

        let Some(committee) = config.committee else {
            return refuse(
                "no committee is set; put the id that `ampc committee register` prints under `committee`".into(),
            );
        };
        let (committee, signer, identity) = (board.committee::<C>(committee)?, keys.signer(), keys.identity());
        let (account, encryption) = (signer.address(), keys.encryption::<C>());
        let is_me = |node: &usize| {
            let entry = &committee.entries[*node];
            (entry.account, entry.transportKey) == (account, identity.public())
                && Point::<C>::generator() * encryption == committee.keys[*node]
        };
        let Some(me) = (0..committee.entries.len()).find(is_me) else {
            return refuse(format!(
                "this node ({account}) is not a member of committee {}; check `committee` and `keys`",
                committee.id
            ));
        };
        if board.rpc.balance(account)?.is_zero() {
            return refuse(format!(
                "the node's account {account} has no balance to pay for complaints and proofs; fund it"
            ));
        }

        let store = Store::open(&config.store, Hasher::default().bytes(committee.id).number(me as u64).finish())?;
        let metrics = Metrics::default();
        let peers =
            Peers::start(bind(config.listen)?, &identity, &committee.entries, me, &metrics).map_err(Error::Threads)?;
        if let Some(address) = config.monitor {
            metrics.serve(bind(address)?, 60 + 3 * config.poll().as_secs() as i64).map_err(Error::Threads)?;
        }
        let policy = &config.policy;
        if !policy.everything && policy.creators.is_empty() && policy.programs.is_empty() {
            tracing::warn!("the policy lists no creator and no program, so this node will serve no job");
        }
        tracing::info!(node = me, %account, committee = %committee.id, setup = %provenance, listen = %config.listen, "started");
        let sender = Sender::new(board.rpc.clone(), board.venue.chain_id, signer, config.sender());
        let final_block = Mutex::new(board.rpc.final_block(config.finality())?);
        Ok(Self {
            config,
            board,
            committee,
            me,
            encryption,
            sender,
            store,
            peers,
            programs: Programs::new(setups),
            metrics,
            final_block,
        })
    }
}
