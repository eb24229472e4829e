//! The lexer. It streams: a token that might go on is `Incomplete`.

use nom::branch::alt;
use nom::bytes::streaming::{take_till, take_till1};
use nom::character::streaming::char;
use nom::combinator::{recognize, value};
use nom::multi::many1_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::Kind;
use super::number::looks_numeric;

#[derive(Clone, Copy)]
pub enum Token<'a> {
    Open,
    Close,
    /// The text of a quoted symbol comes without its bars; all other text is as written.
    Atom(Kind, &'a str),
}

/// White space of any script, and the invisible marks that editors leave.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

/// The token at the start of `input`, which starts with neither a blank nor a comment.
pub fn token(input: &str) -> IResult<&str, Token<'_>> {
    alt((
        value(Token::Open, char('(')),
        value(Token::Close, char(')')),
        word,
        enclosed('|').map(|name| Token::Atom(Kind::Quoted, name)),
        // A doubled quote stands for a quote, so adjacent pieces are one string.
        recognize(many1_count(enclosed('"'))).map(|text| Token::Atom(Kind::String, text)),
    ))
    .parse(input)
}

fn enclosed(mark: char) -> impl Fn(&str) -> IResult<&str, &str> {
    move |input| delimited(char(mark), take_till(|c| c == mark), char(mark)).parse(input)
}

fn word(input: &str) -> IResult<&str, Token<'_>> {
    let ends_word = |c| matches!(c, '(' | ')' | '|' | '"' | ';') || is_blank(c);
    let (rest, text) = take_till1(ends_word).parse(input)?;
    let kind = match text.as_bytes()[0] {
        b':' => Kind::Keyword,
        _ if looks_numeric(text) => Kind::Number,
        _ => Kind::Symbol,
    };
    Ok((rest, Token::Atom(kind, text)))
}
