import os


class P:
    eager = 0
    tie = 1e-8
    floor = 0.01
    most = 2
    deep = 1
    io = 0
    mix = 0.5
    way = -1
    wwork = 0.1
    frounds = 40
    fheat = 0.3
    share = 0.25
    tail1 = 0.03
    marg = 0.33
    follow = 1
    follow2 = 0
    slice = 0.3
    seam = 1.2
    hot = 1.0
    cold = 0.06
    ex = 0.03
    sl = 0.05
    L = 2.0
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

    free = 1.0
    way = 0
    ex = 0.15
    sl = 0.1


for kv in os.environ.get("TUNE", "").split(","):
    if kv:
        k, v = kv.split("=")
        setattr(P, k, eval(v))
