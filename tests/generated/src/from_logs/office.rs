//! The log of an office that is open from 9 to 17 on weekdays, and what `build.rs` makes of it.

use std::fmt::Write;
use std::path::Path;

use devs_lump_gen::records::Unit;
use devs_lump_gen::{Lump, Method};

/// The jobs that come in each of those hours.
pub(crate) const HOURLY: [usize; 8] = [12, 20, 16, 4, 8, 12, 8, 4];

/// A letter takes a minute for each page, and a parcel 2.5 minutes for each.
pub(crate) fn lumps(folder: &Path) -> [(&'static str, Lump); 3] {
    let mut text = "opened,minutes,type,Page count\n".to_owned();
    let mut spread = (0_u32..).map(|job| (f64::from(job) * 0.618_033_988_75).fract());
    for day in (1..=26).filter(|day| (day - 1) % 7 < 5) {
        for (hour, _) in
            (9..).zip(HOURLY).flat_map(|(hour, jobs)| (0..jobs).map(move |job| (hour, job)))
        {
            let draw = spread.next().unwrap();
            let (second, pages) = ((draw * 3_600.0) as u32, (draw * 997.0) as u32 % 3 + 1);
            let (class, pace) = if ((draw * 9_973.0) as u32).is_multiple_of(4) {
                ("parcel", 2.5)
            } else {
                ("letter", 1.0)
            };
            let time = format!("2024-01-{day:02} {hour:02}:{:02}:{:02}", second / 60, second % 60);
            writeln!(text, "{time},{}min,{class},{pages}", pace * f64::from(pages)).unwrap();
        }
    }
    let file = folder.join("office.csv");
    std::fs::write(&file, text).unwrap();
    let lump = |name| {
        let reader = devs_lump_gen::records::Reader::new().duration("minutes");
        Lump::new(name)
            .log(&file)
            .reader(reader)
            .model_unit(Unit::Minutes)
            .start_date("2024-03-16")
            .public()
    };
    [
        ("OfficeCalls", lump("OfficeCalls").method(Method::Resample)),
        ("OfficeByClass", lump("OfficeByClass").method(Method::Tree)),
        ("OfficeByPages", lump("OfficeByPages").feature_column("Page count").ignore_cycles()),
    ]
}
