//! Lists of words in one list, each after its length.

#[derive(Default)]
pub(crate) struct Writer {
    pub words: Vec<u32>,
}

impl Writer {
    pub fn list(&mut self, words: &[u32]) {
        self.words.push(words.len() as u32);
        self.words.extend_from_slice(words);
    }
}

/// The words that are still to be read.
pub(crate) struct Reader<'a>(pub &'a [u32]);

impl<'a> Reader<'a> {
    pub fn list(&mut self) -> Option<&'a [u32]> {
        let (&length, rest) = self.0.split_first()?;
        let (list, rest) = rest.split_at_checked(length as usize)?;
        self.0 = rest;
        Some(list)
    }
}
