//! Types of other crates that have only serde impls.

use camino::Utf8PathBuf;
use glam::{Mat4, Quat, Vec3};
use ordered_float::{NotNan, OrderedFloat};
use schemer_core::prelude::*;
use schemer_core::{Serde, Value};
use semver::{Version, VersionReq};
use slotmap::{DefaultKey, SecondaryMap, SlotMap};

use crate::survive;

#[test]
fn slotmap_keys_survive() {
    let mut names = SlotMap::new();
    let removed = names.insert("gone".to_owned());
    let kept = names.insert("kept".to_owned());
    names.remove(removed);
    let reused = names.insert("new".to_owned());
    let ages = SecondaryMap::from_iter([(kept, 36u8)]);

    let bytes = Serde((names, ages, [removed, kept, reused])).encode_to_vec().unwrap();
    type World = (SlotMap<DefaultKey, String>, SecondaryMap<DefaultKey, u8>, [DefaultKey; 3]);
    let Serde((names, ages, keys)) = Serde::<World>::decode(&bytes).unwrap();
    assert_eq!(keys, [removed, kept, reused]);
    assert_eq!(keys.map(|key| names.get(key).map(String::as_str)), [None, Some("kept"), Some("new")]);
    assert_eq!(ages[kept], 36);
    assert!(!Serde::<World>::schema().to_string().contains(&Value::schema().to_string()));
}

#[test]
fn glam_types_are_bare_floats() {
    survive(&[(Vec3::new(1.0, -2.0, 0.5), Quat::IDENTITY, Mat4::from_rotation_x(1.0))]);
    assert_eq!(Serde(Vec3::X).encode_to_vec().unwrap(), [1f32, 0.0, 0.0].encode_to_vec().unwrap());
}

#[test]
fn versions_and_paths_are_strings() {
    let version = Version::parse("1.2.3-rc.1+build").unwrap();
    survive(&[(version, VersionReq::parse(">=1, <3").unwrap(), Utf8PathBuf::from("a/é"))]);
    assert_eq!(Serde::<(Version, VersionReq, Utf8PathBuf)>::schema(), <(String, String, String)>::schema());
}

#[test]
fn ordered_floats_keep_their_checks() {
    survive(&[(OrderedFloat(1.5f64), NotNan::new(2f32).unwrap())]);
    let nan = f32::NAN.encode_to_vec().unwrap();
    assert!(Serde::<OrderedFloat<f32>>::decode(&nan).unwrap().0.is_nan());
    assert!(Serde::<NotNan<f32>>::decode(&nan).is_err());
}

#[test]
fn a_derived_type_holds_them_as_fields() {
    #[derive(Schemer, Clone, Debug, PartialEq)]
    struct Asset {
        visible: bool,
        #[schemer(with_serde)]
        version: Version,
        #[schemer(with_serde)]
        origin: Option<Utf8PathBuf>,
        #[schemer(with_serde)]
        points: Vec<Vec3>,
    }
    #[derive(Schemer)]
    struct Plain {
        visible: bool,
        version: String,
        origin: Option<String>,
        points: Vec<(f32, f32, f32)>,
    }
    for origin in [None, Some(Utf8PathBuf::from("a/b"))] {
        let asset = Asset { visible: true, version: Version::new(1, 2, 3), origin, points: vec![Vec3::X] };
        schemer_tests::round_trip(&asset);
        schemer_tests::round_trip(&schemer_core::Columns(vec![asset.clone(); 3]));
        let plain: Plain = crate::read_as(&asset).unwrap();
        assert_eq!(plain.version, "1.2.3");
        assert_eq!(crate::read_as::<Asset, _>(&plain).unwrap(), asset);
    }
}

#[test]
fn a_borrowed_value_is_written_without_a_clone() {
    let version = Version::new(1, 2, 3);
    let mut writer = schemer_core::file::Writer::new(Vec::new()).unwrap();
    writer.write(Serde::from_ref(&version)).unwrap();
    let file = writer.finish().unwrap();
    let read = schemer_core::file::Reader::<Serde<Version>, _>::new(&file[..]).unwrap().next();
    assert_eq!(read.unwrap().unwrap().0, version);
}
