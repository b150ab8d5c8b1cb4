//! What the command keeps in a file's metadata.

use schemer_core::__internal::json::{INFERRED_KEY, JsonShape, is_marked};
use schemer_core::Schema;
use schemer_core::file::{Part, WriteOptions};

/// The shape that the file's JSON had.
const SHAPE_KEY: &str = "json.shape";

/// How blocks are to be stored. They do not show a level or an effort, nor a compression that gained nothing.
pub const COMPRESSION_KEY: &str = "write.compression";
pub const LAYOUT_KEY: &str = "write.layout";

pub fn is_own_key(key: &str) -> bool {
    [SHAPE_KEY, INFERRED_KEY, COMPRESSION_KEY, LAYOUT_KEY].contains(&key)
}

pub fn text<'a>(part: &'a Part, key: &str) -> Option<&'a str> {
    str::from_utf8(part.metadata().get(key)?).ok()
}

/// A file that was not made from JSON has the shape of an array.
pub fn shape_of(part: &Part) -> JsonShape {
    text(part, SHAPE_KEY).and_then(JsonShape::from_name).unwrap_or(JsonShape::Array)
}

/// `first` is the shape of the first of so many inputs.
pub fn with_shape(options: WriteOptions, first: JsonShape, inputs: usize) -> WriteOptions {
    let shape = if first == JsonShape::Document && inputs > 1 { JsonShape::Lines } else { first };
    options.with_metadata(SHAPE_KEY, shape.name())
}

pub fn is_inferred(part: &Part) -> bool {
    is_marked(part, INFERRED_KEY)
}

pub fn with_schema(options: WriteOptions, schema: &Schema, is_inferred: bool) -> WriteOptions {
    let options = options.with_schema(schema);
    if is_inferred { options.with_metadata(INFERRED_KEY, schema.fingerprint().to_string()) } else { options }
}
