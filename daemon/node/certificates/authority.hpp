#pragma once

#include <openssl/types.h>

#include <memory>

#include "storage/base/file.hpp"
#include "storage/base/time.hpp"
#include "sync/secure/keys.hpp"

// HTTPS with no internet: the fleet's authority, which tablets install, signs an authority for each box at enrolment,
// and that one signs the box's server certificate whenever it needs a new one. See docs/operator/https.md.
namespace xics {

// Writes the box's authority into its data folder. The fleet's own key is derived for the moment and never stored.
void certify_for_https(const Fleet& fleet, NodeId node, const Path& data_folder);

// One thread at a time, except for the const members.
class BoxAuthority {
 public:
  // Throws, saying what to do, when the folder has no authority.
  explicit BoxAuthority(const Path& data_folder);
  ~BoxAuthority();

  // What a tablet installs, as DER.
  [[nodiscard]] const std::string& fleet_certificate() const { return fleet_certificate_; }

  // Gives a new connection a certificate that is valid at `now` and names `local_address`, issuing one if need be.
  // So renewal needs no timer, and follows a corrected clock or a new address at once.
  void present(SSL* connection, const std::string& local_address, Stamp now);

 private:
  struct Keys;
  void issue(Stamp now);

  std::unique_ptr<Keys> keys_;
  std::string fleet_certificate_;
  std::vector<std::string> addresses_;
  Stamp issued_ = 0;
};

}  // namespace xics
