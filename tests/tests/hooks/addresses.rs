use std::net::{self, IpAddr, Ipv4Addr, Ipv6Addr, SocketAddrV4, SocketAddrV6};

use schemer_core::prelude::*;
use schemer_core::{Columns, uuid};
use schemer_hooks::{Ip, SocketAddr, Url, Uuid};

use crate::{pin, pin_schema, read_as, refusal, round_trip};

hooked! {
    AnyIp(Ip, IpAddr);
    V4(Ip, Ipv4Addr);
    V6(Ip, Ipv6Addr);
    Socket(SocketAddr, net::SocketAddr);
    Socket4(SocketAddr, SocketAddrV4);
    Socket6(SocketAddr, SocketAddrV6);
    Id(Uuid, schemer_core::Uuid);
    Link(Url, url::Url);
}

const HOST: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 1);
const SCOPED: SocketAddrV6 = SocketAddrV6::new(Ipv6Addr::LOCALHOST, 80, 300, 3);
const ID: schemer_core::Uuid = uuid!("00112233-4455-6677-8899-aabbccddeeff");

#[test]
fn stored_forms() {
    pin_schema::<V4>(
        "0027dff9-954c-4863-9f5e-a77c68b155e1",
        r#"{"type": "union", "cases": [
            {"name": "V4", "type": "int", "bits": 32}, {"name": "V6", "type": "int", "bits": 128}]}"#,
    );
    pin(&V4(HOST), "00 010200c0");
    pin(&V6(Ipv6Addr::LOCALHOST), "01 01000000000000000000000000000000");
    pin_schema::<Socket>(
        "a7b66b23-2860-463a-852f-7e9fee9779bd",
        r#"{"type": "union", "cases": [
            {"name": "V4", "type": "object", "fields": [
                {"name": "ip", "type": "int", "bits": 32}, {"name": "port", "type": "int", "bits": 16}]},
            {"name": "V6", "type": "object", "fields": [
                {"name": "ip", "type": "int", "bits": 128}, {"name": "port", "type": "int", "bits": 16},
                {"name": "flow", "type": "int"}, {"name": "scope", "type": "int"}]}]}"#,
    );
    pin(&Socket4(SocketAddrV4::new(HOST, 80)), "00 010200c0 5000");
    pin(&Socket6(SCOPED), "01 01000000000000000000000000000000 5000 822c 03");
    pin_schema::<Id>(
        "90804873-e074-4ae5-9aa1-9f123559af91",
        r#"{"type": "array", "length": 16, "element": {"type": "int", "bits": 8}}"#,
    );
    pin(&Id(ID), "00112233445566778899aabbccddeeff");
    pin_schema::<Link>("8beee96f-69eb-4d47-a0bd-473556635014", r#"{"type": "string"}"#);
    pin(&Link("a:b".parse().unwrap()), "03 613a62");
}

#[test]
fn everything_comes_back() {
    let all_ones = Ipv6Addr::from_bits(u128::MAX);
    let mapped = HOST.to_ipv6_mapped().into();
    round_trip(&[HOST.into(), mapped, all_ones.into(), Ipv4Addr::BROADCAST.into()].map(AnyIp));
    let extreme = SocketAddrV6::new(all_ones, u16::MAX, u32::MAX, u32::MAX);
    round_trip(&[(HOST, 0).into(), SCOPED.into(), extreme.into()].map(Socket));
    round_trip(&[Id(ID), Id(schemer_core::Uuid::max())]);
    let links = ["https://user@bücher.example:8443/a b?q=1#top", "file:///"];
    round_trip(&links.map(|text| Link(text.parse().unwrap())));
}

#[test]
fn one_version_reads_only_its_own() {
    assert_eq!(read_as::<V4, _>(&AnyIp(HOST.into())).unwrap(), V4(HOST));
    assert_eq!(read_as::<Socket, _>(&Socket6(SCOPED)).unwrap(), Socket(SCOPED.into()));
    assert_eq!(refusal::<V4>(&V6(HOST.to_ipv6_mapped())), "an IPv6 address does not fit `Ipv4Addr` at byte 0");
    assert!(refusal::<V6>(&V4(HOST)).starts_with("an IPv4 address does not fit `Ipv6Addr`"));
    assert!(refusal::<Socket4>(&Socket6(SCOPED)).contains("does not fit `SocketAddrV4`"));
}

#[test]
fn a_bad_url_is_refused_unquoted() {
    assert_eq!(refusal::<Link>(&"secret"), "invalid URL: relative URL without a base at byte 0");
}

#[test]
fn a_column_from_one_network_takes_a_byte_an_address() {
    let hosts: Columns<_> = (0..=255).map(|host| V4([192, 0, 2, host].into())).collect();
    assert!(hosts.encoded_len().unwrap() < 256 + 30);
}

#[test]
fn rows_allocate_nothing_of_their_own() {
    let link = Link("https://example.com/".parse().unwrap());
    let (mut buf, row) = (Vec::with_capacity(200), (Socket6(SCOPED), Id(ID), link));
    let used = allocation_counter::measure(|| {
        row.encode_to(&mut buf).unwrap();
        assert_eq!(Socket6::decode_from(&mut &buf[..]).unwrap(), row.0);
    });
    assert_eq!(used.count_total, 0);
}
