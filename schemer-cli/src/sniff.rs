//! Telling what a file is, so that an error can name the cause.

use schemer_core::__internal::json::{Json, decode_text};
use schemer_core::file::MAGIC;

use crate::failure::{Failure, Outcome};
use crate::input::Input;

/// What a file's first bytes show it to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Binary {
    Gzip,
    Zstd,
    Schemer,
    /// Compressed in a way that the command does not expand.
    Archive(&'static str),
    /// Another format of records.
    Table(&'static str),
}

const MAGICS: [(&[u8], Binary); 12] = [
    (b"\x1f\x8b", Binary::Gzip),
    (b"\x28\xb5\x2f\xfd", Binary::Zstd),
    // A skippable frame, which `pzstd` begins with.
    (b"\x50\x2a\x4d\x18", Binary::Zstd),
    (&MAGIC, Binary::Schemer),
    (b"\xfd7zXZ\0", Binary::Archive("an xz file")),
    (b"BZh", Binary::Archive("a bzip2 file")),
    (b"\x04\x22\x4d\x18", Binary::Archive("an lz4 file")),
    (b"PK\x03\x04", Binary::Archive("a zip archive or a spreadsheet")),
    (b"PAR1", Binary::Table("a Parquet file")),
    (b"Obj\x01", Binary::Table("an Avro data file")),
    (b"ARROW1", Binary::Table("an Arrow file")),
    (b"SQLite format 3", Binary::Table("an SQLite database")),
];

const CONVERT: &str = "convert it to JSON or JSON Lines first";

impl Binary {
    pub fn of(head: &[u8]) -> Option<Self> {
        MAGICS.iter().find(|(magic, _)| head.starts_with(magic)).map(|&(_, kind)| kind)
    }

    /// Reads no more than it must, since a pipe may be long in giving more.
    pub fn of_input(input: &mut Input) -> Outcome<Option<Self>> {
        let may_go_on =
            |head: &[u8]| MAGICS.iter().any(|(magic, _)| magic.len() > head.len() && magic.starts_with(head));
        input.head_while(may_go_on).map(|head| Self::of(&head))
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Gzip => "a gzip file",
            Self::Zstd => "a zstd file",
            Self::Schemer => "a Schemer file",
            Self::Archive(noun) | Self::Table(noun) => noun,
        }
    }

    /// The failure for such a file where JSON was wanted.
    pub fn instead_of_json(self, name: &str) -> Failure {
        Failure::data(format!("{name}: {}, not JSON", self.noun())).hint(match self {
            Self::Schemer => "`schemer decode` prints its records, and `schemer schema` its schema",
            Self::Gzip | Self::Zstd | Self::Archive(_) => "expand it first; only one layer of gzip or zstd is read",
            Self::Table(_) => CONVERT,
        })
    }
}

/// What the start of a file that could not be read looks like, if that is some other format.
pub fn other_format(head: &[u8]) -> Option<&'static str> {
    Binary::of(head).map(Binary::noun).or_else(|| other_text(&text_of(head)))
}

/// Makes a failure to read JSON name the format that the text is in, if it is in another.
pub fn name_other_format(failure: Failure, head: &[u8], name: &str) -> Failure {
    match (Binary::of(head), other_text(&text_of(head))) {
        (Some(binary), _) => binary.instead_of_json(name),
        (None, Some(format)) => failure.because(&format!("it looks like {format}")).hint(CONVERT),
        (None, None) => failure,
    }
}

/// Whether some line looks like a whole record.
pub fn has_json_lines(head: &[u8]) -> bool {
    text_of(head).lines().any(|line| line.starts_with(['{', '[']) && line.trim_end().ends_with(['}', ']']))
}

fn text_of(head: &[u8]) -> String {
    let text = decode_text(head).unwrap_or_else(|_| String::from_utf8_lossy(head).into());
    text.trim_start_matches('\u{feff}').replace('\r', "\n")
}

fn other_text(text: &str) -> Option<&'static str> {
    if text.trim_start().starts_with('<') {
        return Some("XML or HTML");
    }
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).take(10).collect();
    if lines.iter().any(|line| line.trim_start().starts_with(['{', '['])) {
        return None;
    }
    // A title may stand above the table, and the last line may be cut.
    let is_table = |delimiter| {
        let counts: Vec<usize> = lines.iter().map(|line| count_unquoted(line, delimiter)).collect();
        match counts[..] {
            [only] => only > 0 && !lines[0].contains(", "),
            _ => counts.windows(2).any(|pair| pair[0] > 0 && pair[0] == pair[1]),
        }
    };
    if is_table('\t') {
        return Some("CSV with tabs (TSV)");
    }
    [',', ';', '|'].into_iter().any(is_table).then_some("CSV")
}

fn count_unquoted(line: &str, delimiter: char) -> usize {
    line.split('"').step_by(2).map(|unquoted| unquoted.matches(delimiter).count()).sum()
}

/// What some JSON that is no Schemer schema looks like.
pub fn other_schema(json: &Json) -> Option<&'static str> {
    const AVRO_TYPES: [&str; 6] = ["record", "fixed", "map", "long", "double", "bytes"];
    const JSON_SCHEMA_KEYS: [&str; 10] =
        ["$schema", "$id", "$ref", "$defs", "definitions", "properties", "required", "anyOf", "oneOf", "allOf"];
    let has_any = |keys: &[&str]| keys.iter().any(|key| json.get(key).is_some());
    let kind = json.get("type").and_then(Json::as_str).unwrap_or_default();
    // A wrong type alone is more likely a slip in one of our own.
    let is_avro = AVRO_TYPES.contains(&kind) && has_any(&["name", "values", "logicalType"]);
    if has_any(&JSON_SCHEMA_KEYS) {
        Some("a JSON Schema")
    } else if is_avro || has_any(&["namespace", "symbols", "protocol"]) {
        Some("an Avro schema")
    } else if let Some(items) = json.get("items").filter(|_| kind == "array") {
        other_schema(items).or(Some(if items.as_str().is_some() { "an Avro schema" } else { "a JSON Schema" }))
    } else {
        // Avro writes a union as a list.
        json.as_array()?.iter().find_map(other_schema)
    }
}
