//! Turning a column array into a block's payload.

use alloc::vec::Vec;
use std::io::Write;

use super::compress::Compressor;
use super::output::Output;
use super::{Compression, Layout, WriteOptions};
use crate::wire::Writer;
use crate::{Effort, Options, Result};

/// At least what a value in a column takes as a `Value`, with its field's name.
const VALUE_SIZE: u64 = 64;

/// Writes a whole column array.
pub type WriteColumns<'a> = dyn FnMut(&mut Writer<'_>) -> Result<()> + 'a;

/// Packs and compresses blocks of columns.
pub struct BlockPacker {
    wanted: Packing,
    /// A compact packing can hide repeats that a compressor would have found. Only compressing both shows that.
    fast: Option<Packing>,
}

impl BlockPacker {
    pub fn new(options: &Options, settings: &WriteOptions) -> Result<Self> {
        let has_rival = options.effort != Effort::Fast && settings.compression != Compression::None;
        let fast = has_rival.then(|| Packing::new(options.clone().with_effort(Effort::Fast), settings));
        Ok(Self { wanted: Packing::new(options.clone(), settings)?, fast: fast.transpose()? })
    }

    /// Writes a block of so many records, and says whether they could be packed within the limits.
    pub fn emit(
        &mut self,
        output: &mut Output<impl Write>,
        records: usize,
        more: bool,
        write: &mut WriteColumns<'_>,
    ) -> Result<bool> {
        let Some(mut payload) = self.wanted.payload(write)? else {
            return Ok(false);
        };
        if let Some(fast) = &mut self.fast
            && let Some(rival) = fast.payload(write)?
            && rival.stored.len() < payload.stored.len()
        {
            payload = rival;
        }
        output.block(Layout::Columns, records, payload.len, (payload.compression, payload.stored), more)?;
        Ok(true)
    }
}

/// The buffers for one effort.
struct Packing {
    options: Options,
    packed: Vec<u8>,
    compressor: Compressor,
}

struct Payload<'a> {
    /// The length before compression.
    len: usize,
    compression: Compression,
    stored: &'a [u8],
}

impl Packing {
    fn new(options: Options, settings: &WriteOptions) -> Result<Self> {
        Ok(Self { options, packed: Vec::new(), compressor: Compressor::new(settings.compression, settings.level)? })
    }

    /// Nothing if the array passes a limit.
    fn payload(&mut self, write: &mut WriteColumns<'_>) -> Result<Option<Payload<'_>>> {
        self.packed.clear();
        let limits = &self.options.limits;
        let packed = Writer::run(Some(&mut self.packed), &self.options, |writer| {
            write(writer)?;
            // A reader that cannot hold all the records at once unpacks the block in working memory,
            // and takes them one by one. Check that it would have enough.
            let len = writer.offset();
            let account = writer.account();
            let as_values = account.column_values.saturating_mul(VALUE_SIZE);
            limits.check_scratch(as_values.saturating_add(account.memory + account.packed_text + len), len)
        });
        if packed.and_then(|len| limits.check_frame(len)).is_err() {
            return Ok(None);
        }
        let (compression, stored) = self.compressor.compress(&self.packed)?;
        Ok(Some(Payload { len: self.packed.len(), compression, stored }))
    }
}
