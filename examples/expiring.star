"""A cache whose entries expire, as a block."""

# A function whose first parameter is ctx is a block.
def cached(ctx, key, ttl, lookup = 0.0002):
    """Looks a key up. On a miss it keeps the key for ttl seconds, and the statement's else runs."""
    ctx.delay(lookup)
    hit = ctx.now < ctx.store.get(key, 0)
    ctx.tally("hit", 1 if hit else 0)
    if not hit:
        ctx.store[key] = ctx.now + ttl
    return hit
