//! Display text.

mod bad_input;
#[cfg(feature = "base-d")]
mod differential;
mod documents;
mod random;
mod text;
mod typed;
mod vectors;

use schemer_core::__internal::json::Json;
use schemer_formats::display::{self, Compression};

const COMPRESSIONS: [Compression; 4] = [Compression::None, Compression::Brotli, Compression::Lz4, Compression::Zstd];

/// The text of an uncompressed table.
fn table_text(table: &[u8]) -> String {
    display::encode_bytes(&[&[0], table].concat())
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// JSON text with its keys sorted and no spaces.
fn sorted(text: &str) -> String {
    fn sort(json: &mut Json) {
        match json {
            Json::Array(items) => items.iter_mut().for_each(sort),
            Json::Object(members) => {
                members.sort_by(|a, b| a.0.cmp(&b.0));
                members.iter_mut().for_each(|(_, value)| sort(value));
            }
            _ => {}
        }
    }
    let mut json = Json::parse(text).unwrap();
    sort(&mut json);
    json.to_string()
}
