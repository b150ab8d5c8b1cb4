//! The record type of `verify`.

use crate::codec::input::Input;
use crate::codec::style::Natural;
use crate::codec::{Read, Write};
use crate::{Result, Value};

/// Reads any value as a [`Value`] does, but only checks it, and so takes no memory for it.
pub struct Checked;

impl Write for Checked {
    written_through!(Value, Natural, |_this| const { &Value::Null });
}

impl<'de> Read<'de> for Checked {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.check_variant().map(|()| Self)
    }
}
