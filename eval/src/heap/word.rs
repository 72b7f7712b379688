//! A value in 32 bits.

/// A small number (low bits `00`), an atom (`10`) or the address of a stored object (`1`).
///
/// Every value has one form, so two words of which one is not an address are equal as values just
/// when they are equal as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word(pub(super) u32);

impl Word {
    pub(crate) const ZERO: Word = Word(0);
    /// The unit has no parts, so it is kept as an atom.
    pub(crate) const UNIT: Word = Word::atom(0);
    pub(crate) const S: Word = Word::atom(1);
    pub(crate) const LARGEST_SMALL: u32 = u32::MAX >> 2;

    #[inline(always)]
    pub(crate) const fn small(n: u32) -> Word {
        Word(n << 2)
    }

    #[inline(always)]
    pub(super) const fn atom(index: u32) -> Word {
        Word(index << 2 | 2)
    }

    #[inline(always)]
    pub(crate) const fn address(at: usize) -> Word {
        Word((at as u32) << 1 | 1)
    }

    /// The first word of a stored composite.
    #[inline(always)]
    pub(crate) const fn composite_header(items: usize) -> Word {
        Word::small(items as u32)
    }

    /// The first word of a stored number, whose digits are in base 2³², lowest first.
    pub(super) const fn number_header(digits: usize) -> Word {
        Word::atom(digits as u32)
    }

    /// The word below a frame. It is a small number, so that the stack holds only values.
    #[inline(always)]
    pub(crate) const fn return_to(site: u32, noticed: bool) -> Word {
        Word::small(site << 1 | noticed as u32)
    }

    /// The call site to return to, and whether a look for forks has noticed this call.
    #[inline(always)]
    pub(crate) fn as_return(self) -> (u32, bool) {
        (self.0 >> 3, self.0 >> 2 & 1 == 1)
    }

    #[inline(always)]
    pub(crate) fn is_small(self) -> bool {
        self.0 & 3 == 0
    }

    #[inline(always)]
    pub(crate) fn as_address(self) -> Option<usize> {
        if self.0 & 1 == 1 { Some((self.0 >> 1) as usize) } else { None }
    }

    /// A small number's value, an atom's index or a header's length.
    #[inline(always)]
    pub(crate) fn payload(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// The sum, if it is small and this has no tag bit in `mask`. A mask of 0 lets anything be
    /// added 0 to, so that a move is an addition too.
    #[inline(always)]
    pub(crate) fn plus(self, count: u32, mask: u32) -> Option<Word> {
        if self.0 & mask == 0 { self.0.checked_add(count << 2).map(Word) } else { None }
    }

    /// One less, if this is a small positive number.
    #[inline(always)]
    pub(crate) fn minus_one(self) -> Option<Word> {
        if self.is_small() && self.0 != 0 { Some(Word(self.0 - 4)) } else { None }
    }
}
