//! The model of a program, with the types that its source declares.

devs_core::include_lumped!(Counter);

#[cfg(test)]
mod tests {
    use std::path::Path;

    use devs_core::prelude::*;
    use devs_lump_gen::{Arrivals, Fitted};

    use super::*;

    fn job(line: &str) -> CounterJob {
        let cells: Vec<_> = line.split(',').collect();
        CounterJob {
            id: cells[0].parse().unwrap(),
            arrival: Time::new(cells[1].parse::<f64>().unwrap()).unwrap(),
            class: cells[2].parse().unwrap(),
            job_2: cells[3][1..cells[3].len() - 1].replace("\"\"", "\"").parse().unwrap(),
            column_type: cells[4].parse().ok(),
            fn_main: cells[5].parse().unwrap(),
            column_self: cells[6].to_owned(),
        }
    }

    #[test]
    fn the_source_gives_the_departures_that_the_file_of_the_model_gives() {
        let (built, folder) = (Path::new(env!("OUT_DIR")), tempfile::tempdir().unwrap());
        let (sample, out) = (built.join("sample.csv"), folder.path().join("out.csv"));
        let arrivals = Arrivals::new(&sample).levels(built.join("levels.csv")).set("pace", "fast");
        Fitted::load(built.join("Counter.lump")).unwrap().run(arrivals, &out, 7).unwrap();
        let text = std::fs::read_to_string(out).unwrap();
        let expected: Vec<_> =
            text.lines().skip(1).map(|line| line.rsplit_once(',').unwrap().0).collect();

        let model = Counter::with_settings(CounterPace::Fast).unwrap();
        let mut simulator = Simulator::with_settings(model, Settings::new().seed(7)).unwrap();
        for (time, speed, light) in [
            (0, 1.5, CounterLight::On),
            (300, 2.0, CounterLight::Off),
            (600, 2.0, CounterLight::On),
        ] {
            simulator
                .inject(time, |input| _ = (input.speed.send(speed), input.light.send(light)))
                .unwrap();
        }
        for job in std::fs::read_to_string(sample).unwrap().lines().skip(1).map(job) {
            simulator.inject(job.arrival, |input| input.job.send(job.clone())).unwrap();
        }
        let (mut left, checkpoint) = (Vec::new(), folder.path().join("checkpoint"));
        for end in [400, 10_000] {
            let note = |now, out: &Outputs<Counter>| {
                left.extend(out.done.iter().map(|job| format!("{},{now}", job.id)))
            };
            simulator.run_receiving(end, note).unwrap();
            simulator.save(&checkpoint).unwrap();
            simulator = Simulator::<Counter>::resume(&checkpoint).unwrap();
        }
        assert_eq!(
            (left.len(), &left[..]),
            (400, &expected.iter().map(|it| (*it).to_owned()).collect::<Vec<_>>()[..])
        );
        assert!("medium".parse::<CounterPace>().is_err());
    }

    #[test]
    fn jobs_that_come_faster_than_in_the_trials_of_a_setting_raise_an_alarm() {
        let is_too_fast = |gap: f64| {
            let model = Counter::with_settings(CounterPace::Fast).unwrap();
            let mut simulator = Simulator::new(model).unwrap();
            for number in 0..200 {
                let job =
                    job(&format!("{number},{},short,\"self\",1,0.5,", gap * f64::from(number)));
                simulator.inject(job.arrival, |input| input.job.send(job.clone())).unwrap();
            }
            simulator.run_to(200.0 * gap).unwrap();
            simulator.lumping()[0].1.outside_frame.join("\n").contains("with its settings")
        };
        assert_eq!([4.0, 0.5].map(is_too_fast), [false, true]);
    }
}
