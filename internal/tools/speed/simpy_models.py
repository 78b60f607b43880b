"""SimPy peers. usage: simpy_models.py mm1 N | central N | hold n N

mm1 is one process per customer with a Resource, the usual SimPy style.
secs covers the event loop only.
"""
import random
import sys
import time
from collections.abc import Iterator

import simpy

expo = random.expovariate
Outcome = tuple[int, float, float]  # count, mean, seconds


def timed(env: simpy.Environment, done: simpy.Event) -> float:
    start = time.perf_counter()
    env.run(until=done)
    return time.perf_counter() - start


def mm1(total: int) -> Outcome:
    env = simpy.Environment()
    server, done = simpy.Resource(env), env.event()
    count, acc = 0, 0.0

    def customer() -> Iterator[simpy.Event]:
        nonlocal count, acc
        began = env.now
        with server.request() as req:
            yield req
            yield env.timeout(expo(1.0))
        acc += env.now - began
        count += 1
        if count == total:
            done.succeed()

    def source() -> Iterator[simpy.Event]:
        while True:
            yield env.timeout(expo(0.9))
            env.process(customer())

    env.process(source())
    secs = timed(env, done)
    return count, acc / count, secs


def central(total: int) -> Outcome:
    env = simpy.Environment()
    done = env.event()
    cpu, disk1, disk2 = ((simpy.Resource(env), 1 / m) for m in (0.005, 0.008, 0.012))
    visits, cycles, acc = 0, 0, 0.0

    def terminal() -> Iterator[simpy.Event]:
        nonlocal visits, cycles, acc
        while True:
            yield env.timeout(expo(1 / 5.0))
            began, station = env.now, cpu
            while station:
                with station[0].request() as req:
                    yield req
                    yield env.timeout(expo(station[1]))
                visits += 1
                if visits == total:
                    done.succeed()
                if station is cpu:
                    u = random.random()
                    station = disk1 if u < 0.6 else disk2 if u < 0.95 else None
                else:
                    station = cpu
            acc += env.now - began
            cycles += 1

    for _ in range(50):
        env.process(terminal())
    secs = timed(env, done)
    return visits, acc / cycles if cycles else float("nan"), secs


def hold(n: int, total: int) -> Outcome:
    env = simpy.Environment()
    done = env.event()
    count = 0

    def entity() -> Iterator[simpy.Event]:
        nonlocal count
        while True:
            yield env.timeout(expo(1.0))
            count += 1
            if count == total:
                done.succeed()

    for _ in range(n):
        env.process(entity())
    while env.peek() == 0:  # start every process before timing
        env.step()
    secs = timed(env, done)
    return count, env.now * n / count, secs


def main() -> None:
    models = {("mm1", 1): mm1, ("central", 1): central, ("hold", 2): hold}
    model = models.get((sys.argv[1], len(sys.argv) - 2)) if len(sys.argv) > 1 else None
    if model is None:
        sys.exit(__doc__)
    random.seed(1)
    count, mean, secs = model(*(int(float(a)) for a in sys.argv[2:]))
    print(f"count={count} mean={mean:.5f} secs={secs:.4f} rate={count / secs:.0f}")


if __name__ == "__main__":
    main()
