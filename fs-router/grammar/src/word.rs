//! Reading a path eight bytes at a time. Segments are too short for `memchr` to earn its set-up.

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH_BITS: u64 = ONES * 0x80;

/// The first eight bytes, with slashes after the end.
#[inline]
fn load(bytes: &[u8]) -> u64 {
    if let Some(eight) = bytes.first_chunk() {
        return u64::from_le_bytes(*eight);
    }
    let length = bytes.len();
    let word = match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(first), Some(last)) => {
            let [first, last] = [first, last].map(|four| u64::from(u32::from_le_bytes(*four)));
            first | last << (8 * (length - 4))
        }
        _ if length == 0 => 0,
        _ => {
            let placed = |index: usize| u64::from(bytes[index]) << (8 * index);
            placed(0) | placed(length / 2) | placed(length - 1)
        }
    };
    word | (ONES * u64::from(b'/')) << (8 * length)
}

/// Zero unless `word` holds `byte`. The lowest bit that is set lies in the first such byte.
#[inline]
fn marks(word: u64, byte: u8) -> u64 {
    let differences = word ^ (ONES * u64::from(byte));
    differences.wrapping_sub(ONES) & !differences & HIGH_BITS
}

/// Whether `path` is ASCII, with no `%` and no `.`, and so needs no closer look.
#[inline]
pub(crate) fn is_plain(path: &str) -> bool {
    let odd = |word| marks(word, b'%') | marks(word, b'.') | (word & HIGH_BITS);
    let (words, rest) = path.as_bytes().as_chunks();
    let mut words = words.iter().map(|eight| u64::from_le_bytes(*eight));
    words.all(|word| odd(word) == 0) && odd(load(rest)) == 0
}

/// What one pass over the first segment learns of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scan {
    pub(crate) length: usize,
    pub(crate) hash: u64,
    /// The bytes after the last whole eight. Most names are nothing else.
    pub(crate) tail: u64,
}

#[inline]
pub(crate) fn scan(segments: &[u8]) -> Scan {
    let mix = |hash: u64, word: u64| hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ word;
    let (mut length, mut hash) = (0, 0);
    loop {
        let word = load(&segments[length..]);
        let slashes = marks(word, b'/');
        if slashes != 0 {
            let count = slashes.trailing_zeros() as usize / 8;
            let tail = word & ((1 << (8 * count)) - 1);
            return Scan {
                length: length + count,
                hash: mix(hash, tail),
                tail,
            };
        }
        hash = mix(hash, word);
        length += 8;
    }
}
