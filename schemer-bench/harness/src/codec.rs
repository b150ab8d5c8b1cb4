//! The encoding and decoding cases, written once so that every contender is treated alike.

use std::hint::black_box;

use crate::{Cases, Input, Work};

/// A contender that writes `T`.
pub trait Encode<T> {
    /// Writes `value` to a buffer that is kept between calls.
    fn encode(&mut self, value: &T) -> &[u8];
}

/// A contender that reads `T`.
pub trait Decode<T> {
    /// Reads one value, which may borrow from `bytes`.
    fn decode(&mut self, bytes: &'static [u8]) -> T;
}

/// Copies `bytes` to the start of a cache line, for the rest of the run.
pub fn leak(bytes: &[u8]) -> &'static [u8] {
    const LINE: usize = 64;
    let room = vec![0; bytes.len() + LINE].leak();
    let start = room.as_ptr().align_offset(LINE);
    let aligned = &mut room[start..start + bytes.len()];
    aligned.copy_from_slice(bytes);
    aligned
}

impl Cases {
    /// Adds the operations `encode` and `decode`.
    pub fn round_trip<T, C>(&mut self, contender: &'static str, input: &Input<T>, new: fn() -> C)
    where
        T: PartialEq + 'static,
        C: Encode<T> + Decode<T> + 'static,
    {
        self.add("encode", contender, input, move |value| {
            let mut codec = new();
            // The second call is checked, since it reuses the buffer as the timed calls will.
            codec.encode(&value);
            let bytes = leak(codec.encode(&value));
            assert!(codec.decode(bytes) == value, "the bytes do not read back");
            let encode = move || {
                let bytes = codec.encode(black_box(&value));
                // Hiding the whole slice would load a vector's pointer together with its new length, which stalls.
                black_box(bytes.as_ptr());
                bytes.len()
            };
            Work::new(encode).with_output(bytes)
        });
        self.read("decode", contender, input, input, new);
    }

    /// Adds a case that reads the bytes of `written`, and must find `expected` in them.
    pub fn read<W, R, C>(
        &mut self,
        operation: &'static str,
        contender: &'static str,
        written: &Input<W>,
        expected: &Input<R>,
        new: fn() -> C,
    ) where
        W: 'static,
        R: PartialEq + 'static,
        C: Encode<W> + Decode<R> + 'static,
    {
        let expected = expected.clone();
        self.add(operation, contender, written, move |value| {
            let mut codec = new();
            let bytes = leak(codec.encode(&value));
            Work::checked(&expected.build(), move || codec.decode(black_box(bytes)))
        });
    }
}
