//! JSON that comes in gzip or zstd.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::sandbox::{Sandbox, many_lines};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn zstd(text: &str) -> Vec<u8> {
    zstd::encode_all(text.as_bytes(), 3).unwrap()
}

const COMPRESSORS: [fn(&str) -> Vec<u8>; 2] = [gzip, zstd];

#[test]
fn the_first_bytes_tell_and_every_member_is_read() {
    let sandbox = Sandbox::new();
    for compress in COMPRESSORS {
        let joined = [compress("\u{feff}{\"a\":1}\n"), compress("{\"a\":2}\n")].concat();
        sandbox.write("log", &joined);
        for run in [sandbox.run("encode log"), sandbox.pipe("encode", &joined)] {
            assert_eq!(sandbox.pipe("decode", run.bytes()).ok(), "{\"a\":1}\n{\"a\":2}");
        }
        let display = sandbox.pipe("encode --format display", compress("[1,2]")).bytes();
        assert_eq!(sandbox.pipe("decode", display).ok(), "[1,2]");
    }
}

#[test]
fn a_cut_archive_is_an_error_even_where_bad_lines_are_skipped() {
    let sandbox = Sandbox::new();
    for compress in COMPRESSORS {
        let whole = compress(&many_lines());
        for flags in ["", "--skip-bad-lines"] {
            sandbox.pipe(&format!("encode -o f {flags}"), &whole[..whole.len() - 5]).fails(1, "is cut short");
        }
    }
    assert!(sandbox.names().is_empty());
}

#[test]
fn the_limit_is_on_one_record_and_not_on_the_log() {
    let sandbox = Sandbox::new();
    for compress in COMPRESSORS {
        sandbox.pipe("encode -o f --max-block 200K", compress(&many_lines())).ok();
        let huge = compress(&format!("\"{}\"", "x".repeat(6 << 20)));
        sandbox.pipe("infer --max-block 200K", huge).fails(1, "--max-block");
    }
}
