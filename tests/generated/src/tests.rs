use devs_core::prelude::*;
use devs_core::{ErrorKind, StorablePorts};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::models::{END, Fed, TEXTS, fed};
use crate::*;

/// The outputs as text, in which NaN equals NaN.
pub(crate) fn sent<M: Model>(simulator: &mut Simulator<M>, end: f64) -> Vec<String> {
    let mut sent = Vec::new();
    simulator.run_receiving(end, |now, out| sent.push(format!("{now} {out:?}"))).unwrap();
    sent
}

fn all_sent<B: Fed>(model: impl Like<B>) -> Vec<String> {
    sent(&mut fed::<B, _>(model, 1).unwrap(), END.into())
}

/// For any seed, the compiled model does what the fitted one does, and the one from a `.lump` file, and
/// the one that was tried. Also if it is saved and resumed again and again.
fn check<B, M>(name: &str, compiled: M, members: usize)
where
    B: Fed + Model<Inputs: StorablePorts, Outputs: StorablePorts>,
    M: Like<B> + Clone + Serialize + DeserializeOwned,
{
    assert!(lumping::NAMES.contains(&name));
    let (lump, folder) = (|| lumping::lump(name).unwrap(), tempfile::tempdir().unwrap());
    let (fitted, file) = (lump().fit().unwrap(), folder.path().join("model.lump"));
    fitted.save(&file).unwrap();
    let loaded = lump().load(&file).unwrap();
    assert!(loaded.source().unwrap() == fitted.source().unwrap());
    let [model, loaded] = [&fitted, &loaded].map(|it| it.model::<B>().unwrap().members(members));
    for seed in 2..12 {
        let expected = sent(&mut fed::<B, _>(compiled.clone(), seed).unwrap(), END.into());
        for model in [&model, &loaded] {
            assert_eq!(sent(&mut fed::<B, _>(model.clone(), seed).unwrap(), END.into()), expected);
        }
        if fitted.report().method().passes_jobs() && name != "StoredServer" {
            let mut in_trial = lump().__departures_in_trial(&fitted, seed).unwrap();
            in_trial.sort();
            in_trial.dedup();
            let times = in_trial.iter().take_while(|time| time.as_f64() <= END.into());
            let mut in_source: Vec<_> = expected
                .iter()
                .filter(|it| !it.contains("berthed: [("))
                .filter_map(|it| it.split(' ').next())
                .collect();
            in_source.dedup();
            assert_eq!(times.map(Time::to_string).collect::<Vec<_>>(), in_source);
        }
    }

    let mut reference = fed::<B, _>(model, 1).unwrap();
    let expected = sent(&mut reference, END.into());
    assert!(expected.len() > 100, "{expected:?}");
    assert_eq!(all_sent::<B>(compiled.clone()), expected);

    let file = folder.path().join("run.checkpoint");
    let (mut simulator, mut in_parts) = (fed::<B, _>(compiled, 1).unwrap(), Vec::new());
    // Each stop is just after a burst of input, and the five find each awkward message inside.
    for stop in [0.0, 62.01, 128.01, 194.01, 260.01, 326.01] {
        in_parts.extend(sent(&mut simulator, stop));
        simulator.save(&file).unwrap();
        simulator = Simulator::resume(&file).unwrap();
    }
    in_parts.extend(sent(&mut simulator, END.into()));
    assert_eq!(in_parts, expected);
    assert_eq!(simulator.lumping(), reference.lumping());
}

macro_rules! as_fitted {
    ($($test:ident: $name:ident of $base:ty;)*) => {$(
        #[test]
        fn $test() {
            check::<$base, _>(stringify!($name), $name::new(), 0);
        }
    )*};
}

as_fitted! {
    phase_runs_and_resumes_as_fitted: PhaseServer of Server;
    flow_runs_and_resumes_as_fitted: FlowServer of Server;
    delay_runs_and_resumes_as_fitted: DelayServer of Server;
    a_model_from_a_stored_trace_runs_and_resumes_as_fitted: StoredServer of Server;
    awkward_messages_run_and_resume_as_fitted: SteadyBabbler of Babbler;
    awkward_states_in_the_report_run_and_resume_as_fitted: ErraticBabbler of Babbler;
    phase_of_private_messages_runs_and_resumes_as_fitted: PhaseVault of Vault;
    flow_of_private_jobs_runs_and_resumes_as_fitted: FlowVault of Vault;
    delay_of_private_jobs_runs_and_resumes_as_fitted: DelayVault of Vault;
    tree_of_private_jobs_runs_and_resumes_as_fitted: TreeVault of Vault;
    shared_runs_and_resumes_as_fitted: SharedServer of Server;
    tree_with_the_modellers_code_runs_and_resumes_as_fitted: TreeDesk of Desk;
    shared_with_the_modellers_code_runs_and_resumes_as_fitted: SharedDesk of Desk;
    tree_with_delays_runs_and_resumes_as_fitted: TreeKiln of Kiln;
    ranked_runs_and_resumes_as_fitted: RankedDock of Dock;
    recurrent_runs_and_resumes_as_fitted: RecurrentBoiler of Boiler;
}

#[test]
fn population_runs_and_resumes_as_fitted() {
    for members in [4, 30] {
        check::<Lamps, _>("PopulationLamps", PopulationLamps::new(members), members);
    }
}

#[test]
fn jobs_that_overtake_on_their_way_into_a_batch_are_delayed_by_kind() {
    let source = lumping::lump("TreeKiln").unwrap().fit().unwrap().source().unwrap();
    assert!(source.contains("Timing::Delayed("), "{}", TreeKiln::REPORT);
}

#[test]
fn awkward_messages_are_sent_just_as_the_base_sends_them() {
    let expected = all_sent::<Babbler>(Babbler::new(false));
    assert!(TEXTS.iter().all(|text| expected.concat().contains(text)));
    assert_eq!(all_sent::<Babbler>(SteadyBabbler::new()), expected);
}

#[test]
fn the_report_keeps_awkward_text_on_its_line() {
    let report = ErraticBabbler::REPORT;
    assert!(report.contains("not an exact homomorphism") && report.contains("heard=<"), "{report}");
    assert!(report.lines().skip(1).all(|line| line.starts_with("- ") || line.ends_with(':')));
}

#[test]
fn a_checkpoint_does_not_fit_a_model_that_was_fitted_anew() {
    mod anew {
        /// Has the name and the ports of the outer one, and other tables.
        #[derive(devs_core::Atomic, Debug, serde::Deserialize)]
        #[devs(like = crate::models::Server)]
        #[serde(transparent)]
        pub(super) struct FlowServer(crate::StoredServer);

        impl devs_core::Behavior for FlowServer {}
    }

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.checkpoint");
    Simulator::new(FlowServer::new()).unwrap().save(&file).unwrap();
    let error = Simulator::<anew::FlowServer>::resume(&file).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    assert!(error.to_string().contains("other tables"), "{error}");
}
