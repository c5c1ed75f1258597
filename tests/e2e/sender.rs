//! Sending a transaction, where chains and endpoints have rules of their own.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use alloy_primitives::{Bytes, U256, hex};
use ampc::local::{Anvil, Family};
use ampc_board::{Call, Error, Rpc, Sender};
use serde_json::{Value, json};

use crate::proxy::Proxy;

struct Bench {
    _family: Family,
    anvil: Anvil,
    proxy: Proxy,
    sender: Sender,
}

fn bench(arguments: &[&str]) -> Bench {
    let family = Family::new(None).unwrap();
    let anvil = Anvil::start(&family, arguments).unwrap();
    let proxy = Proxy::start(&anvil.url, &[]);
    let mut sender = anvil.account().unwrap();
    sender.rpc = Rpc::new(&proxy.url).unwrap();
    sender.settings.patience = Duration::from_millis(20);
    Bench { _family: family, anvil, proxy, sender }
}

impl Bench {
    fn call(&self) -> Call {
        Call { to: Some(self.sender.address()), data: Bytes::new(), value: U256::ZERO }
    }

    /// Refuses every transaction with this message, and counts them.
    fn refuse(&self, message: &'static str) -> Arc<AtomicUsize> {
        let refused = Arc::new(AtomicUsize::new(0));
        let count = Arc::clone(&refused);
        self.proxy.intercept(move |request| {
            (request["method"] == "eth_sendRawTransaction").then(|| {
                count.fetch_add(1, Relaxed);
                json!({"error": {"code": -32000, "message": message}})
            })
        });
        refused
    }

    fn anvil(&self, method: &'static str, params: Value) {
        self.anvil.rpc.request::<Value>(method, params).unwrap();
    }
}

#[test]
fn a_refusal_that_nothing_can_mend_is_final_and_geth_s_fee_cap_is_explained() {
    let bench = bench(&[]);
    let refused = bench.refuse("oversized data: transaction size 140000, limit 131072");
    let error = bench.sender.send(&bench.call()).unwrap_err().to_string();
    assert!(error.contains("will not help") && refused.load(Relaxed) == 1, "{error}");

    bench.refuse("tx fee (1.20 ether) exceeds the configured cap (1.00 ether)");
    let error = bench.sender.send(&bench.call()).unwrap_err().to_string();
    assert!(error.contains("--rpc.txfeecap"), "{error}");
}

#[test]
fn a_transaction_that_cannot_be_outbid_under_the_cap_is_waited_for() {
    let mut bench = bench(&["--no-mining"]);
    bench.sender.settings.fee_cap = bench.anvil.rpc.head().unwrap().base_fee() * 105 / 100;
    let (mut looks, mut hashes) = (0, std::collections::BTreeSet::new());
    let results = bench.sender.send_all(&[bench.call()], &mut |_, hash| {
        hashes.insert(hash);
        looks += 1;
        if looks == 40 {
            bench.anvil("evm_mine", json!([]));
        }
    });
    assert!(looks > 40 && hashes.into_iter().eq([results[0].as_ref().unwrap().transaction_hash]));
}

#[test]
fn a_rollup_s_data_fee_counts_towards_what_an_account_needs() {
    let bench = bench(&[]);
    // It answers every call with 2^64 wei.
    let oracle = Bytes::from(hex!("6001 6040 1b 5f 52 6020 5f f3"));
    bench.anvil("anvil_setCode", json!(["0x420000000000000000000000000000000000000F", oracle]));
    bench.anvil("anvil_setBalance", json!([bench.sender.address(), U256::ONE << 63]));
    let error = bench.sender.send(&bench.call()).unwrap_err();
    assert!(matches!(error, Error::Poor { needed, .. } if needed > U256::ONE << 64), "{error}");
}
