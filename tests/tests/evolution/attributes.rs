//! The attributes that programs bring from serde, on every path.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::marker::PhantomData;
use std::time::Duration;

use schemer_core::prelude::*;
use schemer_core::{Columns, Compatibility, Decoder, Encoder, ErrorKind, FindingKind, UnknownFields, Value};

use crate::trial::written;

#[track_caller]
fn same_schema_and_bytes<A: Schemer + Clone + PartialEq + std::fmt::Debug, B: Schemer + Clone>(a: A, b: B) {
    assert_eq!(A::schema().to_bytes(), B::schema().to_bytes());
    assert_eq!(a.to_value().unwrap(), b.to_value().unwrap());
    assert_eq!(a.encode_to_vec().unwrap(), b.encode_to_vec().unwrap());
    assert_eq!(A::decode(&b.encode_to_vec().unwrap()).unwrap(), a);
    let columns = Columns(vec![a; 3]);
    let bytes = Columns(vec![b; 3]).encode_to_vec().unwrap();
    assert_eq!(columns.encode_to_vec().unwrap(), bytes);
    assert_eq!(Columns::<A>::decode(&bytes).unwrap().0, columns.0);
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Flat {
    name: String,
    on: bool,
    host: String,
    retries: Option<u8>,
    tls: bool,
    #[schemer(default)]
    port: u16,
    last: Option<bool>,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Policy {
    retries: Option<u8>,
    tls: bool,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Net<P> {
    host: String,
    #[schemer(flatten)]
    policy: P,
    #[schemer(default)]
    port: u16,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Empty {}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Nested {
    name: String,
    on: bool,
    #[schemer(flatten)]
    nothing: Empty,
    #[schemer(flatten)]
    net: Net<Policy>,
    last: Option<bool>,
}

fn flat() -> Flat {
    Flat { name: "n".into(), on: false, host: "h".into(), retries: Some(3), tls: true, port: 80, last: Some(true) }
}

fn nested(port: u16) -> Nested {
    let net = Net { host: "h".into(), policy: Policy { retries: Some(3), tls: true }, port };
    Nested { name: "n".into(), on: false, nothing: Empty {}, net, last: Some(true) }
}

#[test]
fn flattening_changes_neither_schema_nor_bytes() {
    same_schema_and_bytes(nested(80), flat());
    written(flat()).always(nested(80));
    written(nested(80)).always(flat());
}

#[test]
fn flattened_fields_evolve_like_any_others() {
    #[derive(Schemer, Clone)]
    struct Old {
        tls: bool,
        last: bool,
        dropped: String,
        retries: u8,
        host: String,
        on: bool,
        name: String,
    }
    let old =
        Old { tls: true, last: true, dropped: "d".into(), retries: 3, host: "h".into(), on: false, name: "n".into() };
    written(old).always(nested(0));

    #[derive(Schemer, Clone)]
    struct Wide {
        retries: u32,
        tls: bool,
        host: String,
    }
    written(Wide { retries: 300, tls: true, host: "h".into() }).fails::<Net<Policy>>(ErrorKind::OutOfRange, ".retries");
}

#[test]
fn flatten_works_in_a_case_beside_unknown_and_in_recursion() {
    #[derive(Schemer, Clone, Debug, PartialEq)]
    enum Job {
        Run {
            #[schemer(flatten)]
            policy: Policy,
            id: u8,
        },
    }
    #[derive(Schemer, Clone)]
    enum FlatJob {
        Run { retries: Option<u8>, tls: bool, id: u8 },
    }
    let policy = Policy { retries: None, tls: true };
    same_schema_and_bytes(Job::Run { policy, id: 4 }, FlatJob::Run { retries: None, tls: true, id: 4 });

    #[derive(Schemer)]
    struct Keeps {
        #[schemer(unknown)]
        rest: UnknownFields,
        #[schemer(flatten)]
        policy: Policy,
    }
    let bytes = flat().encode_to_vec().unwrap();
    let keeps = Decoder::<Keeps>::new(&Flat::schema()).unwrap().decode(&bytes).unwrap();
    assert_eq!((keeps.rest.len(), keeps.policy.retries), (5, Some(3)));
    assert_eq!(Encoder::<Keeps>::new(&Flat::schema()).unwrap().encode_to_vec(&keeps).unwrap(), bytes);

    #[derive(Schemer, Clone, Debug, PartialEq)]
    struct Links<'a> {
        label: &'a str,
        children: Vec<Tree<'a>>,
    }
    #[derive(Schemer, Clone, Debug, PartialEq)]
    struct Tree<'a> {
        #[schemer(flatten)]
        links: Links<'a>,
    }
    let leaf = Tree { links: Links { label: "leaf", children: vec![] } };
    let tree = Tree { links: Links { label: "root", children: vec![leaf] } };
    assert_eq!(Tree::decode(&tree.encode_to_vec().unwrap()).unwrap(), tree);
}

#[test]
fn a_huge_flattened_struct_is_built_in_place() {
    #[derive(Schemer)]
    struct Cells {
        cells: [u8; 1 << 20],
    }
    #[derive(Schemer)]
    struct Board {
        id: u8,
        #[schemer(flatten)]
        cells: Cells,
    }
    let read = || Box::<Board>::decode(&vec![7; (1 << 20) + 1]).map(|board| (board.id, board.cells.cells[999]));
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(read).unwrap();
    assert_eq!(thread.join().unwrap().unwrap(), (7, 7));
}

#[test]
fn a_transparent_struct_is_its_field() {
    struct Handle;
    #[derive(Schemer, Clone, Debug, PartialEq)]
    #[schemer(transparent)]
    struct Id<T> {
        kind: PhantomData<T>,
        repr: Option<String>,
        #[schemer(skip)]
        hash: u64,
    }
    same_schema_and_bytes(Id::<u8> { kind: PhantomData, repr: Some("a".into()), hash: 0 }, Some("a".to_owned()));
    let mut id = Id::<Handle> { kind: PhantomData, repr: None, hash: 9 };
    id.decode_in_place(&Some("b").encode_to_vec().unwrap()).unwrap();
    assert_eq!((id.repr.as_deref(), id.hash), (Some("b"), 0));
}

#[test]
fn a_skipped_case_is_not_in_the_schema_and_is_never_written() {
    #[derive(Clone, Debug, PartialEq)]
    struct Handle;
    #[derive(Schemer, Clone, Debug, PartialEq)]
    enum Source<T> {
        #[schemer(skip)]
        Live(T),
        File(String),
        #[schemer(skip)]
        Pending {},
        Stdin,
    }
    #[derive(Schemer, Clone)]
    enum Stored {
        File(String),
        Stdin,
    }
    same_schema_and_bytes(Source::<Handle>::Stdin, Stored::Stdin);
    same_schema_and_bytes(Source::<Handle>::File("a".into()), Stored::File("a".into()));
    for (source, name) in [(Source::Live(Handle), "Live"), (Source::Pending {}, "Pending")] {
        let errors = [
            source.encode_to_vec().unwrap_err(),
            source.to_value().unwrap_err(),
            Columns(vec![Source::Stdin, source]).encode_to_vec().unwrap_err(),
        ];
        for error in errors {
            assert!(error.kind() == ErrorKind::UnknownCase && error.path().ends_with(name), "{error}");
        }
    }

    #[derive(Schemer, Clone, Debug, PartialEq)]
    enum Level {
        High = 9,
        #[schemer(skip)]
        Unset = 0,
        Low,
    }
    written(Level::Low).weak().always(1u8);
    written(Level::High).weak().always(9u8);
    assert!(Level::Unset.encode_to_vec().is_err());
}

#[derive(Schemer, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Lib,
    Wasm,
    Plugin { abi: u8 },
}

#[derive(Schemer, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum OldTarget {
    #[schemer(other)]
    Unknown(String),
    Lib,
}

