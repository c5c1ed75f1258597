//! A node's peer port under abuse, while its round goes on.

use std::io::{Read, Write};
use std::net::TcpStream;

use alloy_primitives::B256;
use ampc_node::Identity;
use ampc_node::attempt::{Hello, Message};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Bn254, Scheme};
use rustls::{ClientConnection, StreamOwned};

use crate::rig::{assert_finishes, auction, eventually, keys, log, metric, peak_mebibytes, stack, with_bids};

fn frame(round: B256, message: &Message) -> Vec<u8> {
    let body = [&round[..], &message.to_bytes()].concat();
    [&(body.len() as u32).to_be_bytes()[..], &body].concat()
}

#[test]
fn strangers_impostors_and_floods_are_refused_within_bounded_memory() {
    // Node 3 is the attacker, so the round needs each of the other three.
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.start_nodes(0..3).unwrap();
    eventually("the node is up", || metric(&stack, 0, "ampc_peers_refused_total") == Some(0));
    let (endpoint, target, member) =
        (stack.nodes[0].endpoint.clone(), stack.committee.entries[0].transportKey, keys(&stack, 3).identity());
    let dial = |identity: &Identity, key| {
        let socket = TcpStream::connect(&endpoint).unwrap();
        StreamOwned::new(
            ClientConnection::new(identity.client(key), socket.peer_addr().unwrap().ip().into()).unwrap(),
            socket,
        )
    };
    let cut_off = |mut stream: StreamOwned<ClientConnection, TcpStream>, bytes: &[u8]| {
        stream.write_all(bytes).and_then(|()| stream.read_exact(&mut [0])).is_err()
    };
    assert!(cut_off(dial(&Identity::new(&[7; 32]), target), &[0; 4]), "a stranger's key");
    assert!(cut_off(dial(&member, target), &[0xff; 4]), "a huge length");
    assert!(cut_off(dial(&member, stack.committee.entries[1].transportKey), &[0; 4]), "node 0 cannot pass for node 1");
    eventually("all three are counted", || metric(&stack, 0, "ampc_peers_refused_total") == Some(3));

    let job = with_bids(&stack, &program, &[5, 9, 7]).job;
    let round = stack.committee.id;
    let idle: Vec<_> = (0..400).map(|_| TcpStream::connect(&endpoint).unwrap()).collect();
    eventually("the oldest idle handshakes are cut off", || metric(&stack, 0, "ampc_peers_refused_total") > Some(200));
    // No message has a sender's number to forge. Were these greetings taken for two nodes', they
    // would drag the target to a view where the others never follow.
    let mut flood = dial(&member, target);
    let (payload, mut sent) = (vec![0; 1 << 20], 0);
    for i in 0..600u32 {
        let hello = Hello { serial: i.into(), view: u32::MAX - i % 4, wish: u32::MAX - i % 4, ..Hello::default() };
        let attempt = Hasher::default().number(i.into()).finish();
        let step = Message::Step { attempt, step: i, payload: payload.clone().into() };
        for bytes in [
            frame(round, &Message::Hello(hello)),
            frame(if i % 2 == 0 { round } else { B256::with_last_byte(i as u8) }, &step),
        ] {
            flood.write_all(&bytes).unwrap();
            sent += bytes.len();
        }
    }
    assert_finishes(&mut stack, job, &[7, 2]);
    let peak = peak_mebibytes(&stack, 0);
    assert!(sent >> 20 >= 600 && idle.len() == 400 && peak < 300, "{peak} MiB");
}

#[test]
fn a_node_says_that_a_peer_speaks_the_first_release_s_protocol() {
    let mut stack = stack::<Bn254>();
    stack.start_node(0).unwrap();
    eventually("the node is up", || metric(&stack, 0, "ampc_peers_refused_total") == Some(0));
    let mut old = (*keys(&stack, 3).identity().client(stack.committee.entries[0].transportKey)).clone();
    old.alpn_protocols = vec![b"ampc/1".into()];
    let socket = TcpStream::connect(&stack.nodes[0].endpoint).unwrap();
    let connection = ClientConnection::new(old.into(), socket.peer_addr().unwrap().ip().into()).unwrap();
    let mut stream = StreamOwned::new(connection, socket);
    assert!(stream.write_all(&[0; 4]).and_then(|()| stream.read_exact(&mut [0])).is_err());
    eventually("it names both versions", || log(&stack, 0).contains("it speaks ampc/1 and this node ampc/2"));
}
