//! Streams readings over a WebSocket. It prints its address, and serves until its input is closed.

use std::error::Error;
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, SystemTime};
use std::{io, process, thread};

use schemer_core::prelude::*;
use schemer_core::stream::{FrameEncoder, StreamOptions};
use tungstenite::Message;

/// The page was built when this had a `station`, an `f32` and a `battery`, and no `humidity` or `Sky::Hail`.
#[derive(Schemer)]
struct Reading {
    taken: SystemTime,
    #[schemer(alias = "station")]
    site: String,
    humidity: u8,
    celsius: f64,
    sky: Sky,
}

#[derive(Schemer, Clone, Copy)]
enum Sky {
    Hail,
    Clear,
    Rain,
}

fn reading(number: u8) -> Reading {
    let nth = usize::from(number) % 3;
    Reading {
        taken: SystemTime::now(),
        site: ["Tromsø", "Quito", "京都"][nth].into(),
        humidity: number % 100,
        celsius: f64::from(number % 40) / 2.0,
        sky: [Sky::Clear, Sky::Rain, Sky::Hail][nth],
    }
}

fn stream_to(connection: TcpStream) -> Result<(), Box<dyn Error>> {
    let mut socket = tungstenite::accept(connection)?;
    let mut frames = FrameEncoder::with_options(&StreamOptions::new().with_schema_frame(true))?;
    for number in (0..=u8::MAX).cycle() {
        let mut bytes = Vec::new();
        frames.encode(&reading(number), &mut bytes)?;
        socket.send(Message::binary(bytes))?;
        thread::sleep(Duration::from_millis(300));
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    println!("ws://{}", listener.local_addr()?);
    thread::spawn(|| process::exit(io::copy(&mut io::stdin(), &mut io::sink()).is_err().into()));
    for connection in listener.incoming() {
        let connection = connection?;
        thread::spawn(|| stream_to(connection).unwrap_or_else(|error| eprintln!("a connection ended: {error}")));
    }
    Ok(())
}
