//! The tokio codec, over a loopback socket.

use futures_util::{FutureExt, SinkExt, StreamExt};
use schemer_core::bytes::BytesMut;
use schemer_core::stream::{Codec, FrameDecoder, KeepGoing, StreamOptions};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::codec::{Decoder, Encoder, Framed, FramedRead};

use super::*;

#[test]
fn two_ends_on_different_versions_of_a_type_talk_both_ways() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build().unwrap();
    runtime.block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let socket = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let server = tokio::spawn(async move {
            let (socket, _) = listener.accept().await.unwrap();
            let mut new = Framed::new(socket, Codec::<EventV2>::new().unwrap());
            while let Some(event) = new.next().await {
                let tags = vec!["seen".into()];
                new.send(EventV2 { tags, ..event.unwrap() }).await.unwrap();
            }
        });
        let mut old = Framed::new(socket, Codec::<Event>::new().unwrap());
        for mut event in events(0..20) {
            event.name = event.name.repeat(event.id as usize * 1000);
            old.send(event.clone()).await.unwrap();
            assert!(old.next().await.unwrap().unwrap() == Event { level: None, ..event });
        }
        old.close().await.unwrap();
        server.await.unwrap();
        assert!(old.next().await.is_none());
    });
}

#[test]
fn a_connection_that_closes_inside_a_frame_is_an_error() {
    let (mut codec, mut wire) = (Codec::<Event>::new().unwrap(), BytesMut::new());
    codec.encode(events(0..1).remove(0), &mut wire).unwrap();
    wire.truncate(wire.len() - 1);
    assert_eq!(codec.decode(&mut wire).unwrap(), None);
    assert_eq!(kind_of(codec.decode_eof(&mut wire)), ErrorKind::UnexpectedEnd);
}

/// All that `FramedRead` yields before its stream ends.
fn receive<D: Decoder<Error = Error>>(wire: &[u8], codec: D) -> Vec<Result<D::Item, ErrorKind>> {
    let items = FramedRead::new(wire, codec).map(|item| item.map_err(|error| error.kind()));
    items.collect().now_or_never().expect("a slice is always ready")
}

#[test]
fn only_keep_going_gets_past_a_value_that_does_not_fit() {
    use ErrorKind::{Incompatible, OutOfRange, UnexpectedEnd};
    let (mut sender, mut wire) = (KeepGoing::new(Codec::<u32>::new().unwrap()), BytesMut::new());
    for number in [1, 700, 3, 4] {
        sender.encode(number, &mut wire).unwrap();
    }
    wire.truncate(wire.len() - 1);
    assert_eq!(receive(&wire, Codec::<u8>::new().unwrap()), [Ok(1), Err(OutOfRange)]);

    let decoder = FrameDecoder::<u8>::with_options(&StreamOptions::new().with_schema_frame(true)).unwrap();
    for items in [receive(&wire, KeepGoing::new(Codec::<u8>::new().unwrap())), receive(&wire, KeepGoing::new(decoder))]
    {
        let kinds = items.into_iter().map(|item| item.map(|value| value.map_err(|error| error.kind())));
        assert_eq!(Vec::from_iter(kinds), [Ok(Ok(1)), Ok(Err(OutOfRange)), Ok(Ok(3)), Err(UnexpectedEnd)]);
    }
    let unresolved = receive(&wire, KeepGoing::new(Codec::<Event>::new().unwrap()));
    assert!(matches!(unresolved[..], [Err(Incompatible)]), "{unresolved:?}");
}
