//! `Mutex` and `RwLock`, which are written as what they hold.

use core::time::Duration;
use std::sync::{Mutex, PoisonError, RwLock, TryLockError, TryLockResult};
use std::thread;
use std::time::Instant;

use super::styles::WrapperStyle;
use crate::codec::input::Input;
use crate::codec::{Read, Write};
use crate::{Error, Result};

/// How long to wait for a lock. Nothing tells whether this thread is the one that holds it, as it is
/// when the caller has a guard or the value holds itself, so a wait with no end could be a deadlock.
const PATIENCE: Duration = Duration::from_secs(3);

/// Most locks are held for less time than a sleep takes, so the first attempts only yield.
const QUICK_ATTEMPTS: usize = 100;
const PAUSE: Duration = Duration::from_micros(100);

/// WebAssembly may have no clock and no other thread.
const CAN_WAIT: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// Takes a lock of the type `name`.
#[inline]
fn acquire<G>(name: &str, attempt: impl Fn() -> TryLockResult<G>) -> Result<G> {
    let mut wait = Wait::default();
    loop {
        match attempt() {
            Ok(guard) => return Ok(guard),
            Err(TryLockError::WouldBlock) => wait.pause(name)?,
            Err(TryLockError::Poisoned(_)) => return Err(poisoned(name)),
        }
    }
}

#[derive(Default)]
struct Wait {
    attempts: usize,
    start: Option<Instant>,
}

impl Wait {
    /// Lets the holder run, or gives up.
    #[cold]
    fn pause(&mut self, name: &str) -> Result<()> {
        if !CAN_WAIT || self.start.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
            return Err(Error::custom(format_args!(
                "the {name} stayed locked: drop its guard before writing, and check that the value does not hold itself"
            )));
        }
        self.attempts += 1;
        if self.attempts < QUICK_ATTEMPTS {
            thread::yield_now();
        } else {
            thread::sleep(PAUSE);
        }
        Ok(())
    }
}

#[cold]
fn poisoned(name: &str) -> Error {
    Error::custom(format_args!("the {name} is poisoned: a thread panicked while it held the lock"))
}

macro_rules! locks {
    ($($lock:ident by $attempt:ident),*) => {$(
        impl<T: Write<S::Inner> + ?Sized, S: WrapperStyle> Write<S> for $lock<T> {
            written_while_held!(T, S::Inner, |this| acquire(stringify!($lock), || this.$attempt())?, null_watch);
        }

        impl<'de, T: Read<'de, S::Inner>, S: WrapperStyle> Read<'de, S> for $lock<T> {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                T::read(input).map(Self::new)
            }

            #[inline]
            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                T::read_into(this.get_mut().unwrap_or_else(PoisonError::into_inner), input)?;
                // Nothing is left of the value that the panic interrupted.
                this.clear_poison();
                Ok(())
            }
        }
    )*};
}

locks!(Mutex by try_lock, RwLock by try_read);
