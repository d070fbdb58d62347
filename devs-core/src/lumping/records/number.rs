//! Decimal numbers, read exactly: an `f64` cannot hold the nanoseconds of an epoch time.

use super::{DecimalMark, row};

/// `digits` times ten to the power of `exponent`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// The nearest whole number to this one times `factor`. It saturates far outside any log.
    pub(super) fn times(self, factor: i128) -> i128 {
        const FAR: i128 = 1 << 100;
        let product = self.digits.saturating_mul(factor);
        let power = 10_i128.saturating_pow(self.exponent.unsigned_abs());
        let scaled = match self.exponent {
            0.. => product.saturating_mul(power),
            _ => product.saturating_add(product.signum() * (power / 2)) / power,
        };
        scaled.clamp(-FAR, FAR)
    }

    pub(super) fn to_f64(self) -> f64 {
        // Both operands are exact here, so the quotient is rounded correctly.
        if self.digits.abs() < 1 << 53 && (-18..=0).contains(&self.exponent) {
            return self.digits as f64 / 10_u64.pow(self.exponent.unsigned_abs()) as f64;
        }
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The number of digits that were written after the decimal mark.
    pub(super) fn decimals(self) -> u32 {
        self.exponent.min(0).unsigned_abs()
    }

    pub(super) fn is_negative(self) -> bool {
        self.digits < 0
    }
}

/// The readings of a number with a decimal point and with a decimal comma.
pub(super) fn readings(text: &str) -> [Option<Decimal>; 2] {
    [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(text, mark))
}

#[inline]
pub(super) fn parse(text: &str, mark: DecimalMark) -> Option<Decimal> {
    plain(text, mark).or_else(|| in_any_spelling(text, mark))
}

/// A quick way through nothing but digits and one decimal mark.
fn plain(text: &str, mark: DecimalMark) -> Option<Decimal> {
    const FITS_64_BITS: usize = 19;
    let point = if mark == DecimalMark::Point { b'.' } else { b',' };
    let (mut digits, mut decimals) = (0_u64, None);
    if text.len() > FITS_64_BITS || !text.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    for (place, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
            _ if byte == point && decimals.is_none() => decimals = Some(text.len() - place - 1),
            _ => return None,
        }
    }
    Some(Decimal { digits: digits.into(), exponent: -(decimals.unwrap_or(0) as i32) })
}

fn in_any_spelling(text: &str, mark: DecimalMark) -> Option<Decimal> {
    /// Further digits are dropped, so that a day's nanoseconds times the rest fit an `i128`.
    const PRECISION: i128 = 10_i128.pow(23);
    if let Some(text) = row::narrowed(text) {
        return parse(&text, mark);
    }
    let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let unsigned = text.strip_prefix(['-', '−']);
    let rest = unsigned.or_else(|| text.strip_prefix('+')).unwrap_or(text);
    let (rest, mut exponent) = match rest.split_once(['e', 'E']) {
        Some((rest, exponent)) => (rest, i32::from(exponent.parse::<i16>().ok()?)),
        None => (rest, 0),
    };
    let (whole, fraction) = rest.split_once([point]).unwrap_or((rest, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(fraction) || whole.is_empty() && fraction.is_empty() {
        return None;
    }
    if !is_digits(whole) {
        // Without a decimal comma after it, "100 200" is more likely two numbers.
        let space = if point == ',' && !fraction.is_empty() { ' ' } else { group };
        let mut groups = whole.split([group, space, '\u{a0}', '\u{202f}', '\'', '’']);
        let first = groups.next()?;
        let leads = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
        if !leads || !groups.all(|group| group.len() == 3 && is_digits(group)) {
            return None;
        }
    }
    let mut digits = 0;
    exponent -= fraction.len() as i32;
    for digit in whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit) {
        if digits < PRECISION {
            digits = digits * 10 + i128::from(digit - b'0');
        } else {
            exponent += 1;
        }
    }
    Some(Decimal { digits: if unsigned.is_some() { -digits } else { digits }, exponent })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_agrees_with_the_general_one() {
        let texts =
            ["0", "007", "1.", "1.250", "12,5", "9999999999999999999", "0.00000000000000001"];
        for text in texts {
            let mark = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
            assert!(
                plain(text, mark).is_some() && plain(text, mark) == in_any_spelling(text, mark),
                "{text}"
            );
        }
        for text in ["", ".", "1.2.3", "1,250", "1e3", "-1", "99999999999999999999"] {
            assert!(plain(text, DecimalMark::Point).is_none(), "{text}");
        }
    }
}
