//! XES as JSON Lines: an object for each event, with the columns that pm4py would give it.

use std::io::{BufReader, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::{Input, Output};
use crate::lumping::records::{MAX_LINE_BYTES, malformed};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::json_string;

const MAX_DEPTH: usize = 128;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Trace,
    Event,
    Other,
}

pub(super) fn convert(input: Input, out: &mut Output) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(input.take(0)));
    let (mut open, mut buffer, mut traces) = (Vec::new(), Vec::new(), 0_u64);
    // The members of the objects so far. A later member with the same key takes the place of an earlier.
    let (mut of_trace, mut of_event) = (String::new(), String::new());
    loop {
        // The parser holds a whole tag or text in memory.
        reader.get_mut().get_mut().set_limit(MAX_LINE_BYTES as u64);
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().get_ref().limit() == 0
            || open.len() > MAX_DEPTH
            || of_trace.len() + of_event.len() > MAX_LINE_BYTES
        {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!(
                    "trace {traces}: an event may have at most {MAX_LINE_BYTES} bytes, nested at most {MAX_DEPTH} deep"
                ),
            ));
        }
        let faulty = |error: quick_xml::Error| match error {
            quick_xml::Error::Io(error)
                if error.get_ref().is_some_and(|inner| inner.is::<Error>()) =>
            {
                Error::new(ErrorKind::Limit, error)
            }
            error => malformed(format_args!("trace {traces}: {error}")),
        };
        match event.map_err(faulty)? {
            ref event @ (Event::Start(ref tag) | Event::Empty(ref tag)) => {
                let element = match (tag.local_name().as_ref(), open.last()) {
                    ("trace", _) => Element::Trace,
                    ("event", Some(Element::Trace)) => Element::Event,
                    (_, Some(Element::Trace)) => {
                        add(tag, "case:", &mut of_trace).map_err(faulty)?
                    }
                    (_, Some(Element::Event)) => add(tag, "", &mut of_event).map_err(faulty)?,
                    _ => Element::Other,
                };
                if element == Element::Trace {
                    traces += 1;
                    // Names may be missing or repeated, so the trace's number is the case.
                    of_trace = format!("{{\"trace\":{traces}");
                }
                open.extend(matches!(event, Event::Start(_)).then_some(element));
            }
            Event::End(_) if open.pop() == Some(Element::Event) => {
                [of_trace.as_str(), &std::mem::take(&mut of_event), "}"]
                    .into_iter()
                    .for_each(|text| out.push(text));
                out.end_line()?;
            }
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => {
                return Err(malformed(format_args!("the file is cut off in trace {traces}")));
            }
            _ => {}
        }
    }
}

fn add(
    attribute: &BytesStart<'_>,
    prefix: &str,
    members: &mut String,
) -> quick_xml::Result<Element> {
    if let (Some(key), Some(value)) =
        (attribute.try_get_attribute("key")?, attribute.try_get_attribute("value")?)
    {
        let [key, value] = [key, value].map(|text| {
            text.normalized_value(XmlVersion::Implicit1_0).map(|text| text.into_owned())
        });
        *members +=
            &format!(",{}:{}", json_string(&(prefix.to_owned() + &key?)), json_string(&value?));
    }
    Ok(Element::Other)
}
