#pragma once

#include <openssl/types.h>

#include <memory>

#include "daemon/node/certificates/date_search.hpp"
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

  // Gives a new connection a certificate that names `local_address` and is valid at `now`, or at the time that
  // `client` seems to have. It issues one if need be, so renewal needs no timer, and follows a corrected clock or a new
  // address at once. Returns the certificate's period.
  int present(SSL* connection, const std::string& local_address, const std::string& client, Stamp now);
  // To be told how each handshake ends.
  [[nodiscard]] DateSearch& search() { return search_; }

 private:
  struct Keys;
  void issue(int period);

  std::unique_ptr<Keys> keys_;
  std::string fleet_certificate_;
  std::vector<std::string> addresses_;
  Stamp issued_ = 0;
  DateSearch search_;
};

}  // namespace xics
