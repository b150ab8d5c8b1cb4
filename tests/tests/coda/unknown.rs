//! Unknown fields and subtypes, and the references that they may hide.

use schemer_core::{ErrorKind, Schemer, UnknownCase, UnknownFields, Value};
use schemer_formats::coda::{self, Data, FieldType, Graph, Item, Layout, Shared, StructType, Types};

use crate::sharing::Label;
use crate::vectors::vectors;
use crate::{bytes, failure, types};

#[derive(Schemer, Debug)]
struct Rest {
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[test]
fn every_vector_passes_through_a_type_that_knows_nothing() {
    let bare = types("Any", [StructType::root("Any")]);
    for (name, layout, message, _) in vectors() {
        let read: Rest = coda::from_slice(&message, &bare, layout).unwrap();
        assert_eq!(coda::to_vec(&read, &bare, layout).unwrap(), message, "{name}");
        let read: Value = coda::from_slice(&message, &bare, layout).unwrap();
        assert_eq!(coda::to_vec(&read, &bare, layout).unwrap(), message, "{name}");
    }
}

#[derive(Schemer, Debug)]
struct Open {
    b: i32,
    #[schemer(unknown)]
    rest: UnknownFields,
}

fn hierarchy() -> Types {
    types(
        "Root",
        [
            StructType::root("Root").with_field(2, "a", FieldType::I32),
            StructType::subtype("Mid", 1, "Root").with_field(3, "b", FieldType::I32),
            StructType::subtype("Leaf", 2, "Mid").with_field(1, "c", FieldType::I32),
        ],
    )
}

#[test]
fn an_old_program_edits_one_field_and_loses_nothing() {
    #[derive(Schemer, Debug)]
    enum Known {
        Mid(Open),
    }
    // Type 9 extends Leaf, type 8 lies between Mid and Root, and each level has a new field.
    for (layout, before, after) in [
        (
            Layout::Flat,
            "9f 1306 2f 1308 1f 12 2328 1900 8f 12 0f00 12 1314",
            "9f 1306 2f 1308 1f 12 232a 1900 8f 12 0f00 12 1314",
        ),
        (
            Layout::Nested,
            "0f00 8f 1f 9f 130600 12 2328 1900 00 1200 12 1314 00",
            "0f00 8f 1f 9f 130600 12 232a 1900 00 1200 12 1314 00",
        ),
        // Without the root's header, the new field 2 of Mid would be read as the root's.
        (Layout::Flat, "1f 3328 0f00", "1f 332a"),
        (Layout::Flat, "1f 22 1328 0f00", "1f 22 132a 0f00"),
    ] {
        let (before, after, types) = (bytes(before), bytes(after), hierarchy());
        let mut plain: Open = coda::from_slice(&before, &types, layout).unwrap();
        plain.b += 1;
        assert_eq!(coda::to_vec(&plain, &types, layout).unwrap(), after);
        let Known::Mid(mut open) = coda::from_slice(&before, &types, layout).unwrap();
        open.b += 1;
        assert_eq!(coda::to_vec(&Known::Mid(open), &types, layout).unwrap(), after);
    }
}

#[test]
fn an_unknown_subtype_takes_the_other_case() {
    #[derive(Schemer, Debug)]
    enum WithOther {
        Mid {
            b: i32,
        },
        #[schemer(other)]
        Other(UnknownCase),
    }
    #[derive(Schemer, Debug)]
    enum Closed {
        Mid { b: i32 },
    }
    let (types, flat) = (hierarchy(), Layout::Flat);
    for (hex, name) in [("9f 1306 1f 3328", "#9"), ("2f 1306 1f 3328", "Leaf")] {
        let read: WithOther = coda::from_slice(&bytes(hex), &types, flat).unwrap();
        assert!(matches!(&read, WithOther::Other(case) if case.name() == name));
        assert_eq!(coda::to_vec(&read, &types, flat).unwrap(), bytes(hex));
        assert!(failure(coda::from_slice::<Closed>(&bytes(hex), &types, flat)).contains(name));
    }
    let graph = Graph::from_slice(&bytes("9f 1306 1f 3328"), &types, flat).unwrap();
    let (object, [unknown]) = (&graph[Graph::ROOT], graph[Graph::ROOT].unknown()) else { panic!() };
    assert_eq!((object.type_name(), unknown.type_id(), unknown.field_id()), ("Mid", 9, None));
    assert_eq!(unknown.to_fields().unwrap()[0].value, Data::Varint(3));
}

#[derive(Schemer, Debug)]
struct Labels<L> {
    all: Vec<L>,
    #[schemer(unknown)]
    rest: UnknownFields,
}

/// Field 2 is a list of shared labels; 1 and 3 are unknown.
fn labels() -> Types {
    types(
        "Labels",
        [
            StructType::root("Labels").with_field(2, "all", FieldType::list(FieldType::shared("Label"))),
            StructType::root("Label").with_field(1, "text", FieldType::String),
        ],
    )
}

fn read(hex: &str, layout: Layout) -> Labels<Shared<Label>> {
    coda::from_slice(&bytes(hex), &labels(), layout).unwrap()
}

#[test]
fn what_may_be_a_reference_is_never_redirected() {
    for (layout, hex) in [
        (Layout::Flat, "2a 0d 02 20 190161 00 20 190162 00  13 04"),
        (Layout::Flat, "2a 0d 02 20 190161 00 20 190162 00  1a 0d 01 1004"),
        (Layout::Nested, "0f00 2a 0d 02 0f00 190161 00 0f00 190162 00  13 04  00"),
    ] {
        let write = |edit: fn(&mut Vec<Shared<Label>>)| {
            let mut value = read(hex, layout);
            edit(&mut value.all);
            coda::to_vec(&value, &labels(), layout)
        };
        assert_eq!(write(|_| ()).unwrap(), bytes(hex));
        assert!(write(|all| all[1].text.push('!')).is_ok());
        assert!(write(|all| all.push(Shared::new(Label { text: "c".into() }))).is_ok());
        for refused in [write(|all| all.swap(0, 1)), write(|all| drop(all.remove(0)))] {
            assert!(failure(refused).starts_with("#0.3: unknown data may refer to a shared struct"));
        }
        let copies: Labels<Label> = coda::from_slice(&bytes(hex), &labels(), layout).unwrap();
        assert!(coda::to_vec(&copies, &labels(), layout).is_err());
    }
    // No struct has the id 3, so this is an integer.
    let mut value = read("2a 0d 02 20 190161 00 20 190162 00  13 06", Layout::Flat);
    value.all.remove(0);
    assert_eq!(coda::to_vec(&value, &labels(), Layout::Flat).unwrap(), bytes("2a 0d 01 20 190162 00 1306"));
}

#[test]
fn a_struct_that_unknown_data_defines_can_be_read_and_edited() {
    let (hex, flat) = ("1e 190161 00  1a 0d 03 20 190162 00 1002 1004", Layout::Flat);
    let mut value = read(hex, flat);
    assert_eq!(value.all.iter().map(|label| &*label.text).collect::<String>(), "bab");
    assert_eq!(coda::to_vec(&value, &labels(), flat).unwrap(), bytes(hex));
    value.all[1].text = "z".into();
    assert_eq!(coda::to_vec(&value, &labels(), flat).unwrap(), bytes(&hex.replace("61", "7a")));
    assert!(failure(coda::to_vec(&value, &labels(), Layout::Nested)).contains("the other layout"));
    value.rest.clear();
    assert_eq!(coda::to_vec(&value, &labels(), flat).unwrap(), bytes("2a 0d 03 20 190162 00 20 19017a 00 1002"));
}

#[test]
fn nested_ids_after_an_unknown_struct_are_not_guessed() {
    let (types, nested) = (labels(), Layout::Nested);
    let message = bytes("0f00 1d 0f00 00  1a 0d 02 0f00 190162 00 1002  00");
    assert!(
        failure(coda::from_slice::<Labels<Label>>(&message, &types, nested))
            .starts_with("all[1]: the shared id is not certain")
    );

    let mut graph = Graph::from_slice(&message, &types, nested).unwrap();
    assert_eq!(graph.to_vec(&types, nested).unwrap(), message);
    let Some(Item::List(all)) = graph[Graph::ROOT].get_mut("all") else { panic!() };
    assert!(matches!(all[1], Item::Unresolved(_)));
    let mut without = graph.clone();
    without[Graph::ROOT].clear_unknown();
    assert_eq!(without.to_vec(&types, nested).unwrap_err().kind(), ErrorKind::Unsupported);

    // Nor can a new reference be given an id.
    let mut value = read("0f00 1d 0f00 00  1a 0d 01 0f00 190162 00  00", nested);
    value.all.push(value.all[0].clone());
    assert!(failure(coda::to_vec(&value, &types, nested)).starts_with("all[1]: the shared id is not certain"));
}
