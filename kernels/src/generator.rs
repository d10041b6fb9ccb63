//! Many random bytes from one seed, by the `chacha20` crate's generator.

use chacha20::ChaCha20Rng;
use chacha20::rand_core::{Rng, SeedableRng};

/// A cryptographic generator, which is wiped on drop.
pub struct Generator(ChaCha20Rng);

impl Generator {
    /// `seed` is secret, and serves no other generator.
    #[inline(never)]
    pub fn new(seed: &[u8; 32]) -> Self {
        Self(ChaCha20Rng::from_seed(*seed))
    }

    /// Overwrites `bytes` with the next ones.
    #[inline(never)]
    pub fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }
}
