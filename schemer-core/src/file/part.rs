//! The payload of a schema frame.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::compress::Expander;
use super::frames::Frame;
use crate::stream::complete;
use crate::{Decode, Encode, Error, ErrorKind, Limits, Options, Result, Schema};

pub type Metadata = BTreeMap<String, Vec<u8>>;

/// The schema and metadata that a run of blocks share. A file gains a part when it is appended to
/// with another schema or other metadata, or joined to another file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part(Arc<SchemaAndMetadata>);

#[derive(PartialEq, Eq)]
struct SchemaAndMetadata {
    schema: Schema,
    metadata: Metadata,
}

/// Prints as the pair that the file stores.
impl fmt::Debug for SchemaAndMetadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.schema, &self.metadata).fmt(f)
    }
}

impl Part {
    /// The schema that the records are written in.
    pub fn schema(&self) -> &Schema {
        &self.0.schema
    }

    /// What the writer stored with [`with_metadata`](super::WriteOptions::with_metadata).
    pub fn metadata(&self) -> &BTreeMap<String, Vec<u8>> {
        &self.0.metadata
    }

    pub(super) fn new(schema: Schema, metadata: Metadata) -> Self {
        Self(Arc::new(SchemaAndMetadata { schema, metadata }))
    }

    /// The number by which each frame's header names its schema: the fingerprint's first 8 bytes.
    pub(super) fn id(&self) -> u64 {
        self.schema().fingerprint().as_u64_pair().0.swap_bytes()
    }

    /// The payload of a schema frame, if a reader with these limits could open it.
    pub(super) fn to_bytes(&self, limits: &Limits) -> Result<Vec<u8>> {
        self.encode(limits).map_err(|error| {
            Error::new(error.kind(), format!("cannot write the schema and metadata: {}", error.message()))
        })
    }

    fn encode(&self, limits: &Limits) -> Result<Vec<u8>> {
        limits.check_depth(self.schema().depth())?;
        let mut bytes = Vec::new();
        let pair = (self.schema(), self.metadata());
        pair.encode_to_with(&mut bytes, &payload_options(&limits.with_allocation(usize::MAX)))?;
        limits.check_frame(bytes.len() as u64)?;
        // Only parsing tells how much memory a schema takes, so reading back is the one exact check.
        <(Schema, Metadata)>::decode_with(&bytes, &payload_options(limits))?;
        Ok(bytes)
    }

    pub(super) fn read(frame: &Frame, stored: &[u8], limits: &Limits) -> Result<Self> {
        let options = payload_options(limits);
        let part = Expander::default()
            .expand(&frame.header, stored)
            .and_then(|bytes| Decode::decode_with(&bytes, &options))
            .map(|(schema, metadata)| Self::new(schema, metadata))
            .map_err(|error| complete(error).with_offset(Some(frame.offset)))?;
        part.check(frame).map(|()| part)
    }

    /// Refuses a frame that was written under another schema.
    pub(super) fn check(&self, frame: &Frame) -> Result<()> {
        if self.id() == frame.header.schema_id { Ok(()) } else { Err(no_schema(frame.offset)) }
    }
}

fn payload_options(limits: &Limits) -> Options {
    // The pair adds a level around the schema, and the metadata needs three: pair, map and bytes.
    Options::new().with_limits(limits.with_depth(limits.depth().saturating_add(1).max(3)))
}

#[cold]
pub fn no_schema(offset: u64) -> Error {
    Error::new(ErrorKind::Corrupt, "the schema of a block is missing").at(offset)
}
