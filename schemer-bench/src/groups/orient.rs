//! One field of an OrientDB record, read through its pointer.

use std::hint::black_box;

use schemer_bench_harness::{Cases, Goal, Group, Id, Input, Work};
use schemer_formats::orient::{Data, Document, Field, Link, Properties, View};

pub const GROUP: Group = Group {
    name: "orient",
    about: "`full` decodes an OrientDB record of 100 scalar fields into a `Document`. `first`, `middle` \
            and `last` each find one field by name through a `View`, and decode it.",
    cases,
    goals,
};

const OPERATION: &str = "one-field";
const SETS: [(&str, bool); 2] = [("by-name", false), ("by-id", true)];
const PICKS: [(&str, usize); 3] = [("first", 0), ("middle", 50), ("last", 99)];

/// A record whose names differ in length and whose types are mixed, and its table.
fn record(by_id: bool) -> (Document, Properties) {
    let subjects = "order customer invoice shipment account product store payment review ticket";
    let aspects = "id name count created total active code owner score note";
    let names = subjects.split(' ').flat_map(|subject| {
        let aspects = aspects.split(' ');
        aspects.map(move |aspect| format!("{subject}_{aspect}"))
    });
    let (mut fields, mut properties) = (Vec::new(), Properties::new());
    for (id, name) in (0u32..).zip(names) {
        let seed = id.wrapping_add(1).wrapping_mul(2_654_435_761) >> 8;
        let value = match id % 10 {
            0 => Data::Long(seed.into()),
            1 | 6 | 9 => Data::String(format!("{seed:x} ").repeat(1 + seed as usize % 4)),
            2 => Data::Integer((seed % 1000).cast_signed()),
            3 => Data::DateTime(1_700_000_000_000 + i64::from(seed)),
            5 => Data::Boolean(seed.is_multiple_of(2)),
            7 => Data::Link(Link::new(12, seed.into())),
            _ => Data::Double(f64::from(seed) / 100.0),
        };
        let mut field = Field::new(name, value);
        if let Some(ty) = field.value.ty().filter(|_| by_id) {
            properties = properties.with_property(id, &field.name, ty);
            field = field.with_property(id);
        }
        fields.push(field);
    }
    (Document::new("Ledger", fields), properties)
}

fn cases(cases: &mut Cases) {
    for (set, by_id) in SETS {
        let input = Input::new(set, move || {
            let (document, properties) = record(by_id);
            let bytes = document.to_vec(&properties).expect("the record encodes");
            (document, properties, bytes)
        });
        cases.add(OPERATION, "full", &input, |(document, properties, bytes)| {
            Work::checked(&document, move || {
                Document::from_slice(black_box(&bytes), &properties).expect("the record decodes")
            })
        });
        for (pick, position) in PICKS {
            cases.add(OPERATION, pick, &input, move |(mut document, properties, bytes)| {
                let Field { name, value, .. } = document.fields.remove(position);
                Work::checked(&value, move || {
                    let record = View::new(black_box(&bytes), &properties);
                    let field = record.and_then(|record| record.get(black_box(&name)));
                    let field = field.expect("the header reads").expect("the field exists");
                    field.to_data().expect("the field decodes")
                })
            });
        }
    }
}

fn goals() -> Vec<Goal> {
    let goal = |set, contender| {
        let id = Id { group: GROUP.name, set, operation: OPERATION, contender };
        let text = format!("The {contender} of 100 fields ({set}) is 10× as fast as a full decode");
        Goal::new(text, id, &["full"]).times_as_fast(10.0)
    };
    let of_set = |(set, _)| PICKS.map(|(pick, _)| goal(set, pick));
    SETS.into_iter().flat_map(of_set).collect()
}
