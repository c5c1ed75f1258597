//! Keystores and setups.

use ampc::local::{Anvil, Family};
use serde_json::{Value, json};

use crate::support::{ampc, run, write};

/// The two test vectors of the Web3 Secret Storage Definition, without their ids. Both hold this account's key.
const ACCOUNT: &str = "0x008aeeda4d805471df9b2a5b0f38a0c3bcba786b";
const PASSWORD: &str = "testpassword";

fn with_scrypt() -> Value {
    json!({"version": 3, "crypto": {
        "cipher": "aes-128-ctr",
        "cipherparams": {"iv": "83dbcc02d8ccb40e466191a123791e0e"},
        "ciphertext": "d172bf743a674da9cdad04534d56926ef8358534d458fffccd4e6ad2fbde479c",
        "kdf": "scrypt",
        "kdfparams": {"dklen": 32, "n": 262_144, "r": 1, "p": 8, "salt": "ab0c7876052600dd703518d6fc3fe8984592145b591fc8fb5c6d43190334ba19"},
        "mac": "2103ac29920d71da29f15d75b4a16dbe95cfd7ff8faea1056c33131d846e3097",
    }})
}

fn with_pbkdf2() -> Value {
    json!({"version": 3, "address": ACCOUNT, "Crypto": {
        "cipher": "aes-128-ctr",
        "cipherparams": {"iv": "6087dab2f9fdbbfaddc31a909735c1e6"},
        "ciphertext": "5318b4d5bcd28de64ee5559e671353e16f075ecae9f99c7a79a38af5f869aa46",
        "kdf": "pbkdf2",
        "kdfparams": {"c": 262_144, "dklen": 32, "prf": "hmac-sha256", "salt": "ae3cd4e7013836a3df6bd7241b12db061dbe2c6785853cce422d148a624ce0bd"},
        "mac": "517ead924a9d0dc3124507e3393d175ce3ff7c1e96529c6c555ce9e51205e9b2",
    }})
}

#[test]
fn a_keystore_opens_or_its_fault_is_named() {
    let family = Family::new(None).unwrap();
    let anvil = Anvil::start(&family, &[]).unwrap();
    anvil.rpc.request::<Value>("anvil_setBalance", json!([ACCOUNT, "0xde0b6b3a76400000"])).unwrap();
    let deploy = |keystore: &Value, password| {
        let mut deploy = ampc(&format!("deploy --board-only --json --rpc {} --keystore", anvil.url));
        run(deploy.arg(write(&family.folder, "keystore", keystore.to_string())).env("AMPC_PASSWORD", password), "")
    };
    for keystore in [with_scrypt(), with_pbkdf2()] {
        assert!(deploy(&keystore, PASSWORD).json()["board"].is_string());
    }
    deploy(&with_scrypt(), "another").assert_fails(1, "check the password");

    for (field, value, cause) in [
        ("/crypto/cipher", json!("aes-256-gcm"), "cipher"),
        ("/crypto/kdf", json!("argon2"), "neither scrypt"),
        ("/crypto/kdfparams/n", json!(1u64 << 40), "limit"),
        ("/crypto/kdfparams/n", json!(1000), "scrypt settings"),
        ("/crypto/kdfparams/r", json!(0), "scrypt settings"),
        ("/crypto/cipherparams/iv", json!("00"), "IV"),
        ("/crypto/mac", json!("xyz"), "mac"),
    ] {
        let mut keystore = with_scrypt();
        *keystore.pointer_mut(field).unwrap() = value;
        let ran = deploy(&keystore, PASSWORD);
        ran.assert_fails(1, cause);
        assert!(!ran.err.contains("check the password"));
    }
}

#[test]
fn a_ceremony_with_no_contribution_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("setup");
    run(ampc("setup import tests/samples/no_contribution.ptau --out").arg(&out), "")
        .assert_fails(1, "anyone can forge");
    assert!(!out.exists());
}
