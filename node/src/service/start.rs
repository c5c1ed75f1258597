//! What a node checks before it serves anything.

use std::collections::BTreeMap;
use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Mutex};

use alloy_primitives::B256;
use ampc_board::abi::Entry;
use ampc_board::{Board, Committee, Sender};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Curve, Point};
use ark_ec::AffineRepr;

use super::{Membership, Node, Programs, Vitals};
use crate::metrics::Metrics;
use crate::monitor::Monitor;
use crate::net::Network;
use crate::store::{Owner, Store};
use crate::{Config, Error, Keys};

fn refuse<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Config(message.into()))
}

fn bind(address: SocketAddr) -> Result<TcpListener, Error> {
    TcpListener::bind(address)
        .or_else(|cause| refuse(format!("cannot listen on {address}: {cause}; free the port or change it")))
}

/// This node's number in `committee`.
fn number_in<C: Curve>(committee: &Committee<C>, keys: &Keys) -> Result<usize, Error> {
    let account = keys.signer().address();
    let has_own_keys = |node: &usize| {
        committee.entries[*node].transportKey == keys.identity().public()
            && Point::<C>::generator() * keys.encryption::<C>() == committee.keys[*node]
    };
    match committee.number_of(account).filter(has_own_keys) {
        Some(number) => Ok(number),
        None => refuse(format!(
            "this node ({account}) is not a member of committee {}; check `committee` and `keys`",
            committee.id
        )),
    }
}

/// A peer is known by its transport key. The board keeps those apart only within one committee.
fn check_transport_keys<'e>(entries: impl Iterator<Item = &'e Entry>) -> Result<(), Error> {
    let mut holders = BTreeMap::new();
    for Entry { account, transportKey, .. } in entries {
        if let Some(other) = holders.insert(transportKey, account).filter(|other| *other != account) {
            return refuse(format!(
                "the members {other} and {account} have the same transport key, so one poses as the other; \
                 take the impostor's committee out of the configuration"
            ));
        }
    }
    Ok(())
}

impl<C: Curve> Node<C> {
    pub(super) fn start(config: Config, board: Board, keys: Keys) -> Result<Self, Error> {
        board.check_code()?;
        let setups = board.setup::<C>(config.setup.as_deref())?;
        let provenance = setups.provenance();
        if provenance.insecure && !(config.allow_insecure_setup && board.venue.is_local()) {
            return refuse(
                "the board's setup is insecure; use it only on a local chain, with `allow_insecure_setup = true`",
            );
        }
        let own_ids = config.committees();
        if own_ids.is_empty() {
            return refuse("no committee is set; put the id that `ampc committee register` prints under `committee`");
        }
        let policy = &config.policy;
        let partner_ids = [&policy.hand_to[..], &policy.take_from].concat();
        if !board.has_additions()? && (policy.price_gwei > 0 || !partner_ids.is_empty()) {
            return refuse(
                "a board of version 1 has no pay and no handover; leave `price_gwei`, `hand_to` and `take_from` out",
            );
        }

        // The store comes before the committees, since it has their entries if the endpoint no longer does.
        let signer = keys.signer();
        let account = signer.address();
        let store = Store::open(&config.store)?;
        let read = |id: &B256| -> Result<Committee<C>, Error> {
            let registered = store.copy(*id, || board.registered_committee(*id))?;
            Ok(Committee::new(&board.venue, &registered).map_err(ampc_board::Error::from)?)
        };
        let own = own_ids.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let partners = partner_ids.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        check_transport_keys(own.iter().chain(&partners).flat_map(|committee| &committee.entries))?;
        let numbers = own.iter().map(|committee| number_in(committee, &keys)).collect::<Result<Vec<_>, _>>()?;
        let seat = |(id, me): (&B256, &usize)| Hasher::default().bytes(id).number(*me as u64).finish();
        let owner = Owner {
            account: Hasher::default()
                .number(board.venue.chain_id)
                .address(board.venue.board)
                .address(account)
                .finish(),
            seats: own_ids.iter().zip(&numbers).map(seat).collect(),
        };
        if !store.claim(&owner)? {
            let path = config.store.display();
            return refuse(format!("the store {path} belongs to another node or committee; give each node its own"));
        }
        let balance = board.rpc.balance(account)?;
        if balance.is_zero() {
            return refuse(format!(
                "the node's account {account} has no balance to pay for complaints and proofs; fund it"
            ));
        }

        let metrics = Metrics::default();
        let entries = partners.iter().chain(own.iter().rev()).flat_map(|committee| &committee.entries);
        let network = Network::start(bind(config.listen)?, &keys.identity(), account, entries, &metrics)
            .map_err(Error::Threads)?;
        let mut memberships = BTreeMap::new();
        for (committee, me) in own.into_iter().zip(numbers) {
            tracing::info!(node = me, %account, committee = %committee.id, setup = %provenance, listen = %config.listen, "started");
            let channel = network.open(committee.id, &committee.entries);
            memberships.insert(committee.id, Membership { committee, me, channel });
        }
        let monitor = Arc::new(Monitor { registry: metrics.registry(), status: Mutex::default() });
        if let Some(address) = config.monitor {
            Arc::clone(&monitor).serve(bind(address)?).map_err(Error::Threads)?;
        }
        if !policy.everything && policy.creators.is_empty() && policy.programs.is_empty() {
            tracing::warn!("the policy lists no creator and no program, so this node will accept no job");
        }
        Ok(Self {
            sender: Sender::new(board.rpc.clone(), board.venue.chain_id, signer, config.sender()),
            vitals: Mutex::new(Vitals::new(board.rpc.head()?, balance)),
            encryption: keys.encryption::<C>(),
            partners: partners.into_iter().map(|committee| (committee.id, committee)).collect(),
            programs: Programs::new(setups),
            config,
            board,
            store,
            network,
            memberships,
            metrics,
            monitor,
            docket: Default::default(),
            roll: Default::default(),
            errands: Default::default(),
            news: Default::default(),
            stop: false.into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use alloy_primitives::Address;

    use super::*;

    #[test]
    fn a_transport_key_may_recur_only_under_its_own_account() {
        let entry = |account, key| Entry {
            account: Address::repeat_byte(account),
            transportKey: B256::repeat_byte(key),
            encryptionKey: Default::default(),
            endpoint: Default::default(),
            keyProof: Default::default(),
            signature: Default::default(),
        };
        assert!(check_transport_keys([entry(1, 1), entry(2, 2), entry(1, 1)].iter()).is_ok());
        let refusal = check_transport_keys([entry(1, 1), entry(2, 2), entry(3, 1)].iter()).unwrap_err();
        assert!(refusal.to_string().contains("the same transport key"));
    }
}
