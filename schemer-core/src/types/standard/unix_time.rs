//! The representation of an instant.

use super::{NANOS_PER_SECOND, does_not_fit};
use crate::codec::input::Input;
use crate::codec::style::{AsRecord, Natural};
use crate::codec::{Read, Write, record};
use crate::{Error, ErrorKind, Result};

// Seconds from 1970, rounded down and without leap seconds. As two fields they leave room for a
// leap second, in which `nanos` runs on past a billion, and whole seconds cost a column nothing.
object!(UnixTime { 0 seconds: i64 as Natural, 1 nanos: u32 as Natural });

impl Write for UnixTime {
    crate::__same_shape_as!(Self, AsRecord<0>);
    // Schemas in JSON hold this name.
    described_by_name!("Instant", Self, record::describe::<Self, 0>);
    crate::__forward_writing!(Self, AsRecord<0>, |this| this);
}

impl<'de> Read<'de> for UnixTime {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <Self as Read<'de, AsRecord<0>>>::read(input)
    }
}

impl UnixTime {
    /// Refuses nanoseconds that pass one second, unless they make a leap second.
    #[inline]
    pub fn checked(self) -> Result<Self> {
        match self.nanos / NANOS_PER_SECOND {
            0 => Ok(self),
            1 if self.seconds.rem_euclid(60) == 59 => Ok(self),
            _ => Err(Error::new(
                ErrorKind::OutOfRange,
                "a timestamp's nanoseconds pass one second, and it is no leap second at the end of a UTC minute",
            )),
        }
    }

    /// Like [`checked`](Self::checked), but refuses a leap second too, which `rust_type` cannot hold.
    #[inline]
    pub fn without_leap_second(self, rust_type: &str) -> Result<Self> {
        if self.checked()?.nanos < NANOS_PER_SECOND { Ok(self) } else { Err(does_not_fit("a leap second", rust_type)) }
    }
}
