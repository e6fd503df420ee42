//! The way down when the firmware itself has failed.
//!
//! The hardware watchdog releases every pin at once, which would stop an STN's signals while its
//! bias is still charged. So a panic, a fault or a stalled main loop comes here first. DMA keeps
//! the scan running meanwhile, and the hardware watchdog then resets the chip.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use bridge_core::pico::pins;
use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::exception;
use rp2040_hal::pac;

use crate::gpio::{self, Drive};

/// Longer than a stall takes to notice (under 0.8 s) and the way down together.
pub const HARDWARE_WATCHDOG_MS: u32 = 2000;
/// Each is 2²⁴ cycles: 0.13 to 0.26 s.
const STALLED_TICKS: u8 = 3;

static UNFED_TICKS: AtomicU8 = AtomicU8::new(0);

pub fn watch(mut systick: SYST) {
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(0x00ff_ffff);
    systick.clear_current();
    systick.enable_interrupt();
    systick.enable_counter();
}

pub fn feed() {
    UNFED_TICKS.store(0, Relaxed);
}

/// Trusts nothing in memory. On a TFT, DISP and the bias enable are video pins, and dropping
/// them early does no harm.
pub fn shut_down() -> ! {
    cortex_m::interrupt::disable();
    gpio::set(pins::BACKLIGHT, Drive::Low);
    gpio::set(pins::DISP, Drive::Low);
    wait_ms(20);
    gpio::set(pins::BIAS_ENABLE, Drive::Low);
    gpio::set(pins::VCONT_PWM, Drive::Low);
    wait_ms(200);
    gpio::signals_low();
    wait_ms(20);
    gpio::set(pins::VDD_ENABLE, Drive::Low);
    loop {
        cortex_m::asm::nop();
    }
}

fn wait_ms(ms: u32) {
    // SAFETY: reading this register has no side effect.
    let now_us = || unsafe { pac::TIMER::steal() }.timerawl().read().bits();
    let start_us = now_us();
    while now_us().wrapping_sub(start_us) < ms * 1000 {}
}

#[exception]
fn SysTick() {
    let unfed = UNFED_TICKS.load(Relaxed) + 1;
    UNFED_TICKS.store(unfed, Relaxed);
    if unfed >= STALLED_TICKS {
        shut_down();
    }
}

#[exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    shut_down()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    shut_down()
}
