//! Two versions each of some records, which between them make every ordinary change.

use std::collections::BTreeMap;

use fastrand::Rng;
use schemer_bench_harness::Input;
use schemer_core::Schemer;

/// The same records in an old version and in a new one.
pub struct Mix<Old, New> {
    pub old: Input<Vec<Old>>,
    pub new: Input<Vec<New>>,
}

fn mix<Old: 'static, New: 'static>(
    name: &'static str,
    generate: fn(&mut Rng) -> Old,
    upgrade: fn(Old) -> New,
) -> Mix<Old, New> {
    let old = Input::new(name, move || {
        let mut rng = Rng::with_seed(13);
        (0..10_000).map(|_| generate(&mut rng)).collect::<Vec<_>>()
    });
    let new = old.map(move |old| old.into_iter().map(upgrade).collect());
    Mix { old, new }
}

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(4..20)).map(|_| rng.lowercase()).collect()
}

/// A number of up to `bits` bits, whose length is as likely to be short as long.
fn amount(rng: &mut Rng, bits: u32) -> u32 {
    rng.u32(..) >> rng.u32(32 - bits..32)
}

fn list<T>(rng: &mut Rng, longest: usize, item: fn(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=longest)).map(|_| item(rng)).collect()
}

#[derive(PartialEq, Schemer)]
pub struct Order {
    id: u64,
    quantity: u32,
    parts: Vec<u32>,
    coupon: Option<u32>,
    customer: String,
    paid: bool,
}

#[derive(PartialEq, Schemer)]
pub struct OrderV2 {
    customer: String,
    id: u64,
    quantity: Option<f64>,
    parts: Vec<u64>,
    paid: bool,
}

/// A string moves to the front, an integer becomes an optional float, a list widens, and an option goes.
pub fn orders() -> Mix<Order, OrderV2> {
    let generate = |rng: &mut Rng| Order {
        id: rng.u64(..1 << 40),
        quantity: amount(rng, 12),
        parts: list(rng, 8, |rng| amount(rng, 20)),
        coupon: rng.bool().then(|| amount(rng, 20)),
        customer: word(rng),
        paid: rng.bool(),
    };
    mix("orders", generate, |old| OrderV2 {
        customer: old.customer,
        id: old.id,
        quantity: Some(old.quantity.into()),
        parts: old.parts.into_iter().map(u64::from).collect(),
        paid: old.paid,
    })
}

#[derive(PartialEq, Schemer)]
pub struct Reading {
    sensor: u16,
    time: i64,
    level: u8,
    heat: f32,
    damp: f32,
    pulses: u32,
    valid: bool,
    charge: Option<u8>,
}

#[derive(PartialEq, Schemer)]
pub struct ReadingV2 {
    sensor: u32,
    time: i64,
    level: u16,
    heat: f64,
    damp: f32,
    pulses: i64,
    valid: Option<bool>,
    charge: Option<u8>,
    signal: Option<i16>,
}

/// Only numbers, so no allocation hides the cost. Five of the eight fields change, and one is added.
pub fn readings() -> Mix<Reading, ReadingV2> {
    let generate = |rng: &mut Rng| Reading {
        sensor: rng.u16(..2000),
        time: rng.i64(1_700_000_000_000..1_701_000_000_000),
        level: rng.u8(..),
        heat: rng.f32() * 40.0,
        damp: rng.f32(),
        pulses: amount(rng, 24),
        valid: rng.u8(..10) > 0,
        charge: (rng.u8(..4) > 0).then(|| rng.u8(..100)),
    };
    mix("readings", generate, |old| ReadingV2 {
        sensor: old.sensor.into(),
        time: old.time,
        level: old.level.into(),
        heat: old.heat.into(),
        damp: old.damp,
        pulses: old.pulses.into(),
        valid: Some(old.valid),
        charge: old.charge,
        signal: None,
    })
}

#[derive(PartialEq, Schemer)]
pub struct Event {
    user: u32,
    device: Device,
    action: Action,
}

#[derive(PartialEq, Schemer)]
enum Device {
    Desktop,
    Phone,
    Tablet,
}

#[derive(PartialEq, Schemer)]
enum Action {
    Leave,
    Click { x: i16, y: i16 },
    Scroll(i32),
    Search(String),
}

#[derive(PartialEq, Schemer)]
pub struct EventV2 {
    #[schemer(alias = "user")]
    account: u64,
    device: DeviceV2,
    action: ActionV2,
}

#[derive(PartialEq, Schemer)]
enum DeviceV2 {
    Phone,
    Watch,
    Tablet,
    Desktop,
}

#[derive(PartialEq, Schemer)]
enum ActionV2 {
    Search(String),
    Click { x: i32, y: i32, button: Option<u8> },
    Drag { x: i32, y: i32 },
    Scroll(f64),
    Leave,
}

