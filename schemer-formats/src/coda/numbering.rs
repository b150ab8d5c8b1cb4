//! Giving out shared ids, and proving that references in unknown data still hold.

use std::collections::HashMap;

use schemer_core::{Error, ErrorKind, Result};

use super::shared::Identity;
use super::unknown::Horizon;

#[cold]
pub(super) fn dangling() -> Error {
    let reason = "a reference names a shared id that has not been given out";
    Error::new(ErrorKind::Malformed, reason)
}

#[cold]
pub(super) fn uncertain() -> Error {
    let reason = "the shared id is not certain: unknown data before it holds a struct, and the \
                  nested layout does not say whether that one is shared";
    Error::new(ErrorKind::Unsupported, reason)
}

/// The seats of a message that is being written.
///
/// Each shared struct takes the next seat. In the nested layout, so does each struct in unknown
/// data, which may or may not be shared; from the first of those on, a seat no longer tells an id.
#[derive(Default)]
pub(super) struct Numbering {
    /// For the struct in each seat, the seat that it had in the message that it was read from.
    origins: Vec<Option<Identity>>,
    seats: HashMap<Identity, u64>,
    /// How many seats come before the first doubtful one, if there is one.
    certain: Option<u64>,
    /// How many seats, from the first on, hold the same struct as they did in one message that was read.
    intact: u64,
}

impl Numbering {
    /// Gives the next seat to a shared struct.
    pub(super) fn seat(&mut self, origin: Option<Identity>) -> u64 {
        self.origins.push(origin);
        let seat = self.origins.len() as u64;
        if let Some(origin) = origin {
            self.seats.entry(origin).or_insert(seat);
        }
        let message = self.origins[0].map(|first| first.message);
        if self.intact + 1 == seat && message.is_some_and(|message| self.is_kept(message, seat)) {
            self.intact = seat;
        }
        seat
    }

    /// Gives the next seat to a struct that may be shared.
    pub(super) fn seat_doubtful(&mut self, origin: Identity) {
        self.certain.get_or_insert(self.origins.len() as u64);
        self.seat(Some(origin));
    }

    pub(super) fn seat_of(&self, origin: Identity) -> Option<u64> {
        self.seats.get(&origin).copied()
    }

    /// The shared id that goes with a seat.
    pub(super) fn id(&self, seat: u64) -> Result<u64> {
        match self.certain {
            Some(certain) if seat > certain => Err(uncertain()),
            _ => Ok(seat),
        }
    }

    /// Whether a seat holds the struct that it held in `message`.
    fn is_kept(&self, message: u64, number: u64) -> bool {
        let origin = self.origins.get(number as usize - 1);
        origin == Some(&Some(Identity { message, number }))
    }

    /// Fails unless the positive `id`, if it is a reference, means what it meant when it was read.
    pub(super) fn check(&self, id: u64, read: &Horizon) -> Result<()> {
        let holds = if id > read.end {
            true
        } else if id <= read.certain {
            self.is_kept(read.message, id) && self.id(id).is_ok()
        } else {
            self.is_kept(read.message, 1) && self.intact >= read.end
        };
        if holds {
            return Ok(());
        }
        let reason = "unknown data may refer to a shared struct that has been moved or removed, or \
                      has lost its identity (keep shared structs in order, and in `Shared`)";
        Err(Error::new(ErrorKind::Unsupported, reason))
    }
}
