//! Against the base-d crate itself.

use base_d::{SchemaCompressionAlgo, decode_schema, encode_schema};
use schemer_core::Options;
use schemer_formats::display;

use crate::documents::AWKWARD;
use crate::random::Random;
use crate::{COMPRESSIONS, sorted, table_text};

#[test]
fn base_d_reads_what_is_written() {
    let mut random = Random(5);
    let documents = (0..20_000).map(|round| random.document(round % 2 == 0));
    let mut compared = 0;
    for json in AWKWARD.iter().map(|&json| json.into()).chain(documents) {
        if let Ok(text) = display::from_json(&json) {
            assert_eq!(decode_schema(&text, false).expect(&json), sorted(&json));
            compared += 1;
        }
    }
    assert!(compared > 15_000, "{compared}");
}

#[test]
fn the_text_is_identical_wherever_base_d_is_right() {
    let mut random = Random(6);
    let mut compared = 0;
    for round in 0..20_000 {
        let json = random.document(round % 2 == 0);
        if let Ok(theirs) = encode_schema(&json, None)
            && is_right(&theirs, &json)
        {
            assert_eq!(display::from_json(&json).expect(&json), theirs, "{json}");
            compared += 1;
        }
    }
    assert!(compared > 3000, "{compared}");
}

fn is_right(text: &str, json: &str) -> bool {
    // base-d misreads its own mixed columns, and may then try to allocate without bound.
    display::to_json(text).is_ok_and(|read| read == sorted(json))
        && decode_schema(text, false).is_ok_and(|read| read == sorted(json))
}

#[test]
fn compressed_text_passes_both_ways() {
    let rows: Vec<_> = (0..500).map(|n| format!(r#"{{"id":{n},"name":"part {}"}}"#, n % 7)).collect();
    let json = format!("[{}]", rows.join(","));
    let theirs = [SchemaCompressionAlgo::Brotli, SchemaCompressionAlgo::Lz4, SchemaCompressionAlgo::Zstd];
    for (&ours, theirs) in COMPRESSIONS[1..].iter().zip(theirs) {
        let text = display::from_json_with(&json, ours, &Options::new()).unwrap();
        assert_eq!(decode_schema(&text, false).unwrap(), json);
        assert_eq!(display::to_json(&encode_schema(&json, Some(theirs)).unwrap()).unwrap(), json);
    }
}

#[test]
fn tables_with_any_names_are_read_alike() {
    let mut random = Random(7);
    for _ in 0..50_000 {
        let mut names: Vec<String> = (0..=random.below(7)).map(|_| column_name(&mut random)).collect();
        names.sort();
        names.dedup();
        let area = names.len().div_ceil(2);
        let nulls = random.below(256) as u8 & random.below(256) as u8;
        let mut table = vec![2, 1, names.len() as u8, area as u8];
        table.extend(vec![0; area]);
        for name in &names {
            table.push(name.len() as u8);
            table.extend(name.bytes());
        }
        table.push(nulls);
        table.extend((0..names.len() as u8).filter(|column| nulls >> column & 1 == 0));
        let text = table_text(&table);
        assert_eq!(display::to_json(&text).unwrap(), decode_schema(&text, false).unwrap(), "{names:?} {nulls:b}");
    }
}

fn column_name(random: &mut Random) -> String {
    let mut segments: Vec<_> = (0..random.below(4)).map(|_| random.pick(&["a", "0", "0", "1"])).collect();
    // An empty segment after an index would give two spellings of one name, of which base-d takes either.
    if random.below(8) == 0 && segments.last().is_none_or(|&last| last == "a") {
        segments.extend(["", "a"]);
    }
    segments.join("჻") + random.pick(&["", "⟦⟧"])
}
