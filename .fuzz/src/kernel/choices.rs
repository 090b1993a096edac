//! The fuzzer's bytes, as a series of choices. Once they run out, each choice is the first.

pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn remain(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % count.max(1))
    }

    pub fn flip(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// Counts from the end, so that a choice keeps its sense when more comes before it.
    pub fn recent<T: Copy>(&mut self, options: &[T]) -> Option<T> {
        options.iter().rev().nth(self.below(options.len())).copied()
    }
}
