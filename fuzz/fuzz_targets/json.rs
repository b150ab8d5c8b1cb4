#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| schemer_fuzz::json(input));
