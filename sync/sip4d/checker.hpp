#pragma once

#include <functional>
#include <span>

#include "storage/base/json.hpp"

namespace xics::sip4d {

using FaultSink = std::function<void(std::string)>;

// Checks the members of one JSON object for the validator, and reports each fault with its place. Null counts as
// absent.
class Checker {
 public:
  enum Need : bool { optional, required };
  Checker(const Json& object, std::string place, const FaultSink& report);

  void fault(std::string_view key, std::string_view cause) const;
  [[nodiscard]] bool has(std::string_view key) const { return member(object_, key) != nullptr; }

  // Each gives nothing when the member is absent or at fault.
  std::optional<std::string> text(std::string_view key, Need need) const;
  std::optional<std::string> one_of(std::string_view key, Need need, std::span<const std::string_view> allowed) const;
  std::optional<std::string> matching(std::string_view key, Need need,
                                      const std::function<bool(std::string_view)>& fits,
                                      std::string_view expected) const;
  std::optional<std::vector<std::string>> texts(std::string_view key, Need need) const;
  std::optional<Checker> object(std::string_view key, Need need) const;
  std::vector<Checker> objects(std::string_view key) const;
  void exactly(std::string_view key, std::string_view wanted) const;
  void flag(std::string_view key) const;
  void number(std::string_view key, Need need, double least, double most) const;
  void integer(std::string_view key, Need need, std::int64_t least, std::int64_t most) const;
  // The member must be the number of items that another one lists.
  void count(std::string_view key, std::size_t actual) const;

 private:
  const Json* find(std::string_view key, Need need, bool (*is_right)(const Json&), std::string_view type) const;
  const Json& object_;
  std::string place_;
  const FaultSink& report_;
};

}  // namespace xics::sip4d
