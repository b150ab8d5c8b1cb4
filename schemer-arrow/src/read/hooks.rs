//! The standard hooks as Arrow's own types, from the vectors of their representations.

use std::fmt::Write;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV6};

use arrow_buffer::Buffer;
use arrow_schema::{DataType, TimeUnit};
use schemer_core::__internal::Vector;
use schemer_core::{Error, Result};
use schemer_hooks::__internal::print_socket;

use super::arrays::{Builder, Built, bytes, primitive, printed, structs, texts, unexpected};
use super::slots::{Slots, numbers};
use crate::error::out_of_range;
use crate::hooks::{Hook, NANOS_PER_SECOND, nanos_per};

const SECONDS_PER_DAY: u64 = 86_400;

/// What ends the message for a value that Arrow's type cannot hold.
const AS_JSON: &str = "name its column in `json_columns` to read it as text";

impl Builder<'_> {
    pub fn hook(self, hook: Hook, data_type: &DataType, vector: Vector, slots: &Slots) -> Built {
        let values = match (hook, data_type) {
            (Hook::Uuid, _) => return bytes(data_type, vector, slots),
            (Hook::Ip, _) => return addresses(&vector, slots),
            (Hook::SocketAddr, _) => return sockets(&vector, slots),
            (Hook::ZonedTimestamp, _) => return self.zoned(data_type, vector, slots),
            (Hook::Date, _) => Buffer::from_vec(slots.try_map(numbers(&vector.bytes, i64::from_le_bytes), |days| {
                i32::try_from(days).map_err(|_| out_of_range(format!("the date does not fit Date32; {AS_JSON}")))
            })?),
            (_, &DataType::Timestamp(unit, _)) => return self.timestamps(unit, data_type, &vector, slots),
            (_, &(DataType::Time32(unit) | DataType::Time64(unit))) => {
                let seconds = numbers(&vector.children[0].bytes, u64::from_le_bytes);
                let nanos = numbers(&vector.children[1].bytes, u64::from_le_bytes);
                let ticks = slots.try_map(seconds.zip(nanos), |(seconds, nanos)| match seconds {
                    ..SECONDS_PER_DAY => self.ticks(seconds.cast_signed(), nanos, unit),
                    _ => Err(out_of_range("the time of day is 24 hours or more after midnight")),
                })?;
                match data_type {
                    DataType::Time32(_) => ticks.into_iter().map(|ticks| ticks as i32).collect(),
                    _ => Buffer::from_vec(ticks),
                }
            }
            (_, &DataType::Duration(unit)) => {
                let per_tick = i128::from(nanos_per(unit));
                Buffer::from_vec(slots.try_map(numbers(&vector.bytes, i128::from_le_bytes), |nanos| {
                    self.check_whole(nanos % per_tick == 0, unit)?;
                    i64::try_from(nanos / per_tick).map_err(|_| too_far(unit))
                })?)
            }
            (_, &DataType::Decimal128(precision, scale)) => {
                Buffer::from_vec(slots.try_map(decimals(&vector), |(coefficient, own_scale)| {
                    let rescaled = coefficient.and_then(|coefficient| rescale(coefficient, own_scale, scale));
                    rescaled.filter(|digits| digits.unsigned_abs() < 10u128.pow(precision.into())).ok_or_else(|| {
                        out_of_range(format!("the decimal does not fit {data_type}; set `decimal_scale`, or {AS_JSON}"))
                    })
                })?)
            }
            _ => return Err(unexpected(data_type)),
        };
        Ok(primitive(data_type, values, slots))
    }

    fn timestamps(self, unit: TimeUnit, data_type: &DataType, vector: &Vector, slots: &Slots) -> Built {
        let seconds = numbers(&vector.children[0].bytes, i64::from_le_bytes);
        let nanos = numbers(&vector.children[1].bytes, u64::from_le_bytes);
        let times = seconds.zip(nanos);
        // A loop for each unit, so that none divides by a variable.
        let ticks = match unit {
            TimeUnit::Nanosecond => slots.try_map(times, |(s, n)| self.ticks(s, n, TimeUnit::Nanosecond)),
            TimeUnit::Microsecond => slots.try_map(times, |(s, n)| self.ticks(s, n, TimeUnit::Microsecond)),
            _ => slots.try_map(times, |(seconds, nanos)| self.ticks(seconds, nanos, unit)),
        };
        Ok(primitive(data_type, Buffer::from_vec(ticks?), slots))
    }

    fn zoned(self, data_type: &DataType, mut vector: Vector, slots: &Slots) -> Built {
        let DataType::Struct(fields) = data_type else {
            return Err(unexpected(data_type));
        };
        let zones = vector.children.swap_remove(3);
        let offsets = slots.try_map(numbers(&vector.children[2].bytes, i64::from_le_bytes), |offset| {
            i32::try_from(offset).map_err(|_| out_of_range("the offset from UTC is too large"))
        })?;
        let columns = [
            self.hook(Hook::Timestamp, fields[0].data_type(), vector, slots),
            Ok(primitive(&DataType::Int32, Buffer::from_vec(offsets), slots)),
            texts(zones.offsets, zones.bytes, &slots.without(&zones.nulls)),
        ];
        structs(data_type, columns.into_iter(), slots)
    }

    #[inline(always)]
    fn ticks(self, seconds: i64, nanos: u64, unit: TimeUnit) -> Result<i64> {
        let Ok(nanos @ ..NANOS_PER_SECOND) = i64::try_from(nanos) else {
            return Err(out_of_range(format!("Arrow has no leap seconds; {AS_JSON}")));
        };
        let per_tick = nanos_per(unit);
        self.check_whole(nanos % per_tick == 0, unit)?;
        let ticks = i128::from(seconds) * i128::from(NANOS_PER_SECOND / per_tick) + i128::from(nanos / per_tick);
        i64::try_from(ticks).map_err(|_| too_far(unit))
    }

    #[inline(always)]
    fn check_whole(self, is_whole: bool, unit: TimeUnit) -> Result<()> {
        if is_whole || self.options.truncates_times { Ok(()) } else { Err(too_fine(unit)) }
    }
}

