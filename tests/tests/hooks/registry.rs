use std::net::Ipv4Addr;

use schemer_core::prelude::*;
use schemer_core::{
    Columns, Compatibility, CustomType, Decoder, Encoder, Error, ErrorKind, Options, Registry, Value, Verdict,
};

use crate::addresses::V4;
use crate::{assert_hex, read_as};

#[derive(Schemer, Debug, PartialEq)]
struct Reading {
    sensor_name: String,
    level: u16,
}

#[derive(Schemer, Debug, PartialEq)]
struct NewReading<'a> {
    level: u64,
    sensor_name: &'a str,
    unit: Option<u8>,
}

fn reading() -> Reading {
    Reading { sensor_name: "a".into(), level: 3 }
}

const NEW_READING: NewReading = NewReading { level: 3, sensor_name: "a", unit: None };

fn knowing_readings() -> Registry {
    let mut registry = Registry::new();
    registry.register_schema(&Reading::schema());
    registry
}

#[test]
fn a_message_carries_its_schema_unless_it_is_registered() {
    let whole = Registry::new().encode_message_to_vec(&reading()).unwrap();
    assert_eq!(whole, [Reading::schema().to_bytes(), vec![1, b'a', 3]].concat());
    assert_eq!(Registry::new().decode_message::<NewReading>(&whole).unwrap(), NEW_READING);

    let registry = knowing_readings();
    let short = registry.encode_message_to_vec(&reading()).unwrap();
    assert_hex(&short, &format!("3e {} 016103", Reading::schema().fingerprint()));
    for message in [&whole, &short] {
        assert_eq!(registry.decode_message::<NewReading>(message).unwrap(), NEW_READING);
        let value: Value = registry.decode_message(message).unwrap();
        assert_eq!(value.get("level"), Some(&Value::from(3)));
        for len in 0..message.len() {
            let error = registry.decode_message::<Reading>(&message[..len]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{error}");
        }
        assert!(registry.decode_message::<Reading>(&[message, &[0][..]].concat()).is_err());
    }
}

#[test]
fn a_registry_is_a_value() {
    let message = knowing_readings().encode_message_to_vec(&reading()).unwrap();
    let empty = Registry::new();
    let error = empty.decode_message::<Reading>(&message).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownSchema);

    let mut copy = empty.clone();
    copy.register_schema(&Reading::schema());
    assert_eq!(copy.decode_message::<Reading>(&message).unwrap(), reading());
    assert!(empty.decode_message::<Reading>(&message).is_err());
}

#[test]
fn a_schema_is_resolved_once() {
    let registry = knowing_readings();
    let message = registry.encode_message_to_vec(&reading()).unwrap();
    let allocations = || {
        let read = || assert_eq!(registry.decode_message::<NewReading>(&message).unwrap(), NEW_READING);
        allocation_counter::measure(read).count_total
    };
    assert!(allocations() > 0);
    assert_eq!(allocations(), 0);
}

#[derive(Schemer, Clone, Debug, PartialEq)]
#[schemer(uuid = "0e3c7d1a-54b6-4f29-9c80-6a1f2b3d4e51")]
struct Feet(u16);

#[derive(Schemer, Clone, Debug, PartialEq)]
#[schemer(uuid = "b7a94c02-1d3e-4a58-8f67-90c2e5d1f3a4")]
struct Inches(u16);

fn feet() -> CustomType<Feet> {
    CustomType::derived("feet").unwrap()
}

fn inches() -> CustomType<Inches> {
    let convert = |Feet(feet)| feet.checked_mul(12).map(Inches).ok_or_else(|| Error::custom("too long"));
    CustomType::derived("inches").unwrap().with_conversion_from(&feet(), convert)
}

#[test]
fn a_uuid_takes_one_hook() {
    let mut registry = Registry::new();
    registry.register(CustomType::<Ipv4Addr>::hook::<schemer_hooks::Ip>("v4").with_text()).unwrap();
    let error = schemer_hooks::register(&mut registry).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::DuplicateHook);
    assert!(error.to_string().starts_with("`ip` cannot take the UUID 0027dff9"), "{error}");
    assert_eq!(registry.custom_name(&schemer_hooks::Ip::UUID), Some("v4"));
    assert_eq!(registry.custom_name(&schemer_hooks::Date::UUID), None);
    assert!(CustomType::<Reading>::derived("reading").is_err());
}

#[test]
fn a_pair_of_uuids_takes_one_conversion() {
    let mut registry = Registry::new();
    registry.register(inches()).unwrap();
    let again = feet().with_conversion_to(&inches(), |_| Ok(Inches(0)));
    assert_eq!(registry.register(again).unwrap_err().kind(), ErrorKind::DuplicateHook);
    registry.register(feet()).unwrap();
}

#[test]
fn an_unregistered_uuid_reads_as_its_representation() {
    assert_eq!(read_as::<u64, _>(&Feet(2)).unwrap(), 2);
    assert_eq!(read_as::<Feet, _>(&2u8).unwrap(), Feet(2));
    let value: Value = read_as(&V4(Ipv4Addr::new(0, 0, 1, 0))).unwrap();
    assert_eq!(value.to_json(&V4::schema(), &Registry::new()).unwrap(), r#"{"V4":256}"#);
}

#[test]
fn a_conversion_joins_two_uuids_one_way() {
    let mut registry = Registry::new();
    let message = registry.encode_message_to_vec(&Feet(2)).unwrap();
    assert!(registry.decode_message::<Inches>(&message).is_err());
    registry.register(inches()).unwrap();
    assert_eq!(registry.decode_message::<Inches>(&message).unwrap(), Inches(24));

    let options = Options::new().with_registry(&registry);
    let back = Compatibility::check_with(&Inches::schema(), &Feet::schema(), &options);
    assert_eq!(back.unwrap().verdict(), Verdict::Never);

    let encoder = Encoder::<Feet>::with_options(&Inches::schema(), &options).unwrap();
    assert_eq!(encoder.encode_to_vec(&Feet(2)).unwrap(), [24]);
}

#[test]
fn a_conversion_applies_in_rows_and_columns() {
    fn convert<W: Encode>(value: &W) -> schemer_core::Result<Vec<(Option<Inches>, u8)>> {
        let mut registry = Registry::new();
        registry.register(inches())?;
        Decoder::with_options(&W::schema(), &Options::new().with_registry(&registry))?.decode(&value.encode_to_vec()?)
    }
    let mut rows = vec![(Some(Feet(1)), 7u8), (None, 8)];
    let expected = [(Some(Inches(12)), 7), (None, 8)];
    assert_eq!(convert(&rows).unwrap(), expected);
    assert_eq!(convert(&Columns(rows.clone())).unwrap(), expected);

    rows.push((Some(Feet(60_000)), 9));
    for error in [convert(&rows).unwrap_err(), convert(&Columns(rows)).unwrap_err()] {
        assert!(error.to_string().contains("].0: too long"), "{error}");
    }
}
