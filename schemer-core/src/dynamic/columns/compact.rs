//! Packing columns with the compact effort.

use super::pack::Packer;
use crate::Result;
use crate::error::mismatch;
use crate::wire::columns::compact::Compactor;
use crate::wire::columns::kernels::Lane;

impl Packer<'_, '_> {
    pub(super) fn compact_ints<L: Lane>(&mut self, values: &[L], bias: i128) -> Result<()> {
        self.compact(|compactor| compactor.ints(values, bias))
    }

    pub(super) fn compact_floats<L: Lane>(&mut self, floats: &[L]) -> Result<()> {
        self.compact(|compactor| compactor.floats(floats))
    }

    pub(super) fn compact_texts(&mut self, lengths: &[u32], text: &[u8]) -> Result<()> {
        // A hand-written impl may have pushed something other than it described.
        if lengths.iter().map(|&len| u64::from(len)).sum::<u64>() != text.len() as u64 {
            return Err(mismatch());
        }
        let may_share_prefixes = self.account.options.shared_prefixes;
        if self.compact(|compactor| compactor.texts(lengths, text, may_share_prefixes))? {
            self.account.packed_text += text.len() as u64;
        }
        Ok(())
    }

    /// Runs `write`, and accounts for the empty items that it spends.
    fn compact<R>(&mut self, write: impl FnOnce(&mut Compactor<'_>) -> R) -> Result<R> {
        let budget = &self.account.budget;
        let written = self.account.column_bytes;
        // The other half is kept back for the values that can be written no other way.
        let allowed = (budget.empty_items_left(written) / 2).min(usize::MAX as u64);
        let mut compactor = Compactor::new(self.scratch, allowed);
        let result = write(&mut compactor);
        budget.count_empty((allowed - compactor.empty_items_left) as usize, written)?;
        Ok(result)
    }
}