#[cold]
fn too_fine(unit: TimeUnit) -> Error {
    out_of_range(format!("the time has digits finer than 1 {unit}; set `truncate_times` to drop them, or {AS_JSON}"))
}

#[cold]
fn too_far(unit: TimeUnit) -> Error {
    out_of_range(format!("the time does not fit 64 bits in {unit}; set a coarser `time_unit`, or {AS_JSON}"))
}

/// The rows of a union of two cases, from those of each case.
fn interleaved<T>(
    vector: &Vector,
    mut first: impl Iterator<Item = T>,
    mut second: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    vector.positions.iter().map_while(move |&position| if position == 0 { first.next() } else { second.next() })
}

/// Each coefficient, if it fits 128 bits, and its scale.
fn decimals(vector: &Vector) -> impl Iterator<Item = (Option<i128>, i64)> {
    let scales = |case: usize| numbers(&vector.children[case].children[1].bytes, i64::from_le_bytes);
    let ints = numbers(&vector.children[0].children[0].bytes, i128::from_le_bytes).map(Some).zip(scales(0));
    let digits = &vector.children[1].children[0];
    let texts = digits.offsets.windows(2).zip(scales(1)).map(|(ends, scale)| {
        let text = str::from_utf8(&digits.bytes[ends[0] as usize..ends[1] as usize]).unwrap_or_default();
        // Without its last zeros, a long coefficient may fit.
        let short = text.trim_end_matches('0');
        let scale_of_short = i64::try_from(text.len() - short.len()).ok().and_then(|zeros| scale.checked_sub(zeros));
        match (text.parse(), scale_of_short) {
            (Err(_), Some(scale)) => (short.parse().ok(), scale),
            (coefficient, _) => (coefficient.ok(), scale),
        }
    });
    interleaved(vector, ints, texts)
}

fn rescale(coefficient: i128, from: i64, to: i8) -> Option<i128> {
    let shift = i64::from(to).saturating_sub(from);
    if shift == 0 || coefficient == 0 {
        return Some(coefficient);
    }
    let factor = 10i128.checked_pow(shift.unsigned_abs().try_into().ok()?)?;
    if shift > 0 { coefficient.checked_mul(factor) } else { (coefficient % factor == 0).then(|| coefficient / factor) }
}

fn v4(vector: &Vector) -> impl Iterator<Item = Ipv4Addr> {
    numbers(&vector.bytes, u32::from_le_bytes).map(Ipv4Addr::from_bits)
}

fn v6(vector: &Vector) -> impl Iterator<Item = Ipv6Addr> {
    numbers(&vector.bytes, u128::from_le_bytes).map(Ipv6Addr::from_bits)
}

fn addresses(vector: &Vector, slots: &Slots) -> Built {
    let all = interleaved(vector, v4(&vector.children[0]).map(Into::into), v6(&vector.children[1]).map(Into::into));
    printed(all, slots, |address: std::net::IpAddr, text| write!(text, "{address}").map_err(Error::custom))
}

fn sockets(vector: &Vector, slots: &Slots) -> Built {
    let [four, six] = [0, 1].map(|case| &vector.children[case].children);
    let [ports_of_four, ports_of_six] = [four, six].map(|fields| numbers(&fields[1].bytes, u16::from_le_bytes));
    let [flows, scopes] = [2, 3].map(|field| numbers(&six[field].bytes, u64::from_le_bytes));
    let fours = v4(&four[0]).zip(ports_of_four).map(|socket| Some(SocketAddr::from(socket)));
    let sixes = v6(&six[0]).zip(ports_of_six).zip(flows.zip(scopes)).map(|((ip, port), (flow, scope))| {
        Some(SocketAddrV6::new(ip, port, flow.try_into().ok()?, scope.try_into().ok()?).into())
    });
    printed(interleaved(vector, fours, sixes), slots, |socket, text| {
        let socket = socket.ok_or_else(|| out_of_range("the flow or the scope of the address is over 32 bits"))?;
        print_socket(socket).map(|own| text.push_str(&own))
    })
}
