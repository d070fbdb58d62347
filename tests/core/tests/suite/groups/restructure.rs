use devs_core::group::{Editor, Neighborhood};

use super::*;

#[derive(Clone, Debug)]
enum Change {
    Add(Agent),
    Remove(usize),
    Connect(usize, usize),
    Disconnect(usize, usize),
    /// The sender adds a member and an edge to it.
    Spawn,
    /// The sender removes itself.
    Leave,
}

/// Sends its name once every `period`, and with its first message asks for its `wishes`.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(hear: char, change: Change), output(name: char, wish: Change))]
struct Agent {
    name: char,
    period: Option<f64>,
    wishes: Vec<Change>,
    heard: String,
    draw: u64,
}

fn agent(name: char, period: f64) -> Agent {
    Agent { name, period: Some(period), ..Agent::default() }
}

impl Behavior for Agent {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.draw = cx.sample(devs_core::rand_distr::StandardUniform);
        self.period.map_or_else(Next::never, Next::after)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.name.send(self.name);
        out.wish.extend(self.wishes.clone());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.wishes.clear();
        self.period.map_or_else(Next::never, Next::after)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        assert!(input.change.is_empty(), "changes are for the group, not for its members");
        self.heard.extend(&input.hear);
        Next::unchanged()
    }
}

#[derive(Wiring)]
#[devs(member = Agent, restructure(member.wish = Self::apply, self.change = Self::apply))]
#[couple(member.name -> neighbor.hear)]
struct Changing;

impl Changing {
    fn apply(change: &Change, group: &mut Editor<'_, Agent>) {
        match *change {
            Change::Add(ref agent) => _ = group.add(agent.clone()),
            Change::Remove(member) => group.remove(member),
            Change::Connect(from, to) => group.connect((from, to)),
            Change::Disconnect(from, to) => group.disconnect((from, to)),
            Change::Spawn => {
                let child = group.add(Agent::default());
                group.connect((group.sender().unwrap(), child));
            }
            Change::Leave => group.remove(group.sender().unwrap()),
        }
    }
}

/// Runs to `end`, and returns the names that left the group, each after its time.
fn play<M: Like<Agent>>(
    sim: &mut Simulator<M>,
    changes: impl IntoIterator<Item = (f64, Change)>,
    end: f64,
) -> Result<String, Error> {
    for (time, change) in changes {
        sim.inject(time, |input| input.change.send(change))?;
    }
    let mut names = Vec::new();
    sim.run_receiving(end, |now, out| {
        names.extend(out.name.iter().map(|name| format!("{now}{name}")));
    })?;
    Ok(names.join(" "))
}

fn broadcast(members: impl IntoIterator<Item = Agent>) -> Simulator<Broadcast<Agent, Changing>> {
    Simulator::new(Broadcast::new(members)).unwrap()
}

fn ring(members: impl IntoIterator<Item = Agent>) -> Simulator<Network<Agent, Changing>> {
    Simulator::new(Network::ring(members)).unwrap()
}

#[test]
fn an_added_member_starts_then_and_a_removed_one_falls_silent() {
    for settings in [Settings::new(), Settings::new().classic()] {
        let group = Broadcast::<_, Changing>::new([agent('a', 2.0)]);
        let mut sim = Simulator::with_settings(group, settings).unwrap();
        let changes = [(3.0, Change::Add(agent('b', 2.0))), (6.0, Change::Remove(0))];
        assert_eq!(play(&mut sim, changes, 9.0).unwrap(), "2a 4a 5b 6a 7b 9b");
        assert_eq!((sim.model().len(), sim.model().get(0).is_none()), (1, true));
        assert_eq!(sim.model().get(1).unwrap().heard, "aa");
        assert!(sim.component::<Agent>("[0]").is_err());
    }
}

#[test]
fn a_group_can_start_empty_and_end_empty() {
    let mut sim = broadcast([]);
    let changes = [(1.0, Change::Add(agent('a', 1.0))), (3.5, Change::Remove(0))];
    assert_eq!(play(&mut sim, changes, 9.0).unwrap(), "2a 3a");
    assert_eq!(sim.next_time(), Time::INFINITY);
}

#[test]
fn a_member_that_holds_for_no_time_can_leave_and_be_replaced_in_one_step() {
    let hasty = |name, wishes| Agent { wishes, ..agent(name, 0.0) };
    let second = hasty('b', vec![Change::Leave]);
    let mut sim = broadcast([hasty('a', vec![Change::Leave, Change::Add(second)])]);
    assert_eq!(play(&mut sim, [], 1.0).unwrap(), "0a 0b");
    assert!(sim.model().is_empty());
}

