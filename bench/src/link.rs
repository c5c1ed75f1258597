//! A loopback relay that makes one node's incoming links slow and long.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(200);
const BYTES_PER_SECOND: f64 = 200e6 / 8.0;

/// Passes connections on to `node`. All of them share its bandwidth.
pub fn relay(listener: TcpListener, node: SocketAddr) {
    let free_at = Arc::new(Mutex::new(Instant::now()));
    let connect = move |near: TcpStream| -> std::io::Result<()> {
        let far = TcpStream::connect(node)?;
        carry(near.try_clone()?, far.try_clone()?, Arc::clone(&free_at))?;
        carry(far, near, Arc::new(Mutex::new(Instant::now())))
    };
    // A node that is not up yet is dialled again.
    spawn(move || listener.incoming().flatten().for_each(|near| connect(near).unwrap_or_default()));
}

fn carry(mut from: TcpStream, mut to: TcpStream, free_at: Arc<Mutex<Instant>>) -> std::io::Result<()> {
    to.set_nodelay(true)?;
    let (queue, queued) = channel::<(Instant, Vec<u8>)>();
    spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let mut free_at = free_at.lock().expect("no holder panics");
            *free_at = Instant::now().max(*free_at) + Duration::from_secs_f64(length as f64 / BYTES_PER_SECOND);
            if queue.send((*free_at + DELAY, buffer[..length].into())).is_err() {
                break;
            }
        }
    });
    spawn(move || {
        let deliver = |(due, bytes): (Instant, Vec<u8>)| {
            sleep(due.saturating_duration_since(Instant::now()));
            to.write_all(&bytes)
        };
        queued.into_iter().try_for_each(deliver).and_then(|()| to.shutdown(Shutdown::Both))
    });
    Ok(())
}
