//! Conventions that a file keeps throughout, but that only some of its values reveal.

use jiff::civil::Date;

use super::number::{self, Decimal};
use super::{DateOrder, DecimalMark, Format, Reader, date};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    DecimalMark,
    DateOrder,
}

/// Why a cell gave no value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Unreadable,
    /// It has several readings, and nothing so far decides between them.
    Ambiguous(Question),
    /// It has a reading, but not under the convention of the cells before it.
    Conflict(Question),
    /// It has an offset and earlier dates have none, or the reverse.
    MixedZones,
}

impl Doubt {
    /// The rest of a sentence about the cell.
    pub(super) fn explanation(self) -> &'static str {
        match self {
            Self::Unreadable => "cannot be read",
            Self::Ambiguous(Question::DecimalMark) => {
                "may have a decimal comma or a comma between thousands, and no other number \
                 decides; give --decimal-mark comma or --decimal-mark point"
            }
            Self::Ambiguous(Question::DateOrder) => {
                "is ambiguous in its order of day, month and year, and no other date decides; give \
                 --date-order dmy, mdy or ymd"
            }
            Self::Conflict(Question::DecimalMark) => {
                "has another decimal mark than other numbers; mend it, or give --decimal-mark"
            }
            Self::Conflict(Question::DateOrder) => {
                "has day and month in another order than other dates; mend it, or give --date-order"
            }
            Self::MixedZones => {
                "mixes dates with and without an offset; give the --time-zone of those without"
            }
        }
    }
}

/// The answers to a question that the file still allows.
struct Candidates<const N: usize> {
    question: Question,
    open: [bool; N],
    is_given: bool,
}

impl<const N: usize> Candidates<N> {
    fn new(question: Question, given: Option<usize>) -> Self {
        let open = std::array::from_fn(|index| given.is_none_or(|given| given == index));
        Self { question, open, is_given: given.is_some() }
    }

    fn answer(&self) -> Option<usize> {
        let mut open = (0..N).filter(|&index| self.open[index]);
        open.next().filter(|_| open.next().is_none())
    }

    /// Takes a cell's reading under each answer, and rules out the answers that have none.
    fn choose<T: Copy + PartialEq>(&mut self, readings: [Option<T>; N]) -> Result<T, Doubt> {
        let left: [_; N] =
            std::array::from_fn(|index| readings[index].filter(|_| self.open[index]));
        let Some(&first) = left.iter().flatten().next() else {
            let conflicts = !self.is_given && readings.iter().any(Option::is_some);
            return Err(if conflicts { Doubt::Conflict(self.question) } else { Doubt::Unreadable });
        };
        self.open = left.map(|reading| reading.is_some());
        let agree = left.iter().flatten().all(|&reading| reading == first);
        if agree { Ok(first) } else { Err(Doubt::Ambiguous(self.question)) }
    }
}

pub(super) struct Conventions {
    mark: Candidates<2>,
    order: Candidates<3>,
}

impl Conventions {
    pub(super) fn new(options: &Reader, format: Format) -> Self {
        let mark = options.decimal_mark.or((format == Format::Swf).then_some(DecimalMark::Point));
        Self {
            mark: Candidates::new(Question::DecimalMark, mark.map(|mark| mark as usize)),
            order: Candidates::new(
                Question::DateOrder,
                options.date_order.map(|order| order as usize),
            ),
        }
    }

    pub(super) fn number(&mut self, cell: &str) -> Result<Decimal, Doubt> {
        let settled = self.decimal_mark().and_then(|mark| number::parse(cell, mark));
        settled.map_or_else(|| self.mark.choose(number::readings(cell)), Ok)
    }

    pub(super) fn date(&mut self, readings: [Option<Date>; 3]) -> Result<Date, Doubt> {
        self.order.choose(readings)
    }

    pub(super) fn decimal_mark(&self) -> Option<DecimalMark> {
        self.mark.answer().map(|index| [DecimalMark::Point, DecimalMark::Comma][index])
    }

    pub(super) fn date_order(&self) -> Option<DateOrder> {
        use DateOrder::{DayFirst, MonthFirst, YearFirst};
        self.order.answer().map(|index| [DayFirst, MonthFirst, YearFirst][index])
    }

    /// Learns what a cell reveals, and says whether the question is now settled. With `is_date`, six
    /// digits are a date and no number.
    pub(super) fn learn(&mut self, question: Question, cell: &str, is_date: bool) -> bool {
        // A doubt about this cell is reported when its row is read.
        match question {
            Question::DecimalMark => {
                let _ = self.number(cell);
                self.mark.answer().is_some()
            }
            Question::DateOrder => {
                let _ = date::parse(cell)
                    .and_then(|stamp| stamp.dates)
                    .or_else(|| date::six_digits(cell).filter(|_| is_date))
                    .map(|dates| self.date(dates));
                self.order.answer().is_some()
            }
        }
    }

    /// Takes the first answer that is still open, for a trial whose results are only compared.
    pub(super) fn guess(&mut self, question: Question) {
        let open: &mut [bool] = if question == Question::DecimalMark {
            &mut self.mark.open
        } else {
            &mut self.order.open
        };
        open.iter_mut().filter(|is_open| **is_open).skip(1).for_each(|is_open| *is_open = false);
    }

    /// Takes the common reading of a cell that nothing in the file decides, if it has one: `1.234`
    /// has a decimal point, and `01.02.2024` starts with the day.
    pub(super) fn assume(&mut self, question: Question, cell: &str) -> bool {
        let date_part = cell.split([' ', 'T']).next().unwrap_or(cell);
        match question {
            Question::DecimalMark if cell.contains('.') => self.mark.open = [true, false],
            Question::DateOrder if date_part.contains('.') && self.order.open[0] => {
                self.order.open = [true, false, false];
            }
            _ => return false,
        }
        true
    }
}
