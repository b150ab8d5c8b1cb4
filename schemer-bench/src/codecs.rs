//! Schemer as a contender.

use schemer_bench_harness as harness;
use schemer_core::{Decode, Decoder, Effort, Encode, Options};

/// Writes with default settings and reads in the type's own schema.
#[derive(Default)]
pub struct Plain(Vec<u8>);

impl<T: Encode> harness::Encode<T> for Plain {
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        value.encode_to(&mut self.0).expect("Schemer encodes");
        &self.0
    }
}

impl<T: Decode<'static>> harness::Decode<T> for Plain {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        T::decode(bytes).expect("Schemer decodes")
    }
}

/// Writes columns with the compact effort.
pub struct Compact {
    options: Options,
    buffer: Vec<u8>,
}

impl Compact {
    pub fn new() -> Self {
        Self { options: Options::new().with_effort(Effort::Compact), buffer: Vec::new() }
    }

    pub fn with_shared_prefixes() -> Self {
        Self { options: Self::new().options.with_shared_prefixes(true), buffer: Vec::new() }
    }
}

impl<T: Encode> harness::Encode<T> for Compact {
    fn encode(&mut self, value: &T) -> &[u8] {
        self.buffer.clear();
        value.encode_to_with(&mut self.buffer, &self.options).expect("Schemer encodes");
        &self.buffer
    }
}

impl<T: Decode<'static>> harness::Decode<T> for Compact {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        T::decode(bytes).expect("Schemer decodes")
    }
}

/// Reads `R` through another type's schema, which is resolved before the timing.
pub struct Resolving<R> {
    writer: Plain,
    decoder: Decoder<R>,
}

impl<R: Decode<'static>> Resolving<R> {
    pub fn from<W: Encode>() -> Self {
        Self { writer: Plain::default(), decoder: Decoder::new(&W::schema()).expect("the schemas resolve") }
    }
}

impl<W: Encode, R> harness::Encode<W> for Resolving<R> {
    fn encode(&mut self, value: &W) -> &[u8] {
        harness::Encode::encode(&mut self.writer, value)
    }
}

impl<R: Decode<'static>> harness::Decode<R> for Resolving<R> {
    fn decode(&mut self, bytes: &'static [u8]) -> R {
        self.decoder.decode(bytes).expect("Schemer decodes")
    }
}
