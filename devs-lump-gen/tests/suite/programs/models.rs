//! The models against the formulas of the queue.

use devs_core::ErrorKind;
use devs_core::lump::AlarmKind;
use devs_lump_gen::{ProgramCheck, Role, WarningKind};
use serde_json::json;

use super::*;

#[test]
fn the_commands_take_a_queue_from_its_sample_to_a_verdict() {
    let files = Files::new();
    let (model, out) = (files.path("desk.lump"), files.path("out.csv"));
    let explore =
        devs_lump("explore --jobs 400000 --method tree").file(files.arrivals(0.4, 4_000, 0.25));
    let found = explore.path("--command", command("")).path("-o", &model).json();
    assert_eq!([&found["method"], &found["warnings"]], [&json!("tree"), &json!([])]);
    assert!(found["runs"].as_u64() > Some(50) && found["valid"].is_boolean(), "{found}");
    assert_near(found["capacity"].as_f64().unwrap(), 1.0 / 1.25, 0.06);

    // Pollaczek and Khinchine: the service has the mean 1.25 and the second moment 3.5.
    let run = |arrivals: &Path| {
        devs_lump("run --seed 5").file(&model).file(arrivals).path("-o", &out).json()
    };
    for rate in [0.2, 0.4, 0.6] {
        let arrivals = files.arrivals(rate, 100_000, 0.25);
        let facts = run(&arrivals);
        assert_eq!([&facts["jobs"], &facts["outside_frame"]], [&json!(100_000), &json!([])]);
        assert_near(
            mean_until(1, &arrivals, &out),
            1.25 + rate * 3.5 / 2.0 / (1.0 - 1.25 * rate),
            0.08,
        );
    }
    assert_says(
        &run(&files.arrivals(1.0, 5_000, 0.25))["outside_frame"],
        &["the rate of jobs was"],
    );
    assert_says(&run(&files.arrivals(0.4, 5_000, 1.0))["outside_frame"], &["`class` = long"]);

    let page = Path::new(env!("CARGO_TARGET_TMPDIR")).join("reports/program.html");
    std::fs::create_dir_all(page.parent().unwrap()).unwrap();
    let compare = |options: &str| {
        let compare = devs_lump("compare --tolerance 0.08")
            .file(&model)
            .file(files.arrivals(0.3, 30_000, 0.25));
        compare.path("--command", command(options)).path("--report", &page).json()
    };
    assert_eq!(compare("servers=2")["verdict"], "not valid");
    let same = compare("");
    assert!(
        same["valid"] == true && same["errors"]["sojourn_p95 of class=long"].is_object(),
        "{same}"
    );
    assert_says(std::fs::read_to_string(&page).unwrap(), &["The model holds on these arrivals"]);
}

#[test]
fn losses_and_outcomes_that_only_overload_shows_are_learnt() {
    let files = Files::new();
    let (sample, busy, out) =
        (files.arrivals(0.3, 1_000, 0.0), files.arrivals(1.2, 20_000, 0.0), files.path("out.csv"));
    // With a limit d on the wait, M/M/1 loses this share.
    let growth = ((1.2 - 1.0) * 15.0_f64).exp();
    let share = (1.2 - 1.0) * 1.2 * growth / (1.2 * 1.2 * growth - 1.0);
    let fit = |options| {
        Lump::new("Desk")
            .method(Method::Tree)
            .explore(150_000)
            .program(desk(options), &sample)
            .fit()
            .unwrap()
    };
    let summary = fit("patience=15").run(&busy, &out, 1).unwrap();
    assert_near(summary.lost as f64 / 20_000.0, share, 0.15);
    assert_eq!(cells(&out).len(), 1 + 20_000 - summary.lost);

    let fitted = fit("patience=15 outcomes=1");
    assert_eq!(fitted.run(&busy, &out, 1).unwrap().lost, 0);
    assert_near(
        cells(&out).iter().filter(|row| row[2] == "gave up").count() as f64 / 20_000.0,
        share,
        0.15,
    );
    assert_says(
        fitted.source().unwrap(),
        &["output(served: super::DeskJob, gave_up: super::DeskJob)"],
    );
}

#[test]
fn a_further_column_is_a_milestone_if_it_lies_between_arrival_and_departure() {
    let files = Files::new();
    let (sample, arrivals, out) =
        (files.arrivals(0.5, 3_000, 0.0), files.arrivals(0.5, 50_000, 0.0), files.path("out.csv"));
    let lump = || Lump::new("Desk").program(desk("further=1"), &sample);
    let fitted = lump().explore(100_000).fit().unwrap();
    assert_says(fitted.report(), &["`served` is a milestone", "does not give \"server\""]);
    fitted.run(&arrivals, &out, 1).unwrap();
    assert_eq!(cells(&out)[0], ["id", "departure", "served"]);
    // M/M/1 at a load of one half: 2, and then 1 in the second stage.
    assert_near(mean_until(2, &arrivals, &out), 2.0, 0.08);
    assert_near(mean_until(1, &arrivals, &out), 3.0, 0.08);

    assert!(
        !lump()
            .explore(0)
            .role("served", Role::Ignored)
            .fit()
            .unwrap()
            .source()
            .unwrap()
            .contains("served: ")
    );
    assert_refused(
        lump().role("server", Role::Milestone).fit(),
        ErrorKind::Format,
        &["\"server\" is before the job's arrival"],
    );
}

