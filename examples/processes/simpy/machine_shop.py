"""The twin of src/machine_shop.rs."""

import random

import simpy


def machine(env, repairer, seen):
    env.process(fail_later(env, env.active_process))
    while True:
        work = random.uniform(6, 14)
        while work:
            start = env.now
            try:
                yield env.timeout(work)
                work = 0
            except simpy.Interrupt:
                work -= env.now - start
                with repairer.request(priority=0) as request:
                    yield request
                    yield env.timeout(30)
                env.process(fail_later(env, env.active_process))
        seen["parts"].append(1)


def fail_later(env, machine):
    yield env.timeout(random.expovariate(1 / 400))
    machine.interrupt()


def model(env, seen):
    repairer = simpy.PreemptiveResource(env)
    for _ in range(10):
        env.process(machine(env, repairer, seen))
    while True:
        work = 30
        while work:
            with repairer.request(priority=1) as request:
                try:
                    yield request
                    yield env.timeout(work)
                    work = 0
                except simpy.Interrupt as interrupt:
                    work -= env.now - interrupt.cause.usage_since
        seen["other_jobs"].append(1)
