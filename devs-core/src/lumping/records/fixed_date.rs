//! A quick way through the commonest spellings of a date and a time, whose parts have fixed places.
//! It is several times as fast as the general parser, and must agree with it.

use jiff::civil::Date;

use super::stamp::Stamp;

/// Reads `2024-03-14T13:10:00`, `14/03/2024 13:10:00` and the like, with any fraction and offset.
/// `None` leaves the text to the general parser.
pub(super) fn parse(text: &str) -> Option<Stamp> {
    let (date, rest) = text.as_bytes().split_first_chunk::<10>()?;
    let (&[b'T' | b' ', h1, h2, b':', m1, m2, b':', s1, s2], rest) = rest.split_first_chunk()?
    else {
        return None;
    };
    let seconds = (below(24, &[h1, h2])? * 60 + below(60, &[m1, m2])?) * 60 + below(60, &[s1, s2])?;
    let (fraction, zone) = match rest {
        [b'.' | b',', rest @ ..] => {
            let (digits, zone) =
                rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
            let missing = 9_usize.checked_sub(digits.len()).filter(|missing| *missing < 9)?;
            (below(NANOSECONDS, digits)? * 10_i64.pow(missing as u32), zone)
        }
        _ => (0, rest),
    };
    let offset = match *zone {
        [] => None,
        [b'Z'] => Some(0),
        [sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] => {
            let size = (below(24, &[h1, h2])? * 60 + below(60, &[m1, m2])?) * 60 * NANOSECONDS;
            Some(i128::from(if sign == b'-' { -size } else { size }))
        }
        _ => return None,
    };
    let clock = Some((seconds * NANOSECONDS + fraction).into());
    Some(Stamp { dates: Some(dates(date)?), clock, offset })
}

const NANOSECONDS: i64 = 1_000_000_000;

fn dates(text: &[u8; 10]) -> Option<[Option<Date>; 3]> {
    let date = |year, month, day| {
        Date::new(below(10_000, year)? as i16, below(13, month)? as i8, below(32, day)? as i8).ok()
    };
    let are_marks =
        |a: usize, b: usize| text[a] == text[b] && matches!(text[a], b'-' | b'/' | b'.');
    if are_marks(4, 7) {
        Some([Some(date(&text[..4], &text[5..7], &text[8..])?); 3])
    } else if are_marks(2, 5) {
        let (first, second, year) = (&text[..2], &text[3..5], &text[6..]);
        let (day_first, month_first) = (date(year, second, first), date(year, first, second));
        day_first.or(month_first).map(|_| [day_first, month_first, None])
    } else {
        None
    }
}

/// The value of up to nine digits, if it is below the limit.
#[inline]
fn below(limit: i64, digits: &[u8]) -> Option<i64> {
    let add =
        |value, digit: &u8| digit.is_ascii_digit().then(|| value * 10 + i64::from(digit - b'0'));
    digits.iter().try_fold(0, add).filter(|value| *value < limit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lumping::records::date;

    #[test]
    fn it_agrees_with_the_general_parser_on_every_text_one_letter_away() {
        let facts = |stamp: Stamp| (stamp.dates, stamp.clock, stamp.offset);
        let mut read = 0;
        for sound in [
            "2024-02-29T23:59:59.123456789-05:30",
            "1999/12/31 00:00:00,5Z",
            "01.02.2024 13:10:00",
            "12/31/0024T09:00:50+23:59",
        ] {
            assert!(parse(sound).is_some(), "{sound}");
            for place in 0..=sound.len() {
                for letter in
                    "0123469-+/.,: TZx\u{e9}".chars().map(String::from).chain([String::new()])
                {
                    for after in [place, (place + 1).min(sound.len())] {
                        let text = [&sound[..place], &letter, &sound[after..]].concat();
                        let Some(quick) = parse(&text).map(facts) else { continue };
                        assert_eq!(Some(quick), date::in_any_spelling(&text).map(facts), "{text}");
                        read += 1;
                    }
                }
            }
        }
        assert!(read > 500, "{read}");
    }
}
