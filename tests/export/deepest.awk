# Reads the call graph that GCC's -fcallgraph-info=su writes, and prints the bytes of stack on its deepest chain of calls.
# It fails on a frame of unbounded size, and on recursion.
BEGIN { FS = "\"" }
/^node:/ && match($4, /[0-9]+ bytes/) { frame[$2] = substr($4, RSTART, RLENGTH) + 0 }
/^node:/ && /\(dynamic\)/ { is_unbounded = 1 }
/^edge:/ { callee[$2, ++calls[$2]] = $4 }

function deepest(name,    k, most, own) {
    if (is_open[name]) {
        is_unbounded = 1
        return 0
    }
    is_open[name] = 1
    for (k = 1; k <= calls[name]; k++)
        if ((own = deepest(callee[name, k])) > most) most = own
    is_open[name] = 0
    return most + frame[name]
}

END {
    print deepest(entry)
    exit is_unbounded || !frame[entry] && !calls[entry]
}
