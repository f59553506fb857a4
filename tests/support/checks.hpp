#pragma once

#include <doctest/doctest.h>

#include <ostream>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "tests/support/box.hpp"

// The code must throw an Error whose text has `part` in it.
#define CHECK_REFUSED(part, ...)                                            \
  do {                                                                      \
    const std::string refusal = xics::test::error_of([&] { __VA_ARGS__; }); \
    CHECK_MESSAGE(xics::test::mentions(refusal, part), refusal);            \
  } while (false)

using Texts = std::vector<std::string>;

template <>
struct doctest::StringMaker<Texts> {
  static String convert(const Texts& texts) { return xics::joined(texts, " | ").c_str(); }
};

template <>
struct doctest::StringMaker<xics::Value> {
  static String convert(const xics::Value& value) {
    return value.is_null() ? "null" : xics::shown(value.canonical()).c_str();
  }
};
