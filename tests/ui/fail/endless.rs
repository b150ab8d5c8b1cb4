use schemer_core::prelude::*;

// No schema describes these, so asking for one must not compile.
#[derive(Schemer)]
struct Ping<T>(Box<Pong<T>>);

#[derive(Schemer)]
struct Pong<T>(T, Ping<T>);

fn main() {
    Ping::<u8>::schema();
}
