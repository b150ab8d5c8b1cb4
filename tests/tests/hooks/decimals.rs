use schemer_core::prelude::*;
use schemer_hooks::__internal::Scaled;
use schemer_hooks::Decimal;

use crate::{pin, pin_schema, read_as, refusal, round_trip};

hooked! {
    Money(Decimal, rust_decimal::Decimal);
}

fn negative_zero() -> Money {
    let mut zero = rust_decimal::Decimal::new(0, 2);
    zero.set_sign_negative(true);
    Money(zero)
}

fn scaled(text: &str) -> Scaled<'static> {
    text.parse().unwrap()
}

#[test]
fn stored_form() {
    pin_schema::<Money>(
        "bd0982f6-d777-4c9a-8e6a-4f4f18bc3b43",
        r#"{"type": "union", "cases": [
            {"name": "Int", "type": "object", "fields": [
                {"name": "coefficient", "type": "int", "signed": true},
                {"name": "scale", "type": "int", "signed": true}]},
            {"name": "Digits", "type": "object", "fields": [
                {"name": "coefficient", "type": "string"},
                {"name": "scale", "type": "int", "signed": true}]}]}"#,
    );
    pin(&Money(rust_decimal::Decimal::new(150, 2)), "00 822c 04");
    pin(&negative_zero(), "01 022d30 04");
}

#[test]
fn scale_and_sign_are_kept() {
    let parsed = ["2.500", "-0.0000000000000000000000000001", "0.00"].map(|it| it.parse().unwrap());
    let extremes = [rust_decimal::Decimal::MIN, rust_decimal::Decimal::MAX, negative_zero().0];
    let values: Vec<Money> = parsed.into_iter().chain(extremes).map(Money).collect();
    round_trip(&values);
    for value in values {
        // Equality ignores both.
        let read = Money::decode(&value.encode_to_vec().unwrap()).unwrap();
        assert_eq!(read.0.serialize(), value.0.serialize());
    }
}

#[test]
fn nothing_is_rounded() {
    assert_eq!(read_as::<Money, _>(&scaled("-42e3")).unwrap().0.to_string(), "-42000");
    let (wide, least) = ("9".repeat(50), i128::MIN.to_string());
    for text in ["1e-29", "79228162514264337593543950336", "1e29", "1e2147483648", &wide, &least] {
        assert!(refusal::<Money>(&scaled(text)).contains("does not fit `rust_decimal::Decimal`"));
    }
    for coefficient in ["", "-", "+1", "1.5", "é"] {
        let damaged = Scaled::Digits { coefficient: coefficient.into(), scale: 0 };
        assert!(refusal::<Money>(&damaged).starts_with("expected digits"));
    }
}

#[test]
fn coefficients_convert_to_and_from_bytes() {
    assert_eq!(Scaled::from_be_bytes(&[0x83], 1), scaled("-12.5"));
    assert_eq!(scaled("128").to_be_bytes().unwrap(), [0, 0x80]);
    let mut power = vec![0; 17];
    power[0] = 1;
    let expected = scaled("340282366920938463463374607431768211456e3");
    assert_eq!(Scaled::from_be_bytes(&power, -3), expected);

    let long: Vec<u8> = (0..5000u32).map(|index| (index * 37 + 200) as u8).collect();
    assert_eq!(Scaled::from_be_bytes(&long, 0).to_be_bytes().unwrap(), long);
}
