//! A build without a compressor. The other tests of files have every feature on.

#![cfg(all(feature = "file", not(feature = "zstd")))]

use schemer_core::ErrorKind;
use schemer_core::file::{Compression, Reader, WriteOptions, Writer};

#[test]
fn the_error_names_the_feature() {
    let options = WriteOptions::new().with_compression(Compression::Zstd);
    let writing = Writer::<u8, _>::with_options(Vec::new(), &options).unwrap_err();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/golden/v1-zstd.schemer");
    let reading = Reader::<schemer_core::Value>::open(path).unwrap().read().unwrap_err();
    for error in [writing, reading] {
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("the `zstd` feature"), "{error}");
    }
}
