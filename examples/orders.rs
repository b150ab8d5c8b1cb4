//! Writes orders by column, for `python/examples/query_orders.py` to query. Its argument is the file's path.

use std::time::{Duration, SystemTime};

use schemer_core::file::{Layout, WriteOptions, Writer};
use schemer_core::prelude::*;

#[derive(Schemer)]
struct Order {
    id: u64,
    placed: SystemTime,
    customer: String,
    cents: u32,
    payment: Payment,
}

#[derive(Schemer)]
enum Payment {
    Cash,
    Card { brand: String },
}

fn order(id: u64) -> Order {
    Order {
        id,
        placed: SystemTime::UNIX_EPOCH + Duration::from_hours(480_000 + id),
        customer: ["Ada", "Bo", "Cy"][id as usize % 3].into(),
        cents: 100 * (id % 7) as u32,
        payment: if id.is_multiple_of(4) { Payment::Cash } else { Payment::Card { brand: "visa".into() } },
    }
}

fn main() -> schemer_core::Result<()> {
    let path = std::env::args_os().nth(1).map_or_else(|| std::env::temp_dir().join("orders.schemer"), Into::into);
    let mut writer = Writer::create_with(&path, &WriteOptions::new().with_layout(Layout::Columns))?;
    for id in 0..1000 {
        writer.write(&order(id))?;
    }
    writer.finish()?;
    println!("wrote 1000 orders to {}", path.display());
    Ok(())
}
