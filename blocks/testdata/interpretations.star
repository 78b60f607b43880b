# Interpretations for the cases of graphs.txtar.

def count(ctx):
    ctx.write("counter", (ctx.read("counter") or 0) + 1)
    ctx.route("end" if ctx.read("counter") == 3 else "again")

def compute(ctx, work):
    ctx.use("cpu", work)

def wander(ctx):
    ctx.route("nowhere")

def peek(ctx):
    ctx.read("secret")
