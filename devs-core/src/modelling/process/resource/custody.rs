//! Which process has a claim, so that the right one is told when its units are taken away.
//!
//! Rust moves a value without telling anyone, so this is inferred. A [`Claim`] has an alignment that few
//! other types have, and whatever contains one inherits that. So the type of a future or of an item shows
//! whether it has room for a claim. A process's claims *may pass* to the next process with such room that it
//! spawns, or to the one that gets the next such item that it puts: that is their *heir*.
//!
//! The inference can be wrong. So a void claim that is dropped by a process that was never told fails the
//! run, and [`Claim::adopt`] settles the matter.
//!
//! Only claims that can be lost are tracked. Those that would pass together form a ring through their
//! tickets' links, around a ticket that stands for the *bundle*.

use super::{Claim, Resource};
use crate::modelling::process::fork::{Branch, TRUNK};
use crate::modelling::process::interrupt::Interrupt;
use crate::modelling::process::task::Life;
use crate::modelling::process::ticket::{Kind, NONE, State};
use crate::modelling::process::world::World;
use crate::support::error::ErrorKind;
use crate::support::text::quoted;
use crate::support::time::Time;

/// What is known of one claim.
#[derive(Clone, Copy)]
pub(in crate::modelling::process) struct Custody {
    /// Its ticket's serial number, or 0 once it has been dropped.
    serial: u64,
    /// The last process that is known to have had it. It is absent if that has put it in a store.
    keeper: Option<Life>,
    heir: Option<Life>,
    /// Where it was acquired.
    branch: Branch,
    /// How and when its units were taken away.
    loss: Option<(Interrupt, Time)>,
    told: Option<Life>,
}

/// Whether a value of this type may have a claim within itself.
pub(in crate::modelling::process) const fn has_room_for_claim<T>() -> bool {
    std::mem::needs_drop::<T>() && align_of::<T>() >= align_of::<Claim>()
}

impl World {
    /// Begins to track a claim that the current process has just got, if it can be lost.
    #[inline(never)]
    pub(super) fn track(&mut self, claim: u32) {
        if !self.ring(claim).any(|ticket| self.resources[self.tickets[ticket].target].can_evict) {
            return;
        }
        let (serial, keeper) = (self.tickets[claim].serial, Some(self.tasks.life()));
        let custody = Custody { serial, keeper, heir: None, branch: TRUNK, loss: None, told: None };
        let all = &mut self.resources.custody;
        all.resize(all.len().max(claim as usize + 1), Custody { serial: 0, ..custody });
        all[claim as usize] = custody;
        let own = &mut self.tickets[claim];
        (own.is_tracked, own.ahead, own.behind) = (true, claim, claim);
        self.receive(claim);
    }

    /// Ends that, as the current process drops the claim.
    #[inline(never)]
    pub(super) fn untrack(&mut self, claim: u32) {
        self.leave_bundle(claim);
        let custody = &mut self.resources.custody[claim as usize];
        custody.serial = 0;
        self.forks.release(custody.branch.fork);
        if custody.loss.is_some_and(|(_, time)| time < self.now)
            && !std::thread::panicking()
            && custody.told != Some(self.tasks.life())
        {
            let cause = "It was not interrupted, since the claim came from another process in a way that cannot be followed. Call `adopt` on a claim that is handed on";
            self.fail_for_loss(claim, "went on with", cause);
        }
    }

    /// Fails the run, since the current process turns out to have a claim whose loss it was not told of.
    #[cold]
    fn fail_for_loss(&mut self, claim: u32, deed: &str, why: &str) {
        if let Some((Interrupt { cause, resource: Some(resource), .. }, time)) =
            self.resources.custody[claim as usize].loss
        {
            let name = quoted(&self.resources[resource.index].name);
            let cause = format!(
                "it {deed} a claim on {name} that was lost at time {time} ({cause}). {why}"
            );
            self.fail(ErrorKind::Model, cause);
        }
    }

    /// Makes the current process the holder of a claim.
    pub(super) fn adopt(&mut self, claim: u32) {
        let life = self.tasks.life();
        self.each_in_ring(claim, |world, ticket| {
            let own = &mut world.tickets[ticket];
            (own.process, own.generation) = (life.index, life.generation);
        });
        if self.tickets[claim].is_tracked {
            let custody = &mut self.resources.custody[claim as usize];
            (custody.keeper, custody.heir) = (Some(life), None);
            if custody.told.is_some_and(|told| told != life) {
                let cause = "Another process was interrupted in its place. Call `adopt` before the new holder first waits";
                self.fail_for_loss(claim, "adopts", cause);
            }
            self.receive(claim);
        }
    }

    /// Whether a claim still has its units. A process that asks needs no other notice.
    pub(super) fn ask_if_held(&mut self, claim: u32) -> bool {
        let is_held = self.tickets[claim].state == State::Held;
        if !is_held && self.tickets[claim].is_tracked {
            self.resources.custody[claim as usize].told = Some(self.tasks.life());
        }
        is_held
    }

