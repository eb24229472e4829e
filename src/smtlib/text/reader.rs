//! A stream of bytes to a stream of S-expressions.

use std::io::{ErrorKind, Read};

use super::decode::Decoder;
use super::token::{Token, is_blank, token};
use super::{Place, ScriptError, Tree};

const MAX_DEPTH: usize = 1_000_000;
const MAX_TREE_BYTES: usize = 64 << 20;
const MAX_TOKEN_BYTES: usize = 1 << 20;
/// What is read at once. It grows from the first to the second, since most inputs are short.
const CHUNK_BYTES: [usize; 2] = [4 << 10, 64 << 10];

/// Yields each expression as soon as its last parenthesis has arrived, and reads no further.
pub struct Reader<R> {
    input: R,
    decoder: Decoder,
    chunk: Vec<u8>,
    text: String,
    cursor: Cursor,
    in_comment: bool,
    at_end: bool,
    /// The parentheses still open in an expression that was refused.
    refused_depth: usize,
    /// The expression that has begun to arrive, and its open lists.
    unfinished: (Tree, Vec<usize>),
}

/// How far the text has been read.
struct Cursor {
    offset: usize,
    place: Place,
    after_return: bool,
}

impl Cursor {
    fn pass(&mut self, text: &str) {
        self.offset += text.len();
        for byte in text.bytes() {
            match byte {
                b'\n' if self.after_return => {}
                b'\n' | b'\r' => {
                    self.place = Place { line: self.place.line.saturating_add(1), column: 1 };
                }
                0x80..=0xBF => {}
                _ => self.place.column = self.place.column.saturating_add(1),
            }
            self.after_return = byte == b'\r';
        }
    }
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Self {
        Reader {
            input,
            decoder: Decoder::default(),
            chunk: vec![0; CHUNK_BYTES[0]],
            text: String::new(),
            cursor: Cursor { offset: 0, place: Place::START, after_return: false },
            in_comment: false,
            at_end: false,
            refused_depth: 0,
            unfinished: Default::default(),
        }
    }

    pub fn input(&mut self) -> &mut R {
        &mut self.input
    }

    /// Whether more than blanks has arrived since the last expression.
    pub fn has_more(&mut self) -> bool {
        self.skip_blanks();
        self.cursor.offset < self.text.len()
    }

    /// The next expression, if it can be had without waiting for more input.
    pub fn next_at_hand(&mut self) -> Option<Result<Tree, ScriptError>> {
        self.expression(false).transpose()
    }

    /// The next line as it is, with its end, if all of it has arrived. A long one comes in pieces.
    pub fn line_at_hand(&mut self) -> Option<String> {
        let unread = &self.text[self.cursor.offset..];
        let length = unread
            .find('\n')
            .map(|end| end + 1)
            .or((unread.len() > MAX_TOKEN_BYTES / 2).then_some(unread.len()))?;
        self.cursor.offset += length;
        Some(unread[..length].to_owned())
    }

    pub fn is_at_end(&self) -> bool {
        self.at_end
    }

    fn expression(&mut self, may_wait: bool) -> Result<Option<Tree>, ScriptError> {
        let (mut tree, mut open) = std::mem::take(&mut self.unfinished);
        loop {
            self.skip_blanks();
            let (place, unread) = (self.cursor.place, &self.text[self.cursor.offset..]);
            let Ok((rest, token)) = token(unread) else {
                if self.at_end {
                    return self.finish((!open.is_empty()).then(|| tree.root().place()));
                }
                if !may_wait {
                    self.unfinished = (tree, open);
                    return Ok(None);
                }
                self.fill()?;
                continue;
            };
            self.cursor.pass(&unread[..unread.len() - rest.len()]);
            match token {
                Token::Open if self.refused_depth > 0 => self.refused_depth += 1,
                Token::Close if self.refused_depth > 0 => self.refused_depth -= 1,
                Token::Atom(..) if self.refused_depth > 0 => {}
                Token::Open => open.push(tree.open(place)),
                Token::Close => match open.pop() {
                    Some(list) => tree.close(list),
                    None => return Err(place.error("this parenthesis closes nothing")),
                },
                Token::Atom(kind, text) => tree.push_atom(kind, text, place),
            }
            if open.is_empty() && tree.size() > 0 {
                return Ok(Some(tree));
            }
            if open.len() > MAX_DEPTH || tree.size() > MAX_TREE_BYTES {
                self.refused_depth = open.len();
                return Err(place.error(match open.len() > MAX_DEPTH {
                    true => format!("parentheses may nest at most {MAX_DEPTH} deep"),
                    false => "this command is too long: split it into several".into(),
                }));
            }
        }
    }

    fn skip_blanks(&mut self) {
        loop {
            let unread = &self.text[self.cursor.offset..];
            let rest = match self.in_comment {
                true => unread.trim_start_matches(|c| c != '\n' && c != '\r'),
                false => unread.trim_start_matches(is_blank),
            };
            self.cursor.pass(&unread[..unread.len() - rest.len()]);
            if rest.is_empty() || !(self.in_comment || rest.starts_with(';')) {
                return;
            }
            self.in_comment = !self.in_comment;
        }
    }

    /// Waits for more input.
    pub fn fill(&mut self) -> Result<(), ScriptError> {
        self.text.drain(..std::mem::take(&mut self.cursor.offset));
        let count = match self.input.read(&mut self.chunk) {
            _ if self.text.len() > MAX_TOKEN_BYTES => {
                Err(format!("a name, number or string may be at most {MAX_TOKEN_BYTES} bytes long"))
            }
            Ok(count) => Ok(count),
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            Err(error) => Err(format!("cannot read the input: {error}")),
        };
        self.at_end = !matches!(count, Ok(1..));
        let count = count.inspect_err(|_| self.text.clear());
        let count = count.map_err(|cause| self.cursor.place.error(cause))?;
        self.decoder.decode(&self.chunk[..count], &mut self.text);
        if count == self.chunk.len() {
            self.chunk.resize((4 * count).min(CHUNK_BYTES[1]), 0);
        }
        if self.cursor.place == Place::START && self.text.starts_with('\u{FEFF}') {
            self.text.remove(0);
        }
        if self.at_end {
            self.text.push('\n');
        }
        Ok(())
    }

    /// Complains of whatever the end of the input left open.
    fn finish(&mut self, open_command: Option<Place>) -> Result<Option<Tree>, ScriptError> {
        let unfinished = self.text[self.cursor.offset..].chars().next();
        self.cursor.offset = self.text.len();
        let (place, what) = match (unfinished, open_command) {
            (Some('|'), _) => (self.cursor.place, "quoted name: its closing bar"),
            (Some(_), _) => (self.cursor.place, "string: its closing quote"),
            (None, Some(place)) => (place, "command: a closing parenthesis"),
            (None, None) => return Ok(None),
        };
        Err(place.error(format!("the input ends inside this {what} is missing")))
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Tree, ScriptError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.expression(true).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte for each read.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    #[test]
    fn where_the_stream_is_cut_makes_no_difference() {
        let text = "\u{FEFF}(a |é ;𝛼| \"x\"\"(\" ; (\r\n -1.5 ())\r(b)";
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &utf16] {
            let trees: Vec<_> = Reader::new(Trickle(bytes)).map(Result::unwrap).collect();
            assert_eq!(trees[0].root().to_string(), "(a |é ;𝛼| \"x\"\"(\" -1.5 ())");
            assert_eq!(trees[1].root().place(), Place { line: 3, column: 1 });
            assert_eq!(trees.len(), 2);
        }
    }
}
