//! Shared structs: identity, cycles and expansion.

use schemer_core::{Limits, Options, Schemer, Value};
use schemer_formats::coda::{self, FieldType, Graph, Item, Layout, Object, Shared, StructType, Types};

use crate::vectors::vector;
use crate::{LAYOUTS, bytes, failure, types};

#[derive(Schemer, Clone, Debug, PartialEq)]
pub struct Label {
    pub text: String,
}

#[derive(Schemer, Debug)]
struct Holder<L> {
    first: L,
    second: L,
    all: Vec<L>,
    last: L,
}

fn holder() -> Types {
    let label = || FieldType::structure("Label");
    types(
        "Holder",
        [
            StructType::root("Label").with_shared(true).with_field(1, "text", FieldType::String),
            StructType::root("Holder")
                .with_field(1, "first", label())
                .with_field(2, "second", label())
                .with_field(3, "all", FieldType::list(label()))
                .with_field(4, "last", label()),
        ],
    )
}

#[test]
fn identity_survives_a_derived_type_and_a_value() {
    let (message, types, nested) = (vector("nested-shared-references"), holder(), Layout::Nested);
    let read: Holder<Shared<Label>> = coda::from_slice(&message, &types, nested).unwrap();
    assert!(Shared::same(&read.first, &read.second) && Shared::same(&read.first, &read.all[1]));
    assert!(Shared::same(&read.last, &read.all[0]) && !Shared::same(&read.first, &read.last));
    assert_eq!(coda::to_vec(&read, &types, nested).unwrap(), message);

    let flat = coda::to_vec(&read, &types, Layout::Flat).unwrap();
    assert_eq!(flat, bytes("1e 190161 00  12  1a 0d 03 20 190162 00 1002 1004  1304"));
    let value: Value = coda::from_slice(&flat, &types, Layout::Flat).unwrap();
    assert_eq!(coda::to_vec(&value, &types, nested).unwrap(), message);
}

#[test]
fn references_follow_their_struct_when_it_moves() {
    let (message, types) = (vector("nested-shared-references"), holder());
    let mut read: Holder<Shared<Label>> = coda::from_slice(&message, &types, Layout::Nested).unwrap();
    std::mem::swap(&mut read.first, &mut read.last);
    for layout in LAYOUTS {
        let written = coda::to_vec(&read, &types, layout).unwrap();
        let again: Holder<Label> = coda::from_slice(&written, &types, layout).unwrap();
        let texts = again.all.iter().chain([&again.first, &again.second, &again.last]);
        assert_eq!(texts.map(|label| &*label.text).collect::<String>(), "babbaa");
    }
    read.last.text.push('!');
    assert_eq!(
        failure(coda::to_vec(&read, &types, Layout::Flat)),
        "last: this copy of a shared struct differs from an earlier one"
    );
}

#[test]
fn structs_of_different_messages_stay_apart() {
    let (types, flat) = (holder(), Layout::Flat);
    let read = |hex| coda::from_slice::<Holder<Shared<Label>>>(&bytes(hex), &types, flat).unwrap();
    let mut mixed = read("1e 190161 00 12 22");
    mixed.second = read("1e 190162 00 12 22").first;
    assert_eq!(coda::to_vec(&mixed, &types, flat).unwrap(), bytes("1e 190161 00 1e 190162 00 22"));
}

fn nodes() -> Types {
    let node = || FieldType::shared("Node");
    types(
        "Top",
        [
            StructType::root("Top").with_field(1, "a", node()),
            StructType::root("Node").with_field(1, "name", FieldType::String).with_field(2, "next", node()).with_field(
                3,
                "other",
                node(),
            ),
        ],
    )
}

#[test]
fn a_cycle_is_kept_by_the_graph_and_refused_by_a_tree() {
    let types = types(
        "Top",
        [
            StructType::root("Top")
                .with_field(3, "a", FieldType::shared("Node"))
                .with_field(4, "b", FieldType::shared("Node"))
                .with_field(5, "c", FieldType::shared("Node"))
                .with_field(7, "all", FieldType::list(FieldType::shared("Node"))),
            StructType::root("Node").with_field(1, "name", FieldType::String).with_field(
                2,
                "next",
                FieldType::shared("Node"),
            ),
        ],
    );
    let (message, flat) = (vector("flat-shared-preorder-and-cycle"), Layout::Flat);
    let graph = Graph::from_slice(&message, &types, flat).unwrap();
    let Some(&Item::Object(ring)) = graph[Graph::ROOT].get("c") else { panic!() };
    assert_eq!(graph[ring].get("next"), Some(&Item::Object(ring)));
    let nested = graph.to_vec(&types, Layout::Nested).unwrap();
    let graph = Graph::from_slice(&nested, &types, Layout::Nested).unwrap();
    assert_eq!(graph.to_vec(&types, flat).unwrap(), message);

    #[derive(Schemer, Debug)]
    struct Top<N> {
        c: N,
    }
    #[derive(Schemer, Debug)]
    struct Node {
        next: Option<Shared<Node>>,
    }
    #[derive(Schemer, Debug)]
    struct Named {
        name: String,
    }
    let expected = "c.next: the shared struct holds itself";
    assert!(failure(coda::from_slice::<Value>(&message, &types, flat)).starts_with(expected));
    assert!(failure(coda::from_slice::<Top<Node>>(&message, &types, flat)).starts_with(expected));
    assert_eq!(coda::from_slice::<Top<Named>>(&message, &types, flat).unwrap().c.name, "loop");
}

/// 60 nodes, each of which holds the next twice.
fn doubling() -> Graph {
    let (mut graph, mut next) = (Graph::new(Object::new("Top")), Item::Null);
    for _ in 0..60 {
        let mut node = Object::new("Node");
        node.set("next", next.clone());
        node.set("other", next);
        next = Item::Object(graph.add(node));
    }
    graph[Graph::ROOT].set("a", next);
    graph
}

#[test]
fn expansion_is_bounded_by_the_limits() {
    let small = Options::new().with_limits(Limits::new().with_allocation(1 << 20));
    let message = doubling().to_vec(&nodes(), Layout::Flat).unwrap();
    assert!(message.len() < 400);
    assert_eq!(Graph::from_slice_with(&message, &nodes(), Layout::Flat, &small).unwrap().iter().len(), 61);
    let expanded = coda::from_slice_with::<Value>(&message, &nodes(), Layout::Flat, &small);
    assert!(failure(expanded).contains("with_allocation"));

    let plain = || FieldType::structure("Node");
    let unshared = types(
        "Top",
        [
            StructType::root("Top").with_field(1, "a", plain()),
            StructType::root("Node").with_field(1, "next", plain()).with_field(2, "other", plain()),
        ],
    );
    assert!(failure(doubling().to_vec_with(&unshared, Layout::Flat, &small)).contains("with_allocation"));
}

#[test]
fn a_reference_must_lead_to_a_struct_of_the_declared_type() {
    let types = types(
        "Top",
        [
            StructType::root("Top").with_field(1, "a", FieldType::shared("A")).with_field(
                2,
                "b",
                FieldType::shared("Top"),
            ),
            StructType::root("A"),
        ],
    );
    let read = |hex| failure(Graph::from_slice(&bytes(hex), &types, Layout::Flat));
    assert_eq!(read("1e 00 12"), "b: `A` is not a kind of `Top`");
    assert!(read("1e 00 13 04").starts_with("b: a reference names a shared id that has not"));
}