/// Cases are added and reordered, the data of two changes, and a field is renamed.
pub fn events() -> Mix<Event, EventV2> {
    let generate = |rng: &mut Rng| Event {
        user: amount(rng, 24),
        device: match rng.u8(..3) {
            0 => Device::Desktop,
            1 => Device::Phone,
            _ => Device::Tablet,
        },
        action: match rng.u8(..10) {
            0 => Action::Leave,
            1..5 => Action::Click { x: rng.i16(0..1920), y: rng.i16(0..1080) },
            5..8 => Action::Scroll(rng.i32(-900..900)),
            _ => Action::Search(word(rng)),
        },
    };
    mix("events", generate, |old| EventV2 {
        account: old.user.into(),
        device: match old.device {
            Device::Desktop => DeviceV2::Desktop,
            Device::Phone => DeviceV2::Phone,
            Device::Tablet => DeviceV2::Tablet,
        },
        action: match old.action {
            Action::Leave => ActionV2::Leave,
            Action::Click { x, y } => ActionV2::Click { x: x.into(), y: y.into(), button: None },
            Action::Scroll(by) => ActionV2::Scroll(by.into()),
            Action::Search(text) => ActionV2::Search(text),
        },
    })
}

#[derive(PartialEq, Schemer)]
pub struct Cart {
    id: u32,
    lines: Vec<Line>,
    address: Option<Address>,
    taxes: BTreeMap<u16, f32>,
}

#[derive(PartialEq, Schemer)]
struct Line {
    product: u32,
    count: u8,
    cents: u32,
}

#[derive(PartialEq, Schemer)]
struct Address {
    street: String,
    #[schemer(default)]
    floor: i8,
    postcode: u32,
}

#[derive(PartialEq, Schemer)]
pub struct CartV2 {
    id: u32,
    lines: Vec<LineV2>,
    address: Option<AddressV2>,
    taxes: BTreeMap<u32, f64>,
}

#[derive(PartialEq, Schemer)]
struct LineV2 {
    product: u32,
    count: u16,
    cents: u32,
    #[schemer(default)]
    gift: bool,
}

#[derive(PartialEq, Schemer)]
struct AddressV2 {
    postcode: u32,
    street: String,
}

/// The changes are inside a list of small structs, an optional struct and a map.
pub fn carts() -> Mix<Cart, CartV2> {
    let generate = |rng: &mut Rng| Cart {
        id: amount(rng, 28),
        lines: list(rng, 8, |rng| Line { product: amount(rng, 20), count: rng.u8(1..9), cents: amount(rng, 16) }),
        address: rng.bool().then(|| Address { street: word(rng), floor: rng.i8(-1..20), postcode: rng.u32(..99_999) }),
        taxes: list(rng, 2, |rng| (rng.u16(..300), rng.f32())).into_iter().collect(),
    };
    mix("carts", generate, |old| CartV2 {
        id: old.id,
        lines: old.lines.into_iter().map(upgrade_line).collect(),
        address: old.address.map(|Address { street, postcode, .. }| AddressV2 { postcode, street }),
        taxes: old.taxes.into_iter().map(|(region, rate)| (region.into(), rate.into())).collect(),
    })
}

fn upgrade_line(old: Line) -> LineV2 {
    LineV2 { product: old.product, count: old.count.into(), cents: old.cents, gift: false }
}

#[derive(PartialEq, Schemer)]
pub struct Profile {
    id: u64,
    name: String,
    email: String,
    age: u8,
    score: f64,
    visits: u32,
    created: i64,
    verified: bool,
    referrer: Option<u64>,
    groups: Vec<u16>,
    city: String,
    balance: i32,
}

#[derive(PartialEq, Schemer)]
pub struct ProfileV2 {
    age: u8,
    balance: i32,
    city: String,
    created: i64,
    email: String,
    groups: Vec<u16>,
    id: u64,
    name: String,
    referrer: Option<u64>,
    score: f64,
    verified: bool,
    visits: u32,
}

/// Every field moves, as they are sorted by name.
pub fn profiles() -> Mix<Profile, ProfileV2> {
    let generate = |rng: &mut Rng| Profile {
        id: rng.u64(..1 << 40),
        name: word(rng),
        email: word(rng),
        age: rng.u8(18..90),
        score: rng.f64(),
        visits: amount(rng, 16),
        created: rng.i64(1_500_000_000..1_700_000_000),
        verified: rng.bool(),
        referrer: (rng.u8(..4) == 0).then(|| rng.u64(..1 << 40)),
        groups: list(rng, 4, |rng| rng.u16(..500)),
        city: word(rng),
        balance: rng.i32(-5_000..500_000),
    };
    mix("profiles", generate, |old| {
        let Profile { id, name, email, age, score, visits, created, verified, referrer, groups, city, balance } = old;
        ProfileV2 { age, balance, city, created, email, groups, id, name, referrer, score, verified, visits }
    })
}

#[derive(PartialEq, Schemer)]
pub struct Series {
    samples: Vec<f32>,
    grades: Vec<u8>,
    gaps: Vec<u32>,
}

#[derive(PartialEq, Schemer)]
pub struct SeriesV2 {
    samples: Vec<f64>,
    grades: Vec<i32>,
    gaps: Vec<Option<u32>>,
}

/// Every element of three lists of numbers is converted.
pub fn series() -> Mix<Series, SeriesV2> {
    let generate = |rng: &mut Rng| Series {
        samples: list(rng, 40, Rng::f32),
        grades: list(rng, 20, |rng| rng.u8(..)),
        gaps: list(rng, 20, |rng| amount(rng, 20)),
    };
    mix("series", generate, |old| SeriesV2 {
        samples: old.samples.into_iter().map(f64::from).collect(),
        grades: old.grades.into_iter().map(i32::from).collect(),
        gaps: old.gaps.into_iter().map(Some).collect(),
    })
}