#[test]
fn edges_change_from_outside_after_the_steps_messages() {
    let mut sim = ring([agent('a', 1.0), Agent::default(), Agent::default()]);
    play(&mut sim, [(2.0, Change::Disconnect(0, 1)), (2.0, Change::Connect(0, 2))], 5.0).unwrap();
    assert!(sim.model().iter().map(|agent| &agent.heard).eq(["", "aa", "aaa"]));
    assert!(sim.model().edges().eq([(0, 2, 0), (1, 2, 0), (2, 0, 0)]));
}

#[test]
fn members_change_the_structure_from_inside() {
    let parent = Agent { wishes: vec![Change::Spawn, Change::Disconnect(0, 1)], ..agent('a', 1.0) };
    let mut sim = ring([parent, Agent::default()]);
    play(&mut sim, [], 3.0).unwrap();
    assert!(sim.model().iter().map(|agent| &agent.heard).eq(["", "a", "aa"]));
}

#[test]
fn a_reused_index_has_no_old_edges_and_a_fresh_random_stream() {
    let mut sim = ring([agent('a', 1.0), agent('b', 1.0), Agent::default()]);
    let mut draws = vec![sim.model().get(1).unwrap().draw];
    for at in [0.5, 2.5] {
        let changes = [(at, Change::Remove(1)), (at, Change::Add(Agent::default()))];
        play(&mut sim, changes, at + 1.0).unwrap();
        assert!(sim.model().edges().eq([(2, 0, 0)]));
        assert_eq!(sim.model().get(1).unwrap().heard, "");
        let draw = sim.model().get(1).unwrap().draw;
        assert!(!draws.contains(&draw));
        draws.push(draw);
        play(&mut sim, [(at + 1.0, Change::Connect(0, 1))], at + 2.0).unwrap();
        assert_eq!(sim.model().get(1).unwrap().heard, "a");
    }
}

#[test]
fn a_fork_goes_on_like_the_original() {
    let mut sim = broadcast([agent('a', 2.0), agent('b', 3.0)]);
    play(&mut sim, [(1.0, Change::Remove(0))], 1.0).unwrap();
    let ends = [sim.clone(), sim].map(|mut sim| {
        let names = play(&mut sim, [(2.0, Change::Add(agent('c', 1.0)))], 4.0).unwrap();
        assert_eq!(names, "3c 3b 4c");
        sim.model().get(0).unwrap().draw
    });
    assert_eq!(ends[0], ends[1]);
}

#[test]
fn impossible_changes_are_errors() {
    let pair = || vec![Agent::default(); 2];
    let in_ring = |change| refusal(play(&mut ring(pair()), [(1.0, change)], 2.0));
    let absent = "at time 1: a change of structure names member 2, which is not there";
    assert_eq!(in_ring(Change::Remove(2)), absent);
    assert_eq!(in_ring(Change::Connect(0, 2)), absent);
    assert_eq!(in_ring(Change::Disconnect(2, 0)), absent);
    assert!(in_ring(Change::Connect(0, 1)).ends_with("0 -> 1 is given twice"));
    assert!(in_ring(Change::Connect(1, 1)).ends_with("couples a member to itself"));
    assert!(in_ring(Change::Disconnect(0, 0)).ends_with("there is no edge 0 -> 0 to remove"));

    let twice = [(1.0, Change::Remove(0)), (2.0, Change::Remove(0))];
    assert!(refusal(play(&mut broadcast(pair()), twice, 2.0)).contains("names member 0"));
    let edge = [(1.0, Change::Connect(0, 1))];
    assert!(refusal(play(&mut broadcast(pair()), edge, 2.0)).ends_with("only to a `Network`"));
}

#[test]
fn a_newcomers_bad_first_hold_names_it() {
    let error = play(&mut broadcast([]), [(1.0, Change::Add(agent('a', -1.0)))], 2.0).unwrap_err();
    assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::InvalidTime, "[0]"));
}

#[test]
fn a_refused_addition_leaves_a_cell_space_readable() {
    let space = Cellular::<_, Changing>::growing(Neighborhood::von_neumann(1), Agent::default());
    let mut sim = Simulator::new(space.unwrap()).unwrap();
    let refused = refusal(play(&mut sim, [(1.0, Change::Add(Agent::default()))], 2.0));
    assert!(refused.ends_with("only to a `Broadcast` or a `Network`"));
    assert_eq!(sim.model().cells().count(), 0);
}
