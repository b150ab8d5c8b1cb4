//! In rows, encoding into a buffer with room allocates nothing, and decoding only what the result holds.
//!
//! These goals are tests because a counting allocator would disturb the benchmark's times.

use allocation_counter::measure;
use schemer_core::{Decode, Encode};

crate::for_each_set!(check);

fn check<T: Encode + for<'de> Decode<'de>>(value: T) {
    let mut bytes = value.encode_to_vec().unwrap();
    bytes.clear();
    let encoding = measure(|| value.encode_to(&mut bytes).unwrap());
    assert_eq!(encoding.count_total, 0, "allocations while encoding");

    let mut result = None;
    let decoding = measure(|| result = Some(T::decode(&bytes).unwrap()));
    assert_eq!(decoding.count_total as i64, decoding.count_current, "allocations made, and those still held");
}
