//! Every set goes through Schemer and back equal, in each layout.

use schemer_core::{Columns, Decode, Effort, Encode, Options};

crate::for_each_set!(check);

// `assert!` and not `assert_eq!`, which would print megabytes.
fn check<T: Encode + for<'de> Decode<'de> + PartialEq>(value: T) {
    let bytes = value.encode_to_vec().unwrap();
    assert!(T::decode(&bytes).unwrap() == value, "rows");

    let batch = Columns(vec![value]);
    let mut efforts = vec![Options::new()];
    // Compacting the mesh is very slow in a debug build; the benchmark checks it on every run.
    if bytes.len() < 2 << 20 {
        efforts.push(Options::new().with_effort(Effort::Compact).with_shared_prefixes(true));
    }
    for options in efforts {
        let mut bytes = Vec::new();
        batch.encode_to_with(&mut bytes, &options).unwrap();
        assert!(Columns::<T>::decode(&bytes).unwrap() == batch, "columns with {options:?}");
    }
}
