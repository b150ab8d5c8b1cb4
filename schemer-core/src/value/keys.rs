//! Finding a key that a map has twice.

use alloc::vec::Vec;

use crate::{Error, ErrorKind, Result, Value};

/// The first entry whose key an earlier one has.
pub fn first_repeat(entries: &[(Value, Value)]) -> Option<usize> {
    if entries.is_sorted_by(|a, b| a.0 < b.0) {
        return None;
    }
    let mut order: Vec<usize> = (0..entries.len()).collect();
    order.sort_by_key(|&index| &entries[index].0);
    order.windows(2).filter(|pair| entries[pair[0]].0 == entries[pair[1]].0).map(|pair| pair[1]).min()
}

pub fn check_keys(entries: &[(Value, Value)]) -> Result<()> {
    first_repeat(entries).map_or(Ok(()), |index| Err(Error::from(ErrorKind::DuplicateKey).in_item(index)))
}
