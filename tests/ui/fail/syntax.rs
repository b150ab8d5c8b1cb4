use schemer_core::prelude::*;

#[derive(Schemer)]
#[schemer(rename_all = "Title Case", uuid = "1234", fixed, opaque)]
struct OnTheType {
    field: u8,
}

#[derive(Schemer)]
struct OnFields<T> {
    #[schemer(renam = "b", skip = true)]
    a: T,
    #[schemer(rename, length)]
    b: String,
    #[schemer(rename = c, fixed, fixed)]
    c: u32,
    #[schemer(other)]
    d: u8,
    #[schemer = "skip"]
    e: u8,
    #[schemer(default = 5)]
    f: u8,
    #[schemer(default = Vec::new())]
    g: Vec<u8>,
}

#[derive(Schemer)]
enum OnCases {
    #[schemer(weak)]

    A,
}

#[derive(Schemer)]
union Either {
    a: u8,
}

// Nothing follows from the mistakes above.
#[derive(Schemer)]
struct User(OnTheType, OnFields<u8>, OnCases, Either);

fn main() {
    let _ = User::decode(&[]).map(|user| user.encode_to_vec());
}