#[test]
fn a_level_is_followed_at_a_value_that_the_sample_lacks() {
    let files = Files::new();
    let (arrivals, out) = (files.arrivals(0.5, 50_000, 0.0), files.path("out.csv"));
    let shifts: String =
        (0..12).map(|shift| format!("{},{}\n", 500 * shift, ["1.0", "2.5"][shift % 2])).collect();
    let sample = Arrivals::new(files.arrivals(0.5, 3_000, 0.0))
        .levels(files.write("shifts.csv", format!("time,speed\n{shifts}")));
    let fitted =
        Lump::new("Desk").explore(150_000).program(desk("levels={levels}"), sample).fit().unwrap();
    let at = |speed: f64| {
        Arrivals::new(&arrivals).levels(files.write("one.csv", format!("time,speed\n0,{speed}\n")))
    };
    assert_eq!(fitted.run(at(1.5), &out, 1).unwrap().lumping.alarms, []);
    assert_near(mean_until(1, &arrivals, &out), 1.0 / (1.5 - 0.5), 0.1);
    assert_eq!(fitted.run(at(4.0), &out, 1).unwrap().lumping.alarms[0].kind, AlarmKind::Level);
    assert_refused(
        fitted.run(&arrivals, &out, 1),
        ErrorKind::Setting,
        &["needs a file of levels, with \"speed\""],
    );
}

#[test]
fn a_setting_is_followed_over_its_range_and_refused_beyond() {
    let files = Files::new();
    let (arrivals, out) = (files.arrivals(1.2, 50_000, 0.0), files.path("out.csv"));
    let program = || desk("servers={servers}");
    let lump = Lump::new("Desk").explore(400_000);
    let fitted = lump
        .program(program().whole_range("servers", 2..=4), files.arrivals(1.2, 3_000, 0.0))
        .fit()
        .unwrap();
    let with = |servers: &str| Arrivals::new(&arrivals).set("servers", servers);
    // By Erlang's C formula.
    for (servers, sojourn) in [("2", 1.5625), ("3", 1.0784), ("4", 1.0132)] {
        assert_eq!(fitted.run(with(servers), &out, 1).unwrap().lumping.alarms, []);
        assert_near(mean_until(1, &arrivals, &out), sojourn, 0.06);
    }
    let busy = Arrivals::new(files.arrivals(2.4, 5_000, 0.0)).set("servers", 2);
    assert_says(
        fitted.run(busy, &out, 1).unwrap().lumping.outside_frame.join("\n"),
        &["with servers=2 the model is known"],
    );
    for value in ["5", "2.5", "2 --help"] {
        let checked = ProgramCheck::new(program(), with(value)).run(&fitted);
        assert_refused(
            checked,
            ErrorKind::Setting,
            &["`servers` must be a whole number from 2 to 4"],
        );
    }
    assert_refused(fitted.run(&arrivals, &out, 1), ErrorKind::Setting, &["--set servers=VALUE"]);
}

#[test]
fn a_program_that_stops_early_and_a_sample_in_overload_get_warnings() {
    let files = Files::new();
    let warnings = |options, rate| {
        let lump = Lump::new("Desk").method(Method::Flow).explore(150_000);
        let fitted = lump.program(desk(options), files.arrivals(rate, 300, 0.0)).fit().unwrap();
        fitted.report().diagnostics().map(|warning| warning.kind).collect::<Vec<_>>()
    };
    assert!(warnings("fault=stop", 0.3).contains(&WarningKind::CutShort));
    assert!(warnings("", 1.3).contains(&WarningKind::Overloaded));
}

#[test]
fn a_state_that_outlasts_the_sample_shows_in_the_long_trial() {
    let files = Files::new();
    let lump = Lump::new("Desk").method(Method::Flow).explore(500_000);
    let fitted = lump.program(desk("wear=17000"), files.arrivals(0.3, 1_000, 0.0)).fit().unwrap();
    assert!(fitted.report().diagnostics().any(|warning| warning.kind == WarningKind::NotValid));
    let summary = fitted.run(files.arrivals(0.3, 130_000, 0.0), files.path("out.csv"), 1).unwrap();
    assert_says(summary.notes.join("\n"), &["this one has 130000"]);
}

#[test]
fn a_cycle_is_measured_on_the_long_trial_and_a_later_run_leaves_the_frame() {
    let files = Files::new();
    // The sample has under four cycles.
    let (sample, out) = (files.arrivals(0.3, 1_500, 0.0), files.path("out.csv"));
    let lump = Lump::new("Desk").method(Method::Tree).explore(300_000);
    let fitted = lump.program(desk("day=1440"), sample).fit().unwrap();
    assert_says(fitted.report(), &["in a cycle of 1440"]);
    let is_late = |jobs| {
        let alarms = fitted.run(files.arrivals(0.3, jobs, 0.0), &out, 1).unwrap().lumping.alarms;
        alarms.iter().any(|alarm| alarm.kind == AlarmKind::Horizon)
    };
    assert_eq!([5_000, 140_000].map(is_late), [false, true]);
}
