//! The text layer on its own.

use schemer_core::ErrorKind;
use schemer_formats::display::{self, decode_bytes, detect, encode_bytes};

use crate::random::Random;

const ONE: &str = "𓍹━━┓◆━╪◤◿▙┃𓍺";

/// Long division, a digit at a time.
fn slow_text(bytes: &[u8], glyphs: &[char]) -> String {
    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
    let mut digits = Vec::new();
    for &byte in bytes {
        let mut carry = usize::from(byte);
        for digit in &mut digits {
            carry += *digit * 256;
            (*digit, carry) = (carry % 96, carry / 96);
        }
        while carry > 0 {
            digits.push(carry % 96);
            carry /= 96;
        }
    }
    digits.resize(digits.len() + zeros, 0);
    format!("𓍹{}𓍺", digits.iter().rev().map(|&digit| glyphs[digit]).collect::<String>())
}

#[test]
fn digits_are_those_of_long_division() {
    let glyphs: Vec<char> = (0..96).map(|digit| encode_bytes(&[digit]).chars().nth(1).unwrap()).collect();
    assert!(glyphs.is_sorted_by(|a, b| a < b));
    let mut random = Random(3);
    for length in (0..260).chain([473, 474, 475, 1000, 1897]) {
        let noise = (0..length).map(|_| random.below(256) as u8).collect();
        let sparse = (0..length).map(|_| u8::from(random.below(60) == 0)).collect();
        for bytes in [noise, sparse, vec![0xff; length], vec![0; length]] {
            let text = encode_bytes(&bytes);
            assert_eq!(text, slow_text(&bytes, &glyphs), "{length}");
            assert_eq!(decode_bytes(&text).unwrap(), bytes);
        }
    }
}

#[test]
fn long_inputs_come_back() {
    let mut random = Random(4);
    let bytes: Vec<u8> = (0..200_000).map(|_| random.below(256) as u8).collect();
    assert!(decode_bytes(&encode_bytes(&bytes)).unwrap() == bytes);
    let power = format!("𓍹┃{}𓍺", "━".repeat(5000));
    assert_eq!(encode_bytes(&decode_bytes(&power).unwrap()), power);
}

#[test]
fn pasted_text_is_read() {
    let pasted = "\u{feff} \r\n𓍹━━┓◆\r\n  ━╪\u{a0}◤\u{fe0f}◿▙┃\n𓍺\n\n";
    assert_eq!(display::to_json(pasted).unwrap(), r#"{"n":1}"#);
    assert!(detect(pasted.as_bytes()));
    assert!(detect(&pasted.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()));
    assert!(detect(&ONE.as_bytes()[..8]));
    assert!(![&b""[..], b" ", b"\xff\x00", "\"𓍹\"".as_bytes()].into_iter().any(detect));
}

#[test]
fn faults_have_a_line_and_column() {
    for (text, kind, place) in [
        ("", ErrorKind::UnexpectedEnd, "line 1, column 1"),
        (" ━𓍺", ErrorKind::Malformed, "line 1, column 2"),
        ("𓍹━\n━x𓍺", ErrorKind::Malformed, "line 2, column 2"),
        ("𓍹━─𓍺", ErrorKind::Malformed, "line 1, column 3"),
        ("𓍹━━", ErrorKind::UnexpectedEnd, "line 1, column 4"),
        ("𓍹━𓍺 𓍹━𓍺", ErrorKind::TrailingBytes, "line 1, column 5"),
    ] {
        let error = decode_bytes(text).unwrap_err();
        assert_eq!(error.kind(), kind, "{text}");
        assert!(error.to_string().ends_with(place), "{error}");
    }
}
