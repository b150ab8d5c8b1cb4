//! Packing columns with the compact effort.

use alloc::vec::Vec;

use super::pack::Packer;
use crate::Result;
use crate::wire::columns::compact::{self, Piece};
use crate::wire::columns::kernels::Lane;
use crate::wire::columns::packing;

impl Packer<'_, '_> {
    pub(super) fn compact_ints<L: Lane>(&mut self, values: &[L], bias: i128) -> Result<()> {
        let values: Vec<u64> = values.iter().map(|&value| value.into()).collect();
        self.packed(&compact::ints(&values, bias), &values, bias);
        Ok(())
    }

    pub(super) fn compact_floats<L: Lane>(&mut self, floats: &[L]) -> Result<()> {
        let bits: Vec<u64> = floats.iter().map(|&float| float.into()).collect();
        let plain = compact::ints(&bits, 0);
        if let Some((places, streams)) = compact::decimals(floats)
            && 2 + streams[0].len() + streams[1].len() < plain.len()
            && self.afford(streams.iter().map(|stream| floats.len().saturating_sub(8 * stream.len())).sum())
        {
            self.scratch.extend([packing::DECIMALS, places].iter().chain(streams.iter().flatten()));
        } else {
            self.packed(&plain, &bits, 0);
        }
        Ok(())
    }

    pub(super) fn compact_texts(&mut self, lengths: &[u32], mut text: &[u8]) -> Result<()> {
        self.account.packed_text += text.len() as u64;
        let texts: Vec<&[u8]> = lengths.iter().filter_map(|&len| text.split_off(..len as usize)).collect();
        for piece in compact::texts(&texts, self.account.options.shared_prefixes) {
            match piece {
                Piece::Bytes(bytes) => self.scratch.extend(bytes),
                Piece::Stream(values, stream) => self.packed(&stream, &values, 0),
            }
        }
        Ok(())
    }

    fn packed(&mut self, stream: &[u8], values: &[u64], bias: i128) {
        let start = self.scratch.len();
        self.scratch.extend_from_slice(stream);
        self.pay(start, values, bias);
    }
}