#[test]
fn an_other_case_holds_the_name_as_a_string() {
    written(Target::Lib).always(OldTarget::Lib);
    written(Target::Wasm).always(OldTarget::Unknown("Wasm".into()));
    written(Target::Plugin { abi: 1 }).always(OldTarget::Unknown("Plugin".into()));
    written(OldTarget::Unknown("own".into())).always(OldTarget::Unknown("own".into()));
    written("lib".to_owned()).always(OldTarget::Lib);
    written("bench".to_owned()).always(OldTarget::Unknown("bench".into()));
    written("Unknown".to_owned()).always(OldTarget::Unknown("Unknown".into()));

    let check = Compatibility::check(&Target::schema(), &OldTarget::schema()).unwrap();
    let findings: Vec<_> =
        check.findings().iter().map(|finding| (finding.kind(), finding.path().to_string())).collect();
    assert_eq!(findings, [(FindingKind::Dropped, "Plugin".to_owned())]);

    #[derive(Schemer, Clone)]
    enum WithUnitFallback {
        #[schemer(other)]
        Unknown,
    }
    written(WithUnitFallback::Unknown).always(OldTarget::Unknown("Unknown".into()));
}

#[test]
fn a_held_name_is_written_back_as_its_case() {
    let encoder = Encoder::<OldTarget>::new(&Target::schema()).unwrap();
    let write = |name: &str| encoder.encode_to_vec(&OldTarget::Unknown(name.into()));
    assert_eq!(Target::decode(&write("Wasm").unwrap()).unwrap(), Target::Wasm);
    // Neither has a place: one lost its data, and the other would turn into a case that it is not.
    assert_eq!(write("Plugin").unwrap_err().kind(), ErrorKind::UnknownCase);
    assert_eq!(write("Lib").unwrap_err().kind(), ErrorKind::UnknownCase);
}

