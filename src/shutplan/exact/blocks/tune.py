import os


class P:
    hot = 1.0
    cold = 0.06
    ex = 0.03
    sl = 0.05
    L = 2.5
    passes = 2
    first = 40
    tail0 = 0.05
    rnd = 0
    log = 0
    lns = 30
    apart = 0.5
    reliable = 4
    look = 4
    sbits = 30
    trials = 12
    rounds = 2
    margin = 0.01
    plunge = 0.5
    tail = 0.02
    shed = 0.3


for kv in os.environ.get("TUNE", "").split(","):
    if kv:
        k, v = kv.split("=")
        setattr(P, k, eval(v))
