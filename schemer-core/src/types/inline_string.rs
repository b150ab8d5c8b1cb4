//! `CompactString` and `SmolStr`, which are written as `String` is. Each is built straight from the
//! input's text, so one that fits inline allocates nothing.

use crate::Result;
use crate::codec::input::Input;
use crate::codec::style::TextStyle;
use crate::codec::{Read, Write};

macro_rules! inline_string {
    ($string:ty, |$this:ident, $text:ident| $overwrite:expr) => {
        impl<S: TextStyle> Write<S> for $string {
            written_through!(str, S, |this| this.as_str());
        }

        impl<'de, S: TextStyle> Read<'de, S> for $string {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.text(S::LENGTH, |text| Self::new(text))
            }

            #[inline]
            fn read_into<I: Input<'de>>($this: &mut Self, input: I) -> Result<()> {
                input.text(S::LENGTH, |$text| $overwrite)
            }
        }
    };
}

#[cfg(feature = "compact_str")]
inline_string!(compact_str_0_9::CompactString, |this, text| {
    this.clear();
    this.push_str(text);
});
#[cfg(feature = "compact_str")]
inline_string!(compact_str_0_10::CompactString, |this, text| {
    this.clear();
    this.push_str(text);
});
#[cfg(feature = "smol_str")]
inline_string!(smol_str::SmolStr, |this, text| *this = Self::new(text));
