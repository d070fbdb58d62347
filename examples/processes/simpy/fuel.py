"""The twin of src/fuel.rs."""

import random

import simpy


def car(env, pumps, tank, low, seen):
    arrived, litres = env.now, random.uniform(20, 50)
    with pumps.request() as pump:
        yield pump
        yield tank.get(litres)
        if tank.level < 500 and not low.items:
            low.put(True)
        yield env.timeout(litres / 10)
    seen["stay"].append(env.now - arrived)


def truck(env, tank, low, seen):
    while True:
        yield low.get()
        yield env.timeout(45)
        low.items.clear()
        yield tank.put(tank.capacity - tank.level)
        seen["deliveries"].append(1)


def model(env, seen):
    pumps, tank, low = simpy.Resource(env, 2), simpy.Container(env, 3000, 3000), simpy.Store(env)
    env.process(truck(env, tank, low, seen))
    while True:
        yield env.timeout(random.expovariate(1 / 3))
        env.process(car(env, pumps, tank, low, seen))