    /// Interrupts the holder of a request whose units at `ticket` have been taken, by a process or a calendar.
    pub(super) fn tell_holder(&mut self, ticket: u32, cause: &'static str, taker: Option<u32>) {
        let own = self.tickets[ticket];
        let lost = Interrupt::new(cause, Some(Resource { world: self.id, index: own.target }));
        let Some(claim) = self.ring(ticket).find(|ticket| self.tickets[*ticket].is_tracked) else {
            return self.tasks.interrupt(own.life(), lost, None);
        };
        let custody = &mut self.resources.custody[claim as usize];
        let [keeper, heir] =
            [custody.keeper, custody.heir].map(|life| life.filter(|it| self.tasks.is_alive(*it)));
        let is_likely =
            |life: &Life| Some(life.index) != taker && self.tasks.has_room_for_claim(life.index);
        custody.told = keeper.filter(is_likely).or(heir.filter(is_likely)).or(keeper).or(heir);
        custody.loss = Some((lost, self.now));
        if let Some(holder) = custody.told {
            let notice = Notice { claim, serial: own.serial, is_late: false };
            self.tasks.interrupt(holder, lost, Some(notice));
        }
    }

    /// The branch that an interrupt is for, or `None` if it is not needed any more.
    pub(in crate::modelling::process) fn addressee(&self, notice: Notice) -> Option<Branch> {
        let custody = &self.resources.custody[notice.claim as usize];
        if custody.serial == notice.serial {
            Some(custody.branch)
        } else {
            (!notice.is_late).then_some(TRUNK)
        }
    }

    /// Takes the claims of the current process, which may pass to `heir`, or with `None` into a store.
    /// It gives their bundle, or `NONE`.
    #[inline(never)]
    pub(in crate::modelling::process) fn hand_on(&mut self, heir: Option<Life>) -> u32 {
        let (giver, current) = (self.tasks.life(), self.tasks.current);
        // An item is surer evidence than a spawn, whose room may be for claims that it has yet to request.
        let child = self.tasks[current].last_child;
        let is_givers = |bundle| {
            let custody =
                self.first_of_bundle(bundle).map(|it| self.resources.custody[it as usize]);
            custody.is_some_and(|it| {
                it.keeper == Some(giver) && it.heir.is_some_and(|it| it.index == child)
            })
        };
        let lent = self.tasks.slots.get(child as usize).map_or(NONE, |slot| slot.claims);
        let is_lent = self.tasks[current].claims == NONE && lent != NONE && is_givers(lent);
        let bundle =
            std::mem::replace(&mut self.tasks[if is_lent { child } else { current }].claims, NONE);
        if bundle == NONE {
            return NONE;
        }
        let mut claim = self.tickets[bundle].behind;
        // An item with room for a claim hardly goes without the only one that there is.
        let has_left = heir.is_none() && claim == self.tickets[bundle].ahead;
        while claim != bundle {
            let custody = &mut self.resources.custody[claim as usize];
            let may_keep =
                |it: &Life| self.tasks.is_alive(*it) && self.tasks.has_room_for_claim(it.index);
            custody.keeper = custody.keeper.filter(may_keep).or(Some(giver)).filter(|_| !has_left);
            custody.heir = heir;
            claim = self.tickets[claim].behind;
        }
        bundle
    }

    /// Gives the current process the claims that came with an item.
    #[inline(never)]
    pub(in crate::modelling::process) fn inherit(&mut self, bundle: u32) {
        let life = self.tasks.life();
        while let Some(claim) = self.first_of_bundle(bundle) {
            let custody = &mut self.resources.custody[claim as usize];
            *if custody.keeper.is_none() { &mut custody.keeper } else { &mut custody.heir } =
                Some(life);
            self.receive(claim);
        }
        self.discard(bundle);
    }

    /// Forgets the bundle of a process that has ended.
    #[inline(never)]
    pub(in crate::modelling::process) fn dissolve(&mut self, bundle: u32) {
        while let Some(claim) = self.first_of_bundle(bundle) {
            self.leave_bundle(claim);
        }
        self.discard(bundle);
    }

    /// Moves a claim to the current process's bundle and branch, and tells of a loss that no one knows of.
    fn receive(&mut self, claim: u32) {
        self.leave_bundle(claim);
        let life = self.tasks.life();
        if self.tasks[life.index].claims == NONE {
            let bundle = self.issue(Kind::Bundle, 0);
            (self.tickets[bundle].ahead, self.tickets[bundle].behind) = (bundle, bundle);
            self.tasks[life.index].claims = bundle;
        }
        let bundle = self.tasks[life.index].claims;
        let last = std::mem::replace(&mut self.tickets[bundle].ahead, claim);
        self.tickets[last].behind = claim;
        (self.tickets[claim].ahead, self.tickets[claim].behind) = (last, bundle);

        let custody = &mut self.resources.custody[claim as usize];
        self.forks.retain(self.forks.current.fork);
        self.forks.release(std::mem::replace(&mut custody.branch, self.forks.current).fork);
        if let Some((lost, _)) = custody.loss
            && custody.keeper == Some(life)
            && custody.told.replace(life) != Some(life)
        {
            let notice = Notice { claim, serial: custody.serial, is_late: true };
            self.tasks.interrupt(life, lost, Some(notice));
        }
    }

    fn first_of_bundle(&self, bundle: u32) -> Option<u32> {
        Some(self.tickets[bundle].behind).filter(|claim| *claim != bundle)
    }

    fn leave_bundle(&mut self, claim: u32) {
        let own = &mut self.tickets[claim];
        let [ahead, behind] =
            [&mut own.ahead, &mut own.behind].map(|link| std::mem::replace(link, claim));
        self.tickets[ahead].behind = behind;
        self.tickets[behind].ahead = ahead;
    }
}

/// The claim whose loss an interrupt reports.
#[derive(Clone, Copy)]
pub(in crate::modelling::process) struct Notice {
    claim: u32,
    serial: u64,
    /// The claim was void when the process got it. If it drops that before it waits, it is left in peace.
    is_late: bool,
}
