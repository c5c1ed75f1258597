//! TLS 1.3 with raw Ed25519 keys (RFC 7250). There are no certificates: the board lists the keys.

use std::io;
use std::sync::Arc;

use alloy_primitives::{B256, hex};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{AlwaysResolvesClientRawPublicKeys, Resumption};
use rustls::crypto::{aws_lc_rs, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer, ServerName, UnixTime};
use rustls::server::AlwaysResolvesServerRawPublicKeys;
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::sign::CertifiedKey;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, DistinguishedName, Error, ServerConfig, SignatureScheme,
};
use zeroize::Zeroizing;

/// What stands before an Ed25519 seed in PKCS #8, and before a public key in its DER form (RFC 8410).
const PRIVATE_PREFIX: [u8; 16] = hex!("302e020100300506032b657004220420");
const PUBLIC_PREFIX: [u8; 12] = hex!("302a300506032b6570032100");
/// The versions of the peer protocol, this release's first. The earlier ones are offered only so that a
/// peer which has no other can be told apart from one that is down.
const PROTOCOLS: [&[u8]; 2] = [b"ampc/2", b"ampc/1"];

/// A node's transport key.
pub struct Identity(Arc<CertifiedKey>);

impl Identity {
    /// The Ed25519 key with this seed.
    pub fn new(seed: &[u8; 32]) -> Self {
        let der = Zeroizing::new([&PRIVATE_PREFIX[..], seed].concat());
        let key = aws_lc_rs::sign::any_eddsa_type(&PrivatePkcs8KeyDer::from(&der[..]))
            .expect("any 32 bytes are an Ed25519 seed");
        let public = key.public_key().expect("an Ed25519 key has a public half").to_vec();
        Self(Arc::new(CertifiedKey::new(vec![public.into()], key)))
    }

    /// Its public half, as a committee's entry lists it.
    pub fn public(&self) -> B256 {
        B256::from_slice(&self.0.cert[0][PUBLIC_PREFIX.len()..])
    }

    /// For dialling the holder of `peer`, and nobody else.
    pub fn client(&self, peer: B256) -> Arc<ClientConfig> {
        let mut config = ClientConfig::builder_with_provider(aws_lc_rs::default_provider().into())
            .with_protocol_versions(&[&rustls::version::TLS13])
            .expect("the provider has TLS 1.3")
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Known(vec![peer])))
            .with_client_cert_resolver(Arc::new(AlwaysResolvesClientRawPublicKeys::new(Arc::clone(&self.0))));
        (config.alpn_protocols, config.resumption) = (PROTOCOLS.map(Into::into).into(), Resumption::disabled());
        Arc::new(config)
    }

    pub(super) fn server(&self, members: Vec<B256>) -> Arc<ServerConfig> {
        let mut config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into())
            .with_protocol_versions(&[&rustls::version::TLS13])
            .expect("the provider has TLS 1.3")
            .with_client_cert_verifier(Arc::new(Known(members)))
            .with_cert_resolver(Arc::new(AlwaysResolvesServerRawPublicKeys::new(Arc::clone(&self.0))));
        (config.alpn_protocols, config.send_tls13_tickets) = (PROTOCOLS.map(Into::into).into(), 0);
        Arc::new(config)
    }
}

/// Fails unless the handshake has settled on this release's protocol.
pub(super) fn check_version(agreed: Option<&[u8]>) -> io::Result<()> {
    let [own, theirs] = [PROTOCOLS[0], agreed.unwrap_or(b"no known protocol")].map(String::from_utf8_lossy);
    let differ = || format!("it speaks {theirs} and this node {own}; upgrade the older one, as docs/operating.md says");
    (own == theirs).then_some(()).ok_or_else(|| io::Error::new(io::ErrorKind::Unsupported, differ()))
}

/// Which of `keys` a peer has presented.
pub(super) fn position(keys: &[B256], presented: &[u8]) -> Option<usize> {
    let presented = presented.strip_prefix(&PUBLIC_PREFIX)?;
    keys.iter().position(|key| key.as_slice() == presented)
}

/// Accepts the holders of these keys.
#[derive(Debug)]
struct Known(Vec<B256>);

impl Known {
    fn check(&self, presented: &CertificateDer<'_>) -> Result<(), Error> {
        position(&self.0, presented).map(drop).ok_or(CertificateError::UnknownIssuer.into())
    }
}

/// The methods that the client's and the server's verifier traits have alike.
macro_rules! raw_key_methods {
    () => {
        fn verify_tls12_signature(
            &self,
            _: &[u8],
            _: &CertificateDer<'_>,
            _: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            Err(Error::General("TLS 1.2 is not offered".into()))
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            key: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            let algorithms = aws_lc_rs::default_provider().signature_verification_algorithms;
            verify_tls13_signature_with_raw_key(message, &key.as_ref().into(), signature, &algorithms)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            vec![SignatureScheme::ED25519]
        }

        fn requires_raw_public_keys(&self) -> bool {
            true
        }
    };
}

impl ServerCertVerifier for Known {
    fn verify_server_cert(
        &self,
        key: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.check(key).map(|()| ServerCertVerified::assertion())
    }

    raw_key_methods!();
}

impl ClientCertVerifier for Known {
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        key: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        self.check(key).map(|()| ClientCertVerified::assertion())
    }

    raw_key_methods!();
}