#[test]
fn a_string_reads_as_a_unit_case_of_a_union() {
    written("wasm".to_owned()).fits(Target::Wasm);
    written("Plugin".to_owned()).fails::<Target>(ErrorKind::Incompatible, "");
    written("Bench".to_owned()).fails::<Target>(ErrorKind::UnknownCase, "");
    written("Ok".to_owned()).never_in(Result::<u8, u8>::schema(), "");

    #[derive(Schemer)]
    enum Lenient {
        Count(u8),
        Nothing(()),
        #[schemer(other)]
        Other,
    }
    written("Bench".to_owned()).fits(Lenient::Other);
    written("Nothing".to_owned()).fits(Lenient::Nothing(()));
    written("Count".to_owned()).fails::<Lenient>(ErrorKind::Incompatible, "");
}

#[test]
fn cases_that_fall_back_merge_in_a_set() {
    #[derive(Schemer, Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    enum Known {
        Lib,
        #[schemer(other)]
        Other,
    }
    fn read<T: Schemer, W: Schemer>(value: W) -> schemer_core::Result<T> {
        Decoder::<T>::new(&W::schema())?.decode(&value.encode_to_vec()?)
    }
    let all = vec![Target::Wasm, Target::Lib, Target::Plugin { abi: 1 }, Target::Plugin { abi: 2 }];
    let merged = BTreeSet::from([Known::Lib, Known::Other]);
    assert_eq!(read::<BTreeSet<Known>, _>(all.clone()).unwrap(), merged);
    assert_eq!(read::<BTreeSet<Known>, _>(Columns(all.clone())).unwrap(), merged);
    assert_eq!(read::<HashSet<Known>, _>(all.clone()).unwrap().len(), 2);
    assert_eq!(read::<BTreeSet<OldTarget>, _>(all.clone()).unwrap().len(), 3);
    let written_as_known = Encoder::new(&BTreeSet::<Known>::schema()).unwrap().encode_to_vec(&all).unwrap();
    assert_eq!(BTreeSet::<Known>::decode(&written_as_known).unwrap(), merged);
    let pairs: Vec<_> = all.iter().map(|target| (1u8, Some(target.clone()))).collect();
    assert_eq!(read::<BTreeSet<(u8, Option<Known>)>, _>(pairs).unwrap().len(), 2);

    let repeated = read::<BTreeSet<Known>, _>(vec![Target::Wasm, Target::Lib, Target::Lib]);
    assert_eq!(repeated.unwrap_err().kind(), ErrorKind::DuplicateKey);
    let keys = read::<BTreeMap<Known, u8>, _>(all.into_iter().zip(0u8..).collect::<BTreeMap<_, _>>());
    assert_eq!(keys.unwrap_err().kind(), ErrorKind::DuplicateKey);

    // Merging would lose the note that equality ignores.
    #[derive(Schemer, Debug, Eq)]
    struct Noted(Known, u8);
    impl PartialEq for Noted {
        fn eq(&self, other: &Self) -> bool {
            self.0 == other.0
        }
    }
    impl std::hash::Hash for Noted {
        fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
            self.0.hash(state);
        }
    }
    let noted = read::<HashSet<Noted>, _>(vec![(Target::Wasm, 1u8), (Target::Plugin { abi: 0 }, 2)]);
    assert_eq!(noted.unwrap_err().kind(), ErrorKind::DuplicateKey);
}

#[test]
fn the_fields_of_cases_are_renamed() {
    #[derive(Schemer, Clone, Debug, PartialEq)]
    #[schemer(rename_all_fields = "camelCase")]
    enum Event {
        Key {
            key_code: u8,
        },
        #[schemer(rename_all = "kebab-case")]
        Click {
            click_count: u8,
            #[schemer(rename = "B")]
            the_button: u8,
        },
        Pair(u8, u8),
    }
    let names = |event: Event| match &event.to_value().unwrap() {
        Value::Case(_, data) if let Value::Object(fields) = &**data => {
            fields.iter().map(|field| field.0.to_string()).collect::<Vec<_>>()
        }
        other => panic!("{other:?}"),
    };
    assert_eq!(names(Event::Key { key_code: 0 }), ["keyCode"]);
    assert_eq!(names(Event::Click { click_count: 0, the_button: 0 }), ["click-count", "B"]);
    assert_eq!(names(Event::Pair(0, 0)), ["0", "1"]);
}

