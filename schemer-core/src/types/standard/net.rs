//! IP and socket addresses.
//!
//! An IP address is an integer rather than bytes, so that a column of addresses from one network
//! packs into few bits.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};

use super::{IP, SOCKET_ADDR, does_not_fit};
use crate::Result;
use crate::codec::cases::{self, CaseInfo, CaseVisitor, Cases};
use crate::codec::input::{Case, Input};
use crate::codec::style::{AsRecord, Fixed, Natural};
use crate::codec::{Read, Write};

/// Declares a union with a case for each IP version. Schemas in JSON hold its name.
macro_rules! versions {
    ($name:ident($four:ty, $six:ty) as $style:ty) => {
        #[derive(Clone, Copy, Debug)]
        pub enum $name {
            V4($four),
            V6($six),
        }

        impl Cases for $name {
            const CASES: &'static [CaseInfo] = &[CaseInfo::named("V4", 0), CaseInfo::named("V6", 1)];
            const HAS_DATA: bool = true;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn index(this: &Self) -> usize {
                matches!(this, Self::V6(_)).into()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<V: CaseVisitor<Self>>(position: usize, visitor: &mut V) -> Result<()> {
                match position {
                    0 => visitor.data::<_, $style>(0, |this| if let Self::V4(data) = this { Some(data) } else { None }),
                    _ => visitor.data::<_, $style>(1, |this| if let Self::V6(data) = this { Some(data) } else { None }),
                }
            }
        }

        impl Write for $name {
            described_by_name!(stringify!($name), Self, cases::describe::<Self>);
            crate::__written_as_cases!();
        }

        impl<'de> Read<'de> for $name {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                match input.case(2)? {
                    (0, case) => case.data::<_, $style>("V4").map(Self::V4),
                    (_, case) => case.data::<_, $style>("V6").map(Self::V6),
                }
            }
        }
    };
}

versions!(Address(u32, u128) as Fixed);

object!(EndpointV4 { 0 ip: u32 as Fixed, 1 port: u16 as Fixed });
object!(EndpointV6 { 0 ip: u128 as Fixed, 1 port: u16 as Fixed, 2 flow: u32 as Natural, 3 scope: u32 as Natural });
versions!(Endpoint(EndpointV4, EndpointV6) as AsRecord<0>);

impl From<IpAddr> for Address {
    #[inline]
    fn from(ip: IpAddr) -> Self {
        match ip {
            IpAddr::V4(ip) => Self::V4(ip.to_bits()),
            IpAddr::V6(ip) => Self::V6(ip.to_bits()),
        }
    }
}

impl Address {
    #[inline]
    fn to_std(self) -> IpAddr {
        match self {
            Self::V4(bits) => IpAddr::V4(bits.into()),
            Self::V6(bits) => IpAddr::V6(bits.into()),
        }
    }
}

impl From<SocketAddr> for Endpoint {
    #[inline]
    fn from(socket: SocketAddr) -> Self {
        match socket {
            SocketAddr::V4(socket) => Self::V4(EndpointV4 { ip: socket.ip().to_bits(), port: socket.port() }),
            SocketAddr::V6(socket) => Self::V6(EndpointV6 {
                ip: socket.ip().to_bits(),
                port: socket.port(),
                flow: socket.flowinfo(),
                scope: socket.scope_id(),
            }),
        }
    }
}

impl Endpoint {
    #[inline]
    fn to_std(self) -> SocketAddr {
        match self {
            Self::V4(EndpointV4 { ip, port }) => SocketAddrV4::new(ip.into(), port).into(),
            Self::V6(EndpointV6 { ip, port, flow, scope }) => SocketAddrV6::new(ip.into(), port, flow, scope).into(),
        }
    }
}

/// Serves the type that holds either IP version, and the two types that hold only one.
macro_rules! addresses {
    ($either:ident as $repr:ident, $uuid:expr, $($case:ident($only:ty) refuses $other:literal),*) => {
        standard!($either as $repr, $uuid, |value| Ok((*value).into()), |stored| Ok(stored.to_std()));
        $(standard! {
            $only as $repr,
            $uuid,
            |value| Ok($either::$case(*value).into()),
            |stored| match stored.to_std() {
                $either::$case(value) => Ok(value),
                _ => Err(does_not_fit($other, stringify!($only))),
            },
        })*
    };
}

addresses! {
    IpAddr as Address,
    IP,
    V4(Ipv4Addr) refuses "an IPv6 address",
    V6(Ipv6Addr) refuses "an IPv4 address"
}

addresses! {
    SocketAddr as Endpoint,
    SOCKET_ADDR,
    V4(SocketAddrV4) refuses "an IPv6 address",
    V6(SocketAddrV6) refuses "an IPv4 address"
}
