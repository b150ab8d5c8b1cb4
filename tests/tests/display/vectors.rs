//! Text that base-d wrote.

use schemer_core::__internal::json::Json;
use schemer_core::Options;
use schemer_formats::display;

use crate::{COMPRESSIONS, hex, sorted, table_text};

#[test]
fn vectors_are_read_and_written() {
    let vectors = Json::parse(include_str!("../../vectors/display.json")).unwrap();
    let vectors = vectors.as_array().unwrap();
    assert_eq!(vectors.len(), 31);
    for vector in vectors {
        let [name, input, compression, encoded, decoded] = ["name", "input", "compression", "encoded", "decoded"]
            .map(|key| vector.get(key).unwrap().as_str().unwrap());
        assert_eq!(display::to_json(encoded).unwrap(), decoded, "{name}");

        let selector = ["none", "brotli", "lz4", "zstd"].iter().position(|&known| known == compression).unwrap();
        let written = display::from_json_with(input, COMPRESSIONS[selector], &Options::new()).unwrap();
        assert_eq!(display::to_json(&written).unwrap(), decoded, "{name}");
        assert_eq!(usize::from(display::decode_bytes(&written).unwrap()[0]), selector, "{name}");
        if selector == 0 {
            assert_eq!(written, encoded, "{name}");
        }
    }
}

#[test]
fn tables_that_only_the_decoder_of_base_d_knows() {
    for (json, table) in [
        (r#"[{"v":1},{"v":2.5}]"#, "00 02 01 01 07 01 76 00 01 02 00 00 00 00 00 00 04 40"),
        (r#"[{"v":3},{"v":-3}]"#, "00 02 01 01 01 01 76 06 05"),
        (r#"{"v":[1,"a"]}"#, "00 01 01 01 76 01 76 02 00 00 01 03 01 61"),
        (r#"{"v":[[1],[2,3],null]}"#, "00 01 01 02 66 00 01 76 03 04 01 00 01 02 00 02 03"),
        (r#"[{"a":1}]"#, "02 01 02 01 50 05 30 e1 83 bb 61 06 e2 9f a6 e2 9f a7 02 01"),
        ("42", "00 01 01 01 00 00 2a"),
        ("[]", "00 01 01 01 56 00 00"),
        (r#"{"":1}"#, "02 01 02 01 50 00 04 e1 83 bb 78 02 01"),
    ] {
        let text = table_text(&hex(table));
        assert_eq!(display::to_json(&text).unwrap(), sorted(json));
        assert_eq!(display::from_json(json).unwrap(), text, "{json}");
    }
}
