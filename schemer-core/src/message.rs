//! Messages: values that name or carry their own schema.

use alloc::vec::Vec;

use bytes::BufMut;

use crate::encoder::write_message;
use crate::plan::{Plan, Purpose};
use crate::wire::Writer;
use crate::{Decode, Decoder, Encode, Options, Registry, Result, Value};

impl Registry {
    /// Appends a message that names or carries its own schema.
    ///
    /// For other limits or weak rules, use an [`Encoder`](crate::Encoder) or a [`Decoder`] for
    /// [`Schema::variant`](crate::Schema::variant), with this registry in its options.
    ///
    /// # Errors
    ///
    /// Those of [`Encode::encode_to`].
    pub fn encode_message_to<T: Encode + ?Sized, B: BufMut + ?Sized>(&self, value: &T, mut buf: &mut B) -> Result<()> {
        let options = Options::new().with_registry(self);
        Writer::run(Some(&mut buf), &options, |writer| write_message(value, &T::schema(), writer)).map(drop)
    }

    /// A message's bytes, in a new vector.
    ///
    /// # Errors
    ///
    /// Those of [`Encode::encode_to_vec`].
    pub fn encode_message_to_vec<T: Encode + ?Sized>(&self, value: &T) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.encode_message_to(value, &mut bytes).map(|()| bytes)
    }

    /// Reads a message into a `T`, whichever version of the type wrote it.
    ///
    /// For other limits or weak rules, use a [`Decoder`] for
    /// [`Schema::variant`](crate::Schema::variant), with this registry in its options.
    ///
    /// # Errors
    ///
    /// - `UnknownSchema` if the message names a fingerprint that this registry lacks.
    /// - `Incompatible` if the message's schema does not resolve against `T`'s.
    /// - Those of [`Decoder::decode`].
    pub fn decode_message<'de, T: Decode<'de>>(&self, bytes: &'de [u8]) -> Result<T> {
        let options = Options::new().with_registry(self);
        let plan = self.remembered(typeid::of::<T>(), &|| {
            Plan::new(&Value::schema(), &T::schema(), &options, Purpose::Decoding)
        })?;
        Decoder::from_plan(plan, options).decode(bytes)
    }
}
