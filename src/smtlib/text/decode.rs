//! Bytes to text, as editors save it: UTF-8, UTF-16, or Latin-1 where the bytes are not UTF-8.

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// Decodes a stream piece by piece. A byte-order mark is passed on as U+FEFF.
#[derive(Default)]
pub struct Decoder {
    encoding: Option<Encoding>,
    /// The start of a character whose end has not arrived.
    pending: Vec<u8>,
}

impl Decoder {
    /// Appends to `text` all that is complete. No bytes mean the end of the stream.
    pub fn decode(&mut self, bytes: &[u8], text: &mut String) {
        let at_end = bytes.is_empty();
        self.pending.extend_from_slice(bytes);
        let encoding = match (self.encoding, &self.pending[..]) {
            (Some(encoding), _) => encoding,
            (None, [_]) if !at_end => return,
            // Scripts start with ASCII, so a zero byte betrays UTF-16 without a mark.
            (None, [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..]) => Encoding::Utf16(u16::from_le_bytes),
            (None, [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..]) => Encoding::Utf16(u16::from_be_bytes),
            (None, _) => Encoding::Utf8,
        };
        self.encoding = Some(encoding);
        let used = match encoding {
            Encoding::Utf8 => decode_utf8(&self.pending, at_end, text),
            Encoding::Utf16(unit) => decode_utf16(&self.pending, unit, text),
        };
        self.pending.drain(..used);
        if at_end && !std::mem::take(&mut self.pending).is_empty() {
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
}

/// The text of a whole file, without its byte-order mark.
pub fn decode_all(bytes: &[u8]) -> String {
    let (mut decoder, mut text) = (Decoder::default(), String::new());
    decoder.decode(bytes, &mut text);
    decoder.decode(&[], &mut text);
    text.trim_start_matches('\u{FEFF}').to_owned()
}

fn decode_utf8(bytes: &[u8], at_end: bool, text: &mut String) -> usize {
    let mut rest = bytes;
    loop {
        let error = match str::from_utf8(rest) {
            Ok(valid) => {
                text.push_str(valid);
                return bytes.len();
            }
            Err(error) => error,
        };
        let (valid, invalid) = rest.split_at(error.valid_up_to());
        text.push_str(&String::from_utf8_lossy(valid));
        if error.error_len().is_none() && !at_end {
            return bytes.len() - invalid.len();
        }
        text.push(char::from(invalid[0]));
        rest = &invalid[1..];
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, text: &mut String) -> usize {
    let mut units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    units.pop_if(|last| (0xD800..0xDC00).contains(last));
    text.push_str(&String::from_utf16_lossy(&units));
    units.len() * 2
}
