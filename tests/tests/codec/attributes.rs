//! What each attribute does to a type's own schema and bytes.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::num::NonZero;

use schemer_core::prelude::*;
use schemer_core::{Columns, Error, ErrorKind, Hook, UnknownCase, UnknownFields, Uuid, uuid};
use schemer_tests::{check, check_all, check_schema, round_trip};

#[track_caller]
fn assert_json_has<T: Encode>(parts: &[&str]) {
    let squeeze = |text: &str| text.replace(char::is_whitespace, "").replace('"', "'");
    let json = squeeze(&T::schema().to_json());
    for part in parts {
        assert!(json.contains(&squeeze(part)), "{part} is not in {json}");
    }
}

#[test]
fn rename_all_has_eight_rules() {
    macro_rules! rule {
        ($($rule:literal: $field:literal, $case:literal;)*) => {$({
            derived! {
                #[schemer(rename_all = $rule)] struct Fields { ipv4_home_page: u8 }
                #[schemer(rename_all = $rule)] enum Cases { HomePage { kept_as_is: u8 } }
            }
            assert_json_has::<Fields>(&[concat!("'", $field, "'")]);
            assert_json_has::<Cases>(&[concat!("'", $case, "'"), "'kept_as_is'"]);
        })*};
    }
    rule! {
        "lowercase": "ipv4_home_page", "homepage";
        "UPPERCASE": "IPV4_HOME_PAGE", "HOMEPAGE";
        "PascalCase": "Ipv4HomePage", "HomePage";
        "camelCase": "ipv4HomePage", "homePage";
        "snake_case": "ipv4_home_page", "home_page";
        "SCREAMING_SNAKE_CASE": "IPV4_HOME_PAGE", "HOME_PAGE";
        "kebab-case": "ipv4-home-page", "home-page";
        "SCREAMING-KEBAB-CASE": "IPV4-HOME-PAGE", "HOME-PAGE";
    }
}

