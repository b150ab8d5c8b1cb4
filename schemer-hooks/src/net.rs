//! Network addresses.

use alloc::format;
use alloc::string::{String, ToString};
use core::net::{self, IpAddr, Ipv4Addr, Ipv6Addr, SocketAddrV4, SocketAddrV6};

use schemer_core::__internal::standard;
use schemer_core::Result;

use crate::expected;

concept! {
    /// An IP address of either version.
    ///
    /// It serves `IpAddr`, `Ipv4Addr` and `Ipv6Addr`, and appears in JSON as `"192.0.2.1"` or
    /// `"2001:db8::1"`. The version is kept: `::ffff:192.0.2.1` is IPv6, and `Ipv4Addr` refuses it.
    ///
    /// ```
    /// use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
    ///
    /// use schemer_core::{Decoder, prelude::*};
    ///
    /// #[derive(Schemer)]
    /// struct Either(#[schemer(hook = schemer_hooks::Ip)] IpAddr);
    ///
    /// #[derive(Schemer)]
    /// struct Four(#[schemer(hook = schemer_hooks::Ip)] Ipv4Addr);
    ///
    /// let decoder = Decoder::<Four>::new(&Either::schema())?;
    /// let four = Either(Ipv4Addr::LOCALHOST.into()).encode_to_vec()?;
    /// assert_eq!(decoder.decode(&four)?.0, Ipv4Addr::LOCALHOST);
    /// assert!(decoder.decode(&Either(Ipv6Addr::LOCALHOST.into()).encode_to_vec()?).is_err());
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    Ip = standard::IP
}

concept! {
    /// An IP address and a port, with the scope and flow information of IPv6.
    ///
    /// It serves `SocketAddr`, `SocketAddrV4` and `SocketAddrV6`, and appears in JSON as
    /// `"192.0.2.1:80"` or `"[fe80::1%3]:80"`. Flow information has no standard text, and follows
    /// as `;flow=7` unless it is zero.
    SocketAddr = standard::SOCKET_ADDR
}

serve_standard!(Ip for IpAddr, Ipv4Addr, Ipv6Addr);
serve_standard!(SocketAddr for net::SocketAddr, SocketAddrV4, SocketAddrV6);

pub fn print_ip(ip: IpAddr) -> Result<String> {
    Ok(ip.to_string())
}

pub fn parse_ip(text: &str) -> Result<IpAddr> {
    text.parse().map_err(|_| expected("an IP address"))
}

const FLOW: &str = ";flow=";

/// The standard text of a socket address, followed by its flow if it has one.
pub fn print_socket(socket: net::SocketAddr) -> Result<String> {
    Ok(match socket {
        net::SocketAddr::V6(six) if six.flowinfo() != 0 => format!("{six}{FLOW}{}", six.flowinfo()),
        _ => socket.to_string(),
    })
}

pub fn parse_socket(text: &str) -> Result<net::SocketAddr> {
    scan_socket(text).ok_or_else(|| expected("an IP address and a port, such as 192.0.2.1:80 or [::1]:80"))
}

/// Reads the standard text of a socket address, which for IPv6 may be followed by its flow.
fn scan_socket(text: &str) -> Option<net::SocketAddr> {
    let Some((socket, flow)) = text.split_once(FLOW) else {
        return text.parse().ok();
    };
    let mut socket: SocketAddrV6 = socket.parse().ok()?;
    socket.set_flowinfo(flow.parse().ok()?);
    Some(socket.into())
}
