# Reads sdjwt.h without its comments, and writes the calls of test_arguments.c: each function that can fail, with
# each pointer in turn NULL and each string in turn not UTF-8. A new function is thereby tested at once.

# The other arguments are samples: a handle is named for its type, and the rest for the parameter.
function sample(type, name) {
    if (name == "out") return "(void *)&out"
    if (name == "message" && type == "const char *") return "the_text"
    if (type ~ /_fn $|\*const \*$/) return "the_" name
    if (match(type, /sdjwt_[a-z_]+/)) return "a_" substr(type, RSTART + 6, RLENGTH - 6)
    return "the_" name
}

function probe(kind, position, value,    i, arguments) {
    for (i = 1; i <= count; i++) arguments = arguments (i > 1 ? ", " : "") (i == position ? value : samples[i])
    printf "%s(\"%s\", \"%s\", %s(%s));\n", kind, called, names[position], called, arguments
}

BEGIN { RS = ";" }

/SDJWT_MUST_USE\nsdjwt_error/ && !/\(void\)/ {
    gsub(/[ \n]+/, " ")
    match($0, /sdjwt_[a-z0-9_]+\(/)
    called = substr($0, RSTART, RLENGTH - 1)
    count = split(substr($0, RSTART + RLENGTH, length($0) - RSTART - RLENGTH), parameters, / *, */)
    for (p = 1; p <= count; p++) {
        match(parameters[p], /[a-z0-9_]+$/)
        names[p] = substr(parameters[p], RSTART)
        types[p] = substr(parameters[p], 1, RSTART - 1)
        samples[p] = sample(types[p], names[p])
    }
    for (p = 1; p <= count; p++) {
        if (types[p] ~ /\*|_fn $/) probe("with_null", p, "NULL")
        if (types[p] == "const char *") probe("with_bad_text", p, "NOT_UTF8")
        if (types[p] == "const char *const *") probe("with_bad_text", p, "(const char *[]){NOT_UTF8}")
    }
}
