//! Each peer through its fastest safe interface, with every buffer that it can reuse kept.

use rkyv::api::high::{HighDeserializer, HighSerializer, HighValidator, to_bytes_in_with_alloc};
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::Failure;
use rkyv::ser::allocator::{Arena, ArenaHandle};
use rkyv::util::AlignedVec;
use schemer_bench_harness::{Decode, Encode};
use serde::{Deserialize, Serialize};
use wincode::config::{Configuration, PREALLOCATION_SIZE_LIMIT_DISABLED};

#[derive(Default)]
pub struct Bitcode(bitcode::Buffer);

impl<T: bitcode::Encode> Encode<T> for Bitcode {
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.encode(value)
    }
}

impl<T: bitcode::Decode<'static>> Decode<T> for Bitcode {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        self.0.decode(bytes).expect("bitcode decodes")
    }
}

/// The default limit on one allocation would refuse the mesh.
type WincodeConfig = Configuration<true, PREALLOCATION_SIZE_LIMIT_DISABLED>;

/// Writes to a slice that the first call sizes, so that no write has to consider growing it.
#[derive(Default)]
pub struct Wincode(Vec<u8>);

impl<T: wincode::SchemaWrite<WincodeConfig, Src = T>> Encode<T> for Wincode {
    fn encode(&mut self, value: &T) -> &[u8] {
        if self.0.is_empty() {
            self.0 = wincode::config::serialize(value, WincodeConfig::new()).expect("wincode encodes");
        }
        let mut room = self.0.as_mut_slice();
        wincode::config::serialize_into(&mut room, value, WincodeConfig::new()).expect("wincode encodes");
        let unused = room.len();
        &self.0[..self.0.len() - unused]
    }
}

impl<T: wincode::SchemaRead<'static, WincodeConfig, Dst = T>> Decode<T> for Wincode {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        wincode::config::deserialize(bytes, WincodeConfig::new()).expect("wincode decodes")
    }
}

/// Writes to a slice, as [`Wincode`] does.
#[derive(Default)]
pub struct Postcard(Vec<u8>);

impl<T: Serialize> Encode<T> for Postcard {
    fn encode(&mut self, value: &T) -> &[u8] {
        if self.0.is_empty() {
            self.0 = postcard::to_stdvec(value).expect("postcard encodes");
        }
        postcard::to_slice(value, &mut self.0).expect("postcard encodes")
    }
}

impl<T: Deserialize<'static>> Decode<T> for Postcard {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        postcard::from_bytes(bytes).expect("postcard decodes")
    }
}

#[derive(Default)]
pub struct Prost(Vec<u8>);

impl<T: prost::Message> Encode<T> for Prost {
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        value.encode(&mut self.0).expect("prost encodes");
        &self.0
    }
}

impl<T: prost::Message + Default> Decode<T> for Prost {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        T::decode(bytes).expect("prost decodes")
    }
}

/// A type that rkyv can write, validate and read back.
pub trait Archivable:
    rkyv::Archive<
        Archived: for<'a> CheckBytes<HighValidator<'a, Failure>> + rkyv::Deserialize<Self, HighDeserializer<Failure>>,
    > + for<'a> rkyv::Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, Failure>>
    + Sized
{
}

impl<T> Archivable for T
where
    T: rkyv::Archive + for<'a> rkyv::Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, Failure>>,
    T::Archived: for<'a> CheckBytes<HighValidator<'a, Failure>> + rkyv::Deserialize<T, HighDeserializer<Failure>>,
{
}

#[derive(Default)]
pub struct Rkyv {
    buffer: AlignedVec,
    arena: Arena,
}

impl Rkyv {
    pub fn access<T: Archivable>(bytes: &[u8]) -> &T::Archived {
        rkyv::access::<T::Archived, Failure>(bytes).expect("rkyv validates")
    }
}

impl<T: Archivable> Encode<T> for Rkyv {
    fn encode(&mut self, value: &T) -> &[u8] {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        self.buffer = to_bytes_in_with_alloc(value, buffer, self.arena.acquire()).expect("rkyv encodes");
        &self.buffer
    }
}

impl<T: Archivable> Decode<T> for Rkyv {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        rkyv::deserialize(Self::access::<T>(bytes)).expect("rkyv decodes")
    }
}

/// The floor for plain data: one copy into a kept buffer, and one into a new allocation.
#[derive(Default)]
pub struct PlainCopy(Vec<u8>);

impl Encode<Vec<u8>> for PlainCopy {
    fn encode(&mut self, value: &Vec<u8>) -> &[u8] {
        self.0.clone_from(value);
        &self.0
    }
}

impl Decode<Vec<u8>> for PlainCopy {
    fn decode(&mut self, bytes: &'static [u8]) -> Vec<u8> {
        bytes.to_vec()
    }
}
