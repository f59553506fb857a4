#pragma once

#include <chrono>
#include <stop_token>

#include "storage/base/file.hpp"

namespace xics::gnss {

// Throws unless it is an IP address or localhost, with a port. Looking up a name could hold up the daemon's stop.
void check_gpsd_address(std::string_view address);

// One connection to gpsd, which has been asked for its reports. Every call throws on failure, silence or a stop.
class GpsdLink {
 public:
  GpsdLink(std::string_view address, std::stop_token stop);
  std::string read_line();

 private:
  void wait_for(short events, std::chrono::steady_clock::time_point deadline, std::string_view otherwise) const;

  std::stop_token stop_;
  File socket_;
  std::string unread_;
};

}  // namespace xics::gnss
