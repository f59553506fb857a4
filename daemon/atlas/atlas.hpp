#pragma once

#include "daemon/atlas/gazetteer.hpp"
#include "storage/references/references.hpp"

// Addresses, boundaries, JMA's codes and the census: what a box knows of the country, from files that an operator
// added.
namespace xics::atlas {

constexpr std::string_view reference_kind = "atlas";

// One of those files, and enough of what is in it to tell whether a question needs it.
struct Volume {
  Reference reference;
  std::vector<Content> contents{};
  // Sorted.
  std::vector<std::int64_t> cities{};
  std::vector<Outlined> outlined{};
  std::vector<int> squares{};

  [[nodiscard]] bool has(std::string_view kind) const;
};

struct Index {
  struct Problem {
    Uuid id;
    std::string cause;
  };
  // Those that are on this box, the latest first.
  std::vector<Volume> volumes;
  // The files that cannot be used. The others still work.
  std::vector<Problem> problems;
  Gazetteer gazetteer;
  // Changes with the files.
  std::string stamp;
};

// The atlas as it is now, for one thread and one piece of work. It opens files as they are needed.
class Atlas {
 public:
  // Given the time, it drops a file that it finds has rotted, to be fetched again. That writes, so give none to an
  // atlas that is used within a transaction.
  explicit Atlas(Store& store, std::optional<Stamp> now = {});

  [[nodiscard]] const Index& index() const { return *index_; }
  [[nodiscard]] bool has(std::string_view kind) const;
  [[nodiscard]] bool has_places() const;
  // Of the files that have one of these kinds, each once.
  [[nodiscard]] std::string credit(std::initializer_list<std::string_view> kinds) const;

  // What `use` throws names the file.
  void read(const Volume& volume, const std::function<void(AtlasFile&)>& use);

  // The rows of one of JMA's tables, such as "AreaInformationCity", that have the code.
  std::vector<std::vector<std::string>> code_rows(std::string_view table, std::string_view code);
  // All the pieces with the code, from the file that has them in most detail. The collections are "municipality", and
  // JMA's "region", "coast", "district", "city" and "other". Two digits give all of a prefecture's.
  std::vector<Outline> outlines(std::string_view collection, const std::string& code);

 private:
  Store& store_;
  std::optional<Stamp> now_;
  std::shared_ptr<const Index> index_;
  std::map<const Volume*, AtlasFile> open_;
};

}  // namespace xics::atlas
