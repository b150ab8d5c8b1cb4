//! Times, addresses and UUIDs, which are stored as their standard hooks store them.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use schemer_core::prelude::*;
use schemer_core::{Uuid, uuid};
use schemer_hooks::{self as hooks, Ip, Timestamp};

use crate::{assert_twins, read_as, round_trip};

const HOST: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 1);
const SCOPED: SocketAddrV6 = SocketAddrV6::new(Ipv6Addr::LOCALHOST, 80, 300, 3);

macro_rules! twins {
    ($($field:ident: $ty:ty as $hook:ty = $value:expr,)*) => {
        #[derive(Schemer, Debug)]
        struct Bare {
            $($field: $ty,)*
        }

        #[derive(Schemer)]
        struct Hooked {
            $(#[schemer(hook = $hook)] $field: $ty,)*
        }

        fn twins() -> (Bare, Hooked) {
            (Bare { $($field: $value,)* }, Hooked { $($field: $value,)* })
        }
    };
}

twins! {
    length: Duration as hooks::Duration = Duration::MAX,
    at: SystemTime as Timestamp = UNIX_EPOCH - Duration::from_millis(1500),
    until: Option<SystemTime> as Timestamp = Some(UNIX_EPOCH),
    ip: IpAddr as Ip = HOST.into(),
    four: Ipv4Addr as Ip = HOST,
    six: Vec<Option<Ipv6Addr>> as Ip = vec![None, Some(Ipv6Addr::LOCALHOST)],
    socket: SocketAddr as hooks::SocketAddr = SCOPED.into(),
    socket_four: SocketAddrV4 as hooks::SocketAddr = SocketAddrV4::new(HOST, 80),
    socket_six: SocketAddrV6 as hooks::SocketAddr = SCOPED,
    id: Uuid as hooks::Uuid = uuid!("00112233-4455-6677-8899-aabbccddeeff"),
}

#[test]
fn the_attribute_changes_nothing() {
    let (bare, hooked) = twins();
    assert_twins(&bare, &hooked);
    assert_eq!(Bare::schema().to_json(), Hooked::schema().to_json());
    round_trip(vec![bare]);
}

#[test]
fn a_bare_time_and_another_crates_share_a_definition() {
    #[derive(Schemer)]
    struct Chrono(#[schemer(hook = Timestamp)] chrono::DateTime<chrono::Utc>);

    assert_eq!(<(SystemTime, Chrono)>::schema().to_json(), <(Chrono, Chrono)>::schema().to_json());
}

#[test]
fn definitions_keep_their_names() {
    let json = Bare::schema().to_json();
    for name in ["Instant", "Address", "Endpoint"] {
        assert!(json.contains(&format!("\"{name}\"")), "{json}");
    }
}

#[test]
fn fixed_on_a_map_leaves_an_address_as_it_is() {
    #[derive(Schemer)]
    struct Counts(#[schemer(fixed)] BTreeMap<IpAddr, u16>);

    let bytes = Counts([(HOST.into(), 1)].into()).encode_to_vec().unwrap();
    assert_eq!(bytes, [1, 0, 1, 2, 0, 192, 1, 0]);
}

#[test]
fn what_does_not_fit_is_an_error() {
    let error = read_as::<Ipv4Addr>(&Ipv6Addr::LOCALHOST).unwrap_err();
    assert_eq!(error.to_string(), "an IPv6 address does not fit `Ipv4Addr` at byte 0");
    assert!(read_as::<Duration>(&-1i8).unwrap_err().to_string().starts_with("a negative duration"));
    assert!(read_as::<Duration>(&UNIX_EPOCH).is_err());
}
