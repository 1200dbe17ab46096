//! Large arrays that are read at random: huge pages, prefetching, and allocation that can fail.

use crate::Stop;

/// Gives `array` room for exactly `capacity` values.
pub(crate) fn reserve<T>(array: &mut Vec<T>, capacity: usize) -> Result<(), Stop> {
    array.try_reserve_exact(capacity.saturating_sub(array.len())).map_err(|_| Stop::Memory)?;
    advise_huge_pages(array);
    Ok(())
}

/// An array of `length` copies of `value`.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Result<Vec<T>, Stop> {
    let mut array = Vec::new();
    reserve(&mut array, length)?;
    array.resize(length, value);
    Ok(array)
}

/// With small pages, most accesses to a large table also miss the address translation cache.
#[cfg(target_os = "linux")]
fn advise_huge_pages<T>(array: &mut Vec<T>) {
    const PAGE: usize = 4096;
    let bytes = array.capacity() * size_of::<T>();
    if bytes >= 2 << 20 {
        // Covering the allocator's whole mapping keeps it in one piece, so it can grow in place.
        let offset = array.as_ptr().addr() % PAGE;
        let start = array.as_mut_ptr().cast::<libc::c_void>().wrapping_byte_sub(offset);
        // SAFETY: every page of the range holds part of the live allocation, and this advice
        // changes neither the contents nor the validity of memory. A refusal is harmless.
        unsafe { libc::madvise(start, bytes + offset, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages<T>(_: &mut Vec<T>) {}

/// Starts to load `array[index]` into the processor's cache.
#[inline(always)]
pub(crate) fn prefetch<T>(array: &[T], index: usize) {
    let address = array.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that faults on no address, and every x86-64 has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch(address.cast(), _MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
