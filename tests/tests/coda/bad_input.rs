//! Damaged bytes, wrong views and the limits.

use schemer_core::{ErrorKind, Limits, Options, Schemer, Value};
use schemer_formats::coda::{self, FieldType, Graph, Layout, Struct, StructType, Types};

use crate::vectors::vectors;
use crate::{bytes, failure, types};

#[test]
fn broken_rules_are_named_with_their_place() {
    use Layout::{Flat, Nested};
    for (layout, hex, expected) in [
        (Flat, "10", "a field has the wire type 0 at byte 0"),
        (Flat, "22 02 01", "field ids must be positive and ascend at byte 1"),
        (Flat, "00 12", "bytes left over after the value at byte 1"),
        (Flat, "1d 12", "#1: unexpected end of input at byte 2"),
        (Flat, "1a 01 00", "#1: no element has this wire type at byte 1"),
        (Flat, "1a 02 02 01 02", "#1[1]: a boolean is neither 0 nor 1 at byte 4"),
        (Flat, "1b 03 01 0001", "#1: a packed list must declare elements of a fixed width at byte 1"),
        (Flat, "19 8080808080808080 10", "#1: unexpected end of input at byte 10"),
        (Flat, "13 ffffffffffffffffff 7f", "#1: a variable integer is wider than 64 bits at byte 1"),
        (Flat, "1a 0d 01 10 02", "#1[0]: a reference names a shared id that has not been given out at byte 3"),
        (Nested, "", "unexpected end of input at byte 0"),
        (Nested, "1f 00", "a struct of the nested layout must open with the root type's header at byte 0"),
        (Nested, "0f00 12 1f 00 00", "a type header comes after a field or a section at byte 3"),
        (Nested, "0f00 1e 00 00", "only the flat layout has this wire type at byte 2"),
    ] {
        assert_eq!(failure(Struct::from_slice(&bytes(hex), layout)), expected);
    }
}

#[test]
fn a_length_in_characters_is_pointed_out() {
    let message = failure(coda::to_json(&bytes("19 02 21 c3 a9"), Layout::Flat));
    assert!(message.contains("the string at byte 1 stops inside"), "{message}");
}

#[test]
fn whatever_damage_still_parses_is_written_back_the_same() {
    let bare = types("Any", [StructType::root("Any")]);
    let mut parsed = 0;
    for (name, layout, whole, _) in vectors() {
        for at in 0..whole.len() {
            let flip = |bit: u8| [&whole[..at], &[whole[at] ^ 1 << bit], &whole[at + 1..]].concat();
            for damaged in (0..8).map(flip).chain([whole[..at].to_vec()]) {
                let Ok(message) = Struct::from_slice(&damaged, layout) else {
                    continue;
                };
                parsed += 1;
                let normal = message.to_vec(layout).unwrap();
                let view = coda::to_json(&damaged, layout).unwrap();
                assert_eq!(coda::from_json(&view, layout).unwrap(), normal, "{name}");
                // With nothing described, all of it is unknown data.
                if let Ok(graph) = Graph::from_slice(&damaged, &bare, layout) {
                    let written = graph.to_vec(&bare, layout).unwrap();
                    assert_eq!(written, normal, "{name} {}", hex::encode(&damaged));
                }
            }
        }
    }
    assert!(parsed > 1000);
}

#[test]
fn a_wrong_view_is_refused_with_its_path() {
    let view = |field: &str| {
        let json = format!(r#"{{"sections":[{{"type":null,"fields":[{field}]}}]}}"#);
        failure(coda::from_json(&json, Layout::Flat))
    };
    for (field, expected) in [
        (r#"{"id":1,"wire":"float","value":"00"}"#, "sections[0].fields[0].value: Coda's JSON view has 4 bytes"),
        (r#"{"id":1,"wire":"varint"}"#, "sections[0].fields[0].value: missing field"),
        (r#"{"id":1,"wire":"one","vaule":1}"#, "sections[0].fields[0].vaule: Coda's JSON view has an object"),
        (
            r#"{"id":1,"wire":"varint","value":"9223372036854775808"}"#,
            "sections[0].fields[0].value: value out of range",
        ),
        (r#"{"id":0,"wire":"one"}"#, "#0: field ids must be positive"),
        (
            r#"{"id":1,"wire":"sstruct","value":{"shared":2,"sections":[]}}"#,
            "#1: the shared id is not the one that counting gives",
        ),
        (r#"{"id":1,"wire":"list","value":{"elem":"struct","items":[{"ref":1}]}}"#, "#1[0]: a reference names"),
    ] {
        let message = view(field);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[derive(Schemer, Debug, PartialEq)]
struct Chain {
    next: Option<Box<Chain>>,
}

fn chain(depth: usize) -> (Vec<u8>, Types) {
    let link = StructType::root("Chain").with_field(1, "next", FieldType::structure("Chain"));
    let message = [vec![0x1d; depth - 1], vec![0; depth - 1]].concat();
    (message, types("Chain", [link]))
}

#[test]
fn the_default_depth_fits_a_test_thread() {
    let ((message, types), flat) = (chain(512), Layout::Flat);
    let graph = Graph::from_slice(&message, &types, flat).unwrap();
    assert_eq!(graph.to_vec(&types, flat).unwrap(), message);
    let value: Value = coda::from_slice(&message, &types, flat).unwrap();
    assert_eq!(coda::to_vec(&value, &types, flat).unwrap(), message);
    assert!(coda::to_json(&message, flat).unwrap().len() > 512 * 40);

    let bare = crate::types("Any", [StructType::root("Any")]);
    let graph = Graph::from_slice(&message, &bare, flat).unwrap();
    assert_eq!(graph.to_vec(&bare, flat).unwrap(), message);

    let message = chain(400).0;
    let view = coda::to_json(&message, flat).unwrap();
    assert_eq!(coda::from_json(&view, flat).unwrap(), message);
}

#[test]
fn a_deep_derived_type_goes_both_ways() {
    let (message, types) = chain(150);
    let typed: Chain = coda::from_slice(&message, &types, Layout::Flat).unwrap();
    assert_eq!(coda::to_vec(&typed, &types, Layout::Flat).unwrap(), message);
}

#[test]
fn limits_are_named() {
    let lists = [vec![0x1a], [0x0a, 1].repeat(100_000)].concat();
    for message in [chain(513).0, chain(100_000).0, lists] {
        assert!(failure(Struct::from_slice(&message, Layout::Flat)).contains("with_depth"));
    }
    let small = Options::new().with_limits(Limits::new().with_allocation(1000));
    let bools = [bytes("1a 02 64"), vec![1; 100]].concat();
    let error = Struct::from_slice_with(&bools, Layout::Flat, &small).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}
