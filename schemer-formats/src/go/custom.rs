//! The Go library's two custom types, and the hooks that stand for them.

use std::net::IpAddr;

use schemer_core::__internal::{Node, NodeId};
use schemer_core::{Schema, Uuid};
use schemer_hooks::__internal::{Dynamic, Instant};
use schemer_hooks::{Ip, Timestamp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GoCustom {
    Date = 0x50,
    Ipv4 = 0x60,
}

impl GoCustom {
    pub const ALL: [Self; 2] = [Self::Date, Self::Ipv4];

    pub fn from_uuid(uuid: &Uuid) -> Option<Self> {
        match *uuid {
            Timestamp::UUID => Some(Self::Date),
            Ip::UUID => Some(Self::Ipv4),
            _ => None,
        }
    }

    /// The custom type that has this UUID in a Go schema, which holds no others.
    pub fn of(uuid: &Uuid) -> Self {
        Self::from_uuid(uuid).expect("a Go schema holds only dates and addresses as custom types")
    }

    /// Its `type` in a JSON schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::Date => "date",
            Self::Ipv4 => "ipv4",
        }
    }

    pub fn schema(self) -> Schema {
        match self {
            Self::Date => Instant::custom_schema(),
            Self::Ipv4 => IpAddr::custom_schema(),
        }
    }

    /// Appends a copy of the hook's schema, and returns its root.
    pub fn add_to(self, nodes: &mut Vec<Node>) -> NodeId {
        let schema = self.schema();
        let first = nodes.len();
        nodes.extend(schema.graph().nodes().iter().map(|node| {
            let mut kind = node.kind.clone();
            kind.relink(|id| first + id);
            Node::from(kind)
        }));
        first + schema.root().node
    }
}
