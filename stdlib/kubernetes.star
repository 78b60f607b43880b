"""The decisions of std/kubernetes.pacss, whose arguments it reads as params. Models don't load it themselves."""

_SLACK = 1e-9  # keeps rounding from adding a pod or a period

def _periods(p, time):
    return max(1, math.ceil(time / p.period - _SLACK))

def _check(p):
    if p.target <= 0 or p.target > 1:
        fail("the target is a share of the time, so it must be above 0 and at most 1; for 70 percent write 0.7")
    if p.most < max(1, p.least):
        fail("most must be at least 1, and no less than least")
    if min(p.tolerance, p.startup, p.up_window, p.down_window, p.up_pods, p.up_percent, p.down_percent, p.policy_period) < 0:
        fail("the autoscaler's tolerance, times and policies must be 0 or more")

def _advise(p, replicas, utilization, measured):
    ratio = utilization / p.target
    needed = ratio * measured
    if ratio > 1:  # before a scale-up, the pods that were not measured count as idle
        ratio = max(1, needed / max(1, replicas))
    if abs(ratio - 1) <= p.tolerance + _SLACK:
        return replicas
    return math.ceil(needed - _SLACK)

def _limit(p, replicas, advised, before):
    """Stabilizes the advice, and keeps to the policies. before is the replicas of a policy's period ago."""
    most_allowed = max(before + p.up_pods, math.ceil(before * (1 + p.up_percent / 100) - _SLACK))
    least_allowed = math.floor(before * (1 - p.down_percent / 100) + _SLACK)
    up_to = min(most_allowed, *advised[-_periods(p, p.up_window):])
    down_to = max(least_allowed, *advised[-_periods(p, p.down_window):])
    stable = max(up_to, min(replicas, down_to))
    return max(1, p.least, min(p.most, stable))

def _history(ctx, replicas):
    """Returns the advice and the replicas of the periods before this one, the latest last."""
    p = ctx.params
    kept = _periods(p, max(p.up_window, p.down_window, p.policy_period, p.startup)) + 1
    turn = math.floor(ctx.now / p.period + _SLACK)
    histories = ctx.store.setdefault("std/kubernetes", {})
    if not ctx.job.hpa_key:  # each instance has a controller of its own
        ctx.job.hpa_key = len(histories) + 1
    last, advised, asked = histories.get(ctx.job.hpa_key, (turn - kept, [], []))

    # Before the start, and while it slept, the replicas were right as they were.
    unseen = [replicas] * min(kept, turn - last - 1)
    advised = (advised + unseen)[-kept:]
    asked = (asked + unseen)[-kept:]
    histories[ctx.job.hpa_key] = (turn, advised, asked)
    return advised, asked

def hpa_decide(ctx, utilization, measured):
    """Changes the var replicas, given the utilization of the pods that were ready for the whole period.

    job.hpa_ready becomes the pods that are ready once the startups that end in this period have.
    """
    p = ctx.params
    _check(p)
    replicas = ctx.vars.replicas
    advised, asked = _history(ctx, replicas)
    advised.append(_advise(p, replicas, utilization, measured))
    asked.append(_limit(p, replicas, advised, asked[-min(len(asked), _periods(p, p.policy_period))]))
    ctx.vars.replicas = asked[-1]

    # The newest pods are removed first, so those are ready that have been asked for throughout a startup.
    ctx.job.hpa_ready = min(asked[-math.floor(p.startup / p.period + _SLACK) - 1:])