#[test]
fn unknown_fields_can_be_denied() {
    #[derive(Schemer)]
    #[schemer(deny_unknown_fields)]
    struct Strict {
        #[schemer(flatten)]
        policy: Policy,
    }
    let policy = Policy { retries: Some(1), tls: false };
    written(policy.clone()).always(Strict { policy });
    written(flat()).never_in(Strict::schema(), "");
    assert!(Decoder::<Strict>::new(&Flat::schema()).unwrap_err().to_string().contains("lacks `name`"));

    #[derive(Schemer)]
    #[schemer(deny_unknown_fields)]
    struct Size {
        width: u8,
    }
    let map = |keys: &[&str]| keys.iter().map(|key| (key.to_string(), 1u8)).collect::<BTreeMap<_, _>>();
    written(map(&["width"])).fits(Size { width: 1 });
    written(map(&["width", "wit"])).fails::<Size>(ErrorKind::UnknownField, "[1]");
}

#[test]
fn a_packed_struct_is_stored_as_an_unpacked_one() {
    #[derive(Schemer, Clone, Copy, Debug, PartialEq)]
    #[repr(C, packed)]
    struct Datagram<T: Copy> {
        version: u8,
        lat: f64,
        urgent: bool,
        #[schemer(fixed)]
        sum: Option<u32>,
        extra: T,
        id: Id,
    }
    #[derive(Schemer, Clone, Copy, Debug, PartialEq)]
    #[repr(C, packed(2))]
    struct Id(#[schemer(fixed)] u64);
    #[derive(Schemer, Clone)]
    struct Aligned {
        version: u8,
        lat: f64,
        urgent: bool,
        #[schemer(fixed)]
        sum: Option<u32>,
        extra: [i16; 2],
        #[schemer(fixed)]
        id: u64,
    }
    let packed = Datagram { version: 1, lat: 0.5, urgent: true, sum: Some(7), extra: [1i16, -1], id: Id(9) };
    let aligned = Aligned { version: 1, lat: 0.5, urgent: true, sum: Some(7), extra: [1, -1], id: 9 };
    same_schema_and_bytes(packed, aligned.clone());
    written(aligned).always(packed);
}

#[test]
fn a_kept_field_survives_decoding_in_place() {
    #[derive(Schemer)]
    struct Texture {
        path: String,
        #[schemer(skip, keep)]
        handle: u32,
        #[schemer(skip)]
        dirty: bool,
    }
    #[derive(Schemer)]
    struct Scene {
        sky: Texture,
    }
    let bytes = "sea".encode_to_vec().unwrap();
    let mut scene = Scene { sky: Texture { path: "sky".into(), handle: 7, dirty: true } };
    scene.decode_in_place(&bytes).unwrap();
    assert_eq!((&*scene.sky.path, scene.sky.handle, scene.sky.dirty), ("sea", 7, false));
    assert_eq!(Scene::decode(&bytes).unwrap().sky.handle, 0);
}

#[test]
fn a_hook_reaches_into_tuples_and_results() {
    use schemer_hooks::Duration as Hook;

    #[derive(Schemer, Clone, Debug, PartialEq)]
    struct Hooked<T> {
        #[schemer(hook = (_, Hook, _))]
        steps: Vec<(String, Option<Duration>, T)>,
        #[schemer(hook = Result<Hook, (_, Hook)>)]
        outcomes: Vec<Result<Duration, (bool, Duration)>>,
        #[schemer(hook = Map<_, (Hook,)>)]
        by_name: BTreeMap<String, (Duration,)>,
    }
    #[derive(Schemer, Clone)]
    struct Span(#[schemer(hook = Hook)] Duration);
    #[derive(Schemer, Clone)]
    struct Wrapped {
        steps: Vec<(String, Option<Span>, u8)>,
        outcomes: Vec<Result<Span, (bool, Span)>>,
        by_name: BTreeMap<String, (Span,)>,
    }
    let time = Duration::from_millis(1500);
    let hooked = Hooked {
        steps: vec![("a".into(), Some(time), 1u8), ("b".into(), None, 2)],
        outcomes: vec![Ok(time), Err((true, time))],
        by_name: [("k".into(), (time,))].into(),
    };
    let wrapped = Wrapped {
        steps: vec![("a".into(), Some(Span(time)), 1), ("b".into(), None, 2)],
        outcomes: vec![Ok(Span(time)), Err((true, Span(time)))],
        by_name: [("k".into(), (Span(time),))].into(),
    };
    same_schema_and_bytes(hooked.clone(), wrapped.clone());
    written(wrapped).always(hooked);
}

#[test]
fn a_type_that_is_only_named_like_a_container_needs_nothing_of_its_argument() {
    struct Metres;
    #[derive(Schemer)]
    struct Arc<Unit>(u8, PhantomData<Unit>);
    #[derive(Schemer)]
    struct Path {
        arcs: Vec<Arc<Metres>>,
    }
    assert_eq!(Path::decode(&[1, 5]).unwrap().arcs[0].0, 5);
}
