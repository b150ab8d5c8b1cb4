//! Schemas that are wide, deep or recursive.

use schemer_core::prelude::*;
use schemer_core::{Compatibility, Decoder, ErrorKind, Field, Schema, Value, Verdict};
use schemer_tests::random::Source;

use crate::trial::{written, written_in};
use crate::{array, object};

/// Twenty groups of fields, which take 80 bits of the bit map, and a last bool.
macro_rules! wide {
    ($($flag:ident $maybe:ident $text:ident $number:ident)*) => {
        #[derive(Schemer)]
        struct Wide {
            $($flag: bool, $maybe: Option<bool>, $text: Option<String>, $number: u32,)*
            last: bool,
        }
    };
}

wide! {
    a0 b0 c0 d0 a1 b1 c1 d1 a2 b2 c2 d2 a3 b3 c3 d3 a4 b4 c4 d4 a5 b5 c5 d5 a6 b6 c6 d6 a7 b7 c7 d7 a8 b8 c8 d8 a9 b9 c9 d9
    e0 f0 g0 h0 e1 f1 g1 h1 e2 f2 g2 h2 e3 f3 g3 h3 e4 f4 g4 h4 e5 f5 g5 h5 e6 f6 g6 h6 e7 f7 g7 h7 e8 f8 g8 h8 e9 f9 g9 h9
}

#[test]
fn heavy_reordering_with_a_bit_map_of_over_64_bits() {
    let own = Wide::schema();
    let types = own.graph().kind(own.root().node).fields();
    for seed in 0..6 {
        let mut source = Source::from_seed(seed);
        let Some(Value::Object(values)) = source.value(&own) else {
            panic!("the type has values");
        };
        let mut fields: Vec<_> = types.iter().map(|field| own.part(field.ty)).zip(values.clone()).collect();
        match seed {
            // One more bit in front moves a nullable bool across the 64th.
            0 | 1 => fields.insert(0, (Schema::bool(), ("more".into(), true.into()))),
            2 => fields.reverse(),
            _ => (1..fields.len()).for_each(|last| fields.swap(last, source.below(last + 1))),
        }
        fields.insert(40, (Schema::string().nullable(), ("dropped".into(), "text".into())));
        if seed == 0 {
            fields.insert(0, (Schema::bool(), ("yet more".into(), false.into())));
        }
        let writer =
            Schema::object(fields.iter().map(|(schema, (name, _))| Field::new(name.clone(), schema.clone()))).unwrap();
        let expected: Wide = Value::Object(values).to_typed().unwrap();
        written_in(writer, Value::object(fields.into_iter().map(|(_, field)| field))).always(expected);
    }
}

#[derive(Schemer, Clone)]
struct OldDir {
    size: u64,
    owner: String,
    kids: Vec<OldDir>,
}

#[derive(Schemer)]
struct Dir {
    kids: Vec<Dir>,
    link: Option<Box<Dir>>,
    size: u16,
}

#[test]
fn a_recursive_type_changes_at_every_level() {
    let old = |size, kids| OldDir { size, owner: "root".into(), kids };
    let new = |size, kids| Dir { kids, link: None, size };
    let tree = |size| old(1, vec![old(2, vec![]), old(3, vec![old(size, vec![])])]);
    written(tree(4)).fits(new(1, vec![new(2, vec![]), new(3, vec![new(4, vec![])])]));
    written(tree(1 << 20)).fails::<Dir>(ErrorKind::OutOfRange, ".kids[1].kids[0].size");
}

#[test]
fn cycles_of_different_lengths_resolve() {
    let one_step = Schema::recursive("A", |next| Ok(object([("n", u8::schema()), ("next", next.nullable())]))).unwrap();
    let two_steps = Schema::recursive("B", |next| {
        let second = object([("next", next.nullable()), ("n", Schema::f32())]);
        Ok(object([("n", u8::schema()), ("next", second.nullable())]))
    });
    let link = |n: u8, next| Value::object([("n", n.into()), ("next", next)]);
    let expected = link(1, Value::object([("next", link(3, Value::Null)), ("n", 2f32.into())]));
    written_in(one_step, link(1, link(2, link(3, Value::Null)))).always_in(two_steps.unwrap(), expected);
}

#[test]
fn a_reader_that_wraps_without_end_is_refused() {
    let options = Schema::recursive("O", |inner| Ok(object([("some", inner.nullable())]))).unwrap();
    written(1u8).never_in(options, ".some");
    let lists = Schema::recursive("L", Schema::array).unwrap();
    written_in(lists.clone(), array([array::<u8>([])])).weak().fails_in(u8::schema(), ErrorKind::OutOfRange, "[0]");
    written(1u8).weak().never_in(lists, "");
}

#[test]
fn thirty_types_that_each_hold_the_next_twice_resolve_at_once() {
    let chain = |leaf: Schema| {
        (0..30).fold(object([("n", leaf)]), |next, _| {
            let next = next.with_id("Level").nullable();
            object([("left", next.clone()), ("right", next)])
        })
    };
    let value = |n: Value| {
        (0..30).fold(Value::object([("n", n)]), |next, _| Value::object([("left", Value::Null), ("right", next)]))
    };
    let (writer, reader) = (chain(u64::schema()), chain(Schema::f32()));
    assert!(writer.to_bytes().len() < 30 * 24);
    // There are 2^30 paths to the leaf, and one finding.
    let check = Compatibility::check(&writer, &reader).unwrap();
    assert_eq!((check.verdict(), check.findings().len()), (Verdict::DependsOnData, 1));
    written_in(writer, value(7.into())).fits_in(reader, value(7f32.into()));
}

#[test]
fn a_decoder_is_shared_between_threads() {
    let decoder = Decoder::<(u32,)>::new(&Schema::variant()).unwrap();
    std::thread::scope(|scope| {
        for number in 0..4u8 {
            let decoder = &decoder;
            scope.spawn(move || {
                let message = Value::object([("0", number.into()), (&*format!("extra{number}"), true.into())]);
                assert_eq!(decoder.decode(&message.encode_to_vec().unwrap()).unwrap(), (number.into(),));
            });
        }
    });
}
