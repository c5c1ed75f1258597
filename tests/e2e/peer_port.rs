//! A node's peer port under abuse, while its round goes on.

use std::io::{Read, Write};
use std::net::TcpStream;

use alloy_primitives::B256;
use ampc_node::Identity;
use ampc_node::attempt::{Hello, Message};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Bn254, Scheme};
use rustls::{ClientConnection, StreamOwned};

use crate::rig::{assert_finishes, auction, eventually, keys, metric, stack, with_bids};

fn frame(round: B256, message: &Message<'_>) -> Vec<u8> {
    let body = [&round[..], &message.to_bytes()].concat();
    [&(body.len() as u32).to_be_bytes()[..], &body].concat()
}

fn peak_mebibytes(pid: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok())
        .unwrap()
        / 1024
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
    let round = Hasher::default().bytes(job).number(0).finish();
    let idle: Vec<_> = (0..400).map(|_| TcpStream::connect(&endpoint).unwrap()).collect();
    eventually("the oldest idle handshakes are cut off", || metric(&stack, 0, "ampc_peers_refused_total") > Some(200));
    // No message has a sender's number to forge. Were these greetings taken for two nodes', they
    // would drag the target to a view where the others never follow.
    let mut flood = dial(&member, target);
    let (payload, mut sent) = (vec![0; 1 << 20], 0);
    for i in 0..600u32 {
        let hello = Hello {
            view: u32::MAX - i % 4,
            nonce: B256::ZERO,
            missing: Default::default(),
            accused: Default::default(),
            stock: B256::ZERO,
        };
        let step = Message::Step { attempt: Hasher::default().number(i.into()).finish(), step: i, payload: &payload };
        for bytes in [
            frame(round, &Message::Hello(hello)),
            frame(if i % 2 == 0 { round } else { B256::with_last_byte(i as u8) }, &step),
        ] {
            flood.write_all(&bytes).unwrap();
            sent += bytes.len();
        }
    }
    assert_finishes(&mut stack, job, &[7, 2]);
    let peak = peak_mebibytes(stack.nodes[0].process.as_ref().unwrap().child.id());
    assert!(sent >> 20 >= 600 && idle.len() == 400 && peak < 300, "{peak} MiB");
}
