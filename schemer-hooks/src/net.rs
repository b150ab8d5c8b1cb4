//! Network addresses.

use core::fmt;
use core::net::{self, IpAddr, Ipv4Addr, Ipv6Addr, SocketAddrV4, SocketAddrV6};
use core::str::FromStr;

use schemer_core::{Error, Result, Schemer};

use crate::{does_not_fit, expected};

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
    Ip = "0027dff9-954c-4863-9f5e-a77c68b155e1"
}

concept! {
    /// An IP address and a port, with the scope and flow information of IPv6.
    ///
    /// It serves `SocketAddr`, `SocketAddrV4` and `SocketAddrV6`, and appears in JSON as
    /// `"192.0.2.1:80"` or `"[fe80::1%3]:80"`. Flow information has no standard text, and follows
    /// as `;flow=7` unless it is zero.
    SocketAddr = "a7b66b23-2860-463a-852f-7e9fee9779bd"
}

// Integers rather than bytes, so that a column of addresses from one network packs into few bits.
#[doc(hidden)]
#[derive(Schemer, Clone, Copy, Debug)]
pub enum Address {
    V4(#[schemer(fixed)] u32),
    V6(#[schemer(fixed)] u128),
}

#[doc(hidden)]
#[derive(Schemer, Clone, Copy, Debug)]
pub enum Endpoint {
    V4 {
        #[schemer(fixed)]
        ip: u32,
        #[schemer(fixed)]
        port: u16,
    },
    V6 {
        #[schemer(fixed)]
        ip: u128,
        #[schemer(fixed)]
        port: u16,
        flow: u32,
        scope: u32,
    },
}

impl From<IpAddr> for Address {
    #[inline]
    fn from(ip: IpAddr) -> Self {
        match ip {
            IpAddr::V4(ip) => Self::V4(ip.to_bits()),
            IpAddr::V6(ip) => Self::V6(ip.to_bits()),
        }
    }
}

impl From<Address> for IpAddr {
    #[inline]
    fn from(address: Address) -> Self {
        match address {
            Address::V4(bits) => Self::V4(bits.into()),
            Address::V6(bits) => Self::V6(bits.into()),
        }
    }
}

impl From<net::SocketAddr> for Endpoint {
    #[inline]
    fn from(socket: net::SocketAddr) -> Self {
        match socket {
            net::SocketAddr::V4(socket) => Self::V4 { ip: socket.ip().to_bits(), port: socket.port() },
            net::SocketAddr::V6(socket) => Self::V6 {
                ip: socket.ip().to_bits(),
                port: socket.port(),
                flow: socket.flowinfo(),
                scope: socket.scope_id(),
            },
        }
    }
}

impl From<Endpoint> for net::SocketAddr {
    #[inline]
    fn from(endpoint: Endpoint) -> Self {
        match endpoint {
            Endpoint::V4 { ip, port } => SocketAddrV4::new(ip.into(), port).into(),
            Endpoint::V6 { ip, port, flow, scope } => SocketAddrV6::new(ip.into(), port, flow, scope).into(),
        }
    }
}

/// Makes a hook serve its own representation, the type that holds either IP version, and the two types
/// that hold only one.
macro_rules! versions {
    ($hook:ident as $repr:ident: $either:ty, $($case:ident($only:ty) refuses $other:literal),*) => {
        serve!($hook for $repr as $repr, |stored| Ok(*stored), |stored| Ok(stored));
        serve!($hook for $either as $repr, |value| Ok((*value).into()), |stored| Ok(stored.into()));
        $(serve! {
            $hook for $only as $repr,
            |value| Ok(<$either>::$case(*value).into()),
            |stored| {
                type Either = $either;
                match stored.into() {
                    Either::$case(value) => Ok(value),
                    _ => Err(does_not_fit($other, stringify!($only))),
                }
            },
        })*
    };
}

versions! {
    Ip as Address: IpAddr,
    V4(Ipv4Addr) refuses "an IPv6 address",
    V6(Ipv6Addr) refuses "an IPv4 address"
}

versions! {
    SocketAddr as Endpoint: net::SocketAddr,
    V4(SocketAddrV4) refuses "an IPv6 address",
    V6(SocketAddrV6) refuses "an IPv4 address"
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        IpAddr::from(*self).fmt(f)
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let ip = text.parse::<IpAddr>();
        ip.map(Self::from).map_err(|_| expected("an IP address"))
    }
}

const FLOW: &str = ";flow=";

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        net::SocketAddr::from(*self).fmt(f)?;
        match self {
            Self::V6 { flow: flow @ 1.., .. } => write!(f, "{FLOW}{flow}"),
            _ => Ok(()),
        }
    }
}

impl FromStr for Endpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_socket(text)
            .map(Self::from)
            .ok_or_else(|| expected("an IP address and a port, such as 192.0.2.1:80 or [::1]:80"))
    }
}

/// Reads the standard text of a socket address, which for IPv6 may be followed by its flow.
fn parse_socket(text: &str) -> Option<net::SocketAddr> {
    let Some((socket, flow)) = text.split_once(FLOW) else {
        return text.parse().ok();
    };
    let mut socket: SocketAddrV6 = socket.parse().ok()?;
    socket.set_flowinfo(flow.parse().ok()?);
    Some(socket.into())
}
