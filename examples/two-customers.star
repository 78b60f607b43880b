# The interpretations of two-customers.pacss. Tokens carry no data, so each request travels through repositories.

def think(ctx, customer, mean):
    ctx.delay(ctx.exponential(mean))
    ctx.write("requests", (customer, ctx.now, ctx.exponential(ctx.params.service)))

def serve(ctx):
    customer, asked, work = ctx.read("requests")
    ctx.delay(work)
    ctx.write("served", (customer, asked))

def send_back(ctx):
    customer, asked = ctx.read("served")
    if customer == "first":
        ctx.tally("first_response", ctx.now - asked)
    else:
        ctx.tally("second_response", ctx.now - asked)
    ctx.route(customer)
