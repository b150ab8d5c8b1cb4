//! Where a hook reaches, and hooks whose representations have bits in a bit map.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use schemer_core::prelude::*;
use schemer_core::{Columns, CustomType, Error, Hook, Registry, Result, Uuid, Value, uuid};
use schemer_hooks::{Duration as Span, Ip};

use crate::{pin, refusal, round_trip};

type MaybeHosts = Option<Vec<Ipv4Addr>>;
type Leases = BTreeMap<Ipv4Addr, Duration>;

#[derive(Schemer, Clone, Debug, PartialEq, Default)]
struct Everywhere {
    #[schemer(hook = Span)]
    twice_optional: Option<Option<Duration>>,
    #[schemer(hook = Span)]
    pointers: Box<Option<Arc<Duration>>>,
    #[schemer(hook = Span)]
    array: [Option<Duration>; 2],
    #[schemer(hook = Ip)]
    alias: MaybeHosts,
    #[schemer(hook = Ip)]
    nested: VecDeque<BTreeSet<Ipv4Addr>>,
    #[schemer(hook = Ip, blocks)]
    blocks: Vec<Ipv4Addr>,
    #[schemer(hook = Ip, columns)]
    columns: Vec<Option<Ipv4Addr>>,
    #[schemer(hook = Map<Ip, Span>)]
    both_sides: Option<Leases>,
    #[schemer(hook = Map<Ip, _>, sorted)]
    keys: HashMap<Ipv4Addr, String>,
    #[schemer(hook = Map<_, Map<Ip, Span>>)]
    values: BTreeMap<u8, Vec<Leases>>,
    cases: Vec<Event>,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum Event {
    Seen(#[schemer(hook = Ip)] Ipv4Addr),
    Waited {
        #[schemer(hook = Span)]
        time: Option<Duration>,
    },
}

#[test]
fn hooks_reach_through_containers() {
    let (host, time) = (Ipv4Addr::new(10, 0, 0, 1), Duration::from_millis(1500));
    let leases = Leases::from([(host, time), (Ipv4Addr::LOCALHOST, Duration::MAX)]);
    let full = Everywhere {
        twice_optional: Some(None),
        pointers: Box::new(Some(Arc::new(time))),
        array: [None, Some(time)],
        alias: Some(vec![host, host]),
        nested: [[host].into(), [].into()].into(),
        blocks: vec![host],
        columns: vec![Some(host), None],
        both_sides: Some(leases.clone()),
        keys: [(host, "a".into())].into(),
        values: [(1, vec![leases])].into(),
        cases: vec![Event::Seen(host), Event::Waited { time: Some(time) }],
    };
    round_trip(&[full.clone(), Everywhere::default(), full]);
}

#[derive(Clone, Debug, PartialEq)]
struct Switch(u8);

/// Stores 0 and 1 as a bool, and refuses the rest.
struct AsBool;

impl Hook<Switch> for AsBool {
    const UUID: Uuid = uuid!("11111111-1111-4111-8111-111111111111");
    type Repr<'a> = bool;

    fn to_repr(switch: &Switch) -> Result<bool> {
        if switch.0 < 2 { Ok(switch.0 == 1) } else { Err(Error::custom("stuck")) }
    }

    fn from_repr(on: bool) -> Result<Switch> {
        Ok(Switch(on.into()))
    }
}

/// Stores 0 as a null.
struct ZeroAsNull;

impl Hook<Switch> for ZeroAsNull {
    const UUID: Uuid = uuid!("22222222-2222-4222-8222-222222222222");
    type Repr<'a> = Option<u8>;

    fn to_repr(switch: &Switch) -> Result<Option<u8>> {
        Ok(Some(switch.0).filter(|&position| position != 0))
    }

    fn from_repr(position: Option<u8>) -> Result<Switch> {
        Ok(Switch(position.unwrap_or(0)))
    }
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Panel {
    #[schemer(hook = AsBool)]
    main: Switch,
    #[schemer(hook = ZeroAsNull)]
    dial: Switch,
    #[schemer(hook = ZeroAsNull)]
    spare: Option<Switch>,
    #[schemer(hook = AsBool)]
    row: Vec<Switch>,
}

fn panel(main: u8, spare: Option<u8>, last: u8) -> Panel {
    let row = vec![Switch(1), Switch(last)];
    Panel { main: Switch(main), dial: Switch(main), spare: spare.map(Switch), row }
}

#[test]
fn bools_and_nulls_go_in_bit_maps() {
    pin(&panel(0, None, 1), "60 02c0");
    round_trip(&[panel(0, None, 0), panel(1, Some(0), 1), panel(1, Some(9), 0)]);
}

#[test]
fn a_nullable_representation_takes_a_json_form() {
    let mut registry = Registry::new();
    let custom = CustomType::hook::<ZeroAsNull>("dial");
    registry.register(custom.with_json(|Switch(at)| Ok(at > 0), |on| Ok(Switch(on.into())))).unwrap();
    let (schema, value) = (Panel::schema(), panel(1, Some(0), 0).to_value().unwrap());
    let json = value.to_json(&schema, &registry).unwrap();
    assert_eq!(json, r#"{"main":true,"dial":true,"spare":{"some":null},"row":[true,false]}"#);
    assert_eq!(Value::from_json(&json, &schema, &registry).unwrap(), value);
}

#[test]
fn a_refusal_has_its_path() {
    let error = panel(0, None, 2).encode_to_vec().unwrap_err();
    assert_eq!(error.path(), "row[1]");
    let error = Columns(vec![panel(0, None, 0), panel(2, None, 0)]).encode_to_vec().unwrap_err();
    assert!(error.to_string().contains("main: stuck"), "{error}");

    let spans = Columns(vec![(1i8, 1i8), (1, -1)]);
    let error = refusal::<Vec<(i8, crate::times::StdSpan)>>(&spans);
    assert!(error.starts_with("[1].1: a negative duration"), "{error}");
}
