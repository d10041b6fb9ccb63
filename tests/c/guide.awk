# Makes one program of a guide's code blocks in `language`. A block that starts with #include or static goes
# before main, and the others go inside it, in order. With no others there is no main, and a test includes the result.

$0 == "```" language { is_inside = is_first = 1; next }
$0 == "```" { is_inside = 0 }
is_inside {
    if (is_first) {
        part = /^(#include|static)/ ? "top" : "body"
        code[part] = code[part] "#line " FNR " \"" FILENAME "\"\n"
        is_first = 0
    }
    code[part] = code[part] $0 "\n"
}
END {
    if (code["top"] == "") exit 1
    print code["top"]
    if (code["body"] != "") print "int main(" (language == "c" ? "void" : "") ") {\n" code["body"] "}"
}
