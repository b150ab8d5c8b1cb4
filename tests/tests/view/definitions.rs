//! Identities, shared definitions and recursion.

use std::collections::{BTreeSet, HashSet};

use schemer_core::prelude::*;
use schemer_core::view::TypeView;
use schemer_core::{Field, Schema};
use schemer_tests::random::Source;

use crate::field_type;

#[derive(Schemer)]
struct Point {
    x: f32,
}

#[derive(Schemer)]
struct Line {
    from: Point,
    to: Option<Point>,
    width: f32,
    height: f32,
}

#[test]
fn only_the_uses_of_one_definition_share_an_identity() {
    let schema = Line::schema();
    let [from, to, width, height] = [0, 1, 2, 3].map(|position| field_type(schema.view(), position));
    assert_eq!(from.identity(), to.identity());
    assert_eq!(from.definition_name(), Some("Point"));
    assert!(to.is_nullable() && !from.is_nullable());
    assert_ne!(width.identity(), height.identity());
    assert_eq!(schema.view().definition_name(), None);

    let part = to.to_schema();
    assert_eq!(part.view().identity(), from.identity());

    let copy = Schema::from_bytes(&schema.to_bytes()).unwrap();
    assert_eq!(field_type(copy.view(), 0).definition_name(), Some(""));
    let both: HashSet<_> = schema.view().reachable().chain(copy.view().reachable()).map(TypeView::identity).collect();
    assert_eq!(both.len(), 2 * 5);
}

#[test]
fn parts_that_are_put_together_again_still_share_their_definitions() {
    let schema = Line::schema();
    let fields = crate::object(schema.view()).fields().map(|field| Field::new(field.name(), field.ty().to_schema()));
    assert_eq!(Schema::object(fields).unwrap(), schema);
}

#[test]
fn a_long_chain_of_definitions_that_each_double_is_listed_once() {
    const COUNT: usize = 5000;
    let mut fields = vec![r#"{"name":"0","type":"bool","id":"0"}"#.to_owned()];
    for id in 1..COUNT {
        let half = format!(r#"{{"type":"ref","id":"{}"}}"#, id - 1);
        fields.push(format!(r#"{{"name":"{id}","type":"object","id":"{id}","key":{half},"value":{half}}}"#));
    }
    let schema = Schema::from_json(&format!(r#"{{"type":"object","fields":[{}]}}"#, fields.join(","))).unwrap();
    let last = field_type(schema.view(), COUNT - 1);
    let ids = last.reachable().map(|ty| ty.definition_name().unwrap().parse::<usize>().unwrap());
    assert!(ids.eq((0..COUNT).rev()));
}

#[test]
fn a_walk_that_stops_at_known_definitions_meets_the_reachable_types_in_order() {
    fn walk<'a>(ty: TypeView<'a>, met: &mut Vec<TypeView<'a>>) {
        let is_known = met.iter().any(|known| known.identity() == ty.identity());
        if is_known {
            assert!(ty.definition_name().is_some(), "{ty} has two uses and is no definition");
            return;
        }
        met.push(ty);
        for child in ty.children() {
            walk(child, met);
        }
    }
    for seed in 0..2000 {
        let schema = Source::from_seed(seed).schema();
        let mut met = Vec::new();
        walk(schema.view(), &mut met);
        let listed: Vec<_> = schema.view().reachable().collect();
        assert!(listed.iter().map(|ty| ty.identity()).eq(met.iter().map(|ty| ty.identity())), "seed {seed}");
        assert!(listed.iter().all(|ty| !ty.is_nullable()), "seed {seed}");
        assert_eq!(listed.iter().map(|ty| ty.identity()).collect::<BTreeSet<_>>().len(), listed.len());
    }
}
