//! Stores a type that has no derive, through a hook: `cargo run --example hook`.

use schemer_core::prelude::*;
use schemer_core::{Error, Hook, Result, Uuid, uuid};

/// Stands for another crate, whose types we cannot put a derive on.
mod network {
    #[derive(Debug, PartialEq)]
    pub struct Ports(u16, u16);

    impl Ports {
        pub fn new(first: u16, last: u16) -> Option<Self> {
            (first <= last).then_some(Self(first, last))
        }

        pub fn ends(&self) -> (u16, u16) {
            (self.0, self.1)
        }
    }
}

use network::Ports;

struct PortRange;

/// The representation: what the ports are stored as. It may evolve like any other type.
#[derive(Schemer)]
struct Ends {
    first: u16,
    last: u16,
}

impl Hook<Ports> for PortRange {
    // Generate a fresh UUID for each hook of your own, and never change it.
    const UUID: Uuid = uuid!("6d2f41c8-93ab-4e07-b5d4-1c8a7e30f962");
    type Repr<'a> = Ends;

    // Return an error here for any value that would not read back equal.
    fn to_repr(ports: &Ports) -> Result<Ends> {
        let (first, last) = ports.ends();
        Ok(Ends { first, last })
    }

    fn from_repr(ends: Ends) -> Result<Ports> {
        Ports::new(ends.first, ends.last).ok_or_else(|| Error::custom("the last port comes before the first"))
    }
}

#[derive(Schemer, Debug, PartialEq)]
struct Firewall {
    // A hook applies to the elements of a collection too.
    #[schemer(hook = PortRange)]
    open: Vec<Ports>,
}

fn main() -> Result<()> {
    let firewall = Firewall {
        open: [(80, 80), (8000, 8080)].into_iter().filter_map(|(first, last)| Ports::new(first, last)).collect(),
    };
    let read = Firewall::decode(&firewall.encode_to_vec()?)?;
    println!("read {read:?}");
    assert_eq!(read, firewall);

    // A hook's error comes with the path of the value. These bytes hold one range, from 90 to 80.
    let error = Firewall::decode(&[1, 90, 80]).unwrap_err();
    println!("refused {error}");
    assert_eq!(error.path(), "open[0]");
    Ok(())
}
