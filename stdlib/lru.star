"""Caches that forget what was used least recently.

A cache is named by a text. Its lookups feed the tally of that name with 1 or 0, so NAME.mean is the hit ratio.
"""

def _entries(ctx, cache):
    # A dict keeps the order of insertion, so its first key is the least recently used.
    key = ("std/lru", cache)
    if key not in ctx.store:
        ctx.store[key] = {}
    return ctx.store[key]

def lru_get(ctx, cache, key):
    """Looks a key up. A miss runs the statement's else."""
    entries = _entries(ctx, cache)
    hit = entries.pop(key, False)
    if hit:
        entries[key] = True
    ctx.tally(cache, hit)
    return hit

def lru_put(ctx, cache, key, capacity):
    """Stores a key, and forgets those beyond the capacity."""
    if capacity < 0:
        fail("the capacity must not be negative, but is", capacity)
    entries = _entries(ctx, cache)
    entries.pop(key, None)
    entries[key] = True
    while len(entries) > capacity:
        entries.popitem()

def lru_remove(ctx, cache, key):
    """Forgets a key, if it is there."""
    _entries(ctx, cache).pop(key, None)
