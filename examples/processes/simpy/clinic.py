"""The twin of src/clinic.rs."""

import random

import simpy


def patient(env, beds, nurses, doctors, seen):
    arrived, priority = env.now, -int(random.random() < 0.2)
    with beds.request(priority) as bed:
        yield bed | env.timeout(30)
        seen["left"].append(not bed.triggered)
        if bed.triggered:
            with nurses.request(priority) as nurse:
                yield nurse
                yield env.timeout(random.expovariate(1 / 10))
            with doctors.request(priority) as doctor:
                yield doctor
                with nurses.request(priority) as nurse:
                    yield nurse
                    yield env.timeout(random.expovariate(1 / 15))
            seen["stay"].append(env.now - arrived)


def off_duty(env, nurses, start):
    # SimPy has no shifts, so a request that goes before all others stands for a nurse at home.
    while True:
        yield env.timeout((start - env.now) % 1440)
        with nurses.request(-2):
            yield env.timeout(1440 - start)


def model(env, seen):
    beds, nurses, doctors = (simpy.PriorityResource(env, units) for units in (6, 4, 2))
    for start in (480, 960):
        env.process(off_duty(env, nurses, start))
    while True:
        yield env.timeout(random.expovariate(1 / 12))
        env.process(patient(env, beds, nurses, doctors, seen))
