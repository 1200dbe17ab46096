//! Sums of scaled vectors, which are the inner loops of the dense solvers.
//!
//! No operation is fused or reordered, so the results are the same on every processor.

/// Does `work` with AVX, if the processor has it. That holds only for the code inlined into it.
#[inline(always)]
pub(super) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx") {
        // SAFETY: the processor has the one feature that the function is compiled for.
        return unsafe { with_avx(work) };
    }
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
fn with_avx<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// `sum += factor * more`.
#[inline(always)]
pub(super) fn add_scaled(sum: &mut [f64], factor: f64, more: &[f64]) {
    sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += factor * more);
}

/// [`add_scaled`] for each term in turn. Taking four at once saves loads and stores of the sum.
#[inline(always)]
pub(super) fn add_all_scaled<'a>(sum: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>) {
    let (mut waiting, mut count) = ([(0.0, &[][..]); 4], 0);
    for term in terms {
        waiting[count] = term;
        count += 1;
        if count == waiting.len() {
            let [(p, a), (q, b), (r, c), (s, d)] = waiting;
            let length = sum.len();
            let (a, b, c, d) = (&a[..length], &b[..length], &c[..length], &d[..length]);
            for i in 0..length {
                sum[i] = sum[i] + p * a[i] + q * b[i] + r * c[i] + s * d[i];
            }
            count = 0;
        }
    }
    for &(factor, more) in &waiting[..count] {
        add_scaled(sum, factor, more);
    }
}

/// The sum of the products, in eight running sums. It is faster than `dot`, and less exact.
#[inline(always)]
pub(super) fn rough_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_of_a), (b, last_of_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    last_of_a.iter().zip(last_of_b).map(|(a, b)| a * b).chain(sums).sum()
}
