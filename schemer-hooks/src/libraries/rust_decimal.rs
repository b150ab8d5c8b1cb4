use alloc::borrow::Cow;

use crate::decimal::{Scaled, split_sign};
use crate::{Decimal, does_not_fit, past_range};

const MAX_SCALE: u32 = 28;

serve! {
    Decimal for rust_decimal::Decimal as Scaled<'a>,
    |decimal| {
        // `rescale` can give a small number a scale that every constructor refuses.
        if decimal.scale() > MAX_SCALE {
            return Err(past_range("the decimal's scale", "rust_decimal::Decimal"));
        }
        let coefficient = decimal.mantissa();
        let scale = decimal.scale().cast_signed();
        Ok(if coefficient == 0 && decimal.is_sign_negative() {
            Scaled::Digits { coefficient: Cow::Borrowed("-0"), scale }
        } else {
            Scaled::Int { coefficient, scale }
        })
    },
    |stored| {
        let (is_negative, magnitude) = match &stored {
            Scaled::Int { coefficient, .. } => (*coefficient < 0, coefficient.checked_abs()),
            Scaled::Digits { coefficient, .. } => {
                let (is_negative, digits) = split_sign(coefficient)?;
                (is_negative, digits.parse().ok())
            }
        };
        let mut decimal = magnitude
            .and_then(|magnitude| exactly(magnitude, stored.scale()))
            .ok_or_else(|| does_not_fit("the decimal's size or scale", "rust_decimal::Decimal"))?;
        decimal.set_sign_negative(is_negative);
        Ok(decimal)
    },
}

/// The decimal with exactly this value, if there is one. The crate has no negative scale, so such a
/// scale is multiplied into the magnitude.
#[inline]
fn exactly(magnitude: i128, scale: i32) -> Option<rust_decimal::Decimal> {
    let (magnitude, scale) = match u32::try_from(scale) {
        Ok(scale) => (magnitude, scale),
        Err(_) if magnitude == 0 => (0, 0),
        Err(_) => (magnitude.checked_mul(10i128.checked_pow(scale.unsigned_abs())?)?, 0),
    };
    rust_decimal::Decimal::try_from_i128_with_scale(magnitude, scale).ok()
}
