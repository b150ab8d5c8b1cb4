//! An old client sends values to a newer server over TCP: `cargo run --example socket`.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread;

use schemer_core::prelude::*;
use schemer_core::stream::{Reader, StreamOptions, Writer};
use schemer_core::{Limits, Options, Result};

/// What the client sends.
#[derive(Schemer)]
struct OldReading {
    celsius: f32,
}

/// What the server wants.
#[derive(Schemer, Debug, PartialEq)]
struct Reading {
    celsius: f64,
    sensor: Option<String>,
}

/// The settings of both ends.
fn stream_options() -> StreamOptions {
    // The default limits are generous. A server should allow only what it expects.
    let limits = Limits::new().with_depth(16).with_frame(64 << 10).with_allocation(1 << 20);
    // The schema goes first, once, so the two ends need not have the same type.
    StreamOptions::new().with_schema_frame(true).with_options(&Options::new().with_limits(limits))
}

fn client(server: SocketAddr) -> Result<()> {
    let mut writer = Writer::with_options(TcpStream::connect(server)?, &stream_options())?;
    for celsius in [21.5, 22.0] {
        writer.write(&OldReading { celsius })?;
        // The writer has a buffer. Flush whenever the other end should see a value at once.
        writer.flush()?;
    }
    Ok(())
}

fn main() -> Result<()> {
    // Port 0 asks for any free port.
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    let client = thread::spawn(move || client(address));

    let (socket, _) = listener.accept()?;
    let mut received = Vec::new();
    // The loop ends when the client closes its socket.
    for reading in Reader::<Reading, _>::with_options(socket, &stream_options())? {
        let reading = reading?;
        println!("received {reading:?}");
        received.push(reading);
    }
    assert_eq!(received, [21.5, 22.0].map(|celsius| Reading { celsius, sensor: None }));
    client.join().expect("the client does not panic")
}
