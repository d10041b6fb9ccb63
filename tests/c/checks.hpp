// Assertions for the C++ tests. The first failure ends the program.

#ifndef CHECKS_HPP
#define CHECKS_HPP

#include <sdjwt.hpp>

#include <cstdlib>
#include <iostream>

#define CHECK(condition) ((condition) ? void() : fail(__FILE__, __LINE__, #condition))
#define THROWS(code, expression) CHECK(code_of([&] { (void)(expression); }) == SDJWT_ERROR_##code)
#define RUN(test) (test(), std::cout << "ok " #test "\n")

[[noreturn]] inline void fail(const char *file, int line, const char *condition) {
    std::cerr << file << ":" << line << ": FAILED: " << condition << "\n";
    std::exit(1);
}

template <class Body> uint32_t code_of(Body body) {
    try {
        body();
    } catch (const sdjwt::Error &error) {
        return *error.what() && !error.name().empty() ? error.code() : 0;
    }
    return 0;
}

inline bool has(const std::string &text, const std::string &part) {
    return text.find(part) != std::string::npos;
}

#endif