#[test]
fn rename_and_alias() {
    derived! {
        #[schemer(rename_all = "UPPERCASE")]
        struct Renamed { #[schemer(rename = "a b", alias = "c")] #[schemer(alias = "d")] field: bool }
        struct Tuple(#[schemer(rename = "x")] bool, bool);
        enum Cases { #[schemer(rename = "on", alias = "yes")] True(bool) }
    }
    check_schema::<Renamed>("{'type':'object','fields':[{'name':['a b','c','d'],'type':'bool'}]}");
    check_schema::<Tuple>("{'type':'object','fields':[{'name':'x','type':'bool'},{'name':'1','type':'bool'}]}");
    check_schema::<Cases>("{'type':'union','cases':[{'name':['on','yes'],'type':'bool'}]}");
    assert_eq!(Renamed::decode(&[]).unwrap_err().kind(), ErrorKind::UnexpectedEnd);
}

#[test]
fn defaults_docs_and_weak_flags_are_in_the_json_form_only() {
    fn seven() -> u16 {
        7
    }
    derived! {
        /// A whole.
        #[schemer(default = Self::usual)]
        struct Described {
            /// A part.
            #[schemer(default)] a: u16,
            #[schemer(default = seven, weak)] b: u16,
            c: u16,
        }
        struct Bare { a: u16, b: u16, c: u16 }
        #[derive(Default)]
        #[schemer(default)]
        struct Whole { text: String }
    }
    impl Described {
        fn usual() -> Self {
            Self { a: 1, b: 2, c: 3 }
        }
    }
    assert_json_has::<Described>(&[
        "'default':0",
        "'default':7",
        "'default':3",
        "'weak':true",
        "'A whole.'",
        "'A part.'",
    ]);
    assert_json_has::<Whole>(&["'default':''"]);
    assert_eq!(Described::schema(), Bare::schema());
    check(&Described { a: 0, b: 7, c: 3 }, "00 07 03");
}

#[test]
fn a_skipped_field_is_reset_when_decoding() {
    #[derive(Debug, Default, PartialEq)]
    struct Cache(u8);
    fn warm() -> Cache {
        Cache(9)
    }
    derived! {
        struct Skipping { #[schemer(skip)] cold: Cache, kept: u8, #[schemer(skip, default = warm)] warm: Cache }
        enum Case { One(#[schemer(skip)] Cache, u8) }
    }
    let mut value = Skipping { cold: Cache(1), kept: 2, warm: Cache(3) };
    assert_eq!(value.encode_to_vec().unwrap(), [2]);
    value.decode_in_place(&[5]).unwrap();
    assert_eq!(value, Skipping { cold: Cache(0), kept: 5, warm: Cache(9) });
    check(&value, "05");
    check(&Case::One(Cache(0), 5), "00 05");
    check_schema::<Skipping>("{'type':'object','fields':[{'name':'kept','type':'int','bits':8}]}");
}

#[test]
fn fixed_reaches_through_containers() {
    derived! {
        struct Fixed {
            #[schemer(fixed)] a: i16,
            #[schemer(fixed)] b: Option<Box<usize>>,
            #[schemer(fixed)] c: Vec<[Option<NonZero<u16>>; 2]>,
            #[schemer(fixed)] d: BTreeMap<String, u32>,
            #[schemer(fixed)] e: Cow<'static, [u16]>,
            #[schemer(fixed)] f: i128,
        }
    }
    let value = Fixed {
        a: -2,
        b: Some(Box::new(1)),
        c: vec![[None, NonZero::new(3)]],
        d: [("k".into(), 4)].into(),
        e: Cow::Borrowed(&[5]),
        f: -1,
    };
    check(&value, &format!("00 feff 0100000000000000 01800300 01016b04000000 010500 {}", "ff".repeat(16)));
}

#[test]
fn length_pads_with_spaces_and_refuses_what_would_change() {
    const WIDTH: usize = 2;
    derived! {
        struct Code { #[schemer(length = WIDTH + 1)] code: String }
        struct Others {
            #[schemer(length = 2)] a: Vec<Option<Box<str>>>,
            #[schemer(length = 2)] b: char,
            #[schemer(length = 2)] c: Cow<'static, str>,
            #[schemer(length = 0)] d: String,
        }
        struct Borrowed<'a>(#[schemer(length = 3)] &'a str);
    }
    let code = |text: &str| Code { code: text.into() };
    check_all(&[(code(""), "202020"), (code(" é"), "20c3a9"), (code("a"), "612020")]);
    check(&Others { a: vec![None, Some("a".into())], b: 'b', c: "c".into(), d: String::new() }, "02 80 6120 6220 6320");
    assert_eq!(Borrowed::decode(b"ab ").unwrap(), Borrowed("ab"));
    for unfit in ["abcd", "éé", "a "] {
        let error = code(unfit).encode_to_vec().unwrap_err();
        assert_eq!((error.kind(), &*error.path()), (ErrorKind::OutOfRange, "code"));
        assert!(code(unfit).encoded_len().is_err());
    }
}

#[test]
fn sorted_gives_equal_maps_equal_bytes() {
    type Aliased = HashSet<i16>;
    derived! {
        struct Sorted {
            #[schemer(sorted)] map: HashMap<String, HashSet<i16>>,
            #[schemer(sorted, blocks, fixed)] list: Option<HashMap<u16, u16>>,
            #[schemer(sorted)] nested: Vec<HashSet<i16>>,
            #[schemer(sorted)] aliased: Aliased,
        }
    }
    let build = |order: &[i16]| {
        let set = || order.iter().copied().collect::<HashSet<_>>();
        Sorted {
            map: order.iter().map(|key| (key.to_string(), set())).collect(),
            list: Some(order.iter().map(|key| (*key as u16, 1)).collect()),
            nested: vec![set()],
            aliased: set(),
        }
    };
    let order: Vec<i16> = (-20..20).collect();
    let reversed: Vec<i16> = order.iter().rev().copied().collect();
    let bytes = round_trip(&build(&order));
    assert_eq!(bytes, build(&reversed).encode_to_vec().unwrap());
    assert!(bytes.ends_with(&order.encode_to_vec().unwrap()));
}

#[test]
fn columns_is_the_layout_of_the_columns_type() {
    derived! {
        struct Batch(#[schemer(columns)] Vec<(u32, bool)>);
        struct Lent<'a>(#[schemer(columns)] Cow<'a, [(u32, bool)]>);
    }
    let rows: Vec<_> = (0..50).map(|row| (row, row % 3 == 0)).collect();
    let bytes = round_trip(&Batch(rows.clone()));
    assert_eq!(Batch::schema().to_bytes()[0], 0x27);
    assert_eq!(Lent(Cow::Borrowed(&rows)).encode_to_vec().unwrap(), bytes);
    assert_eq!(Lent::decode(&bytes).unwrap().0, rows);
    assert_eq!(Columns(rows).encode_to_vec().unwrap(), bytes);
}

struct Sign;

impl Hook<Ordering> for Sign {
    const UUID: Uuid = uuid!("6f1d0c52-93e4-4b0e-8a57-2c1e9f7b3d40");
    type Repr<'a> = Option<bool>;

    fn to_repr(value: &Ordering) -> Result<Option<bool>, Error> {
        Ok(value.is_ne().then_some(value.is_gt()))
    }

    fn from_repr(repr: Option<bool>) -> Result<Ordering, Error> {
        Ok(repr.map_or(Ordering::Equal, |greater| greater.cmp(&!greater)))
    }
}

#[test]
fn a_hook_reaches_through_containers_and_joins_bit_maps() {
    use Ordering::{Equal, Greater, Less};
    derived! {
        struct Hooked {
            #[schemer(hook = Sign)] bare: Ordering,
            #[schemer(hook = Sign)] list: Option<Vec<Ordering>>,
            #[schemer(hook = Map<Sign, _>)] keys: BTreeMap<Ordering, Cow<'static, str>>,
            #[schemer(hook = Map<Sign, Sign>, sorted)] both: HashMap<Ordering, Box<Ordering>>,
        }
    }
    let value = Hooked {
        bare: Greater,
        list: Some(vec![Less, Equal, Greater]),
        keys: [(Equal, "a".into())].into(),
        both: [(Greater, Box::new(Less)), (Less, Box::new(Equal))].into(),
    };
    check(&value, "40 034020 01800161 0200800100");
}

#[test]
fn uuid_makes_a_custom_type() {
    derived! {
        #[schemer(uuid = "00112233-4455-8677-8899-aabbccddeeff")] struct Point { on: bool }
        #[schemer(uuid = "00112233-4455-8677-8899-aabbccddeeff")] struct Maybe(Option<u8>);
        #[schemer(uuid = "00112233-4455-8677-8899-aabbccddeeff")] struct Byte(u8);
        #[schemer(uuid = "00112233-4455-8677-8899-aabbccddeeff")] enum Kind { A }
    }
    let custom = "'type':'custom','uuid':'00112233-4455-8677-8899-aabbccddeeff'";
    check_schema::<Point>(&format!(
        "{{{custom},'schema':{{'type':'object','fields':[{{'name':'on','type':'bool'}}]}}}}"
    ));
    check_schema::<Maybe>(&format!("{{{custom},'nullable':true,'schema':{{'type':'int','bits':8}}}}"));
    check(&(Point { on: true }, Maybe(None), Some(Kind::A), Kind::A, vec![Byte(1)]), "80 80 00 00 0101");
}

#[test]
fn a_converted_type_is_written_as_its_proxy() {
    derived! {
        #[derive(Clone)]
        #[schemer(from = bool, into = bool)]
        enum Power { Off, On }
        #[derive(Clone)]
        #[schemer(try_from = "u16", into = "u16")]
        struct Even { half: u16 }
    }
    impl From<bool> for Power {
        fn from(on: bool) -> Self {
            if on { Self::On } else { Self::Off }
        }
    }
    impl From<Power> for bool {
        fn from(power: Power) -> Self {
            power == Power::On
        }
    }
    impl TryFrom<u16> for Even {
        type Error = &'static str;

        fn try_from(number: u16) -> Result<Self, &'static str> {
            number.is_multiple_of(2).then_some(Self { half: number / 2 }).ok_or("not even")
        }
    }
    impl From<Even> for u16 {
        fn from(even: Even) -> Self {
            even.half * 2
        }
    }
    check(&(Power::On, Some(Power::Off), Even { half: 150 }), "80 822c");
    check(&Some(Even { half: 32 }), "4040");
    assert_eq!(Even::schema(), u16::schema());
    let error = Vec::<Even>::decode(&[2, 2, 3]).unwrap_err();
    assert_eq!((error.kind(), &*error.to_string()), (ErrorKind::Custom, "[1]: not even at byte 2"));
}

#[test]
fn what_holds_the_unknown_is_not_in_the_schema() {
    derived! {
        struct Keeping { #[schemer(unknown)] rest: UnknownFields, a: bool }
        enum Holding { #[schemer(other)] Other(UnknownCase), A(bool), B }
        enum Falling { A, #[schemer(other)] Other }
    }
    check(&Keeping { rest: UnknownFields::default(), a: true }, "80");
    check_schema::<Keeping>("{'type':'object','fields':[{'name':'a','type':'bool'}]}");
    check_all(&[(Holding::A(true), "00 01"), (Holding::B, "01")]);
    check_schema::<Holding>(
        "{'type':'union','cases':[{'name':'A','type':'bool'},{'name':'B','type':'object','fields':[]}]}",
    );
    check(&Falling::Other, "01");
    assert_json_has::<Falling>(&["'fallback':'Other'"]);
    assert_eq!(Falling::decode(&[2]).unwrap_err().kind(), ErrorKind::Malformed);
}
